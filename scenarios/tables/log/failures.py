"""The failures that a simulation replays, and those of a log's rows."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from scenarios.fleet.flows.routes import Route
from scenarios.fleet.records.observed import NOT_GIVEN, LogRows
from scenarios.fleet.records.origin import ColumnReading
from scenarios.fleet.scenario import Scenario
from scenarios.tables.log.cells import LogCells
from scenarios.tables.log.tails import Placing
from scenarios.tables.table import Row
from scenarios.values import fields
from scenarios.values.errors import doubts
from scenarios.values.limits import refuse_past
from scenarios.values.names import label

FATES = ("removed_at", "repaired_at")
_MOST_UNITS = 20_000_000


@dataclass(frozen=True)
class Failure:
    """Positions count from 0. `routes` are those of `Scenario.routes` that the row allows."""

    time: float
    item: int
    site: int
    copy: int
    system: int
    routes: tuple[int, ...]


class FailureList(tuple[Failure, ...]):
    """Failures, with how their table was read, and the `days` that it covers if that is known."""

    days: float | None = None
    notices: tuple[str, ...] = ()
    read_as: tuple[ColumnReading, ...] = ()

    def noted_in(self, scenario: Scenario) -> Scenario:
        """The same scenario, whose results then say how this list was read as well."""
        notices = [each for each in self.notices if each not in scenario.reading_notices]
        if not notices:
            return scenario
        origin = replace(
            scenario.origin,
            warnings=(*scenario.origin.warnings, *doubts(notices)),
            columns=tuple(dict.fromkeys((*scenario.origin.columns, *self.read_as))),
        )
        every = (*scenario.reading_notices, *map(str, notices))
        return replace(scenario, reading_notices=every, origin=origin)


def failures_of(
    rows: LogRows,
    scenario: Scenario,
    source: str,
    generator: np.random.Generator,
    cells: LogCells | None = None,
) -> FailureList:
    """A failure for each unit of a log's rows. The `cells` may say where each went."""
    notices = []
    is_lru = np.array([item.is_lru for item in scenario.items])[rows.item]
    if inside := np.count_nonzero(~is_lru):
        notices.append(
            f"{source}: {inside:,} rows are of parts inside assemblies. They are not replayed, "
            "since the shops draw the parts that each repair needs."
        )
    rows = rows.where(is_lru)
    units = int(rows.quantity.sum(dtype=np.int64))
    refuse_past(_MOST_UNITS, units, "units to replay", "shorten the period", source)
    is_one_job = np.array([*map(scenario.bursts_are_one_job, scenario.items)])[rows.item]
    if apart := np.count_nonzero(~is_one_job & (rows.quantity > 1)):
        notices.append(
            f"{source}: in {apart:,} rows with a quantity, each unit is a failure of its own. To "
            'replay such a row as one job, write bursts = "one-job" under [model].'
        )
        jobs = np.repeat(np.arange(len(rows.day)), np.where(is_one_job, 1, rows.quantity))
        rows = rows._replace(quantity=np.where(is_one_job, rows.quantity, 1)).where(jobs)
    placed = Placing(scenario, source).place(rows, generator)
    if unnamed := np.count_nonzero(rows.system == NOT_GIVEN):
        notices.append(
            f"{source}: {unnamed:,} removals name no system, so each is given one at random, from "
            "a fixed seed."
        )
    everywhere = cache(lambda item, site: tuple(range(len(scenario.routes[item][site]))))
    listed: list[Failure] = []
    columns = rows.day, rows.item, placed.site, placed.copy, placed.system
    lines = zip(*(each.tolist() for each in (rows.number, rows.quantity, *columns)), strict=True)
    for number, quantity, day, item, site, copy, system in lines:
        routes = everywhere(item, site)
        if cells:
            routes = routes_in(_fates_in(cells, number), item, site, scenario)
        listed += [Failure(day, item, site, copy, system, routes)] * quantity
    failures = FailureList(listed)
    failures.notices = (*placed.notices, *notices)
    return failures


def _fates_in(cells: LogCells, number: int) -> Row:
    at = int(np.searchsorted(cells.numbers, number))
    given = {name: cells.columns[name][at] for name in FATES if name in cells.columns}
    return Row(f"{cells.source}, row {number}", {k: cell for k, cell in given.items() if cell})


def routes_in(row: Row, item: int, site: int, scenario: Scenario) -> tuple[int, ...]:
    """Those of the item's routes that agree with where the row says that the unit went."""
    network = scenario.network
    echelons = [network.sites[above].echelon_label for above in network.ways[site]]

    def fate(route: Route) -> dict[str, str]:
        repaired = "washout" if route.washes_out else echelons[route.repaired]
        repaired = "retest" if route.is_retest else repaired
        return {"removed_at": echelons[route.removed], "repaired_at": repaired}

    fates = dict(enumerate(map(fate, scenario.routes[item][site])))
    for column in FATES:
        if column in row.cells:
            possible = sorted({each[column] for each in fates.values()})
            fates = {
                k: each for k, each in fates.items() if each[column] == label(row.text(column))
            }
            if not fates:
                remedy = f"the item's shares allow only {', '.join(possible)}"
                raise fields.refusal(row.place(column), row.text(column), remedy)
    return tuple(fates)
