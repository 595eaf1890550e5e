"""The values that were filled in where a parts list gives none."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress

from scenarios.fleet.columns.catalogue import (
    TEXT_COLUMNS,
    column_of,
)
from scenarios.fleet.doubts.defaults import blank_of, named
from scenarios.fleet.records.items import Item
from scenarios.fleet.records.network import Network
from scenarios.fleet.records.origin import Default, file_and_sheet
from scenarios.tables.as_read import value_of
from scenarios.tables.sources import Source
from scenarios.tables.table import Table
from scenarios.values.cells import Given
from scenarios.values.errors import InputError
from scenarios.values.grammar import spelled

# These shape every result, so their defaults are shown even if there is no such column.
_ALWAYS = ("quantity", "lead_time", "install_time")


def parts_defaults(table: Table, how: Source, network: Network) -> Iterator[Default]:
    file = file_and_sheet(table.source)[0]
    filled = Counter(column for row in table.rows for column in row.cells)

    # A site's blank cell comes from the item's general row, and not from a default.
    general = [row for row in table.rows if "site" not in row.cells] * ("site" in table.columns)

    def default(column: str, value: str, names: Sequence[str]) -> Default:
        return Default(file, column, value, len(names), named(names, len(table.rows), "rows"))

    for column, given in how.columns:
        if given.value and column_of(column) and (names := table.filled_in.get(column)):
            row = next(row for row in table.rows if isinstance(row.cells[column], Given))
            with suppress(InputError):
                yield default(column, f"{value_of(row, column)}, as the scenario says", names)
    for column in dict.fromkeys((*_ALWAYS, *table.columns)):
        if filled[column] < len(table.rows) and (value := _default_of(column, how, network)):
            inherit = {r.cells.get("item") for r in general if column in r.cells}
            rows = (
                r for r in table.rows if "site" not in r.cells or r.cells.get("item") not in inherit
            )
            if blank := [row.cells.get("item", "") for row in rows if column not in row.cells]:
                yield default(column, value, blank)
    if not any(column.startswith(("repair_share_", "bcm_", "scrap_")) for column in filled):
        names = [row.cells.get("item", "") for row in table.rows]
        yield default("repair_share", "0: every failed unit is scrapped, and bought new", names)


def _default_of(column: str, how: Source, network: Network) -> str | None:
    declared = column_of(column)
    if declared is None or column in TEXT_COLUMNS:
        return None
    if column == "lead_time":
        top = network.sites[network.top]
        if top.fill_rate is not None:
            return None
        return f"{spelled(top.ship_time)}, the ship_time of '{top.name}'"
    if column == "variance_to_mean" and how.history and how.history.variance_to_mean:
        return "that of the history"
    return blank_of(Item, declared)
