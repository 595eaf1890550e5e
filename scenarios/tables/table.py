"""A table from text, a workbook or Python data, as rows that know where they came from."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from scenarios.fleet.columns.rows import Notation, Row, row_of
from scenarios.tables.formats.delimited import as_text_cell, delimited_grid
from scenarios.tables.formats.grids import Grid
from scenarios.tables.formats.text_files import read_bytes
from scenarios.tables.formats.workbooks import Workbook, is_workbook
from scenarios.tables.positions import positions_in
from scenarios.tables.sources import Source
from scenarios.values.cells import Given, GivenNumber, Stored
from scenarios.values.errors import Doubt, InputError, Problems, roll
from scenarios.values.fields import refusal
from scenarios.values.limits import MOST_ITEMS
from scenarios.values.names import label
from scenarios.values.numerals import DecimalMark, marks_shown, readings_of

__all__ = [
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

_AS_SAVED = Source()
_UNIT_IN_A_TITLE = re.compile(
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
    # The items whose blank in a column took the scenario's `value`.
    filled_in: Mapping[str, Sequence[str]] = field(default_factory=dict)
    ignored: tuple[str, ...] = ()  # the headers that only a wildcard left out
    periods: tuple[str, ...] = ()  # the columns from a history's first to its last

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
        return book.grid(book.choose(key, how.sheet, usual_sheet or path.stem), key, how.extent)
    if how.sheet:
        raise InputError(f"{path}: this is not a workbook, so it has no 'sheet'; remove that key.")
    return delimited_grid(data, str(path), key, how.encoding, most_rows, how.extent)


def sheet_table(
    book: Workbook,
    sheet: str,
    text_columns: Sequence[str] = (),
    *,
    key: str = "item",
    how: Source = _AS_SAVED,
) -> Table:
    return _table(book.grid(sheet, how.header_of(key), how.extent), text_columns, how, key)


def _table(grid: Grid, text_columns: Sequence[str], how: Source, key: str = "item") -> Table:
    (_, header), *body = grid.lines
    found = positions_in(grid, how, key)
    positions, columns = found.at, found.headers
    constants = {
        name: (GivenNumber if isinstance(each.value, Stored) else Given)(each.value)
        for name, each in how.columns
        if each.value
    }
    patterned = [(name, each) for name, each in how.columns if each.pattern]
    width = max([*(at for at, name in enumerate(header) if name), *positions.values()]) + 1
    repeats = [(cells + [""] * width)[:width] for _, cells in grid.header_lines]
    records = []
    for number, cells in body:
        cells = cells + [""] * (width - len(cells))
        record = {name: cells[at] for name, at in positions.items() if cells[at]}
        # A header comes again where exports were joined, or where it is merged over two rows.
        if record and cells[:width] not in repeats:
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
    headers = {name: written for name, written in columns.items() if written != name}
    notation = Notation(mark, how.decimal is not None, headers)
    return Table(
        grid.source,
        columns | {name: name for name in constants if name not in columns},
        tuple(Row(where, constants | record, notation) for where, record in records),
        (
            *grid.notices,
            *_check_shape(grid, width, positions.values()),
            *mark_notices,
            *found.notices,
            *_below_the_last(grid, positions.get(key)),
            *_titles(grid, how),
        ),
        notation,
        {name: [r.get("item", "") for _, r in records if name not in r] for name in constants},
        found.ignored,
        found.periods,
    )


def _below_the_last(grid: Grid, key: int | None) -> Iterator[str]:
    """Next month's export may be longer than the one that `last_row` was set for."""
    if not grid.footers:
        return

    def shape(cells: Sequence[str]) -> str:
        name = cells[key] if key is not None and key < len(cells) else ""
        return re.sub(r"[^\W\d]+", "a", re.sub("[0-9]+", "0", name))

    rows = roll([str(number) for number, _ in grid.footers])
    text = f"{grid.source}, row {rows}: it is below the 'last_row', and is not read."
    first = grid.footers[0][1]
    shapes = {shape(cells) for _, cells in grid.lines[1:]}
    if key is not None and "0" in shape(first) and shape(first) in shapes:
        yield Doubt(f"{text} '{first[key]}' looks like one more item; if it is, raise 'last_row'.")
    else:
        yield text


def _titles(grid: Grid, how: Source) -> Iterator[str]:
    """A unit in a title is not read, which is no matter once the mapping gives one."""
    if any(column.unit or column.scale for _, column in how.columns):
        return
    for number, cells in grid.titles:
        if title := next(filter(_UNIT_IN_A_TITLE.search, cells), None):
            yield Doubt(
                f"{grid.source}, row {number}: '{title[:80]}' is above the header, and is not "
                "read. A unit belongs in its column's header, as in 'Lead time (months)', or in "
                "its mapping."
            )


def _check_shape(grid: Grid, width: int, used: Collection[int]) -> list[str]:
    """Text that has slipped out of its column is refused. Notes beside a sheet are not."""
    (_, header), *body = grid.lines
    unnamed = [at for at, name in enumerate(header[:width]) if not name and at not in used]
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
    notices: list[str] = []
    if short:
        what = "there are fewer cells than headers, and the rest count as blank"
        notices.append(Doubt(f"{grid.source}, row {roll(short)}: {what}."))
    if stray:
        notices.append(f"{grid.source}, row {roll(stray)}: cells under no header are not used.")
    return notices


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
