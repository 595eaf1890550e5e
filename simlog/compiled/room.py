"""The arrays that grow as a run goes on: the calendar, the jobs, the holes and the event log.

The kernel cannot allocate, and one step of it may add any number of entries. So every new entry is
first claimed. A claim on a nearly full array ends the kernel's turn after that step, and Python
enlarges the array. A claim on a full one stops the kernel at once, before anything is written, and
the replication is run again with more room. No result depends on the room.
"""

import math
from typing import Any

import numpy as np

from simlog.compiled import records
from simlog.compiled.compiling import inlined
from simlog.compiled.records import SHEET_ENTRIES, Record, Records, State

# The entries that are kept free for one step, until a step has needed more.
FIRST_SLACK = 64
LEAST_ENTRIES = 2048
_CACHE_LINE = 64
_TICKS_AN_EVENT, _LEAST_TICKS_A_PAGE, _LEAST_PAGES, _MOST_TICKS_AHEAD = 1.5, 256, 256, 2**28


class OutOfRoomError(Exception):
    """The kernel has stopped in the middle of a step, so its state is of no further use."""


@inlined
def claim(run: Record, used: int, capacity: int) -> int:
    """The position of a new entry, after `used` others."""
    if used + run.slack >= capacity:
        run.steps_left = 0
        if used >= capacity:
            raise OutOfRoomError
    return used


def growing(record: np.dtype[Any], slack: int) -> Records:
    return zeros(max(4 * slack, LEAST_ENTRIES), record)


def calendar_for(events_a_day: float, longest_delay: float) -> dict[str, Records | tuple[int, ...]]:
    """How its tables of a fixed size start. Wrong figures cost time, and nothing else.

    There are about as many ticks on a page as there are pages, so that both stay in the cache.
    """
    ticks_a_day = 2.0 ** math.ceil(math.log2(min(max(_TICKS_AN_EVENT * events_a_day, 1e-9), 1e9)))
    reach = min(ticks_a_day * longest_delay, _MOST_TICKS_AHEAD)
    ticks = power_of_two(max(math.sqrt(reach) / 4, _LEAST_TICKS_A_PAGE))
    calendar = np.zeros(1, records.CALENDAR)
    calendar["pages_a_day"] = ticks_a_day / ticks
    pages = power_of_two(max(reach / ticks + 1, _LEAST_PAGES))
    return {"calendar": calendar, "ticks": (ticks,), "pages": (pages,)}


def paper_for(slack: int) -> dict[str, Records]:
    """The calendar's arrays that grow."""
    sheets = 4 * slack + 4
    entries = {name: zeros(sheets * SHEET_ENTRIES, records.EVENT) for name in ("entries", "agenda")}
    return entries | {
        "sheets": zeros(sheets, records.SHEET),
        "heap": growing(records.HEAPED, slack),
    }


def enlarged(state: State) -> State:
    """The same state, with each nearly full array twice as large."""
    run, calendar, larger = state.run, state.calendar, {}
    for name, used, step in (
        ("heap", calendar["heap_size"], 1),
        ("sheets", calendar["sheets"], 1),
        ("entries", calendar["sheets"], SHEET_ENTRIES),
        ("agenda", state.pages["sheets"].max() + 1, SHEET_ENTRIES),
        ("jobs", run["jobs"], 1),
        ("holes", run["holes"], 1),
    ):
        if (used + 2 * run["slack"]) * step >= len(array := getattr(state, name)):
            larger[name] = zeros(2 * len(array), array.dtype)
            larger[name].view(np.uint8)[: array.nbytes] = array.view(np.uint8)
    return state._replace(**larger)


def zeros(shape: int | tuple[int, ...], record: np.dtype[Any]) -> Records:
    """Starting on a cache line, so that the records of the usual sizes never straddle two."""
    size = (math.prod(shape) if isinstance(shape, tuple) else int(shape)) * record.itemsize
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + size].view(record).reshape(shape)


def power_of_two(least: float) -> int:
    return 1 << (math.ceil(least) - 1).bit_length()
