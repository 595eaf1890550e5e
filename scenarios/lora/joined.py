"""OATMEAL's preprocessor: a scenario and its repair data, checked and joined."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from scenarios.fleet.records.network import Network
from scenarios.fleet.records.origin import ColumnReading
from scenarios.fleet.scenario import Scenario
from scenarios.lora.breakdown import FailureMode, Tasks, Unit, is_divisible, modes_of, units_of
from scenarios.lora.entries import Costs, Echelon, Equipment, Resource, Rules, Skill
from scenarios.lora.policies import DISCARD, DISCARD_WORD, MOST_ECHELONS, Policy, matching
from scenarios.values.durations import Floats
from scenarios.values.errors import InputError, listing, suggestion
from scenarios.values.fields import checked
from scenarios.values.names import label


class ProblemOrigin(NamedTuple):
    """The problem's own two files, as messages name them, and what reading them showed."""

    file: str = "problem"
    repairs: str = "repairs"
    warnings: tuple[str, ...] = ()
    columns: tuple[ColumnReading, ...] = ()


@dataclass(frozen=True, eq=False)
class JoinedProblem:
    """A `RepairProblem`, as the code that finds its slips and defaults sees it."""

    scenario: Scenario
    tasks: Tasks = field(repr=False)
    rules: Rules
    costs: Costs
    settings: tuple[Echelon, ...] = field(repr=False)  # by echelon
    resources: tuple[Equipment | Skill, ...] = field(repr=False)
    files: tuple[Path, ...] = field(default=(), repr=False)
    reading_notices: tuple[str, ...] = field(default=(), repr=False)
    origin: ProblemOrigin = field(default_factory=ProblemOrigin, repr=False)

    def __post_init__(self) -> None:
        _check_scenario(self.scenario)
        for resource in self.resources:
            self._check_resource(resource)
        if not any(mode.rate for mode in self.modes) or not self.served.all():
            raise InputError(
                "every site must serve systems that run and fail; check the failure rates, and "
                "remove any site with an operating_factor of 0."
            )

    def but(self, **changes: object) -> Self:
        """A checked copy with some fields changed."""
        return replace(self, **changes)  # type: ignore[arg-type]

    @cached_property
    def echelons(self) -> tuple[str, ...]:
        return echelons_of(self.scenario.network)

    @cached_property
    def echelon_of_site(self) -> list[int]:
        return [len(self.echelons) - len(way) for way in self.scenario.network.ways]

    @cached_property
    def served(self) -> Floats:
        """The systems under one copy of each site (DENS), weighted by how much they run."""
        network = self.scenario.network
        served = np.zeros(len(network.sites))
        for home in network.homes:
            running = network.systems[home] * network.sites[home].operating_factor
            served[list(network.ways[home])] += running
        return served / network.copies

    @cached_property
    def units(self) -> tuple[Unit, ...]:
        return units_of(self.scenario, self.tasks, len(self.echelons))

    @cached_property
    def modes(self) -> tuple[FailureMode, ...]:
        patterns = self.rules.policies
        allowed = checked(lambda each: matching(each, self.echelons), patterns, "key 'policies'")
        modes = modes_of(self.scenario, self.units, self.tasks, sorted(allowed))
        return tuple(replace(mode, policies=self._practicable(mode)) for mode in modes)

    def _practicable(self, mode: FailureMode) -> tuple[Policy, ...]:
        policies = mode.policies
        if mode.module is None:
            policies = tuple(sorted({each._replace(module=DISCARD) for each in policies}))
        model, item = self.scenario.model, self.units[mode.component].item
        stays = item.is_redundant or model.cannibalization or model.failures_during_installation
        found = tuple(
            policy
            for policy in policies
            if not (stays and policy.system)
            and all(at >= self.lowest[resource] for resource, at, _ in self.hours(mode, policy))
        )
        if not found:
            raise InputError(
                f"no policy is left for {self.describe(mode)}; allow more 'policies', or lower the "
                "'lowest_echelon' of what it needs."
            )
        return found

    def hours(self, mode: FailureMode, policy: Policy) -> Iterator[tuple[int, int, float]]:
        """Each resource that one failure needs, the echelon, and the mean hours (N of §3.4)."""
        component = self.units[mode.component]
        repaired = 1 - component.figures.washout
        steps = [
            (component.replace_hours, policy.system, 1.0),
            (mode.hours, policy.component, repaired),
        ]
        if mode.module is not None:
            module = self.units[mode.module]
            share = repaired * mode.modules_used * (1 - module.figures.washout)
            steps.append((module.hours, policy.module, share))
        for needs, echelon, share in steps:
            if echelon != DISCARD and share:
                yield from ((resource, echelon, share * hours) for resource, hours in needs.items())

    def is_promoted(self, mode: FailureMode, policy: Policy) -> bool:
        """A.9: the system waits while its own component is repaired, and so for the module."""
        return policy.system == policy.component and self._is_promotable[mode.component]

    @cached_property
    def _is_promotable(self) -> list[bool]:
        return [
            self.rules.promote_modules
            and not unit.figures.washout
            and is_divisible(self.scenario, unit.item)
            for unit in self.units
        ]

    def describe(self, mode: FailureMode) -> str:
        component = f"'{self.units[mode.component].name}'"
        if mode.module is None:
            return component
        return f"module '{self.units[mode.module].name}' of {component}"

    @cached_property
    def lowest(self) -> list[int]:
        """By resource: the lowest echelon that may have it."""
        return [self._echelon(each.lowest_echelon, 0) for each in self.resources]

    @cached_property
    def common_from(self) -> list[int]:
        """By resource: the lowest echelon where only its use is paid for."""
        return [self._echelon(each.common_from, len(self.echelons)) for each in self.resources]

    def _echelon(self, name: str | None, default: int) -> int:
        return default if name is None else self.echelons.index(label(name))

    def by_echelon(self, amount: float | Mapping[str, float]) -> Floats:
        if not isinstance(amount, Mapping):
            return np.full(len(self.echelons), amount)
        given = {label(name): each for name, each in amount.items()}
        return np.array([given.get(echelon, 0.0) for echelon in self.echelons])

    def _check_resource(self, resource: Resource) -> None:
        where = f"'{resource.name}'"
        for key, value in resource:
            names = [value] if key in ("lowest_echelon", "common_from") and value else []
            for name in value if isinstance(value, Mapping) else names:
                if label(name) not in self.echelons:
                    hint = suggestion(name, self.echelons)
                    raise InputError(f"{where}, key '{key}': there is no echelon '{name}'. {hint}")
            if isinstance(value, Mapping):
                usable = self.echelons[self._echelon(resource.lowest_echelon, 0) :]
                if missing := [each for each in usable if each not in map(label, value)]:
                    raise InputError(
                        f"{where}, key '{key}': there is no amount for {listing(missing)}; add "
                        "one, or give one number for all echelons."
                    )


