"""The scenario counted out: every copy of a site, every system, and every source of failures."""

from collections.abc import Callable
from functools import cached_property, partial
from itertools import accumulate
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from scenarios import InputError, Item, Network, Scenario
from scenarios.fleet.columns.calendar_time import Fitted
from scenarios.fleet.records.network import NO_PARENT
from scenarios.values.durations import DAYS_PER_YEAR, Floats
from simlog.setup.samplers import mean_burst_size

Integers = NDArray[np.int64]

_Value = TypeVar("_Value")

MOST_PLACES = 1_000_000
MOST_SYSTEMS = 1_000_000
MOST_CLOCKS = 20_000_000


class Clocked(NamedTuple):
    """An item whose units have ages, as fitted to one group. `slot` is its first in a system."""

    item: int
    fitted: Item
    slot: int


class Peers(NamedTuple):
    """Groups whose places have the same demand, and all their systems."""

    groups: list[int]
    systems: list[int]


class Layout:
    """A *place* is one copy of a site. Systems are numbered by group, then by place."""

    def __init__(self, scenario: Scenario) -> None:
        network = scenario.network
        self.scenario = scenario
        self.groups = network.groups
        _refuse_past(sum(network.copies), MOST_PLACES, "copies of sites")
        _refuse_past(network.system_count, MOST_SYSTEMS, "systems")
        self.first_place = (0, *accumulate(network.copies))
        self.first_system = (0, *accumulate(group.total for group in self.groups))
        self.fitted = tuple(scenario.fitted_by_group)
        self.clocked = tuple(self.by_group(partial(_clocked, self._where(lambda x: x.has_clock))))
        self.slots = tuple(sum(each.fitted.quantity for each in c) for c in self.clocked)
        clocks = (n * group.total for n, group in zip(self.slots, self.groups, strict=True))
        self.first_slot = (0, *accumulate(clocks))
        _refuse_past(self.first_slot[-1], MOST_CLOCKS, "installed units that age")

    @property
    def is_finite(self) -> bool:
        return self.scenario.model.demand != "infinite-source"

    @property
    def has_programme(self) -> bool:
        return self.scenario.model.demand == "programme"

    @property
    def stops_when_down(self) -> bool:
        return self.has_programme or self.scenario.model.demand == "stop-when-down"

    @cached_property
    def site_of_place(self) -> Integers:
        copies = self.scenario.network.copies
        return np.repeat(np.arange(len(copies)), copies)

    @cached_property
    def copy_of_place(self) -> Integers:
        first = np.array(self.first_place)[self.site_of_place]
        return np.asarray(np.arange(self.first_place[-1]) - first)

    @cached_property
    def parent_of_place(self) -> Integers:
        network = self.scenario.network
        parents = np.array(network.parents)[self.site_of_place]
        counts = np.array([site.count for site in network.sites])[self.site_of_place]
        above = np.array(self.first_place)[parents] + self.copy_of_place // counts
        return np.where(parents == NO_PARENT, NO_PARENT, above)

    @cached_property
    def group_of_system(self) -> Integers:
        return np.repeat(np.arange(len(self.groups)), [group.total for group in self.groups])

    @cached_property
    def place_of_system(self) -> Integers:
        return np.concatenate(
            [
                self.first_place[group.site] + np.arange(group.total) // group.systems
                for group in self.groups
            ]
        )

    @cached_property
    def number_of_system(self) -> Integers:
        """Each system's position among those of its place."""
        before = [0] * len(self.scenario.sites)
        numbers = []
        for group in self.groups:
            numbers.append(before[group.site] + np.arange(group.total) % group.systems)
            before[group.site] += group.systems
        return np.concatenate(numbers)

    @cached_property
    def first_of_team(self) -> Integers:
        """A *team* is the systems of one type at one place. The last entry is the end of all."""
        spans = zip(self.first_system, self.first_system[1:], self.groups, strict=False)
        firsts = [np.arange(first, end, group.systems) for first, end, group in spans]
        return np.concatenate([*firsts, self.first_system[-1:]])

    def system_at(self, site: int, copy: int, number: int) -> int:
        for position, group in enumerate(self.groups):
            if group.site == site:
                if number < group.systems:
                    return self.first_system[position] + copy * group.systems + number
                number -= group.systems
        raise IndexError("the site has no such system")

    @cached_property
    def lateral_pools(self) -> tuple[tuple[int, ...], ...]:
        """The sets of places that lend to each other."""
        lends = np.array([site.lateral_time is not None for site in self.scenario.sites])
        pools: dict[int, list[int]] = {}
        for place in np.flatnonzero(lends[self.site_of_place]).tolist():
            pools.setdefault(int(self.parent_of_place[place]), []).append(place)
        return tuple(map(tuple, pools.values()))

    @cached_property
    def peers(self) -> tuple[Peers, ...]:
        """The sets among which bursts spread, however their sites are written.

        Their places have equally many systems of one type, which run equally much and have the
        same data for the items that fail in bursts. So each gets as many failures from the others
        as it passes on, and keeps its own mean rate.
        """
        scenario = self.scenario
        usage = [
            (each, {scenario.network.find(name, "usage") for name in each.sites})
            for each in sorted(scenario.usage, key=lambda each: each.day)
        ]
        alike: dict[object, Peers] = {}
        bursting = self.by_group(partial(_bursting, self._where(lambda x: x.variance_to_mean > 1)))
        for at, group in enumerate(self.groups):
            paces = {each.day: each.factor for each, to in usage if not to or group.site in to}
            demand = group.equipment, group.systems, self.operating_factors[at], *paces.items()
            inspections = tuple(
                (each.every, each.interval_at(scenario.sites[group.site]), each.takes, each.bays)
                for each in scenario.inspections_at(group.site)
            )
            cap = min(self.pace_caps[at], group.systems * max([1.0, *paces.values()]))
            running = inspections, cap * self.has_programme
            peers = alike.setdefault((demand, bursting[at], running), Peers([], []))
            peers.groups.append(at)
            peers.systems.extend(range(self.first_system[at], self.first_system[at + 1]))
        return tuple(alike.values())

    @cached_property
    def operating_factors(self) -> Floats:
        return np.array([self.scenario.sites[group.site].operating_factor for group in self.groups])

    @cached_property
    def hours_a_day(self) -> Floats:
        """Planned for each system, by group. Without `operating_hours`, every hour counts."""
        hours = [self.scenario.sites[group.site].planned_hours for group in self.groups]
        return np.asarray(np.array(hours) / DAYS_PER_YEAR)

    @cached_property
    def pace_caps(self) -> Floats:
        """By group: the most that a system can run under `programme`, against its plan."""
        return np.array([self.scenario.sites[group.site].most_pace for group in self.groups])

    def hours(self, planned: Floats, missed: Floats) -> dict[str, Floats]:
        """The totals of a programme, from its system-days at the planned pace, by group."""
        return {
            "hours_run": (planned - missed) * self.hours_a_day,
            "hours_planned": planned * self.hours_a_day,
        }

    def by_group(self, function: Callable[[Fitted], _Value]) -> list[_Value]:
        """Of each group's items. It is called once for all the groups that have the same data."""
        distinct = {id(items): items for items in self.fitted}
        values = {key: function(items) for key, items in distinct.items()}
        return [values[id(items)] for items in self.fitted]

    def _where(self, test: Callable[[Item], bool]) -> list[int]:
        """The items that pass it on some system."""
        scenario = self.scenario
        return sorted({scenario.positions[x.item] for x in scenario.fitted_versions if test(x)})

    @cached_property
    def removal_rates(self) -> Floats:
        """From one whole system, a day, by item and group."""
        rates = self.scenario.by_item_and_group(lambda item: item.removals_per_day, is_rate=True)
        return rates * self.operating_factors

    @cached_property
    def burst_rates(self) -> Floats:
        """Poisson events a day in each whole group, by item and group. Ageing units have none."""
        per_removal = self.scenario.by_item_and_group(
            lambda item: 0.0 if item.has_clock else 1 / mean_burst_size(item.variance_to_mean)
        )
        totals = [group.total for group in self.groups]
        return np.asarray(self.removal_rates * (per_removal * totals))


def float_systems(network: Network) -> int:
    """The spare systems at all places."""
    sites = zip(network.sites, network.copies, strict=True)
    return sum(site.float_systems * copies for site, copies in sites)


def _bursting(positions: list[int], items: Fitted) -> tuple[object, ...]:
    """What sets the demand for the items that fail in bursts, to within rounding."""
    return tuple(
        (at, f"{item.removals_per_day:.9g}", item.quantity, item.running_units)
        for at in positions
        if (item := items[at]) and item.variance_to_mean > 1 and item.removals_per_day
    )


def _clocked(positions: list[int], items: Fitted) -> tuple[Clocked, ...]:
    clocked, slot = [], 0
    for position in positions:
        if (item := items[position]) and item.has_clock:
            clocked.append(Clocked(position, item, slot))
            slot += item.quantity
    return tuple(clocked)


def _refuse_past(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            f"{count:,} {what} are past the simulation's limit of {limit:,}; simulate one area, "
            "with the top site given as a fill_rate and a delay."
        )
