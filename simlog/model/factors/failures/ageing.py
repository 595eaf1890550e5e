"""Lives that are not exponential (Table 2.1, 3C), and preventive replacement (4C)."""

import math
from dataclasses import dataclass, field

from simlog.model.factors.stack import policy_for
from simlog.model.failures import Failures
from simlog.model.replacement import Replacement
from simlog.model.things import Request, System
from simlog.setup import draws
from simlog.setup.draws import branch
from simlog.setup.samplers import draw


@dataclass(slots=True, eq=False)
class Unit:
    """`life` is what is left of it. While the unit runs, it is the clock reading at its end."""

    item: int
    key: int
    life: float
    is_preventive: bool
    is_running: bool = False


@dataclass(slots=True)
class Clock:
    """A system's running time. It has one alarm, for the first of its units to wear out."""

    units: dict[int, list[Unit]] = field(default_factory=dict)
    first: Unit | None = None
    reading: float = 0.0
    since: float = 0.0
    speed: float = 1.0
    alarm: float = math.inf

    def read(self, now: float) -> float:
        return self.reading + (now - self.since) * self.speed


@policy_for(
    "non-exponential-lives", "preventive-replacement", layer=50, when=lambda run: run.has_clocks
)
class Ageing(Failures):
    def prepare(self) -> None:
        super().prepare()
        layout, conditions = self.world.layout, self.world.conditions
        lives, is_preventive = (each.tolist() for each in conditions.first_lives())
        root, slot = conditions.streams.key(draws.UNITS), 0
        self.clocked = [{each.item: each for each in items} for items in layout.clocked]
        self.patience = [conditions.patience(group) for group in range(len(layout.groups))]
        self.clocks = [Clock() for _ in self.world.systems]
        for system, clock in zip(self.world.systems, self.clocks, strict=True):
            for item, fitted, _ in layout.clocked[system.group]:
                clock.units[item] = [
                    Unit(item, branch(root, at), lives[at], is_preventive[at])
                    for at in range(slot, slot + fitted.quantity)
                ]
                for unit in clock.units[item][: fitted.running_units]:
                    unit.is_running = True
                slot += fitted.quantity
        for number in self.world.turns:
            self._units_changed(self.world.systems[number])

    def unit_removed(self, system: System, item: int, key: int) -> object:
        """The unit with this key has worn out. Any other removal takes a spare unit if it can."""
        clock = self.clocks[system.number]
        if item not in clock.units:
            return super().unit_removed(system, item, key)
        unit = min(clock.units[item], key=lambda u: (u.key != key, u.is_running, u.key))
        clock.units[item].remove(unit)
        if unit.is_running:
            unit.life, unit.is_running = unit.life - clock.read(self.env.now), False
        if not self.is_finite:
            clock.units[item].append(self._new_unit(system, item, key))
        self._start_spare(system, item)
        return unit

    def unit_fitted(self, system: System, item: int, key: int, unit: object) -> None:
        units = self.clocks[system.number].units
        if item in units and self.is_finite:
            units[item].append(
                unit if isinstance(unit, Unit) else self._new_unit(system, item, key)
            )
            self._start_spare(system, item)
        super().unit_fitted(system, item, key, unit)

    def pace_changed(self, system: System) -> None:
        clock = self.clocks[system.number]
        if clock.speed != self.pace(system):
            clock.reading, clock.since = clock.read(self.env.now), self.env.now
            clock.speed = self.pace(system)
            self._set_alarm(system)
        super().pace_changed(system)

    def _new_unit(self, system: System, item: int, key: int) -> Unit:
        conditions, clocked = self.world.conditions, self.clocked[system.group][item]
        life = draw(clocked.fitted.life, key, draws.LIFE) * conditions.mean_life(
            system.group, clocked
        )
        limit = conditions.age_limit(system.group, clocked)
        return Unit(item, branch(key, draws.NEXT), min(life, limit), life > limit)

    def _start_spare(self, system: System, item: int) -> None:
        clock = self.clocks[system.number]
        idle = [unit for unit in clock.units[item] if not unit.is_running]
        if idle and len(clock.units[item]) - len(idle) < system.item(item).running_units:
            unit = min(idle, key=lambda each: each.key)
            unit.life, unit.is_running = unit.life + clock.read(self.env.now), True
        self._units_changed(system)

    def _units_changed(self, system: System) -> None:
        clock = self.clocks[system.number]
        running = (unit for units in clock.units.values() for unit in units if unit.is_running)
        clock.first = min(running, key=lambda unit: (unit.life, unit.key), default=None)
        self._set_alarm(system)

    def _set_alarm(self, system: System) -> None:
        """An alarm that turns out too early is left to ring, and is set again then."""
        clock, now = self.clocks[system.number], self.env.now
        if clock.first and clock.speed:
            left = max(0.0, clock.first.life - clock.read(now)) / clock.speed
            days = min(left, self.patience[system.group])
            if now + days < clock.alarm:
                clock.alarm = now + days
                self.world.after(days, self._ring, system)

    def _ring(self, system: System) -> None:
        clock, now = self.clocks[system.number], self.env.now
        if now != clock.alarm:
            return
        clock.alarm = math.inf
        unit, reading = clock.first, clock.read(now)
        if (
            unit
            and clock.speed
            and unit.life - reading <= 1e-12 * (1 + reading + now * clock.speed)
        ):
            removal = self.removal(system, unit.item, unit.key)
            removal.is_preventive = unit.is_preventive
            self.world.counts["preventive_replacements"] += unit.is_preventive
            self.fail(removal)
        self._set_alarm(system)


@policy_for("preventive-replacement", layer=60)
class PlannedInstallation(Replacement):
    def install_days(self, request: Request) -> float:
        time = request.removal.fitted.preventive_install_time
        if time is None or not request.removal.is_preventive:
            return super().install_days(request)
        return draw(time, request.removal.key, draws.INSTALL)
