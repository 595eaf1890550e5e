"""The cells of a log, kept by column, since it may have a million rows."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.fleet.records.observed import Positions
from scenarios.fleet.records.origin import ColumnReading, file_and_sheet
from scenarios.tables.extent import shape_notices
from scenarios.tables.formats.grids import Grid
from scenarios.tables.formats.header_rows import Letter
from scenarios.tables.log.keys import COLUMNS, LogSource
from scenarios.tables.positions import positions_in
from scenarios.tables.sources import Column
from scenarios.values.errors import Doubt, InputError, listing, roll
from scenarios.values.row_names import is_footer, is_total_label

Mask = NDArray[np.bool_]

# Headers that need no mapping, in letters alone, with the likeliest first.
_USUAL = {
    "date": "date removaldate removedon removeddate dateremoved dateofremoval removed failuredate "
    "datetime timestamp time",
    "item": "item partno partnumber part pn itemno itemnumber",
    "system": "system tail tailno tailnumber",
    "quantity": "quantity qty",
}
# An unused header with one of these words may hold what every rate depends on.
_OF_UNITS = ("qty", "quantity", "units", "count", "menge", "anzahl")
_MEANINGS = {
    "date": "When the unit was removed.",
    "item": "The part's identifier.",
    "site": "The site of the system that it came from.",
    "copy": "Which copy of that site.",
    "system": "The tail number of that system.",
    "quantity": "Units removed in one job.",
    "removed_at": "The echelon that removed it, in a replay.",
    "repaired_at": "The echelon that repaired it, in a replay.",
}


class Located(NamedTuple):
    """A table, and the mapping that finds a log's columns in it."""

    grid: Grid
    how: LogSource


@dataclass(frozen=True)
class LogCells:
    """`numbers` are those of the rows. A row `is_repeat` if it is like an earlier in every cell."""

    source: str
    delimiter: str
    headers: dict[str, str]
    columns: dict[str, list[str]]
    numbers: Positions
    is_repeat: Mask
    notices: tuple[str, ...]

    def column(self, name: str) -> list[str]:
        return self.columns.get(name) or [""] * len(self.numbers)

    def distinct(self, name: str) -> tuple[Positions, list[str]]:
        """Each row's position among the different cells of a column, and those cells."""
        seen: dict[str, int] = {}
        codes = [seen.setdefault(cell, len(seen)) for cell in self.column(name)]
        return np.array(codes, np.int32), [*seen]

    def place(self, name: str) -> str:
        return f"{self.source}, column '{self.headers.get(name, name)}'"

    def count(self, rows: Mask) -> str:
        """As in `5 rows (rows 2, 7, 9 and 2 more)`."""
        numbers = self.numbers[rows]
        first = ", ".join(map(str, numbers[:3].tolist()))
        more = f" and {len(numbers) - 3:,} more" * (len(numbers) > 3)
        word = "row" if len(numbers) == 1 else "rows"
        return f"{len(numbers):,} {word} ({word} {first}{more})"

    def first(self, name: str, rows: Mask) -> str:
        return self.column(name)[int(np.argmax(rows))][:80]

    def as_read(self, date: str) -> Iterator[ColumnReading]:
        """`date` is what the first row's was taken for."""
        file, sheet = file_and_sheet(self.source)
        for name, header in self.headers.items():
            at = next((at for at, cell in enumerate(self.columns[name]) if cell), 0)
            item, before = str(self.columns["item"][at]), str(self.columns[name][at])
            unit, after = "units" * (name == "quantity"), date if name == "date" else before
            yield ColumnReading(
                file, header, name, unit, _MEANINGS[name], item, before, after, sheet
            )


def located(read: Callable[[LogSource], Grid], how: LogSource) -> Located:
    """With the usual headers for the columns that `how` does not map."""
    try:
        grid = read(how)
    except InputError as error:
        if "item" not in dict(how.columns):
            # With a column by letter, the first full row is taken for the header.
            by_letter = (*how.columns, ("item", Column(column=Letter("A"))))
            with suppress(InputError):
                grid = read(how.model_copy(update={"columns": by_letter}))
                if "item" in dict((usual := _with_usual(grid, how)).columns):
                    return Located(grid, usual)
        ours = "[items.columns] or [stock.columns]", "[log.columns]"
        raise InputError(*(problem.replace(*ours) for problem in error.problems)) from None
    return Located(grid, _with_usual(grid, how))


