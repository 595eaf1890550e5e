"""What an optimizer is asked for, and what it hands back."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, Self

from analytic.numerics.arrays import Floats, Integers
from analytic.projection import Projection
from analytic.running.availability import Outcome
from analytic.running.delivery import Delivery
from scenarios import InputError, Scenario
from scenarios.values import fields

_large_amount = fields.number("a number of 0 or more, up to 1e30", lambda x: 0 <= x <= 1e30)
_ROUNDING_OF_COST, _ROUNDING_OF_AVAILABILITY = 1e-13, 1e-14


class Judge(Protocol):
    """Any method's model of a scenario, by which a target can be measured."""

    scenario: Scenario

    def outcome(self, stock: Integers) -> Outcome: ...

    def cost(self, stock: Integers) -> float: ...

    def delivered(self, stock: Integers) -> Delivery: ...

    def by_group(self, stock: Integers) -> Floats: ...

    def availability(self, stock: Integers) -> float: ...

    def project(self, stocked: Scenario) -> Projection: ...


class Goal(NamedTuple):
    """Exactly one of the three is given."""

    penalty: float | None = None
    target: float | None = None
    budget: float | None = None

    def checked(self, scenario: Scenario) -> Self:
        """The goal with its value checked. If it has none, it is the scenario's target."""
        given = {name: value for name, value in self._asdict().items() if value is not None}
        if not given and scenario.target is not None:
            return self._replace(target=scenario.target)
        if len(given) != 1:
            found = f"not {' and '.join(given)}" if given else "or set 'target' in the scenario"
            raise InputError(f"give one of a penalty, a target and a budget, {found}.")
        ((name, value),) = given.items()
        check = fields.availability if name == "target" else _large_amount
        return self._replace(**{name: fields.checked(check, value, name)})

    def allowing_for_rounding(self) -> Self:
        """So that a list which meets the goal exactly is within it: 3 × 0.1 is not above 0.3."""
        return self._replace(
            target=self.target and self.target * (1 - _ROUNDING_OF_AVAILABILITY),
            budget=self.budget and self.budget * (1 + _ROUNDING_OF_COST),
        )


class ProjectedTarget(NamedTuple):
    """A target beside the list's projection. With no `site` or `equipment`, it is the fleet's."""

    site: str | None
    measure: str
    target: float
    projected: float
    is_met: bool
    equipment: str | None = None


class Limit(NamedTuple):
    """The budget, or a site's `max_weight` or `max_lines`. It `binds` if more would be of use."""

    limit: str
    site: str | None
    used: float
    most: float
    binds: bool


@dataclass(frozen=True, eq=False)
class Optimum:
    """A chosen stock list, which is in `scenario`.

    `penalty` is CURPAR: the one given, or the one whose list is nearest to the target or budget.
    `bound` is the Lagrangian bound: the least that a list could cost and be as good. It is None for
    a given penalty, and where the method's own figures did not decide.
    `is_proven` says that no list serves the goal better, by the method's own figures.
    `is_bound_proven` says that the bound holds for the method's availability.
    `measured` is the projection of the method that the target was measured by, if that is another.
    `targets` are those that the list was chosen for, as that method projects them. With a penalty
    or a budget they are the scenario's, which the list may miss.
    `limits` are those that a list for a mission or a change of usage was chosen within.
    """

    projection: Projection
    penalty: float
    bound: float | None = None
    is_proven: bool = True
    measured: Projection | None = None
    search_notices: tuple[str, ...] = field(default=(), repr=False)
    is_bound_proven: bool = False
    targets: tuple[ProjectedTarget, ...] = field(default=(), repr=False)
    limits: tuple[Limit, ...] = field(default=(), repr=False)

    def _repr_html_(self) -> str:
        stock = self.scenario.stock_table().to_html(index=False, max_rows=10)
        return self.projection._repr_html_() + stock

    @property
    def scenario(self) -> Scenario:
        return self.projection.scenario

    @property
    def cost(self) -> float:
        return self.projection.cost

    @property
    def gap(self) -> float | None:
        """The most that a better search could save, as a share of the cost."""
        if self.bound is None:
            return None
        return 1 - self.bound / self.cost if self.cost else 0.0

    @property
    def notices(self) -> tuple[str, ...]:
        return (*self.projection.notices, *self.search_notices)

    def to_dict(self) -> dict[str, Any]:
        """The projection's figures and the search's, as plain values, ready for JSON."""
        return self.projection.to_dict() | {
            "penalty": self.penalty,
            "bound": self.bound,
            "gap": self.gap,
            "is_proven": self.is_proven,
            "is_bound_proven": self.is_bound_proven,
            "measured": self.measured and self.measured.to_dict(),
            "targets": [each._asdict() for each in self.targets],
            "limits": [each._asdict() for each in self.limits],
            "notices": list(self.notices),
        }
