"""Headers that take several rows, or none, and columns by their letters."""

from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import Self

from scenarios.fleet.columns.catalogue import PLAIN_COLUMNS
from scenarios.tables.formats.cell_formats import column_number
from scenarios.values.names import label


class Letter(str):
    """A column by its letter, as a spreadsheet shows it. It stands in for a missing header."""

    __slots__ = ()

    @classmethod
    def at(cls, position: int) -> Self:
        """`A` is at 0."""
        rest, last = divmod(position, 26)
        return cls((cls.at(rest - 1) if rest else "") + chr(ord("A") + last))

    @property
    def position(self) -> int:
        return column_number(self) - 1


class Joined(str):
    """A header of several rows: its `parts` from the top down, with spaces between."""

    parts: tuple[str, ...] = ()
    own = ""  # without the parts that were carried over from its left


def short_names(header: str) -> list[str]:
    """The labels of the other names that a joined header goes by: any run of its parts."""
    parts = header.parts if isinstance(header, Joined) else ()
    spans = combinations(range(len(parts) + 1), 2)
    return [label(" ".join(parts[start:end])) for start, end in spans if end - start < len(parts)]


def joined_header(rows: Sequence[Sequence[str]]) -> list[str]:
    width = max(map(len, rows))
    filled = [[*row, *[""] * (width - len(row))] for row in rows]
    # A cell that is merged downwards comes once in each of its rows.
    for upper, lower in reversed([*pairwise(filled)]):
        lower[:] = [
            "" if below == above else below for above, below in zip(upper, lower, strict=True)
        ]
    own = [" ".join(filter(None, cells)) for cells in zip(*filled, strict=True)]
    starts = [False] * width
    for depth, row in enumerate(filled[:-1]):
        below = [" ".join(cells).strip() for cells in zip(*filled[depth + 1 :], strict=True)]
        starts = [is_start or bool(cell) for is_start, cell in zip(starts, row, strict=True)]
        # A year over its months is written once, whether or not its cells are merged.
        for at in range(1, width):
            is_under = below[at - 1] and below[at] and label(below[at]) not in PLAIN_COLUMNS
            if is_under and not starts[at]:
                row[at] = row[at - 1]
    return [
        _joined([*filter(None, cells)], text) for text, *cells in zip(own, *filled, strict=True)
    ]


def _joined(parts: Sequence[str], own: str) -> str:
    if len(parts) < 2:
        return parts[0] if parts else ""
    header = Joined(" ".join(parts))
    header.parts, header.own = tuple(parts), own
    return header
