"""A scenario as plain data again: the keys of its TOML file, and the rows of its two tables."""

from collections.abc import Iterator
from typing import Any

from scenarios.fleet.base import BaseScenario
from scenarios.fleet.columns.catalogue import (
    ARRAYS,
    SHEETS,
    kind_of,
)
from scenarios.fleet.flows.found_at import PREFIX
from scenarios.fleet.records.items import Item
from scenarios.fleet.records.rates import HOURS_PER_YEAR, MIXED
from scenarios.fleet.records.settings import TOP_LEVEL, Model
from scenarios.values.declarations import NAMES, SHAPE
from scenarios.values.durations import Constant, Duration
from scenarios.values.fields import Record
from scenarios.values.grammar import spell_life
from scenarios.values.names import label

Values = dict[str, Any]

# By field: the column, or family, that holds it as it is.
_HELD_BY = {each.field: each for each in SHEETS["items"].values() if not each.is_combined}
_USES = ("equipment", "next_higher_assembly")
_UNLIKE_A_BLANK = {"quantity": 1, "operating_fraction": 1, "install_time": 0, "life": "exponential"}


def plain(value: object) -> Any:
    """A field's value as a file gives it."""
    if isinstance(value, Duration):
        return plain(value.days) if isinstance(value, Constant) else str(value)
    if isinstance(value, tuple):
        is_by_name = bool(value) and isinstance(value[0], tuple)
        return {name: plain(each) for name, each in value} if is_by_name else [*value]
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return value


def _not_default(record: Record) -> Iterator[tuple[str, Any]]:
    given = record.model_fields_set
    for name, field in type(record).model_fields.items():
        if name in given and (value := getattr(record, name)) != field.default:
            yield name, value


def keys_of(record: Record) -> Values:
    keys = {name: plain(value) for name, value in _not_default(record)}
    if "equipment" in keys:
        keys["systems"] = keys.pop("equipment")
    if isinstance(record, Model) and "demand" in record.model_fields_set:
        keys["demand"] = record.demand  # its default depends on the sites
    columns: Values = keys.pop("columns", {})  # an override's stand beside its other keys
    return keys | columns


def settings_of(scenario: BaseScenario) -> Values:
    """All that the TOML file holds, but for its format and the names of its tables."""
    settings: Values = {
        "name": scenario.name,
        **{key: getattr(scenario, key) for key in TOP_LEVEL},
        "model": {"demand": scenario.model.demand} | keys_of(scenario.model),
        "stockage": scenario.stockage and keys_of(scenario.stockage),
        "sorties": scenario.sorties and keys_of(scenario.sorties),
        "mission": scenario.mission and keys_of(scenario.mission),
        "costs": keys_of(scenario.costs),
        "redundancy_groups": dict(scenario.redundancy_groups),
    }
    for key in ARRAYS:
        settings[key] = [keys_of(entry) for entry in getattr(scenario, key)]
    return {key: value for key, value in settings.items() if value}


def rows_of(item: Item) -> list[Values]:
    """Rows of a parts list that roll up into this item."""
    general = [] if item.only_at_sites else _rows_of_version(item)
    rows = [*general]
    for site, own in item.at_sites:
        for row in _rows_of_version(own):
            uses = {column: row[column] for column in _USES if column in row}
            parents = (g for g in general if all(g.get(c) == row.get(c) for c in _USES))
            differing = _differing(row, next(parents, {}))
            rows.append({"item": item.item, "site": site} | uses | differing)
    return rows


def _differing(row: Values, parent: Values) -> Values:
    """The cells that a site's row needs, since its blanks come from its `parent`."""
    cells = {column: value for column, value in row.items() if parent.get(column) != value}
    for column in (each for each in parent if each not in row):
        if column.startswith(("repair_share_", "replacement_share_")):
            cells[column] = 0
        elif column in _UNLIKE_A_BLANK:
            cells[column] = _UNLIKE_A_BLANK[column]
    return cells


