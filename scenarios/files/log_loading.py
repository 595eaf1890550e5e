"""The `[log]` of a scenario file, read and applied to the items."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path

from scenarios.estimation.lives import with_lives
from scenarios.fleet.records.items import Item
from scenarios.fleet.records.network import Network
from scenarios.fleet.scenario import Scenario
from scenarios.fleet.structure import Structure
from scenarios.tables.formats.grids import Grid
from scenarios.tables.formats.workbooks import Workbook
from scenarios.tables.log.cells import LogCells, cells_of, located
from scenarios.tables.log.doubts import unbounded
from scenarios.tables.log.fitting import LogFit
from scenarios.tables.log.keys import LogSource, read_log_keys
from scenarios.tables.log.rows import read_log
from scenarios.tables.log.unrated import counting_use, with_stand_ins
from scenarios.tables.table import Table, read_grid
from scenarios.values.errors import InputError, doubts
from scenarios.values.limits import MOST_ROWS


@dataclass
class LogReading:
    """A log waits here until the rest of the scenario is known to be sound.

    Its rows from the day `before` on are left out, as if they had not happened yet.
    """

    keys: object
    before: float = math.inf
    how: LogSource | None = None
    path: Path | None = None
    cells: LogCells | None = None
    unrated: frozenset[str] = frozenset()
    bursty: frozenset[str] = frozenset()  # the items with a variance_to_mean of their own
    items: tuple[Item, ...] = ()

    def read(self, where: str, book: Workbook | None, beside: Callable[[str], Path]) -> Path:
        """Take in its cells, and return the file that has them."""
        how = read_log_keys(self.keys, where)
        self.path = beside(how.file) if how.file else Path(where)

        def grid(how: LogSource) -> Grid:
            if how.file:
                return read_grid(beside(how.file), usual_sheet="log", how=how, most_rows=MOST_ROWS)
            if book is None:
                raise InputError(f'{where}, [log]: name its file, as in file = "log.csv".')
            sheet = book.choose("", how.sheet or "log", "log")
            return book.grid(sheet, how.header_of("item"), how.extent)

        found = located(grid, how)
        self.how, self.cells = found.how, cells_of(*found)
        return self.path

    def with_stand_ins(self, parts: Table, network: Network) -> Table:
        rows = (row.cells for row in parts.rows if "variance_to_mean" in row.cells)
        self.bursty = frozenset(cells.get("item", "") for cells in rows)
        parts, self.unrated = with_stand_ins(parts, network)
        return parts

    def idle(self, items: tuple[Item, ...], network: Network) -> tuple[Item, ...]:
        """The items with no failures where the log decides, for the scenario's checks."""
        self.items = tuple(counting_use(items, self.unrated, network))
        return tuple(
            item.with_rate_times(0) if item.item in self.unrated or item.assemblies else item
            for item in self.items
        )

    def applied_to(self, scenario: Scenario) -> Scenario:
        """`scenario` has the `idle` items."""
        assert self.how is not None
        assert self.cells is not None
        settings = {each.name: getattr(scenario, each.name) for each in fields(Structure)}
        fleet = Structure(**settings).with_items(self.items)
        log = read_log(self.cells, self.how, fleet, self.before)
        bursty = self.bursty if self.how.variance_to_mean else frozenset(fleet.item_names)
        fit = LogFit(fleet, log, self.unrated, bursty)
        notices = [*log.notices, *unbounded(self.how, log), *fit.notices()]
        keys = self.keys if isinstance(self.keys, Mapping) else {"file": self.keys}
        fitted = replace(
            scenario,
            items=tuple(fit.items()),
            records=replace(fit.observed(), keys=keys, path=self.path),
            reading_notices=(*scenario.reading_notices, *map(str, notices)),
            origin=replace(
                scenario.origin,
                warnings=(*scenario.origin.warnings, *doubts(notices)),
                columns=(*scenario.origin.columns, *log.read_as),
            ),
        )
        return with_lives(fitted)
