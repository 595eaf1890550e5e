"""The stock list for a penalty, a target or a budget (Kaplan 1980, chapter VI)."""

from collections.abc import Iterator

from analytic.optimum import Goal, Judge, Optimum
from analytic.sesame.extensions.coverage import ACTING_TOGETHER
from analytic.sesame.model import SupplyModel
from analytic.sesame.objective import objective_of
from analytic.sesame.search.goals import Found
from analytic.sesame.search.list_limits import search_within_limits
from scenarios.fleet.factors import Trait, factors_with
from scenarios.values.errors import listing

_OUTSIDE_THE_BOUNDS = factors_with(Trait.BREAKS_BOUNDS)


def optimize(model: SupplyModel, goal: Goal, judge: Judge) -> Optimum:
    found = search_within_limits(objective_of(model), judge, goal)
    doubts = list(doubts_of(model))
    if goal.penalty is None and not model.scenario.breakdown.is_flat:
        doubts.append(
            "Optimality is not proven: this method stocks the parts of an assembly by its price, "
            "and counts no availability for them."
        )
    if goal.penalty is None and len(model.scenario.network.groups) > 1:
        doubts.append(
            "Optimality is not proven, since the systems are at unlike sites or of several types: "
            "the list and its bound are for the fleet's backorders, which do not quite fix its "
            "availability."
        )
    return _optimum(model, judge, found, doubts)


def _optimum(model: SupplyModel, judge: Judge, found: Found, doubts: list[str]) -> Optimum:
    stocked, notices = model.scenario.with_stock(found.stock), [*found.notices, *cautions(model)]
    is_sound = not doubts and judge is model
    if is_sound and not found.is_proven and found.bound is not None:
        notices.append(
            "Optimality is not proven: there are too many lists to rule out every one. The bound "
            "says how near the best this one is."
        )
    return Optimum(
        model.project(stocked),
        found.penalty,
        found.bound,
        is_proven=found.is_proven and is_sound,
        measured=None if judge is model else judge.project(stocked),
        search_notices=(*notices, *doubts),
        is_bound_proven=is_sound and found.bound is not None,
    )


def cautions(model: SupplyModel) -> Iterator[str]:
    if "degradation" in model.coverage.applied:
        yield (
            "An item with a capability_loss below 1 never downs a system, so availability is no "
            "reason to stock it; give it a minimum_stock."
        )


def doubts_of(model: SupplyModel) -> Iterator[str]:
    """Why the list may not be the best for the method's availability."""
    applied = model.coverage.applied
    if model.has_emergency_supply:
        yield "Optimality is not proven: with emergency supply, levels are found by small steps."
    elif together := [factor for factor in applied if factor in ACTING_TOGETHER]:
        yield (
            f"Optimality is not proven: with {listing(together)}, the items are solved in turn "
            "until none gains."
        )
    elif outside := [factor for factor in applied if factor in _OUTSIDE_THE_BOUNDS]:
        yield (
            f"Optimality is not proven: with {listing(outside)}, the search of each item's levels "
            "is not exhaustive."
        )
    if model.scenario.model.demand == "programme":
        yield (
            "Optimality is not proven: lists are ranked at the demand of the whole programme, "
            "which falls where some of it is not run."
        )
    if (model.batches > 1).any():
        yield (
            "Optimality is not proven: no list was tried whose top site holds less than an order "
            "quantity less one."
        )
