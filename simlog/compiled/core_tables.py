"""The arrays of every kernel, in the state in which every replication starts."""

from collections import Counter
from collections.abc import Callable, Iterable
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scenarios import Duration, Item, Site
from scenarios.fleet.flows.routes import Route, retest_route
from scenarios.values.durations import NO_TIME
from simlog.compiled import records, room
from simlog.compiled.records import NONE, Records
from simlog.setup import samplers
from simlog.setup.layout import Integers, Layout, float_systems

# Only a common delay is worth a lane.
_LEAST_LANE_SHARE = 0.01


def members(numbers: ArrayLike) -> Records:
    return np.array(numbers, np.int32, order="C").view(records.MEMBER)


class CoreTables:
    """The modules add their durations and routes to these, before either becomes an array."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.scenario = layout, layout.scenario
        self.slack = room.FIRST_SLACK  # raised by a replication that needs more
        self._durations: dict[Duration, int] = {}
        self._traffic: Counter[int] = Counter()
        self._routes: list[tuple[float, ...]] = []
        self._first_routes: dict[int, int] = {}
        self._retests: dict[tuple[int, Duration], tuple[Route]] = {}
        self.removals: list[float] = self.scenario.workload.removals.sum(axis=1).tolist()
        self.items, self.places, self.uses = self._items(), self._places(), self._uses()
        self.tallies = np.zeros(self.scenario.levels.shape, records.TALLY)
        self.tallies["level"] = self.scenario.levels
        self.groups, self.systems = self._groups(), self._systems()
        self.shelves = len(self.items), len(self.places)

    def time(self, duration: Duration, traffic: float = 0.0) -> int:
        """The duration's position. `traffic` is roughly how many events a day have this delay."""
        position = self._durations.setdefault(duration, len(self._durations))
        self._traffic[position] += traffic  # type: ignore[assignment]
        return position

    def times_by_place(self, time: Callable[[Site], Duration | None]) -> Integers:
        """NONE where the site has no such time."""
        times = map(time, self.scenario.sites)
        by_site = np.array([NONE if each is None else self.time(each) for each in times])
        return np.asarray(by_site[self.layout.site_of_place])

    def times_by_use(self, time: Callable[[Item], Duration]) -> Integers:
        """By item and group, of the item as it is fitted there."""
        rows = self.layout.by_group(
            lambda items: [self.time(time(item) if item else NO_TIME) for item in items]
        )
        return np.array(rows).T

    def items_where(self, test: Callable[[Item], object]) -> NDArray[np.bool_]:
        return np.array([bool(test(item)) for item in self.scenario.items])

    def first_route(self, routes: tuple[Route, ...], origin: int, traffic: float) -> int:
        """Items that are routed alike share one tuple of routes, and so their rows."""
        times = [self.time(route.time, traffic * route.share) for route in routes]
        if id(routes) not in self._first_routes:
            self._first_routes[id(routes)] = len(self._routes)
            way, shares = self.scenario.network.ways[origin], accumulate(r.share for r in routes)
            for route, reached, time in zip(routes, shares, times, strict=True):
                fate = records.RETEST if route.is_retest else records.REPAIR
                fate = records.WASHOUT if route.washes_out else fate
                sites = way[route.removed], way[route.repaired], way[route.restocked]
                self._routes.append((reached, *sites, fate, time, route is routes[-1]))
        return self._first_routes[id(routes)]

    def add_retests(self, items: Iterable[int]) -> None:
        """Give these items the route of a good unit that is removed in error."""
        for item in items:
            route = retest_route(self.scenario.items[item])
            for at, group in enumerate(self.layout.groups):
                routes = self._retests.setdefault((group.site, route.time), (route,))
                self.uses["retest_route"][item, at] = self.first_route(routes, group.site, 0.0)

    def _routes_as_records(self) -> Records:
        return np.array(self._routes, records.ROUTE)

    def _times(self) -> tuple[Records, Records, list[float]]:
        rows, values, start = [], [np.zeros(0)], 0
        for duration in self._durations:
            code = samplers.code_of(duration)
            first = start if code.kind == samplers.EMPIRICAL else code.first
            rows.append((first, code.second, code.third, code.kind, NONE))
            values.append(code.table)
            start += len(code.table)
        times, least = np.array(rows, records.TIME), _LEAST_LANE_SHARE * sum(self.removals)
        common = [
            time
            for time, traffic in self._traffic.most_common()
            if traffic > least and rows[time][3] == samplers.CONSTANT
        ]
        lanes = sorted(common[: records.LANES], key=lambda time: -rows[time][0])
        times["lane"][lanes] = range(len(lanes))
        loads = [self._traffic[time] * rows[time][0] for time in lanes]
        return times, np.concatenate(values), loads + [0.0] * (records.LANES - len(lanes))

    def _items(self) -> Records:
        scenario = self.scenario
        items = np.zeros(len(scenario.items), records.ITEM)
        items["removal_share"] = [item.removal_share for item in scenario.items]
        items["is_one_job"] = self.items_where(scenario.bursts_are_one_job)
        fitting = self.layout.by_item_and_group(lambda item: item.install_time.expected)
        items["is_plain"] = ~fitting.any(axis=1)
        for item, removals in zip(scenario.items, self.removals, strict=True):
            self.time(item.install_time, removals * (item.install_time != NO_TIME))
        return items

    def _places(self) -> Records:
        layout, network = self.layout, self.scenario.network
        traffic = np.zeros(len(network.sites))
        for way, rate in zip(
            network.ways, self.scenario.workload.removals.sum(axis=0), strict=True
        ):
            traffic[list(way[:-1])] += rate
        times = [self.time(site.ship_time, traffic[at]) for at, site in enumerate(network.sites)]
        places = np.zeros(len(layout.site_of_place), records.PLACE)
        places["site"] = layout.site_of_place
        places["ship_time"] = np.array(times)[layout.site_of_place]
        places["parent"] = places["supplier"] = layout.parent_of_place
        legs = np.array([len(each) for each in network.supply_legs])[layout.site_of_place]
        for leg in range(1, legs.max()):
            places["supplier"][legs > leg] = places["parent"][places["supplier"][legs > leg]]
        return places

    def _uses(self) -> Records:
        layout, routes = self.layout, self.scenario.routes
        uses = np.zeros(layout.removal_rates.shape, records.USE)
        for at, group in enumerate(layout.groups):
            fitted = [(number, item) for number, item in enumerate(layout.fitted[at]) if item]
            numbers, column = [number for number, _ in fitted], uses[:, at]
            rates = (layout.removal_rates[:, at] * group.total).tolist()
            column["route"][numbers] = [
                self.first_route(routes[number][group.site], group.site, rates[number])
                for number in numbers
            ]
        uses["quantity"] = layout.by_item_and_group(lambda item: item.quantity)
        uses["running"] = layout.by_item_and_group(lambda item: item.running_units)
        uses["spare"] = layout.by_item_and_group(lambda item: item.tolerated_holes)
        uses["tolerated"] = uses["spare"]
        uses["install_time"] = self.times_by_use(lambda item: item.install_time)
        return uses

    def _groups(self) -> Records:
        layout = self.layout
        groups = np.zeros(len(layout.groups), records.GROUP)
        groups["first_system"] = layout.first_system[:-1]
        groups["total"] = [group.total for group in layout.groups]
        groups["systems"] = [group.systems for group in layout.groups]
        return groups

    def _systems(self) -> Records:
        """Those that are in use at the start, and then those of the float."""
        layout, count = self.layout, self.layout.first_system[-1]
        systems = np.zeros(count + float_systems(self.scenario.network), records.SYSTEM)
        fielded = systems[:count]
        fielded["number"] = np.arange(count)
        fielded["place"], fielded["group"] = layout.place_of_system, layout.group_of_system
        fielded["pace"] = fielded["is_deployed"] = fielded["is_fielded"] = 1
        return systems
