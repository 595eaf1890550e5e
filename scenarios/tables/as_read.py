"""Each column of a table as it was read, with one of its values before and after."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from pathlib import PurePath

from scenarios.fleet.column_notes import COLUMNS, entry_for
from scenarios.fleet.network import Network
from scenarios.fleet.origin import ColumnReading
from scenarios.tables import columns
from scenarios.tables.formats.grids import AS_PERCENTAGE, Shown
from scenarios.tables.parts_list import per_year, reader_of
from scenarios.tables.table import Row, Table
from scenarios.values import fields, units
from scenarios.values.durations import Constant, Duration
from scenarios.values.errors import InputError
from scenarios.values.grammar import parse_duration

_OUR_UNITS = {
    "failures_per_year": "per year",
    "mtbf_days": "days",
    "mtbf_hours": "hours",
    "maintenance_factor": "per 100 systems a year",
}
_MEANINGS = {
    "price": "The price of one unit.",
    "weight": "The weight of one unit.",
    "quantity": "Units installed in one system, or in one assembly.",
    "required": "Installed units that must work; the others are redundant.",
    "lead_time": "The time to buy a new unit.",
    "install_time": "The time to fit a spare that is at hand.",
    "variance_to_mean": "The variance of demand in a period, over its mean.",
}
_SHEET = re.compile("(.*), sheet '(.*)'", re.DOTALL)


def file_and_sheet(source: str) -> tuple[str, str]:
    """Without the folder, so that a result is the same wherever its files lie."""
    parts = _SHEET.fullmatch(source)
    return PurePath(parts[1] if parts else source).name, parts[2] if parts else ""


def spelled(time: Duration) -> str:
    if not isinstance(time, Constant):
        return f"{time.expected:.4g} days on average"
    amount, unit = (time.days * 24, "hour") if 0 < time.days < 1 else (time.days, "day")
    return f"{amount:,.{0 if amount >= 1000 else 2}f}".removesuffix(".00") + (
        f" {unit}" if amount == 1 else f" {unit}s"
    )


def parts_as_read(
    table: Table, network: Network, periods: Collection[str], days: float
) -> Iterator[ColumnReading]:
    """`periods` are the columns of a history, each of so many `days`."""
    for column, row in _examples(table).items():
        if len(table.filled_in.get(column, ())) == len(table.rows):
            continue  # only a `value`, which is among the defaults
        if column in periods:
            meaning = "The whole fleet's demand in one period."
            unit = f"per {days:.4g} days"
            yield _reading(table, column, row, _count, "history", unit, meaning)
        elif reader_of(column) and _is_used(column, table, network):
            unit = "days" if columns.is_time(column) else _OUR_UNITS.get(column, "")
            unit = table.notation.units.get(column, unit)
            if row and row.own_size(column) and isinstance(cell := row.cells[column], Shown):
                unit = cell.unit
            yield _reading(table, column, row, value_of, column, unit, _meaning("items", column))


def _is_used(column: str, table: Table, network: Network) -> bool:
    echelon = column.removeprefix("repair_time_")
    return echelon in (column, *network.echelons) or f"repair_share_{echelon}" in table.columns


def stock_as_read(table: Table, network: Network) -> Iterator[ColumnReading]:
    for column, row in _examples(table).items():
        if column == "item":
            yield _reading(table, column, row, Row.text, column, "", "The part's identifier.")
        elif (site := network.positions.get(column)) is not None:
            name, copies = network.names[site], network.copies[site]
            where = f"each of the {copies:,} copies of '{name}'" if copies > 1 else f"'{name}'"
            yield _reading(table, column, row, _count, name, "units", f"Stock at {where}.")


def entries_as_read(
    table: Table, sheet: str, entries: Sequence[Mapping[str, object]]
) -> Iterator[ColumnReading]:
    """Of a workbook's sheet, each of whose rows became one of the `entries`."""
    by_row = {row.where: entry for row, entry in zip(table.rows, entries, strict=True)}

    def value(row: Row, column: str) -> str:
        read = by_row[row.where].get(column, "cannot be used")
        if units.kind_of(column) == "time":
            return spelled(fields.checked(parse_duration, read, row.place(column)))
        return str(read)

    for column, row in _examples(table).items():
        if column != "note":
            unit = table.notation.units.get(column, "days" * (units.kind_of(column) == "time"))
            yield _reading(table, column, row, value, column, unit, _meaning(sheet, column))


def _examples(table: Table) -> dict[str, Row | None]:
    """The first row with a value in each column."""
    found: dict[str, Row | None] = dict.fromkeys(table.columns)
    wanted = set(found)
    for row in table.rows:
        if not wanted:
            break
        for column in wanted.intersection(row.cells):
            found[column] = row
            wanted.remove(column)
    return found


def _reading(
    table: Table,
    column: str,
    row: Row | None,
    read: Callable[[Row, str], str],
    ours: str,
    unit: str,
    meaning: str,
) -> ColumnReading:
    file, sheet = file_and_sheet(table.source)
    name = before = after = ""
    if row:
        cell = row.cells[column]
        name, before = str(row.cells.get("item") or row.cells.get("name", "")), str(cell)
        if isinstance(cell, Shown):
            is_percentage = cell.unit == AS_PERCENTAGE
            before = f"{float(cell) * 100:g}%" if is_percentage else f"{cell} {cell.unit}"
        try:
            after = read(row, column)
        except InputError:
            after = "cannot be used"
    header = str(table.columns[column])
    return ColumnReading(file, header, ours, unit, meaning, name, before, after, sheet)


def _meaning(sheet: str, column: str) -> str:
    entry = entry_for(sheet, column)
    note = _MEANINGS.get(column) or COLUMNS[sheet].get(entry or "", "")
    return re.split(r"\.(?: |$)|, such as", note)[0] + "."


def _count(row: Row, column: str) -> str:
    return f"{row.number(column, fields.amount):,.10g}"


def value_of(row: Row, column: str) -> str:
    """A cell of a parts list, in our units and in words."""
    read = reader_of(column)
    assert read is not None
    value = read(row, column)
    if columns.is_time(column):
        return spelled(fields.checked(parse_duration, value, row.place(column)))
    if column == "maintenance_factor":
        return f"{per_year(column, value):.4g} a year from one system"
    if column in columns.RATE_COLUMNS:
        return f"{per_year(column, value):.4g} failures a year"
    return value if isinstance(value, str) else f"{value:,.10g}"
