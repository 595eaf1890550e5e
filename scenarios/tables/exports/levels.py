"""An indented bill of materials: each row's assembly, from its `level`."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from scenarios.fleet.columns.catalogue import column_of
from scenarios.tables.table import LEVEL, PARENT, Row, Table
from scenarios.values import fields
from scenarios.values.errors import Doubt, InputError, Problems, roll

_NUMBER = re.compile(r"(?:[.*_>+\-\u2026 ]*|l(?:evel|vl)?\.? ?)([0-9]{1,4})[. ]*", re.IGNORECASE)
_MARKS = re.compile(r"[.*>+]+")
_OUTLINE = re.compile(r"[0-9]+(?:[.,\-][0-9]+)+\.?")
_FORMS = "give a level such as 2 or ..2, or an outline number such as 1.2"


def depths_of(cells: Sequence[str], has_letters: bool = False) -> list[int | None]:
    """From `2`, `..2`, `**` or `L2`, or else from outline numbers. None for any other cell."""
    if _is_outline(cells):
        return [len(path) if (path := _path(cell)) is not None else None for cell in cells]
    return [_depth(cell, has_letters) for cell in cells]


def _depth(cell: str, has_letters: bool) -> int | None:
    # A spreadsheet makes 0.1 of `.1`, and a data frame 2.0 of 2.
    if found := _NUMBER.fullmatch(re.sub(r"^0[.,](?=1$)|[.,]0$", "", cell)):
        return int(found[1])
    if has_letters and re.fullmatch("[A-Za-z]", cell):
        return ord(cell.upper()) - ord("A")
    return len(cell) if _MARKS.fullmatch(cell) else None


def _is_outline(cells: Sequence[str]) -> bool:
    return any(_OUTLINE.fullmatch(cell) and _depth(cell, False) is None for cell in cells)


def _path(cell: str) -> tuple[int, ...] | None:
    """`1.2.0` is `1.2`, and `0` is above all."""
    if not _OUTLINE.fullmatch(cell) and not re.fullmatch(r"[0-9]+\.?", cell):
        return None
    path = [int(each[:9]) for each in re.findall("[0-9]+", cell)]
    while path and not path[-1]:
        path.pop()
    return tuple(path)


@dataclass
class _Entry:
    """A row of the bill, with the rows that are directly inside it."""

    row: Row
    depth: int
    parent: "_Entry | None" = None
    parts: list["_Entry"] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.row.cells.get("item", "?")


def with_assemblies(table: Table, is_mapped: bool) -> Table:
    """Each row with its `next_higher_assembly`. An assembly's parts are kept once."""
    if LEVEL not in table.columns:
        return table
    # A row for one site takes its place from the item's general row.
    rows = [row for row in table.rows if LEVEL in row.cells or "site" not in row.cells]
    rows = [row for row in rows if "item" in row.cells or LEVEL in row.cells]
    cells = [row.cells.get(LEVEL, "") for row in rows]
    depths = depths_of(cells, has_letters=is_mapped)
    if rows and not cells[0] and all(depths[1:]):
        depths[0] = 0
    has_parents = any(PARENT in row.cells for row in rows)
    if why := _no_bill(cells, depths, is_in_order=not has_parents):
        text = (
            f"{table.place(LEVEL)}: it is not read as the levels of an indented bill, since {why}"
        )
        if is_mapped:
            raise InputError(f"{text}; correct it, or remove it from [items.columns].")
        return table.without_columns(
            [LEVEL], Doubt(f"{text}. Correct it, or list it under 'ignore'.")
        )
    if has_parents:
        return _checked_against_parents(table, rows, depths)
    entries = _entries(rows, depths)
    repeats: list[Row] = []
    placed = {id(entry.row): row for entry, row in _placed(entries, repeats)}
    notices: list[str] = [*_jumps(table, entries)]
    if repeats:
        notices.append(
            f"{table.source}: an assembly that occurs again has its parts counted once, so these "
            f"rows add nothing: {roll([row.line for row in repeats])}."
        )
    table = table.without(repeats, *notices)
    return replace(table, rows=tuple(placed.get(id(row), row) for row in table.rows))


def _no_bill(cells: Sequence[str], depths: Sequence[int | None], is_in_order: bool) -> str:
    """`Level` may as well be a stock level, or the level of maintenance."""
    known = [depth for depth in depths if depth is not None]
    if 2 * len(known) < len(depths) or not known:
        odd = next((c for c, depth in zip(cells, depths, strict=True) if c and depth is None), "")
        return f"'{odd}' is no level" if odd else "it is mostly blank"
    if is_in_order and known[0] > min(known) and not _is_outline(cells):
        return f"it starts at {known[0]}, and later has {min(known)}"
    return ""


