"""Rows of an export that are no items: totals, subtotals, headings and footers."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate

from scenarios.fleet.columns.catalogue import TEXT_COLUMNS
from scenarios.tables.slips.sums import is_called_sums, rows_of_sums
from scenarios.tables.table import Row, Table
from scenarios.values.cells import Given
from scenarios.values.errors import Doubt, listing
from scenarios.values.row_names import (
    ends_as_total,
    is_footer,
    is_only_total,
    is_statistic,
    is_total_label,
)

NO_IDENTIFIER = (
    "a value is required; add one if the row is a part. If it holds sums or a remark, leave it "
    "out with the table's 'last_row' or 'skip_rows'; if it holds units, make it part of the "
    "header with 'header_row'."
)
# A subtotal adds up the rows since one of the last few before it, or else all.
_MOST_GROUPS = 30
_ROUNDING = 2e-3


def without_totals(table: Table, totals: str | None = None) -> Table:
    """A parts list without them. Unless the scenario says to `skip` them, that is a warning."""
    if totals == "keep":
        return table
    found = [*_Totals(table).rows()]
    if totals == "skip":
        found += rows_of_sums(_without(table, found, ()).rows)
    text = _left_out(table, found)
    remedy = 'Under [items], totals = "skip" ends this warning, and totals = "keep" reads them.'
    return _without(table, found, [text if totals else Doubt(f"{text} {remedy}")])


def without_foreign_totals(table: Table, is_item: Callable[[Row], bool]) -> Table:
    """For a table about the items of a parts list, which settles what is an item."""
    found = [*_Totals(table, is_item).rows()]
    return _without(table, found, [_left_out(table, found)])


def _without(table: Table, found: Sequence[Row], notices: Sequence[str]) -> Table:
    return table.without(found, *notices) if found else table


def _left_out(table: Table, rows: Sequence[Row]) -> str:
    names = [
        f"'{_title(row)[:40]}' (row {row.line})" if _title(row) else f"row {row.line}"
        for row in rows
    ]
    return f"{table.source}: rows of sums and remarks are left out: {listing(names, 6)}."


def _title(row: Row) -> str:
    texts = (cell for cell in _own(row).values() if any(map(str.isalpha, cell)))
    return row.cells.get("item") or next(texts, "")


def _own(row: Row) -> dict[str, str]:
    return {column: cell for column, cell in row.cells.items() if not isinstance(cell, Given)}


class _Totals:
    """A part may be called `Total pressure probe`, so most names need the numbers to agree."""

    def __init__(self, table: Table, is_item: Callable[[Row], bool] | None = None) -> None:
        self.table, self.is_item = table, is_item
        self.are_suspect: list[bool] = []
        for row in table.rows:
            follows = any(self.are_suspect[-1:]) and is_statistic(row.cells.get("item", ""))
            self.are_suspect.append(self._is_suspect(row, follows))
        self._running: dict[str, list[float]] = {}

    def rows(self) -> Iterator[Row]:
        starts, above = [0], 0
        for row, is_suspect in zip(self.table.rows, self.are_suspect, strict=True):
            if not is_suspect:
                above += 1
            elif self._is_no_item(row, above, [*starts[: -_MOST_GROUPS - 1 : -1], 0]):
                starts.append(above)
                yield row

    @cached_property
    def _plain(self) -> list[Row]:
        return [row for row, odd in zip(self.table.rows, self.are_suspect, strict=True) if not odd]

    @cached_property
    def _always_filled(self) -> set[str]:
        filled = set(self.table.columns).intersection(*map(_own, self._plain))
        return filled - {*TEXT_COLUMNS} if self._plain else set()

    def _is_suspect(self, row: Row, follows_sums: bool) -> bool:
        name = row.cells.get("item")
        if name is None:
            return True
        if self.is_item and self.is_item(row):
            return False
        is_sentence = name.count(" ") > 2 and len(_own(row)) == 1
        return follows_sums or is_sentence or is_called_sums(row) or is_footer(name)

    def _is_no_item(self, row: Row, above: int, starts: Sequence[int]) -> bool:
        own, name = _own(row), row.cells.get("item")
        numbers = {c: n for c in own if c not in TEXT_COLUMNS and (n := row.quietly(c))}
        is_sparse = bool(self._always_filled - own.keys())
        if name is None:
            if any(map(is_total_label, own.values())) or (len(own) == 1 and _title(row)):
                return True
            # A pivot table names an item only in the first of its rows, one for each site.
            if self.is_item and _title(row):
                return is_footer(_title(row))
            has_means = is_sparse and not self.is_item
            return is_footer(_title(row)) or self._adds_up(numbers, above, starts, 2, has_means)
        if is_only_total(name) or ends_as_total(name) or (self.is_item and is_total_label(name)):
            return True
        if is_statistic(name):
            return starts[0] == above
        if not is_called_sums(row):
            is_last = above == len(self._plain)
            return (is_sparse or len(own) == 1) and (is_footer(name) or is_last)
        if is_total_label(name) or is_only_total(own.get("description", "")):
            price = {"price": numbers["price"]} if "price" in numbers else {}
            if is_sparse or self._adds_up(price, above, starts, least=2):
                return True
        return self._adds_up(numbers, above, starts, least=2 - is_total_label(name))

    def _adds_up(
        self,
        numbers: dict[str, float],
        above: int,
        starts: Sequence[int],
        least: int,
        has_means: bool = False,
    ) -> bool:
        """Whether half its numbers, the price among them, are sums, or means, of those above."""
        for start in (each for each in starts if above - each >= least):
            agreeing = set()
            for column, number in numbers.items():
                total = self._sums(column)[above] - self._sums(column)[start]
                meant = (total, total / above) if has_means and not start else (total,)
                if any(math.isclose(number, each, rel_tol=_ROUNDING) for each in meant):
                    agreeing.add(column)
            is_priced_apart = "price" in numbers.keys() - agreeing
            if agreeing and 2 * len(agreeing) >= len(numbers) and not is_priced_apart:
                return True
        return False

    def _sums(self, column: str) -> list[float]:
        if column not in self._running:
            numbers = (row.quietly(column) or 0.0 for row in self._plain)
            self._running[column] = [0.0, *accumulate(numbers)]
        return self._running[column]
