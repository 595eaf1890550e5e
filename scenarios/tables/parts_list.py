"""A parts list as a whole: its size, its columns and its history, and then its items."""

from dataclasses import replace

from scenarios.fleet.columns.catalogue import PLACE_COLUMNS
from scenarios.fleet.columns.to_items import ItemMaker
from scenarios.fleet.records.items import Item
from scenarios.fleet.records.network import Network
from scenarios.fleet.records.observed import Observed
from scenarios.tables import columns
from scenarios.tables.exports.totals import NO_IDENTIFIER
from scenarios.tables.history.past import Past
from scenarios.tables.history.returns import without_returns
from scenarios.tables.slips.sites import site_doubts
from scenarios.tables.sources import History, Source
from scenarios.tables.table import Row, Table
from scenarios.values.cells import Given
from scenarios.values.errors import Doubt, InputError, Problems, listing, nearest
from scenarios.values.limits import check_size
from scenarios.values.names import label
from scenarios.values.row_names import is_named_as_sums

_SLIP_LIKENESS = 0.75


def gather_items(
    table: Table,
    network: Network,
    problems: Problems,
    history: History | None = None,
    has_overrides: bool = False,
) -> tuple[tuple[Item, ...], list[str], Observed | None]:
    """The items, notices about the columns, and any history. A row with a problem is left out."""
    if not table.rows:
        raise InputError(f"{table.source}: there are no items; add a row below the header.")
    with problems.found_in(table.source, fatal=True):
        check_size(len({row.cells.get("item") for row in table.rows}), len(network.sites))
    columns.require_columns(table, network, needs_rate=history is None)
    table, returns = without_returns(table, history) if history else (table, [])
    past = Past(table, history, network) if history else None
    periods = set(past.periods if past else ())
    described = replace(table, rows=()).without_columns(periods)
    notices = [*table.notices, *returns, *columns.check_columns(described, network, problems)]

    maker = ItemMaker(table.source, described.columns, network, past, has_overrides)
    items, noticed = maker.gather(table.rows, problems, _problems_of)
    noticed += site_doubts(table, network, has_overrides)
    if past is None:
        return items, notices + noticed, None
    records = past.records()
    return past.with_bursts(items, records), notices + noticed + past.notices(), records


def without_lookalikes(table: Table, how: Source, network: Network) -> Table:
    """Leave out an export's columns that have names like ours, but hold something else."""
    mapped, reasons = dict(how.columns), {}
    if "site" in table.columns and "site" not in mapped and _is_remark(table, network):
        homes = listing([network.names[home] for home in network.homes])
        reasons["site"] = f"it names places other than the sites with systems ({homes})"
    for column in table.columns:
        site = column.removeprefix("maximum_stock_")
        is_site = site in network.positions or nearest(site, network.positions, _SLIP_LIKENESS)
        if site != column and column not in mapped and not is_site:
            reasons[column] = f"there is no site '{site}'"
        echelon = column.removeprefix("repair_cost_")
        if echelon != column and column not in mapped and echelon not in network.echelons:
            reasons[column] = f"no site has the echelon '{echelon}'"
    if not reasons:
        return table
    notices = (
        Doubt(
            f"{table.source}, column '{table.columns[column]}': it is not used, since {why}. "
            "Correct it, or list it under 'ignore'."
        )
        for column, why in reasons.items()
    )
    return table.without_columns(reasons, *notices)


def _is_remark(table: Table, network: Network) -> bool:
    """Whether the column `site` names other places, and is not needed to tell rows apart."""
    named = {label(row.cells["site"]) for row in table.rows if "site" in row.cells}
    homes = {label(network.names[home]) for home in network.homes}
    others = ("item", *(column for column in PLACE_COLUMNS if column != "site"))
    uses = {tuple(map(row.cells.get, others)) for row in table.rows}
    is_slip = any(nearest(name, homes, _SLIP_LIKENESS) for name in sorted(named - homes)[:20])
    return bool(named - homes) and not is_slip and len(uses) == len(table.rows)


def _problems_of(row: Row, error: InputError) -> tuple[str, ...]:
    """Of a row that may be no item at all, so that filling in its cells would be the wrong cure."""
    name = row.cells.get("item")
    if name is None:
        return (f"{row.place('item')}: {NO_IDENTIFIER}",)
    if is_named_as_sums(name):
        first = error.problems[0]
        return (f"{first} If '{name}' is a row of sums, write totals = \"skip\" under [items].",)
    if all(column == "item" or isinstance(cell, Given) for column, cell in row.cells.items()):
        remedy = "is a heading or a remark, leave it out with the table's 'skip_rows' or 'last_row'"
        return (f"{error.problems[0]} If '{name}' {remedy}.",)
    return error.problems
