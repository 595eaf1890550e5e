"""Scenarios from files, from bundled examples, and from plain Python data."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from scenarios import fields
from scenarios.errors import InputError, suggestion
from scenarios.network import Network, Site
from scenarios.parts_list import TEXT_COLUMNS, read_items
from scenarios.scenario import Scenario, check_size
from scenarios.settings import Dependency, Groups, Model, Phase, Sorties, Stockage, Usage
from scenarios.stock_list import read_levels
from scenarios.tables import Table, read_table, read_text, table_of

FORMAT = 1
_EXAMPLES = Path(__file__).parent / "examples"
_SETTINGS = (
    "name",
    "target",
    "model",
    "sites",
    "stockage",
    "deployment",
    "usage",
    "sorties",
    "dependencies",
    "redundancy_groups",
)

Records = Iterable[Mapping[str, object]]


def examples() -> tuple[str, ...]:
    """The names of the bundled scenarios."""
    return tuple(sorted(path.parent.name for path in _EXAMPLES.glob("*/scenario.toml")))


def load(
    source: str | Path, stock: str | Path | None = None, *, read_stock: bool = True
) -> Scenario:
    """Read a TOML file, a folder with a `scenario.toml`, or a bundled example by name.

    `stock` is a stock list to use in place of the scenario's own. With `read_stock=False` there
    is no stock, and the scenario's list need not exist yet.
    """
    path = _locate(source)
    text, notices = read_text(path)
    try:
        document = tomllib.loads(re.sub("\r\n?", "\n", text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: this is not valid TOML: {error}. Text and durations with units need quotes."
        ) from None
    _check_keys(document, ("format", "items", "stock", *_SETTINGS), str(path))
    if type(document.get("format")) is not int or document["format"] != FORMAT:
        found = f"'{document['format']}' is not known" if "format" in document else "is missing"
        raise InputError(f"{path}: the format {found}; this version reads 'format = {FORMAT}'.")

    files = [path, _named_file(document, "items", path)]
    items = read_table(files[1], TEXT_COLUMNS)
    levels = None
    if read_stock and (stock is not None or "stock" in document):
        files.append(_named_file(document, "stock", path) if stock is None else Path(stock))
        levels = read_table(files[-1])
    scenario = _assemble({"name": path.stem} | document, str(path), items, levels)
    return replace(
        scenario, files=tuple(files), reading_notices=(*notices, *scenario.reading_notices)
    )


def build(*, items: Records, stock: Records | None = None, **settings: object) -> Scenario:
    """A scenario from Python data: rows as in the two tables, and the keys of the TOML file."""
    _check_keys(settings, _SETTINGS, "scenario")
    levels = None if stock is None else table_of("stock", stock)
    return _assemble({"name": "unnamed"} | settings, "scenario", table_of("items", items), levels)


def _locate(source: str | Path) -> Path:
    path = Path(source)
    try:
        for candidate in (path, path / "scenario.toml"):
            if candidate.is_file():
                return candidate
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path.") from None
    if str(source) in examples():
        return _EXAMPLES / source / "scenario.toml"
    raise InputError(
        f"'{source}' is neither a scenario file nor a bundled example. Check the path, or name "
        f"an example. {suggestion(str(source), examples())}"
    )


def _check_keys(document: Mapping[str, object], known: tuple[str, ...], where: str) -> None:
    for key in document:
        if key in Model.model_fields:
            raise InputError(f"{where}: '{key}' belongs in the [model] table; move it there.")
        if key not in known:
            raise InputError(f"{where}: '{key}' is not a known key. {suggestion(key, known)}")


def _named_file(document: Mapping[str, object], key: str, scenario_path: Path) -> Path:
    name = document.get(key)
    if not isinstance(name, str):
        raise InputError(f"{scenario_path}, key '{key}': give a file, as in {key} = \"{key}.csv\".")
    return scenario_path.parent / name


@contextmanager
def _found_in(where: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _entries(document: Mapping[str, Any], key: str, where: str) -> list[tuple[object, str]]:
    """The entries of an array of tables, each with its place."""
    entries = document.get(key, [])
    if not isinstance(entries, list | tuple):
        raise InputError(f"{where}, key '{key}': start each entry with [[{key}]].")
    names = [entry.get("name") if isinstance(entry, Mapping) else None for entry in entries]
    return [
        (entry, f"{where}, [[{key}]] " + (f"'{name}'" if name else f"number {number}"))
        for number, (entry, name) in enumerate(zip(entries, names, strict=True), start=1)
    ]


def _factor_tables(document: Mapping[str, Any], where: str) -> dict[str, Any]:
    tables: dict[str, Any] = {
        key: tuple(kind.read(*entry) for entry in _entries(document, key, where))
        for key, kind in (("deployment", Phase), ("usage", Usage), ("dependencies", Dependency))
        if key in document
    }
    if "sorties" in document:
        tables["sorties"] = Sorties.read(document["sorties"], f"{where}, [sorties]")
    if "redundancy_groups" in document:
        groups = {"required": document["redundancy_groups"]}
        tables["redundancy_groups"] = Groups.read(groups, f"{where}, [redundancy_groups]").required
    return tables


def _assemble(
    document: Mapping[str, Any], where: str, parts: Table, stock: Table | None
) -> Scenario:
    model = Model.read(document.get("model", {}), f"{where}, [model]")
    sites = tuple(Site.read(*entry) for entry in _entries(document, "sites", where))
    tables = _factor_tables(document, where)
    stockage = target = None
    if "stockage" in document:
        stockage = Stockage.read(document["stockage"], f"{where}, [stockage]")
    if document.get("target") is not None:
        target = fields.checked(fields.availability, document["target"], f"{where}, key 'target'")
    with _found_in(where):
        network = Network(sites)

    items, notices = read_items(parts, network)
    with _found_in(parts.source):
        check_size(len(items), len(sites))
    levels: tuple[tuple[int, ...], ...] = ((0,) * len(sites),) * len(items)
    stock_notices = ["There is no stock list, so every level is 0."]
    if stock is not None:
        levels, stock_notices = read_levels(stock, [item.item for item in items], network)
    with _found_in(parts.source):
        scenario = Scenario(
            str(document["name"]),
            items,
            network,
            levels,
            model,
            target,
            stockage,
            reading_notices=tuple(notices),
            stock_notices=tuple(stock_notices),
        )
    with _found_in(where):
        return replace(scenario, **tables) if tables else scenario