def _entries(rows: Sequence[Row], depths: Sequence[int | None]) -> list[_Entry]:
    entries, problems = [], Problems()
    for row, depth in zip(rows, depths, strict=True):
        with problems:
            if depth is None:
                raise fields.refusal(row.place(LEVEL), row.text(LEVEL), _FORMS)
            entries.append(_Entry(row, depth))
    problems.raise_any()
    cells = [row.cells.get(LEVEL, "") for row in rows]
    (_by_outline if _is_outline(cells) else _by_order)(entries)
    for entry in entries:
        if entry.parent:
            entry.parent.parts.append(entry)
    return entries


def _by_order(entries: Sequence[_Entry]) -> None:
    above: list[_Entry] = []
    for entry in entries:
        while above and above[-1].depth >= entry.depth:
            above.pop()
        entry.parent = above[-1] if above else None
        above.append(entry)


def _by_outline(entries: Sequence[_Entry]) -> None:
    """1.2 is inside 1, in whatever order the rows are."""
    paths = [_path(entry.row.cells.get(LEVEL, "0")) or () for entry in entries]
    by_path = dict(zip(paths[::-1], entries[::-1], strict=True))
    top, problems = min(entry.depth for entry in entries), Problems()
    for entry, path in zip(entries, paths, strict=True):
        by_path[path] = entry
        if entry.depth > top:
            entry.parent = by_path.get(path[:-1])
            if entry.parent is None:
                problems.add(
                    f"{entry.row.place(LEVEL)}: '{entry.row.cells[LEVEL]}' has no assembly; add "
                    f"the row {'.'.join(map(str, path[:-1]))}, or correct the number."
                )
    problems.raise_any()


def _placed(entries: Sequence[_Entry], repeats: list[Row]) -> Iterator[tuple[_Entry, Row]]:
    """The rows that count, each with its place. The others are added to `repeats`."""
    first: dict[tuple[str, str], _Entry] = {}
    kept, problems = [], Problems()
    for entry in entries:
        if entry.parts:
            other = first.setdefault((entry.name, entry.row.cells.get("site", "")), entry)
            if other is not entry:
                repeats += [part.row for part in entry.parts]
                if _contents(entry) != _contents(other):
                    problems.add(
                        f"{entry.row.where}: '{entry.name}' has other parts here than in row "
                        f"{other.row.line}, or other figures for them. Make them the same, with "
                        "each quantity for one assembly; or give the two different identifiers."
                    )
    problems.raise_any()
    repeated = {id(row) for row in repeats}
    for entry in (each for each in entries if id(each.row) not in repeated):
        kept.append(
            (entry, {**entry.row.cells, **({PARENT: entry.parent.name} if entry.parent else {})})
        )
    is_flat = not any(entry.parent for entry in entries)
    uses = ("item", PARENT, "site", "equipment", "application")
    counts = Counter(tuple(map(cells.get, uses)) for _, cells in kept)
    for entry, cells in kept:
        if counts[tuple(map(cells.get, uses))] > 1 and not is_flat:
            cells["application"] = f"row {entry.row.line}"  # so that their units add up
        yield entry, replace(entry.row, cells=cells)


def _contents(assembly: _Entry) -> Counter[frozenset[tuple[str, object]]]:
    return Counter(
        frozenset(
            (column, cell if column == "item" or (n := part.row.quietly(column)) is None else n)
            for column, cell in part.row.cells.items()
            if column != "description" and column_of(column)
        )
        for part in assembly.parts
    )


def _jumps(table: Table, entries: Sequence[_Entry]) -> Iterator[Doubt]:
    ranks = {depth: rank for rank, depth in enumerate(sorted({each.depth for each in entries}))}
    if jumps := [
        f"'{entry.name}' inside '{entry.parent.name}'"
        for entry in entries
        if entry.parent and ranks[entry.depth] > ranks[entry.parent.depth] + 1
    ]:
        yield Doubt(
            f"{table.place(LEVEL)}: a level is skipped, which puts {roll(jumps)}. Check that no "
            "row is missing, and that the rows are in the bill's own order."
        )


def _checked_against_parents(
    table: Table, rows: Sequence[Row], depths: Sequence[int | None]
) -> Table:
    """A bill that also names each assembly may be in any order, so those names are what counts."""
    top = min(depth for depth in depths if depth is not None)
    text = f"{table.place(LEVEL)}: the assemblies come from '{table.columns[PARENT]}' instead."
    loose = [
        row.cells.get("item", "?")
        for row, depth in zip(rows, depths, strict=True)
        if depth and depth > max(top, 1) and PARENT not in row.cells
    ]
    if loose:
        text = Doubt(f"{text} These name none, and so are fitted to the system: {roll(loose)}.")
    return replace(table, notices=(*table.notices, text))
