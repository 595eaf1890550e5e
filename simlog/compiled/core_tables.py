"""The arrays of every kernel, in the state in which every replication starts."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scenarios import Duration, Item, Site
from scenarios.fleet.flows.route_table import RouteTable, spans
from scenarios.values.durations import NO_TIME, Constant
from simlog.compiled import records, room
from simlog.compiled.records import NONE, Records
from simlog.setup import samplers
from simlog.setup.layout import Integers, Layout, float_systems

# For the size of the calendar: the events that a removal usually brings, and the most times its
# mean that a random time usually takes.
_EVENTS_A_REMOVAL, _LONGEST_DRAW = 3, 8


def members(numbers: ArrayLike) -> Records:
    return np.array(numbers, np.int32, order="C").view(records.MEMBER)


class CoreTables:
    """The modules add their durations and routes to these, before either becomes an array."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.scenario = layout, layout.scenario
        self.slack = room.FIRST_SLACK  # raised by a replication that needs more
        self._durations: dict[Duration, int] = {NO_TIME: 0}
        self._routes: list[Records] = []
        self._route_count = 0
        self.items, self.places, self.uses = self._items(), self._places(), self._uses()
        self.tallies = np.zeros(self.scenario.levels.shape, records.TALLY)
        self.tallies["level"] = self.scenario.levels
        self.groups, self.systems = self._groups(), self._systems()
        self.shelves = len(self.items), len(self.places)

    def time(self, duration: Duration) -> int:
        """The duration's position."""
        return self._durations.setdefault(duration, len(self._durations))

    def times_by_place(self, time: Callable[[Site], Duration | None]) -> Integers:
        """NONE where the site has no such time."""
        times = map(time, self.scenario.sites)
        by_site = np.array([NONE if each is None else self.time(each) for each in times])
        return np.asarray(by_site[self.layout.site_of_place])

    def times_by_use(self, time: Callable[[Item], Duration]) -> Integers:
        """By item and group, of the item as it is fitted there."""
        return self.scenario.by_item_and_group(lambda item: self.time(time(item))).astype(np.int64)

    def items_where(self, test: Callable[[Item], object]) -> NDArray[np.bool_]:
        return np.array([bool(test(item)) for item in self.scenario.items])

    def add_routes(self, table: RouteTable) -> Integers:
        """Gives the first route of each item from each origin.

        Items that are routed alike share their rows.
        """
        times = np.array([*map(self.time, table.times)], dtype=int)
        firsts, blocks = np.zeros(self.scenario.levels.shape, dtype=np.int64), {}
        for origin, kind in table.kinds.items():
            if kind not in blocks:
                blocks[kind] = _routes_of_kind(table, kind, times)
            steps, own = blocks[kind]
            block = steps.copy()
            for site in ("removed", "repaired", "restocked"):
                block[site] = table.ways[origin][steps[site]]
            firsts[:, origin] = self._added(block) + own
        return firsts

    def add_retests(self, items: Iterable[int]) -> None:
        """Give these items the route of a good unit that is removed in error."""
        known: dict[int, Integers] = {}
        for item in items:
            if (time := self.time(self.scenario.items[item].retest_time)) not in known:
                rows = [(1.0, *[g.site] * 3, records.RETEST, time, 1) for g in self.layout.groups]
                known[time] = self._added(np.array(rows, records.ROUTE)) + np.arange(len(rows))
            self.uses["retest_route"][item] = known[time]

    def _added(self, routes: Records) -> int:
        self._routes.append(routes)
        self._route_count += len(routes)
        return self._route_count - len(routes)

    def _routes_as_records(self) -> Records:
        blocks, self._routes = self._routes, []
        return np.concatenate([each.view(np.uint8) for each in blocks]).view(records.ROUTE)

    def _times(self) -> tuple[Records, Records]:
        rows, values, start = [], [np.zeros(0)], 0
        for duration in self._durations:
            code = samplers.code_of(duration)
            first = start if code.kind == samplers.EMPIRICAL else code.first
            rows.append((first, code.second, code.third, code.kind))
            values.append(code.table)
            start += len(code.table)
        return np.array(rows, records.TIME), np.concatenate(values)

    def _calendar(self) -> dict[str, Records | tuple[int, ...]]:
        longest = max(
            each.expected * (1 if isinstance(each, Constant) else _LONGEST_DRAW)
            for each in self._durations
        )
        return room.calendar_for(_EVENTS_A_REMOVAL * self.scenario.workload.removals.sum(), longest)

    def _items(self) -> Records:
        scenario = self.scenario
        items = np.zeros(len(scenario.items), records.ITEM)
        items["removal_share"] = [item.removal_share for item in scenario.items]
        items["is_one_job"] = self.items_where(scenario.bursts_are_one_job)
        fitting = scenario.by_item_and_group(lambda item: item.install_time.expected)
        items["is_plain"] = ~fitting.any(axis=1)
        return items

    def _places(self) -> Records:
        layout, network = self.layout, self.scenario.network
        times = [self.time(site.ship_time) for site in network.sites]
        places = np.zeros(len(layout.site_of_place), records.PLACE)
        places["site"] = layout.site_of_place
        places["ship_time"] = np.array(times)[layout.site_of_place]
        places["parent"] = places["supplier"] = layout.parent_of_place
        legs = np.array([len(each) for each in network.supply_legs])[layout.site_of_place]
        for leg in range(1, legs.max()):
            places["supplier"][legs > leg] = places["parent"][places["supplier"][legs > leg]]
        return places

    def _uses(self) -> Records:
        scenario, layout, network = self.scenario, self.layout, self.scenario.network
        uses = np.zeros(layout.removal_rates.shape, records.USE)
        uses["route"] = network.of_groups(self.add_routes(scenario.route_table))
        uses["quantity"] = scenario.by_item_and_group(lambda item: item.quantity)
        uses["running"] = scenario.by_item_and_group(lambda item: item.running_units)
        uses["spare"] = scenario.by_item_and_group(lambda item: item.tolerated_holes)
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


def _routes_of_kind(table: RouteTable, kind: int, times: Integers) -> tuple[Records, Integers]:
    """Their records, with steps in place of sites, and each item's first among them."""
    sizes = table.sizes[:, kind] * (table.first_alike == np.arange(len(table.sizes)))
    rows, ends = spans(table.firsts[:, kind], sizes), np.cumsum(sizes)
    routes = np.zeros(len(rows), records.ROUTE)
    routes["reached"], routes["time"] = table.share[rows], times[table.time[rows]]
    for later in range(1, sizes.max()):
        at = (ends - sizes + later)[sizes > later]
        routes["reached"][at] += routes["reached"][at - 1]
    for name in ("removed", "repaired", "restocked"):
        routes[name] = getattr(table, name)[rows]
    fates = table.washes_out[rows], table.is_retest[rows]
    routes["fate"] = np.select(fates, (records.WASHOUT, records.RETEST), records.REPAIR)
    routes["is_last"][ends[sizes > 0] - 1] = True
    return routes, (ends - sizes)[table.first_alike]