def _with_usual(grid: Grid, how: LogSource) -> LogSource:
    taken = {_letters(each) for each in (*how.ignore, *(c.header or "" for _, c in how.columns))}
    lettered = {each.column.position for _, each in how.columns if each.column}
    lettered |= {each.position for each in how.ignore if isinstance(each, Letter)}
    free = {
        _letters(header): header
        for at, header in reversed([*enumerate(grid.lines[0][1])])
        if at not in lettered and _letters(header) not in taken
    }
    columns = dict(how.columns)
    for name, usual in _USUAL.items():
        header = next((free[each] for each in usual.split() if each in free), None)
        if header and not columns.get(name, Column()).reference:
            columns[name] = columns.get(name, Column()).model_copy(update={"header": header})
    return how.model_copy(update={"columns": tuple(columns.items())})


def _letters(header: str) -> str:
    return "".join(filter(str.isalnum, header.lower()))


def cells_of(grid: Grid, how: LogSource) -> LogCells:
    found = positions_in(grid, how)
    at = {name: position for name, position in found.at.items() if name in COLUMNS}
    if "date" not in at:
        shown = listing([f"'{header}'" for header in found.headers.values()], 8)
        raise InputError(
            f"{grid.source}: there is no column 'date' (it has {shown}); give the column of dates "
            'that header, or name its own under [log.columns], as in date = "Removed on".'
        )
    notices = [*grid.notices, *shape_notices(grid, found), *found.notices]
    if unused := [str(header) for name, header in found.headers.items() if name not in at]:
        notices.append(_unused(grid.source, unused, "quantity" in at))
    headers = [_trimmed(cells) for _, cells in grid.header_lines]
    numbers, prints, remarks = [], [], []
    columns: dict[str, list[str]] = {name: [] for name in at}
    for number, cells in grid.lines[1:]:
        cells = cells if cells and cells[-1] else _trimmed(cells)
        if not cells or cells in headers:
            continue
        if _is_remark(cells, at["date"]):
            remarks.append(f"{number} ('{next(filter(None, cells))[:40]}')")
        else:
            numbers.append(number)
            prints.append(hash(tuple(cells)))
            for name, position in at.items():
                columns[name].append(cells[position] if position < len(cells) else "")
    if remarks:
        notices.append(f"{grid.source}, row {roll(remarks)}: a total or a footer is left out.")
    if not numbers:
        raise InputError(f"{grid.source}: it is empty, with 0 removals; add rows below the header.")
    for name in (name for name in at if name not in ("date", "item")):
        texts = set(columns[name])
        if blanks := {text for text in texts if text and how.is_blank(text, name != "quantity")}:
            shown = listing([f"'{text}'" for text in sorted(blanks)])
            notices.append(f"{grid.source}, column '{found.headers[name]}': {shown} is a blank.")
            columns[name] = ["" if cell in blanks else cell for cell in columns[name]]
    for name, column in how.columns:
        if column.value or column.pattern:
            cells = columns.get(name, [""] * len(numbers))
            columns[name] = [column.patterned(cell) or column.value or "" for cell in cells]
    is_repeat = np.ones(len(numbers), bool)
    is_repeat[np.unique(prints, return_index=True)[1]] = False
    return LogCells(
        grid.source,
        grid.delimiter,
        {name: str(found.headers[name]) for name in at},
        columns,
        np.array(numbers, np.int32),
        is_repeat,
        tuple(notices),
    )


def _is_remark(cells: list[str], date: int) -> bool:
    """A row of sums or a footer. It has no date, but for one in its own words."""
    if date < len(cells) and cells[date][:1].isdigit() and cells[date][-1].isdigit():
        return False
    first = next(at for at, cell in enumerate(cells) if cell)
    is_dated = first != date and any(cells[date : date + 1])
    return not is_dated and (is_total_label(cells[first]) or is_footer(cells[first]))


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((at + 1 for at, cell in enumerate(cells) if cell), default=0)]


def _unused(source: str, headers: Sequence[str], has_quantity: bool) -> str:
    shown = listing([f"'{header}'" for header in headers], 12)
    text = f"{source}: these columns are not used: {shown}."
    counts = [x for x in headers if any(word in x.lower().split() for word in _OF_UNITS)]
    if counts and not has_quantity:
        return Doubt(
            f"{text} Each row counts as one unit. If {roll(counts)} holds the units, map it to "
            "'quantity' under [log.columns]; if not, list it under 'ignore'."
        )
    return text
