"""A table from text, a workbook or Python data, as rows that know where they came from."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, TypeVar

from scenarios.delimited import as_text_cell, delimited_grid
from scenarios.errors import InputError, Problems, listing, suggestion
from scenarios.fields import checked, refusal
from scenarios.grammar import parse_in_unit
from scenarios.grids import Broken, Dated, Grid, Stored, cell_text
from scenarios.limits import MOST_ITEMS
from scenarios.network import label
from scenarios.numerals import DecimalMark, marks_shown, parse_number, readings_of
from scenarios.sources import Column, Source
from scenarios.text_files import read_bytes
from scenarios.workbooks import Workbook, is_workbook

__all__ = [
    "Notation",
    "Row",
    "Table",
    "as_text_cell",
    "read_table",
    "sheet_table",
    "table_of",
]

_NUMBER_AND_UNIT = re.compile(r"([-+0-9.,](?:[-+0-9.,'\s]*[0-9.,])?)\s*([A-Za-z]*)")
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f]")
_AS_SAVED = Source()

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Notation:
    """How one table writes its values. A time's `scale` is the days in its unit."""

    decimal_mark: DecimalMark = "."
    is_declared: bool = False
    headers: Mapping[str, str] = field(default_factory=dict)  # the user's, where they are not ours
    scales: Mapping[str, float] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)  # the scales, in the user's words


@dataclass(frozen=True, slots=True)
class Row:
    """The cells that are not blank, by the `label` of their column."""

    where: str
    cells: Mapping[str, str]
    notation: Notation = Notation()

    def place(self, column: str) -> str:
        return f"{self.where}, column '{self.notation.headers.get(column, column)}'"

    def text(self, column: str) -> str:
        text = self.cells.get(column)
        if text is None:
            raise InputError(f"{self.place(column)}: a value is required; add one.")
        if isinstance(text, Broken):
            remedy = "the cell has no value; correct it in Excel, and save the workbook"
            raise refusal(self.place(column), text, remedy)
        return str(text)

    def identifier(self, column: str) -> str:
        text, cell = self.text(column), self.cells[column]
        if isinstance(cell, Dated) or (isinstance(cell, Stored) and "e+" in cell):
            what = "a date" if isinstance(cell, Dated) else "a number, and kept only 15 digits"
            remedy = f"Excel took it for {what}; format the column as Text, and enter it again"
            raise refusal(self.place(column), text, remedy)
        if _CONTROL.search(text):
            remedy = "it has a control character, which a workbook cannot hold; remove that"
            raise refusal(self.place(column), repr(text)[1:-1], remedy)
        return text

    def number(self, column: str, check: Callable[[Any], _Value]) -> _Value:
        text = self.text(column)
        scale = 1 if text.endswith("%") else self.notation.scales.get(column, 1)
        try:
            return check(self._parsed(column, text) * scale)
        except ValueError as error:
            raise refusal(self.place(column), text, str(error)) from None

    def spelling(self, column: str) -> str:
        """A duration's cell, with its numbers as the grammar spells them."""
        text, days = self.text(column), self.notation.scales.get(column)
        if simple := _NUMBER_AND_UNIT.fullmatch(text):
            try:
                number = repr(self._parsed(column, simple[1])).removesuffix(".0")
                text = f"{number} {simple[2]}".strip()
            except ValueError as error:
                raise refusal(self.place(column), text, str(error)) from None
        elif self.notation.decimal_mark != "." and re.search(r"\d,\d", text):
            remedy = "inside a distribution, use decimal points, and a space after each comma"
            raise refusal(self.place(column), text, remedy)
        if days is None:
            return text
        return str(checked(lambda _: parse_in_unit(text, days), text, self.place(column)))

    def _parsed(self, column: str, text: str) -> float:
        if isinstance(self.cells[column], Stored) and text[-1].isdigit():
            return float(text)
        return parse_number(text, self.notation.decimal_mark, self.notation.is_declared)


