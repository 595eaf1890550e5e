"""The list for a penalty, a target or a budget, when each item can be solved by itself."""

from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Integers
from analytic.optimum import Goal, Judge
from analytic.sesame.objective import Objective
from analytic.sesame.search.closing import Constraint, close_gap
from analytic.sesame.search.exhaustive import best_of_all
from analytic.sesame.search.penalties import Bracket, bracket, one_item_apart, point_at
from scenarios import InputError

# A target this near to what unlimited stock gives is as good as out of reach.
_NEAR_CEILING = 1e-10
_ROUNDING = 1e-12


class Found(NamedTuple):
    stock: Integers
    penalty: float
    bound: float | None = None
    notices: tuple[str, ...] = ()
    is_proven: bool = True  # to be the best for the objective


def search(objective: Objective, judge: Judge, goal: Goal) -> Found:
    if goal.penalty is not None:
        return Found(point_at(objective, goal.penalty).stock, goal.penalty)
    if goal.target is not None and not is_reachable(objective, judge, goal):
        raise _out_of_reach(objective, judge, goal.target)
    constraint = _constraint(judge, goal)

    def is_past(stock: Integers) -> bool:
        return (constraint.excess(stock) > 0) == constraint.is_budget

    # Without the surcharge of §6.3 the lists are the cheapest for their loss, and give the bound.
    pure = bracket(objective, is_past, surcharge=False)
    if pure.low is pure.high:
        return _at_an_extreme(objective, judge, goal, pure, is_past(pure.low.stock))
    curpar = bracket(objective, is_past, guess=pure.high.penalty)
    low, high = one_item_apart(pure, is_past)
    ends = (low, high) if constraint.is_budget else (high, low)
    others = [end.stock for end in curpar]
    stock = close_gap(objective, constraint, pure.high.penalty, ends, others)
    penalty = (curpar.low if constraint.is_budget else curpar.high).penalty
    model, best = objective.model, None
    if model.is_separable:
        most = model.cost(stock), objective.loss(low)
        if goal.budget is not None:
            most = goal.budget * (1 + _ROUNDING), objective.loss(stock)
        best = best_of_all(objective, constraint, pure.high, stock, most)
    stock = stock if best is None else best
    if judge is not model and not constraint.is_budget:
        return Found(stock, penalty, is_proven=False)
    bound = _bound(objective, goal, pure, stock)
    is_at_the_bound = bound >= (goal.budget or model.cost(stock)) * (1 - _ROUNDING)
    return Found(stock, penalty, bound, is_proven=best is not None or is_at_the_bound)


def _constraint(judge: Judge, goal: Goal) -> Constraint:
    target, budget = goal.target, goal.budget or 0.0
    if target is None:
        return Constraint(lambda stock: judge.cost(stock) - budget, is_budget=True)

    def excess(stock: Integers) -> float:
        availability = max(judge.availability(stock), 1e-300)
        return (target - availability) / (target * availability)

    return Constraint(excess, is_budget=False)


def _bound(objective: Objective, goal: Goal, pure: Bracket, stock: Integers) -> float:
    """No list with this loss costs less than a penalty's own list, less the loss that it saves."""
    model, allowed = objective.model, objective.loss(stock)
    network = model.scenario.network
    if goal.target is not None and len(network.groups) == 1 and model.scale[0] > 0:
        spare = 1 / goal.target - 1 / model.availability(stock)
        allowed += spare * network.system_count / model.scale[0]
    bounds = [
        model.cost(end.stock) + end.penalty * (objective.loss(end.stock) - allowed) for end in pure
    ]
    return float(np.clip(max(bounds), 0, model.cost(stock)))


def is_reachable(objective: Objective, judge: Judge, goal: Goal) -> bool:
    """Whether any list within the objective's bounds on stock can meet the goal's target."""
    return (
        goal.target is None
        or judge.availability(objective.maximum) - _NEAR_CEILING >= goal.target
        or judge.availability(objective.minimum) >= goal.target
    )


def _out_of_reach(objective: Objective, judge: Judge, target: float) -> InputError:
    """The other things that can cap a target are checked before any search."""
    return InputError(
        f"target: {target:.6g} is out of reach. The best list that was found within max_lines and "
        f"max_weight gives {judge.availability(objective.maximum):.6g}; lower the target, or raise "
        "those limits."
    )


def _at_an_extreme(
    objective: Objective, judge: Judge, goal: Goal, ends: Bracket, is_least: bool
) -> Found:
    """The least list is already past the goal, or the greatest is still short of it."""
    penalty, stock = ends.low
    cost = objective.model.cost(stock)
    if goal.target is not None and is_least:
        return Found(stock, penalty, cost, ("The target is met with no stock bought for it.",))
    if goal.target is not None:
        raise InputError(
            f"target: {goal.target:.6g} is out of reach. The best list that was found gives "
            f"{judge.availability(stock):.6g}; lower the target."
        )
    if is_least:
        raise InputError(
            f"budget: {goal.budget:,.12g} is less than the {cost:,.2f} that the lower bounds on "
            "stock and the parts of assemblies take; raise it, or lower those bounds."
        )
    notice = (
        "Not all of the budget is spent: more stock would add nothing to availability, or is not "
        "allowed."
    )
    return Found(stock, penalty, None, (notice,))