def _rows_of_version(item: Item) -> list[Values]:
    cells: Values = {}
    for name, value in _not_default(item):
        if name == "repairs":
            for repair in value:
                fate = dict(repair.triage or {"repair_share": repair.share})
                for prefix, each in (fate | {"repair_time": repair.time}).items():
                    cells[f"{prefix}_{label(repair.echelon)}"] = plain(each)
        elif name == "idle_times":
            for echelon, time in () if item.has_triage else value:
                cells.setdefault(f"repair_time_{echelon}", plain(time))
        elif name == "failures_per_year":
            cells[name] = plain(value)
        elif name == "replace_at_age" and item.age_in_hours:
            cells[name] = f"{value * 24:.15g} h"
        elif column := _HELD_BY.get(name):
            written = spell_life if column.kind is SHAPE else plain
            if column.place:
                cells |= {column.prefix + label(place): written(each) for place, each in value}
            else:
                cells[column.name] = written(value)
    rows = [cells | {key: plain(value) for key, value in each} for each in item.fittings]
    if not rows and (item.is_lru or not item.assemblies):
        rows = [cells]
    return [_counted(row, item.counter) for row in (*rows, *_rows_in_assemblies(item, cells))]


def _counted(row: Values, counter: str) -> Values:
    """With the rate in the column of what it counts."""
    rate = row["failures_per_year"]
    if counter in ("", MIXED) or not rate:
        return row
    between = HOURS_PER_YEAR / rate
    if HOURS_PER_YEAR / (typed_so := float(f"{between:.14g}")) == rate:
        between = typed_so
    renamed = {"failures_per_year": (f"mtbf_{counter}", plain(between))}
    return dict(renamed.get(column, (column, value)) for column, value in row.items())


def _rows_in_assemblies(item: Item, cells: Values) -> Iterator[Values]:
    """Only each assembly's rate and the total of units are kept, so any split of them will do."""
    inside = {k: v for k, v in cells.items() if k != "required"}
    for position, (assembly, rate) in enumerate(item.assemblies):
        found = {PREFIX + at: share for name, at, share in item.found_at if name == assembly}
        place = {"next_higher_assembly": assembly, **found}
        row = inside | place
        if item.is_lru:
            yield row | {"quantity": 1, "operating_fraction": 1, "failures_per_year": rate}
        elif len(item.assemblies) > 1:
            quantity = 1 if position else max(1, item.quantity - len(item.assemblies) + 1)
            running = quantity * item.operating_fraction
            each = rate / running if running else item.failures_per_year
            yield row | {"quantity": quantity, "failures_per_year": each}
        else:
            yield cells | place


def item_rows(scenario: BaseScenario) -> list[Values]:
    names = {label(name): name for name in scenario.network.names}
    rows = (row for item in scenario.items for row in rows_of(item))
    return [row | {"site": names[row["site"]]} if "site" in row else row for row in rows]


def stock_rows(scenario: BaseScenario) -> list[Values]:
    return [
        {"item": name, **dict(zip(scenario.network.names, levels, strict=True))}
        for name, levels in zip(scenario.item_names, scenario.stock, strict=True)
    ]


def grid_of(rows: list[Values]) -> list[list[Any]]:
    """A header and its rows, with None for a blank."""
    header = list({key: None for row in rows for key, value in row.items() if value is not None})
    return [header, *([row.get(key) for key in header] for row in rows)]


def typed(key: str, text: str) -> Any:
    """The value of a key that was typed without TOML's quotes, in a cell or on a command line."""
    kind = kind_of(key)
    if kind.form == "text":
        return [name.strip() for name in text.split(",")] if kind is NAMES else text
    if "=" in text and "(" not in text.rpartition("=")[2] and not text.endswith(")"):
        pairs = (pair.rpartition("=") for pair in text.strip("{}").split(","))
        return {name.strip(' "'): typed("", value.strip()) for name, _, value in pairs}
    try:
        return plain(float(text[:-1] + "e-2" if text.endswith("%") else text))
    except ValueError:
        return text
