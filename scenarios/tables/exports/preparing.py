"""From the files of a parts list, as they were exported, to one table of items."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from scenarios.fleet.columns.catalogue import column_of
from scenarios.fleet.records.network import Network
from scenarios.tables.exports.end_item import without_end_items
from scenarios.tables.exports.joins import Joins
from scenarios.tables.exports.levels import with_assemblies
from scenarios.tables.exports.spellings import respelled, with_our_sites
from scenarios.tables.exports.totals import without_foreign_totals, without_totals
from scenarios.tables.headers import ignored_notices, in_our_units
from scenarios.tables.sources import PartsSource
from scenarios.tables.table import LEVEL, PARENT, Table
from scenarios.values.errors import Problems, roll


class PartsFile(NamedTuple):
    table: Table
    how: PartsSource
    is_export: bool = True  # rows that come from Python have no totals among them


def as_one(sources: Sequence[PartsSource]) -> PartsSource:
    """What the files' keys say of the joined table."""
    later = {
        key: next((getattr(how, key) for how in sources if getattr(how, key) is not None), None)
        for key in ("history", "end_item")
    }
    columns = dict(pair for how in sources[::-1] for pair in how.columns)
    return sources[0].model_copy(update=later | {"columns": tuple(columns.items())})


def prepared(
    files: Sequence[PartsFile],
    network: Network,
    joins: Joins,
    stocked: Mapping[str, Collection[str]],
    has_log: bool = False,
) -> Table:
    """`stocked` has the headers that the stock list reads, by its file."""
    parts, problems = None, Problems()
    for table, how, is_export in files:
        table = in_our_units(table, how, network)
        table = table.without((), *ignored_notices(table, network, stocked.get(table.source, ())))
        table = _without_sums(table, parts, how) if is_export else table
        table = with_our_sites(table, "site", network, problems)
        table = with_assemblies(table, is_mapped=LEVEL in dict(how.columns))
        table = _merged_repeats(table) if how.repeats == "merge" else table
        parts = joins.joined(parts, table, how.unknown_items == "skip") if parts else table
    assert parts is not None
    names = {row.cells["item"]: None for row in parts.rows if "item" in row.cells}
    parts = respelled(parts, PARENT, names, problems)
    # An end item that has no row of its own is spelled as it is first named.
    parents = (row.cells.get(PARENT) for row in parts.rows)
    if root := next((each for each in parents if each and each not in names), None):
        parts = respelled(parts, PARENT, [root], problems, names.__contains__)
    problems.raise_any()
    parts = without_end_items(
        parts, as_one([each.how for each in files]).end_item, network, has_log
    )
    return parts.without((), *joins.doubts(parts))


def _without_sums(table: Table, earlier: Table | None, how: PartsSource) -> Table:
    if earlier is None or how.totals == "keep":
        return without_totals(table, how.totals)
    names = {row.cells.get("item") for row in earlier.rows}
    return without_foreign_totals(table, lambda row: row.cells["item"] in names)


def _merged_repeats(table: Table) -> Table:
    """A stores export gives an item's price again for each storeroom. Its demand is no repeat."""
    seen, repeats = set(), []
    for row in (each for each in table.rows if each.cells.keys().isdisjoint(table.periods)):
        cells = frozenset(pair for pair in row.cells.items() if column_of(pair[0]))
        repeats += [row] * (cells in seen)
        seen.add(cells)
    names = roll([*dict.fromkeys(row.cells.get("item", "?") for row in repeats)])
    notice = f"{table.source}: rows that repeat another are counted once, for {names}."
    return table.without(repeats, notice) if repeats else table
