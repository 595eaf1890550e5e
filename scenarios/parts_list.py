"""From the rows of a parts list to items."""

from collections import defaultdict
from typing import Any

from scenarios import fields, material_flow
from scenarios.applications import PLACE_COLUMNS, roll_up
from scenarios.durations import DAYS_PER_YEAR
from scenarios.errors import InputError, listing, nearest
from scenarios.grammar import parse_duration
from scenarios.items import Item, Repair
from scenarios.network import Network
from scenarios.tables import Row, Table

_WORD_COLUMNS = (
    "item",
    "description",
    "standby",
    "cannibalize",
    "redundancy_group",
    "ambiguity_group",
)
TEXT_COLUMNS = (*_WORD_COLUMNS, *PLACE_COLUMNS)
_NUMBER_COLUMNS = (
    "price",
    "quantity",
    "required",
    "wholesale_fill_rate",
    "operating_fraction",
    "false_removal_rate",
    "false_removal_detection",
    "variance_to_mean",
    "removal_share",
    "capability_loss",
    "weight",
)
_DURATION_COLUMNS = (
    "lead_time",
    "install_time",
    "removal_time",
    "wholesale_delay",
    "life",
    "retest_time",
    "rate_uncertainty",
    "replace_at_age",
    "preventive_install_time",
)
RATE_COLUMNS = ("failures_per_year", "mtbf_days", "mtbf_hours", "maintenance_factor")
_PLAIN_COLUMNS = (
    *TEXT_COLUMNS,
    *_NUMBER_COLUMNS,
    *_DURATION_COLUMNS,
    *RATE_COLUMNS,
)
_BY_ECHELON = ("repair_share_", "repair_time_", "replacement_share_", "repair_batch_")
_BY_SITE = ("minimum_stock_", "order_quantity_")
_BY_BENCH = "bench_time_"
# A name this like a real echelon's is taken for a slip; `gsu` is less like `dsu` than this.
_SLIP_LIKENESS = 0.75


def read_items(table: Table, network: Network) -> tuple[tuple[Item, ...], list[str]]:
    """The items, with their applications rolled up, and notices about the columns."""
    notices = [*table.notices, *_check_columns(table, network)]
    if not table.rows:
        raise InputError(f"{table.source}: there are no items; add a row below the header.")
    uses: dict[str, list[tuple[Row, Item]]] = defaultdict(list)
    for row in table.rows:
        item = _item(row)
        uses[item.item].append((row, item))
    untimed = [
        row.text("item")
        for row in table.rows
        for echelon in _suffixes(row, "repair_share_")
        if f"repair_time_{echelon}" not in row.cells
        and row.number(f"repair_share_{echelon}", float)
    ]
    if untimed:
        notices.append(
            f"{table.source}: a repair share has no repair time for {listing(untimed)}, "
            "so that repair takes no time."
        )
    notices += material_flow.unrated_notices(table)
    return tuple(roll_up(rows) for rows in uses.values()), notices


def known_columns(network: Network) -> list[str]:
    known = [*_PLAIN_COLUMNS]
    known += [prefix + echelon for prefix in _BY_ECHELON for echelon in network.echelons]
    known += [p + echelon for p in material_flow.FLOW_PREFIXES for echelon in network.echelons]
    known += [prefix + site for prefix in _BY_SITE for site in network.positions]
    return known


