"""Future events, by time and then in the order in which they were scheduled.

Events with a common constant delay wait in a first-in-first-out lane; the rest are in a heap.
"""

import math

from scenarios.machine_code import prefetch
from simlog.compiled.compiling import called, inlined
from simlog.compiled.records import NONE, Record, Records, State
from simlog.compiled.room import claim
from simlog.setup import samplers
from simlog.setup.draws import branch


@inlined
def draw(state: State, time: int, key: int, purpose: int) -> float:
    code = state.times[time]
    if code.kind == samplers.CONSTANT:
        return float(code.first)
    return _sample(state, code, branch(key, purpose))


@called
def _sample(state: State, code: Record, key: int) -> float:
    values = state.empirical_values
    return samplers.sample(code.kind, code.first, code.second, code.third, values, key)


@inlined
def schedule(state: State, days: float, lane: int, kind: int, item: int, subject: int) -> None:
    run = state.run
    time = run.now + days
    if lane == NONE:
        event = _push(run, state.heap, time)
    else:
        ring = state.lanes[lane]
        claim(run, ring.tail - ring.head, ring.mask + 1)
        event = state.rings[ring.start + (ring.tail & ring.mask)]
        ring.tail += 1
        ring.due = min(ring.due, time)
    if time < run.due:
        run.due, run.due_lane = time, lane
    run.scheduled += 1
    event.time, event.order = time, run.scheduled
    event.kind, event.item, event.subject = kind, item, subject


@inlined
def _earliest(state: State) -> tuple[float, int]:
    """The next event's time and lane. Longer lanes come first, as their events are the older."""
    lanes = state.lanes
    # A knockout among the four lanes, in arithmetic, since branches here cannot be predicted.
    left, right = min(lanes[0].due, lanes[1].due), min(lanes[2].due, lanes[3].due)
    of_left, of_right = int(lanes[1].due < lanes[0].due), 2 + int(lanes[3].due < lanes[2].due)
    time, lane = min(left, right), of_left + (of_right - of_left) * int(right < left)
    if state.run.heap_size and state.heap[0].time <= time:
        top = state.heap[0]
        if top.time < time or time == math.inf or _is_before(top, _first_of(state, lane)):
            return top.time, NONE
    return time, lane


@inlined
def take(state: State) -> tuple[int, int, int]:
    """Remove the next event, and give its kind, item and subject.

    The one after it is found now, so that the processor can do that alongside the handling.
    """
    lane = state.run.due_lane
    event = state.heap[0] if lane == NONE else _first_of(state, lane)
    content = event.kind, event.item, event.subject
    if lane == NONE:
        _pop(state.run, state.heap)
    else:
        ring = state.lanes[lane]
        ring.head += 1
        following = _first_of(state, lane)
        prefetch(state.shelves, (following.item, following.subject))
        prefetch(state.rings, ring.start + ((ring.head + 6) & ring.mask))
        ring.due = following.time if ring.head < ring.tail else math.inf
    state.run.due, state.run.due_lane = _earliest(state)
    return content


@inlined
def _first_of(state: State, lane: int) -> Record:
    ring = state.lanes[lane]
    return state.rings[ring.start + (ring.head & ring.mask)]


@inlined
def _is_before(one: Record, other: Record) -> bool:
    return bool((one.time < other.time) | ((one.time == other.time) & (one.order < other.order)))


@called
def _push(run: Record, heap: Records, time: float) -> Record:
    """Make way for the newest event, and give the place for it."""
    at = claim(run, run.heap_size, len(heap))
    run.heap_size += 1
    while at and heap[(at - 1) >> 1].time > time:
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    return heap[at]


@called
def _pop(run: Record, heap: Records) -> None:
    run.heap_size -= 1
    size, at = run.heap_size, 0
    last = heap[size]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += _is_before(heap[child + 1], heap[child])
        if not _is_before(heap[child], last):
            break
        heap[at] = heap[child]
        at = child
    heap[at] = last
