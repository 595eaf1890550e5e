"""The last few units of a list for a target, chosen by its true availability."""

import numpy as np

from analytic.numerics.arrays import Integers
from analytic.optimum import Judge
from analytic.sesame.neighbours import Neighbourhood
from analytic.sesame.objective import Objective

_MOST_TRIALS = 40
_MOST_CHANGES = 50  # of each kind


def with_cheaper_swaps(
    objective: Objective, judge: Judge, target: float, stock: Integers
) -> Integers:
    """Drop a unit, or swap it for a cheaper one, while the target still holds.

    The `objective` is only near the truth, so it ranks the changes and the `judge` tries them.
    """
    trials = 0
    while True:
        for changed in _cheaper_lists(objective.near(stock), stock)[: _MOST_TRIALS - trials]:
            trials += 1
            if judge.availability(changed) >= target:
                stock = changed
                break
        else:
            return stock


def _cheaper_lists(objective: Objective, stock: Integers) -> list[Integers]:
    """With one unit less, and perhaps one more elsewhere; the least loss first."""
    around = Neighbourhood(objective, objective.all_items, stock)
    gains, losses = (
        each.ravel() for each in around.effects(objective.losses, around.single_steps())
    )
    costs = np.outer(objective.model.scenario.prices, objective.model.copies).ravel()
    # NaN, for a change that is not allowed, is sorted last and then left out.
    adds, drops = (np.argsort(each, kind="stable")[:_MOST_CHANGES] for each in (gains, losses))
    swaps = [(losses[drop], drop, None) for drop in drops if costs[drop] > 0] + [
        (losses[drop] + gains[add], drop, add)
        for drop in drops
        for add in adds
        if costs[add] < costs[drop]
    ]
    lists = []
    allowed = (swap for swap in swaps if not np.isnan(swap[0]))
    for _, drop, add in sorted(allowed, key=lambda swap: swap[0])[:_MOST_TRIALS]:
        lists.append(stock.copy())
        lists[-1].flat[drop] -= 1
        if add is not None:
            lists[-1].flat[add] += 1
    return lists
