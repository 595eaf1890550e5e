"""The tables that can be reproduced."""

from collections.abc import Callable, Iterable
from importlib import import_module

from scenarios.errors import InputError, suggestion
from validation.reproduction.cells import Reproduced, Run

# Each table's name, and its "module:function" in this package, imported only when it is run.
TABLES: dict[str, str] = {
}  # fmt: skip


def select(names: Iterable[str]) -> list[str]:
    """The tables that these names mean. A report's name means all of its tables; none, all."""
    reports = dict.fromkeys(table.partition("/")[0] for table in TABLES)
    selected = []
    for name in names:
        wanted = name.strip().lower().rstrip("/")
        found = [table for table in TABLES if wanted in (table, table.partition("/")[0])]
        if not found:
            raise InputError(
                f"there is no table '{name}'. {suggestion(name, [*reports, *TABLES])} "
                "'simlog reproduce --list' names them all."
            )
        selected += found
    return list(dict.fromkeys(selected or TABLES))


def function_of(name: str) -> Callable[[Run], Reproduced]:
    module, _, function = TABLES[name].partition(":")
    found: Callable[[Run], Reproduced] = getattr(
        import_module(f"validation.reproduction.{module}"), function
    )
    return found
