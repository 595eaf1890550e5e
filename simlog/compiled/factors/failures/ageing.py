"""Units that age, each system's clock of running time, and its alarm."""

import math

import numpy as np

from scenarios.machine_code import prefetch
from simlog.compiled import hooks
from simlog.compiled.calendar import draw, schedule
from simlog.compiled.compiling import called
from simlog.compiled.core_tables import members
from simlog.compiled.module import Module, Starts
from simlog.compiled.records import END, MEMBER, NONE, Record, State, new_event, record
from simlog.compiled.steps.pace import pace_of
from simlog.compiled.steps.replacement import remove
from simlog.compiled.steps.shop import pick_route
from simlog.setup import draws
from simlog.setup.conditions import Conditions
from simlog.setup.draws import branch
from simlog.setup.layout import Layout

# `life` is what is left of it. While the unit runs, it is the clock's reading at its end.
UNIT = record("life", "key", numbers="item status is_preventive")
_ABSENT, _IDLE, _RUNNING = range(3)
# By item and group. `slot` is its first in a system, or NONE if its units have no age.
WEAR = record("mean_life age_limit", numbers="slot life preventive_install_time")
# A system's. Its one alarm is for the `first_unit` to wear out, at the reading `first_end`.
CLOCK = record(
    "reading read_at speed alarm patience first_end", numbers="first_slot slots first_unit"
)
# A system's running units play a knockout for the earliest end. With n slots, entries n and on are
# the slots' own, entry m has the winner of 2m and 2m + 1, and so entry 1 the `first_unit`.
BOUT = record("end", counts="slot")
_ALARM = new_event()


class Ageing(Module):
    factors = ("non-exponential-lives", "preventive-replacement")
    tables = {
        "units": (UNIT, 1),
        "wear": (WEAR, 2),
        "clocks": (CLOCK, 1),
        "bouts": (BOUT, 1),
        "turns": (MEMBER, 1),
    }

    @classmethod
    def is_needed(cls, layout: Layout) -> bool:
        return layout.first_slot[-1] > 0

    def prepare(self) -> None:
        core, layout = self.core, self.layout
        wear = self._wear = np.zeros(core.uses.shape, WEAR)
        wear["slot"], wear["life"] = NONE, core.times_by_use(lambda item: item.life)
        wear["preventive_install_time"] = core.times_by_use(
            lambda item: item.preventive_install_time or item.install_time
        )
        for group, clocked in enumerate(layout.clocked):
            wear["slot"][[each.item for each in clocked], group] = [each.slot for each in clocked]
        slots = np.array(layout.slots)[layout.group_of_system]
        clocks = self._clocks = np.zeros(len(slots), CLOCK)
        clocks["first_slot"], clocks["slots"] = np.cumsum(slots) - slots, slots
        clocks["speed"], clocks["alarm"], clocks["first_unit"] = 1, math.inf, NONE
        self.starts["bouts"] = (2 * layout.first_slot[-1],)
        self.staged = (wear["slot"] != NONE).any(axis=1)

    def is_on(self, conditions: Conditions, is_logged: bool) -> bool:
        return conditions.has_clocks

    def drawn(self, conditions: Conditions) -> Starts:
        layout, wear, clocks = self.layout, self._wear.copy(), self._clocks.copy()
        units = np.zeros(layout.first_slot[-1], UNIT)
        units["life"], units["is_preventive"] = conditions.first_lives()
        units["key"] = draws.branches(conditions.streams.key(draws.UNITS), np.arange(len(units)))
        patience = [conditions.patience(group) for group in range(len(layout.groups))]
        clocks["patience"] = np.array(patience)[layout.group_of_system]
        for group, clocked in enumerate(layout.clocked):
            of_group = units[layout.first_slot[group] : layout.first_slot[group + 1]]
            by_system = of_group.reshape(layout.groups[group].total, layout.slots[group])
            for each in clocked:
                wear["mean_life"][each.item, group] = conditions.mean_life(group, each)
                wear["age_limit"][each.item, group] = conditions.age_limit(group, each)
                own = by_system[:, each.slot : each.slot + each.fitted.quantity]
                own["item"], own["status"] = each.item, _IDLE
                own["status"][:, : each.fitted.running_units] = _RUNNING
        turns = members(conditions.streams.turns(len(clocks)))
        return {"units": units, "wear": wear, "clocks": clocks, "turns": turns}


