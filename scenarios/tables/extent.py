"""The rows of a grid that are read, and a word on the rows and cells that are not."""

import re
from collections.abc import Iterator, Sequence

from scenarios.tables.formats.grids import Grid, Line
from scenarios.tables.positions import Positions, column_at
from scenarios.tables.sources import Source
from scenarios.values.errors import Doubt, InputError, Problems, listing, roll
from scenarios.values.names import label
from scenarios.values.row_names import is_footer


def selected(grid: Grid, how: Source) -> Grid:
    """Without the rows that `skip_rows` names, or that `only` does not."""
    if not how.skip_rows and not how.only:
        return grid
    header, *body = grid.lines
    notices, numbers = [], set(how.skip_rows)
    if stray := numbers - {number for number, _ in body}:
        raise InputError(
            f"{grid.source}: 'skip_rows' names row {min(stray)}, which is not among the table's "
            "rows. Count them as a spreadsheet shows them."
        )
    if numbers:
        named = [f"row {n} ('{next(filter(None, c), '')[:30]}')" for n, c in body if n in numbers]
        notices.append(f"{grid.source}: 'skip_rows' leaves out {listing(named, 6)}.")
        body = [line for line in body if line[0] not in numbers]
    for name, values in how.only:
        at, wanted = column_at(grid, name), {*map(label, values)}
        kept, others = [], []
        for line in (each for each in body if any(each[1])):
            cell = line[1][at] if at < len(line[1]) else ""
            if label(cell) in wanted:
                kept.append(line)
            else:
                others.append(cell)
        where = f"{grid.source}, column '{name}'"
        found = roll([f"'{cell}'" if cell else "a blank" for cell in dict.fromkeys(others)])
        if others and not kept:
            raise InputError(f"{where}: 'only' leaves out every row; they have {found}.")
        if others:
            count = f"{len(others):,} of {len(others) + len(kept):,} rows"
            notices.append(f"{where}: 'only' leaves out {count}, which have {found}.")
        body = kept
    return grid._replace(lines=[header, *body], notices=(*grid.notices, *notices))


def width_of(grid: Grid, found: Positions) -> int:
    return max([*(at for at, name in enumerate(grid.lines[0][1]) if name), *found.at.values()]) + 1


def shape_notices(grid: Grid, found: Positions) -> list[str]:
    """Text that has slipped out of its column is refused. Notes beside a sheet are not."""
    (_, header), *body = grid.lines
    width, used = width_of(grid, found), {*found.at.values()}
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
        if len(cells) < width and any(cells) and not is_footer(cells[0]):
            short.append(str(number))
    problems.raise_any()
    notices: list[str] = []
    if short:
        what = "there are fewer cells than headers, and the rest count as blank"
        notices.append(Doubt(f"{grid.source}, row {roll(short)}: {what}."))
    if stray:
        notices.append(f"{grid.source}, row {roll(stray)}: cells under no header are not used.")
    return [*notices, *_below_the_last(grid, body, found.at.get("item"))]


def _below_the_last(grid: Grid, body: Sequence[Line], key: int | None) -> Iterator[str]:
    """Next month's export may be longer than the one that `last_row` was set for."""
    if not grid.footers:
        return

    def shape(cells: Sequence[str]) -> str:
        name = cells[key] if key is not None and key < len(cells) else ""
        return re.sub(r"[^\W\d]+", "a", re.sub("[0-9]+", "0", name))

    rows = roll([str(number) for number, _ in grid.footers])
    text = f"{grid.source}, row {rows}: it is below the 'last_row', and is not read."
    first = grid.footers[0][1]
    if key is not None and "0" in shape(first) and any(shape(c) == shape(first) for _, c in body):
        yield Doubt(f"{text} '{first[key]}' looks like one more item; if it is, raise 'last_row'.")
    else:
        yield text
