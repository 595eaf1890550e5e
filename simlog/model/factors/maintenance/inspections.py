"""Inspections of whole systems, by the calendar or by hours run, in a limited number of bays.

One falls due whether or not its system is up. Each kind has its own bays, so kinds may overlap.
"""

import math
from collections import defaultdict, deque
from dataclasses import dataclass, field

from simlog.model.factors.stack import policy_for
from simlog.model.failures import Failures
from simlog.model.things import Place, System
from simlog.setup import draws, events
from simlog.setup.draws import branch
from simlog.setup.inspections import first_inspections, periods
from simlog.setup.samplers import draw


@dataclass(slots=True, eq=False)
class Timer:
    """It counts down to a system's next inspection of one kind. `left` was read at `since`."""

    system: System
    kind: int
    period: float
    left: float
    to_do: float  # the share of the next inspection: less than all, if the run starts within it
    key: int
    since: float = 0.0
    speed: float = 0.0
    alarm: float = math.inf
    is_due: bool = False

    def read(self, now: float) -> float:
        return self.left - (now - self.since) * self.speed


@dataclass(slots=True)
class _Bays:
    taken: int = 0
    queue: deque[Timer] = field(default_factory=deque)


@policy_for("inspections", layer=45)
class Inspections(Failures):
    def prepare(self) -> None:
        super().prepare()
        layout, streams = self.world.layout, self.world.conditions.streams
        self.kinds, between = self.scenario.inspections, periods(layout).tolist()
        left, to_do = (each.tolist() for each in first_inspections(layout, streams))
        root, count = streams.key(draws.INSPECTIONS), len(self.kinds)
        self.bays: dict[tuple[Place, int], _Bays] = defaultdict(_Bays)
        self.timers = [
            [
                Timer(system, kind, period, left[at][kind], to_do[at][kind], key)
                for kind, period in enumerate(between[system.group])
                if period < math.inf
                for key in [branch(root, at * count + kind)]
            ]
            for at, system in enumerate(self.world.systems)
        ]
        for number in self.world.turns:
            for timer in self.timers[number]:
                self._wind(timer)

    def pace_changed(self, system: System) -> None:
        """Before the units' clock, so an inspection goes first if a unit is due at that moment."""
        for timer in self.timers[system.number]:
            self._wind(timer)
        super().pace_changed(system)

    def _wind(self, timer: Timer) -> None:
        by_hours = self.kinds[timer.kind].every is None
        speed = self.pace(timer.system) if by_hours else float(timer.system.is_deployed)
        if speed != timer.speed and not timer.is_due:
            timer.left, timer.since, timer.speed = timer.read(self.env.now), self.env.now, speed
            self._set_timer(timer)

    def _set_timer(self, timer: Timer) -> None:
        """An alarm that turns out too early is left to ring, and is set again then."""
        if timer.speed:
            days = max(0.0, timer.read(self.env.now)) / timer.speed
            if self.env.now + days < timer.alarm:
                timer.alarm = self.env.now + days
                self.world.after(days, self._ring_for_inspection, timer)

    def _ring_for_inspection(self, timer: Timer) -> None:
        now = self.env.now
        if now != timer.alarm:
            return
        timer.alarm = math.inf
        if timer.speed and timer.read(now) <= 1e-12 * (1 + timer.period + now * timer.speed):
            self._fall_due(timer)
        else:
            self._set_timer(timer)

    def _fall_due(self, timer: Timer) -> None:
        system, bays = timer.system, self.bays[timer.system.place, timer.kind]
        timer.is_due, timer.left, timer.speed = True, timer.period, 0.0
        system.inspections += 1
        if bays.taken == self.kinds[timer.kind].bays:
            bays.queue.append(timer)
            self.world.availability.review(system)
        else:
            bays.taken += 1
            self._begin(timer)

    def _begin(self, timer: Timer) -> None:
        system = timer.system
        system.in_bays += 1
        self.world.counts["inspections"] += timer.to_do == 1
        self.world.log(events.INSPECTION, events.NONE, system.place, system)
        days = draw(self.kinds[timer.kind].takes, timer.key, draws.INSTALL) * timer.to_do
        timer.key, timer.to_do = branch(timer.key, draws.NEXT), 1.0
        self.world.after(days, self._end, timer)
        self.world.availability.review(system)

    def _end(self, timer: Timer) -> None:
        system, bays = timer.system, self.bays[timer.system.place, timer.kind]
        system.inspections -= 1
        system.in_bays -= 1
        timer.is_due = False
        self.world.availability.review(system)
        self._wind(timer)
        if bays.queue:
            self._begin(bays.queue.popleft())
        else:
            bays.taken -= 1
