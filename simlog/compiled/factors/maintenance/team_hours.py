"""Inspections by hours under `programme`, at a cost that does not grow with a team's size.

Whenever a system goes down or comes up, its whole team changes pace. But all that run do so at one
pace, so their timers can count on the team's one dial, which has one alarm.
"""

import math

import numpy as np

from simlog.compiled import hooks
from simlog.compiled.calendar import schedule
from simlog.compiled.compiling import called
from simlog.compiled.factors.maintenance.inspections import fall_due, is_on_dial
from simlog.compiled.module import Module
from simlog.compiled.records import NONE, Record, State, new_event, record
from simlog.compiled.steps.pace import pace_of
from simlog.setup.conditions import Conditions
from simlog.setup.layout import Layout

# No timer runs out before the reading `soonest`. A timer's `since` is a reading, and its speed 1.
DIAL = record("reading read_at speed soonest alarm")
_ALARM = new_event()


class TeamHours(Module):
    tables = {"dials": (DIAL, 1)}

    @classmethod
    def is_needed(cls, layout: Layout) -> bool:
        return layout.has_programme and bool(layout.scenario.inspections)

    def prepare(self) -> None:
        dials = self.starts["dials"] = np.zeros(len(self.layout.first_of_team) - 1, DIAL)
        dials["soonest"] = dials["alarm"] = math.inf

    def is_on(self, conditions: Conditions, is_logged: bool) -> bool:
        return conditions.has_dials


@called
def _reading(state: State, dial: Record) -> float:
    return float(dial.reading + (state.run.now - dial.read_at) * dial.speed)


@TeamHours.answers(hooks.pace_changed)
def _follow_pace(state: State, system: int) -> None:
    team = state.team_of[system].number
    dial, pace = state.dials[team], state.teams[team].pace
    reading, runs = _reading(state, dial), pace_of(state, system) > 0
    if dial.speed != pace:
        dial.reading, dial.read_at, dial.speed = reading, state.run.now, pace
    for kind in range(len(state.inspections)):
        timer = state.timers[system, kind]
        if is_on_dial(state, system, kind) and timer.speed != runs and not timer.is_due:
            timer.left -= (reading - timer.since) * timer.speed
            timer.since, timer.speed = reading, runs
            if runs:
                dial.soonest = min(dial.soonest, reading + timer.left)
    _set_alarm(state, team)


@called
def _set_alarm(state: State, team: int) -> None:
    """An alarm that turns out too early is left to ring, and is set again then."""
    dial = state.dials[team]
    if dial.speed:
        days = max(0.0, dial.soonest - _reading(state, dial)) / dial.speed
        if state.run.now + days < dial.alarm:
            dial.alarm = state.run.now + days
            schedule(state, days, _ALARM, NONE, team)


@TeamHours.answers(hooks.happen)
def _ring(state: State, event: int, item: int, team: int) -> None:
    if event != _ALARM or state.run.now != state.dials[team].alarm:
        return
    dial = state.dials[team]
    dial.alarm, reading = math.inf, _reading(state, dial)
    reached = reading + 1e-12 * (1 + reading + state.run.now * dial.speed)
    if dial.soonest <= reached:
        dial.soonest, system, kind = _first_due(state, state.teams[team])
        if dial.soonest <= reached:
            fall_due(state, system, kind)
    _set_alarm(state, team)


@called
def _first_due(state: State, team: Record) -> tuple[float, int, int]:
    """The reading at which the first of the running timers runs out, and its system and kind."""
    first = math.inf, NONE, NONE
    for system in range(team.first_system, team.first_system + team.systems):
        for kind in range(len(state.inspections)):
            timer = state.timers[system, kind]
            due = timer.since + timer.left
            if due < first[0] and timer.speed and is_on_dial(state, system, kind):
                first = due, system, kind
    return first
