"""A whole scenario in one workbook, read into the keys that a TOML file would have."""

from collections.abc import Mapping
from typing import Any

from scenarios.files.documents import FORMAT, Entry
from scenarios.fleet.columns.catalogue import ARRAYS, KEYS, kind_of, size_of
from scenarios.fleet.plain import plain, typed
from scenarios.fleet.records.origin import ColumnReading
from scenarios.fleet.records.rates import is_in_hours
from scenarios.fleet.records.settings import Model
from scenarios.tables.as_read import entries_as_read
from scenarios.tables.formats.workbooks import Workbook
from scenarios.tables.table import Row, Table, sheet_table
from scenarios.values import units
from scenarios.values.cells import Shown, Stored
from scenarios.values.errors import Doubt, InputError, Problems, listing, nearest
from scenarios.values.names import label
from scenarios.values.numerals import readings_of

SETTINGS_SHEET = "scenario"
NOTES_SHEET = "notes"
# Each sheet of entries, and the column that marks its header.
_KEY_COLUMNS = {
    "sites": "name",
    "deployment": "name",
    "usage": "day",
    "dependencies": "item",
    "inspections": "name",
    "overrides": "sites",
}
_SHEETS = (SETTINGS_SHEET, "items", "stock", *ARRAYS, NOTES_SHEET)
_NAMES = tuple(name for name, key in KEYS.items() if key.kind.form == "text")
_TEXTS = (
    "name",
    "currency",
    "file",
    "sheet",
    "header",
    "column",
    "pattern",
    "first",
    "last",
    "from",
    "until",
    "decimal",
    "encoding",
)
# The keys of a table whose values have commas between them.
_LISTS = ("ignore", "header_row", "skip_rows", "blank_texts", "end_item")


def workbook_document(
    book: Workbook, problems: Problems
) -> tuple[dict[str, Any], list[str], list[ColumnReading]]:
    """The scenario's keys, notices, and the columns of its sheets of entries.

    `items` and `stock` name sheets, unless told otherwise.
    """
    if not book.named("sites"):
        raise InputError(
            f"{book.where}: there is no sheet 'sites', so this is not a whole scenario. Name the "
            "scenario file that uses it, or start from the workbook of `simlog new --xlsx`."
        )
    document: dict[str, Any] = {"format": FORMAT, "items": {}}
    notices: list[str] = []
    readings: list[ColumnReading] = []
    if book.named("stock"):
        document["stock"] = {}
    if sheet := book.named(SETTINGS_SHEET):
        table = sheet_table(book, sheet, ("setting", "note"), key="setting")
        if "value" not in table.columns:
            raise InputError(f"{table.source}: there is no column 'value'; add it.")
        seen: set[tuple[str, ...]] = set()
        for row in table.rows:
            with problems:
                if "value" in row.cells:
                    _set(document, row, seen)
        notices += [*table.notices, *_unread_columns(table)]
        document["items"] = _as_list(document["items"])
    for array, key in _KEY_COLUMNS.items():
        if (sheet := book.named(array)) and any(any(cells) for _, cells in book.lines(sheet)):
            if array == "overrides":  # any of these may be left out
                cells = {label(cell) for _, line in book.lines(sheet) for cell in line}
                key = next((each for each in (key, "items", "group") if each in cells), key)
            table = _with_units(sheet_table(book, sheet, (*_NAMES, "note"), key=key), array)
            document[array] = [_entry(row, problems) for row in table.rows]
            notices += table.notices
            readings += entries_as_read(table, array, document[array])
    return document, notices + _unread_sheets(book, document), readings


def _with_units(table: Table, array: str) -> Table:
    """Apply the units of headers such as `ship_time (hours)`."""
    sizes: dict[str, float] = {}
    names, words = {}, {}
    for column in table.columns:
        name, unit = units.bracketed(column)
        is_free = name in ARRAYS[array].model_fields and name not in (*table.columns, *sizes)
        if is_free and (size := size_of(unit, name)):
            names[column], sizes[name], words[name] = name, size, unit
    return table.rewritten(names, scales=sizes, units=words)


