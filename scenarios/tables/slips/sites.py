"""Cells of a parts list that mean something else once it has sites, groups or hours."""

from collections import defaultdict
from collections.abc import Iterator

from scenarios.fleet.columns.overriding import STOCK_LIMITS
from scenarios.fleet.records.network import Network
from scenarios.tables.table import Table
from scenarios.values.errors import Doubt, roll
from scenarios.values.names import label


def site_doubts(table: Table, network: Network, has_overrides: bool) -> Iterator[str]:
    def place(column: str) -> str:
        return f"{table.source}, column '{table.columns[column]}'"

    rows = [row for row in table.rows if "item" in row.cells]
    if network.has_hours and {"replace_at_age", "mtbf_hours"} <= table.columns.keys():
        bare = {
            row.cells["item"]: age
            for row in rows
            if (age := row.quietly("replace_at_age")) and not row.unit("replace_at_age")
        }
        if bare and "replace_at_age" not in table.notation.scales:
            age = next(iter(bare.values()))
            yield Doubt(
                f"{place('replace_at_age')}: {age:g} is read as days, for {roll([*bare])}. "
                f"If these are operating hours, write '{age:g} h'; if days, '{age:g} d' ends this "
                "warning."
            )
    if "site" in table.columns:
        for limit in STOCK_LIMITS:
            if idle := [
                r.cells["item"] for r in rows if limit in r.cells and "site" not in r.cells
            ]:
                yield Doubt(
                    f"{place(limit)}: it is not used in a row without a site, for {roll(idle)}. "
                    f"Give that row a {limit}_<site>."
                )
        is_once = len({row.cells["item"] for row in rows}) == len(rows)
        named = {label(row.cells.get("site", "")) for row in rows}
        is_export = any(label(header) != column for column, header in table.columns.items())
        is_unmapped = label(table.columns["site"]) == "site"
        if is_once and "" not in named and len(network.homes) > 1:
            bare_homes = any(label(network.names[home]) not in named for home in network.homes)
            if is_unmapped and (bare_homes or is_export):
                yield Doubt(
                    f"{place('site')}: each item is fitted only at the one site that it names. If "
                    "the column says something else, such as where it is kept, list it under "
                    "'ignore'."
                )
    groups = defaultdict(set)
    for row in (row for row in rows if "group" in row.cells):
        groups[row.cells["item"]].add(label(row.cells["group"]))
    if torn := [name for name, own in groups.items() if len(own) > 1]:
        text = (
            f"{place('group')}: an item is in one group, so only one of its rows counts, for "
            f"{roll(torn)}. Give all its rows the same."
        )
        yield Doubt(text) if has_overrides else text
