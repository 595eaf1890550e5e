"""From the rows of a stock list to stock levels."""

from collections.abc import Sequence

from scenarios import fields
from scenarios.errors import InputError, listing, nearest
from scenarios.network import Network
from scenarios.tables import Table


def read_levels(
    table: Table, item_names: Sequence[str], network: Network
) -> tuple[tuple[tuple[int, ...], ...], list[str]]:
    """The level of each item at each site, and notices about what was taken to be 0."""
    sites = {
        column: network.find(written, f"{table.source}, column '{written}'")
        for column, written in table.columns.items()
        if column != "item"
    }
    levels = {name: [0] * len(network.sites) for name in item_names}
    seen: dict[str, str] = {}
    for row in table.rows:
        name = row.text("item")
        if name not in levels:
            meant = nearest(name, item_names)
            remedy = f"Did you mean '{meant}'?" if meant else "Add it there, or remove this row."
            raise InputError(f"{row.place('item')}: '{name}' is not in the parts list. {remedy}")
        if name in seen:
            raise InputError(
                f"{row.place('item')}: '{name}' is a duplicate of {seen[name]}; keep one row."
            )
        seen[name] = row.where
        for column, site in sites.items():
            if column in row.cells:
                levels[name][site] = row.number(column, fields.count)

    notices = list(table.notices)
    if unlisted := [name for name in item_names if name not in seen]:
        notices.append(f"{table.source} has no row for {listing(unlisted)}: their stock is 0.")
    bare = [
        site.name
        for position, site in enumerate(network.sites)
        if position not in sites.values() and site.fill_rate is None
    ]
    if bare:
        notices.append(f"{table.source} has no column for {listing(bare)}: stock there is 0.")
    return tuple(tuple(row) for row in levels.values()), notices
