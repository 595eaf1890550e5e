"""Cells as text, before they have a meaning: what delimited text and a sheet have in common."""

import datetime
from collections.abc import Iterable
from typing import NamedTuple

from scenarios.fleet.network import label
from scenarios.tables.formats.text_files import tidy

# Excel keeps 15 digits, so every whole number below this is as it was typed.
_EXACT_BELOW = 1e15
_LAST_HEADER_ROW = 1000
# The `unit` of a number that is stored as a fraction, and shown as a percentage.
AS_PERCENTAGE = "100%"

Line = tuple[int, list[str]]


class Stored(str):
    """A cell that held a number and not text, so that its decimal mark is never in doubt."""

    __slots__ = ()


class Shown(Stored):
    """A stored number whose format shows a `unit` beside it, such as `8 months`."""

    unit = ""


class Given(str):
    """A blank cell that took the `value` of its column's mapping."""

    __slots__ = ()


class GivenNumber(Given, Stored):
    __slots__ = ()


class Dated(str):
    """A cell that held a date."""

    __slots__ = ()


class Broken(str):
    """A cell that held an error, such as #N/A, or a formula that was never calculated."""

    __slots__ = ()


class Grid(NamedTuple):
    """Numbered rows, the header first. A sheet has no `delimiter`."""

    source: str
    lines: list[Line]
    delimiter: str = ""
    notices: tuple[str, ...] = ()
    titles: tuple[Line, ...] = ()  # the rows above the header


def cell_text(value: object) -> str:
    """A value from a workbook or from Python. 123.0 is `123`, and a time of 4:30 is `4.5 h`."""
    if isinstance(value, str):
        return tidy(value).strip()
    if isinstance(value, float):
        is_whole = value.is_integer() and abs(value) < _EXACT_BELOW
        return Stored(int(value) if is_whole else float(value))
    if isinstance(value, datetime.date):
        return Dated(value.isoformat().removesuffix("T00:00:00"))
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds() / 3600!r} h"
    return "" if value is None else str(value).strip()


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


def no_header(source: str, key: str, lines: Iterable[Line]) -> str:
    """The message for a table without its `key` column, with what its header seems to be."""
    rows = ([cell for cell in cells if cell] for _, cells in lines)
    fullest = max(rows, key=len, default=[])
    if not fullest:
        return f"{source}: it is empty; add a header row with a column '{key}'."
    shown = ", ".join(f"'{cell[:30]}'" for cell in fullest[:4]) + ", ..." * (len(fullest) > 4)
    return (
        f"{source}: no header row has a column '{key}' (it has {shown}); give the column of "
        "identifiers that header, or name its own under [items.columns] or [stock.columns]."
    )
