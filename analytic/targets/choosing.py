"""Which search chooses the list for a goal."""

from dataclasses import replace

import numpy as np

from analytic.clark import optimizer as marginal
from analytic.clark.model import IndentureModel
from analytic.numerics.arrays import Integers
from analytic.optimum import Goal, Judge, Optimum
from analytic.sesame.model import SupplyModel
from analytic.sesame.objective import objective_of
from analytic.sesame.search import optimizer as by_penalty
from analytic.sesame.search.curve import spread_penalties
from analytic.sesame.search.list_limits import check_lower_bounds
from analytic.sesame.search.penalties import HIGHEST_PENALTY
from analytic.targets import mending
from analytic.targets import optimizer as by_multipliers
from analytic.targets.guides import guide_of
from analytic.targets.reach import check_reach
from analytic.targets.requirements import Requirement
from scenarios import InputError


def chosen_list(
    model: SupplyModel | IndentureModel,
    judge: Judge,
    goal: Goal | tuple[Requirement, ...],
    refine: bool,
    quick: bool,
) -> Optimum:
    """The `goal` is a penalty or a budget, or else the targets."""
    if isinstance(model, SupplyModel):
        _check_batches(model)
    if not isinstance(goal, Goal):
        return _for_targets(model, judge, goal, refine, quick)
    found = _by_one_penalty(model, judge, goal, refine)
    is_near = model.has_emergency_supply or goal.budget is not None
    if refine and is_near and not _is_own_measure(model):
        return _mended(model, judge, goal, found)
    return found


def curve_penalties(model: SupplyModel | IndentureModel, points: int) -> list[float]:
    if model.has_emergency_supply:
        return mending.curve_penalties(guide_of(model), points)
    if isinstance(model, IndentureModel):
        return marginal.curve_penalties(model, points)
    return spread_penalties(objective_of(model), points)


def _for_targets(
    model: SupplyModel | IndentureModel,
    judge: Judge,
    requirements: tuple[Requirement, ...],
    refine: bool,
    quick: bool,
) -> Optimum:
    guide = guide_of(model)
    check_reach(judge, requirements, guide.minimum, guide.maximum)
    is_one = len(requirements) == 1 and requirements[0].is_fleet_availability
    if not (refine or is_one):
        raise InputError(
            "refine: Clark's marginal procedure alone takes one target, the fleet's availability; "
            "let the list be refined, or give a budget or a penalty."
        )
    if is_one and (_is_own_measure(model) or not refine):
        return _by_one_penalty(model, judge, Goal(target=requirements[0].value), refine)
    check_lower_bounds(model.scenario, guide.minimum)

    def fullest() -> Integers:
        penalty = HIGHEST_PENALTY * max(float(model.scenario.prices.max()), 1.0)
        return _by_one_penalty(model, model, Goal(min(penalty, 1e30)), True).scenario.levels

    return by_multipliers.optimize(guide, requirements, judge, fullest, quick)


def _by_one_penalty(
    model: SupplyModel | IndentureModel, judge: Judge, goal: Goal, refine: bool
) -> Optimum:
    goal = goal.allowing_for_rounding()
    if isinstance(model, SupplyModel):
        return _within_limits(model, judge, goal, by_penalty.optimize(model, goal, judge))
    return marginal.optimize(model, goal, None if judge is model else judge, refine)


def _within_limits(model: SupplyModel, judge: Judge, goal: Goal, found: Optimum) -> Optimum:
    """A list that a site's limit has held back has no bound."""
    has_limits = any((x.max_lines, x.max_weight) != (None, None) for x in model.scenario.sites)
    is_held = has_limits and found.bound is None and not found.is_proven
    if goal.penalty is not None or not is_held or model.has_emergency_supply:
        return found
    levels = found.scenario.levels
    stock = mending.within_limits(guide_of(model), judge, goal, levels, found.penalty)
    if (stock == levels).all():
        return found
    stocked = model.scenario.with_stock(stock)
    measured = found.measured and judge.project(stocked)
    return replace(found, projection=model.project(stocked), measured=measured)


def _mended(
    model: SupplyModel | IndentureModel, judge: Judge, goal: Goal, found: Optimum
) -> Optimum:
    stock, penalty = mending.mended(
        guide_of(model), goal.allowing_for_rounding(), found.scenario.levels, found.penalty
    )
    stocked = model.scenario.with_stock(stock)
    measured = found.measured and judge.project(stocked)
    projection = model.project(stocked)
    return replace(found, projection=projection, measured=measured, penalty=penalty, bound=None)


def _is_own_measure(model: SupplyModel | IndentureModel) -> bool:
    """Whether the method's own optimizer ranks lists as their projection does."""
    if isinstance(model, SupplyModel):
        return not model.has_emergency_supply
    return marginal.is_case_a(model)


def _check_batches(model: SupplyModel) -> None:
    scenario, top = model.scenario, model.scenario.network.top
    for item in np.flatnonzero(model.batches - 1 > scenario.maximum_levels[:, top]):
        raise InputError(
            f"item '{scenario.item_names[item]}', column 'maximum_stock_{scenario.sites[top].name}'"
            f": {scenario.maximum_levels[item, top]} leaves no room for its order quantity of "
            f"{model.batches[item]}; raise it to {model.batches[item] - 1}, or order fewer at once."
        )
