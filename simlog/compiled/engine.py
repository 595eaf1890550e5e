"""One replication of the compiled engine: it allocates, calls the kernel, and reads the totals."""

import math
from collections.abc import Callable
from threading import Event

import numpy as np

from scenarios.values.durations import Floats
from simlog.compiled import hooks, kernels, records, room
from simlog.compiled.module import Starts
from simlog.compiled.records import Records
from simlog.compiled.tables import Tables
from simlog.setup import draws
from simlog.setup.conditions import Conditions
from simlog.setup.events import EventLog
from simlog.setup.timeline import Stage
from simlog.setup.totals import GROUP_TOTALS, FleetTotals, lean

# About a tenth of a second, after which Python can take a Ctrl-C.
_STEPS_A_TURN = 2_000_000
_MOST_GUIDES = 2**16
_CACHED_BYTES = 2**18
# A larger table of zeros is made anew, since only the pages that a run touches take any memory.
_MOST_BYTES_TO_CLEAR = 2**24


class CompiledEngine:
    """Setting `stop` ends a run on another thread, as Ctrl-C ends one on the main thread."""

    _state: records.State

    def __init__(
        self,
        tables: Tables,
        conditions: Conditions,
        event_log: EventLog | None = None,
        stop: Event | None = None,
    ) -> None:
        self._tables, self._conditions = tables, conditions
        self._event_log, self._stop = event_log, stop
        self._modules = [m for m in tables.modules if m.is_on(conditions, event_log is not None)]
        self._names = frozenset(type(module).__name__ for module in self._modules)
        self._items = tables.items.copy()
        for module in self._modules:
            self._items["is_plain"] &= np.logical_not(module.staged_items(conditions))
        self._guided, self._guide = conditions.cumulative, self._new_guide()
        # What has been asked of it, so that it can be done again with more room.
        self._history: list[Stage | Floats] = []
        self._events_passed_on = 0
        self._start()

    def restart(self, conditions: Conditions) -> None:
        """Begin another replication of the same experiment, in the same arrays."""
        self._conditions, self._history, self._events_passed_on = conditions, [], 0
        if conditions.cumulative is not self._guided:
            self._guided, self._guide = conditions.cumulative, self._new_guide()
            self._state = self._state._replace(guide=self._guide)
        if self._state.shelves.nbytes > _MOST_BYTES_TO_CLEAR:
            return self._start()
        for name, start in self._starts().items():
            self._bytes[name][:] = 0 if isinstance(start, tuple) else _bytes_of(start)
        return self._begin()

    def _start(self) -> None:
        tables, slack = self._tables, self._tables.slack
        arrays, self._bytes, self._slack = {}, dict[str, Records](), slack
        for name, start in self._starts().items():
            record, dimensions = kernels.TABLES[name]
            array = room.zeros(start if isinstance(start, tuple) else start.shape, record)
            # The kernel is called without a look at its arguments.
            assert array.ndim == max(dimensions, 1), name
            arrays[name], self._bytes[name] = array if dimensions else array[0], _bytes_of(array)
            if not isinstance(start, tuple):
                assert start.dtype == record, name
                self._bytes[name][:] = _bytes_of(start)
        self._state = kernels.State(
            times=tables.times,
            empirical_values=tables.empirical_values,
            routes=tables.routes,
            items=self._items,
            guide=self._guide,
            proposals=np.zeros(records.PROPOSALS_AHEAD, records.PROPOSAL),
            given=np.zeros(1, records.PROPOSAL)[0],
            jobs=room.growing(records.JOB, slack),
            holes=room.growing(records.HOLE, slack),
            log=room.growing(records.LOGGED, slack),
            **room.paper_for(slack),
            **arrays,
        )
        self._kernel: kernels.Kernel | None = None
        self._begin()

    def _starts(self) -> Starts:
        tables = self._tables
        starts: Starts = {
            "run": (1,),
            "places": tables.places,
            "shelves": tables.shelves,
            "tallies": tables.tallies,
            "shop_tallies": tables.tallies.shape,
            "uses": tables.uses,
            "groups": tables.groups,
            "systems": tables.systems,
            **tables.calendar,
        }
        for module in self._modules:
            starts |= module.starts | module.drawn(self._conditions)
        return starts

    def _begin(self) -> None:
        conditions, layout, state = self._conditions, self._tables.layout, self._state
        state.uses["reached"] = conditions.cumulative.reshape(state.uses.shape)
        state.groups["peak"] = conditions.peaks
        state.agenda[0] = 0.0, records.TURN_PAGE, 0
        run, self._events_seen = state.run, 0
        run["failure_stream"] = conditions.streams.key(draws.FAILURES)
        run["mean_gap"], run["tempo"] = conditions.mean_gap, 1.0
        run["is_large"] = state.tallies.nbytes + state.uses.nbytes > _CACHED_BYTES
        run["follows_repairs"] = any(each.has_answer(hooks.repair_ended) for each in self._modules)
        run["slack"], run["systems"] = self._slack, layout.first_system[-1]
        run["is_finite"], run["stops_when_down"] = layout.is_finite, layout.stops_when_down
        run["has_timers"] = conditions.has_timers
        if conditions.replay or conditions.mean_gap == math.inf:
            run["proposals"], run["next_failure"] = 1, math.inf  # so that the kernel draws none

    def _new_guide(self) -> Records:
        cumulative, groups = self._conditions.cumulative, len(self._tables.groups)
        size = max(min(8 * len(cumulative), _MOST_GUIDES), len(cumulative))
        guide = np.zeros(room.power_of_two(size), records.GUIDE)
        # A use is passed over in every slice that starts at or after its end.
        passed = np.bincount(np.ceil(cumulative * len(guide)).astype(int), minlength=len(guide))
        guide["item"], guide["group"] = np.divmod(np.cumsum(passed[: len(guide)]), groups)
        return guide

    def load_kernel(self, announce: Callable[[], object] = int) -> Callable[..., bool]:
        """Get the machine code from the cache, or else call `announce` and compile it."""
        if self._kernel is None:
            self._kernel = kernels.kernel_for(self._names, announce)
            self._state = self._kernel.taking(self._state, self._names)
        return self._kernel.advance

    def enter(self, stage: Stage) -> None:
        self._history.append(stage)
        self._enter(stage)

    def run_until(self, day: float) -> None:
        self.group_totals_on(np.array([day]))

    def group_totals_on(self, days: Floats) -> Floats:
        days = np.array(days, dtype=float, ndmin=1)
        self._history.append(days)
        left = self._history[-1:]
        while True:
            try:
                for each in left[:-1]:
                    if isinstance(each, Stage):
                        self._enter(each)
                    else:
                        self._read_on(each)
                return self._read_on(days)
            except room.OutOfRoomError:
                self._tables.slack = max(self._tables.slack, 4 * self._slack)
                self._start()
                left = self._history

    def _enter(self, stage: Stage) -> None:
        systems = self._state.systems
        numbers, is_fielded = systems["number"], systems["is_fielded"]
        systems["pace"] = stage.pace[numbers] * is_fielded
        systems["is_deployed"] = stage.deployed[numbers] * is_fielded
        self._state.run["visited"] = 0

    def _read_on(self, days: Floats) -> Floats:
        advance, run = self.load_kernel(), self._state.run
        readings = np.empty((len(GROUP_TOTALS), len(days), len(self._tables.groups)))
        run["readings"], is_done = 0, False
        while not is_done:
            if self._stop and self._stop.is_set():
                raise KeyboardInterrupt
            run["steps_left"] = _STEPS_A_TURN
            is_done = advance(self._state, days, readings)
            self._pass_on_log()
            if not is_done:
                self._state = room.enlarged(self._state)
        return readings

    def _pass_on_log(self) -> None:
        """A replication that is run again passes on only what the log has not had."""
        if self._event_log:
            run, known = self._state.run, self._events_passed_on - self._events_seen
            for entry in self._state.log[known : run["logged"]].tolist():
                self._event_log.record(*entry)
            self._events_seen += int(run["logged"])
            self._events_passed_on = max(self._events_passed_on, self._events_seen)
            run["logged"] = 0

    def fleet_totals(self) -> FleetTotals:
        state = self._state
        scalars = dict(zip(records.RUN.names or (), state.run.item(), strict=True))
        by_group = {name: state.groups[name].copy() for name in GROUP_TOTALS}
        totals = FleetTotals(by_group, {name: float(scalars[name]) for name in records.COUNTS})
        for module in self._modules:
            module.report(state, totals)
        return totals

    def place_totals(self) -> dict[str, Floats]:
        places, systems = self._state.places, self._state.systems
        is_up = (systems["blockers"] + systems["inspections"] == 0) & systems["is_deployed"]
        return {
            "down": places["down"].copy(),
            "shortages": places["shortages"].astype(float),
            "up": np.bincount(systems["place"], is_up, len(places)).astype(float),
        }

    def item_totals(self) -> dict[str, Floats]:
        state, now = self._state, self._state.run["now"]
        tallies, shops, uses = state.tallies, state.shop_tallies, state.uses

        def integral(table: Records, level: str) -> Floats:
            return np.asarray(table[level] * now + table[f"{level}_offset"])

        counted = (
            (tallies, ("demands", "shipments", "removals", "repairs")),
            (shops, shops.dtype.names),
            (uses, ("requests", "shortages", "blame", "fitting", "induced")),
        )
        copy_days = np.array(self._tables.scenario.network.copies) * now
        return {name: lean(table[name]) for table, names in counted for name in names} | {
            "on_hand": tallies["level"] * copy_days - integral(tallies, "taken"),
            "backorders": integral(tallies, "backorders"),
            "owed": integral(uses, "owed"),
        }


def _bytes_of(table: Records) -> Records:
    """NumPy would copy records field by field, which is many times slower."""
    return table.reshape(-1).view(np.uint8)
