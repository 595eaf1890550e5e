"""The support network: a tree of sites."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.fleet.records.sites import Site
from scenarios.values.durations import Floats
from scenarios.values.errors import InputError, Problems, listing, suggestion
from scenarios.values.limits import (
    MOST_COPIES,
    MOST_ECHELONS,
    MOST_SYSTEMS,
    check_site_entries,
    refuse_past,
)
from scenarios.values.names import label

__all__ = ["ANY_EQUIPMENT", "NO_PARENT", "Group", "Network", "label"]

NO_PARENT = -1
ANY_EQUIPMENT = ""


class Group(NamedTuple):
    """The systems of one type at one site entry: `systems` at each copy, `total` in all."""

    site: int
    equipment: str
    systems: int
    total: int


def columns(sites: Sequence[int]) -> slice | list[int]:
    """An index for these sites: a slice if they are in one run, which is copied far faster."""
    is_one_run = [*sites] == [*range(sites[0], sites[0] + len(sites))]
    return slice(sites[0], sites[-1] + 1) if is_one_run else [*sites]


@dataclass(frozen=True)
class Network:
    """Sites in the order given. Everywhere else, a site is its position in `sites`."""

    sites: tuple[Site, ...]

    def __post_init__(self) -> None:
        if not self.sites:
            raise InputError("there are no sites; add a [[sites]] entry.")
        check_site_entries(len(self.sites))
        problems = Problems()
        for site in self.sites:
            with problems:
                self.find(site.parent or site.name, f"site '{site.name}', key 'parent'")
        problems.raise_any()
        echelons = [site.echelon_label for site in self.sites]
        for site, way in zip(self.sites, self.ways, strict=True):
            if any(echelons[above] == echelons[way[0]] for above in way[1:]):
                problems.add(
                    f"site '{site.name}', key 'echelon': '{site.echelon_label}' appears twice on "
                    "the way to the top; give one of the two sites another echelon."
                )
        tops = [site.name for site in self.sites if site.parent is None]
        if len(tops) > 1:
            problems.add(
                f"sites {listing(tops)} have no 'parent'; give one to all but the top site."
            )
        problems.raise_any()
        remedy = "check each 'count', which is under each copy of the parent"
        refuse_past(MOST_COPIES, sum(self.copies), "copies of sites", remedy)
        refuse_past(MOST_SYSTEMS, self.system_count, "systems", "check 'systems' and 'count'")
        if ANY_EQUIPMENT in self.equipment and len(self.equipment) > 1:
            untyped = next(group.site for group in self.groups if not group.equipment)
            raise InputError(
                f"site '{self.names[untyped]}', key 'systems': other sites name their types of "
                f"system, so name them here too, as in systems = {{{max(self.equipment)} = 2}}."
            )
        if not self.system_count:
            raise InputError("no site has any systems; add 'systems = 1' or more to a site.")

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(site.name for site in self.sites)

    @cached_property
    def positions(self) -> dict[str, int]:
        """Each site's position, by the `label` of its name."""
        positions: dict[str, int] = {}
        for position, name in enumerate(self.names):
            if positions.setdefault(label(name), position) != position:
                raise InputError(f"two sites are named '{name}'; rename one, or use 'count'.")
        return positions

    def find(self, name: str, where: str) -> int:
        if label(name) not in self.positions:
            raise InputError(f"{where}: there is no site '{name}'. {suggestion(name, self.names)}")
        return self.positions[label(name)]

    @cached_property
    def parents(self) -> tuple[int, ...]:
        return tuple(
            self.find(site.parent, f"site '{site.name}', key 'parent'")
            if site.parent
            else NO_PARENT
            for site in self.sites
        )

    @cached_property
    def ways(self) -> tuple[tuple[int, ...], ...]:
        """For each site: itself, its parent, and so on to the top."""
        return tuple(self._way_up(site) for site in range(len(self.sites)))

    def _way_up(self, site: int) -> tuple[int, ...]:
        way = {site: None}
        while (site := self.parents[site]) != NO_PARENT:
            if site in way:
                cycle = " -> ".join(self.names[each] for each in [*way, site])
                raise InputError(
                    f"site '{self.names[site]}', key 'parent': the sites form a cycle ({cycle}); "
                    "remove the 'parent' of the one that is the top site."
                )
            way[site] = None
            if len(way) > MOST_ECHELONS:
                raise InputError(
                    f"site '{self.names[next(iter(way))]}', key 'parent': its way to the top is "
                    f"past the limit of {MOST_ECHELONS} sites; look for a cycle, or merge some."
                )
        return tuple(way)

    @cached_property
    def top_down(self) -> tuple[int, ...]:
        """The sites, each after its parent."""
        return tuple(sorted(range(len(self.sites)), key=lambda site: len(self.ways[site])))

    @property
    def top(self) -> int:
        return self.top_down[0]

    @cached_property
    def copies(self) -> tuple[int, ...]:
        """How many of each site the whole network has (N)."""
        copies = [1] * len(self.sites)
        for site in self.top_down:
            above = 1 if site == self.top else copies[self.parents[site]]
            copies[site] = above * self.sites[site].count
        return tuple(copies)

    @cached_property
    def systems(self) -> tuple[int, ...]:
        """The systems at all copies of each site."""
        return tuple(n * site.systems for n, site in zip(self.copies, self.sites, strict=True))

    @cached_property
    def system_count(self) -> int:
        return sum(self.systems)

    @cached_property
    def homes(self) -> tuple[int, ...]:
        """The sites that have systems."""
        return tuple(site for site, systems in enumerate(self.systems) if systems)

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        return tuple(
            Group(home, equipment, systems, systems * self.copies[home])
            for home in self.homes
            for site in [self.sites[home]]
            for equipment, systems in site.equipment or [(ANY_EQUIPMENT, site.systems)]
            if systems
        )

    def at_homes(self, by_group: Floats) -> Floats:
        """Add up a value of each item and group of systems, by item and site."""
        sums = np.zeros((len(by_group), len(self.sites)))
        if len(self.groups) > len(self.homes):
            firsts = np.searchsorted([group.site for group in self.groups], self.homes)
            by_group = np.add.reduceat(by_group, firsts, axis=1)
        sums[:, columns(self.homes)] = by_group
        return sums

    def of_groups(self, by_site: NDArray[Any]) -> NDArray[Any]:
        """By item and group of systems: the value of its site. It may be a view."""
        return by_site[:, columns([group.site for group in self.groups])]

    @cached_property
    def equipment(self) -> tuple[str, ...]:
        """The types of system in the fleet."""
        return tuple(dict.fromkeys(group.equipment for group in self.groups))

    @cached_property
    def supply_legs(self) -> tuple[tuple[int, ...], ...]:
        """For each site: itself, and the sites above it that its shipments only pass through."""
        legs = []
        for way in self.ways:
            supplying = (step for step in range(1, len(way)) if self.sites[way[step]].supplies)
            legs.append(way[: next(supplying, 1)])
        return tuple(legs)

    @cached_property
    def suppliers(self) -> tuple[int, ...]:
        """The site that each orders from: the first one above it that supplies."""
        return tuple(self.parents[legs[-1]] for legs in self.supply_legs)

    @cached_property
    def customers(self) -> dict[int, list[int]]:
        """The sites that order from each supplier. A supplier comes before the one above it."""
        customers: dict[int, list[int]] = {site: [] for site in reversed(self.top_down)}
        for site, supplier in enumerate(self.suppliers):
            if site != self.top:
                customers[supplier].append(site)
        return {supplier: own for supplier, own in customers.items() if own}

    @cached_property
    def has_hours(self) -> bool:
        """Whether the systems of some site have `operating_hours`."""
        return any(self.sites[home].operating_hours is not None for home in self.homes)

    @cached_property
    def counters(self) -> tuple[str, ...]:
        """The labels of what the sites count, besides hours."""
        return tuple(dict.fromkeys(label(name) for site in self.sites for name, _ in site.per_year))

    @cached_property
    def echelons(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(site.echelon_label for site in self.sites))
