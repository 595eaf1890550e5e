"""A table from text, a workbook or Python data, as rows that know where they came from."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from scenarios.fleet.columns.rows import Notation, Row, row_of
from scenarios.tables.extent import selected, shape_notices, width_of
from scenarios.tables.formats.delimited import as_text_cell, delimited_grid
from scenarios.tables.formats.grids import Grid
from scenarios.tables.formats.text_files import read_bytes
from scenarios.tables.formats.workbooks import Workbook, is_workbook
from scenarios.tables.positions import Positions, positions_in
from scenarios.tables.sources import Source
from scenarios.values.cells import Given, GivenNumber, Stored
from scenarios.values.errors import Doubt, InputError, listing
from scenarios.values.fields import refusal
from scenarios.values.limits import MOST_ITEMS
from scenarios.values.names import label
from scenarios.values.numerals import DecimalMark, marks_shown, readings_of

__all__ = [
    "LEVEL",
    "PARENT",
    "Notation",
    "Records",
    "Row",
    "Table",
    "as_text_cell",
    "read_grid",
    "read_table",
    "sheet_table",
    "table_of",
]

LEVEL, PARENT = "level", "next_higher_assembly"
# In these columns of text, a placeholder is a blank. In any other it is part of the text.
_NAMES: tuple[str, ...] = (LEVEL, PARENT, "site", "location", "equipment", "application", "group")
_NAMES += ("redundancy_group", "ambiguity_group")
_AS_SAVED = Source()
UNIT_IN_A_TITLE = re.compile(
    r"\bin (?:hours|weeks|months|years|thousands|millions|percent|k?[$€£](?:k|'?000)?)(?!\w)"
    r"|[$€£] ?'?000|\bk[$€£]",
    re.IGNORECASE,
)


Records = Iterable[Mapping[str, object]]


@dataclass(frozen=True)
class Table:
    source: str
    columns: Mapping[str, str]  # each header as written, by its label
    rows: tuple[Row, ...]
    notices: tuple[str, ...] = ()
    notation: Notation = field(default_factory=Notation)
    ignored: tuple[str, ...] = ()  # the headers that only a wildcard left out
    periods: tuple[str, ...] = ()  # the columns from a history's first to its last
    constants: Mapping[str, str] = field(default_factory=dict)  # each `value` of the mapping
    end_items: tuple[str, ...] = ()  # of a bill of materials; they are no longer among the rows
    files: Mapping[str, str] = field(default_factory=dict)  # of the columns joined from others

    @cached_property
    def filled_in(self) -> dict[str, list[str]]:
        """The items whose blank in a column took the scenario's `value`."""
        return {
            column: [
                r.cells.get("item", "") for r in self.rows if isinstance(r.cells.get(column), Given)
            ]
            for column in self.constants
        }

    def place(self, column: str) -> str:
        return f"{self.files.get(column, self.source)}, column '{self.columns.get(column, column)}'"

    def without(self, rows: Iterable[Row], *notices: str) -> "Table":
        left_out = {id(row) for row in rows}
        kept = tuple(row for row in self.rows if id(row) not in left_out)
        return replace(self, rows=kept, notices=(*self.notices, *notices))

    def without_columns(self, columns: Collection[str], *notices: str) -> "Table":
        return replace(
            self,
            columns={k: v for k, v in self.columns.items() if k not in columns},
            rows=tuple(
                replace(row, cells={k: v for k, v in row.cells.items() if k not in columns})
                for row in self.rows
            ),
            notices=(*self.notices, *notices),
        )

    def rewritten(self, names: Mapping[str, str], **notes: Any) -> "Table":
        """With some columns renamed, and with these fields of its notation."""
        if not names and not any(notes.values()):
            return self
        kept = {old: names.get(old, old) for old in self.columns}
        headers = {new: self.columns[old] for old, new in names.items()}
        notation = replace(self.notation, headers={**self.notation.headers, **headers}, **notes)
        rows = tuple(
            Row(
                row.where,
                {kept[k]: v for k, v in row.cells.items()} if names else row.cells,
                notation,
            )
            for row in self.rows
        )
        columns = {new: self.columns[old] for old, new in kept.items()}
        periods = tuple(names.get(old, old) for old in self.periods)
        return replace(self, columns=columns, rows=rows, notation=notation, periods=periods)


def table_of(source: str, records: Records) -> Table:
    """A table from mappings of column to value."""
    columns: dict[str, str] = {}
    rows = []
    for number, record in enumerate(records, start=1):
        if not isinstance(record, Mapping):
            raise refusal(f"{source}, row {number}", record, "give a mapping of column to value")
        columns |= {label(str(name)): str(name) for name in record}
        rows.append(row_of(f"{source}, row {number}", record))
    return Table(source, columns, tuple(rows))


def read_table(
    path: Path,
    text_columns: Sequence[str] = (),
    *,
    usual_sheet: str = "",
    how: Source = _AS_SAVED,
    most_rows: int = MOST_ITEMS,
) -> Table:
    """Read the table whose header has an `item` column, skipping any title above it."""
    grid = read_grid(path, usual_sheet=usual_sheet, how=how, most_rows=most_rows)
    return _table(grid, text_columns, how)


def read_grid(
    path: Path, *, usual_sheet: str = "", how: Source = _AS_SAVED, most_rows: int = MOST_ITEMS
) -> Grid:
    """The cells of that table, in which `positions_in` finds the columns."""
    data, key = read_bytes(path), how.header_of("item")
    if is_workbook(data):
        book = Workbook(data, str(path))
        sheet = book.choose(key, how.sheet, usual_sheet or path.stem)
        return selected(book.grid(sheet, key, how.extent), how)
    if how.sheet:
        raise InputError(f"{path}: this is not a workbook, so it has no 'sheet'; remove that key.")
    return selected(delimited_grid(data, str(path), key, how.encoding, most_rows, how.extent), how)


