"""Failure rates and variance-to-mean ratios from columns of past demand."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scenarios.estimation.spread import shrunk_ratios
from scenarios.estimation.tallies import tally
from scenarios.fleet.columns.catalogue import PLACE_COLUMNS, PLAIN_COLUMNS, PREFIXES, RATE_COLUMNS
from scenarios.fleet.records.items import Item
from scenarios.fleet.records.network import Network
from scenarios.fleet.records.observed import Observed
from scenarios.tables.history.periods import period_days, period_doubts
from scenarios.tables.sources import History
from scenarios.tables.table import Row, Table
from scenarios.values import fields
from scenarios.values.durations import DAYS_PER_YEAR
from scenarios.values.errors import Doubt, InputError, Problems, roll
from scenarios.values.names import label

_SUMMARY = re.compile("total|(?<![a-z])(?:sum|summe|average|mean)(?![a-z])")


class Demand(NamedTuple):
    """What one row's history shows, for the whole fleet."""

    per_year: float
    counts: list[float]  # by period; NaN where there is no record


class _Line(NamedTuple):
    item: str
    site: str
    counts: list[float]
    units: float


class Past:
    """Gives items their rates from a table's history, and remembers what to tell the user."""

    def __init__(self, table: Table, history: History, network: Network) -> None:
        self.history, self.source = history, table.source
        self.periods = periods_of(table, history)
        self._running = {"": 0.0}
        self._running_at: dict[tuple[str, str], float] = defaultdict(float)
        self._rates = (*RATE_COLUMNS, *(f"mtbf_{counter}" for counter in network.counters))
        for group in network.groups:
            running = group.total * network.sites[group.site].operating_factor
            for equipment in {"", group.equipment}:
                self._running[equipment] = self._running.get(equipment, 0) + running
                self._running_at[label(network.names[group.site]), equipment] += running
        self._headers = [table.columns[column] for column in self.periods]
        self._demand: list[list[float]] = []
        self._lines: dict[tuple[str | None, ...], _Line] = {}
        self._given: dict[str, set[str]] = defaultdict(set)  # by column, the items that have it
        self._overridden: list[str] = []
        self._idle: list[str] = []
        self._regular: list[str] = []
        self._ageing: list[str] = []

    def demand(self, row: Row) -> Demand | None:
        """None for a row that gives its own rate."""
        filled = [column for column in self.periods if column in row.cells]
        for column in row.cells.keys() & {"variance_to_mean", *self._rates}:
            self._given[column].add(row.cells.get("item", ""))
        if not row.cells.keys().isdisjoint(self._rates):
            self._overridden += [row.cells.get("item", "")] * bool(filled)
            return None
        if "next_higher_assembly" in row.cells:
            raise InputError(
                f"{row.where}: demand for a part inside a next_higher_assembly depends on how "
                "that is repaired, so history does not give its rate; give its failures_per_year."
            )
        if self.history.blanks == "refuse" and len(filled) < len(self.periods):
            blank = next(column for column in self.periods if column not in row.cells)
            raise InputError(
                f"{row.place(blank)}: a blank is ambiguous, since it could be no demand or no "
                'record. Under [items.history], write blanks = "zero" or blanks = "skip".'
            )
        counts = _counts(row, filled)
        by_period = dict(zip(filled, counts, strict=True))
        self._demand.append([by_period.get(column, 0.0) for column in self.periods])
        if self.history.blanks == "zero":
            counts += [0.0] * (len(self.periods) - len(filled))
        if not counts:
            raise InputError(f"{row.where}: there is no history; give this row a rate.")
        mean = math.fsum(counts) / len(counts)
        missing = 0.0 if self.history.blanks == "zero" else math.nan
        return Demand(
            mean * DAYS_PER_YEAR / self.history.period,
            [by_period.get(column, missing) for column in self.periods],
        )

    def values(self, demand: Demand, row: Row, item: Item) -> dict[str, float]:
        """The rate at which the item's units, in the fleet of the history, make this demand."""
        running = self._running.get(row.cells.get("equipment", ""), self._running[""])
        if "site" in row.cells:
            at_site = self._running_at[label(row.cells["site"]), row.cells.get("equipment", "")]
            if self.history.systems and at_site != running:
                raise InputError(
                    f"{row.place('site')}: this row's history is of one site's systems, but "
                    "[items.history] gives the 'systems' of a whole fleet; remove that key."
                )
            running = at_site
        units = (self.history.systems or running) * item.running_units * item.operating_fraction
        if demand.per_year and not units:
            raise InputError(
                f"{row.where}: '{item.item}' has demand, but never runs; raise its "
                "operating_fraction, or the sites' operating_factor."
            )
        rate = demand.per_year and demand.per_year / units / (1 + item.false_removal_rate)
        # A site's row that inherits the whole fleet's history is not a second record of it.
        place = item.item, *map(row.cells.get, PLACE_COLUMNS)
        site, removing = label(row.cells.get("site", "")), units * (1 + item.false_removal_rate)
        self._lines.setdefault(place, _Line(item.item, site, demand.counts, removing))
        if not rate:
            self._idle.append(item.item)
        return {"failures_per_year": rate}

    def records(self) -> Observed | None:
        """What the rows that took their rate from the history observed."""
        if not self._lines:
            return None
        items, sites, counts, units = zip(*self._lines.values(), strict=True)
        days = [*period_days(self._headers).values()]
        in_time = slice(None, None, -1 if days and days[0] > days[-1] else 1)
        return Observed(
            self.source,
            items,
            sites,
            np.array(counts)[:, in_time],
            np.array(units),
            self.history.period * np.arange(len(self.periods) + 1.0),
            tuple(self._headers[in_time]),
            fitted=frozenset(items).difference(*(self._given[rate] for rate in self._rates)),
        )

    def with_bursts(self, items: tuple[Item, ...], records: Observed | None) -> tuple[Item, ...]:
        """The items with their ratios, which are judged for the whole list together."""
        if records is None:
            return items
        names, counts, exposure = tally(records)
        found = np.where(counts.any(axis=1), shrunk_ratios(counts, exposure), 0)  # 0: no demand
        ratios = dict(zip(names, found.tolist(), strict=True))
        return tuple(
            self._with_ratio(item, ratios[item.item]) if item.item in ratios else item
            for item in items
        )

    def _with_ratio(self, item: Item, ratio: float) -> Item:
        if item.item in self._given["variance_to_mean"]:
            return item
        values: dict[str, object] = {"bursts": item.bursts or "one-job"}
        versions = (item, *(own for _, own in item.at_sites))
        if self.history.variance_to_mean and ratio:
            if any(each.has_clock for each in versions):
                self._ageing.append(item.item)
            else:
                self._regular += [item.item] * (ratio == 1)
                values["variance_to_mean"] = ratio
        return item.everywhere(lambda each: each.model_copy(update=values))

    def notices(self) -> list[str]:
        systems = self.history.systems or self._running[""]
        what = "rates and variance-to-mean ratios" if self.history.variance_to_mean else "rates"
        cases = (
            (self._overridden, "the row's own rate is used, and not its history, for"),
            (self._idle, "the history has no demand, so until `simlog fit` the rate is 0, for"),
            (self._regular, "demand shows no bursts, and is taken as Poisson, for"),
            (self._ageing, "the history's variance is not used, since units age, for"),
        )
        return [
            f"{self.source}: {what} come from {len(self.periods)} periods of "
            f"{self.history.period:.4g} days, as the demand of {systems:,.6g} systems.",
            *(f"{self.source}: {case} {roll(names)}." for names, case in cases if names),
            *(Doubt(f"{self.source}, {doubt}") for doubt in self._doubts()),
        ]

    def _doubts(self) -> Iterator[str]:
        if self._demand:
            yield from period_doubts(self._headers, self.history.period, np.array(self._demand))
        elif self._overridden:
            yield (
                f"columns '{self._headers[0]}' to '{self._headers[-1]}': the history is not used, "
                "since every row has a rate of its own."
            )


