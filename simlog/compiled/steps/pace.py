"""Which systems and units run, and how fast."""

from simlog.compiled import hooks
from simlog.compiled.compiling import inlined
from simlog.compiled.records import Record, State
from simlog.compiled.steps.availability import hole_of


@inlined
def is_running(run: Record, system: Record) -> bool:
    stops = (run.stops_when_down | system.is_in_transit) > 0
    is_stopped = (system.inspections > 0) | ((system.blockers > 0) & stops)
    return bool((system.pace * run.tempo > 0) & (not is_stopped))


@inlined
def pace_of(state: State, number: int) -> float:
    """How fast the system's units age now: 1 is its usual running."""
    system = state.systems[number]
    if not is_running(state.run, system):
        return 0.0
    return float(hooks.pace(state, system.pace, number) * state.run.tempo)


@inlined
def units_in_place(state: State, system: Record, item: int) -> int:
    missing = hole_of(state.holes, system, item).missing
    return max(0, int(state.uses[item, system.group].quantity - missing))


@inlined
def running_units(state: State, system: Record, item: int) -> int:
    running = min(units_in_place(state, system, item), int(state.uses[item, system.group].running))
    return running if is_running(state.run, system) else 0
