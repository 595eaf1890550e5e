"""The entry points, which check what is asked and hand it to the method's subpackage."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import pandas as pd

from analytic.budgets import Curve, PhasedBudget, budget_by_phase
from analytic.clark.model import CLARK, VARI_METRIC, IndentureModel
from analytic.far_off import standing_of
from analytic.numerics.arrays import Integers
from analytic.optimum import Goal, Optimum
from analytic.over_time.kits import optimizer as kits
from analytic.over_time.kits.margins import margins_over_time
from analytic.over_time.model import TimedModel
from analytic.projection import Projection
from analytic.sesame import shelves
from analytic.sesame.margins import evaluated_anew, margins_of
from analytic.sesame.model import SupplyModel
from analytic.sesame.stockage import keeping_its_stock, kept_past_the_maximum, level_limits
from analytic.targets.choosing import chosen_list, curve_penalties
from analytic.targets.requirements import (
    Asked,
    Delivers,
    figures_of,
    projected_targets,
    requirements_of,
)
from analytic.unlike_waits import names_not_split, unlike_waits_of
from scenarios import InputError, Scenario
from scenarios.fleet.spans import follows_time
from scenarios.values import fields
from scenarios.values.durations import DAYS_PER_YEAR
from scenarios.values.errors import suggestion

# Those of SESAME. On a flat list, `clark` gives METRIC's backorders, so it is not among them.
METHODS: tuple[str, ...] = shelves.METHODS

_years = fields.number("a number above 0, up to a million", lambda x: 0 < x <= 1e6)
_point_count = fields.number("a whole number from 2 to 1,000", lambda x: 2 <= x <= 1000, whole=True)


def evaluate(
    scenario: Scenario, method: str = "simon", *, adjust: bool = True, years: float | None = None
) -> Projection:
    """Project the backorders and availability of the scenario's stock list.

    With `adjust` off, the result is the plain 1980 method's, whatever factors the scenario has.
    A mission is followed through time, and so is a change of usage: over so many `years`, or else
    over the span that a simulation takes. A steady state is the same over any `years`.
    """
    days = None if years is None else fields.checked(_years, years, "years") * DAYS_PER_YEAR
    if follows_time(scenario, adjust):
        if scenario.mission and days and not math.isclose(days, scenario.mission.length):
            raise fields.refusal("years", years, "a mission has its own length; leave this out.")
        timed = TimedModel(scenario, known_method(method), adjust, days)
        return _assessed(timed.project(scenario), years)
    model = model_of(scenario, known_method(method), adjust, scenario.levels)
    return _assessed(model.project(scenario))


def optimize(
    scenario: Scenario,
    method: str = "simon",
    *,
    penalty: float | None = None,
    target: Asked = None,
    budget: float | None = None,
    measured_by: str | None = None,
    from_stock: bool = False,
    refine: bool = True,
    adjust: bool = True,
    quick: bool = False,
) -> Optimum:
    """Choose the stock list for a backorder `penalty` (CURPAR), a `target` or a `budget`.

    With none of them, the list meets all of the scenario's targets. A number as `target` is the
    fleet's operational availability, and a mapping is that of each type of system by its name; the
    scenario's other targets still hold. A tuple of `Target`s takes the place of them all.
    Targets are met as the method projects them, or as the method `measured_by` does.

    For a mission, its goal takes the place of availability, and a penalty is paid for each system
    on the goal's negative logarithm. With a change of usage, it is the mean over the span.

    With `from_stock`, no level falls below the scenario's own, and a budget includes what those
    cost. With `refine` off, the list is that of Clark's marginal procedure alone. With `quick`, a
    search for several targets ends sooner, at a list that may cost some tenths of a percent more.
    """
    method = known_method(method)
    judged_by = method if measured_by is None else known_method(measured_by, "measured_by")
    requirements = requirements_of(scenario, target)
    goal = None
    if penalty is not None or budget is not None or not requirements:
        # Any target beside them is refused, whatever its value.
        goal = Goal(penalty, None if target is None else 0.5, budget).checked(scenario)
    bounded = keeping_its_stock(scenario) if from_stock else scenario
    judge: Delivers
    if follows_time(scenario, adjust):
        if not refine:
            raise InputError("refine: there is no marginal procedure over time; leave this out.")
        timed = TimedModel(bounded, method, adjust)
        judge = timed if judged_by == method else TimedModel(bounded, judged_by, adjust)
        found = kits.optimize(timed, judge, goal or requirements)
    else:
        model = model_of(bounded, method, adjust)
        judge = model if judged_by == method else model_of(bounded, judged_by, adjust)
        if not refine and isinstance(model, SupplyModel):
            raise InputError(
                f"refine: {method} has no marginal procedure here; use the method clark."
            )
        found = chosen_list(model, judge, goal or requirements, refine, quick)
    kept = kept_past_the_maximum(scenario) if from_stock else ()
    return replace(
        found,
        projection=_assessed(found.projection),
        measured=found.measured and _assessed(found.measured),
        search_notices=(*kept, *found.search_notices),
        targets=projected_targets(judge, requirements, found.scenario.levels),
    )


def ceilings(
    scenario: Scenario, method: str = "simon", target: Asked = None, *, adjust: bool = True
) -> tuple[float, ...]:
    """The best that any stock within the `maximum_stock` gives for each target of `optimize`."""
    kind = TimedModel if follows_time(scenario, adjust) else model_of
    model = kind(scenario, known_method(method), adjust)
    _, maximum = level_limits(scenario, model.flows)
    return tuple(figures_of(model, requirements_of(scenario, target), maximum).tolist())


def investment_curve(
    scenario: Scenario,
    method: str = "simon",
    *,
    points: int = 25,
    penalties: Iterable[float] | None = None,
    from_stock: bool = False,
    refine: bool = True,
    adjust: bool = True,
) -> Curve:
    """The best lists from no stock to nearly all the availability that stock can buy.

    They are up to `points` that spread evenly along the curve, or those of the given `penalties`.
    `from_stock` and `refine` are as in `optimize`.
    """
    method = known_method(method)
    scenario = keeping_its_stock(scenario) if from_stock else scenario
    if penalties is None:
        points = fields.checked(_point_count, points, "points")
        if follows_time(scenario, adjust):
            penalties = kits.curve_penalties(TimedModel(scenario, method, adjust), points)
        else:
            penalties = curve_penalties(model_of(scenario, method, adjust), points)
    optima = [
        optimize(scenario, method, penalty=each, refine=refine, adjust=adjust) for each in penalties
    ]
    if not optima:
        raise InputError("penalties: there are none; give at least one.")
    return Curve(tuple(sorted(optima, key=lambda optimum: optimum.penalty)))


def phased_budget(
    scenario: Scenario,
    method: str = "simon",
    *,
    penalty: float | None = None,
    target: float | None = None,
    adjust: bool = True,
) -> PhasedBudget:
    """What each phase of the scenario's deployment must buy, to hold one target or penalty."""
    return budget_by_phase(
        scenario, partial(optimize, method=method, penalty=penalty, target=target, adjust=adjust)
    )