def periods_of(table: Table, history: History) -> Sequence[str]:
    periods = [column for column in table.periods if column in table.columns]
    # A word that both ends have, as in `Total Jan`, marks no summary.
    if not periods:
        raise InputError(f"{table.source}: 'ignore' leaves out the whole history; shorten it.")
    ends_words = {*_SUMMARY.findall(periods[0])} & {*_SUMMARY.findall(periods[-1])}
    for column in periods:
        if (
            {*_SUMMARY.findall(column)} - ends_words
            or column in PLAIN_COLUMNS
            or column.startswith(PREFIXES)
        ):
            raise InputError(
                f"{table.source}, column '{table.columns[column]}': it lies between "
                f"'{history.first}' and '{history.last}', but is not one period's demand; move "
                "it, or list it under 'ignore'."
            )
    return periods


def without_periods(parts: Table, headers: Collection[str]) -> Table:
    """The table as if its history did not have these columns."""
    gone = {column for column in parts.periods if parts.columns.get(column) in headers}
    periods = tuple(column for column in parts.periods if column not in gone)
    return replace(parts.without_columns(gone), periods=periods) if gone else parts


def _counts(row: Row, columns: list[str]) -> list[float]:
    counts, problems = [], Problems()
    for column in columns:
        if row.cells[column] == "0":
            counts.append(0.0)
            continue
        with problems:
            counts.append(row.number(column, fields.amount))
    problems.raise_any()
    return counts
