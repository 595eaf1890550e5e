"""The items and sites that a table names, spelled as the parts list and the scenario do."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace

from scenarios.fleet.records.network import Network
from scenarios.tables.exports.totals import without_foreign_totals
from scenarios.tables.slips.identifiers import plain_form
from scenarios.tables.table import Row, Table
from scenarios.values.cells import Broken, Dated
from scenarios.values.errors import Doubt, Problems, roll
from scenarios.values.matching import Matcher
from scenarios.values.names import label


def respelled(
    table: Table,
    column: str,
    known: Collection[str],
    problems: Problems,
    is_known: Callable[[str], bool] = lambda _: False,
) -> Table:
    """A name that is not found stays as it is. The row of one that is ambiguous is left out."""
    matcher, rows = Matcher(known), []
    for row in table.rows:
        name = row.cells.get(column)
        if not name or name in matcher.known or is_known(name) or isinstance(name, Broken | Dated):
            rows.append(row)
            continue
        with problems:
            found = matcher.find(name, row.place(column))
            rows.append(replace(row, cells={**row.cells, column: found}) if found else row)
    notices = matcher.notices(table.place(column))
    return replace(table, rows=tuple(rows), notices=(*table.notices, *notices))


def with_our_sites(table: Table, column: str, network: Network, problems: Problems) -> Table:
    """Letter case and spacing never count in a site's name, so those need no notice."""
    return respelled(
        table, column, network.names, problems, lambda x: label(x) in network.positions
    )


def about_items(table: Table, names: Collection[str], skips: bool, problems: Problems) -> Table:
    """A table about the items `names`, without its totals, and if it `skips`, without others."""
    table = respelled(table, "item", names, problems)
    table = without_foreign_totals(table, lambda row: row.cells["item"] in names)
    others = unknown_rows(table, names) if skips else []
    return table.without(others, *skipped(table, others, names)) if others else table


def unknown_rows(table: Table, names: Collection[str]) -> list[Row]:
    """An error cell may stand for any item, so its row is not among them."""
    named = ((row, row.cells.get("item")) for row in table.rows)
    return [
        row for row, name in named if name and name not in names and not isinstance(name, Broken)
    ]


def skipped(table: Table, rows: Sequence[Row], names: Collection[str]) -> Iterator[str]:
    others = [*dict.fromkeys(row.cells["item"] for row in rows)]
    yield (
        f"{table.source}: {len(rows):,} row{'s are' if len(rows) > 1 else ' is'} left out, for "
        f"items that are not in the parts list: {roll(others)}."
    )
    by_form = {plain_form(name): name for name in names}
    if near := [f"'{x}' ('{by_form[plain_form(x)]}')" for x in others if plain_form(x) in by_form]:
        yield Doubt(
            f"{table.place('item')}: rows are left out that differ from an item only in marks or "
            f"leading zeros: {roll(near)}. If they are those items, correct them, or give the "
            "column a 'pattern'."
        )
