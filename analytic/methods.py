"""The entry points, which check what is asked and hand it to the method's subpackage."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial

import pandas as pd

from analytic.budgets import Curve, PhasedBudget, budget_by_phase
from analytic.clark import optimizer as marginal
from analytic.clark.model import CLARK, VARI_METRIC, IndentureModel
from analytic.far_off import standing_of
from analytic.numerics.arrays import Integers
from analytic.optimum import Goal, Optimum
from analytic.projection import Projection
from analytic.sesame import shelves
from analytic.sesame.margins import evaluated_anew, margins_of
from analytic.sesame.model import SupplyModel
from analytic.sesame.search import optimizer
from analytic.sesame.search.curve import spread_penalties
from analytic.sesame.search.objective import objective_of
from analytic.sesame.search.stockage import keeping_its_stock
from analytic.unlike_waits import names_not_split, unlike_waits_of
from scenarios import InputError, Scenario
from scenarios.values import fields
from scenarios.values.errors import suggestion

# Those of SESAME. On a flat list, `clark` gives METRIC's backorders, so it is not among them.
METHODS: tuple[str, ...] = shelves.METHODS

_point_count = fields.number("a whole number from 2 to 1,000", lambda x: 2 <= x <= 1000, whole=True)


def evaluate(scenario: Scenario, method: str = "simon", *, adjust: bool = True) -> Projection:
    """Project the backorders and availability of the scenario's stock list.

    With `adjust` off, the result is the plain 1980 method's, whatever factors the scenario has.
    """
    model = model_of(scenario, known_method(method), adjust, scenario.levels)
    return _assessed(model.project(scenario))


def optimize(
    scenario: Scenario,
    method: str = "simon",
    *,
    penalty: float | None = None,
    target: float | Mapping[str, float] | None = None,
    budget: float | None = None,
    measured_by: str | None = None,
    from_stock: bool = False,
    refine: bool = True,
    adjust: bool = True,
) -> Optimum:
    """Choose the stock list for a backorder `penalty` (CURPAR), a `target` or a `budget`.

    With none of them, the target is the scenario's. It is an operational availability, as the
    method projects it, or as the method `measured_by` does: of the fleet, or of each type of system
    by its name. With `from_stock`, no level falls below the scenario's own, and a budget includes
    what those cost. With `refine` off, the list is that of Clark's marginal procedure alone.
    """
    method = known_method(method)
    judge = method if measured_by is None else known_method(measured_by, "measured_by")
    for_fleet = next(iter(target.values()), None) if isinstance(target, Mapping) else target
    goal = Goal(penalty, for_fleet, budget).checked(scenario).allowing_for_rounding()
    model = model_of(keeping_its_stock(scenario) if from_stock else scenario, method, adjust)
    other = None if judge == method else model_of(model.scenario, judge, adjust)
    if isinstance(model, IndentureModel):
        if isinstance(target, Mapping):
            raise InputError(f"target: {method} takes one for the whole fleet here; give a number.")
        found = marginal.optimize(model, goal, other, refine)
    elif not refine:
        raise InputError(f"refine: {method} has no marginal procedure here; use the method clark.")
    elif isinstance(target, Mapping):
        found = optimizer.optimize_by_type(model, target, other or model)
    else:
        found = optimizer.optimize(model, goal, other or model)
    measured = found.measured and _assessed(found.measured)
    return replace(found, projection=_assessed(found.projection), measured=measured)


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
        model = model_of(scenario, method, adjust)
        points = fields.checked(_point_count, points, "points")
        if isinstance(model, IndentureModel):
            penalties = marginal.curve_penalties(model, points)
        else:
            penalties = spread_penalties(objective_of(model), points)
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

    There is a row for each change that the lower bounds allow, at each copy of one `site`, for one
    `item`. `change` is `add`, `remove`, `move-down` (the `supplier` gives up the units) or
    `move-up`. The site's level changes by `step`, and its supplier's by `supplier_step`. The
    columns `cost`, `backorders` and `availability` are the changes in the fleet's figures. The last
    is exact for one group of systems whose items act separately, and otherwise nearly so.
    """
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


def _assessed(projection: Projection) -> Projection:
    return replace(projection, _assess=partial(standing_of, evaluate=evaluate))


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
