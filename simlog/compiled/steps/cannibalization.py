"""Moving parts among the systems of one place, which are all of one type."""

from simlog.compiled.calendar import draw, log, schedule
from simlog.compiled.compiling import called, inlined
from simlog.compiled.jobs import close_job, following, open_job
from simlog.compiled.records import END, FITTED, NEXT_STAGE, NONE, Extras, Record, Records, State
from simlog.compiled.steps.availability import hole_of, owe, put_in, take_out
from simlog.setup import draws, events
from simlog.setup.draws import branch

_CANNOT_BE_MOVED = 2**40


@inlined
def need_of(state: State, system: Record, hole: Record) -> int:
    """The units of the hole's item that would end the system's shortage of it."""
    return max(0, int(hole.owed - state.uses[hole.item, system.group].tolerated))


@inlined
def distance_from_up(state: State, system: Record) -> int:
    """How many parts it needs. If no moving of parts can bring it up, it is past all others."""
    total, is_stuck, at = 0, bool(system.inspections > 0), system.holes
    while at != END:
        hole = state.holes[at]
        need = need_of(state, system, hole)
        total += need
        is_stuck |= need > 0 and not state.items[hole.item].cannibalize
        at = hole.next
    return total + _CANNOT_BE_MOVED * is_stuck


@inlined
def _can_give(state: State, system: Record, item: int) -> int:
    use = state.uses[item, system.group]
    most = use.quantity if system.is_short else use.tolerated
    return max(0, int(most - hole_of(state.holes, system, item).missing) * system.is_deployed)


@called
def review(state: State, extras: Extras, number: int) -> None:
    """Bring up the system that is nearest to up, if the others can give what it needs."""
    place = state.places[number]
    place.is_under_review = False
    nearest, least = NONE, _CANNOT_BE_MOVED
    for each in range(place.first_system, place.first_system + place.systems):
        if state.systems[each].is_short:
            distance = distance_from_up(state, state.systems[each])
            if distance < least:
                nearest, least = each, distance
    if nearest == NONE or not _can_be_rescued(state, place, nearest):
        return
    at = state.systems[nearest].holes
    while at != END:
        hole = state.holes[at]
        item, at = hole.item, hole.next
        for _ in range(need_of(state, state.systems[nearest], hole)):
            _move(state, extras, item, _donor(state, place, nearest, item), nearest)


@inlined
def _can_be_rescued(state: State, place: Record, receiver: int) -> bool:
    at = state.systems[receiver].holes
    while at != END:
        hole = state.holes[at]
        lacking = need_of(state, state.systems[receiver], hole)
        for each in range(place.first_system, place.first_system + place.systems):
            if lacking > 0 and each != receiver:
                lacking -= _can_give(state, state.systems[each], hole.item)
        if lacking > 0:
            return False
        at = hole.next
    return True


@inlined
def _donor(state: State, place: Record, receiver: int, item: int) -> int:
    """The system that is furthest from up, and then the one with most to give."""
    donor, best = NONE, (-1, 0)
    for each in range(place.first_system, place.first_system + place.systems):
        units = _can_give(state, state.systems[each], item)
        if units and each != receiver:
            rank = (distance_from_up(state, state.systems[each]), units)
            if rank > best:
                donor, best = each, rank
    return donor


@inlined
def _move(state: State, extras: Extras, item: int, donor: int, receiver: int) -> None:
    """The donor takes over the receiver's place in the queue."""
    run, place = state.run, state.systems[donor].place
    run.swaps += 1
    key = branch(run.swap_stream, run.swaps)
    log(run, extras, events.SWAP, item, place, donor)
    slot = take_out(state, extras, donor, item, key)
    number = open_job(state, FITTED, item, place, NONE, key)
    job = state.jobs[number]
    job.system = receiver
    if slot != NONE:
        unit = extras.units[slot]
        job.life, job.key, job.is_preventive = unit.life, unit.key, unit.is_preventive
    _request_of(state, extras, receiver, item).system = donor
    owe(state, extras, receiver, item, -1, 0)
    owe(state, extras, donor, item, 1, 0)
    use = state.uses[item, state.systems[receiver].group]
    days = draw(state, state.items[item].removal_time, key, draws.REMOVAL)
    days += draw(state, use.install_time, key, draws.INSTALL)
    if days:
        use.fitting += days
        schedule(state, days, NONE, NEXT_STAGE, item, number)
    else:
        put_in(state, extras, job)
        close_job(state, number)


@inlined
def _request_of(state: State, extras: Extras, system: int, item: int) -> Record:
    place = state.systems[system].place
    found = _first_by_key(state.jobs, state.shelves[item, place].waiting, system, END)
    if extras.emergency_times[place].number != NONE:
        found = _first_by_key(state.jobs, extras.emergencies[item, place].waiting, system, found)
    return state.jobs[found]


@inlined
def _first_by_key(jobs: Records, newest: int, system: int, found: int) -> int:
    """Among the system's jobs in a list, and the one already found."""
    at = END if newest == END else jobs[newest].next
    while at != END:
        if jobs[at].system == system and (found == END or jobs[at].key < jobs[found].key):
            found = at
        at = following(jobs, newest, at)
    return found
