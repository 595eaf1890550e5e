"""From rows of cells to items, by the declarations of their columns."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any, Protocol

from scenarios.fleet.columns.applications import roll_up
from scenarios.fleet.columns.catalogue import FAMILIES, PLACE_COLUMNS, RATE_COLUMNS, column_of
from scenarios.fleet.columns.overriding import STOCK_LIMITS
from scenarios.fleet.columns.rows import Notation, Row
from scenarios.fleet.columns.site_rows import joined, rows_by_site
from scenarios.fleet.columns.triages import RATES, triages_of, unrated_notices
from scenarios.fleet.records.item_fields import Repair
from scenarios.fleet.records.items import SHARE_ROUNDING, Item
from scenarios.fleet.records.network import Network
from scenarios.fleet.records.rates import (
    OF_HOURS,
    counter_of,
    is_in_hours,
    is_rate,
    per_year,
    uncounted,
)
from scenarios.values import fields
from scenarios.values.cells import Given
from scenarios.values.declarations import IDENTIFIER, Column
from scenarios.values.durations import NO_TIME, Duration
from scenarios.values.errors import Doubt, InputError, Problems, roll
from scenarios.values.grammar import parse_duration
from scenarios.values.names import label

_Parser = Callable[[Row, str], Any]
_BY_PLACE = tuple(
    (each.field, each.prefix, each.neutral) for each in FAMILIES if not each.is_combined
)


class Demands(Protocol):
    """Gives a rate to a row that has none of its own."""

    @property
    def periods(self) -> Sequence[str]: ...

    def demand(self, row: Row) -> Any: ...

    def values(self, demand: Any, row: Row, item: Item) -> dict[str, float]: ...


def parser_of(column: Column) -> _Parser:
    """What gives the value in a row's cell of this column."""
    match column.kind.form:
        case "text" | "word":
            if column.name == "group":
                return _group
            return Row.identifier if column.kind is IDENTIFIER else Row.text
        case "time" | "shape":
            return _duration if column.place else Row.spelling
        case "number or word":
            return _number_or_word
    return partial(Row.number, check=column.check or float)


def _group(row: Row, column: str) -> str:
    """As it stands, even if it is an error: it is only a name, and most studies never use it."""
    return str(row.cells[column])


def _duration(row: Row, column: str) -> Duration:
    return fields.checked(parse_duration, row.spelling(column), row.place(column))


def _number_or_word(row: Row, column: str) -> float | str:
    text = row.text(column)
    return text if text.isalpha() else row.number(column, float)


