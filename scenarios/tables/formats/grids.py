"""Cells as text, before they have a meaning: what delimited text and a sheet have in common."""

from collections.abc import Iterable
from typing import NamedTuple

from scenarios.values.names import label

_LAST_HEADER_ROW = 1000

Line = tuple[int, list[str]]


class Grid(NamedTuple):
    """Numbered rows, the header first. A sheet has no `delimiter`."""

    source: str
    lines: list[Line]
    delimiter: str = ""
    notices: tuple[str, ...] = ()
    titles: tuple[Line, ...] = ()  # the rows above the header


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
