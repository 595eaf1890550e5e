"""Inspections of whole systems, and the queues for their bays."""

import math

from simlog.compiled.calendar import draw, log, schedule
from simlog.compiled.compiling import called, inlined
from simlog.compiled.records import INSPECTION_END, NONE, Extras, State
from simlog.compiled.steps import pace
from simlog.compiled.steps.availability import call_for_swaps, settle
from simlog.setup import draws, events
from simlog.setup.draws import branch


@called
def ring(state: State, extras: Extras, number: int, kind: int) -> None:
    run, timer = state.run, extras.timers[number, kind]
    if run.now != timer.alarm:
        return
    timer.alarm = math.inf
    rounding = 1e-12 * (1 + timer.period + run.now * timer.speed)
    if timer.speed and pace.time_left(run, timer) <= rounding:
        _fall_due(state, extras, number, kind)
    else:
        pace.set_timer(state, timer, number, kind)


@inlined
def _fall_due(state: State, extras: Extras, number: int, kind: int) -> None:
    timer, bays = extras.timers[number, kind], extras.bays[state.systems[number].place, kind]
    timer.is_due, timer.left, timer.speed = True, timer.period, 0.0
    if bays.taken != extras.inspections[kind].bays:
        bays.taken += 1
        _begin(state, extras, number, kind)
        _change(state, extras, number, 1, 1)
        return
    if bays.waiting:
        extras.timers[bays.last, kind].next = number
    else:
        bays.first = number
    bays.last, bays.waiting = number, bays.waiting + 1
    _change(state, extras, number, 1, 0)


@inlined
def _begin(state: State, extras: Extras, number: int, kind: int) -> None:
    timer = extras.timers[number, kind]
    state.run.inspections += timer.to_do == 1
    log(state.run, extras, events.INSPECTION, NONE, state.systems[number].place, number)
    days = draw(state, extras.inspections[kind].takes, timer.key, draws.INSTALL) * timer.to_do
    timer.key, timer.to_do = branch(timer.key, draws.NEXT), 1.0
    schedule(state, days, NONE, INSPECTION_END, kind, number)


@called
def end(state: State, extras: Extras, number: int, kind: int) -> None:
    bays = extras.bays[state.systems[number].place, kind]
    extras.timers[number, kind].is_due = False
    _change(state, extras, number, -1, -1)
    pace.restart_timer(state, extras, number, kind)
    if bays.waiting:
        oldest = bays.first
        bays.first, bays.waiting = extras.timers[oldest, kind].next, bays.waiting - 1
        _begin(state, extras, oldest, kind)
        _change(state, extras, oldest, 0, 1)
    else:
        bays.taken -= 1


@called
def _change(state: State, extras: Extras, number: int, due: int, in_bays: int) -> None:
    """Add to a system's inspections that are due, and to those of them that have a bay."""
    system = state.systems[number]
    was_up = pace.is_up(system)
    settle(state, extras, system)
    system.inspections += due
    system.in_bays += in_bays
    if was_up != pace.is_up(system):
        log(state.run, extras, events.DOWN if was_up else events.UP, NONE, system.place, number)
        pace.status_changed(state, extras, number)
    call_for_swaps(state, system.place)
