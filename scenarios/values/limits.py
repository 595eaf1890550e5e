"""How large a scenario can be. Each limit is far above real use, and is tested before the work."""

import math
import os
import re
from contextlib import suppress
from pathlib import Path

from scenarios.values.errors import InputError

MOST_FILE_BYTES = 500_000_000
MOST_ROWS = 2_000_000
MOST_SHEET_CELLS = 50_000_000
MOST_ITEMS = 500_000
MOST_SITE_ENTRIES = 50_000
MOST_ITEM_SITES = 20_000_000
MOST_ECHELONS = 50
MOST_COPIES = 100_000_000
MOST_SYSTEMS = 100_000_000
MOST_INDENTURES = 50
MOST_IN_RESUPPLY = 100_000_000
_SURE_BYTES = 1e8
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # from malloc.h


def refuse_past(limit: int, count: float, what: str, remedy: str, where: str = "") -> None:
    if count > limit:
        shown = f"{count:,.0f}" if count < 1e15 else f"{float(min(count, 1e300)):.3g}"
        start = f"{where}: " if where else ""
        raise InputError(f"{start}{shown} {what} are past the limit of {limit:,}; {remedy}.")


def check_site_entries(sites: int) -> None:
    refuse_past(MOST_SITE_ENTRIES, sites, "site entries", "merge like sites with 'count'")


def check_size(items: int, sites: int) -> None:
    refuse_past(MOST_ITEMS, items, "items", "split the parts list")
    refuse_past(
        MOST_ITEM_SITES,
        items * sites,
        f"stock levels ({items:,} items at {sites:,} site entries)",
        "merge like sites with 'count', or split the parts list",
    )


def refuse_past_memory(needed: float, what: str) -> None:
    if (free := memory_for(needed)) < needed:
        raise InputError(
            f"{what} needs about {needed / 1e9:,.1f} GB of memory, but {free / 1e9:,.1f} GB is "
            "free; merge like sites with 'count', split the parts list, or use a larger machine."
        )


def memory_for(needed: float) -> float:
    """As many of these bytes as the machine, a container and the process's own limit leave."""
    if needed < _SURE_BYTES:
        return needed
    used = 1024 * _number_in("/proc/self/status", "VmRSS:", 0)
    mapped = 1024 * _number_in("/proc/self/status", "VmSize:", 0)
    free = [
        1024 * _number_in("/proc/meminfo", "MemAvailable:"),
        _number_in("/sys/fs/cgroup/memory.max") - used,
        _number_in("/sys/fs/cgroup/memory/memory.limit_in_bytes") - used,
        _number_in("/proc/self/limits", "Max address space") - mapped,
    ]
    with suppress(AttributeError, ValueError, OSError):  # Outside Linux, only this may be known.
        free.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    return max(0.0, min(needed, *free))


def _number_in(file: str, after: str = "", otherwise: float = math.inf) -> float:
    with suppress(OSError):
        if found := re.search(rf"^{after}\s*([0-9]+)", Path(file).read_text(), re.MULTILINE):
            return float(found[1])
    return otherwise


def give_back_memory() -> None:
    """Have GNU's allocator return what is free, and from now on each large array as it is freed.

    It would keep them for the thread that made them, which adds a fifth to a large run's memory.
    """
    import ctypes

    with suppress(AttributeError, OSError, TypeError):
        library = ctypes.CDLL(None)
        library.malloc_trim(0)
        library.mallopt(_M_MMAP_THRESHOLD, 2**22)
        library.mallopt(_M_TRIM_THRESHOLD, 2**24)
