"""A given list of failures, for a simulation to replay: by day number, or a dated log."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from scenarios.fleet.records.observed import NOT_GIVEN, LogRows
from scenarios.fleet.scenario import Scenario
from scenarios.tables.exports.spellings import respelled, with_our_sites
from scenarios.tables.formats.grids import Grid
from scenarios.tables.log.cells import Located, LogCells, cells_of, located
from scenarios.tables.log.failures import FATES, Failure, FailureList, failures_of, routes_in
from scenarios.tables.log.keys import LogSource, read_log_keys
from scenarios.tables.log.rows import read_log
from scenarios.tables.log.tails import Placed, Placing
from scenarios.tables.positions import positions_in
from scenarios.tables.table import Records, Row, Table, read_grid, read_table, table_of
from scenarios.values import fields
from scenarios.values.cells import cell_text
from scenarios.values.dates import read_dates
from scenarios.values.durations import Constant
from scenarios.values.errors import InputError, Problems, suggestion
from scenarios.values.grammar import parse_duration
from scenarios.values.limits import MOST_ROWS
from scenarios.values.names import label

__all__ = ["Failure", "FailureList", "read_failures"]

_COLUMNS = ("time", "item", "site", "copy", "system", "removed_at", "repaired_at")
_REMARKS = ("description", "note", "notes", "remark", "remarks", "comment", "comments")
_NUMBER = re.compile(r"[-+0-9.,]*")
# Of the keys of [log], those that describe one file and not its kind.
_OF_ONE_FILE = ("since", "until", "last_row")


def read_failures(source: str | Path | Records, scenario: Scenario) -> FailureList:
    """Read failures from a file or from rows, in order of time and then as listed.

    A log with dates is read by the scenario's `[log]`, if that fits it.
    """
    if isinstance(source, str | Path):
        path = Path(source)
        read = partial(_grid_in, path)
    else:
        path, source = None, list(source)
        table = table_of("failures", source)
        if not table.rows:
            return _by_day_number(table, scenario)
        read = partial(_grid_of, table, source)
    grid, how = _located(read, path, scenario)
    if _has_dates(grid, how):
        return _by_date(cells_of(grid, how), how, scenario)
    if path:
        texts = ("site", *FATES, *_REMARKS)
        table = read_table(path, texts, usual_sheet="failures", most_rows=MOST_ROWS)
    return _by_day_number(table, scenario)


def _grid_in(path: Path, how: LogSource) -> Grid:
    sheet = "log" if how.file else "failures"
    return read_grid(path, usual_sheet=sheet, how=how, most_rows=MOST_ROWS)


def _grid_of(table: Table, records: Sequence[Mapping[str, object]], _: LogSource) -> Grid:
    rows = ({label(str(name)): cell_text(cell) for name, cell in x.items()} for x in records)
    lines = [[*table.columns.values()], *([row.get(c, "") for c in table.columns] for row in rows)]
    return Grid(table.source, [*enumerate(lines)], header_lines=((0, lines[0]),))


def _located(read: Callable[[LogSource], Grid], path: Path | None, scenario: Scenario) -> Located:
    records, plain = scenario.records, LogSource()
    if records and records.keys is not None:
        how = read_log_keys(records.keys, scenario.origin.scenario)
        with suppress(OSError):
            if path and records.path and path.samefile(records.path):
                # A scenario's workbook has the log on a sheet of that name.
                own = how if how.file else how.model_copy(update={"file": path.name})
                return located(read, own)
        how = how.model_copy(update=dict.fromkeys(_OF_ONE_FILE))
        with suppress(InputError):
            found = located(read, how)
            if "date" in positions_in(*found).at:
                return found
        rules = ("date_order", "unknown_items", "unknown_sites", "duplicates", "returns")
        plain = plain.model_copy(update={name: getattr(how, name) for name in rules})
    return located(read, plain)


def _has_dates(grid: Grid, how: LogSource) -> bool:
    """Under the header `time`, a number is a day of the run, and not Excel's number for a date."""
    found = positions_in(grid, how)
    if "date" not in found.at:
        return label(found.headers["item"]) != "item"
    if label(found.headers["date"]) != "time" or how.file:
        return True
    cells = (cells[found.at["date"]] for _, cells in grid.lines[1:] if cells[found.at["date"] :])
    first = next(filter(None, cells), "")
    if _NUMBER.fullmatch(first) and max(map(first.count, "-.")) < 2:
        return False
    return not math.isnan(read_dates([first]).days[0])


