"""Scenarios from files, from bundled examples, and from plain Python data."""

import math
import os
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from scenarios.files.defaults import parts_defaults
from scenarios.files.documents import (
    FILE_KEYS,
    SETTINGS,
    check_format,
    check_keys,
    gather_network,
    gather_settings,
)
from scenarios.files.log_loading import LogReading
from scenarios.files.one_workbook import workbook_document
from scenarios.files.opening import file_at
from scenarios.files.spellings import respell
from scenarios.files.unanswered import refuse_unanswered
from scenarios.fleet.columns.catalogue import (
    PREFIXES,
    TEXT_COLUMNS,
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
from scenarios.tables.exports.preparing import PartsFile, as_one, prepared
from scenarios.tables.formats.text_files import parse_toml, read_bytes
from scenarios.tables.formats.workbooks import Workbook, is_workbook
from scenarios.tables.history import periods_of, without_periods
from scenarios.tables.parts_list import gather_items, without_lookalikes
from scenarios.tables.slips.cells import slips_in
from scenarios.tables.slips.repeats import merged
from scenarios.tables.sources import PartsSource, Source, read_parts_sources, read_source
from scenarios.tables.table import Records, Table, read_table, sheet_table, table_of
from scenarios.values.errors import Doubt, InputError, Problems, doubts, suggestion
from scenarios.values.limits import MOST_ITEM_SITES
from scenarios.values.names import label

_EXAMPLES = Path(__file__).parents[1] / "examples"
_IN_A_FOLDER = ("scenario.toml", "scenario.xlsx")


def examples() -> tuple[str, ...]:
    """The names of the bundled scenarios."""
    return tuple(sorted(path.parent.name for path in _EXAMPLES.glob("*/scenario.toml")))


def load(
    source: str | Path, stock: str | Path | None = None, *, read_stock: bool = True
) -> Scenario:
    """Read a TOML file, a workbook, a folder with either as `scenario`, or an example by name.

    `stock` is a stock list to use in place of the scenario's own. With `read_stock=False` there
    is no stock, and the scenario's list need not exist yet.
    """
    return read(source, stock, read_stock).result()


def build(*, items: Records, stock: Records | None = None, **settings: object) -> Scenario:
    """A scenario from Python data: rows as in the two tables, and the keys of the TOML file."""
    reading = Reading("scenario", {"name": "unnamed"} | settings)
    with reading.problems:
        check_keys(settings, SETTINGS, "scenario")
        reading.exports = [PartsFile(table_of("items", items), PartsSource(), is_export=False)]
        reading.levels = None if stock is None else table_of("stock", stock)
    reading.assemble()
    return reading.result()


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


def read(
    source: str | Path,
    stock: str | Path | None = None,
    read_stock: bool = True,
    *,
    before: float = math.inf,
    held_back: Collection[str] = (),
) -> Reading:
    """Read all that can be read. It raises only if the scenario's own file is of no use.

    For a back-test, a log ends `before` a day, and some headers of a history are `held_back`.
    """
    path, problems = _locate(source), Problems()
    where, data = str(path), read_bytes(path)
    book = Workbook(data, where) if is_workbook(data) else None
    sheets: list[ColumnReading] = []
    if book:
        document, notices, sheets = workbook_document(book, problems)
    elif path.suffix.lower() in (".csv", ".tsv"):
        raise InputError(
            f"{path}: this is a table, not a scenario. Name the TOML file that has the sites and "
            "names this table; `simlog new` writes one."
        )
    else:
        document, notices = parse_toml(data, where)
        refuse_unanswered(document, data, where)
    if "format" in document:
        check_format(document, where)  # the rest of another format would only mislead
    with problems:
        check_keys(document, (*FILE_KEYS, *SETTINGS), where)
    with problems:
        check_format(document, where)
    reading = Reading(where, {"name": path.stem} | document, problems, [path], notices)
    reading.wants_stock, reading.sheets, reading.held_back = read_stock, sheets, held_back

    def table(key: str, how: Source, text_columns: Sequence[str]) -> Table:
        if how.file:
            reading.files.append(_beside(path, how.file))
            return read_table(reading.files[-1], text_columns, usual_sheet=key, how=how)
        if book is None:
            raise InputError(f'{where}, [{key}]: name its file, as in file = "{key}.csv".')
        return sheet_table(book, book.choose("", how.sheet or key, key), text_columns, how=how)

    with problems:
        sources = read_parts_sources(document.get("items"), where)
        reading.how = as_one(sources)
        reading.exports = [PartsFile(table("items", how, TEXT_COLUMNS), how) for how in sources]
    with Problems():  # any are reported below, if the list is wanted
        skips = read_source(document.get("stock"), "stock", where).unknown_items == "skip"
        reading.skips_unknown_stock = skips
    with problems:
        if read_stock and stock is not None:
            reading.files.append(Path(stock))
            reading.levels = read_table(Path(stock), stock_list.TEXT_COLUMNS, usual_sheet="stock")
        elif read_stock and "stock" in document:
            how = read_source(document["stock"], "stock", where)
            stock_list.check_mapping(how)
            reading.levels = table("stock", how, stock_list.TEXT_COLUMNS)
        elif "stock" in document and (file := read_source(document["stock"], "stock", where).file):
            # Unread, but still the user's own list, which no output may replace.
            reading.files += filter(os.path.exists, [_beside(path, file)])
    if "log" in document:
        reading.log = LogReading(document["log"], before)
        with problems:
            reading.files.append(reading.log.read(where, book, partial(_beside, path)))
    reading.assemble()
    return reading


def _locate(source: str | Path) -> Path:
    if path := file_at(Path(source), *_IN_A_FOLDER):
        return path
    if str(source) in examples():
        return _EXAMPLES / source / "scenario.toml"
    raise InputError(
        f"'{source}' is neither a scenario file nor a bundled example. Check the path, or name "
        f"an example. {suggestion(str(source), examples())}"
    )


def _beside(scenario: Path, name: str) -> Path:
    """A scenario that was written on Windows finds its tables anywhere."""
    return scenario.parent / name.replace("\\", "/")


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
