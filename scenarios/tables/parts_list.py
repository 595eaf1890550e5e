"""From the rows of a parts list to items."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import Any

from scenarios.fleet.flows import material_flow
from scenarios.fleet.items import SHARE_ROUNDING, Item, Repair
from scenarios.fleet.network import Network
from scenarios.tables import columns
from scenarios.tables.applications import PLACE_COLUMNS, roll_up
from scenarios.tables.columns import RATE_COLUMNS
from scenarios.tables.formats.grids import Given
from scenarios.tables.history import Past
from scenarios.tables.slips.sums import is_named_as_sums
from scenarios.tables.sources import History
from scenarios.tables.table import Row, Table
from scenarios.values import fields
from scenarios.values.durations import DAYS_PER_YEAR, NO_TIME, Duration
from scenarios.values.errors import Doubt, InputError, Problems, roll
from scenarios.values.grammar import parse_duration
from scenarios.values.limits import check_size

_Reader = Callable[[Row, str], Any]


def _number(check: Callable[[Any], Any]) -> _Reader:
    return partial(Row.number, check=check)


def _duration(row: Row, column: str) -> Duration:
    return fields.checked(parse_duration, row.spelling(column), row.place(column))


def _number_or_word(row: Row, column: str) -> float | str:
    text = row.text(column)
    return text if text.isalpha() else row.number(column, float)


_READERS: dict[str, _Reader] = {
    **dict.fromkeys(columns.WORD_COLUMNS, Row.text),
    **dict.fromkeys(PLACE_COLUMNS, Row.text),
    **dict.fromkeys(columns.NUMBER_COLUMNS, _number(float)),
    **dict.fromkeys((*columns.TIME_COLUMNS, *columns.SHAPE_COLUMNS), Row.spelling),
    **dict.fromkeys(("failures_per_year", "maintenance_factor"), _number(fields.amount)),
    **dict.fromkeys(("mtbf_days", "mtbf_hours"), _number(fields.positive)),
    "item": Row.identifier,
    "replaced_at_overhaul": _number_or_word,
}
_READERS_BY_PREFIX: dict[str, _Reader] = {
    "repair_share_": _number(fields.share),
    "repair_time_": _duration,
    "replacement_share_": _number(fields.share),
    "found_at_": _number(fields.share),
    "repair_batch_": _number(fields.at_least_one),
    "minimum_stock_": _number(fields.count),
    "order_quantity_": _number(fields.at_least_one),
    columns.BY_BENCH: _duration,
    **dict.fromkeys(material_flow.FLOW_PREFIXES, _number(fields.share)),
}
# The fields that hold a value for each place: their columns, and the value that changes nothing.
_BY_PLACE = {
    "replacement_shares": ("replacement_share_", 0),
    "minimum_stock": ("minimum_stock_", None),
    "order_quantities": ("order_quantity_", 1),
    "repair_batches": ("repair_batch_", 1),
    "bench_times": (columns.BY_BENCH, None),
}


def reader_of(column: str) -> _Reader | None:
    """What reads a cell of this column, or None if the column is not one of ours."""
    prefix = next(filter(column.startswith, _READERS_BY_PREFIX), "")
    return _READERS.get(column) or _READERS_BY_PREFIX.get(prefix)


def read_items(table: Table, network: Network) -> tuple[tuple[Item, ...], list[str]]:
    """The items, with their applications rolled up, and notices about the columns."""
    problems = Problems()
    read = gather_items(table, network, problems)
    problems.raise_any()
    return read


def gather_items(
    table: Table, network: Network, problems: Problems, history: History | None = None
) -> tuple[tuple[Item, ...], list[str]]:
    """As `read_items`, but rows with problems are left out, and the problems are gathered."""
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

    reader = _ItemReader(described, past, network)
    uses: dict[str, list[tuple[Row, Item]]] = defaultdict(list)
    for row in table.rows:
        name = row.cells.get("item", "")
        try:
            item = reader.item(row)
        except InputError as error:
            problems.add(*_problems_of(row, error))
        else:
            uses[name].append((row, item))
    items = []
    for rows in uses.values():
        with problems:
            items.append(roll_up(rows))
    notices += [*reader.notices(), *map(Doubt, material_flow.unrated_notices(table))]
    return tuple(items), notices + (past.notices() if past else [])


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


class _ItemReader:
    """Knows, once for the whole table, how each of its columns is read."""

    def __init__(self, table: Table, past: Past | None, network: Network) -> None:
        self.past, self.echelons = past, set(network.echelons)
        self.table = table
        # The items that give only one of a repair's share and time, by echelon.
        self.untimed: dict[str, list[str]] = defaultdict(list)
        self.unshared: dict[str, list[str]] = defaultdict(list)
        self.unneeded: dict[str, list[str]] = defaultdict(list)
        self.has_rates = any(c.startswith(("bcm_", "scrap_rate_")) for c in table.columns)
        self.has_flows = any(c.startswith(material_flow.FLOW_PREFIXES) for c in table.columns)
        self.plan: dict[str, tuple[str, str, _Reader]] = {}
        for column in table.columns:
            if column in _READERS:
                self.plan[column] = "", column, _READERS[column]
            elif prefix := next(filter(column.startswith, _READERS_BY_PREFIX), None):
                self.plan[column] = prefix, column[len(prefix) :], _READERS_BY_PREFIX[prefix]

    def item(self, row: Row) -> Item:
        problems = Problems()
        by_prefix = self._cells(row, problems)
        values = by_prefix.pop("")
        rates = {column: values.pop(column) for column in RATE_COLUMNS if column in values}
        for column in PLACE_COLUMNS:
            values.pop(column, None)
        demand = None
        with problems:
            demand = self.past and self.past.demand(row)
            if not demand:
                _require_one_rate(row)
        values["failures_per_year"] = next((per_year(*rate) for rate in rates.items()), 0)
        for field, (prefix, neutral) in _BY_PLACE.items():
            if prefix in by_prefix:
                pairs = sorted(by_prefix[prefix].items())
                values[field] = tuple(pair for pair in pairs if pair[1] != neutral)
        if problems.messages:
            # So that the row's other cells are still checked, and none is blamed twice.
            values |= {"item": "?"} if "item" in row.cells else {}
            values = {"price": 0} | values if "price" in row.cells else values
            if "quantity" in row.cells and "quantity" not in values:
                values.pop("required", None)
        with problems:
            values |= self._repairs(row, by_prefix, with_flows=not problems.messages)
        with problems:
            item = Item.read(values, row.where, "column", row.notation.headers)
        problems.raise_any()
        if demand and self.past:
            values |= self.past.values(demand, row, item)
            return Item.read(values, row.where, "column", row.notation.headers)
        return _per_unit(row, item) if "maintenance_factor" in rates else item

    def notices(self) -> Iterator[str]:
        source, headers = self.table.source, self.table.columns
        for echelon, names in self.untimed.items():
            yield Doubt(
                f"{source}, column '{headers[f'repair_share_{echelon}']}': a repair share has no "
                f"repair time for {roll(names)}, so that repair takes no time. Give a "
                f"repair_time_{echelon}."
            )
        for echelon, names in self.unshared.items():
            yield Doubt(
                f"{source}, column '{headers[f'repair_time_{echelon}']}': the repair time is not "
                f"used for {roll(names)}: with no repair_share_{echelon}, no unit is repaired "
                "there, and what is not repaired is bought new. Give the share, even if it is 0."
            )
        for echelon, names in self.unneeded.items():
            yield (
                f"{source}, column '{headers[f'repair_time_{echelon}']}': the repair time is not "
                f"used for {roll(names)}, whose share there is 0."
            )

    def _note_halves(self, row: Row, shares: dict[str, float], times: dict[str, Duration]) -> None:
        name = row.cells.get("item", "")
        for echelon in shares:
            if f"repair_time_{echelon}" not in row.cells:
                self.untimed[echelon].append(name)
        if self.has_rates and not any(each.startswith("repair_share_") for each in row.cells):
            return  # the Material Flow model has its own word for these
        for echelon, time in times.items():
            if echelon in shares or not time.expected or echelon not in self.echelons:
                continue
            is_for_all = isinstance(row.cells[f"repair_time_{echelon}"], Given)
            if f"repair_share_{echelon}" in row.cells or sum(shares.values()) > 1 - SHARE_ROUNDING:
                if not is_for_all:
                    self.unneeded[echelon].append(name)
            elif not is_for_all or f"repair_share_{echelon}" not in self.table.columns:
                self.unshared[echelon].append(name)

    def _cells(self, row: Row, problems: Problems) -> dict[str, dict[str, Any]]:
        """The values of the row, by their column's prefix and then by the rest of its name."""
        by_prefix: dict[str, dict[str, Any]] = defaultdict(dict, {"": {}})
        for column in row.cells:
            if column in self.plan:
                prefix, name, read = self.plan[column]
                try:
                    by_prefix[prefix][name] = read(row, column)
                except InputError as error:
                    problems.add(*error.problems)
        return by_prefix

    def _repairs(
        self, row: Row, by_prefix: dict[str, dict[str, Any]], with_flows: bool
    ) -> dict[str, object]:
        times, values = by_prefix["repair_time_"], dict[str, object]()
        if self.has_flows and with_flows:
            values["detections"] = material_flow.read_detections(row)
            by_column = {f"repair_time_{echelon}": time for echelon, time in times.items()}
            if triages := material_flow.read_triages(row, by_column):
                return values | {"repairs": triages}
        shares = [pair for pair in sorted(by_prefix["repair_share_"].items()) if pair[1]]
        self._note_halves(row, dict(shares), times)
        values["repairs"] = tuple(
            _repair(echelon, share, times.get(echelon, NO_TIME)) for echelon, share in shares
        )
        return values


