"""Rows of a table that are totals of other rows, by their names or by their numbers."""

import math
from collections.abc import Iterator, Sequence

from scenarios.fleet.columns.catalogue import TEXT_COLUMNS
from scenarios.tables.table import Row, Table
from scenarios.values.errors import roll
from scenarios.values.row_names import ends_as_total, is_named_as_sums

# In a long list, a few rows in the middle add up to the next by chance.
_LONG_RUN = 5


def sum_doubts(table: Table) -> Iterator[str]:
    if found := rows_of_sums(table.rows):
        names = [f"'{row.cells['item']}' (row {row.line})" for row in found]
        yield (
            f"{table.source}: what looks like a row of sums is read as an item: {roll(names)}. "
            'Under [items], write totals = "skip" if it is one, or else totals = "keep".'
        )


def rows_of_sums(rows: Sequence[Row]) -> list[Row]:
    # An item's rows for several sites repeat its price, which would pass for terms of a sum.
    first = {row.cells.get("item"): row for row in rows[::-1]}
    named = [row for row in rows if "item" in row.cells]
    return _sums([r for r in named if "site" not in r.cells or first[r.cells["item"]] is r])


def _sums(rows: Sequence[Row]) -> list[Row]:
    found: list[Row] = []
    plain: list[Row] = []
    # A run of rows adds up to a price if the running total was that much lower before the run.
    total, starts = 0.0, {0.0: 0}
    group_starts, may_be_chance = {0}, False
    for row in rows:
        price = row.quietly("price") or 0.0
        start = starts.get(round(total - price, 2), len(plain)) if price else len(plain)
        terms, is_last = len(plain) - start, row is rows[-1]
        is_run = terms >= (2 if start in group_starts else _LONG_RUN)
        is_named = is_called_sums(row)
        if is_named or (is_run and _adds_up(row, plain[start:], is_last and not start)):
            may_be_chance = not (found or is_named or is_last) and terms == 2
            found.append(row)
            group_starts.add(len(plain))
        else:
            plain.append(row)
            total += price
            starts.setdefault(round(total, 2), len(plain))
    if may_be_chance:
        found.clear()
    if len(plain) > 3 and math.isclose(total, 2 * (plain[0].quietly("price") or math.inf)):
        found += [plain[0]] * _adds_up(plain[0], plain[1:], False)
    return found


def is_called_sums(row: Row) -> bool:
    return is_named_as_sums(row.cells["item"]) or ends_as_total(row.cells.get("description", ""))


def _adds_up(row: Row, terms: Sequence[Row], is_of_all: bool) -> bool:
    """Given that its price does. An assembly's price and rate may well be those of its parts."""
    if any(each.cells.get("next_higher_assembly") == row.cells["item"] for each in terms):
        return False
    if is_of_all and len(terms) > 3:
        return True
    numbers = {c: row.quietly(c) for c in row.cells if c not in (*TEXT_COLUMNS, "price")}
    matches = [
        math.isclose(number, sum(each.quietly(column) or 0 for each in terms), rel_tol=1e-3)
        for column, number in numbers.items()
        if number
    ]
    return any(matches) and sum(matches) >= len(matches) / (3 if len(terms) > 2 else 1.5)