@dataclass(frozen=True)
class Table:
    source: str
    columns: Mapping[str, str]  # each header as written, by its label
    rows: tuple[Row, ...]
    notices: tuple[str, ...] = ()
    notation: Notation = Notation()
    # The items whose blank in a column took the scenario's `value`.
    filled_in: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def rewritten(
        self,
        names: Mapping[str, str | None],
        scales: Mapping[str, float],
        units: Mapping[str, str] | None = None,
    ) -> "Table":
        """With some columns renamed, or dropped if their new name is None, and some in units."""
        if not names and not scales:
            return self
        kept = {old: new for old in self.columns if (new := names.get(old, old))}
        headers = {new: self.columns[old] for old, new in names.items() if new}
        notation = replace(
            self.notation,
            headers={**self.notation.headers, **headers},
            scales={**self.notation.scales, **scales},
            units={**self.notation.units, **(units or {})},
        )
        rows = tuple(
            Row(row.where, {kept[k]: v for k, v in row.cells.items() if k in kept}, notation)
            for row in self.rows
        )
        columns = {new: self.columns[old] for old, new in kept.items()}
        return replace(self, columns=columns, rows=rows, notation=notation)


def table_of(source: str, records: Iterable[Mapping[str, object]], by_item: bool = False) -> Table:
    """A table from mappings of column to value. A row is known by its number, or `by_item`."""
    columns: dict[str, str] = {}
    rows = []
    for number, record in enumerate(records, start=1):
        if not isinstance(record, Mapping):
            raise refusal(f"{source}, row {number}", record, "give a mapping of column to value")
        columns |= {label(str(name)): str(name) for name in record}
        texts = {label(str(name)): cell_text(value) for name, value in record.items()}
        where = f"item '{texts['item']}'" if by_item else f"{source}, row {number}"
        rows.append(Row(where, {column: text for column, text in texts.items() if text}))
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
    data, key = read_bytes(path), how.header_of("item")
    if is_workbook(data):
        book = Workbook(data, str(path))
        sheet = book.choose(key, how.sheet, usual_sheet or path.stem)
        return sheet_table(book, sheet, text_columns, how=how)
    if how.sheet:
        raise InputError(f"{path}: this is not a workbook, so it has no 'sheet'; remove that key.")
    return _table(delimited_grid(data, str(path), key, how.encoding, most_rows), text_columns, how)


def sheet_table(
    book: Workbook,
    sheet: str,
    text_columns: Sequence[str] = (),
    *,
    key: str = "item",
    how: Source = _AS_SAVED,
) -> Table:
    return _table(book.grid(sheet, how.header_of(key)), text_columns, how)


def _table(grid: Grid, text_columns: Sequence[str], how: Source) -> Table:
    (_, header), *body = grid.lines
    positions = _positions(grid, how)
    columns = {name: header[at] for name, at in positions.items()}
    mapped = dict(how.columns)
    constants = {name: each.value for name, each in how.columns if each.value}
    patterned = [(name, each) for name, each in how.columns if each.pattern]
    width = max(at for at, name in enumerate(header) if name) + 1
    records = []
    for number, cells in body:
        cells = cells + [""] * (width - len(cells))
        record = {name: cells[at] for name, at in positions.items() if cells[at]}
        # A header comes again where exports were joined, or where it is merged over two rows.
        if record and cells[:width] != header[:width]:
            for name, each in patterned:
                if name in record and each.patterned(record[name]) != record[name]:
                    record[name] = each.patterned(record[name])
            records.append((f"{grid.source}, row {number}", record))
    skipped = {"item", *text_columns}
    numerals = [
        cell
        for _, record in records
        for name, cell in record.items()
        if ("," in cell or "." in cell) and name not in skipped and not isinstance(cell, Stored)
    ]
    mark, mark_notices = (how.decimal, []) if how.decimal else _decimal_mark(grid, numerals)
    headers = {name: columns[name] for name in columns if mapped.get(name, Column()).header}
    notation = Notation(mark, how.decimal is not None, headers)
    return Table(
        grid.source,
        columns | {name: name for name in constants if name not in columns},
        tuple(Row(where, constants | record, notation) for where, record in records),
        (*grid.notices, *_check_shape(grid, width), *mark_notices),
        notation,
        {name: [r.get("item", "") for _, r in records if name not in r] for name in constants},
    )


