"""Which kernel a run gets. No result depends on that.

A kernel is compiled with just the modules that its first scenario needs, so a first run waits for
no other factor. One that is at hand and has those modules saves compiling. A process that meets one
new mixture after another, as a study does, compiles all the modules once and for all; but not on
Numba's public API, where four of them take minutes and a gigabyte.
"""

from collections import namedtuple
from collections.abc import Callable, Iterable
from threading import Lock
from typing import Any, NamedTuple, cast

import numpy as np

from scenarios.machine_code import COMPILES_QUICKLY, entry_point, is_compiled, on_compiling
from simlog.compiled import records
from simlog.compiled.factors import MODULES
from simlog.compiled.loop import advance
from simlog.compiled.records import Records, Table

Names = frozenset[str]

WHOLE = frozenset(module.__name__ for module in MODULES)
TABLES = records.TABLES | {name: table for each in MODULES for name, table in each.tables.items()}
# Not from `TABLES`, so that two tables of one name are refused.
_FIELDS = ["modules", *records.TABLES, *(name for module in MODULES for name in module.tables)]
# The tables of the modules that a kernel lacks are None.
State = cast(Any, namedtuple("State", _FIELDS, defaults=[None] * len(_FIELDS)))

_LOCK = Lock()
_LOADED: dict[Names, "Kernel"] = {}
_COMPILED_HERE: list[Names] = []


class Kernel(NamedTuple):
    """`idle` is a state with an empty table wherever this kernel has one."""

    advance: Callable[..., bool]
    idle: records.State

    def taking(self, state: records.State, modules: Iterable[str]) -> records.State:
        """The state with just these modules on, and with the tables of all that are compiled."""
        are_on = np.zeros(1, self.idle.modules.dtype)[0]
        for name in modules:
            are_on[name] = True
        tables = zip(state[1:], self.idle[1:], strict=True)
        return State(are_on, *(idle if own is None else own for own, idle in tables))


def kernel_for(needed: Names, announce: Callable[[], object] = int) -> Kernel:
    """From this process or the cache, or else call `announce` and compile it."""
    with _LOCK:
        if needed not in _LOADED:
            modules = _chosen(needed)
            arguments = _arguments(modules)
            if not is_compiled(advance, *arguments):
                _COMPILED_HERE.append(modules)
            with on_compiling(announce):
                _LOADED[needed] = Kernel(entry_point(advance, *arguments), arguments[0])
            _LOADED[modules] = _LOADED[needed]
        return _LOADED[needed]


def _chosen(needed: Names) -> Names:
    """The plain kernel is the fastest and the most used, so no other stands in for it."""
    if not needed:
        return needed
    larger = sorted((each for each in _LOADED if each > needed), key=len)
    for modules in (needed, *larger, WHOLE):
        if is_compiled(advance, *_arguments(modules)):
            return modules
    return WHOLE if COMPILES_QUICKLY and any(_COMPILED_HERE) else needed


def _arguments(names: Names) -> tuple[records.State, Records, Records]:
    modules = [module for module in MODULES if module.__name__ in names]
    tables = records.TABLES | {n: table for module in modules for n, table in module.tables.items()}
    # A record needs at least one field.
    are_on = records.record(small=" ".join(each.__name__ for each in modules) or "none")
    empty = {name: _empty(table) for name, table in (tables | {"modules": (are_on, 0)}).items()}
    return State(**empty), np.zeros(0), np.zeros((0, 0, 0))


def _empty(table: Table) -> Records:
    record, dimensions = table
    return np.zeros((0,) * dimensions, record) if dimensions else np.zeros(1, record)[0]
