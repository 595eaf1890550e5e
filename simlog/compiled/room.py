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
from simlog.compiled.records import Record, Records, State

# The entries that are kept free for one step, until a step has needed more.
FIRST_SLACK = 64
LEAST_ENTRIES = 2048
_CACHE_LINE = 64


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


def lanes_for(capacities: list[float]) -> tuple[Records, Records]:
    """The lanes, and the one array that holds their rings."""
    sizes = np.array([power_of_two(each) for each in capacities], dtype=int)
    lanes = np.zeros(len(sizes), records.LANE)
    lanes["due"], lanes["start"], lanes["mask"] = math.inf, np.cumsum(sizes) - sizes, sizes - 1
    return lanes, zeros(sizes.sum(), records.EVENT)


def enlarged(state: State) -> State:
    """The same state, with each nearly full array twice as large."""
    run = state.run
    larger = {
        name: np.pad(array.view(np.uint8), (0, array.nbytes)).view(array.dtype)
        for name, used in (
            ("heap", run["heap_size"]),
            ("jobs", run["jobs"]),
            ("holes", run["holes"]),
        )
        if used + 2 * run["slack"] >= len(array := getattr(state, name))
    }
    counts, sizes = state.lanes["tail"] - state.lanes["head"], state.lanes["mask"] + 1
    is_full = counts + 2 * run["slack"] >= sizes
    if is_full.any():
        lanes, rings = lanes_for((sizes * (1 + is_full)).tolist())
        lanes["due"], lanes["tail"] = state.lanes["due"], counts
        for old, new in zip(state.lanes, lanes, strict=True):
            held = old["start"] + (np.arange(old["head"], old["tail"]) & old["mask"])
            rings[new["start"] : new["start"] + new["tail"]] = state.rings[held]
        larger |= {"lanes": lanes, "rings": rings}
    return state._replace(**larger)


def zeros(shape: int | tuple[int, ...], record: np.dtype[Any]) -> Records:
    """Starting on a cache line, so that the records of the usual sizes never straddle two."""
    size = (math.prod(shape) if isinstance(shape, tuple) else int(shape)) * record.itemsize
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + size].view(record).reshape(shape)


def power_of_two(least: float) -> int:
    return 1 << (math.ceil(least) - 1).bit_length()