class ItemMaker:
    """Knows, once for all rows, how each column is read. `headers` are the user's names."""

    def __init__(
        self,
        source: str,
        headers: Mapping[str, str],
        network: Network,
        past: Demands | None = None,
        has_overrides: bool = False,
    ) -> None:
        self.source, self.headers, self.network = source, headers, network
        self.has_overrides = has_overrides
        self.rates = (*RATE_COLUMNS, *(f"mtbf_{counter}" for counter in network.counters))
        self.past, self.echelons = past, set(network.echelons)
        # The items that give only one of a repair's share and time, by echelon.
        self.untimed: dict[str, list[str]] = defaultdict(list)
        self.unshared: dict[str, list[str]] = defaultdict(list)
        self.unneeded: dict[str, list[str]] = defaultdict(list)
        self.has_rates = any(name.startswith(("bcm_", "scrap_rate_")) for name in headers)
        # By notation, column and text: most cells of a long list repeat others.
        self._values: dict[int, tuple[Notation, dict[tuple[str, str], Any]]] = {}
        self.plan: dict[str, tuple[str, str, _Parser]] = {}
        limits = (f"{key}_{site}" for key in STOCK_LIMITS for site in network.positions)
        for name in (*headers, *(limits if "site" in headers else ())):
            if (column := column_of(name)) and (name in self.rates or not is_rate(name)):
                prefix = column.prefix if column.place and not is_rate(name) else ""
                self.plan[name] = prefix, name.removeprefix(prefix), parser_of(column)

    def gather(
        self,
        rows: Sequence[Row],
        problems: Problems,
        worded: Callable[[Row, InputError], Sequence[str]] = lambda _, error: error.problems,
    ) -> tuple[tuple[Item, ...], list[str]]:
        """The items of the sound rows, with their applications rolled up, and notices."""
        by_site = {row.cells.get("item") for row in rows if "site" in row.cells} - {None}
        uses: dict[str, list[tuple[Row, Item]]] = defaultdict(list)
        placed: dict[str, list[Row]] = defaultdict(list)
        for row in rows:
            name = row.cells.get("item", "")
            if name in by_site:
                placed[name].append(row)
                uses[name] = []  # holds its place in the order
                continue
            try:
                item = self._item(row)
            except InputError as error:
                problems.add(*worded(row, error))
            else:
                uses[name].append((row, item))
        items = []
        for name, each in uses.items():
            with problems:
                items.append(roll_up(each) if each else self._by_site(placed[name]))
        notices = [*self._notices()]
        if any(name.startswith(RATES) for name in self.headers):
            notices += map(Doubt, unrated_notices(self.source, rows))
        return tuple(items), notices

    def _by_site(self, rows: Sequence[Row]) -> Item:
        demand_columns = (*self.rates, *(self.past.periods if self.past else ()))
        by_site, versions = rows_by_site(rows, self.network, demand_columns), {}
        problems = Problems()
        for site, own in by_site.items():
            with problems:
                versions[site] = roll_up([(row, self._item(row)) for row in own])
            if not site:
                problems.raise_any()  # or each site would repeat a fault that it inherits
        problems.raise_any()
        homes = {label(self.network.names[home]) for home in self.network.homes}
        return joined(versions, by_site, homes)

    def _item(self, row: Row) -> Item:
        problems = Problems()
        by_prefix = self._cells(row, problems)
        values = by_prefix.pop("")
        rates = {column: values.pop(column) for column in self.rates if column in values}
        for column in PLACE_COLUMNS:
            values.pop(column, None)
        demand = None
        with problems:
            demand = self.past and self.past.demand(row)
            if not demand:
                _require_one_rate(row, self.rates)
        values["failures_per_year"] = next((per_year(*rate) for rate in rates.items()), 0)
        if counter := next((counter_in(row, column) for column in rates), ""):
            values["counter"] = counter
        if "replace_at_age" in values and is_age_in_hours(row):
            values["age_in_hours"] = True
        for field, prefix, neutral in _BY_PLACE:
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
            values["repairs"] = self._repairs(row, by_prefix, with_flows=not problems.messages)
            if self.has_overrides:
                used = {repair.echelon for repair in values["repairs"]}
                times = sorted(by_prefix["repair_time_"].items())
                values["idle_times"] = tuple(pair for pair in times if pair[0] not in used)
        with problems:
            item = Item.read(values, row.where, "column", row.notation.headers)
        problems.raise_any()
        if demand and self.past:
            values |= self.past.values(demand, row, item)
            return Item.read(values, row.where, "column", row.notation.headers)
        return _per_unit(row, item) if "maintenance_factor" in rates else item

    def _notices(self) -> Iterator[str]:
        source, headers = self.source, self.headers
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
            elif not is_for_all or f"repair_share_{echelon}" not in self.headers:
                self.unshared[echelon].append(name)

    def _cells(self, row: Row, problems: Problems) -> dict[str, dict[str, Any]]:
        """The values of the row, by their column's prefix and then by the rest of its name."""
        by_prefix: dict[str, dict[str, Any]] = defaultdict(dict, {"": {}})
        known = self._values.setdefault(id(row.notation), (row.notation, {}))[1]
        for column, cell in row.cells.items():
            if column in self.plan:
                prefix, name, read = self.plan[column]
                try:
                    if type(cell) is not str:  # It has a format, or another past, of its own.
                        value = read(row, column)
                    elif (value := known.get((column, cell))) is None:
                        value = known[column, cell] = read(row, column)
                    by_prefix[prefix][name] = value
                except InputError as error:
                    problems.add(*error.problems)
        return by_prefix

    def _repairs(
        self, row: Row, by_prefix: dict[str, dict[str, Any]], with_flows: bool
    ) -> tuple[Repair, ...]:
        times = by_prefix["repair_time_"]
        if self.has_rates and with_flows:
            by_column = {f"repair_time_{echelon}": time for echelon, time in times.items()}
            if triages := triages_of(row, by_column):
                return triages
        shares = [pair for pair in sorted(by_prefix["repair_share_"].items()) if pair[1]]
        self._note_halves(row, dict(shares), times)
        return tuple(
            _repair(echelon, share, times.get(echelon, NO_TIME)) for echelon, share in shares
        )


@lru_cache(maxsize=4096)
def _repair(echelon: str, share: float, time: Duration) -> Repair:
    return Repair(echelon=echelon, share=share, time=time)


def _require_one_rate(row: Row, rates: Sequence[str]) -> None:
    given = [column for column in rates if column in row.cells]
    if len(given) != 1:
        found = " and ".join(f"{column} '{row.cells[column]}'" for column in given) or "none"
        raise InputError(
            f"{row.where}: give exactly one of {', '.join(rates)}; this row has {found}."
            + ("" if given else uncounted(row.cells))
        )


def counter_in(row: Row, column: str) -> str:
    """What the row's rate counts. Its unit decides between hours and the calendar."""
    counter, unit = counter_of(column), row.unit(column)
    if counter not in ("", OF_HOURS) or column == "maintenance_factor" or not unit:
        return counter
    return OF_HOURS if is_in_hours(unit) else ""


def is_age_in_hours(row: Row) -> bool:
    text = row.cells["replace_at_age"]
    return is_in_hours(text if text[-1].isalpha() else row.unit("replace_at_age"))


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
