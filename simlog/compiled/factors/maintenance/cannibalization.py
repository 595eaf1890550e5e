"""Moving parts among the systems of one place, to bring one up."""

import numpy as np

from simlog.compiled import hooks
from simlog.compiled.calendar import draw, schedule
from simlog.compiled.compiling import called
from simlog.compiled.jobs import close_job, following, oldest, open_job, wake
from simlog.compiled.module import Module, Starts
from simlog.compiled.records import (
    END,
    FITTED,
    NONE,
    Record,
    State,
    new_event,
    new_stage,
    record,
)
from simlog.compiled.steps.availability import hole_of, owe, put_in, take_out
from simlog.compiled.steps.replacement import spend
from simlog.setup import draws, events
from simlog.setup.conditions import Conditions
from simlog.setup.draws import branch

SWAPS = record(keys="stream")
# By item.
MOVE = record(numbers="is_allowed removal_time")
# By place. Its `kinds` of system are in `lines`.
HANGAR = record(numbers="first_line kinds short_systems is_under_review")
# The systems of one type at one place.
LINE = record(numbers="group first_system systems")
# By system. Its `requests` that wait are linked by their `sibling`.
NEEDS = record(numbers="requests is_short")
_REVIEW, _MOVING = new_event(), new_stage()
_CANNOT_BE_MOVED = 2**40


class Cannibalization(Module):
    factors = ("cannibalization",)
    tables = {
        "swapping": (SWAPS, 0),
        "moves": (MOVE, 1),
        "hangars": (HANGAR, 1),
        "lines": (LINE, 1),
        "needs": (NEEDS, 1),
    }

    def prepare(self) -> None:
        core, layout, firsts = self.core, self.layout, self.layout.first_of_team[:-1]
        lines = np.zeros(len(firsts), LINE)
        lines["group"], lines["first_system"] = layout.group_of_system[firsts], firsts
        lines["systems"], places = np.diff(layout.first_of_team), layout.place_of_system[firsts]
        hangars = np.zeros(len(core.places), HANGAR)
        kinds = hangars["kinds"] = np.bincount(places, minlength=len(hangars))
        hangars["first_line"] = np.cumsum(kinds) - kinds
        moves = [(item.cannibalize, core.time(item.removal_time)) for item in self.scenario.items]
        self.starts = {
            "moves": np.array(moves, MOVE),
            "hangars": hangars,
            "lines": lines[np.argsort(places, kind="stable")],
            "needs": core.systems.shape,
        }

    def drawn(self, conditions: Conditions) -> Starts:
        return {"swapping": np.array([(conditions.streams.key(draws.SWAPS),)], SWAPS)}


@called
def _need_of(hole: Record) -> int:
    """The units of the hole's item that would end the system's shortage of it."""
    return max(0, int(hole.owed - hole.tolerated))


@called
def _distance_from_up(state: State, system: Record) -> int:
    """How many parts it needs. If no moving of parts can bring it up, it is past all others."""
    total, is_stuck, at = 0, bool(system.inspections > 0), system.holes
    while at != END:
        hole = state.holes[at]
        total += _need_of(hole)
        is_stuck |= _need_of(hole) > 0 and not state.moves[hole.item].is_allowed
        at = hole.next
    return total + _CANNOT_BE_MOVED * is_stuck


@called
def _can_give(state: State, system: Record, item: int) -> int:
    use = state.uses[item, system.group]
    most = use.quantity if system.is_short else use.spare
    return max(0, int(most - hole_of(state.holes, system, item).missing) * system.is_deployed)


@called
def _lot(state: State, line: Record) -> float:
    """Types of system that tie draw lots. Within a type, one system is as good as another."""
    return draws.lot(branch(state.swapping.stream, state.run.swaps + 1), line.group)


@Cannibalization.answers(hooks.system_changed)
def _call_for_review(state: State, number: int) -> None:
    system, needs = state.systems[number], state.needs[number]
    hangar = state.hangars[system.place]
    hangar.short_systems += system.is_short - needs.is_short
    needs.is_short = system.is_short
    if hangar.short_systems and not hangar.is_under_review:
        hangar.is_under_review = True
        schedule(state, 0.0, _REVIEW, NONE, system.place)


@Cannibalization.answers(hooks.visit)
def _visit(state: State, system: int) -> None:
    _call_for_review(state, system)


