"""The plain way to reach one availability: move the penalty of `optimize` until it just does."""

import math

import numpy as np

from validation.jobs.tune.formulas import Formulas
from validation.jobs.tune.gauge import loss_of
from validation.jobs.tune.trials import Goal, Trial, Trials

LEAST_PENALTY, MOST_PENALTY = 1e-6, 1e24
_MOST_RUNGS = 40
_MOST_SIMULATIONS = 12
_FINEST_RUNG = math.log(1.002)
# The loss falls about as this power of the penalty.
_USUAL_ELASTICITY = 0.7
# Lists whose costs differ by less than this share are not told apart.
_COST_TOLERANCE = 0.001
FEW_ITEMS = 30
_STEPS_DOWN = (0.001, 0.002, 0.004, 0.008, 0.01, 0.015, 0.02, 0.03)  # as shares of the cost
# A list with this many times the loss that is allowed has no cheaper neighbour that would do.
_HOPELESS_LOSS = 1.3


def cheapest_of_optimize(
    formulas: Formulas, trials: Trials, aim: float, penalty: float, near: float
) -> Trial:
    """The cheapest list of `optimize` that reaches `aim`; or, if none does, the nearest.

    Every list in `trials` must be one of `optimize`. The arguments are those of `climb`.
    """
    found = climb(formulas, trials, aim, penalty, near)
    if found.availability < aim:
        # More stock no longer helps, so less may do as well, or better.
        climb(formulas, trials, found.availability - near, found.penalty or penalty, near / 2)
    if _goal(aim).best(trials.all).availability >= aim:
        _close_the_gap(formulas, trials, aim)
        while len(trials.scenario.items) <= FEW_ITEMS and _finds_cheaper(formulas, trials, aim):
            _close_the_gap(formulas, trials, aim)
    return _goal(aim).best(trials.all)


def climb(formulas: Formulas, trials: Trials, aim: float, penalty: float, near: float) -> Trial:
    """The cheapest list found that reaches `aim`, going up or down from `penalty`.

    It stops within `near` of the aim. Failing that, the result is the best that it saw.
    """
    scenario, simulated = trials.scenario, len(trials.all)
    lowest, highest = math.log(LEAST_PENALTY), math.log(MOST_PENALTY)
    wanted = math.log(loss_of(scenario, aim + near / 2))
    rung, stride, seen = min(math.log(max(penalty, LEAST_PENALTY)), highest), 0.0, []
    # The nearest rungs on each side of the aim, and by how much their loss exceeds the wanted.
    low: tuple[float, float] | None = None
    high: tuple[float, float] | None = None
    for _ in range(_MOST_RUNGS):
        trials.clock.stop_if_late()
        seen.append(trials.of(formulas.for_penalty(math.exp(rung)), math.exp(rung)))
        excess = math.log(loss_of(scenario, seen[-1].availability)) - wanted
        reaches = seen[-1].availability >= aim
        low, high = (low, (rung, excess)) if reaches else ((rung, excess), high)
        is_near = reaches and seen[-1].availability <= aim + near
        if is_near or len(trials.all) - simulated >= _MOST_SIMULATIONS:
            break
        if low and high:
            if high[0] - low[0] < _FINEST_RUNG:
                break
            share = low[1] / (low[1] - high[1])
            rung = low[0] + min(max(share, 0.15), 0.85) * (high[0] - low[0])
        elif rung == (lowest if reaches else highest):
            break
        else:
            stride = max(min(abs(excess) / _USUAL_ELASTICITY, 2.0), 2 * stride, 0.02)
            rung = max(rung - stride, lowest) if reaches else min(rung + stride, highest)
    return _goal(aim).best(seen)


def _close_the_gap(formulas: Formulas, trials: Trials, aim: float) -> None:
    """A penalty skips lists that a budget or a target gives, so the last steps are by budget."""
    floor, stride, is_sparse = 0.0, _COST_TOLERANCE, False
    for _ in range(_MOST_RUNGS):
        best = _goal(aim).best(trials.all)
        cheaper = [each for each in trials.all if each.cost < best.cost]
        short = max(cheaper, key=lambda each: each.cost, default=None)
        floor = max(floor, short.cost if short else 0.0)
        if floor >= best.cost * (1 - _COST_TOLERANCE):
            return
        budget = best.cost * (1 - stride)
        if short and not is_sparse:
            above, wanted, below = (
                math.log(loss_of(trials.scenario, each))
                for each in (short.availability, aim, best.availability)
            )
            share = (above - wanted) / (above - below) if above > below else 0.5
            budget = min(budget, short.cost + share * (best.cost - short.cost))
        budget = max(
            budget, min(floor + 0.15 * (best.cost - floor), best.cost * (1 - _COST_TOLERANCE))
        )
        known = len(trials.all)
        trial = _within(formulas, trials, budget)
        is_sparse = len(trials.all) == known
        if trial and trial.availability >= aim:
            stride *= 2
        else:
            floor, stride = budget, _COST_TOLERANCE


def _finds_cheaper(formulas: Formulas, trials: Trials, aim: float) -> bool:
    """The formulas may rank lists wrongly, so one that falls short can hide a cheaper that holds.

    With many items, such errors average out.
    """
    cost = _goal(aim).best(trials.all).cost
    hopeless = _HOPELESS_LOSS * loss_of(trials.scenario, aim)
    for step in _STEPS_DOWN:
        trial = _within(formulas, trials, cost * (1 - step)) if cost else None
        if trial is None or loss_of(trials.scenario, trial.availability) > hopeless:
            return False
        if trial.availability >= aim:
            return True
        cost = trial.cost
    return False


def _within(formulas: Formulas, trials: Trials, budget: float) -> Trial | None:
    trials.clock.stop_if_late()
    levels = formulas.for_budget(budget)
    return None if levels is None else trials.of(levels)


def _goal(aim: float) -> Goal:
    return Goal(np.array([aim]))
