"""Whether a simulated figure meets its target. Every job judges by this one rule."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

from scenarios import Scenario, Target
from scenarios.fleet.overhauls import removals_of

if TYPE_CHECKING:
    from simlog import Estimate, Simulation

Verdict = Literal["meets", "misses", "undecided"]


@dataclass(frozen=True)
class Judged:
    """A target beside its simulated figure. `site` is a name, or None for the fleet."""

    target: Target
    site: str | None
    simulated: Estimate
    doubts: Sequence[str] = ()
    is_idle: bool = False  # nothing can fail there, so no request is ever kept waiting

    @property
    def margin(self) -> Estimate:
        """How far the figure is on the good side of the target: for a wait, below it."""
        found, value = self.simulated, self.target.value
        mean, low, high = found.mean - value, found.low - value, found.high - value
        if self.target.measure == "wait_days":
            mean, low, high = -mean, -high, -low
        return replace(found, mean=mean, low=low, high=high)

    @property
    def verdict(self) -> Verdict:
        if self.is_idle:
            return "meets"
        return verdict_of(self.margin, 0.0, self.doubts) or "undecided"

    def to_dict(self) -> dict[str, Any]:
        return {
            "site": self.site,
            "measure": self.target.measure,
            "target": self.target.value,
            "simulated": self.simulated.to_dict(),
            "verdict": self.verdict,
        }


@dataclass(frozen=True)
class Judgement:
    targets: tuple[Judged, ...]

    @property
    def verdict(self) -> Verdict | None:
        """`meets` if all meet, `misses` if any misses. None if there is no target."""
        verdicts = {each.verdict for each in self.targets}
        worst_first: tuple[Verdict, ...] = ("misses", "undecided", "meets")
        return next((each for each in worst_first if each in verdicts), None)

    def to_list(self) -> list[dict[str, Any]]:
        return [each.to_dict() for each in self.targets]


def targets_of(scenario: Scenario, target: float | None = None) -> tuple[Target, ...]:
    """The scenario's, with any `target` in place of the fleet's for its availability or goal."""
    if target is None:
        return tuple(scenario.targets)
    given = Target(None, scenario.goal_measure, target)
    return (given, *(each for each in scenario.targets if each[:2] != given[:2]))


def judge(simulation: Simulation, targets: Sequence[Target] | None = None) -> Judgement:
    """By these targets, or else by those of the scenario."""
    scenario, judged = simulation.scenario, []
    for target in scenario.targets if targets is None else targets:
        site, measure, _ = target
        found = simulation.estimate(measure, site)
        name = None if site is None else scenario.network.names[site]
        is_idle = math.isnan(found.mean) and not _has_removals(scenario, site)
        judged.append(Judged(target, name, found, simulation.doubts, is_idle))
    return Judgement(tuple(judged))


def _has_removals(scenario: Scenario, site: int | None) -> bool:
    return any(
        sum(removals_of(item))
        for group, items in zip(scenario.network.groups, scenario.fitted_by_group, strict=True)
        if site in (None, group.site) and scenario.sites[group.site].operating_factor
        for item in filter(None, items)
    )


def sites_short_of(
    simulation: Simulation, target: Target, targets: Sequence[Target]
) -> list[Judged]:
    """Those that would miss a target of the fleet, and have none of their own. The worst first."""
    homes = simulation.scenario.network.homes
    # The fleet's number of systems says nothing of what is enough at one site.
    if target.site is not None or len(homes) < 2 or target.measure == "enough_up_at_end":
        return []
    own = {each.site for each in targets if each.measure == target.measure}
    judged = judge(simulation, [target._replace(site=at) for at in homes if at not in own]).targets
    short = (each for each in judged if each.verdict == "misses")
    return sorted(short, key=lambda each: each.margin.mean)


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
    """By its operational availability, or its mission's goal."""
    return verdict_of(simulation.goal, target, simulation.doubts)


def passed(verdict: Verdict | None) -> bool | None:
    """For `Report.passed`."""
    return {"meets": True, "misses": False}.get(verdict or "")
