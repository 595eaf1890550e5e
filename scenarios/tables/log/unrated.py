"""The items of a parts list that wait for a log to give them a rate."""

from collections import defaultdict
from dataclasses import replace

from scenarios.fleet.columns.catalogue import RATE_COLUMNS
from scenarios.fleet.records.items import Item
from scenarios.fleet.records.network import Network
from scenarios.fleet.records.rates import OF_HOURS
from scenarios.tables.table import Table
from scenarios.values.cells import Stored
from scenarios.values.errors import Problems

_RATE = "failures_per_year"


def with_stand_ins(parts: Table, network: Network) -> tuple[Table, frozenset[str]]:
    """The parts list with a rate of 1 for the items that have none, and the names of those."""
    rates = {*RATE_COLUMNS, *(f"mtbf_{counter}" for counter in network.counters)}
    general = {row.cells.get("item") for row in parts.rows if "site" not in row.cells}
    rows, unrated = [], {}
    for row in parts.rows:
        inherits = "site" in row.cells and row.cells.get("item") in general
        if rates.isdisjoint(row.cells) and not inherits:
            unrated[row.cells.get("item", "")] = row
            row = replace(row, cells={**row.cells, _RATE: Stored(1)})
        rows.append(row)
    problems = Problems()
    for row in parts.rows:
        if not rates.isdisjoint(row.cells) and (blank := unrated.get(row.cells.get("item", ""))):
            problems.add(
                f"{blank.where}: '{row.cells.get('item')}' has no rate here, but has one in "
                f"{row.where}. The log gives an item one rate, so give a rate in all of its rows, "
                "or in none; [[overrides]] can set one site's."
            )
    problems.raise_any()
    columns = {_RATE: _RATE, **parts.columns}
    return replace(parts, rows=tuple(rows), columns=columns), frozenset(unrated)


def counting_use(items: tuple[Item, ...], unrated: frozenset[str], network: Network) -> list[Item]:
    """A rate from the log counts operating hours, if the fleet has them.

    An assembly and its parts count the same thing, so one rate of its own decides for them all.
    """
    neighbours = defaultdict(list)
    for item in items:
        for assembly, _ in item.assemblies:
            neighbours[item.item].append(assembly)
            neighbours[assembly].append(item.item)
    counters = {x.item: x.counter for x in items if x.item not in unrated and x.failures_per_year}
    reached = [name for name in counters if name in neighbours]
    for name in reached:
        for other in neighbours[name]:
            if other in unrated and other not in counters:
                counters[other] = counters[name]
                reached.append(other)
    usual = OF_HOURS * network.has_hours
    return [
        item.but(counter=counter) if item.item in unrated and counter != item.counter else item
        for item in items
        for counter in [counters.get(item.item, usual)]
    ]
