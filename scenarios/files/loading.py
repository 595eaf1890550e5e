"""Scenarios from files, from bundled examples, and from plain Python data."""

import math
import os
from collections.abc import Collection, Sequence
from functools import partial
from pathlib import Path

from scenarios.files.documents import (
    FILE_KEYS,
    SETTINGS,
    check_format,
    check_keys,
)
from scenarios.files.log_loading import LogReading
from scenarios.files.one_workbook import workbook_document
from scenarios.files.opening import file_at
from scenarios.files.reading import Reading
from scenarios.files.unanswered import refuse_unanswered
from scenarios.fleet.columns.catalogue import (
    TEXT_COLUMNS,
)
from scenarios.fleet.records.origin import ColumnReading
from scenarios.fleet.scenario import Scenario
from scenarios.tables import stock_list
from scenarios.tables.exports.preparing import PartsFile, as_one
from scenarios.tables.formats.text_files import parse_toml, read_bytes
from scenarios.tables.formats.workbooks import Workbook, is_workbook
from scenarios.tables.sources import PartsSource, Source, read_parts_sources, read_source
from scenarios.tables.table import Records, Table, read_table, sheet_table, table_of
from scenarios.values.errors import InputError, Problems, suggestion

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