@lru_cache(maxsize=4096)
def _repair(echelon: str, share: float, time: Duration) -> Repair:
    return Repair(echelon=echelon, share=share, time=time)


def _require_one_rate(row: Row) -> None:
    given = [column for column in RATE_COLUMNS if column in row.cells]
    if len(given) != 1:
        found = " and ".join(f"{column} '{row.cells[column]}'" for column in given) or "none"
        raise InputError(
            f"{row.where}: give exactly one of {', '.join(RATE_COLUMNS)}; this row has {found}."
        )


def per_year(column: str, value: float) -> float:
    if column.startswith("mtbf"):
        return DAYS_PER_YEAR * (24 if column == "mtbf_hours" else 1) / value
    return value / 100 if column == "maintenance_factor" else value


def _per_unit(row: Row, item: Item) -> Item:
    """A maintenance factor counts the removals of all the units in an end item."""
    if "next_higher_assembly" in row.cells or "operating_fraction" in row.cells:
        raise fields.refusal(
            row.place("maintenance_factor"),
            row.text("maintenance_factor"),
            "it counts removals per end item, which does not go with a next_higher_assembly or an "
            "operating_fraction; give the unit's own failures_per_year or MTBF",
        )
    if item.running_units == 1:
        return item
    return item.but(failures_per_year=item.failures_per_year / item.running_units)