def _positions(grid: Grid, how: Source) -> dict[str, int]:
    """Where each column is, by our name for it."""
    number, header = grid.lines[0]
    where, problems = f"{grid.source}, row {number}", Problems()
    labels = [label(name) for name in header]
    ours: dict[str, list[str]] = {}
    for name, column in how.columns:
        theirs = label(column.header or name)
        if theirs in labels:
            ours.setdefault(theirs, []).append(name)
        elif column.header or not column.value:
            hint = suggestion(column.header or name, filter(None, header))
            problems.add(
                f"{where}: there is no column '{column.header or name}', which the scenario "
                f"gives for '{name}'. {hint}"
            )
    ends = (label(how.history.first), label(how.history.last)) if how.history else ()
    span = [at for at, theirs in enumerate(labels) if theirs in ends] or [-1]
    positions: dict[str, int] = {}
    for at, theirs in enumerate(labels):
        patterns = [label(p) for p in how.ignore if p != "*" or not span[0] <= at <= span[-1]]
        is_ignored = any(theirs == each or fnmatchcase(theirs, each) for each in patterns)
        for name in ours.get(theirs) or [theirs] * (theirs == "item" or not is_ignored):
            if name and positions.setdefault(name, at) != at:
                first = header[positions[name]]
                problems.add(
                    f"{where}: column '{name}' appears twice; keep one."
                    if label(first) == theirs
                    else f"{where}: '{first}' and '{header[at]}' are both the column '{name}'; "
                    "list one of them under 'ignore'."
                )
    problems.raise_any()
    return positions


def _check_shape(grid: Grid, width: int) -> list[str]:
    """Text that has slipped out of its column is refused. Notes beside a sheet are not."""
    (_, header), *body = grid.lines
    unnamed = [at for at, name in enumerate(header[:width]) if not name]
    problems, short, stray = Problems(), [], []
    for number, cells in body:
        beyond = next(filter(None, cells[width:]), None)
        if beyond and grid.delimiter:
            problems.add(
                f"{grid.source}, row {number}: '{beyond}' is past the last header. Name its "
                f"column; or, if a value has a '{grid.delimiter}' in it, put it in quotes."
            )
        elif beyond or any(cells[at] for at in unnamed if at < len(cells)):
            stray.append(str(number))
        if len(cells) < width and any(cells):
            short.append(str(number))
    problems.raise_any()
    kinds = (
        (short, "there are fewer cells than headers, and the rest count as blank"),
        (stray, "cells under no header are not used"),
    )
    return [f"{grid.source}, row {listing(rows)}: {what}." for rows, what in kinds if rows]


def _decimal_mark(grid: Grid, numerals: list[str]) -> tuple[DecimalMark, list[str]]:
    """The mark that the numbers show. If none does, commas between cells imply points."""
    shown = marks_shown(numerals)
    if len(shown) == 2:
        return "unknown", [
            f"{grid.source} has both decimal points ('{shown['.']}') and decimal commas "
            f"('{shown[',']}'); check that each is meant as a fraction."
        ]
    if shown:
        return "." if "." in shown else ",", []
    if grid.delimiter in (",", ";"):
        return "." if grid.delimiter == "," else "unknown", []
    doubtful = next((cell for cell in numerals if "." in cell and readings_of(cell)), None)
    notice = (
        f"{grid.source}: the point in '{doubtful}' is read as a decimal mark. If it separates "
        'thousands, give the table decimal = ",".'
    )
    return ".", [notice] if doubtful else []
