"""The fields of a scenario, and what follows from its items and its network alone."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from scenarios.fleet.columns.by_site import Versions, items_by_site, stock_limits
from scenarios.fleet.columns.calendar_time import Counted, Fitted, as_given, tabled
from scenarios.fleet.flows.breakdown import Breakdown, breakdown_of
from scenarios.fleet.flows.route_table import ByKind, RouteTable, kinds_of
from scenarios.fleet.flows.routes import Route, routes_from
from scenarios.fleet.records.items import Item
from scenarios.fleet.records.mission import Mission
from scenarios.fleet.records.network import Network
from scenarios.fleet.records.observed import Observed
from scenarios.fleet.records.origin import Origin
from scenarios.fleet.records.overrides import Override
from scenarios.fleet.records.settings import (
    TARGET_KEYS,
    Costs,
    Dependency,
    Inspection,
    Measure,
    Model,
    Phase,
    Sorties,
    Stockage,
    Target,
    Usage,
)
from scenarios.fleet.records.sites import Site
from scenarios.values.durations import Duration, Floats
from scenarios.values.errors import InputError, Problems
from scenarios.values.names import label


@dataclass(frozen=True)
class Structure:
    """`stock[item][site]` is the level at each copy of the site."""

    name: str
    items: tuple[Item, ...] = field(repr=False)
    network: Network = field(repr=False)
    stock: tuple[tuple[int, ...], ...] = field(repr=False)
    model: Model = field(default_factory=Model)
    target: float | None = None
    stockage: Stockage | None = None
    deployment: tuple[Phase, ...] = ()
    usage: tuple[Usage, ...] = ()
    sorties: Sorties | None = None
    dependencies: tuple[Dependency, ...] = ()
    redundancy_groups: tuple[tuple[str, int], ...] = ()
    # What the readers noticed, and the files that they read.
    reading_notices: tuple[str, ...] = field(default=(), compare=False, repr=False)
    stock_notices: tuple[str, ...] = field(default=(), compare=False, repr=False)
    files: tuple[Path, ...] = field(default=(), compare=False, repr=False)
    origin: Origin = field(default_factory=Origin, compare=False, repr=False)
    inspections: tuple[Inspection, ...] = ()
    overrides: tuple[Override, ...] = ()
    target_fill_rate: float | None = None
    target_wait: float | None = None
    currency: str = ""
    mission: Mission | None = None
    costs: Costs = field(default_factory=Costs)
    # The log or the history that the rates were fitted to.
    records: Observed | None = field(default=None, compare=False, repr=False, kw_only=True)

    @property
    def sites(self) -> tuple[Site, ...]:
        return self.network.sites

    @cached_property
    def item_names(self) -> tuple[str, ...]:
        return tuple(item.item for item in self.items)

    @cached_property
    def positions(self) -> dict[str, int]:
        """Each item's position in `items`, by its name."""
        return {name: position for position, name in enumerate(self.item_names)}

    @cached_property
    def breakdown(self) -> Breakdown:
        return breakdown_of(self.items)

    @cached_property
    def fitted(self) -> dict[str, tuple[Item | None, ...]]:
        """For each type of system, each item by its general row. See `fitted_by_group`."""
        return {
            equipment: tuple(item.on(equipment) for item in self.items)
            for equipment in self.network.equipment
        }

    @cached_property
    def items_by_site(self) -> tuple[Versions, ...]:
        """By site and item: with the site's rows and overrides, but not yet in calendar time."""
        return items_by_site(self.items, self.network, self.overrides)

    @cached_property
    def fitted_by_group(self) -> tuple[Fitted, ...]:
        """For each of `network.groups`, each item as it is on those systems, or None.

        Rates and ages are in calendar time at the planned programme; the site's
        `operating_factor` is not in them. Groups with the same data share one sequence.
        To go through all items on all groups, `by_item_and_group` is far quicker.
        """
        known: dict[object, Counted] = {}
        fitted = []
        for group in self.network.groups:
            items = self.items_by_site[group.site]
            if (key := (id(items), group.equipment)) not in known:
                own = tuple(item and item.on(group.equipment) for item in items)
                same = (each for each in known.values() if each.items == own)
                known[key] = next(same, None) or Counted(own)
            fitted.append(known[key].at(self.sites[group.site]))
        return tuple(fitted)

    @cached_property
    def fitted_versions(self) -> tuple[Item, ...]:
        """Each version of an item that is on some system, with its rate and its age as given."""
        distinct = {id(items): items for items in map(as_given, self.fitted_by_group)}
        return tuple(item for items in distinct.values() for item in items if item)

    def by_item_and_group(self, value: Callable[[Item], float], is_rate: bool = False) -> Floats:
        """The value of each item in `fitted_by_group`, and 0 where it is not fitted.

        For an item that does not age, it must be in proportion to the failure rate if `is_rate`,
        and otherwise not depend on that.
        """
        return tabled(self.fitted_by_group, value, is_rate)

    @cached_property
    def item_versions(self) -> tuple[Item, ...]:
        """The items, and then each version of one that differs at some site."""
        distinct = {id(items): items for items in self.items_by_site}.values()
        pairs = (pair for items in distinct for pair in zip(items, self.items, strict=True))
        return (*self.items, *(own for own, item in pairs if own and own is not item))

    @cached_property
    def has_data_by_site(self) -> bool:
        return bool(self.overrides) or any(item.at_sites for item in self.items)

    def bursts_are_one_job(self, item: Item) -> bool:
        """Whether all units of a burst of this item are for one system, which waits for all."""
        return (self.model.bursts or item.bursts) == "one-job"

    @cached_property
    def minimum_levels(self) -> NDArray[np.int64]:
        """The least that an optimizer may stock, by item and site."""
        return stock_limits("minimum_stock", self.items, self.network, self.overrides)

    @cached_property
    def maximum_levels(self) -> NDArray[np.int64]:
        """The most that an optimizer may stock, by item and site: `NO_MAXIMUM` if none is given."""
        return stock_limits("maximum_stock", self.items, self.network, self.overrides)

    @cached_property
    def targets(self) -> tuple[Target, ...]:
        """Those of the fleet, and then those of each site."""
        measures = TARGET_KEYS | {"target": self.goal_measure}
        return tuple(
            Target(site, measure, value)
            for site, holder in ((None, self), *enumerate(self.sites))
            for key, measure in measures.items()
            if (value := getattr(holder, key)) is not None
            if site is None or self.sites[site].systems
        )

    @property
    def goal_measure(self) -> Measure:
        """What the key `target` refers to, for the fleet and at each site."""
        return self.mission.measure if self.mission else "operational_availability"

    def systems_needed_at(self, site: int) -> int | None:
        """At each copy of it. The fleet's number holds for a site that has the whole fleet."""
        own = self.sites[site]
        is_whole_fleet = own.systems == self.network.system_count
        return own.systems_needed or (self.model.systems_needed if is_whole_fleet else None)

    @property
    def has_resupply(self) -> bool:
        """Whether anything arrives from outside the top site."""
        return self.mission is None or self.mission.resupply

    @cached_property
    def emergency_times(self) -> tuple[Duration | None, ...]:
        """By site. A mission without resupply has none."""
        return tuple(site.emergency_time if self.has_resupply else None for site in self.sites)

    def lead_time_of(self, item: Item) -> Duration:
        """The time to buy a new unit. Without resupply, it comes after the mission's end."""
        if self.mission and not self.mission.resupply:
            return self.mission.too_late
        return item.lead_time or self.sites[self.network.top].ship_time

    def inspections_at(self, site: int) -> tuple[Inspection, ...]:
        """Those that this site's systems undergo."""
        name = label(self.sites[site].name)
        return tuple(
            each
            for each in self.inspections
            if self.sites[site].systems and (not each.sites or name in map(label, each.sites))
        )

    @cached_property
    def routes(self) -> tuple[dict[int, tuple[Route, ...]], ...]:
        """`routes[item][home]`: the fates of the item's failures on that site's systems."""
        return self.route_table.by_origin

    @cached_property
    def shop_routes(self) -> tuple[dict[int, tuple[Route, ...]], ...]:
        """`shop_routes[item][site]`: its fates when that shop takes it out of an assembly."""
        return self.shop_route_table.by_origin

    @cached_property
    def route_table(self) -> RouteTable:
        return self._route_table(in_shop=False)

    @cached_property
    def shop_route_table(self) -> RouteTable:
        return self._route_table(in_shop=True)

    def _route_table(self, in_shop: bool) -> RouteTable:
        origins = range(len(self.sites)) if in_shop else self.network.homes
        kinds = kinds_of(self.network, origins, self.items_by_site)
        one_of_each = {kind: at for at, kind in reversed(kinds.items())}
        firsts = [(at, self.items_by_site[at]) for _, at in sorted(one_of_each.items())]
        by_data = {id(items): items for _, items in firsts}.values()
        known: dict[object, ByKind] = {None: ()}
        routes, problems = [], Problems()
        for position, item in enumerate(self.items):
            is_used = item.assemblies if in_shop else item.is_lru
            key = tuple(_fate(items[position] or item) for items in by_data) if is_used else None
            if (found := known.get(key)) is None:
                with problems:
                    found = known[key] = tuple(
                        routes_from(
                            self.network,
                            at,
                            own,
                            in_shop,
                            self.lead_time_of(own),
                            not self.has_resupply,
                        )
                        for at, items in firsts
                        for own in [items[position] or item]
                    )
            routes.append(found or ())
        problems.raise_any()
        return RouteTable(self.network, kinds, routes)

    def evacuates(self, item: int) -> bool:
        """Whether a system ever leaves its site to have this item replaced."""
        return any(route.removed for routes in self.route_table.by_kind[item] for route in routes)

    @property
    def deploys_in_time(self) -> bool:
        """Whether the phases of the deployment have dates, so that a simulation follows them."""
        return any(phase.until for phase in self.deployment)

    @property
    def has_given_wholesale(self) -> bool:
        """Whether the top site is described by a fill rate and a delay, not by its stock."""
        return self.sites[self.network.top].fill_rate is not None

    def wholesale(self, item: Item) -> tuple[float, Duration] | None:
        """The top site's given fill rate (WHOFIL), and the wait of an unfilled order (CONDEL)."""
        top = self.sites[self.network.top]
        if top.fill_rate is None or top.delay is None:
            return None
        fill_rate = top.fill_rate if item.wholesale_fill_rate is None else item.wholesale_fill_rate
        return fill_rate, item.wholesale_delay or top.delay

    def with_model(self, **changes: object) -> Self:
        """The same scenario with some keys of `[model]` changed."""
        return replace(self, model=self.model.but(**changes))

    def with_items(self, items: Iterable[Item]) -> Self:
        """The same scenario with each item replaced by its counterpart in `items`."""
        return replace(self, items=tuple(items))

    def network_during(self, phase: Phase) -> Network:
        sites = list(self.sites)
        for key in ("count", "systems"):
            for name, value in getattr(phase, key):
                site = self.network.find(name, f"deployment '{phase.name}', key '{key}'")
                if key == "systems" and sites[site].equipment and value != sites[site].systems:
                    raise InputError(
                        f"deployment '{phase.name}', key 'systems': '{name}' has its systems by "
                        "type, so a phase cannot give their total; phase in its 'count' instead."
                    )
                sites[site] = sites[site].but(**{key: value})
        return Network(tuple(sites))


def _fate(item: Item) -> object:
    """All that the item's routes depend on."""
    repairs = tuple([(x.echelon, x.share, x.time, x.triage) for x in item.repairs])
    retests = item.false_removal_rate and (
        item.false_removal_rate,
        item.false_removal_detection,
        item.detections,
        item.retest_time,
    )
    return repairs, item.replacement_shares, item.lead_time, retests
