"""A scenario's settings and tables, put together and checked as one."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from scenarios.files.defaults import parts_defaults
from scenarios.files.documents import (
    gather_network,
    gather_settings,
)
from scenarios.files.log_loading import LogReading
from scenarios.files.spellings import respell
from scenarios.fleet.columns.catalogue import (
    PREFIXES,
)
from scenarios.fleet.records.items import Item
from scenarios.fleet.records.network import Network
from scenarios.fleet.records.observed import Observed
from scenarios.fleet.records.origin import ColumnReading, Origin
from scenarios.fleet.records.sites import Site
from scenarios.fleet.scenario import Scenario
from scenarios.tables import stock_list
from scenarios.tables.as_read import parts_as_read, stock_as_read
from scenarios.tables.exports.joins import Joins
from scenarios.tables.exports.preparing import PartsFile, prepared
from scenarios.tables.history.past import periods_of, without_periods
from scenarios.tables.parts_list import gather_items, without_lookalikes
from scenarios.tables.slips.cells import slips_in
from scenarios.tables.slips.repeats import merged
from scenarios.tables.sources import PartsSource
from scenarios.tables.table import Table
from scenarios.values.errors import Doubt, InputError, Problems, doubts
from scenarios.values.limits import MOST_ITEM_SITES
from scenarios.values.names import label


@dataclass
class Reading:
    """A scenario as far as it could be read. With `problems`, it has only the sound items."""

    where: str
    document: Mapping[str, Any]
    problems: Problems = field(default_factory=Problems)
    files: list[Path] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    stock_notices: list[str] = field(default_factory=list)
    exports: Sequence[PartsFile] = ()  # the files of the parts list
    joins: Joins = field(default_factory=Joins)
    parts: Table | None = None  # those files as one table
    how: PartsSource = field(default_factory=PartsSource)
    skips_unknown_stock: bool = False
    levels: Table | None = None
    wants_stock: bool = True
    sheets: list[ColumnReading] = field(default_factory=list)  # of a workbook's other sheets
    origin: Origin = field(default_factory=Origin)
    records: Observed | None = None
    log: LogReading | None = None
    held_back: Collection[str] = ()  # headers of the history that are left out
    scenario: Scenario | None = None

    def result(self) -> Scenario:
        if self.problems.messages:
            raise InputError(*merged(self.problems.messages))
        assert self.scenario is not None
        return self.scenario

    def assemble(self) -> None:
        problems, network = self.problems, None
        settings = gather_settings(self.document, self.where, problems)
        before = len(problems.messages)
        with problems:
            network = gather_network(self.document, self.where, problems)
        is_network_sound = len(problems.messages) == before
        items = self._items(network)
        is_whole = len(problems.messages) == before
        rows = self.parts.rows if self.parts else ()
        names = {row.cells["item"]: None for row in rows if "item" in row.cells}
        levels: dict[str, tuple[int, ...]] = {}
        if network and names:
            with problems:
                self.notices += respell(settings, names, network, self.where)
        if self.levels is not None:
            skips = self.skips_unknown_stock
            self.levels = stock_list.in_our_names(self.levels, self.parts, network, skips, problems)
            listed = {row.cells.get("item") for row in self.levels.rows}
            fits = network and len(listed) * len(network.sites) <= MOST_ITEM_SITES
            sites = network if fits else None
            levels, self.stock_notices = stock_list.gather_levels(
                self.levels, names, sites, problems
            )
            if self.parts and sites:
                self.stock_notices += stock_list.stock_as_quantity(
                    self.parts, self.levels, levels, sites
                )
        elif not problems.messages:
            missing = "There is no stock list, so every level is 0."
            remedy = f"Name one as 'stock' in {Path(self.where).name}, or give --stock."
            self.stock_notices = [Doubt(f"{missing} {remedy}") if self.wants_stock else missing]
        if self.parts and len(self.exports) > 1:
            self.notices = [self.joins.placed(each, self.parts) for each in self.notices]
            problems.messages = [self.joins.placed(each, self.parts) for each in problems.messages]
        self.origin = self._origin(network if items else None)
        if not (network and items and is_network_sound):
            return
        nothing = (0,) * len(network.sites)
        # Among only some of the items, a name that is missing need not be a problem.
        with problems.found_in(self.where) if is_whole else suppress(InputError):
            self.scenario = Scenario(
                items=self.log.idle(items, network) if self.log else items,
                network=network,
                stock=tuple(levels.get(item.item, nothing) for item in items),
                reading_notices=tuple(map(str, self.notices)),
                stock_notices=tuple(map(str, self.stock_notices)),
                origin=self.origin,
                records=self.records,
                files=tuple(dict.fromkeys(self.files)),
                **settings,
            )
        if self.log and self.scenario:
            idle, self.scenario = self.scenario, None
            with problems:
                self.scenario = self.log.applied_to(idle) if is_whole and self.log.cells else None

    def _origin(self, network: Network | None) -> Origin:
        parts, levels, history = self.parts, self.levels, self.how.history
        slips = slips_in(parts, self.document, self.where, self.how.totals is None)
        slips = [self.joins.placed(each, parts) for each in slips] if parts else slips
        origin = Origin(
            self.where,
            warnings=(*doubts(self.notices), *slips),
            stock_warnings=doubts(self.stock_notices),
        )
        if parts and network:
            periods = periods_of(parts, history) if history else ()
            origin = replace(
                origin,
                parts=parts.source,
                headers=dict(parts.columns),
                files=parts.files,
                columns=(
                    *self.sheets,
                    *parts_as_read(parts, network, periods, history.period if history else 0),
                ),
                defaults=tuple(parts_defaults(parts, self.how, network)),
            )
        if levels and network:
            read = tuple(stock_as_read(levels, network))
            origin = replace(origin, stock=levels.source, stock_columns=read)
        return origin

    def _items(self, network: Network | None) -> tuple[Item, ...]:
        if not self.exports:
            return ()
        self.parts = self.exports[0].table  # so that the stock is checked, whatever follows
        with self.problems:
            network = network or _network_named_by([each.table for each in self.exports])
            levels = self.levels
            stocked = {levels.source: {*map(label, levels.columns.values())}} if levels else {}
            parts = prepared(self.exports, network, self.joins, stocked, self.log is not None)
            self.parts = without_periods(
                without_lookalikes(parts, self.how, network), self.held_back
            )
            if self.log and self.how.history:
                raise InputError(f"{self.where}: it has a [log] and an [items.history]; keep one.")
            items, notices, self.records = gather_items(
                self.log.with_stand_ins(self.parts, network) if self.log else self.parts,
                network,
                self.problems,
                self.how.history,
                bool(self.document.get("overrides")),
            )
            self.notices += notices
            return items
        return ()


def _network_named_by(tables: Sequence[Table]) -> Network:
    """In place of a broken network, one with every site that the columns name."""
    names = {
        column.removeprefix(prefix).partition("(")[0].strip("_"): None
        for table in tables
        for column in table.columns
        for prefix in PREFIXES
        if column.startswith(prefix)
    }
    below = (Site(name=name, parent="?") for name in names if name not in ("", "?", "item"))
    return Network((Site(name="?", systems=1), *below))
