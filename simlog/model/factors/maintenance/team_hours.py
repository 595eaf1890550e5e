"""Inspections by hours under `programme`, at a cost that does not grow with a team's size.

Whenever a system goes down or comes up, its whole team changes pace. But all that run do so at one
pace, so their timers can count on the team's one dial, which has one alarm.
"""

import math
from dataclasses import dataclass, field

from simlog.model.factors.failures.programme import Team
from simlog.model.factors.maintenance.inspections import Inspections, Timer
from simlog.model.factors.stack import policy_for
from simlog.model.things import System


@dataclass(slots=True)
class _Dial:
    """None of its timers runs out before the reading `soonest`. Their `since` is a reading."""

    timers: list[Timer] = field(default_factory=list)
    reading: float = 0.0
    read_at: float = 0.0
    speed: float = 0.0
    soonest: float = math.inf
    alarm: float = math.inf

    def read(self, now: float) -> float:
        return self.reading + (now - self.read_at) * self.speed


@policy_for("inspections", layer=44, when=lambda conditions: conditions.has_dials)
class TeamHours(Inspections):
    teams: list[Team]
    team_of: list[Team]

    def prepare(self) -> None:
        super().prepare()
        self.dial_of: list[_Dial] = []
        for team in self.teams:
            timers = [timer for number in team.numbers for timer in self.timers[number]]
            self.dial_of += [_Dial(timers)] * len(team.numbers)

    def _is_on_dial(self, timer: Timer) -> bool:
        """Not if it is due at once, as many are at the start: those have to go in turn."""
        return self.kinds[timer.kind].every is None and timer.left > 0

    def _wind(self, timer: Timer) -> None:
        if not self._is_on_dial(timer):
            super()._wind(timer)

    def pace_changed(self, system: System) -> None:
        super().pace_changed(system)
        dial, now = self.dial_of[system.number], self.env.now
        reading, runs = dial.read(now), float(self.pace(system) > 0)
        if dial.speed != (pace := self.team_of[system.number].pace):
            dial.reading, dial.read_at, dial.speed = reading, now, pace
        for timer in self.timers[system.number]:
            if self._is_on_dial(timer) and timer.speed != runs and not timer.is_due:
                timer.left, timer.since, timer.speed = timer.read(reading), reading, runs
                if runs:
                    dial.soonest = min(dial.soonest, reading + timer.left)
        self._set_dial(dial)

    def _set_dial(self, dial: _Dial) -> None:
        """An alarm that turns out too early is left to ring, and is set again then."""
        if dial.speed:
            days = max(0.0, dial.soonest - dial.read(self.env.now)) / dial.speed
            if self.env.now + days < dial.alarm:
                dial.alarm = self.env.now + days
                self.world.after(days, self._ring_for_team, dial)

    def _ring_for_team(self, dial: _Dial) -> None:
        now = self.env.now
        if now != dial.alarm:
            return
        dial.alarm, reading = math.inf, dial.read(now)
        reached = reading + 1e-12 * (1 + reading + now * dial.speed)
        if dial.soonest <= reached:
            running = (each for each in dial.timers if each.speed and self._is_on_dial(each))
            first = min(running, key=lambda each: each.since + each.left, default=None)
            dial.soonest = first.since + first.left if first else math.inf
            if first and dial.soonest <= reached:
                self._fall_due(first)
        self._set_dial(dial)
