"""A given list of failures, for a simulation to replay."""

from dataclasses import dataclass
from pathlib import Path

from scenarios.fleet.flows.routes import Route
from scenarios.fleet.scenario import Scenario
from scenarios.tables.table import Records, Row, read_table, table_of
from scenarios.values import fields
from scenarios.values.durations import Constant
from scenarios.values.errors import InputError, suggestion
from scenarios.values.grammar import parse_duration
from scenarios.values.limits import MOST_ROWS
from scenarios.values.names import label

_COLUMNS = ("time", "item", "site", "copy", "system", "removed_at", "repaired_at")
_REMARKS = ("description", "note", "notes", "remark", "remarks", "comment", "comments")


@dataclass(frozen=True)
class Failure:
    """Positions count from 0. `routes` are those of `Scenario.routes` that the row allows."""

    time: float
    item: int
    site: int
    copy: int
    system: int
    routes: tuple[int, ...]


def read_failures(source: str | Path | Records, scenario: Scenario) -> tuple[Failure, ...]:
    """Read failures from a file or from rows, in order of time and then as listed."""
    if isinstance(source, str | Path):
        table = read_table(
            Path(source),
            ("site", "removed_at", "repaired_at", *_REMARKS),
            usual_sheet="failures",
            most_rows=MOST_ROWS,
        )
    else:
        table = table_of("failures", source)
    for column, written in table.columns.items():
        if column not in (*_COLUMNS, *_REMARKS):
            raise InputError(
                f"{table.source}: '{written}' is not a known column. {suggestion(column, _COLUMNS)}"
            )
    if not table.rows:
        raise InputError(f"{table.source}: there are no failures; add a row below the header.")
    failures = (_failure(row, scenario) for row in table.rows)
    return tuple(sorted(failures, key=lambda failure: failure.time))


def _failure(row: Row, scenario: Scenario) -> Failure:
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
    echelons = [network.sites[above].echelon_label for above in network.ways[site]]

    def fate(route: Route) -> dict[str, str]:
        repaired = "washout" if route.washes_out else echelons[route.repaired]
        repaired = "retest" if route.is_retest else repaired
        return {"removed_at": echelons[route.removed], "repaired_at": repaired}

    fates = dict(enumerate(map(fate, scenario.routes[item][site])))
    for column in ("removed_at", "repaired_at"):
        if column in row.cells:
            possible = sorted({each[column] for each in fates.values()})
            fates = {
                k: each for k, each in fates.items() if each[column] == label(row.text(column))
            }
            if not fates:
                remedy = f"the item's shares allow only {', '.join(possible)}"
                raise fields.refusal(row.place(column), row.text(column), remedy)
    copy = position("copy", network.copies[site])
    system = position("system", network.sites[site].systems)
    return Failure(time.days, item, site, copy, system, tuple(fates))
