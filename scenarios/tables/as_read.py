"""Each column of a table as it was read, with one of its values before and after."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import partial

from scenarios.fleet.columns.catalogue import (
    RATE_COLUMNS,
    column_of,
    kind_of,
)
from scenarios.fleet.columns.overriding import STOCK_LIMITS
from scenarios.fleet.columns.to_items import counter_in, is_age_in_hours, parser_of
from scenarios.fleet.records.network import Network
from scenarios.fleet.records.origin import ColumnReading, file_and_sheet
from scenarios.fleet.records.rates import HOURS_PER_YEAR, OF_HOURS, is_rate, per_year
from scenarios.tables.history.returns import signed
from scenarios.tables.long_stock import long_form
from scenarios.tables.table import LEVEL, PARENT, Row, Table
from scenarios.values import fields
from scenarios.values.cells import AS_PERCENTAGE, Shown
from scenarios.values.declarations import TIME
from scenarios.values.errors import InputError
from scenarios.values.grammar import parse_duration, spelled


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
            yield _reading(table, column, row, _demand, "history", unit, meaning)
        elif (declared := column_of(column)) and _is_used(column, table, network):
            unit = table.notation.units.get(column, declared.kind.unit)
            if row and row.own_size(column) and isinstance(cell := row.cells[column], Shown):
                unit = cell.unit
            read: Callable[[Row, str], str] = value_of
            if row and (counted := _counted(row, column, network)):
                read = partial(_in_counts, counted=counted)
                unit = unit if row.unit(column) else counted
            yield _reading(table, column, row, read, column, unit, _meaning("items", column))
        elif column == LEVEL:
            row = next((each for each in table.rows if {LEVEL, PARENT} <= each.cells.keys()), row)
            meaning = "The row's depth in an indented bill of materials."
            yield _reading(table, column, row, _place, column, "", meaning)
        elif column in STOCK_LIMITS and "site" in table.columns:
            yield _reading(table, column, row, _count, column, "", "A limit at the row's site.")


def _counted(row: Row, column: str, network: Network) -> str:
    """What this cell counts, if that is not the calendar."""
    if column == "replace_at_age":
        return "operating hours" * (network.has_hours and is_age_in_hours(row))
    counter = counter_in(row, column) if is_rate(column) else ""
    return "operating hours" * network.has_hours if counter == OF_HOURS else counter


def _in_counts(row: Row, column: str, counted: str) -> str:
    if column == "replace_at_age":
        days = fields.checked(fields.days, row.spelling(column), row.place(column))
        return f"{days * 24:,.6g} {counted}"
    rate = per_year(column, row.number(column, fields.positive if "mtbf" in column else float))
    return f"a failure in {HOURS_PER_YEAR / rate:,.6g} {counted}" if rate else "no failures"


def _is_used(column: str, table: Table, network: Network) -> bool:
    if is_rate(column):
        return column in RATE_COLUMNS or column.removeprefix("mtbf_") in network.counters
    echelon = column.removeprefix("repair_time_")
    return echelon in (column, *network.echelons) or f"repair_share_{echelon}" in table.columns


def stock_as_read(table: Table, network: Network) -> Iterator[ColumnReading]:
    form = long_form(table, network.positions)
    for column, row in _examples(table).items():
        if column == "item":
            yield _reading(table, column, row, Row.text, column, "", "The part's identifier.")
        elif form and column == form.site:
            yield _reading(table, column, row, Row.text, "site", "", "The site that holds them.")
        elif form and column == form.quantity:
            meaning = "Stock at each copy of that site. Repeated rows add up."
            yield _reading(table, column, row, _count, "quantity", "units", meaning)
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
        if kind_of(column) is TIME and not str(read).lower().startswith(("x", "×", "*")):
            return spelled(fields.checked(parse_duration, read, row.place(column)))
        return ", ".join(read) if isinstance(read, list) else str(read)

    for column, row in _examples(table).items():
        if column != "note":
            unit = table.notation.units.get(column, kind_of(column).unit)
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
    file, sheet = file_and_sheet(table.files.get(column, table.source))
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
    declared = column_of(column, sheet) or column_of(column)
    note = (declared.meaning or declared.help) if declared else ""
    return re.split(r"\.(?: |$)|, such as", note)[0] + "."


def _count(row: Row, column: str) -> str:
    return f"{row.number(column, fields.amount):,.10g}"


def _place(row: Row, _: str) -> str:
    return f"inside {row.cells[PARENT]}" if PARENT in row.cells else "fitted to the system"


def _demand(row: Row, column: str) -> str:
    count = signed(row, column) or 0
    return f"{-count:,.10g} returned" if count < 0 else _count(row, column)


def value_of(row: Row, column: str) -> str:
    """A cell of a parts list, in our units and in words."""
    declared = column_of(column)
    assert declared is not None
    value = parser_of(declared)(row, column)
    if declared.kind is TIME:
        return spelled(fields.checked(parse_duration, value, row.place(column)))
    if column == "maintenance_factor":
        return f"{per_year(column, value):.4g} a year from one system"
    if column in RATE_COLUMNS:
        return f"{per_year(column, value):.4g} failures a year"
    return value if isinstance(value, str) else f"{value:,.10g}"
