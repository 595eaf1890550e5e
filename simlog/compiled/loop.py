"""The event loop: the one function that Python calls."""

from scenarios.machine_code import as_tables
from scenarios.values.durations import Floats
from simlog.compiled import calendar, hooks
from simlog.compiled.compiling import apart, called, inlined, kernel
from simlog.compiled.jobs import close_job, oldest, wake, without
from simlog.compiled.records import DELIVERY, END, NEXT_STAGE, REPAIR_END, TURN_PAGE, State
from simlog.compiled.steps import failures, supply
from simlog.compiled.steps.availability import settle
from simlog.compiled.steps.foresight import foresee_events
from simlog.compiled.steps.replacement import carry_on


@kernel
def advance(state: State, days: Floats, readings: Floats) -> bool:
    """Handle the events before each day, and read the `GROUP_TOTALS`: by total, day and group.

    Gives False if it stopped early, for Python's turn.
    """
    return _advance(as_tables(state), days, readings)


@called
def _advance(state: State, days: Floats, readings: Floats) -> bool:
    run = state.run
    if not run.has_begun:
        run.has_begun = True
        hooks.begin(state)
        if not run.proposals:
            failures.await_proposal(state)
    _visit_systems(state)
    while run.readings < len(days):
        if not _run(state, days[run.readings]):
            return False
        _read(state, readings, run.readings)
        run.readings += 1
    return True


@inlined
def _run(state: State, day: float) -> bool:
    run = state.run
    while run.steps_left > 0:
        run.steps_left -= 1
        if run.awake != END:
            job = oldest(state.jobs, run.awake)
            run.awake = without(state.jobs, run.awake, job)
            carry_on(state, job)
        elif min(run.due, run.next_failure) >= day:
            run.now = day
            return True
        elif run.due <= run.next_failure:
            run.now = run.due
            kind, item, subject = calendar.take(state)
            foresee_events(state)
            _handle(state, kind, item, subject)
        else:
            run.now = run.next_failure
            failures.next_failure(state)
    return False


@inlined
def _handle(state: State, kind: int, item: int, subject: int) -> None:
    if kind < NEXT_STAGE:
        if kind == DELIVERY:
            hooks.en_route_changed(state, item, subject, -1)
        supply.receive(state, item, state.jobs[subject].customer if kind == REPAIR_END else subject)
        if kind == REPAIR_END:
            hooks.repair_ended(state, subject)
            close_job(state, subject)
    elif kind == NEXT_STAGE:
        wake(state, subject)
    elif kind == TURN_PAGE:
        calendar.turn_page(state)
    else:
        hooks.happen(state, kind, item, subject)


@apart
def _visit_systems(state: State) -> None:
    """At the start, and when usage or deployment has changed."""
    run = state.run
    if not run.visited:
        hooks.fleet_changed(state)
    while run.visited < run.systems and run.steps_left > 0:
        system = hooks.fielded(state, hooks.in_turn(state, run.visited))
        hooks.pace_changed(state, system)
        hooks.visit(state, system)
        run.visited += 1


@apart
def _read(state: State, readings: Floats, reading: int) -> None:
    state.run.steps_left -= len(state.systems) >> 3
    for system in range(len(state.systems)):
        settle(state, state.systems[system])
    hooks.close_books(state)
    for at in range(len(state.groups)):
        group = state.groups[at]
        group.owed = group.owing * state.run.now + group.owing_offset
        days = group.down, group.supply_down, group.owed, group.fitting, group.inspection
        totals = (*days, group.awaiting_bay, group.hours_run, group.hours_planned)
        for total in range(len(totals)):
            readings[total, reading, at] = totals[total]
