"""Units that age, each system's clock of running time, and its alarm."""

import math

from simlog.compiled.calendar import draw, schedule
from simlog.compiled.compiling import called, inlined
from simlog.compiled.records import ABSENT, ALARM, IDLE, NONE, RUNNING, Record, Records, State
from simlog.setup import draws
from simlog.setup.draws import branch


@inlined
def _reading(run: Record, system: Record) -> float:
    return float(system.reading + (run.now - system.read_at) * system.speed)


@called
def remove_unit(state: State, units: Records, number: int, item: int, key: int) -> int:
    """The unit with this key, or else a spare one if there is any. Gives its slot."""
    system = state.systems[number]
    use = state.uses[item, system.group]
    first, best = system.first_slot + use.slot, NONE
    for slot in range(first, first + use.quantity):
        if units[slot].status != ABSENT and (
            best == NONE or _rank(units[slot], key) < _rank(units[best], key)
        ):
            best = slot
    unit = units[best]
    if unit.status == RUNNING:
        unit.life -= _reading(state.run, system)
    unit.status = ABSENT
    if not state.run.is_finite:
        _renew(state, use, unit, key)
    _start_spare(state, units, number, use)
    return best


@inlined
def _rank(unit: Record, key: int) -> tuple[bool, int, int]:
    return unit.key != key, unit.status, unit.key


@called
def fit_unit(state: State, units: Records, job: Record) -> None:
    system = state.systems[job.system]
    use = state.uses[job.item, system.group]
    slot = system.first_slot + use.slot
    while units[slot].status != ABSENT:
        slot += 1
    unit = units[slot]
    if math.isnan(job.life):
        _renew(state, use, unit, job.key)
    else:
        unit.life, unit.key, unit.is_preventive = job.life, job.key, job.is_preventive
        unit.status = IDLE
    _start_spare(state, units, job.system, use)


@inlined
def _renew(state: State, use: Record, unit: Record, key: int) -> None:
    life = draw(state, use.life, key, draws.LIFE) * use.mean_life
    unit.life, unit.is_preventive = min(life, use.age_limit), life > use.age_limit
    unit.key, unit.status = branch(key, draws.NEXT), IDLE


@called
def _start_spare(state: State, units: Records, number: int, use: Record) -> None:
    system = state.systems[number]
    first, spare, running = system.first_slot + use.slot, NONE, 0
    for slot in range(first, first + use.quantity):
        running += units[slot].status == RUNNING
        if units[slot].status == IDLE and (spare == NONE or units[slot].key < units[spare].key):
            spare = slot
    if spare != NONE and running < use.running:
        units[spare].life += _reading(state.run, system)
        units[spare].status = RUNNING
    units_changed(state, units, number)


@called
def units_changed(state: State, units: Records, number: int) -> None:
    system = state.systems[number]
    first, life = NONE, math.inf
    for slot in range(system.first_slot, system.first_slot + state.groups[system.group].slots):
        unit = units[slot]
        if unit.life <= life and unit.status == RUNNING:
            is_first = unit.life < life or first == NONE or unit.key < units[first].key
            first, life = slot if is_first else first, unit.life
    system.first_unit = first
    set_alarm(state, units, number)


@called
def set_speed(state: State, units: Records, number: int, speed: float) -> None:
    run, system = state.run, state.systems[number]
    if system.speed != speed:
        system.reading, system.read_at, system.speed = _reading(run, system), run.now, speed
        set_alarm(state, units, number)


@called
def set_alarm(state: State, units: Records, number: int) -> None:
    """An alarm that turns out too early is left to ring, and is set again then."""
    run, system = state.run, state.systems[number]
    if system.first_unit != NONE and system.speed:
        left = max(0.0, units[system.first_unit].life - _reading(run, system)) / system.speed
        days = min(left, state.groups[system.group].patience)
        if run.now + days < system.alarm:
            system.alarm = run.now + days
            schedule(state, days, NONE, ALARM, NONE, number)


@inlined
def has_worn_out(run: Record, units: Records, system: Record) -> bool:
    if system.first_unit == NONE or not system.speed:
        return False
    reading = _reading(run, system)
    rounding = 1e-12 * (1 + reading + run.now * system.speed)
    return bool(units[system.first_unit].life - reading <= rounding)