def _check_columns(table: Table, network: Network) -> list[str]:
    known = dict.fromkeys(known_columns(network))
    unused = [column for column in known if column not in table.columns]
    for wanted in (("price",), RATE_COLUMNS):
        if not table.columns.keys() & set(wanted):
            near = nearest(wanted[0], [c for c in table.columns if c not in known])
            remedy = f"rename '{table.columns[near]}'" if near else "add it"
            raise InputError(f"{table.source}: there is no column {' or '.join(wanted)}; {remedy}.")
    unknown = []
    for column, written in table.columns.items():
        if column in known or column.startswith(_BY_BENCH):
            continue
        where = f"{table.source}, column '{written}'"
        material_flow.check_flow_column(column, where, network)
        if prefix := next(filter(column.startswith, _BY_SITE), None):
            network.find(column.removeprefix(prefix), where)
        elif prefix := next(filter(column.startswith, _BY_ECHELON), None):
            echelon = column.removeprefix(prefix)
            free = [name for name in network.echelons if prefix + name in unused]
            if meant := nearest(echelon, free, _SLIP_LIKENESS):
                raise InputError(
                    f"{where}: no site has the echelon '{echelon}'. Did you mean '{prefix}{meant}'?"
                )
            if prefix == "repair_time_" and f"repair_share_{echelon}" not in table.columns:
                unknown.append(f"'{written}'")
        else:
            meant = nearest(column, unused, _SLIP_LIKENESS)
            unknown.append(f"'{written}'" + (f" (did you mean '{meant}'?)" if meant else ""))
    if not unknown:
        return []
    return [f"{table.source}: unknown columns are not used: {', '.join(unknown)}."]


def _suffixes(row: Row, prefix: str) -> list[str]:
    return sorted(column.removeprefix(prefix) for column in row.cells if column.startswith(prefix))


def _item(row: Row) -> Item:
    values: dict[str, Any] = {c: row.text(c) for c in _WORD_COLUMNS if c in row.cells}
    values |= {c: row.number(c, float) for c in _NUMBER_COLUMNS if c in row.cells}
    values |= {c: row.spelling(c) for c in _DURATION_COLUMNS if c in row.cells}
    times = {
        column: fields.checked(parse_duration, row.spelling(column), row.place(column))
        for column in row.cells
        if column.startswith(("repair_time_", _BY_BENCH))
    }
    values["detections"] = material_flow.read_detections(row)
    values["repairs"] = material_flow.read_triages(row, times) or tuple(
        Repair(echelon=echelon, share=share, time=times.get(f"repair_time_{echelon}", 0))
        for echelon in _suffixes(row, "repair_share_")
        if (share := row.number(f"repair_share_{echelon}", fields.share))
    )
    values["replacement_shares"] = tuple(
        (echelon, share)
        for echelon in _suffixes(row, "replacement_share_")
        if (share := row.number(f"replacement_share_{echelon}", fields.share))
    )
    values["minimum_stock"] = tuple(
        (site, row.number(f"minimum_stock_{site}", fields.count))
        for site in _suffixes(row, "minimum_stock_")
    )
    for field, prefix in (
        ("order_quantities", "order_quantity_"),
        ("repair_batches", "repair_batch_"),
    ):
        sizes = (
            (at, row.number(prefix + at, fields.at_least_one)) for at in _suffixes(row, prefix)
        )
        values[field] = tuple((at, size) for at, size in sizes if size > 1)
    values["bench_times"] = tuple((b, times[_BY_BENCH + b]) for b in _suffixes(row, _BY_BENCH))
    column, rate = _rate(row)
    item = Item.read(values | {"failures_per_year": rate}, row.where, "column")
    if column != "maintenance_factor":
        return item
    if "next_higher_assembly" in row.cells or "operating_fraction" in row.cells:
        raise fields.refusal(
            row.place(column),
            row.text(column),
            "it counts removals per end item, which does not go with a next_higher_assembly or an "
            "operating_fraction; give the unit's own failures_per_year or MTBF",
        )
    return item.but(failures_per_year=rate / item.running_units)


def _rate(row: Row) -> tuple[str, float]:
    """The column that gives the rate, and its removals a year."""
    given = [column for column in RATE_COLUMNS if column in row.cells]
    if len(given) != 1:
        found = " and ".join(f"{column} '{row.cells[column]}'" for column in given) or "none"
        raise InputError(
            f"{row.where}: give exactly one of {', '.join(RATE_COLUMNS)}; this row has {found}."
        )
    (column,) = given
    if column.startswith("mtbf"):
        per_year = DAYS_PER_YEAR * (24 if column == "mtbf_hours" else 1)
        return column, per_year / row.number(column, fields.positive)
    return column, row.number(column, fields.amount) / (
        100 if column == "maintenance_factor" else 1
    )
