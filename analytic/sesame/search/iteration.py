"""Optimizing items that act together, by solving each as if the others were fixed (§7.3, §7.5).

No step makes the list worse, but the end need not be the optimum.
"""

import numpy as np

from analytic.numerics.arrays import Floats, Integers
from analytic.optimum import Goal, Judge
from analytic.running.flows import group_sizes
from analytic.sesame.extensions.unlike import members_of
from analytic.sesame.objective import Objective
from analytic.sesame.search.goals import Found, search
from analytic.sesame.search.swaps import with_cheaper_swaps
from scenarios import InputError

_MOST_STEPS = 30
_MOST_ROUNDS = 8
_MOST_STARTS = 4
# The share of the cost that a step or a round must save, for another to follow.
_THRESHOLD = 1e-4


def iterated_search(objective: Objective, judge: Judge, goal: Goal) -> Found:
    best = search(objective, judge, goal)
    # With emergency supply, this list is only where `mending` starts.
    if objective.model.is_separable or objective.model.has_emergency_supply:
        return best
    if goal.penalty is not None:
        return Found(_settled(objective, goal.penalty, best.stock), goal.penalty)
    # By turns from the best list so far, and from where its penalty would lead if left to itself.
    failures = 0
    for turn in range(_MOST_ROUNDS):
        start = best.stock if turn % 2 else _settled(objective, best.penalty, best.stock)
        try:
            found = search(objective.near(start), judge, goal)
        except InputError:  # Seen from there, the goal is out of reach.
            found = best
        before, after = (badness(objective, judge, goal, each.stock) for each in (best, found))
        best = found if after < before else best
        failures = 0 if after < before * (1 - _THRESHOLD) else failures + 1
        if failures == 2:
            break
    if goal.target is not None:
        best = best._replace(stock=with_cheaper_swaps(objective, judge, goal.target, best.stock))
    return best._replace(bound=None)


def badness(objective: Objective, judge: Judge, goal: Goal, stock: Integers) -> float:
    """What the goal would make least, of the lists that are within it."""
    if goal.penalty is not None:
        return float(_totals(objective, goal.penalty, stock).sum())
    return judge.cost(stock) if goal.budget is None else 1 - judge.availability(stock)


def _settled(objective: Objective, penalty: float, start: Integers) -> Integers:
    """The best that each block of items reaches, over the orders in which members take turns."""
    blocks, ranks, sizes = _blocks(objective)
    best = start.copy()
    least = np.bincount(blocks, _totals(objective, penalty, best))
    for first in range(min(int(sizes.max()), _MOST_STARTS)):
        stock, total, turns = start.copy(), np.inf, (ranks - first) % sizes
        for _ in range(_MOST_STEPS):
            for turn in range(turns.max() + 1):
                items = np.flatnonzero(turns == turn)
                stock[items] = objective.near(stock).solve(penalty, items)
            totals = np.bincount(blocks, _totals(objective, penalty, stock))
            is_better = (totals < least)[blocks]
            best[is_better], least = stock[is_better], np.minimum(least, totals)
            if totals.sum() >= total * (1 - _THRESHOLD):
                break
            total = totals.sum()
    return best


def _blocks(objective: Objective) -> tuple[Integers, Integers, Integers]:
    """By item: the block whose cost it bears on, and its place in its group of unlike items, from
    the dearest, and that group's size. The member that goes first is left with least stock."""
    scenario = objective.model.scenario
    blocks = objective.all_items.copy()
    ranks, sizes = np.zeros_like(blocks), np.ones_like(blocks)
    for members in members_of(scenario).values():
        members.sort(key=lambda item: -scenario.prices[item])
        blocks[members], ranks[members] = members[0], np.arange(len(members))
        sizes[members] = len(members)
    if scenario.model.cannibalization or scenario.dependencies:
        blocks[:] = 0
    return blocks, ranks, sizes


def _totals(objective: Objective, penalty: float, stock: Integers) -> Floats:
    """By item, the cost of its stock and of the systems and assemblies that it keeps down."""
    model = objective.model
    _, service, _, downtime, *_ = model.planned(stock)
    costs = objective.costs(penalty, objective.all_items, surcharge=True)
    systems = group_sizes(model.scenario) * objective.weights
    loss = (downtime.supply + downtime.maintenance) @ systems
    spent = costs["unit"] * stock + objective.shop_costs * service.backorders
    totals: Floats = spent.sum(axis=1) + costs["harm"][:, 0] * loss
    return totals