def _by_date(cells: LogCells, how: LogSource, scenario: Scenario) -> FailureList:
    log = read_log(cells, how, scenario)
    notices = [*log.notices, f"{log.source}: day 0 of the replay is {log.start}."]
    fates = cells if cells.columns.keys() & FATES else None
    failures = failures_of(log.rows, scenario, log.source, np.random.default_rng(0), fates)
    failures.notices, failures.read_as = (*notices, *failures.notices), log.read_as
    failures.days = log.days if how.until else None
    return failures


def _by_day_number(table: Table, scenario: Scenario) -> FailureList:
    for column, written in table.columns.items():
        if column not in (*_COLUMNS, *_REMARKS):
            raise InputError(
                f"{table.source}: '{written}' is not a known column. {suggestion(column, _COLUMNS)}"
            )
    if not table.rows:
        raise InputError(f"{table.source}: there are no failures; add a row below the header.")
    problems = Problems()
    table = respelled(table, "item", scenario.positions, problems)
    table = with_our_sites(table, "site", scenario.network, problems)
    problems.raise_any()
    has_tails = not all(_NUMBER.fullmatch(row.cells.get("system", "")) for row in table.rows)
    listed, notices = [_failure(row, scenario, has_tails) for row in table.rows], list[str]()
    if has_tails:
        _, copies, systems, notices = _by_tails(table, listed, scenario)
        places = zip(listed, copies.tolist(), systems.tolist(), strict=True)
        listed = [replace(each, copy=copy, system=system) for each, copy, system in places]
    failures = FailureList(sorted(listed, key=lambda failure: failure.time))
    failures.notices = (*table.notices, *notices)
    return failures


def _by_tails(table: Table, listed: Sequence[Failure], scenario: Scenario) -> Placed:
    names = [row.cells.get("system", "") for row in table.rows]
    tails = {name: at for at, name in enumerate(dict.fromkeys(filter(None, names)))}
    columns: list[Any] = [
        [each.time for each in listed],
        [each.item for each in listed],
        [each.site for each in listed],
        [tails.get(name, NOT_GIVEN) for name in names],
        [1] * len(listed),
        [int(row.where.rpartition(" ")[2]) for row in table.rows],
        [
            f.copy if "copy" in r.cells else NOT_GIVEN
            for f, r in zip(listed, table.rows, strict=True)
        ],
    ]
    rows = LogRows._make([*map(np.array, columns), tuple(tails)])
    return Placing(scenario, table.source).place(rows, np.random.default_rng(0))


def _failure(row: Row, scenario: Scenario, has_tails: bool) -> Failure:
    network = scenario.network
    time = fields.checked(parse_duration, row.spelling("time"), row.place("time"))
    if not isinstance(time, Constant):
        raise fields.refusal(row.place("time"), row.text("time"), "give the day of the failure")
    name = row.identifier("item")
    if name not in scenario.positions:
        remedy = f"it is not in the parts list. {suggestion(name, scenario.item_names)}"
        raise fields.refusal(row.place("item"), name, remedy)
    item, site = scenario.positions[name], network.homes[0]
    if "site" in row.cells or len(network.homes) > 1:
        site = network.find(row.text("site"), row.place("site"))
    if site not in network.homes:
        raise fields.refusal(row.place("site"), row.text("site"), "name a site that has systems")

    def position(column: str, most: int) -> int:
        check = fields.number(f"a whole number from 1 to {most}", lambda n: 1 <= n <= most, True)
        return row.number(column, check) - 1 if column in row.cells else 0

    if not scenario.items[item].is_lru:
        raise fields.refusal(row.place("item"), name, "name an item that is fitted to the system")
    routes = routes_in(row, item, site, scenario)
    copy = position("copy", network.copies[site])
    system = 0 if has_tails else position("system", network.sites[site].systems)
    return Failure(time.days, item, site, copy, system, routes)
