"""The entry points, which check what is asked and hand it to the method's subpackage."""

from collections.abc import Iterable
from functools import partial

from analytic.budgets import Curve, PhasedBudget, budget_by_phase
from analytic.optimum import Goal, Optimum
from analytic.projection import Projection
from analytic.sesame import optimizer, shelves
from analytic.sesame.curve import spread_penalties
from analytic.sesame.model import SupplyModel
from analytic.sesame.objective import objective_of
from scenarios import InputError, Scenario, fields
from scenarios.errors import suggestion

METHODS: tuple[str, ...] = shelves.METHODS

_point_count = fields.number("a whole number from 2 to 1,000", lambda x: 2 <= x <= 1000, whole=True)


def evaluate(scenario: Scenario, method: str = "simon", *, adjust: bool = True) -> Projection:
    """Project the backorders and availability of the scenario's stock list.

    With `adjust` off, the result is the plain 1980 method's, whatever factors the scenario has.
    """
    return SupplyModel(scenario, known_method(method), adjust).project(scenario)


def optimize(
    scenario: Scenario,
    method: str = "simon",
    *,
    penalty: float | None = None,
    target: float | None = None,
    budget: float | None = None,
    measured_by: str | None = None,
    adjust: bool = True,
) -> Optimum:
    """Choose the stock list for a backorder `penalty` (CURPAR), a `target` or a `budget`.

    With none of them, the target is the scenario's. It is an operational availability, as the
    method projects it, or as the method `measured_by` does.
    """
    method = known_method(method)
    judge = method if measured_by is None else known_method(measured_by, "measured_by")
    goal = Goal(penalty, target, budget).checked(scenario)
    return optimizer.optimize(scenario, method, goal, judge, adjust)


def investment_curve(
    scenario: Scenario,
    method: str = "simon",
    *,
    points: int = 25,
    penalties: Iterable[float] | None = None,
    adjust: bool = True,
) -> Curve:
    """The best lists from no stock to nearly all the availability that stock can buy.

    They are up to `points` that spread evenly along the curve, or those of the given `penalties`.
    """
    method = known_method(method)
    if penalties is None:
        objective = objective_of(SupplyModel(scenario, method, adjust))
        penalties = spread_penalties(objective, fields.checked(_point_count, points, "points"))
    optima = [optimize(scenario, method, penalty=each, adjust=adjust) for each in penalties]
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


def known_method(method: str, where: str = "method") -> str:
    name = str(method).strip().lower()
    if name not in METHODS:
        raise fields.refusal(where, method, f"there is no such method. {suggestion(name, METHODS)}")
    return name
