"""The days that a result covers, if its run has no steady state."""

from dataclasses import dataclass
from typing import Any

from simlog.results.estimates import Estimate
from simlog.setup.implied_span import Basis


@dataclass(frozen=True)
class Stretch:
    """A part of a span, and the fleet's availability over it."""

    from_day: float
    until_day: float
    operational_availability: Estimate

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"operational_availability": self.operational_availability.to_dict()}


@dataclass(frozen=True)
class Span:
    """The days that a run's figures are means over, what set them, and the worst tenth of them."""

    from_day: float
    until_day: float
    basis: Basis
    worst: Stretch

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"worst": self.worst.to_dict()}
