"""How fast each system runs, and the timers that count down to its inspections."""

from simlog.compiled.calendar import schedule
from simlog.compiled.compiling import called, inlined
from simlog.compiled.records import INSPECTION_ALARM, NONE, Extras, Record, State
from simlog.compiled.steps import ageing
from simlog.setup import draws
from simlog.setup.draws import branch, uniform


@inlined
def is_running(run: Record, system: Record) -> bool:
    is_stopped = (system.inspections > 0) | ((system.blockers > 0) & (run.stops_when_down > 0))
    return bool((system.pace > 0) & (not is_stopped))


@inlined
def is_up(system: Record) -> bool:
    return bool(system.is_deployed and not system.blockers and not system.inspections)


@inlined
def _pace_of(run: Record, extras: Extras, system: Record) -> float:
    if not is_running(run, system):
        return 0.0
    return float(extras.teams[system.team].pace if run.has_programme else system.pace)


@called
def status_changed(state: State, extras: Extras, number: int) -> None:
    """The system has gone down or come up. Under a programme, that changes its team's pace."""
    run, system = state.run, state.systems[number]
    first, count = number, 1
    if run.has_programme:
        team = extras.teams[system.team]
        team.up += 1 if is_up(system) else -1
        _share_out(run, team)
        first, count = team.first_system, team.systems
    for each in range(first, first + count * run.has_timers):
        pace_changed(state, extras, each)


@inlined
def pace_changed(state: State, extras: Extras, number: int) -> None:
    run = state.run
    pace = _pace_of(run, extras, state.systems[number])
    for kind in range(len(extras.inspections)):
        _wind(state, extras, number, kind, pace)
    if run.has_clocks:
        ageing.set_speed(state, extras.units, number, pace)


@called
def recount_teams(state: State, extras: Extras) -> None:
    for at in range(len(extras.teams)):
        team, deployed, pace, up = extras.teams[at], 0, 0.0, 0
        for number in range(team.first_system, team.first_system + team.systems):
            system = state.systems[number]
            deployed, pace = deployed + system.is_deployed, max(pace, system.pace)
            up += is_up(system)
        _book(state.run, team)
        team.planned, team.up = deployed * pace, up
        _share_out(state.run, team)


@inlined
def _book(run: Record, team: Record) -> None:
    elapsed, team.since = run.now - team.since, run.now
    team.days_planned += elapsed * team.planned
    team.days_missed += elapsed * team.missed


@inlined
def _share_out(run: Record, team: Record) -> None:
    _book(run, team)
    running = min(team.planned, team.up * team.cap) if team.up else 0.0
    team.pace, team.missed = running / max(1, team.up), team.planned - running


@inlined
def stand_in(state: State, team: Record, number: int, key: int) -> int:
    """The system itself if it is up, or else any of its team that is."""
    while team.up and not is_up(state.systems[number]):
        key = branch(key, draws.STAND_IN)
        number = team.first_system + int(uniform(key) * team.systems)
    return number


@inlined
def time_left(run: Record, timer: Record) -> float:
    return float(timer.left - (run.now - timer.since) * timer.speed)


@inlined
def restart_timer(state: State, extras: Extras, number: int, kind: int) -> None:
    _wind(state, extras, number, kind, _pace_of(state.run, extras, state.systems[number]))


@inlined
def _wind(state: State, extras: Extras, number: int, kind: int, pace: float) -> None:
    run, timer = state.run, extras.timers[number, kind]
    speed = pace if extras.inspections[kind].by_hours else float(state.systems[number].is_deployed)
    if speed != timer.speed and not timer.is_due:
        timer.left, timer.since, timer.speed = time_left(run, timer), run.now, speed
        set_timer(state, timer, number, kind)


@inlined
def set_timer(state: State, timer: Record, number: int, kind: int) -> None:
    """An alarm that turns out too early is left to ring, and is set again then."""
    run = state.run
    if timer.speed:
        days = max(0.0, time_left(run, timer)) / timer.speed
        if run.now + days < timer.alarm:
            timer.alarm = run.now + days
            schedule(state, days, NONE, INSPECTION_ALARM, kind, number)