def sheet_table(
    book: Workbook,
    sheet: str,
    text_columns: Sequence[str] = (),
    *,
    key: str = "item",
    how: Source = _AS_SAVED,
) -> Table:
    grid = selected(book.grid(sheet, how.header_of(key), how.extent), how)
    return _table(grid, text_columns, how, key)


def _table(grid: Grid, text_columns: Sequence[str], how: Source, key: str = "item") -> Table:
    found = positions_in(grid, how, key)
    constants = {
        name: (GivenNumber if isinstance(each.value, Stored) else Given)(each.value)
        for name, each in how.columns
        if each.value
    }
    records = _records(grid, found)
    texts = {"item", LEVEL, *text_columns}
    blanks = _clear_placeholders(records, found, how, texts) if key == "item" else []
    _apply_patterns(records.values(), how)
    numerals = [
        cell
        for record in records.values()
        for name, cell in record.items()
        if ("," in cell or "." in cell) and name not in texts and not isinstance(cell, Stored)
    ]
    mark, mark_notices = (how.decimal, []) if how.decimal else _decimal_mark(grid, numerals)
    headers = {name: written for name, written in found.headers.items() if written != name}
    notation = Notation(mark, how.decimal is not None, headers)
    return Table(
        grid.source,
        found.headers | {name: name for name in constants if name not in found.headers},
        tuple(
            Row(f"{grid.source}, row {number}", constants | record, notation)
            for number, record in records.items()
            if record
        ),
        (
            *grid.notices,
            *shape_notices(grid, found),
            *mark_notices,
            *found.notices,
            *(f"{grid.source}: {each}" for each in blanks),
            *_titles(grid, how),
        ),
        notation,
        found.ignored,
        found.periods,
        constants,
    )


def _records(grid: Grid, found: Positions) -> dict[int, dict[str, str]]:
    """The filled cells of each row, by the row's number."""
    width, records = width_of(grid, found), {}
    # A header comes again where exports were joined, or where it is merged over two rows.
    headers = [(cells + [""] * width)[:width] for _, cells in grid.header_lines]
    for number, cells in grid.lines[1:]:
        cells = cells + [""] * (width - len(cells))
        if cells[:width] not in headers:
            records[number] = {name: cells[at] for name, at in found.at.items() if cells[at]}
    return records


def _clear_placeholders(
    records: Mapping[int, dict[str, str]], found: Positions, how: Source, texts: Collection[str]
) -> list[str]:
    names = {record.get("item") for record in records.values()}
    cleared: dict[str, list[int]] = {}
    marks: set[str] = set()
    for column in (each for each in found.at if each in _NAMES or each not in texts):
        cells = {record[column] for record in records.values() if column in record}
        blanks = {cell for cell in cells if how.is_blank(cell, is_name=column in _NAMES)}
        if blanks := blanks - names if column == PARENT else blanks:
            marks |= blanks
            rows = [number for number, record in records.items() if record.get(column) in blanks]
            cleared[found.headers[column]] = rows
            for number in rows:
                del records[number][column]
    places = [
        f"column '{header}' (row {listing([*map(str, rows)])})" for header, rows in cleared.items()
    ]
    shown = " or ".join(f"'{mark}'" for mark in sorted(marks)[:5])
    return [f"{shown} is read as a blank, in {listing(places, 8)}."] if cleared else []


def _apply_patterns(records: Collection[dict[str, str]], how: Source) -> None:
    patterned = {name: each for name, each in how.columns if each.pattern}
    if "item" in patterned:  # an assembly is named as its own row names it
        patterned.setdefault(PARENT, patterned["item"])
    for name, column in patterned.items():
        for record in (each for each in records if name in each):
            if (text := column.patterned(record[name])) != record[name]:
                record[name] = text


def _titles(grid: Grid, how: Source) -> Iterator[str]:
    """A unit in a title is not read, which is no matter once the mapping gives one."""
    if any(column.unit or column.scale for _, column in how.columns):
        return
    for number, cells in grid.titles:
        if title := next(filter(UNIT_IN_A_TITLE.search, cells), None):
            yield Doubt(
                f"{grid.source}, row {number}: '{title[:80]}' is above the header, and is not "
                "read. A unit belongs in its column's header, as in 'Lead time (months)', or in "
                "its mapping."
            )


def _decimal_mark(grid: Grid, numerals: list[str]) -> tuple[DecimalMark, list[str]]:
    """The mark that the numbers show. If none does, commas between cells imply points."""
    shown = marks_shown(numerals)
    if len(shown) == 2:
        return "unknown", [
            Doubt(
                f"{grid.source} has both decimal points ('{shown['.']}') and decimal commas "
                f"('{shown[',']}'); check that each is meant as a fraction."
            )
        ]
    if shown:
        return "." if "." in shown else ",", []
    if grid.delimiter in (",", ";"):
        return "." if grid.delimiter == "," else "unknown", []
    doubtful = next((cell for cell in numerals if "." in cell and readings_of(cell)), None)
    notice = Doubt(
        f"{grid.source}: the point in '{doubtful}' is read as a decimal mark. If it separates "
        'thousands, give the table decimal = ",".'
    )
    return ".", [notice] if doubtful else []
