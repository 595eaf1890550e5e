"""The event loop: the one function that Python calls."""

from scenarios.machine_code import as_tables
from simlog.compiled import calendar
from simlog.compiled.compiling import called, inlined, kernel
from simlog.compiled.jobs import wake, without
from simlog.compiled.records import (
    ALARM,
    EMERGENCY_ISSUE,
    END,
    INSPECTION_ALARM,
    INSPECTION_END,
    LOAN_ARRIVAL,
    NEXT_STAGE,
    REPAIR_END,
    SWAP_REVIEW,
    WHOLESALE_ISSUE,
    Extras,
    State,
)
from simlog.compiled.steps import (
    ageing,
    cannibalization,
    emergency,
    failures,
    inspections,
    pace,
    readings,
    shop,
    supply,
)
from simlog.compiled.steps.availability import call_for_swaps, settle
from simlog.compiled.steps.replacement import carry_on


@kernel
def advance(state: State, extras: Extras | None, day: float) -> bool:
    """Handle the events before this day. Gives False if it stopped early, for Python's turn."""
    return _run(as_tables(state), as_tables(extras), day)


@inlined
def _run(state: State, extras: Extras | None, day: float) -> bool:
    run = state.run
    if not run.proposals:
        failures.await_proposal(state)
    if extras is not None:
        _review_systems(state, extras)
    stop = min(day, run.next_reading)
    while run.steps_left > 0:
        run.steps_left -= 1
        if run.awake != END:
            job = state.jobs[run.awake].next
            run.awake = without(state.jobs, run.awake, job)
            carry_on(state, extras, job)
            continue
        if min(run.due, run.next_failure) >= stop:
            run.now = stop
            for system in range(len(state.systems)):
                settle(state, extras, state.systems[system])
            if stop < run.next_reading:
                return True
            readings.take(state, extras)
            stop = min(day, run.next_reading)
            run.steps_left -= len(state.systems) + len(state.items) * len(state.groups)
            continue
        if run.due <= run.next_failure:
            run.now = run.due
            kind, item, subject = calendar.take(state)
            _handle(state, extras, kind, item, subject)
        else:
            run.now = run.next_failure
            failures.next_failure(state, extras)
    return False


@inlined
def _handle(state: State, extras: Extras | None, kind: int, item: int, subject: int) -> None:
    if kind == NEXT_STAGE:
        wake(state, subject)
    elif extras is not None and kind >= WHOLESALE_ISSUE:
        if kind == ALARM:
            failures.ring(state, extras, subject)
        elif kind == SWAP_REVIEW:
            cannibalization.review(state, extras, subject)
        elif kind == INSPECTION_ALARM:
            inspections.ring(state, extras, subject, item)
        elif kind == INSPECTION_END:
            inspections.end(state, extras, subject, item)
        else:
            if kind == EMERGENCY_ISSUE:
                emergency.arrive(state, extras, subject)
            supply.end_wait(state, extras, subject)
    else:
        if extras is not None and kind == LOAN_ARRIVAL:
            extras.loans[item, subject].uncovered += 1
        place = state.jobs[subject].customer if kind == REPAIR_END else subject
        supply.receive(state, extras, item, place)
        if kind == REPAIR_END:
            shop.end_repair(state, subject)


@called
def _review_systems(state: State, extras: Extras) -> None:
    """At the start, and when usage or deployment has changed."""
    run = state.run
    if not run.reviewed:
        pace.recount_teams(state, extras)
    while run.reviewed < len(state.systems) and run.steps_left > 0:
        number = extras.turns[run.reviewed].number if run.has_clocks else run.reviewed
        pace.pace_changed(state, extras, number)
        if run.has_clocks:
            ageing.units_changed(state, extras.units, number)
        call_for_swaps(state, state.systems[number].place)
        run.reviewed += 1