@called
def _reading(state: State, clock: Record) -> float:
    return float(clock.reading + (state.run.now - clock.read_at) * clock.speed)


@Ageing.answers(hooks.in_turn)
def _in_turn(state: State, number: int) -> int:
    return int(state.turns[number].number)


@Ageing.answers(hooks.unit_removed)
def _remove_unit(state: State, system: int, item: int, key: int, mover: int) -> None:
    """The unit with this key, or else a spare one if there is any."""
    group, clock, units = state.systems[system].group, state.clocks[system], state.units
    wear = state.wear[item, group]
    if wear.slot == NONE:
        return
    first, best = clock.first_slot + wear.slot, NONE
    for slot in range(first, first + state.uses[item, group].quantity):
        if units[slot].status != _ABSENT and (
            best == NONE or _rank(units[slot], key) < _rank(units[best], key)
        ):
            best = slot
    unit = units[best]
    if unit.status == _RUNNING:
        unit.life -= _reading(state, clock)
    unit.status = _ABSENT
    _play_again(state, clock, best)
    if mover != END:
        job = state.jobs[mover]
        job.days, job.first_key, job.is_preventive = unit.life, unit.key, unit.is_preventive
    if not state.run.is_finite:
        _renew(state, wear, unit, key)
    _start_spare(state, system, item)


@called
def _rank(unit: Record, key: int) -> tuple[bool, int, int]:
    return unit.key != key, unit.status, unit.key


@Ageing.answers(hooks.unit_fitted)
def _fit_unit(state: State, number: int) -> None:
    """A job without a route brings a unit from another system, with its life in `days`."""
    job = state.jobs[number]
    wear = state.wear[job.item, state.systems[job.system].group]
    if wear.slot == NONE:
        return
    slot = state.clocks[job.system].first_slot + wear.slot
    while state.units[slot].status != _ABSENT:
        slot += 1
    unit = state.units[slot]
    if job.route == NONE:
        unit.life, unit.key, unit.is_preventive = job.days, job.first_key, job.is_preventive
        unit.status = _IDLE
    else:
        _renew(state, wear, unit, job.first_key)
    _start_spare(state, job.system, job.item)


@called
def _renew(state: State, wear: Record, unit: Record, key: int) -> None:
    life = draw(state, wear.life, key, draws.LIFE) * wear.mean_life
    unit.life, unit.is_preventive = min(life, wear.age_limit), life > wear.age_limit
    unit.key, unit.status = branch(key, draws.NEXT), _IDLE


@called
def _start_spare(state: State, system: int, item: int) -> None:
    group, clock, units = state.systems[system].group, state.clocks[system], state.units
    use = state.uses[item, group]
    first, spare, running = clock.first_slot + state.wear[item, group].slot, NONE, 0
    for slot in range(first, first + use.quantity):
        running += units[slot].status == _RUNNING
        if units[slot].status == _IDLE and (spare == NONE or units[slot].key < units[spare].key):
            spare = slot
    if spare != NONE and running < use.running:
        units[spare].life += _reading(state, clock)
        units[spare].status = _RUNNING
        _play_again(state, clock, spare)
    _set_alarm(state, system)


@Ageing.answers(hooks.visit)
def _play_all(state: State, system: int) -> None:
    clock, bouts = state.clocks[system], state.bouts
    start = 2 * clock.first_slot
    for slot in range(clock.first_slot, clock.first_slot + clock.slots):
        _enter(state, clock, slot)
    for at in range(clock.slots - 1, 0, -1):
        one, other = bouts[start + 2 * at], bouts[start + 2 * at + 1]
        bouts[start + at] = one if _beats(state, one, other.end, other.slot) else other
    if clock.slots:
        clock.first_unit, clock.first_end = bouts[start + 1].slot, bouts[start + 1].end
    _set_alarm(state, system)


