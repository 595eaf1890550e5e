"""A scenario as arrays, in the state in which every replication starts."""

from collections import Counter
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scenarios import Duration, Item
from scenarios.fleet.flows.routes import Route
from scenarios.fleet.overhauls import kits
from scenarios.values.durations import NO_TIME
from simlog.compiled import records, room
from simlog.compiled.records import NONE, Records
from simlog.setup import samplers
from simlog.setup.engine_choice import EXTRA_FACTORS
from simlog.setup.layout import Layout

# Only a common delay is worth a lane.
_LEAST_LANE_SHARE = 0.01


def members(numbers: ArrayLike) -> Records:
    return np.array(numbers, np.int32).view(records.MEMBER)


class Tables:
    def __init__(self, layout: Layout) -> None:
        self.layout, self.scenario = layout, layout.scenario
        factors = self.scenario.factors
        self.needs_extras = (
            bool(EXTRA_FACTORS.intersection(factors)) or self.scenario.has_given_wholesale
        )
        self.slack = room.FIRST_SLACK  # raised by a replication that needs more
        self._durations: dict[Duration, int] = {}
        self._traffic: Counter[int] = Counter()
        self._routes: list[tuple[float, ...]] = []
        self._first_routes: dict[int, int] = {}
        self._removals = self.scenario.workload.removals.sum(axis=1).tolist()
        self._kits = kits(self.scenario)
        self.kits = np.array([(c, part) for kit in self._kits for part, c in kit], records.KIT_PART)
        self.items, self.parts = self._items()
        self.items["is_plain"] = self._plain_items()
        self.places, self.lenders = self._places()
        self.emergency_times = self._emergency_times()
        self.tallies, self.uses = self._tallies(), self._uses()
        self.preventive_install_times = self._install_times()
        self.groups, self.systems = self._groups(), self._systems()
        self.peers = self._peers() if "compound-demand" in factors else members([])
        self.teams, self.inspections = self._teams(), self._inspections()
        self.routes = np.array(self._routes, records.ROUTE)
        self.times, self.empirical_values, self.lane_loads = self._times()

    def _time(self, duration: Duration, traffic: float = 0.0) -> int:
        """The duration's position. `traffic` is roughly how many events a day have this delay."""
        position = self._durations.setdefault(duration, len(self._durations))
        self._traffic[position] += traffic  # type: ignore[assignment]
        return position

    def _times(self) -> tuple[Records, Records, list[float]]:
        rows, values, start = [], [np.zeros(0)], 0
        for duration in self._durations:
            code = samplers.code_of(duration)
            first = start if code.kind == samplers.EMPIRICAL else code.first
            rows.append((first, code.second, code.third, code.kind, NONE))
            values.append(code.table)
            start += len(code.table)
        times, least = np.array(rows, records.TIME), _LEAST_LANE_SHARE * sum(self._removals)
        common = [
            time
            for time, traffic in self._traffic.most_common()
            if traffic > least and rows[time][3] == samplers.CONSTANT
        ]
        lanes = sorted(common[: records.LANES], key=lambda time: -rows[time][0])
        times["lane"][lanes] = range(len(lanes))
        loads = [self._traffic[time] * rows[time][0] for time in lanes]
        return times, np.concatenate(values), loads + [0.0] * (records.LANES - len(lanes))

    def _first_route(self, routes: tuple[Route, ...], origin: int, traffic: float) -> int:
        """Items that are routed alike share one tuple of routes, and so their rows."""
        times = [self._time(route.time, traffic * route.share) for route in routes]
        if id(routes) not in self._first_routes:
            self._first_routes[id(routes)] = len(self._routes)
            way, shares = self.scenario.network.ways[origin], accumulate(r.share for r in routes)
            for route, reached, time in zip(routes, shares, times, strict=True):
                fate = records.RETEST if route.is_retest else records.REPAIR
                fate = records.WASHOUT if route.washes_out else fate
                sites = way[route.removed], way[route.repaired], way[route.restocked]
                self._routes.append((reached, *sites, fate, time, route is routes[-1]))
        return self._first_routes[id(routes)]

    def _items(self) -> tuple[Records, Records]:
        scenario, rows = self.scenario, []
        parts: list[tuple[float, int]] = []
        first_of_kit = [0, *accumulate(map(len, self._kits))]
        for position, item in enumerate(scenario.items):
            fill_rate, delay = scenario.wholesale(item) or (0.0, NO_TIME)
            traffic = self._removals[position] * (item.install_time != NO_TIME)
            own = scenario.breakdown.parts[position]
            differs_by_site = position in scenario.breakdown.by_echelon
            rows.append(
                (
                    item.variance_to_mean,
                    item.removal_share,
                    fill_rate,
                    False,
                    scenario.bursts_are_one_job(item),
                    self._time(item.install_time, traffic),
                    self._time(item.removal_time),
                    self._time(delay),
                    item.cannibalize,
                    len(parts),
                    len(own),
                    len(own) * differs_by_site,
                    first_of_kit[position],
                    len(self._kits[position]),
                )
            )
            for site in scenario.sites if differs_by_site else scenario.sites[:1]:
                here = scenario.breakdown.parts_at(position, site)
                reached = accumulate(chance for _, chance in here)
                parts += zip(reached, (part for part, _ in here), strict=True)
        return np.array(rows, records.ITEM), np.array(parts, records.PART)

    def _plain_items(self) -> NDArray[np.bool_]:
        scenario, factors = self.scenario, self.scenario.factors
        takes_time = self.layout.by_item_and_group(
            lambda item: item.has_clock or item.install_time.expected
        )
        is_plain = ~takes_time.any(axis=1) & (self.items["parts"] == 0)
        if "evacuation" in factors:
            is_plain &= [not scenario.evacuates(at) for at in range(len(is_plain))]
        return np.asarray(is_plain & {"repair-channels", "emergency-supply"}.isdisjoint(factors))

    def _install_times(self) -> Records:
        """Fill in those of the uses. Gives those of planned replacements, by item and group."""

        def positions(item: Item | None) -> tuple[int, int]:
            usual = item.install_time if item else NO_TIME
            return self._time(usual), self._time((item and item.preventive_install_time) or usual)

        by_group = self.layout.by_group(lambda items: list(map(positions, items)))
        usual, planned = np.array(by_group).T
        self.uses["install_time"] = usual
        return members(np.ascontiguousarray(planned))

    def _places(self) -> tuple[Records, Records]:
        layout, network = self.layout, self.scenario.network
        traffic = np.zeros(len(network.sites))
        for way, rate in zip(
            network.ways, self.scenario.workload.removals.sum(axis=0), strict=True
        ):
            traffic[list(way[:-1])] += rate
        sites = np.zeros(len(network.sites), records.PLACE)
        for at, (row, site) in enumerate(zip(sites, network.sites, strict=True)):
            row.site, row.systems, row.channels = at, site.systems, site.repair_channels or NONE
            row.ship_time = self._time(site.ship_time, traffic[at])
            row.trip_time = self._time(site.trip_time)
            row.lateral_time = self._time(site.lateral_time or NO_TIME)
        places = sites[layout.site_of_place]
        places["parent"] = places["supplier"] = layout.parent_of_place
        legs = np.array([len(each) for each in network.supply_legs])[layout.site_of_place]
        for leg in range(1, legs.max()):
            places["supplier"][legs > leg] = places["parent"][places["supplier"][legs > leg]]
        homes, firsts = np.unique(layout.place_of_system, return_index=True)
        places["first_system"][homes] = firsts
        lenders: list[int] = []
        for pool in map(list, layout.lateral_pools):
            places["first_lender"][pool], places["lenders"][pool] = len(lenders), len(pool)
            lenders += pool
        return places, members(lenders)

    def _emergency_times(self) -> Records:
        """By place, and NONE where there is no such supply."""
        times = [site.emergency_time for site in self.scenario.sites]
        by_site = np.array([NONE if time is None else self._time(time) for time in times])
        return members(by_site[self.layout.site_of_place])

    def _tallies(self) -> Records:
        scenario = self.scenario
        tallies = np.zeros(scenario.levels.shape, records.TALLY)
        tallies["level"] = scenario.levels
        for item, by_site in enumerate(() if scenario.breakdown.is_flat else scenario.shop_routes):
            for site, routes in by_site.items():
                traffic = scenario.workload.removals[item, site]
                tallies["shop_route"][item, site] = self._first_route(routes, site, traffic)
        return tallies

    def _uses(self) -> Records:
        layout, routes = self.layout, self.scenario.routes
        uses = np.zeros(layout.removal_rates.shape, records.USE)
        uses["slot"] = NONE
        for at, group in enumerate(layout.groups):
            fitted = [(number, item) for number, item in enumerate(layout.fitted[at]) if item]
            numbers, column = [number for number, _ in fitted], uses[:, at]
            rates = (layout.removal_rates[:, at] * group.total).tolist()
            column["route"][numbers] = [
                self._first_route(routes[number][group.site], group.site, rates[number])
                for number in numbers
            ]
            column["quantity"][numbers] = [item.quantity for _, item in fitted]
            column["running"][numbers] = [item.running_units for _, item in fitted]
            column["tolerated"][numbers] = [item.tolerated_holes for _, item in fitted]
            for each in layout.clocked[at]:
                column["life"][each.item] = self._time(each.fitted.life)
        return uses

    def _groups(self) -> Records:
        layout = self.layout
        groups = np.zeros(len(layout.groups), records.GROUP)
        groups["first_system"], groups["slots"] = layout.first_system[:-1], layout.slots
        groups["total"] = [group.total for group in layout.groups]
        groups["systems"] = [group.systems for group in layout.groups]
        return groups

    def _peers(self) -> Records:
        peers: list[int] = []
        for groups, systems in self.layout.peers:
            self.groups["first_peer"][groups] = len(peers)
            self.groups["peers"][groups] = len(systems)
            peers += systems
        return members(peers)

    def _systems(self) -> Records:
        layout = self.layout
        systems = np.zeros(layout.first_system[-1], records.SYSTEM)
        systems["place"], systems["group"] = layout.place_of_system, layout.group_of_system
        slots = np.array(layout.slots)[layout.group_of_system]
        systems["first_slot"], systems["first_unit"] = np.cumsum(slots) - slots, NONE
        systems["pace"] = systems["speed"] = systems["is_deployed"] = 1
        systems["alarm"] = np.inf
        sizes = np.diff(layout.first_of_team)
        systems["team"] = np.repeat(np.arange(len(sizes)), sizes)
        return systems

    def _teams(self) -> Records:
        layout = self.layout
        edges = layout.first_of_team if layout.has_programme else layout.first_of_team[:1]
        teams = np.zeros(len(edges) - 1, records.TEAM)
        teams["first_system"], teams["systems"] = edges[:-1], np.diff(edges)
        teams["cap"] = layout.pace_caps[layout.group_of_system[edges[:-1]]]
        return teams

    def _inspections(self) -> Records:
        rows = [
            (each.every is None, self._time(each.takes), each.bays or NONE)
            for each in self.scenario.inspections
        ]
        return np.array(rows, records.INSPECTION)
