"""Future events, by time and then in the order in which they were scheduled.

It is a calendar queue, whose cost for an event does not grow with their number. Time is cut into
ticks, a little shorter than the usual gap between events, and a run of ticks is a page. An event is
written at the end of its page. When the page's turn comes it is sorted into the `agenda`, which
then shows what comes next. A heap takes the events for the open page, and those beyond the last.
"""

import math

from scenarios.machine_code import prefetch
from simlog.compiled.compiling import apart, called, inlined
from simlog.compiled.records import END, SHEET_ENTRIES, TURN_PAGE, Record, Records, State
from simlog.compiled.room import claim
from simlog.setup import samplers
from simlog.setup.draws import branch

_KIND_BITS = 6
_LAST_PAGE = 2.0**62
# The most places that sorting moves an event, so that a crowded tick takes no quadratic time.
_FURTHEST_MOVE = 32
_EVENTS_IN_A_CACHE_LINE = 4


@inlined
def draw(state: State, time: int, key: int, purpose: int) -> float:
    code = state.times[time]
    if code.kind == samplers.CONSTANT:
        return float(code.first)
    return _sample(state, code, branch(key, purpose))


@apart
def _sample(state: State, code: Record, key: int) -> float:
    values = state.empirical_values
    return samplers.sample(code.kind, code.first, code.second, code.third, values, key)


@inlined
def schedule(state: State, days: float, kind: int, item: int, subject: int) -> None:
    calendar, time, label = state.calendar, state.run.now + days, (item << _KIND_BITS) | kind
    number = int(min(time * calendar.pages_a_day, _LAST_PAGE))
    if not 0 <= number - calendar.next_page < len(state.pages):
        _push(state, time, label, subject)
        return
    page = state.pages[number & (len(state.pages) - 1)]
    if not page.end & (SHEET_ENTRIES - 1):
        _add_sheet(state, page)
    event = state.entries[page.end]
    page.end += 1
    event.time, event.label, event.subject = time, label, subject


@inlined
def take(state: State) -> tuple[int, int, int]:
    """Remove the next event, and give its kind, item and subject."""
    calendar = state.calendar
    if calendar.heap_size and _heap_goes_first(state):
        content = _content(state.heap[0])
        _pop(calendar, state.heap)
    else:
        content = _content(state.agenda[calendar.taken])
        calendar.taken += 1
    _find_due(state)
    return content


@inlined
def coming(state: State, after: int) -> tuple[int, int, int]:
    """A guess at the event after so many others, up to a sheet. It may be one of the past."""
    return _content(state.agenda[state.calendar.taken + after])


@inlined
def _content(event: Record) -> tuple[int, int, int]:
    return event.label & ((1 << _KIND_BITS) - 1), event.label >> _KIND_BITS, event.subject


@inlined
def _find_due(state: State) -> None:
    due = state.agenda[state.calendar.taken].time
    state.run.due = min(due, state.heap[0].time) if state.calendar.heap_size else due


@inlined
def _heap_goes_first(state: State) -> bool:
    """What the heap had before a page was opened is older than any event of that time on it."""
    top, time = state.heap[0], state.agenda[state.calendar.taken].time
    return bool((top.time < time) | ((top.time == time) & (top.order <= state.calendar.opened_at)))