def _unread_columns(table: Table) -> list[str]:
    filled = {column for row in table.rows for column in row.cells} - {"setting", "value", "note"}
    unread = [f"'{header}'" for column, header in table.columns.items() if column in filled]
    text = f"{table.source}: these columns are not used: {listing(unread)}."
    if filled & {"unit", "units"}:
        return [Doubt(f"{text} Write a unit with its value, as in 36 h.")]
    return [text] if unread else []


def _set(document: dict[str, Any], row: Row, seen: set[tuple[str, ...]]) -> None:
    """A setting's dotted name is its path through the tables of a TOML file."""
    head, *rest = (part.strip() for part in row.text("setting").split("."))
    path = [label(head), *map(label, rest)]
    if path[0] == "redundancy_groups" and rest:
        path[1:] = [".".join(rest)]
    if path[0] in Model.model_fields:
        path.insert(0, "model")
    if path[0] in ARRAYS:
        raise InputError(f"{row.place('setting')}: give this in the sheet '{path[0]}'.")
    is_text = path[-1] in _TEXTS or path[-2:-1] == ["columns"]
    is_text |= path[0] == "model" and path[-1] in _NAMES
    if path[-1] in _LISTS or path[-2:-1] == ["only"]:
        value = _listed(row.text("value"), path[-1])
    else:
        value = row.text("value") if is_text else _value(row, "value", "", path[-1])
    table: Any = document
    for key in path[:-1]:
        table = table.setdefault(key, {}) if isinstance(table, dict) else None
    if tuple(path) in seen or not isinstance(table, dict) or _is_filled(table.get(path[-1])):
        raise InputError(f"{row.place('setting')}: '{row.text('setting')}' is set twice; keep one.")
    seen.add(tuple(path))
    table[path[-1]] = value


def _listed(text: str, key: str) -> Any:
    if key in ("blank_texts", "end_item") and text.lower() == "false":
        return False
    values = [each.strip() for each in text.split(",")]
    are_rows = key in ("header_row", "skip_rows") and all(map(str.isdecimal, values))
    return [*map(int, values)] if are_rows else values


def _as_list(items: Any) -> Any:
    """`items.2.sheet` is a key of the second table of the parts list."""
    numbers = sorted(filter(str.isdecimal, items), key=int) if isinstance(items, dict) else []
    if not numbers:
        return items
    first = {key: value for key, value in items.items() if key not in numbers}
    return [first] * bool(first or "1" not in numbers) + [items[number] for number in numbers]


def _is_filled(value: object) -> bool:
    return isinstance(value, dict) and bool(value)


def _entry(row: Row, problems: Problems) -> Entry:
    entry = Entry()
    entry.where = row.where
    for column in row.cells:
        with problems:
            if column != "note":
                entry[column] = _value(row, column, column, column)
    return entry


def _value(row: Row, column: str, key: str, measure: str) -> Any:
    """`measure` is the setting or key whose unit the cell may show."""
    text, cell = row.text(column), row.cells[column]
    if kind_of(measure).measure == "time":
        if isinstance(cell, Shown) and (days := size_of(cell.unit, measure)):
            if measure == "replace_at_age" and is_in_hours(cell.unit):
                return f"{float(cell) * days * 24:.15g} h"
            return f"{float(cell) * days!r} d"
        if column in row.notation.scales:
            spelled = row.spelling(column)
            return spelled if spelled.endswith(")") else f"{spelled} d"
    if key not in _NAMES:
        if isinstance(row.cells[column], Stored) or readings_of(text):
            return plain(row.number(column, float))
        if text[0].isdigit() and "=" not in text:
            return row.spelling(column)
    return typed(key, text)


def _unread_sheets(book: Workbook, document: Mapping[str, Any]) -> list[str]:
    sources = [document.get(key) for key in ("items", "stock", "log")]
    sources += document["items"] if isinstance(document["items"], list) else []
    chosen = {label(str(each.get("sheet"))) for each in sources if isinstance(each, dict)}
    chosen |= document.keys() & {"log"}
    missing = [name for name in _SHEETS if not book.named(name)]
    unread = [
        f"'{name}'" + (f" (did you mean '{meant}'?)" if (meant := nearest(name, missing)) else "")
        for name in book.visible
        if label(name) not in (*_SHEETS, *chosen)
    ]
    text = f"{book.where}: these sheets are not used: {listing(unread, 10)}."
    return [Doubt(text) if "did you mean" in text else text] if unread else []