def margins(scenario: Scenario, method: str = "simon", *, adjust: bool = True) -> pd.DataFrame:
    """What each small change would do to the scenario's stock list.

    There is a row for each change that the bounds on stock allow, at each copy of one `site`, for
    one `item`. `change` is `add`, `remove`, `move-down` (the `supplier` gives up the units) or
    `move-up`. The site's level changes by `step`, and its supplier's by `supplier_step`. The
    columns `cost`, `backorders` and `availability` are the changes in the fleet's figures. The last
    is exact for one group of systems whose items act separately, and otherwise nearly so. For a
    mission, it is the change in the goal.
    """
    if follows_time(scenario, adjust):
        changes = margins_of(SupplyModel(scenario, "metric", adjust=False))
        return margins_over_time(TimedModel(scenario, known_method(method), adjust), changes)
    model = model_of(scenario, known_method(method), adjust, scenario.levels)
    if isinstance(model, SupplyModel):
        return margins_of(model)
    return evaluated_anew(model, margins_of(SupplyModel(scenario, "metric", adjust=False)))


def methods_for(scenario: Scenario) -> tuple[str, ...]:
    """The methods that are worth comparing: `METHODS`, and `clark` if there is a breakdown."""
    return METHODS if scenario.breakdown.is_flat else (*METHODS, CLARK)


def items_with_unlike_waits(scenario: Scenario) -> tuple[str, ...]:
    """The items for which Simple Simon is not exact on this network, since a shelf issues them to
    customers whose failed units have different fates.

    That takes an echelon missing on one branch, systems at several echelons, or removals at
    several. At the top shelf, Simple Simon allows for it.
    """
    unlike = unlike_waits_of(scenario)
    split = SupplyModel(scenario, "simon").split_items if unlike.at_top else set()
    return names_not_split(scenario, unlike, split)


def _assessed(projection: Projection, years: float | None = None) -> Projection:
    others = evaluate if years is None else partial(evaluate, years=years)
    return replace(projection, _assess=partial(standing_of, evaluate=others))


def model_of(
    scenario: Scenario, method: str, adjust: bool = True, given: Integers | None = None
) -> SupplyModel | IndentureModel:
    if method == CLARK or (method == VARI_METRIC and not scenario.breakdown.is_flat):
        return IndentureModel(scenario, method, adjust)
    return SupplyModel(scenario, method, adjust, given)


def known_method(method: str, where: str = "method") -> str:
    name, known = str(method).strip().lower(), (*METHODS, CLARK)
    if name not in known:
        raise fields.refusal(where, method, f"there is no such method. {suggestion(name, known)}")
    return name
