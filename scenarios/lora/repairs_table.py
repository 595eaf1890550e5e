"""The table of repairs, with the keys that describe any export."""

from collections.abc import Collection
from pathlib import Path

from scenarios.fleet.columns.catalogue import size_of
from scenarios.lora.tasks import TEXT_COLUMNS
from scenarios.tables.exports.spellings import about_items, respelled
from scenarios.tables.formats.header_rows import Letter
from scenarios.tables.sources import Column, Source
from scenarios.tables.table import Table, read_table
from scenarios.values import units
from scenarios.values.errors import InputError, Problems
from scenarios.values.names import label

_A_TIME = "repair_time_depot"


def read_repairs(path: Path, how: Source, items: Collection[str]) -> Table:
    table = read_table(path, TEXT_COLUMNS, how=how)
    sizes = {name: size for name, each in how.columns if (size := _size(table, name, each))}
    return in_our_names(table.rewritten({}, scales=sizes), items, how.unknown_items == "skip")


def in_our_names(table: Table, items: Collection[str], skips: bool = False) -> Table:
    problems = Problems()
    table = respelled(about_items(table, items, skips, problems), "module", items, problems)
    problems.raise_any()
    return table


def _size(table: Table, name: str, column: Column) -> float | None:
    """That of the mapping's unit, or else of the header's. Only a time in the shop has a unit."""
    header = table.columns[name]
    if column.scale or (isinstance(header, Letter) and not column.unit):
        return column.scale
    written = units.loose(header, "time")[1] if label(header) != name else ""
    days = size_of(column.unit or written, _A_TIME) if column.unit or written else None
    if name.startswith("repair_time") and (days or not column.unit):
        return days
    if column.unit or ("hours" in name and days and days != size_of("hours", _A_TIME)):
        raise InputError(
            f"{table.place(name)}: '{column.unit or written}' is not a unit that {name} takes; "
            "give the column a 'scale' under [repairs.columns]."
        )
    return None
