"""The root of a bill of materials, which is the system itself and no part of it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from scenarios.fleet.records.network import Network
from scenarios.fleet.records.rates import is_rate
from scenarios.tables.exports.levels import depths_of
from scenarios.tables.table import LEVEL, PARENT, Row, Table
from scenarios.values.cells import Given
from scenarios.values.errors import Doubt, InputError, roll, suggestion
from scenarios.values.matching import Matcher


def without_end_items(
    table: Table, named: Sequence[str] | None, network: Network, has_log: bool
) -> Table:
    """What is directly inside an end item is fitted to the system, or to that type of system."""
    bill = _Bill(table, has_log)
    types = Matcher(filter(None, network.equipment))
    ends = bill.find(types) if named is None else [*map(bill.named, named)]
    if not ends:
        doubts = bill.doubts() if named is None else ()
        return replace(table, notices=(*table.notices, *doubts))
    equipment = {name: types.find(name, table.source) for name in ends}

    def fitted(row: Row) -> Row:
        if row.cells.get(PARENT) not in equipment:
            return row
        cells = dict(row.cells)
        if kind := equipment[cells.pop(PARENT)]:
            cells.setdefault("equipment", kind)
        return replace(row, cells=cells)

    own = [row for row in table.rows if row.cells.get("item") in equipment]
    notice = (
        f"{table.source}: {roll([f'{name!r}' for name in ends])} is read as the end item, which is "
        "the system itself: the parts directly inside it are fitted to the system"
        + (f", and row {roll([row.line for row in own])} is not used." if own else ".")
    )
    if named is None and any(map(bill.may_be_an_item, own)):
        notice = Doubt(
            f"{notice} If it is an item, give it a rate; end_item = {ends} ends this warning."
        )
    table = table.without(own, notice)
    return replace(table, rows=tuple(map(fitted, table.rows)), end_items=tuple(ends))


class _Bill:
    def __init__(self, table: Table, has_log: bool) -> None:
        self.table, self.has_log = table, has_log
        rows = [row for row in table.rows if "item" in row.cells]
        self.parents = {row.cells[PARENT]: None for row in rows if PARENT in row.cells}
        inside = {row.cells["item"] for row in rows if PARENT in row.cells}
        self.tops = {
            row.cells["item"]: row
            for row in rows[::-1]
            if PARENT not in row.cells and not ("site" in row.cells and row.cells["item"] in inside)
        }
        names = {row.cells["item"] for row in rows}
        self.unlisted = [name for name in self.parents if name not in names]

    def named(self, name: str) -> str:
        if found := Matcher(self.parents).find(name, "[items], key 'end_item'"):
            return found
        raise InputError(
            f"{self.table.source}: no row is inside '{name}', which [items] gives as its "
            f"'end_item'. {suggestion(name, self.parents)}"
        )

    def find(self, types: Matcher) -> list[str]:
        """The one root that has no row, or no rate; or else those named as types of system."""
        bare = [
            name for name in self.parents if name in self.tops and self._is_bare(self.tops[name])
        ]
        roots = [*self.unlisted, *bare]
        if typed := [name for name in roots if types.find(name, self.table.source)]:
            return typed
        if len(bare) < len(self.tops) or (bare and self.unlisted):
            return []
        if len(bare) > 1:
            raise InputError(
                f"{self.table.source}: {roll(bare)} hold all the other rows, and have no rate. If "
                f"they make up one system, write end_item = {bare[:9]} under [items]; if each is a "
                f"type of system, name those at the sites, as in systems = {{ {bare[0]!r} = 2 }}."
            )
        return roots if len(roots) == 1 else []

    def doubts(self) -> list[Doubt]:
        """A reliability prediction gives its top row the failure rate of the whole system."""
        if len(self.tops) != 1 or not self.parents or LEVEL not in self.table.columns:
            return []
        (name,) = self.tops
        if self._depths.get(name) != 0 and len(self.parents) < 3:
            return []
        return [
            Doubt(
                f"{self.table.place(LEVEL)}: '{name}' holds all the other rows, and is read as the "
                f"only item that is fitted to the system. If it is the system, write end_item = "
                f'"{name}" under [items]; end_item = false ends this warning.'
            )
        ]

    def may_be_an_item(self, row: Row) -> bool:
        is_priced = row.quietly("price") and not isinstance(row.cells["price"], Given)
        return bool(is_priced) and self._depths.get(row.cells["item"]) != 0

    def _is_bare(self, row: Row) -> bool:
        """Whether it lacks what an item must have. A log may give an item its rate."""
        own = [column for column, cell in row.cells.items() if not isinstance(cell, Given)]
        if self._fails(row, own) or not (self.has_log or self._any_fails):
            return False
        is_rated = self.has_log or any(is_rate(c) and c not in own for c in row.cells)
        return not is_rated or "price" not in own or self._depths.get(row.cells["item"]) == 0

    def _fails(self, row: Row, columns: Iterable[str]) -> bool:
        demand = (each for each in columns if is_rate(each) or each in self.table.periods)
        return any(row.quietly(column) != 0 for column in demand)

    @cached_property
    def _any_fails(self) -> bool:
        return any(self._fails(row, row.cells) for row in self.table.rows)

    @cached_property
    def _depths(self) -> dict[str | None, int | None]:
        rows = self.table.rows[::-1]
        depths = depths_of([row.cells.get(LEVEL, "") for row in rows], has_letters=True)
        return dict(zip((row.cells.get("item") for row in rows), depths, strict=True))