@Cannibalization.answers(hooks.happen)
def _review(state: State, kind: int, item: int, place: int) -> None:
    """Of each type's system that is nearest to up, rescue the nearest that the others can."""
    if kind != _REVIEW:
        return
    hangar = state.hangars[place]
    hangar.is_under_review = False
    receiver, best = NONE, (_CANNOT_BE_MOVED, 0.0)
    for at in range(hangar.first_line, hangar.first_line + hangar.kinds):
        line, nearest, least = state.lines[at], NONE, _CANNOT_BE_MOVED
        for each in range(line.first_system, line.first_system + line.systems):
            if state.systems[each].is_short:
                distance = _distance_from_up(state, state.systems[each])
                if distance < least:
                    nearest, least = each, distance
        rank = least, _lot(state, line)
        if rank < best and _can_be_rescued(state, hangar, nearest):
            receiver, best = nearest, rank
    at = END if receiver == NONE else state.systems[receiver].holes
    while at != END:
        hole = state.holes[at]
        item, at = hole.item, hole.next
        for _ in range(_need_of(hole)):
            _move(state, item, _donor(state, hangar, receiver, item), receiver)


@called
def _can_be_rescued(state: State, hangar: Record, receiver: int) -> bool:
    at = state.systems[receiver].holes
    while at != END:
        hole = state.holes[at]
        lacking = _need_of(hole)
        for kind in range(hangar.first_line, hangar.first_line + hangar.kinds):
            line = state.lines[kind]
            for each in range(line.first_system, line.first_system + line.systems):
                if lacking > 0 and each != receiver:
                    lacking -= _can_give(state, state.systems[each], hole.item)
        if lacking > 0:
            return False
        at = hole.next
    return True


@called
def _donor(state: State, hangar: Record, receiver: int, item: int) -> int:
    """The system that is furthest from up, and then the one with most to give."""
    donor, best = NONE, (-1, 0, 0.0)
    for kind in range(hangar.first_line, hangar.first_line + hangar.kinds):
        line = state.lines[kind]
        for each in range(line.first_system, line.first_system + line.systems):
            units = _can_give(state, state.systems[each], item)
            if units and each != receiver:
                rank = _distance_from_up(state, state.systems[each]), units, _lot(state, line)
                if rank > best:
                    donor, best = each, rank
    return donor


@called
def _move(state: State, item: int, donor: int, receiver: int) -> None:
    """The donor takes over the receiver's place in the queue."""
    run, place = state.run, state.systems[donor].place
    run.swaps += 1
    key = branch(state.swapping.stream, run.swaps)
    hooks.log(state, events.SWAP, item, place, donor)
    number = open_job(state, _MOVING, item, place, NONE, key)
    state.jobs[number].system = receiver
    take_out(state, donor, item, key, number)
    request = _request_of(state, receiver, item)
    _note_request(state, request, -1)
    state.jobs[request].system = donor
    _note_request(state, request, 1)
    owe(state, receiver, item, -1, 0)
    owe(state, donor, item, 1, 0)
    if _moving_days(state, state.jobs[number]):
        wake(state, number)
    else:
        put_in(state, number)
        close_job(state, number)


@called
def _moving_days(state: State, job: Record) -> float:
    install_time = state.uses[job.item, state.systems[job.system].group].install_time
    days = draw(state, state.moves[job.item].removal_time, job.key, draws.REMOVAL)
    return days + draw(state, install_time, job.key, draws.INSTALL)


@Cannibalization.answers(hooks.carry_on)
def _fit(state: State, number: int) -> int:
    job = state.jobs[number]
    if job.stage != _MOVING:
        return NONE
    job.stage = FITTED
    return spend(state, number, _moving_days(state, job))


@Cannibalization.answers(hooks.owing_changed)
def _note_request(state: State, number: int, change: int) -> None:
    jobs = state.jobs
    needs = state.needs[jobs[number].system]
    if change > 0:
        jobs[number].sibling, needs.requests = needs.requests, number
    elif needs.requests == number:
        needs.requests = jobs[number].sibling
    else:
        before = needs.requests
        while jobs[before].sibling != number:
            before = jobs[before].sibling
        jobs[before].sibling = jobs[number].sibling


@called
def _request_of(state: State, system: int, item: int) -> int:
    """The one with the lowest key."""
    jobs, found, at = state.jobs, END, state.needs[system].requests
    while at != END:
        if jobs[at].item == item and (found == END or jobs[at].key < jobs[found].key):
            found = at
        at = jobs[at].sibling
    return found


@Cannibalization.answers(hooks.choose)
def _nearest_to_up(state: State, usual: int, queue: int) -> int:
    """An arriving part goes where it would be moved anyway."""
    jobs, best, least = state.jobs, usual, 2**62
    at = END if jobs[usual].system == NONE else oldest(jobs, queue)
    while at != END:
        if jobs[at].system != NONE:
            system = state.systems[jobs[at].system]
            if _need_of(hole_of(state.holes, system, jobs[at].item)):
                rank = 2 * _distance_from_up(state, system) + (at != usual)
                if rank < least:
                    best, least = at, rank
        at = following(jobs, queue, at)
    return best
