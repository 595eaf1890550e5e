"""A table from text, a workbook or Python data, as rows that know where they came from."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from scenarios.fleet.columns.rows import Notation, Row, row_of
from scenarios.tables.formats.delimited import as_text_cell, delimited_grid
from scenarios.tables.formats.grids import Grid
from scenarios.tables.formats.text_files import read_bytes
from scenarios.tables.formats.workbooks import Workbook, is_workbook
from scenarios.tables.sources import Source
from scenarios.values import units
from scenarios.values.cells import Given, GivenNumber, Stored
from scenarios.values.errors import Doubt, InputError, Problems, listing, roll, suggestion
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
        return replace(self, columns=columns, rows=rows, notation=notation)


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
    positions, ignored = _positions(grid, how)
    columns = {name: header[at] for name, at in positions.items()}
    constants = {
        name: (GivenNumber if isinstance(each.value, Stored) else Given)(each.value)
        for name, each in how.columns
        if each.value
    }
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
    headers = {name: written for name, written in columns.items() if written != name}
    notation = Notation(mark, how.decimal is not None, headers)
    return Table(
        grid.source,
        columns | {name: name for name in constants if name not in columns},
        tuple(Row(where, constants | record, notation) for where, record in records),
        (
            *grid.notices,
            *_check_shape(grid, width),
            *mark_notices,
            *_unmatched(grid, how),
            *_titles(grid, how),
        ),
        notation,
        {name: [r.get("item", "") for _, r in records if name not in r] for name in constants},
        ignored,
    )


def _positions(grid: Grid, how: Source) -> tuple[dict[str, int], tuple[str, ...]]:
    """Where each column is, by our name for it; and the headers that only a wildcard ignores."""
    number, header = grid.lines[0]
    where, problems = f"{grid.source}, row {number}", Problems()
    labels = [label(name) for name in header]
    spoken_for = {*map(label, how.ignore), *(label(c.header or "") for _, c in how.columns)}
    ours: dict[str, list[str]] = {}
    for name, column in how.columns:
        theirs = label(column.header or name)
        if theirs not in labels and not column.header:
            with_unit = (x for x in labels if units.bracketed(x)[0].replace("-", "_") == name)
            theirs = next((x for x in with_unit if x not in spoken_for), theirs)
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
    ignored = []
    for at, theirs in enumerate(labels):
        patterns = [label(p) for p in how.ignore if p != "*" or not span[0] <= at <= span[-1]]
        is_ignored = any(theirs == each or fnmatchcase(theirs, each) for each in patterns)
        if is_ignored and theirs and theirs not in (*ours, *patterns, "item"):
            ignored.append(header[at])
        for name in ours.get(theirs) or [theirs] * (theirs == "item" or not is_ignored):
            if name and positions.setdefault(name, at) != at:
                first = header[positions[name]]
                problems.add(
                    f"{where}: column '{name}' appears twice; give each its own header, or "
                    "remove one if they hold the same."
                    if label(first) == theirs
                    else f"{where}: '{first}' and '{header[at]}' are both the column '{name}'; "
                    "list one of them under 'ignore'."
                )
    problems.raise_any()
    return positions, tuple(ignored)


def _unmatched(grid: Grid, how: Source) -> Iterator[str]:
    labels = [label(name) for name in grid.lines[0][1]]
    if idle := [
        f"'{each}'"
        for each in how.ignore
        if not any(theirs == label(each) or fnmatchcase(theirs, label(each)) for theirs in labels)
    ]:
        yield f"{grid.source}: 'ignore' lists {listing(idle)}, but there is no such column."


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
