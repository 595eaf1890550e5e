"""The stock list for a penalty, a target or a budget, by marginal analysis (Clark 1978, §III)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from analytic.clark.limits import tighten_to_limits
from analytic.clark.marginal import buy, cost_of
from analytic.clark.model import IndentureModel
from analytic.clark.refining import badness, meet, refine_for_limit, refine_for_penalty
from analytic.numerics.arrays import Integers
from analytic.optimum import Goal, Judge, Optimum
from analytic.sesame.stockage import level_limits
from scenarios import InputError

# How far the running sums of the marginal procedure may stray from a list's own figures.
_ROUNDING = 1e-12
# The curve ends where this share is left of the availability that stock can buy.
_LEFT_AT_THE_END = 1e-3
_HALVINGS = 14


class Found(NamedTuple):
    stock: Integers
    penalty: float
    notices: tuple[str, ...] = ()


def optimize(
    model: IndentureModel, goal: Goal, judge: Judge | None = None, refine: bool = True
) -> Optimum:
    """A `judge` measures the target. Without `refine`, the procedure is just as Clark gives it."""
    if judge is not None and goal.target is not None:
        found = _to_suit(judge, goal.target, model, refine)
    else:
        found = _search(model, goal, refine)
    stocked = model.scenario.with_stock(found.stock)
    doubt = "Optimality is not proven: the list is from marginal analysis, one unit at a time."
    return Optimum(
        model.project(stocked),
        found.penalty,
        is_proven=False,
        measured=None if judge is None else judge.project(stocked),
        search_notices=(*found.notices, doubt),
    )


def curve_penalties(model: IndentureModel, points: int) -> list[float]:
    """Penalties at even steps of the procedure's cost, and at even steps of its availability."""
    least, ceiling = _reach(model)
    if not is_case_a(model):
        least, ceiling = (_running_sum(model, bound) for bound in ("lowest", "highest"))
    end = ceiling - _LEFT_AT_THE_END * (ceiling - least)

    def walk(step: Callable[[float], float], stops: np.ndarray) -> list[float]:
        model.web.shelves["level"] = model.web.shelves["lowest"]
        return [step(stop) for stop in stops[1:]]

    first_cost = cost_of(model.web)
    targets = np.linspace(least, end, points // 2 + 1)
    penalties = walk(lambda target: buy(model.web, target=target), targets)
    budgets = np.linspace(first_cost, cost_of(model.web), (points + 1) // 2, endpoint=False)
    penalties += walk(lambda budget: buy(model.web, budget=budget), budgets)
    return sorted({0.0, *(penalty * (1 + 1e-9) for penalty in penalties)})


def is_case_a(model: IndentureModel) -> bool:
    """Whether the running sums of the marginal procedure give the projected availability."""
    scenario = model.scenario
    is_programme = scenario.model.demand == "programme"
    has_jobs = bool((model.flows.stops < 1).any())
    return not (is_programme or scenario.inspections or model.has_emergency_supply or has_jobs)


def _running_sum(model: IndentureModel, bound: str) -> float:
    """The availability that the procedure itself sees, with all levels at this bound."""
    model.web.shelves["level"] = model.web.shelves[bound]
    return 1 - badness(model.web, Goal(budget=np.inf))


def _reach(model: IndentureModel) -> tuple[float, float]:
    """The availability of the least list and of the greatest. The web is left at the least."""
    lowest, highest = level_limits(model.scenario, model.flows)
    shelves = model.web.shelves
    shelves["lowest"], shelves["highest"] = map(model.order.laid_out, (lowest, highest))
    ceiling = model.availability(highest)
    return model.availability(lowest), ceiling


def _search(model: IndentureModel, goal: Goal, refine: bool) -> Found:
    least, _ = _reach(model)
    web, notices = model.web, []
    if goal.budget is not None and cost_of(web) > goal.budget * (1 + _ROUNDING):
        raise InputError(
            f"budget: {goal.budget:,.12g} is less than the {cost_of(web):,.2f} that the stock to "
            "be kept and the lower bounds take; raise it, or lower those."
        )
    if goal.target is not None and least >= goal.target:
        notices.append("The target is met with no stock bought for it.")
    penalty = _solve(model, goal, refine)
    while limited := tighten_to_limits(model):
        notices.append(
            f"The list for '{limited}' was cut to its max_lines or max_weight, keeping what saves "
            "most backorders, and the rest of the list was then chosen again."
        )
        penalty = _solve(model, goal, refine)
    shelves = web.shelves
    stock = shelves["level"][model.order.position]
    if goal.target is not None and (best := model.availability(stock)) < goal.target:
        raise _out_of_reach(goal.target, best)
    dearest = shelves["cost"].max(where=shelves["pipeline"] > 0, initial=0)
    if goal.budget is not None and goal.budget - cost_of(web) > dearest:
        notices.append(
            "Not all of the budget is spent: more stock would add nothing, or is not allowed."
        )
    return Found(stock, penalty, tuple(notices))


def _solve(model: IndentureModel, goal: Goal, refine: bool) -> float:
    """Leave the list in the web, and return its penalty."""
    if goal.target is None:
        return _solve_by_running_sums(model, goal, refine)
    if not is_case_a(model):
        return _solve_by_halving(model, goal.target)
    # Aimed low first, for a list that meets the target exactly.
    for aim in (goal.target - _ROUNDING, goal.target + _ROUNDING):
        penalty = _solve_by_running_sums(model, Goal(target=aim), refine)
        if model.availability(model.web.shelves["level"][model.order.position]) >= goal.target:
            break
    return penalty


def _solve_by_halving(model: IndentureModel, target: float) -> float:
    """Stop the marginal procedure at the first list whose projection meets the target."""
    shelves = model.web.shelves
    low, high = _running_sum(model, "lowest"), 1.0
    penalty = _solve_by_running_sums(model, Goal(target=high), refine=False)
    best, aim = shelves["level"].copy(), low - _ROUNDING
    for _ in range(3 * _HALVINGS):
        tried = _solve_by_running_sums(model, Goal(target=aim), refine=False)
        levels = shelves["level"].copy()
        if model.availability(levels[model.order.position]) >= target:
            high, best, penalty = aim, levels, tried
        else:
            low = aim
        aim = (low + high) / 2
    shelves["level"] = best
    return penalty


def _solve_by_running_sums(model: IndentureModel, goal: Goal, refine: bool) -> float:
    web, shelves = model.web, model.web.shelves
    shelves["level"] = shelves["lowest"]
    if goal.penalty is not None:
        buy(web, penalty=goal.penalty)
        if refine:
            refine_for_penalty(model, goal.penalty)
        return goal.penalty
    penalty = buy(web, **{key: value for key, value in goal._asdict().items() if value is not None})
    if refine and penalty > 0:
        meet(web, goal)
        marginal, its_badness = shelves["level"].copy(), badness(web, goal)
        refine_for_penalty(model, penalty)
        meet(web, goal)
        if badness(web, goal) > its_badness * (1 + _ROUNDING):
            shelves["level"] = marginal
        refine_for_limit(web, goal)
    return penalty


def _to_suit(judge: Judge, target: float, model: IndentureModel, refine: bool) -> Found:
    """Halve the range of the model's own targets, and keep the cheapest list that suits."""
    low, high = _reach(model)
    best = _search(model, Goal(target=low), refine=False)
    if judge.availability(best.stock) >= target:
        return best
    best = _search(model, Goal(penalty=1e30), refine=False)
    if (most := judge.availability(best.stock)) < target:
        raise _out_of_reach(target, most)
    high = model.availability(best.stock)
    # Halved by ratios, so that a target near the ceiling is found as closely as any other.
    near, far = np.log(max((high - low) * 1e-7, 1e-300)), np.log(max(high - low, 1e-300))
    for _ in range(_HALVINGS):
        middle = (near + far) / 2
        found = _search(model, Goal(target=high - float(np.exp(middle))), refine)
        if judge.availability(found.stock) < target:
            far = middle
        else:
            near, best = middle, min(found, best, key=lambda each: model.cost(each.stock))
    return best


def _out_of_reach(target: float, availability: float) -> InputError:
    return InputError(
        f"target: {target:.10g} is out of reach. The best list that was found gives "
        f"{availability:.10g}; lower the target, or raise any max_lines or max_weight."
    )
