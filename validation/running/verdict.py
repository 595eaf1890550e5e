"""Whether a simulated figure meets its target. Every job judges by this one rule."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from simlog import Estimate, Simulation

Verdict = Literal["meets", "misses", "undecided"]


def verdict_of(
    availability: Estimate, target: float | None, doubts: Sequence[str] = ()
) -> Verdict | None:
    """`meets` if the whole interval is at or above the target, `misses` if it is all below.

    With any of a simulation's `doubts`, the interval decides nothing.
    """
    if target is None:
        return None
    if doubts:
        return "undecided"
    if availability.low >= target:
        return "meets"
    return "misses" if availability.high < target else "undecided"


def verdict_on(simulation: Simulation, target: float | None) -> Verdict | None:
    """By its operational availability."""
    return verdict_of(simulation.operational_availability, target, simulation.doubts)


def passed(verdict: Verdict | None) -> bool | None:
    """For `Report.passed`."""
    return {"meets": True, "misses": False}.get(verdict or "")
