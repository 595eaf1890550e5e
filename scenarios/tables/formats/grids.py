"""Cells as text, before they have a meaning: what delimited text and a sheet have in common."""

import statistics
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from scenarios.tables.formats.header_rows import Letter, joined_header
from scenarios.values.errors import InputError
from scenarios.values.names import label

_LAST_HEADER_ROW = 1000
_SAMPLE = 20

Line = tuple[int, list[str]]


class Extent(NamedTuple):
    """The rows of a table, where they are given. Empty `header_rows` mean that there is none."""

    header_rows: tuple[int, ...] | None = None
    last_row: int | None = None


WHOLE = Extent()


class Grid(NamedTuple):
    """Numbered rows, the header first. A sheet has no `delimiter`."""

    source: str
    lines: list[Line]
    delimiter: str = ""
    notices: tuple[str, ...] = ()
    titles: tuple[Line, ...] = ()  # the rows above the header
    header_lines: tuple[Line, ...] = ()  # as written; a table without a header has none
    footers: tuple[Line, ...] = ()  # the filled rows below the last


def grid_of(source: str, lines: list[Line], key: str, extent: Extent) -> Grid:
    """From all the rows of a file. With no `key` to look for, the header is the first full row."""
    rows, last = extent.header_rows, extent.last_row or len(lines)
    if rows is None:
        found = find_header(lines, key) if key else _first_full(lines)
        if found is None:
            raise InputError(no_header(source, key or "item", islice(lines, _SAMPLE)))
        rows = (found[0],)
    for number in rows:
        if number > len(lines) or not any(lines[number - 1][1]):
            raise InputError(
                f"{source}, row {number}: it is empty, but 'header_row' names it. Count the rows "
                "as a spreadsheet shows them, from 1."
            )
    end = max(rows, default=0)
    if extent.last_row and last <= end:
        raise InputError(
            f"{source}: 'last_row' is {last}, but the header ends in row {end}; give the number "
            "that a spreadsheet shows beside the table's last row."
        )
    written, body = tuple(lines[number - 1] for number in rows), lines[end:last]
    if len(rows) > 1:
        header = joined_header([cells for _, cells in written])
    else:
        header = written[0][1] if rows else _letters(source, body)
    return Grid(
        source,
        [(min(rows, default=0), header), *body],
        titles=tuple(line for line in lines[:end] if line[0] not in rows),
        header_lines=written,
        footers=tuple(line for line in lines[last:] if any(line[1])),
    )


def find_header(lines: Iterable[Line], key: str) -> Line | None:
    """The first row with a cell `key`. Above a fuller one, that word alone is a title."""
    alone = None
    for number, cells in lines:
        if number > _LAST_HEADER_ROW:
            break
        if label(key) in map(label, cells):
            if sum(map(bool, cells)) > 1:
                return number, cells
            alone = alone or (number, cells)
    return alone


def _first_full(lines: Sequence[Line]) -> Line | None:
    filled = [*islice((line for line in lines if any(line[1])), _SAMPLE)]
    most = max((sum(map(bool, cells)) for _, cells in filled), default=0)
    return next((line for line in filled if 2 * sum(map(bool, line[1])) > most), None)


def _letters(source: str, body: Sequence[Line]) -> list[str]:
    """As many as most rows have cells, so that a row with one too many is still found."""
    widths = [len(cells) for _, cells in body if any(cells)]
    if not widths:
        raise InputError(f"{source}: it is empty; add its rows.")
    return [*map(Letter.at, range(max(statistics.multimode(widths))))]


def no_header(source: str, key: str, lines: Iterable[Line]) -> str:
    """The message for a table without its `key` column, with what its header seems to be."""
    rows = ([cell for cell in cells if cell] for _, cells in lines)
    fullest = max(rows, key=len, default=[])
    if not fullest:
        return f"{source}: it is empty; add a header row with a column '{key}'."
    shown = ", ".join(f"'{cell[:30]}'" for cell in fullest[:4]) + ", ..." * (len(fullest) > 4)
    return (
        f"{source}: no header row has a column '{key}' (it has {shown}); give the column of "
        "identifiers that header, or name its own under [items.columns] or [stock.columns]. A "
        'column without a header goes by its letter, as in item = { column = "A" }; a header of '
        "two rows needs header_row = [1, 2], and a table without any header_row = 0."
    )
