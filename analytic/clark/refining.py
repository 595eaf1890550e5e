"""A better list than the marginal procedure's, which never takes a unit back.

Its early units go to the depot, and lose their worth once the sites below have their own. Here some
shelves are pushed one unit up or down, the others adapt by the marginal procedure and its reverse,
and the result is kept where it is better. None of this is in Clark's report.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice, product

import numpy as np

from analytic.clark.marginal import buy, cost_of, sell
from analytic.clark.model import IndentureModel
from analytic.clark.recursion import work_out
from analytic.clark.shelves import Web
from analytic.numerics.arrays import Flags, Floats, Integers
from analytic.optimum import Goal

# Each push costs some passes over all shelves. Pushes of single shelves stop at this many visits.
_EFFORT = 60_000
_ROUNDS = 4
_BETTER = 1 - 1e-9


def refine_for_penalty(model: IndentureModel, penalty: float) -> None:
    """Lower each family's cost plus penalty × backorders. Families do not affect each other."""
    web, shelves = model.web, model.web.shelves
    family = model.order.laid_out(model.order.family[:, None]).astype(np.int64)

    def totals() -> Floats:
        work_out(web)
        owed = shelves["to_systems"] * shelves["backorders"]
        return np.bincount(family, shelves["cost"] * shelves["level"] + penalty * owed).astype(
            float
        )

    _settle(web, penalty)
    best, least = shelves["level"].copy(), totals()
    is_open = np.ones(len(least), dtype=bool)
    for _ in range(_ROUNDS):
        before = least
        for pushed, step in product(_sets_to_push(model, family), (-1, 1)):
            with _held(web, ~is_open[family], 0):
                with _held(web, pushed, step) as has_moved:
                    if not has_moved:
                        continue
                    _settle(web, penalty)
                _settle(web, penalty)
            found = totals()
            is_better = found < least * _BETTER
            best = np.where(is_better[family], shelves["level"], best)
            shelves["level"], least = best, np.where(is_better, found, least)
        if not (is_open := least < before).any():
            break


def meet(web: Web, goal: Goal) -> None:
    """From a list near the budget or the target, to one that just keeps to it, if there is one."""
    if goal.budget is not None:
        sell(web, budget=goal.budget)
        buy(web, budget=goal.budget)
    elif goal.target is not None:
        buy(web, target=goal.target)
        sell(web, target=goal.target)


def badness(web: Web, goal: Goal) -> float:
    """The unavailability of a list within the budget, or the cost of one that meets the target."""
    work_out(web)
    down = web.groups["owed"] + web.groups["fitting"]
    unavailability = float(web.groups["fleet_share"] @ (down / (1 + down)))
    if goal.budget is not None:
        return unavailability if cost_of(web) <= goal.budget * (1 + 1e-14) else np.inf
    return cost_of(web) if 1 - unavailability >= (goal.target or 0) - 1e-14 else np.inf


def refine_for_limit(web: Web, goal: Goal) -> None:
    """Mend what whole units waste at a budget or a target, trying the dearest shelves first."""
    shelves = web.shelves
    best, least = shelves["level"].copy(), badness(web, goal)
    candidates = _dearest_first(web)[: 1 + _EFFORT // len(shelves)]
    for _ in range(_ROUNDS):
        before = least
        for position, step in product(candidates, (-1, 1)):
            with _held(web, np.arange(len(shelves)) == position, step) as has_moved:
                if not has_moved:
                    continue
                meet(web, goal)
            meet(web, goal)
            if (found := badness(web, goal)) < least * _BETTER:
                best, least = shelves["level"].copy(), found
            shelves["level"] = best
        if least == before:
            break


def _settle(web: Web, penalty: float) -> None:
    """Until no single unit more or less would pay."""
    levels = web.shelves["level"]
    buy(web, penalty=penalty)
    for move in (sell, buy) * _ROUNDS:
        before = levels.copy()
        move(web, penalty=penalty)
        if np.array_equal(before, levels):
            break


@contextmanager
def _held(web: Web, pushed: Flags, step: int) -> Iterator[bool]:
    """Move these shelves by a step, within their bounds, and hold them there for a while."""
    shelves = web.shelves
    level, lowest, highest = (shelves[name][pushed] for name in ("level", "lowest", "highest"))
    moved = np.clip(level + step, lowest, highest)
    for name in ("level", "lowest", "highest"):
        shelves[name][pushed] = moved
    try:
        yield bool((moved != level).any())
    finally:
        shelves["lowest"][pushed], shelves["highest"][pushed] = lowest, highest


def _sets_to_push(model: IndentureModel, family: Integers) -> Iterator[Flags]:
    """All the LRUs of an echelon; then the dearest shelf of each family, the next, and so on."""
    scenario, shelves = model.scenario, model.web.shelves
    depth = model.order.laid_out(np.array([len(way) for way in scenario.network.ways]))
    is_lru = model.order.laid_out(np.array([[item.is_lru] for item in scenario.items])) > 0
    by_cost = _dearest_first(model.web)
    by_family = by_cost[np.argsort(family[by_cost], kind="stable")]
    rank, families = np.full(len(shelves), -1), family[by_family]
    rank[by_family] = np.arange(len(by_family)) - np.searchsorted(families, families)
    for each in np.unique(depth):
        yield (depth == each) & is_lru & (rank >= 0)
    yield from islice((rank == each for each in range(rank.max() + 1)), _EFFORT // len(shelves))


def _dearest_first(web: Web) -> Integers:
    shelves = web.shelves
    is_used = (shelves["to_systems"] > 0) | (shelves["end_link"] > shelves["first_link"])
    positions = np.flatnonzero(is_used & (shelves["cost"] > 0))
    # Of like costs the busiest is first, so that the order of the input has no say.
    return positions[np.lexsort((-shelves["undelayed"][positions], -shelves["cost"][positions]))]
