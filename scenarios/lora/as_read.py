"""How the repairs table, a policy table and the problem's own file were read."""

from collections.abc import Iterator, Mapping
from pathlib import PurePath

from scenarios.fleet.records.origin import ColumnReading, Default, file_and_sheet
from scenarios.lora.joined import JoinedProblem
from scenarios.lora.tasks import TEXT_COLUMNS
from scenarios.tables.table import Row, Table
from scenarios.values.errors import listing
from scenarios.values.fields import Record
from scenarios.values.grammar import parse_duration, spelled

# By the start of a column's name: its unit and its meaning.
_COLUMNS = {
    "item": ("", "The item, as in the parts list."),
    "module_repair": ("", "Where the failed module is repaired."),
    "module": ("", "The module whose failure the row is for."),
    "system_repair": ("", "Where the system is repaired."),
    "component_repair": ("", "Where the component is repaired."),
    "share": ("", "The share of the failure mode that takes this policy."),
    "policies": ("", "The policies that are allowed."),
    "description": ("", "Free text."),
    "new": ("", "Whether the item has yet to be catalogued."),
    "repair_time": ("days", "The time in the shop."),
    "washout": ("", "The share of removals that no echelon can repair."),
    "labor_hours": ("hours", "Common labor for one repair."),
    "manual_pages": ("pages", "The manual that a repair needs."),
    "repetitions": ("", "The distinct items that the line stands for."),
    "piece_parts": ("", "The kinds of part in the module."),
    "piece_part_price": ("", "The value of the parts that one repair uses."),
    "hours_": ("hours", "Working time of this equipment or skill for one repair."),
    "replace_hours_": ("hours", "The same, to fit the component to its system."),
}
_WORDS = (*TEXT_COLUMNS, "system_repair", "component_repair", "module_repair")


def columns_as_read(table: Table) -> tuple[ColumnReading, ...]:
    """Of a repairs table or a policy table that has been read without a problem."""
    file, sheet = file_and_sheet(table.source)
    readings = []
    for column, header in table.columns.items():
        if kind := next(filter(column.startswith, _COLUMNS), None):
            name = before = after = ""
            if row := next((row for row in table.rows if column in row.cells), None):
                name, before, after = row.text("item"), str(row.cells[column]), _value(row, column)
            unit, meaning = _COLUMNS[kind]
            readings.append(
                ColumnReading(file, str(header), column, unit, meaning, name, before, after, sheet)
            )
    return tuple(readings)


def _value(row: Row, column: str) -> str:
    try:
        if column.startswith("repair_time"):
            return spelled(parse_duration(row.spelling(column)))
        return row.text(column) if column in _WORDS else f"{row.number(column, float):,.10g}"
    except ValueError:  # Had the cell been needed, reading it would have been refused.
        return "not used"


def defaults_of(problem: JoinedProblem) -> Iterator[Default]:
    """Those of the problem's own file, and of its repairs table."""
    file, repairs = (PurePath(each).name for each in (problem.origin.file, problem.origin.repairs))
    yield from _unset(file, {"the problem": problem.rules})
    yield from _unset(file, {"[costs]": problem.costs})
    yield from _unset(file, dict(zip(problem.echelons, problem.settings, strict=True)))
    yield from _unset(file, {each.name: each for each in problem.resources})
    figures = {unit.name: unit.figures for unit in problem.units if unit.kind != "piece part"}
    yield from _unset(repairs, figures)


def _unset(file: str, records: Mapping[str, Record]) -> Iterator[Default]:
    names: dict[tuple[str, str], list[str]] = {}
    for name, record in records.items():
        for key, value in record:
            if key not in record.model_fields_set and value is not None:
                names.setdefault((key, _in_words(value)), []).append(name)
    for (key, value), each in names.items():
        yield Default(file, key, value, len(each), listing(each))


def _in_words(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:,g}"
    return ", ".join(value) if isinstance(value, tuple) else str(value)
