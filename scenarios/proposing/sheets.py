"""The table in each file or sheet: where its header is, where it ends, and its columns."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import pairwise
from pathlib import Path

from scenarios.proposing.fields import Field, is_blank, is_figure, number_in
from scenarios.proposing.meanings import meaning_of, words_of
from scenarios.tables.formats.delimited import delimited_grid
from scenarios.tables.formats.grids import Extent, Grid, Line
from scenarios.tables.formats.header_rows import Letter, joined_header
from scenarios.tables.formats.text_files import decode, read_bytes
from scenarios.tables.formats.workbooks import Workbook, is_workbook
from scenarios.tables.history.periods import period_days
from scenarios.values.errors import InputError
from scenarios.values.limits import MOST_ROWS
from scenarios.values.names import label
from scenarios.values.row_names import is_footer, is_only_total, is_total_label

# A header is looked for among so many filled rows, and has at most so many of its own.
_TOP, _DEEPEST = 40, 3
_LONGEST_FOOTER = 15
_STATISTIC = re.compile(r"(?:sums?|mean|average|avg|median|min|max|count|std\w*|st\.? ?dev)\b\W*")


@dataclass(eq=False)
class Sheet:
    """`name` is None for a text file. `last_row` is None if nothing follows the table."""

    path: Path
    name: str | None
    header_rows: list[int]
    last_row: int | None
    fields: list[Field]
    titles: list[str] = field(default_factory=list)
    footer: str = ""
    has_subtotals: bool = False
    delimiter: str = ""

    def __str__(self) -> str:
        return self.path.name + (f", sheet '{self.name}'" if self.name else "")

    def all(self, *meanings: str) -> list[Field]:
        """The columns with one of these meanings, the surest first."""
        found = (each for each in self.fields if each.meaning.name in meanings)
        return sorted(found, key=lambda each: each.meaning.rank)

    def first(self, *meanings: str) -> Field | None:
        return next(iter(self.all(*meanings)), None)

    def is_called(self, pattern: str) -> bool:
        """By a word of the sheet's name, or else of its file's."""
        is_own = self.name and not re.fullmatch(r"[A-Za-z]+ ?[0-9]", self.name)
        words = " ".join(words_of(self.name if self.name and is_own else self.path.stem))
        return bool(re.search(rf"\b(?:{pattern})(?![a-z])", words))

    @cached_property
    def is_ours(self) -> bool:
        """Written for simlog, so that its headers mean what the reference says."""
        return any("_" in f.header and label(f.header) == f.meaning.name for f in self.fields)


def sheets_in(path: Path) -> Iterator[Sheet]:
    """Those that hold a table. A workbook's hidden sheets are left alone."""
    data = read_bytes(path)
    if is_workbook(data):
        book = Workbook(data, str(path))
        found = [_sheet(path, name, book.lines(name)) for name in book.visible]
    else:
        grid = _text_grid(data, str(path))
        found = [_sheet(path, None, [*grid.titles, *grid.header_lines, *grid.lines[1:]])]
        for sheet in filter(None, found):
            sheet.delimiter = grid.delimiter
    if not any(found):
        raise InputError(f"{path}: it holds no table with rows; export it again, or leave it out.")
    yield from filter(None, found)


def _text_grid(data: bytes, source: str) -> Grid:
    """The delimiter shows from the header on, so each of the first rows is tried as that."""
    sample = "".join(decode(data, source)[0][:100_000].splitlines(True)[: 2 * _TOP]).encode()
    cells = {}
    for rows in ((), *((number,) for number in range(1, _TOP))):
        with suppress(InputError):
            grid = delimited_grid(sample, source, "", None, MOST_ROWS, Extent(rows))
            lines = (*grid.titles, *grid.header_lines, *grid.lines[1:])
            # Decimal commas and prose split a row too, but seldom as evenly.
            width, count = Counter(len(row) for _, row in lines if any(row)).most_common(1)[0]
            cells[rows] = (width > 1) * count, grid.delimiter != ",", width
    best = max(cells, key=cells.__getitem__, default=())
    return delimited_grid(data, source, "", None, MOST_ROWS, Extent(best))


def _sheet(path: Path, name: str | None, lines: Sequence[Line]) -> Sheet | None:
    filled = [line for line in lines if any(line[1])]
    if not filled:
        return None
    width = max(len(cells) for _, cells in filled)
    filled = [(n, cells + [""] * (width - len(cells))) for n, cells in filled]
    start, end = _header_span(filled[: 2 * _TOP])
    written = [cells for _, cells in filled[start:end]]
    body = [line for line in filled[end:] if line[1] not in written]
    if not body:
        return None
    header = joined_header(written) if written else [""] * width
    named = [at for at, each in enumerate(header) if meaning_of(each).name == "item"]
    key = named[0] if named else next(at for at, cell in enumerate(body[0][1]) if cell)
    kept = _before_footer(body, key)
    rows = [cells for _, cells in body[:kept] if not _is_sum(cells, key)] or [body[0][1]]
    uses = Counter(map(label, header))
    fields = [
        Field(text or Letter.at(at), Letter.at(at), cells, uses[label(text)] == 1)
        for at, text in enumerate(header)
        for cells in [[row[at] for row in rows]]
        if text or any(cells)
    ]
    return Sheet(
        path,
        name,
        [number for number, _ in filled[start:end]],
        body[kept - 1][0] if body[kept:] else None,
        fields,
        [cell for _, cells in filled[:start] for cell in cells if cell],
        next((cell for _, cells in body[kept:] for cell in cells if cell), ""),
        len(rows) < kept,
    )


