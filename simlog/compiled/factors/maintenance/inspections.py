"""Inspections of whole systems, the timers that count down to them, and the queues for bays."""

import math

import numpy as np

from simlog.compiled import hooks
from simlog.compiled.calendar import draw, schedule
from simlog.compiled.compiling import called
from simlog.compiled.module import Module, Starts
from simlog.compiled.records import NONE, Record, State, new_event, record
from simlog.compiled.steps.availability import is_down, review, settle
from simlog.compiled.steps.pace import pace_of
from simlog.setup import draws, events
from simlog.setup.conditions import Conditions
from simlog.setup.draws import branch
from simlog.setup.inspections import first_inspections, periods

# A kind of inspection. `bays` is NONE where they are ample. For its dial, see `team_hours`.
INSPECTION = record(numbers="by_hours takes bays has_dial")
# It counts down to a system's next inspection of one kind, of which the share `to_do` is left.
TIMER = record("period left to_do since speed alarm", "key", numbers="is_due next")
# Those of one kind at a place. The systems that wait run from `first`, by their timers' `next`.
BAYS = record(numbers="taken waiting first last")
# The item of these events is the kind of inspection.
_ALARM, _END = new_event(), new_event()


class Inspections(Module):
    factors = ("inspections",)
    tables = {"inspections": (INSPECTION, 1), "timers": (TIMER, 2), "bays": (BAYS, 2)}

    def prepare(self) -> None:
        rows = [
            (each.every is None, self.core.time(each.takes), each.bays or NONE, False)
            for each in self.scenario.inspections
        ]
        self._periods = periods(self.layout)[self.layout.group_of_system]
        self._kinds = np.array(rows, INSPECTION)
        self.starts["bays"] = len(self.core.places), len(rows)

    def drawn(self, conditions: Conditions) -> Starts:
        timers, streams = np.zeros(self._periods.shape, TIMER), conditions.streams
        timers["period"], timers["alarm"] = self._periods, math.inf
        timers["left"], timers["to_do"] = first_inspections(self.layout, streams)
        keys = draws.branches(streams.key(draws.INSPECTIONS), np.arange(timers.size))
        timers["key"] = keys.reshape(timers.shape)
        kinds = self._kinds.copy()
        kinds["has_dial"] = kinds["by_hours"] * conditions.has_dials
        return {"inspections": kinds, "timers": timers}


@Inspections.answers(hooks.pace_changed)
def _wind_all(state: State, system: int) -> None:
    for kind in range(len(state.inspections)):
        _wind(state, system, kind)


@called
def is_on_dial(state: State, system: int, kind: int) -> bool:
    """Not if it is due at once, as many are at the start: those have to go in turn."""
    return bool(state.inspections[kind].has_dial and state.timers[system, kind].left > 0)


@called
def _wind(state: State, system: int, kind: int) -> None:
    if is_on_dial(state, system, kind):
        return
    timer, speed = state.timers[system, kind], float(state.systems[system].is_deployed)
    if state.inspections[kind].by_hours:
        speed = pace_of(state, system)
    if speed != timer.speed and not timer.is_due:
        timer.left, timer.since, timer.speed = _time_left(state, timer), state.run.now, speed
        _set_timer(state, system, kind)


@called
def _time_left(state: State, timer: Record) -> float:
    return float(timer.left - (state.run.now - timer.since) * timer.speed)


@called
def _set_timer(state: State, system: int, kind: int) -> None:
    """An alarm that turns out too early is left to ring, and is set again then."""
    run, timer = state.run, state.timers[system, kind]
    if timer.speed:
        days = max(0.0, _time_left(state, timer)) / timer.speed
        if run.now + days < timer.alarm:
            timer.alarm = run.now + days
            schedule(state, days, _ALARM, kind, system)


@Inspections.answers(hooks.happen)
def _happen(state: State, event: int, kind: int, system: int) -> None:
    if event == _END:
        _end(state, system, kind)
    elif event == _ALARM and state.run.now == state.timers[system, kind].alarm:
        timer = state.timers[system, kind]
        timer.alarm = math.inf
        rounding = 1e-12 * (1 + timer.period + state.run.now * timer.speed)
        if timer.speed and _time_left(state, timer) <= rounding:
            fall_due(state, system, kind)
        else:
            _set_timer(state, system, kind)


@called
def fall_due(state: State, system: int, kind: int) -> None:
    timer, bays = state.timers[system, kind], state.bays[state.systems[system].place, kind]
    timer.is_due, timer.left, timer.speed = True, timer.period, 0.0
    if bays.taken != state.inspections[kind].bays:
        bays.taken += 1
        _begin(state, system, kind)
        _change(state, system, 1, 1)
        return
    if bays.waiting:
        state.timers[bays.last, kind].next = system
    else:
        bays.first = system
    bays.last, bays.waiting = system, bays.waiting + 1
    _change(state, system, 1, 0)


@called
def _begin(state: State, system: int, kind: int) -> None:
    timer = state.timers[system, kind]
    state.run.inspections += timer.to_do == 1
    hooks.log(state, events.INSPECTION, NONE, state.systems[system].place, system)
    days = draw(state, state.inspections[kind].takes, timer.key, draws.INSTALL) * timer.to_do
    timer.key, timer.to_do = branch(timer.key, draws.NEXT), 1.0
    schedule(state, days, _END, kind, system)


@called
def _end(state: State, system: int, kind: int) -> None:
    bays = state.bays[state.systems[system].place, kind]
    state.timers[system, kind].is_due = False
    _change(state, system, -1, -1)
    _wind(state, system, kind)
    if bays.waiting:
        oldest = bays.first
        bays.first, bays.waiting = state.timers[oldest, kind].next, bays.waiting - 1
        _begin(state, oldest, kind)
        _change(state, oldest, 0, 1)
    else:
        bays.taken -= 1


@called
def _change(state: State, number: int, due: int, in_bays: int) -> None:
    """Add to a system's inspections that are due, and to those of them that have a bay."""
    system = state.systems[number]
    was_down = is_down(system)
    settle(state, system)
    system.inspections += due
    system.in_bays += in_bays
    review(state, number, was_down)
