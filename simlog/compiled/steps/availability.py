"""Each system's holes, whether it is up, and the books on downtime."""

from simlog.compiled.calendar import log, schedule
from simlog.compiled.compiling import inlined
from simlog.compiled.records import END, NONE, SWAP_REVIEW, Extras, Record, Records, State
from simlog.compiled.room import claim
from simlog.compiled.steps import ageing, pace
from simlog.setup import events


@inlined
def hole_of(holes: Records, system: Record, item: int) -> Record:
    """The system's record for this item, or else the unused first one, which is all zeros."""
    at = system.holes
    while at != END and holes[at].item < item:
        at = holes[at].next
    return holes[at if holes[at].item == item else END]


@inlined
def owe(
    state: State, extras: Extras | None, system: int, item: int, units: int, missing: int
) -> None:
    use = state.uses[item, state.systems[system].group]
    use.owed += units
    use.owed_offset -= units * state.run.now
    if state.run.is_finite:
        change(state, extras, system, item, missing, units)


@inlined
def change(
    state: State, extras: Extras | None, number: int, item: int, missing: int, owed: int
) -> None:
    """Add to what a system lacks of an item, and to what it is owed."""
    run, system = state.run, state.systems[number]
    was_down, was_short = system.blockers > 0, system.is_short > 0
    settle(state, extras, system)
    _edit_holes(run, state.holes, system, item, missing, owed)
    blockers, is_short, at = 0, False, system.holes
    while at != END:
        hole = state.holes[at]
        tolerated = state.uses[hole.item, system.group].tolerated
        blockers += hole.missing > tolerated
        is_short |= hole.owed > tolerated
        at = hole.next
    system.blockers, system.is_short = blockers, is_short
    if extras is not None:
        state.places[system.place].short_systems += int(is_short) - int(was_short)
        if was_down != (blockers > 0) and not system.inspections:
            log(run, extras, events.UP if was_down else events.DOWN, NONE, system.place, number)
            if run.has_timers or run.has_programme:
                pace.status_changed(state, extras, number)
        call_for_swaps(state, system.place)


@inlined
def call_for_swaps(state: State, number: int) -> None:
    place = state.places[number]
    if state.run.cannibalizes and place.short_systems and not place.is_under_review:
        place.is_under_review = True
        schedule(state, 0.0, NONE, SWAP_REVIEW, NONE, number)


@inlined
def settle(state: State, extras: Extras | None, system: Record) -> None:
    """Book the time since the last change. Items that block together share the blame."""
    elapsed, system.since = state.run.now - system.since, state.run.now
    if extras is not None and system.inspections:
        group = state.groups[system.group]
        system.down += elapsed
        group.down += elapsed
        group.inspection += elapsed
        group.awaiting_bay += elapsed * (system.in_bays == 0)
    elif elapsed and system.blockers:
        group, at = state.groups[system.group], system.holes
        system.down += elapsed
        group.down += elapsed
        group.supply_down += elapsed * system.is_short
        share = elapsed / system.blockers
        while at != END:
            hole = state.holes[at]
            use = state.uses[hole.item, system.group]
            use.blame += share * (hole.missing > use.tolerated)
            at = hole.next


@inlined
def _edit_holes(
    run: Record, holes: Records, system: Record, item: int, missing: int, owed: int
) -> None:
    """The list is in order of item, and has only the items of which a unit is missing."""
    before, at = END, system.holes
    while at != END and holes[at].item < item:
        before, at = at, holes[at].next
    if at == END or holes[at].item != item:
        after, at = at, run.free_hole
        if at == END:
            at = run.holes = claim(run, run.holes + 1, len(holes))
        else:
            run.free_hole = holes[at].next
        holes[at].item, holes[at].next = item, after
    hole = holes[at]
    hole.missing += missing
    hole.owed += owed
    if not hole.missing:
        at, hole.next, run.free_hole = hole.next, run.free_hole, at
    if before == END:
        system.holes = at
    else:
        holes[before].next = at


@inlined
def take_out(state: State, extras: Extras | None, system: int, item: int, key: int) -> int:
    """Gives the slot of the unit, if it is one that ages."""
    slot = NONE
    if extras is not None and _ages(state, system, item):
        slot = ageing.remove_unit(state, extras.units, system, item, key)
    if state.run.is_finite:
        change(state, extras, system, item, 1, 0)
    return slot


@inlined
def put_in(state: State, extras: Extras | None, job: Record) -> None:
    place = state.systems[job.system].place
    log(state.run, extras, events.INSTALLED, job.item, place, job.system)
    if state.run.is_finite:
        if extras is not None and _ages(state, job.system, job.item):
            ageing.fit_unit(state, extras.units, job)
        change(state, extras, job.system, job.item, -1, 0)


@inlined
def _ages(state: State, system: int, item: int) -> bool:
    return bool(state.uses[item, state.systems[system].group].slot != NONE)