@called
def _enter(state: State, clock: Record, slot: int) -> Record:
    unit, own = state.units[slot], state.bouts[clock.first_slot + clock.slots + slot]
    own.end, own.slot = (unit.life, slot) if unit.status == _RUNNING else (math.inf, NONE)
    return own


@called
def _play_again(state: State, clock: Record, slot: int) -> None:
    """The bouts of a unit that has started or stopped."""
    own, start = _enter(state, clock, slot), 2 * clock.first_slot
    end, winner, at = own.end, own.slot, clock.slots + slot - clock.first_slot
    while at > 1:
        rival, at = state.bouts[start + (at ^ 1)], at >> 1
        # In arithmetic, since a branch here cannot be predicted.
        winner ^= (winner ^ rival.slot) & -int(_beats(state, rival, end, winner))
        if winner == state.bouts[start + at].slot:
            return
        end = min(end, rival.end)
        state.bouts[start + at].end, state.bouts[start + at].slot = end, winner
    clock.first_unit, clock.first_end = winner, end


@called
def _beats(state: State, one: Record, end: float, slot: int) -> bool:
    """Of two that end together, the lower key goes first."""
    if one.end != end:
        return bool(one.end < end)
    units = state.units
    return bool(one.slot != NONE and (slot == NONE or units[one.slot].key < units[slot].key))


@Ageing.answers(hooks.pace_changed)
def _set_speed(state: State, system: int) -> None:
    clock, speed = state.clocks[system], pace_of(state, system)
    if clock.speed != speed:
        clock.reading, clock.read_at, clock.speed = _reading(state, clock), state.run.now, speed
        _set_alarm(state, system)


@called
def _set_alarm(state: State, system: int) -> None:
    """An alarm that turns out too early is left to ring, and is set again then."""
    run, clock = state.run, state.clocks[system]
    if clock.first_unit != NONE and clock.speed:
        left = max(0.0, clock.first_end - _reading(state, clock)) / clock.speed
        days = min(left, clock.patience)
        if run.now + days < clock.alarm:
            clock.alarm = run.now + days
            schedule(state, days, _ALARM, NONE, system)
            _foresee(state, system)


@called
def _foresee(state: State, system: int) -> None:
    """Fetch what the wearing out of its first unit will need, as `steps.foresight` does."""
    clock, place = state.clocks[system], state.systems[system].place
    entry, group = clock.first_unit - clock.first_slot, state.groups[state.systems[system].group]
    # The like unit of the group's first system is more likely to be at hand.
    item = state.units[state.clocks[group.first_system].first_slot + entry].item
    prefetch(state.units, clock.first_unit)
    prefetch(state.uses, (item, state.systems[system].group))
    prefetch(state.shelves, (item, place))
    prefetch(state.shelves, (item, state.places[place].supplier))
    for level in range(5):
        prefetch(state.bouts, 2 * clock.first_slot + ((clock.slots + entry) >> level))


@Ageing.answers(hooks.happen)
def _ring(state: State, kind: int, item: int, system: int) -> None:
    if kind != _ALARM or state.run.now != state.clocks[system].alarm:
        return
    state.clocks[system].alarm = math.inf
    if _has_worn_out(state, state.clocks[system]):
        unit = state.units[state.clocks[system].first_unit]
        item, key, is_preventive = unit.item, unit.key, unit.is_preventive
        route = pick_route(state, state.uses[item, state.systems[system].group].route, key)
        job = remove(state, system, item, route, key)
        state.jobs[job].is_preventive = is_preventive
        state.run.preventive_replacements += is_preventive
        hooks.failed(state, job)
    _set_alarm(state, system)


@called
def _has_worn_out(state: State, clock: Record) -> bool:
    if clock.first_unit == NONE or not clock.speed:
        return False
    reading = _reading(state, clock)
    rounding = 1e-12 * (1 + reading + state.run.now * clock.speed)
    return bool(clock.first_end - reading <= rounding)


@Ageing.answers(hooks.install_time)
def _install_time(state: State, time: int, number: int) -> int:
    job = state.jobs[number]
    if not job.is_preventive:
        return time
    return int(state.wear[job.item, state.systems[job.system].group].preventive_install_time)
