"""Each system's holes, whether it is up, and the books on downtime."""

from simlog.compiled import hooks
from simlog.compiled.compiling import inlined
from simlog.compiled.records import END, NONE, Record, Records, State
from simlog.compiled.room import claim
from simlog.setup import events


@inlined
def hole_of(holes: Records, system: Record, item: int) -> Record:
    """The system's record for this item, or else the unused first one, which is all zeros."""
    at = system.holes
    while at != END and holes[at].item < item:
        at = holes[at].next
    return holes[at if holes[at].item == item else END]


@inlined
def is_down(system: Record) -> bool:
    return bool((system.blockers > 0) | (system.inspections > 0))


@inlined
def is_up(system: Record) -> bool:
    return bool(system.is_deployed and not is_down(system))


@inlined
def owe(state: State, system: int, item: int, units: int, missing: int) -> None:
    group = state.groups[state.systems[system].group]
    use = state.uses[item, state.systems[system].group]
    use.owed += units
    use.owed_offset -= units * state.run.now
    group.owing += units
    group.owing_offset -= units * state.run.now
    if state.run.is_finite:
        change(state, system, item, missing, units)


@inlined
def change(state: State, number: int, item: int, missing: int, owed: int) -> None:
    """Add to what a system lacks of an item, and to what it is owed."""
    system = state.systems[number]
    settle(state, system)
    edit_holes(state, system, item, missing, owed)
    review(state, number, is_down(system))


@inlined
def review(state: State, number: int, was_down: bool) -> None:
    """Call `settle` before any change to a system, and this after it."""
    system = state.systems[number]
    blockers, is_short, at = 0, False, system.holes
    while at != END:
        hole = state.holes[at]
        hole.blocks = hole.missing > hole.tolerated
        blockers += hole.blocks
        is_short |= hole.owed > hole.tolerated
        at = hole.next
    system.blockers, system.is_short = blockers, is_short
    hooks.judge(state, number)
    if was_down != is_down(system) and system.is_fielded:
        hooks.log(state, events.UP if was_down else events.DOWN, NONE, system.place, number)
        if system.is_deployed:
            hooks.status_changed(state, number, 1 if was_down else -1)
        hooks.pace_changed(state, number)
    hooks.system_changed(state, number)


@inlined
def settle(state: State, system: Record) -> None:
    """Book the time since the last change. Items that block together share the blame."""
    elapsed, system.since = (state.run.now - system.since) * system.is_deployed, state.run.now
    if not is_down(system):
        return
    group, at = state.groups[system.group], system.holes
    group.down += elapsed
    state.places[system.place].down += elapsed
    if system.inspections:
        group.inspection += elapsed
        group.awaiting_bay += elapsed * (system.in_bays == 0)
        return
    group.supply_down += elapsed * system.is_short
    share = elapsed / system.blockers
    while at != END:
        hole = state.holes[at]
        state.uses[hole.item, system.group].blame += share * hole.blocks
        at = hole.next


@inlined
def edit_holes(state: State, system: Record, item: int, missing: int, owed: int) -> None:
    """The list is in order of item."""
    run, holes = state.run, state.holes
    before, at = END, system.holes
    while at != END and holes[at].item < item:
        before, at = at, holes[at].next
    if at == END or holes[at].item != item:
        after, at = at, run.free_hole
        if at == END:
            at = run.holes = claim(run, run.holes + 1, len(holes))
        else:
            run.free_hole = holes[at].next
        new = holes[at]
        new.item, new.missing, new.owed, new.is_held, new.next = item, 0, 0, False, after
        new.tolerated = state.uses[item, system.group].tolerated
    hole = holes[at]
    hole.missing += missing
    hole.owed += owed
    if not (hole.missing | hole.is_held):
        at, hole.next, run.free_hole = hole.next, run.free_hole, at
    if before == END:
        system.holes = at
    else:
        holes[before].next = at


@inlined
def take_out(state: State, system: int, item: int, key: int, mover: int) -> None:
    """`mover` is the job that takes the unit to another system, or END."""
    hooks.unit_removed(state, system, item, key, mover)
    if state.run.is_finite:
        change(state, system, item, 1, 0)


@inlined
def put_in(state: State, number: int) -> None:
    job = state.jobs[number]
    hooks.log(state, events.INSTALLED, job.item, state.systems[job.system].place, job.system)
    if state.run.is_finite:
        hooks.unit_fitted(state, number)
        change(state, job.system, job.item, -1, 0)