@apart
def _add_sheet(state: State, page: Record) -> None:
    calendar, sheets = state.calendar, state.sheets
    sheet = calendar.free_sheet
    if sheet == END:
        sheet = calendar.sheets = claim(state.run, calendar.sheets + 1, len(sheets))
    else:
        calendar.free_sheet = sheets[sheet].next
    # The agenda has to hold the page, its end, and a look beyond that.
    page.sheets = claim(state.run, page.sheets + 2, len(state.agenda) // SHEET_ENTRIES) - 1
    if page.first == END:
        page.first = sheet
    else:
        sheets[page.end // SHEET_ENTRIES - 1].next = sheet
    sheets[sheet].next, page.end = END, sheet * SHEET_ENTRIES


@apart
def turn_page(state: State) -> None:
    calendar, pages, count = state.calendar, state.pages, 0
    page = pages[calendar.next_page & (len(pages) - 1)]
    calendar.next_page, calendar.opened_at = calendar.next_page + 1, calendar.pushed
    if page.first != END:
        count = _sort_within_ticks(state, _sort_by_tick(state, page))
        state.sheets[(page.end - 1) // SHEET_ENTRIES].next = calendar.free_sheet
        calendar.free_sheet, page.first, page.end, page.sheets = page.first, END, 0, 0
    last, calendar.taken = state.agenda[count], 0
    last.time = calendar.next_page / calendar.pages_a_day
    last.label = TURN_PAGE
    _find_due(state)
    sheet = pages[calendar.next_page & (len(pages) - 1)].first
    while sheet != END:
        for entry in range(0, SHEET_ENTRIES, _EVENTS_IN_A_CACHE_LINE):
            prefetch(state.entries, sheet * SHEET_ENTRIES + entry)
        sheet = state.sheets[sheet].next


@called
def _sort_by_tick(state: State, page: Record) -> int:
    """A counting sort into the agenda, which keeps the order of ties. Gives their number."""
    ticks, entries = state.ticks, state.entries
    ticks_a_day = state.calendar.pages_a_day * len(ticks)
    for tick in range(len(ticks)):
        ticks[tick].number = 0
    sheet, count = page.first, 0
    while sheet != END:
        for entry in range(sheet * SHEET_ENTRIES, _end_of(state, page, sheet)):
            ticks[int(entries[entry].time * ticks_a_day) & (len(ticks) - 1)].number += 1
        sheet = state.sheets[sheet].next
    for tick in range(len(ticks)):
        ticks[tick].number, count = count, count + ticks[tick].number
    sheet = page.first
    while sheet != END:
        for entry in range(sheet * SHEET_ENTRIES, _end_of(state, page, sheet)):
            free = ticks[int(entries[entry].time * ticks_a_day) & (len(ticks) - 1)]
            at = free.number
            free.number, state.agenda[at] = at + 1, entries[entry]
        sheet = state.sheets[sheet].next
    return count


@called
def _end_of(state: State, page: Record, sheet: int) -> int:
    return int(page.end) if state.sheets[sheet].next == END else (sheet + 1) * SHEET_ENTRIES


@called
def _sort_within_ticks(state: State, count: int) -> int:
    """By insertion. Gives how many stay, as one that is far out of place goes to the heap."""
    agenda, kept, latest = state.agenda, 0, -math.inf
    for at in range(count):
        time, label, subject = agenda[at].time, agenda[at].label, agenda[at].subject
        place = kept
        if time >= latest:
            latest = time
        elif kept > _FURTHEST_MOVE and agenda[kept - _FURTHEST_MOVE].time > time:
            _push(state, time, label, subject)
            continue
        else:
            while place and agenda[place - 1].time > time:
                agenda[place], place = agenda[place - 1], place - 1
        event, kept = agenda[place], kept + 1
        event.time, event.label, event.subject = time, label, subject
    return kept


@apart
def _push(state: State, time: float, label: int, subject: int) -> None:
    calendar, heap = state.calendar, state.heap
    at = claim(state.run, calendar.heap_size, len(heap))
    calendar.heap_size, calendar.pushed = at + 1, calendar.pushed + 1
    while at and heap[(at - 1) >> 1].time > time:
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    event = heap[at]
    event.time, event.order, event.label, event.subject = time, calendar.pushed, label, subject
    state.run.due = min(state.run.due, time)


@apart
def _pop(calendar: Record, heap: Records) -> None:
    calendar.heap_size -= 1
    size, at = calendar.heap_size, 0
    last = heap[size]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += _is_before(heap[child + 1], heap[child])
        if not _is_before(heap[child], last):
            break
        heap[at] = heap[child]
        at = child
    heap[at] = last


@inlined
def _is_before(one: Record, other: Record) -> bool:
    return bool((one.time < other.time) | ((one.time == other.time) & (one.order < other.order)))