def echelons_of(network: Network) -> tuple[str, ...]:
    """From the systems' own up. The network must have the same ones above every system."""
    ways = {
        tuple(network.sites[at].echelon_label for at in network.ways[home]): home
        for home in network.homes
    }
    if len(ways) > 1:
        one, other = (network.names[home] for home in list(ways.values())[:2])
        raise InputError(
            f"sites '{one}' and '{other}' have different echelons on their way to the top. A "
            "policy names echelons for the whole fleet; give like sites the same 'echelon', and "
            "keep systems at the lowest one."
        )
    (echelons,) = ways
    if len(echelons) > MOST_ECHELONS or DISCARD_WORD in echelons:
        raise InputError(
            f"the echelons are {', '.join(echelons)}, but a level-of-repair analysis takes at most "
            f"{MOST_ECHELONS}, and none named '{DISCARD_WORD}'; merge or rename them."
        )
    return echelons


def _check_one_row_for_all_sites(scenario: Scenario) -> None:
    """OATMEAL has one rate for an item, which a site can only scale."""
    for site in scenario.sites:
        if site.operating_hours is not None or site.per_year:
            key = "per_year" if site.operating_hours is None else "operating_hours"
            raise InputError(
                f"site '{site.name}', key '{key}': a level-of-repair analysis takes rates by the "
                "calendar; remove the key, and scale the site's rates by an 'operating_factor', "
                "such as its hours a year / 8,760."
            )
    if scenario.has_data_by_site:
        where = "[[overrides]]" if scenario.overrides else scenario.origin.place("site")
        raise InputError(
            f"{where}: a level-of-repair analysis takes the same data for an item at all sites; "
            "remove what differs by site, or analyse each kind of site by itself."
        )
    if limited := [item.item for item in scenario.items if item.maximum_stock]:
        raise InputError(
            f"item '{limited[0]}': a level-of-repair analysis cannot keep to a maximum_stock; "
            "clear those columns, and run simlog optimize with them on the design."
        )


def _check_scenario(scenario: Scenario) -> None:
    _check_one_row_for_all_sites(scenario)
    if scenario.mission:
        raise InputError(
            "[mission]: a level-of-repair analysis weighs the costs of many years, and not those "
            "of one mission; remove the table for it."
        )
    network = scenario.network
    serving = {site for home in network.homes for site in network.ways[home]}
    for position, site in enumerate(network.sites):
        if position not in serving:
            raise InputError(f"site '{site.name}' serves no systems; remove it.")
        if site.equipment:
            raise InputError(
                f"site '{site.name}', key 'systems': a level-of-repair analysis is for one type "
                "of system; give a plain number, and analyse each type by itself."
            )
        if site.fill_rate is not None:
            raise InputError(
                f"site '{site.name}', key 'fill_rate': a level-of-repair analysis works out the "
                "wholesale stock itself; remove 'fill_rate' and 'delay'."
            )
        peers = (each for each in network.sites if each.echelon_label == site.echelon_label)
        if any(each.supplies != site.supplies for each in peers):
            raise InputError(
                f"site '{site.name}', key 'supplies': the sites of an echelon must agree on it; "
                "set it at all of them, or at none."
            )