def _header_span(lines: Sequence[Line]) -> tuple[int, int]:
    """The header's first row and the row after its last, among these. Both are 0 without one."""
    rows = [cells for _, cells in lines]
    sizes = [sum(map(bool, cells)) for cells in rows]
    full = [at for at, size in enumerate(sizes[:_TOP]) if 2 * size > max(sizes)] or [0]
    # A header is not below the first row of figures, but may be thin if it has another below it.
    last = next((at for at in full if _is_of_figures(rows[at])), full[-1])
    tried = [at for at in range(last + 1) if sizes[at] > 1 or max(sizes) == 1] or [0]
    main = max(tried, key=lambda at: (_sense(rows[at : at + 1]), at == full[0]))
    is_header = _sense(rows[main : main + 1]) or _counts_up(rows[main])
    if not (is_header or _stands_out(rows[main], rows[main + 1 :])):
        return 0, 0
    end = main + 1
    while end - main < _DEEPEST and end + 1 < len(rows) and _goes_on(rows[main:], end - main):
        end += 1
    starts = [
        at
        for at in range(main, max(end - _DEEPEST, 0) - 1, -1)
        if lines[main][0] - lines[at][0] == main - at
    ]
    return max(starts, key=lambda at: _sense(rows[at:end])), end


def _counts_up(row: Sequence[str]) -> bool:
    """As a header of numbered periods does."""
    numbers = [int(cell) for cell in row if cell.isdecimal() and len(cell) < 7]
    return len(numbers) > 4 and all(b == a + 1 for a, b in pairwise(numbers))


def _is_of_figures(row: Sequence[str]) -> bool:
    return any(map(is_figure, row)) and not any(meaning_of(cell).name for cell in row)


def _sense(rows: Sequence[Sequence[str]]) -> int:
    """How many columns these rows tell apart, as a header, by a name or a period."""
    header = joined_header(rows)
    meant = [meaning_of(each).name for each in header]
    others = [each for each, name in zip(header, meant, strict=True) if not name]
    dated = [each for each in others if each and number_in(each) is None]
    periods = {*period_days(dated).values()} if len(dated) > 2 else ()
    return len({*meant} - {""}) + len(periods)


def _stands_out(row: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Whether it has words above a column of figures or dates."""
    columns = (Field("", Letter.at(at), [each[at] for each in below]) for at in range(len(row)))
    return any(
        (column.has_figures and not is_figure(cell))
        or (column.has_dates and not any(map(str.isdigit, cell)))
        for cell, column in zip(row, columns, strict=True)
        if not is_blank(cell)
    )


def _goes_on(rows: Sequence[Sequence[str]], at: int) -> bool:
    """Whether this row is more of the header above it. If in doubt, it is the first item."""
    row, below = rows[at], rows[at + 1 :]
    lead = next(column for column, cell in enumerate(below[-1]) if cell)
    named = [column for column, cell in enumerate(rows[0]) if meaning_of(cell).name == "item"]
    key = (named or [lead])[0]
    is_nameless = row[key] in ("", rows[at - 1][key])
    is_clearer = _sense(rows[: at + 1]) > _sense(rows[:at])
    if _stands_out(row, below):
        return is_nameless or (is_clearer and not any(map(is_figure, row)))
    return is_nameless and is_clearer


def _is_sum(cells: Sequence[str], key: int) -> bool:
    """A part may be called `Total pressure probe`, but would then have all its cells."""
    return _names_a_sum(cells[key] or next(filter(None, cells)), all(cells))


@lru_cache(maxsize=1 << 14)
def _names_a_sum(name: str, is_full: bool) -> bool:
    return is_only_total(name) or (is_total_label(name) and not is_full)


def _before_footer(body: Sequence[Line], key: int) -> int:
    """How many rows are the table's. An item that only lacks some cells must not be cut off."""
    usual = sum(map(bool, body[0][1]))
    kept = len(body)
    is_numbered = all(cells[key].isdigit() for _, cells in body[: len(body) // 2 + 1])
    for at in reversed(range(max(1, len(body) - _LONGEST_FOOTER), len(body))):
        number, cells = body[at]
        first, size = next(filter(None, cells)), sum(map(bool, cells))
        is_apart = number > body[at - 1][0] + 1
        is_prose = first.count(" ") > 2 or not any(map(str.isdigit, first))
        is_remark = size == 1 < usual and (is_apart or is_prose)
        is_summary = _STATISTIC.fullmatch(first.lower()) or is_footer(first) or _is_sum(cells, key)
        if is_remark or is_summary or (not cells[key] and (size < usual or is_apart)):
            kept = at
        # Among identifiers that are all numbers, words may be more of the footer.
        elif cells[key].isdigit() or not is_numbered:
            break
    return kept
