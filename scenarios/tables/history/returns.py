"""Returns to store, which a history shows as negative demand."""

import re
from dataclasses import replace
from typing import TypeVar

from scenarios.tables.sources import History
from scenarios.tables.table import Row, Table
from scenarios.values.cells import Stored
from scenarios.values.errors import Doubt, InputError, roll

# Accountants write minus one as (1), and SAP as 1-.
_OTHER_MINUS = re.compile(r"\(([0-9][0-9., ]*)\)|([0-9][0-9., ]*)-")
_MINUS_SIGNS = re.compile("[-(\u2212]")
_Period = TypeVar("_Period")


def signed(row: Row, column: str) -> float | None:
    """The number in a cell of a history, if it has one."""
    if found := _OTHER_MINUS.fullmatch(row.cells.get(column, "")):
        row = replace(row, cells={column: f"-{found[1] or found[2]}"})
    return row.quietly(column)


def without_returns(table: Table, history: History) -> tuple[Table, list[str]]:
    """The table with no negative demand, and notices."""
    rows, returned, overdrawn, units = [], [], [], 0.0
    for row in table.rows:
        cells = "".join([row.cells.get(column, "") for column in table.periods])
        columns = table.periods if _MINUS_SIGNS.search(cells) else ()
        counts = {c: n for c in columns if row.cells.get(c) != "0" and (n := signed(row, c))}
        if negative := [column for column, count in counts.items() if count < 0]:
            returned.append((row, negative))
            units -= sum(counts[column] for column in negative)
            if history.returns == "net" and sum(counts.values()) < 0:
                overdrawn.append(row.cells.get("item", "?"))
            kept = netted(counts) if history.returns == "net" else dict.fromkeys(negative, 0.0)
            row = replace(row, cells={**row.cells, **{c: Stored(n) for c, n in kept.items()}})
        rows.append(row)
    if not returned:
        return table, []
    (first, (column, *_)), names = returned[0], [row.cells.get("item", "?") for row, _ in returned]
    if history.returns == "refuse":
        number = sum(len(columns) for _, columns in returned)
        count = "is 1" if number == 1 else f"are {number:,}"
        raise InputError(
            f"{first.place(column)}: '{first.cells[column]}' is a negative demand, such as a "
            f"return to store. There {count}, for {roll(names)}. "
            'Under [items.history], write returns = "net" to take them off the demand, or '
            'returns = "zero" to read each as no demand.'
        )
    fate = "taken off the demand before them" if history.returns == "net" else "read as no demand"
    notices = [f"{table.source}: returns ({units:,.10g} in all) are {fate}, for {roll(names)}."]
    if overdrawn:
        text = f"more is returned than was issued, so there is no demand, for {roll(overdrawn)}"
        notices.append(Doubt(f"{table.source}: {text}."))
    return replace(table, rows=tuple(rows)), notices


def netted(counts: dict[_Period, float]) -> dict[_Period, float]:
    """A return undoes the latest issues before it, or else the first ones after it."""
    rest, owed = dict(counts), 0.0
    for order in (reversed(counts), counts):
        for column in order:
            left = rest[column] - owed
            rest[column], owed = max(left, 0.0), max(-left, 0.0)
    return rest
