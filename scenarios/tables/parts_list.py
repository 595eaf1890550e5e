"""A parts list as a whole: its size, its columns and its history, and then its items."""

from scenarios.fleet.columns.to_items import ItemMaker
from scenarios.fleet.items import Item
from scenarios.fleet.network import Network
from scenarios.tables import columns
from scenarios.tables.history import Past
from scenarios.tables.slips.sums import is_named_as_sums
from scenarios.tables.sources import History
from scenarios.tables.table import Row, Table
from scenarios.values.errors import InputError, Problems
from scenarios.values.limits import check_size


def gather_items(
    table: Table,
    network: Network,
    problems: Problems,
    history: History | None = None,
    has_overrides: bool = False,
) -> tuple[tuple[Item, ...], list[str]]:
    """The items, and notices about the columns. A row with a problem is left out."""
    if not table.rows:
        raise InputError(f"{table.source}: there are no items; add a row below the header.")
    with problems.found_in(table.source, fatal=True):
        check_size(len({row.cells.get("item") for row in table.rows}), len(network.sites))
    columns.require_columns(table, needs_rate=history is None)
    past = Past(table, history, network) if history else None
    periods = set(past.periods if past else ())
    described = Table(
        table.source, {k: v for k, v in table.columns.items() if k not in periods}, ()
    )
    notices = [*table.notices, *columns.check_columns(described, network, problems)]

    maker = ItemMaker(table.source, described.columns, network, past, has_overrides)
    items, noticed = maker.gather(table.rows, problems, _problems_of)
    return items, notices + noticed + (past.notices() if past else [])


def _problems_of(row: Row, error: InputError) -> tuple[str, ...]:
    """Of a row that may be no item at all, so that filling in its cells would be the wrong cure."""
    name = row.cells.get("item")
    if name is None:
        return (
            f"{row.place('item')}: a value is required; add one if the row is a part. Remove it if "
            "it holds sums or a remark; if it holds units, move them into the headers.",
        )
    if is_named_as_sums(name):
        first = error.problems[0]
        return (f"{first} If '{name}' is a row of sums, remove it instead.",)
    return error.problems
