"""One replication of the compiled engine: it allocates, calls the kernel, and reads the totals."""

import math
from collections.abc import Callable
from threading import Event

import numpy as np

from scenarios.machine_code import entry_point, on_compiling
from scenarios.values.durations import Floats
from simlog.compiled import records, room
from simlog.compiled.loop import advance
from simlog.compiled.records import Extras, Record, Records, State
from simlog.compiled.tables import Tables, members
from simlog.setup import draws
from simlog.setup.conditions import Conditions
from simlog.setup.events import EventLog
from simlog.setup.inspections import first_inspections, periods
from simlog.setup.timeline import Stage
from simlog.setup.totals import GROUP_TOTALS, FleetTotals, busy_days

# About a tenth of a second, after which Python can take a Ctrl-C.
_STEPS_A_TURN = 2_000_000
_MOST_GUIDES = 2**16
_NO_READINGS = np.zeros((0, 0), records.READING)
_KERNELS: dict[bool, Callable[..., bool]] = {}


class CompiledEngine:
    """Setting `stop` ends a run on another thread, as Ctrl-C ends one on the main thread."""

    def __init__(
        self,
        tables: Tables,
        conditions: Conditions,
        event_log: EventLog | None = None,
        stop: Event | None = None,
    ) -> None:
        self._tables, self._conditions = tables, conditions
        self._event_log, self._stop = event_log, stop
        # What has been asked of it, so that it can be done again with more room.
        self._history: list[Stage | float | Records] = []
        self._events_passed_on = 0
        self._start()

    def restart(self, conditions: Conditions) -> None:
        """Begin another replication, as a new engine would, but in the same arrays if it can."""
        is_alike = conditions.cumulative is self._conditions.cumulative
        self._conditions, self._history = conditions, []
        if not (is_alike and self._first_bytes):
            self._start()
            arrays = (*self._state[1:], *(self._extras or ()))
            shared = {id(each) for each in vars(self._tables).values()}
            own = (each.view(np.uint8) for each in arrays if each.size and id(each) not in shared)
            self._first_bytes = [(each, each.copy()) for each in (*own, self._run.view(np.uint8))]
            return
        for array, first in self._first_bytes:
            array[...] = first
        self._set_streams()
        if self._extras and (conditions.has_clocks or self._extras.timers.size):
            self._extras = self._extra_arrays()

    def _start(self) -> None:
        tables, conditions, event_log = self._tables, self._conditions, self._event_log
        self._slack, self._events_seen = tables.slack, 0
        self._run = np.zeros(1, records.RUN)
        self._first_bytes: list[tuple[Records, Records]] = []
        lanes, rings = room.lanes_for([1.25 * load + 4 * self._slack for load in tables.lane_loads])
        self._state = State(
            run=self._scalars(),
            times=tables.times,
            empirical_values=tables.empirical_values,
            routes=tables.routes,
            items=room.copied(tables.items),
            guide=self._guide(),
            proposals=np.zeros(records.PROPOSALS_AHEAD, records.PROPOSAL),
            places=room.copied(tables.places),
            shelves=np.zeros((len(tables.tallies), len(tables.places)), records.SHELF),
            tallies=room.copied(tables.tallies),
            shop_tallies=np.zeros(tables.tallies.shape, records.SHOP_TALLY),
            uses=room.copied(tables.uses),
            groups=room.copied(tables.groups),
            systems=room.copied(tables.systems),
            lanes=lanes,
            rings=rings,
            heap=room.growing(records.EVENT, self._slack),
            jobs=room.growing(records.JOB, self._slack),
            holes=room.growing(records.HOLE, self._slack),
            readings=_NO_READINGS,
        )
        self._set_streams()
        self._state.uses["reached"] = conditions.cumulative.reshape(tables.uses.shape)
        self._state.groups["peak"] = conditions.peaks
        # A system that is down for no time still changes its team's pace, and the order of alarms.
        if event_log or (conditions.layout.has_programme and conditions.has_timers):
            self._state.items["is_plain"] = False
        is_plain = not (tables.needs_extras or event_log or conditions.replay)
        self._extras = None if is_plain else self._extra_arrays()

    def _scalars(self) -> Record:
        conditions, scenario = self._conditions, self._tables.scenario
        run, model = self._run[0], scenario.model
        run.next_reading = math.inf
        run.due, run.mean_gap, run.slack = math.inf, conditions.mean_gap, self._slack
        if conditions.replay or conditions.mean_gap == math.inf:
            run.proposals, run.next_failure = 1, math.inf  # so that the kernel draws none
        if conditions.replay:
            run.is_replay, run.next_failure = True, conditions.replay[0].gap
        run.is_finite = conditions.layout.is_finite
        run.stops_when_down = conditions.layout.stops_when_down
        run.is_smart, run.cannibalizes = model.issue == "smart", model.cannibalization
        run.has_wholesale, run.has_clocks = scenario.has_given_wholesale, conditions.has_clocks
        run.has_programme, run.has_timers = conditions.layout.has_programme, conditions.has_timers
        run.has_paces = bool(scenario.usage) or scenario.deploys_in_time or run.has_programme
        run.is_logged = self._event_log is not None
        return run

    def _set_streams(self) -> None:
        run, streams = self._state.run, self._conditions.streams
        run["failure_stream"] = streams.key(draws.FAILURES)
        if run["cannibalizes"]:
            run["swap_stream"] = streams.key(draws.SWAPS)
        if len(self._tables.lenders):
            run["loan_stream"] = streams.key(draws.LOANS)

    def _guide(self) -> Records:
        cumulative, groups = self._conditions.cumulative, len(self._tables.groups)
        size = max(min(8 * len(cumulative), _MOST_GUIDES), len(cumulative))
        guide = np.zeros(room.power_of_two(size), records.GUIDE)
        # A use is passed over in every slice that starts at or after its end.
        passed = np.bincount(np.ceil(cumulative * len(guide)).astype(int), minlength=len(guide))
        guide["item"], guide["group"] = np.divmod(np.cumsum(passed[: len(guide)]), groups)
        return guide

    def _extra_arrays(self) -> Extras:
        tables, conditions = self._tables, self._conditions
        has_emergencies = "emergency-supply" in tables.scenario.factors
        return Extras(
            parts=tables.parts,
            kits=tables.kits,
            preventive_install_times=tables.preventive_install_times,
            peers=tables.peers,
            turns=members(conditions.streams.turns(len(tables.systems) * conditions.has_clocks)),
            lenders=tables.lenders,
            loans=np.zeros(
                self._state.shelves.shape if len(tables.lenders) else (0, 0), records.LOAN
            ),
            emergency_times=tables.emergency_times,
            emergencies=np.zeros(
                self._state.shelves.shape if has_emergencies else (0, 0), records.SHELF
            ),
            teams=tables.teams.copy(),
            inspections=tables.inspections,
            timers=self._timers(),
            bays=np.zeros((len(tables.places), len(tables.inspections)), records.BAYS),
            units=self._units() if conditions.has_clocks else np.zeros(0, records.UNIT),
            replayed=np.array(list(map(tuple, conditions.replay or ())), records.REPLAYED),
            log=room.growing(records.LOGGED, self._slack),
        )

    def _timers(self) -> Records:
        layout, streams = self._conditions.layout, self._conditions.streams
        timers = np.zeros((len(self._state.systems), len(self._tables.inspections)), records.TIMER)
        if timers.size:
            timers["period"], timers["alarm"] = periods(layout)[layout.group_of_system], math.inf
            timers["left"], timers["to_do"] = first_inspections(layout, streams)
            keys = draws.branches(streams.key(draws.INSPECTIONS), np.arange(timers.size))
            timers["key"] = keys.reshape(timers.shape)
        return timers

    def _units(self) -> Records:
        conditions, layout, state = self._conditions, self._conditions.layout, self._state
        units = np.zeros(layout.first_slot[-1], records.UNIT)
        units["life"], units["is_preventive"] = conditions.first_lives()
        units["key"] = draws.branches(conditions.streams.key(draws.UNITS), np.arange(len(units)))
        for group, clocked in enumerate(layout.clocked):
            state.groups[group].patience = conditions.patience(group)
            shape = layout.groups[group].total, layout.slots[group]
            by_system = units[layout.first_slot[group] : layout.first_slot[group + 1]].reshape(
                shape
            )
            for each in clocked:
                use = state.uses[each.item, group]
                use.slot, use.mean_life = each.slot, conditions.mean_life(group, each)
                use.age_limit = conditions.age_limit(group, each)
                own = by_system[:, each.slot : each.slot + use.quantity]
                own["item"], own["status"] = each.item, records.IDLE
                own["status"][:, : use.running] = records.RUNNING
        return units

    def load_kernel(self, announce: Callable[[], object] = int) -> Callable[..., bool]:
        """Get the machine code from the cache, or else call `announce` and compile it."""
        is_plain = self._extras is None
        if is_plain not in _KERNELS:
            with on_compiling(announce):
                _KERNELS[is_plain] = entry_point(advance, self._state, self._extras, 0.0)
        return _KERNELS[is_plain]

    def enter(self, stage: Stage) -> None:
        self._history.append(stage)
        self._enter(stage)

    def run_until(self, day: float) -> None:
        self._follow(float(day))

    def group_totals_on(self, days: Floats) -> Floats:
        layout = self._tables.layout
        readings = np.zeros((len(days), len(layout.groups)), records.READING)
        readings["day"] = days[:, np.newaxis]
        self._follow(readings)
        hours = layout.hours(readings["planned"], readings["missed"])
        return np.array([hours[name] if name in hours else readings[name] for name in GROUP_TOTALS])

    def _follow(self, step: float | Records) -> None:
        self._history.append(step)
        left = self._history[-1:]
        while left:
            try:
                for each in left:
                    if isinstance(each, Stage):
                        self._enter(each)
                    elif isinstance(each, float):
                        self._run_until(each)
                    else:
                        self._read(each)
                left = []
            except room.OutOfRoomError:
                self._tables.slack = max(self._tables.slack, 4 * self._slack)
                self._start()
                left = self._history

    def _enter(self, stage: Stage) -> None:
        systems = self._state.systems
        systems["pace"], systems["is_deployed"] = stage.pace, stage.deployed
        self._state.run.reviewed = 0

    def _read(self, readings: Records) -> None:
        run, days = self._state.run, readings["day"][:, 0]
        run["readings"], run["readings_taken"], run["next_reading"] = len(days), 0, days[0]
        self._state = self._state._replace(readings=readings)
        self._run_until(days[-1])

    def _run_until(self, day: float) -> None:
        is_done = False
        while not is_done:
            if self._stop and self._stop.is_set():
                raise KeyboardInterrupt
            self._state.run["steps_left"] = _STEPS_A_TURN
            is_done = self.load_kernel()(self._state, self._extras, float(day))
            self._pass_on_log()
            if not is_done:
                self._state, self._first_bytes = room.enlarged(self._state), []

    def _pass_on_log(self) -> None:
        """A replication that is run again passes on only what the log has not had."""
        if self._event_log and self._extras:
            run, known = self._state.run, self._events_passed_on - self._events_seen
            for entry in self._extras.log[known : run.logged].tolist():
                self._event_log.record(*entry)
            self._events_seen += int(run.logged)
            self._events_passed_on = max(self._events_passed_on, self._events_seen)
            run.logged = 0

    def _integral(self, table: Records, level: str) -> Floats:
        return np.asarray(table[level] * self._state.run["now"] + table[f"{level}_offset"])

    def _hours(self) -> dict[str, Floats]:
        layout = self._tables.layout
        if not (self._extras and layout.has_programme):
            return {name: np.zeros(len(layout.groups)) for name in ("hours_run", "hours_planned")}
        teams = self._extras.teams
        groups = layout.group_of_system[teams["first_system"]]
        elapsed = self._state.run.now - teams["since"]
        planned, missed = (
            np.bincount(groups, teams[f"days_{name}"] + teams[name] * elapsed).astype(float)
            for name in ("planned", "missed")
        )
        return layout.hours(planned, missed)

    def fleet_totals(self) -> FleetTotals:
        state = self._state
        days = ("down", "supply_down", "inspection", "awaiting_bay")
        by_group = {name: state.groups[name].copy() for name in days} | self._hours()
        by_group["fitting"] = state.uses["fitting"].sum(axis=0)
        by_group["owed"] = self._integral(state.uses, "owed").sum(axis=0)
        counts = {name: float(state.run[name]) for name in records.COUNTS}
        first_place = self._tables.layout.first_place
        for shop in self._tables.scenario.shop_loads:
            places = state.places[first_place[shop.site] : first_place[shop.site + 1]]
            busy = (shop.capacity - places["channels"]) * state.run.now + places["busy_offset"]
            counts[busy_days(shop.site, shop.resource)] = float(busy.sum())
        return FleetTotals(by_group, counts)

    def place_totals(self) -> dict[str, Floats]:
        systems, layout = self._state.systems, self._tables.layout
        is_up = systems["is_deployed"] > (systems["blockers"] | systems["inspections"])
        by_system = {"down": systems["down"], "shortages": systems["shortages"], "up": is_up}
        return {
            name: np.bincount(layout.place_of_system, each, layout.first_place[-1])
            for name, each in by_system.items()
        }

    def item_totals(self) -> dict[str, Floats]:
        tallies, uses = self._state.tallies, self._state.uses
        shops = self._state.shop_tallies
        totals = {
            n: tallies[n].astype(float) for n in ("demands", "unfilled", "removals", "repairs")
        }
        totals |= {name: shops[name].astype(float) for name in shops.dtype.names}
        totals |= {n: uses[n].astype(float) for n in ("requests", "shortages", "blame", "fitting")}
        copy_days = np.array(self._tables.scenario.network.copies) * self._state.run["now"]
        return totals | {
            "on_hand": tallies["level"] * copy_days - self._integral(tallies, "taken"),
            "backorders": self._integral(tallies, "backorders"),
            "owed": self._integral(uses, "owed"),
            "induced": np.zeros(uses.shape),
        }
