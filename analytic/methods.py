"""The entry points, which check what is asked and hand it to the method's subpackage."""

from analytic.projection import Projection
from analytic.sesame import shelves
from analytic.sesame.model import SupplyModel
from scenarios import Scenario, fields
from scenarios.errors import suggestion

METHODS: tuple[str, ...] = shelves.METHODS


def evaluate(scenario: Scenario, method: str = "simon", *, adjust: bool = True) -> Projection:
    """Project the backorders and availability of the scenario's stock list.

    With `adjust` off, the result is the plain 1980 method's, whatever factors the scenario has.
    """
    return SupplyModel(scenario, known_method(method), adjust).project()


def known_method(method: str, where: str = "method") -> str:
    name = str(method).strip().lower()
    if name not in METHODS:
        raise fields.refusal(where, method, f"there is no such method. {suggestion(name, METHODS)}")
    return name
