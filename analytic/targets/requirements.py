"""The targets that a list must meet, and how a list stands against each."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, Protocol

import numpy as np

from analytic.numerics.arrays import Flags, Floats, Integers
from analytic.optimum import ProjectedTarget
from analytic.running.flows import group_sizes
from scenarios import InputError, Scenario
from scenarios.fleet.records.settings import Target
from scenarios.values import fields
from scenarios.values.errors import listing, suggestion

AVAILABILITY, FILL_RATE, WAIT = "operational_availability", "fill_rate", "wait_days"
NO_SHORTAGE, ENOUGH_UP = "no_shortage", "enough_up_at_end"
KEYS = {AVAILABILITY: "target", FILL_RATE: "target_fill_rate", WAIT: "target_wait"}
KEYS |= {NO_SHORTAGE: "target", ENOUGH_UP: "target"}

_CHECKS = {
    **dict.fromkeys((AVAILABILITY, NO_SHORTAGE, ENOUGH_UP), fields.availability),
    FILL_RATE: fields.number("a fraction from 0 to 1", lambda x: 0 <= x <= 1),
    WAIT: fields.number("a number of days, 0 or more", lambda x: 0 <= x < np.inf),
}
_ROUNDING = 1e-14

# The fleet's availability; that of each type of system, by its name; or any targets at all.
Asked = float | Mapping[str, float] | Iterable[Target] | None


class Figures(Protocol):
    """What a list delivers."""

    @property
    def operational_availability(self) -> Floats:
        """By group of systems."""

    def of(self, site: int | None, measure: str) -> float: ...


class Delivers(Protocol):
    scenario: Scenario

    def delivered(self, stock: Integers) -> Figures: ...


class Requirement(NamedTuple):
    """A target for the systems of one site, of one type, or else of the fleet."""

    measure: str
    value: float
    site: int | None = None
    equipment: str | None = None

    @property
    def is_fleet_availability(self) -> bool:
        """Or the fleet's figure for a mission's goal, which takes its place."""
        return KEYS[self.measure] == "target" and self.site is None and self.equipment is None

    def covers(self, scenario: Scenario) -> Flags:
        """By group of systems."""
        return np.array(
            [
                self.site in (None, group.site) and self.equipment in (None, group.equipment)
                for group in scenario.network.groups
            ]
        )

    def shortfall(self, figure: float) -> float:
        """Above 0 if the figure misses the target by more than rounding."""
        short = figure - self.value if self.measure == WAIT else self.value - figure
        return short - _ROUNDING * self.value


def requirements_of(scenario: Scenario, asked: Asked = None) -> tuple[Requirement, ...]:
    """A number, or one for each type, takes the place of the fleet's own availability alone."""
    own = tuple(Requirement(each.measure, each.value, each.site) for each in scenario.targets)
    # A phase of a deployment may leave a site with no systems yet, and so with no availability.
    own = tuple(
        each if each.covers(scenario).any() else Requirement(FILL_RATE, 0.0, each.site)
        for each in own
    )
    others = tuple(each for each in own if not each.is_fleet_availability)
    if asked is None:
        return own
    if isinstance(asked, Mapping):
        return (*_by_type(scenario, asked), *others)
    if isinstance(asked, Iterable) and not isinstance(asked, str):
        if not (given := tuple(_checked(scenario, each) for each in asked)):
            raise InputError("target: there are none; give at least one.")
        return given
    return (
        Requirement(scenario.goal_measure, fields.checked(fields.availability, asked, "target")),
        *others,
    )


def figures_of(judge: Delivers, requirements: Iterable[Requirement], stock: Integers) -> Floats:
    """What the list gives, in the measure of each requirement."""
    delivered, sizes = judge.delivered(stock), group_sizes(judge.scenario)
    return np.array(
        [
            delivered.of(each.site, each.measure)
            if each.equipment is None
            else np.average(
                delivered.operational_availability, weights=sizes * each.covers(judge.scenario)
            )
            for each in requirements
        ]
    )


def projected_targets(
    judge: Delivers, requirements: tuple[Requirement, ...], stock: Integers
) -> tuple[ProjectedTarget, ...]:
    if not requirements:
        return ()
    figures = figures_of(judge, requirements, stock)
    return judged(judge.scenario, requirements, figures)


def judged(
    scenario: Scenario, requirements: tuple[Requirement, ...], figures: Floats
) -> tuple[ProjectedTarget, ...]:
    return tuple(
        ProjectedTarget(
            None if each.site is None else scenario.network.names[each.site],
            each.measure,
            each.value,
            figure,
            each.shortfall(figure) <= 0,
            each.equipment,
        )
        for each, figure in zip(requirements, figures.tolist(), strict=True)
    )


def _checked(scenario: Scenario, target: object) -> Requirement:
    if not isinstance(target, Target):
        raise fields.refusal("target", target, "give a number, or a tuple of Targets.")
    known = list(dict.fromkeys([AVAILABILITY, FILL_RATE, WAIT, scenario.goal_measure]))
    if target.measure not in known:
        raise fields.refusal("target", target.measure, f"the measures are {listing(known)}.")
    value = fields.checked(_CHECKS[target.measure], target.value, KEYS[target.measure])
    requirement = Requirement(target.measure, value, target.site)
    if not requirement.covers(scenario).any():
        raise fields.refusal("target", target.site, "give the position of a site with systems.")
    return requirement


def _by_type(scenario: Scenario, targets: Mapping[str, float]) -> list[Requirement]:
    """Types with items in common each have their own CURPAR (Kaplan 1980, §7.8)."""
    names = scenario.network.equipment
    for name in targets:
        if not name or name not in names:
            hint = "Give each site its systems by type, as in systems = {radar = 2}."
            hint = suggestion(name, names) if any(names) else hint
            raise InputError(f"target: no site has a '{name}'. {hint}")
    if missing := [name for name in names if name not in targets]:
        raise InputError(f"target: give one for {listing(missing)} too, or one for the fleet.")
    values = (fields.checked(fields.availability, targets[name], "target") for name in names)
    return [
        Requirement(AVAILABILITY, value, equipment=name)
        for name, value in zip(names, values, strict=True)
    ]
