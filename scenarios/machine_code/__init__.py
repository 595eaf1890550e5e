"""How kernels are compiled and cached. It is here because both `analytic` and `simlog` have some.

`internals` is the one module that builds on Numba's private parts. `public` has the same names and
gives the same results, more slowly. It stands in under a Numba that `internals` was not tested with
or cannot be imported from, and wherever SIMLOG_PUBLIC_NUMBA=1.
"""

import hashlib
import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import numba

__all__ = [
    "COMPILES_QUICKLY",
    "NOT_CALLED_FROM_C",
    "NOT_CALLED_FROM_PYTHON",
    "NO_REFERENCE_COUNTS",
    "as_tables",
    "cached_kernel",
    "entry_point",
    "is_compiled",
    "on_compiling",
    "prefetch",
    "step",
]

# The oldest and the newest release that `internals` is for.
OLDEST_NUMBA, NEWEST_NUMBA = (0, 61), (0, 68)


def _chosen() -> ModuleType:
    is_tested = OLDEST_NUMBA <= numba.version_info.short <= NEWEST_NUMBA
    if is_tested and os.environ.get("SIMLOG_PUBLIC_NUMBA") != "1":
        with suppress(ImportError, AttributeError):
            return import_module(f"{__name__}.internals")
    return import_module(f"{__name__}.public")


_way = _chosen()
COMPILES_QUICKLY = _way.__name__.endswith("internals")

# Options of `njit`. The first is for code that allocates nothing; the others shorten compiling.
NO_REFERENCE_COUNTS: dict[str, bool] = _way.NO_REFERENCE_COUNTS
NOT_CALLED_FROM_C: dict[str, bool] = _way.NOT_CALLED_FROM_C
NOT_CALLED_FROM_PYTHON: dict[str, bool] = _way.NOT_CALLED_FROM_PYTHON

as_tables, prefetch, step = _way.as_tables, _way.prefetch, _way.step
entry_point, is_compiled, on_compiling = _way.entry_point, _way.is_compiled, _way.on_compiling


def cached_kernel(function: Callable[..., Any], sources: Iterable[Path], **options: object) -> Any:
    """`njit` with these options, keeping the machine code for the next run.

    Numba's cache misses a change to another file, and to NUMBA_BOUNDSCHECK. So the name that it
    files the code under has a digest of all `sources`, and says whether indexes are checked.
    """
    files = [*sources, Path(str(_way.__file__))]
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]
    function.__qualname__ += f"_{digest}_checked" if numba.config.BOUNDSCHECK else f"_{digest}"
    try:
        return _way.with_cache(function, options)
    except (RuntimeError, OSError):  # No folder can be written, so every run compiles.
        return numba.njit(**options)(function)
