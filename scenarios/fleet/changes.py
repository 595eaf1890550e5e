"""One setting of a scenario, found by its dotted name, and set or scaled."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from scenarios.fleet.base import AnyScenario, BaseScenario
from scenarios.fleet.by_site.overriding import STOCK_LIMITS
from scenarios.fleet.columns.catalogue import (
    ARRAYS,
    PLACE_COLUMNS,
    TABLES,
    kind_of,
    known_columns,
)
from scenarios.fleet.columns.plain import Values, keys_of, plain, rows_of, typed
from scenarios.fleet.columns.rates import is_rate
from scenarios.fleet.columns.rows import row_of
from scenarios.fleet.columns.to_items import ItemMaker
from scenarios.fleet.items import Item
from scenarios.fleet.network import Network
from scenarios.fleet.settings import TOP_LEVEL, Groups
from scenarios.fleet.sites import Site
from scenarios.values import fields
from scenarios.values.declarations import SHAPE
from scenarios.values.errors import InputError, Problems, doubts, nearest, suggestion
from scenarios.values.fields import Record
from scenarios.values.grammar import parse_duration
from scenarios.values.names import label

_Record = TypeVar("_Record", bound=Record)

ALL = "*"
_BY_NAME = ("systems", "count", "benches", "per_year")
_IDENTITY = ("item", *PLACE_COLUMNS)
_PER_APPLICATION = ("quantity", "operating_fraction")
# An override's factor, or a time that keeps its unit.
_WITH_A_NUMBER = re.compile(r"(x?)([0-9]+\.?[0-9]*(?:e[-+][0-9]+)?)((?: [a-z]+)?)")
_NOTHING_TO_SCALE = "it is not set, so there is nothing to scale; give a value instead."


@dataclass(frozen=True)
class Change:
    """Scales by `factor` if there is one, or else sets to `value`. None restores the default."""

    value: object = None
    factor: float | None = None

    def applied(self, key: str, old: Any) -> Any:
        if self.factor is None:
            if not isinstance(self.value, str):
                return self.value
            text = self.value.strip()
            return None if text.lower() in ("", "none") else typed(key, text)
        if old is None:
            return None
        if isinstance(old, dict):
            return {name: self.applied(key, each) for name, each in old.items()}
        if isinstance(old, int | float) and not isinstance(old, bool):
            scaled = old * self.factor
            return math.floor(scaled + 0.5 + 1e-9) if kind_of(key).is_whole else scaled
        if isinstance(old, str) and old.endswith(")") and kind_of(key) is not SHAPE:
            factor = self.factor
            return factor and fields.checked(lambda t: parse_duration(t).scaled(factor), old, key)
        if (
            isinstance(old, str)
            and kind_of(key).form != "text"
            and (found := _WITH_A_NUMBER.fullmatch(old))
        ):
            return f"{found[1]}{float(found[2]) * self.factor:.15g}{found[3]}"
        raise InputError("only numbers and times can be scaled; give a value instead.")


def setting_names(scenario: BaseScenario) -> tuple[str, ...]:
    """The dotted names of the scenario's settings, without those of single items."""
    names = [*TOP_LEVEL]
    names += [f"{table}.{key}" for table, kind in TABLES.items() for key in kind.model_fields]
    for array, kind in ARRAYS.items():
        keys = [key for key in kind.model_fields if key not in ("name", "equipment", "columns")]
        for name, entry in zip(_names(scenario, array), getattr(scenario, array), strict=True):
            own = (*keys, *dict(getattr(entry, "columns", ())))
            names += [f"{array}.{name}.{key}" for key in own]
    names += [f"items.{column}" for column in _item_columns(scenario)]
    names += [f"groups.{g}.{c}" for g in _item_groups(scenario) for c in _item_columns(scenario)]
    names += ["stock", *(f"stock.{site}" for site in scenario.network.names)]
    return (*names, *(f"redundancy_groups.{group}" for group in _groups(scenario)))


def changed(scenario: AnyScenario, name: str, change: Change) -> AnyScenario:
    head, _, rest = (part.strip() for part in name.partition("."))
    head = label(head)
    try:
        if change.factor is not None:
            fields.checked(fields.amount, change.factor, "the factor")
        if head in TABLES and rest:
            return _with_table(scenario, head, label(rest), change)
        if head in ARRAYS and rest:
            return _with_entries(scenario, head, rest, change)
        if head == "items" and rest:
            return _with_items(scenario, rest, change)
        if head == "groups" and rest:
            return _with_item_group(scenario, rest, change)
        if head == "stock":
            return _with_stock(scenario, rest, change)
        if head == "redundancy_groups" and rest:
            return _with_group(scenario, rest, change)
        if head in TOP_LEVEL and not rest:
            return _with_top_level(scenario, head, change)
    except InputError as error:
        raise InputError(f"setting '{name}': {error.problems[0]}") from None
    known = setting_names(scenario)
    endings = (each for each in known if label(each).endswith(f".{label(name)}"))
    meant = next(endings, None) or nearest(name, known)
    example = f"model.demand, sites.{scenario.sites[0].name}.ship_time or items.price"
    hint = f"Did you mean '{meant}'?" if meant else f"Name one such as {example}."
    raise InputError(f"'{name}' is not a known setting. {hint}")


def _require(holds: object, message: str) -> None:
    if not holds:
        raise InputError(message)


def _check_known(word: str, known: list[str], what: str, whole: Callable[[str], str]) -> None:
    if word not in known:
        meant = nearest(word, known)
        hint = f"Did you mean '{whole(meant)}'?" if meant else suggestion(word, known)
        raise InputError(f"there is no {what} '{word}'. {hint}")


def _with_top_level(scenario: AnyScenario, key: str, change: Change) -> AnyScenario:
    old = getattr(scenario, key)
    _require(change.factor is None or old, _NOTHING_TO_SCALE)
    value = change.applied(key, old)
    update: Values = {key: str(value or "") if key == "currency" else value}
    return replace(scenario, **update)


def _value_of(record: Record | None, key: str) -> Any:
    return (
        None
        if record is None
        else keys_of(record).get(key, plain(getattr(record, key, None)) or None)
    )


def _with_key(kind: type[_Record], old: Record | None, key: str, value: Any, where: str) -> _Record:
    keys = (keys_of(old) if old else {}) | {key: value}
    return kind.read({k: v for k, v in keys.items() if v is not None}, where)


def _with_table(scenario: AnyScenario, table: str, key: str, change: Change) -> AnyScenario:
    kind, old = TABLES[table], getattr(scenario, table)
    _check_known(key, [*kind.model_fields], "key", lambda meant: f"{table}.{meant}")
    _require(change.factor is None or _value_of(old, key) is not None, _NOTHING_TO_SCALE)
    value = change.applied(key, _value_of(old, key))
    update: Values = {table: _with_key(kind, old, key, value, f"[{table}]")}
    return replace(scenario, **update)


def _names(scenario: BaseScenario, array: str) -> list[str]:
    entries = enumerate(getattr(scenario, array), start=1)
    return [getattr(entry, "name", str(number)) for number, entry in entries]


def _with_entries(scenario: AnyScenario, array: str, rest: str, change: Change) -> AnyScenario:
    kind, entries, names = ARRAYS[array], [*getattr(scenario, array)], _names(scenario, array)
    _require(entries, f"the scenario has no [[{array}]] entry; add one to its file.")
    which, _, key = rest.rpartition(".")
    member = ""
    if label(key) not in kind.model_fields and label(which.rpartition(".")[2]) in _BY_NAME:
        member, (which, _, key) = key, which.rpartition(".")
    which, key = which or ALL, label(key)
    known = [each for each in kind.model_fields if each != "columns"]
    if array == "overrides":
        known += [*known_columns(scenario.network), *STOCK_LIMITS]
    _check_known(key, known, "key", lambda meant: f"{array}.{which}.{meant}")
    chosen = [at for at, name in enumerate(names) if which == ALL or label(name) == label(which)]
    if not chosen:
        _check_known(which, names, "entry", lambda meant: f"{array}.{meant}.{key}")
    found = False
    for at in chosen:
        old = _value_of(entries[at], key)
        if member:
            _require(isinstance(old, dict | None), f"'{key}' is not given by name here.")
            old = old or {}
            value = old | {member: change.applied(key, old.get(member))}
            value, old = {k: v for k, v in value.items() if v is not None}, old.get(member)
        else:
            value = change.applied(key, old)
        if old is not None or change.factor is None:
            found = True
            entries[at] = _with_key(kind, entries[at], key, value, f"[[{array}]] '{names[at]}'")
    _require(found, _NOTHING_TO_SCALE)
    update: Values = {array: tuple(entries)}
    return replace(scenario, **({"network": Network(tuple(entries))} if kind is Site else update))


def _groups(scenario: BaseScenario) -> list[str]:
    return sorted({item.redundancy_group for item in scenario.items if item.redundancy_group})


def _with_group(scenario: AnyScenario, group: str, change: Change) -> AnyScenario:
    _check_known(group, _groups(scenario), "group", lambda meant: f"redundancy_groups.{meant}")
    groups = dict(scenario.redundancy_groups)
    value = change.applied("required", groups.get(group, 1))
    groups[group] = 1 if value is None else value
    read = Groups.read({"required": groups}, "[redundancy_groups]")
    return replace(scenario, redundancy_groups=read.required)


def _chosen_items(scenario: BaseScenario, which: str, whole: Callable[[str], str]) -> list[int]:
    if which in scenario.positions:
        return [scenario.positions[which]]
    if which not in ("", ALL):
        _check_known(which, [*scenario.item_names], "item", whole)
    return [*range(len(scenario.items))]


def _with_stock(scenario: AnyScenario, rest: str, change: Change) -> AnyScenario:
    network = scenario.network
    which, _, site = ("", "", rest) if label(rest) in network.positions else rest.rpartition(".")
    sites = range(len(network.sites)) if site in ("", ALL) else [network.find(site, "the stock")]
    levels = [[*row] for row in scenario.stock]
    for item in _chosen_items(scenario, which, lambda meant: f"stock.{meant}.{site}"):
        for at in sites:
            level = change.applied("count", levels[item][at]) or 0
            levels[item][at] = fields.checked(fields.count, level, "the level")
    return scenario.with_stock(levels)


def _item_columns(scenario: BaseScenario) -> list[str]:
    columns = [column for column in known_columns(scenario.network) if column not in _IDENTITY]
    benches = {f"bench_time_{label(name)}" for site in scenario.sites for name, _ in site.benches}
    return [*columns, *sorted(benches), "repair_time"]


def _with_items(scenario: AnyScenario, rest: str, change: Change) -> AnyScenario:
    known = _item_columns(scenario)
    which, _, column = ("", "", rest) if label(rest) in known else rest.rpartition(".")
    column, start = label(column), f"items.{which}." if which else "items."
    _check_known(column, known, "column", lambda meant: start + meant)
    chosen = _chosen_items(scenario, which, lambda meant: f"items.{meant}.{column}")
    return _with_column(scenario, chosen, column, change)


def _item_groups(scenario: BaseScenario) -> list[str]:
    return sorted({item.group for item in scenario.items if item.group})


def _with_item_group(scenario: AnyScenario, rest: str, change: Change) -> AnyScenario:
    group, _, column = rest.rpartition(".")
    _require(group, f"name a group and a column, as in groups.{rest}.price.")
    _require(_item_groups(scenario), "no item has a group; add that column to the parts list.")
    chosen = [at for at, item in enumerate(scenario.items) if label(item.group) == label(group)]
    if not chosen:
        _check_known(group, _item_groups(scenario), "group", lambda g: f"groups.{g}.{column}")
    _check_known(label(column), _item_columns(scenario), "column", lambda c: f"groups.{group}.{c}")
    return _with_column(scenario, chosen, label(column), change)


def _with_column(
    scenario: AnyScenario, chosen: list[int], column: str, change: Change
) -> AnyScenario:
    """In every row of these items, those for single sites too. Overrides still apply to them."""
    if change.factor is not None and is_rate(column):
        _require(change.factor or not column.startswith("mtbf"), "give a factor above 0.")
        change = Change(factor=change.factor ** (-1 if column.startswith("mtbf") else 1))
        column = "failures_per_year"
        # Their rows give the rate in several columns, and it must keep what it counts.
        if any(scenario.items[at].counter or scenario.items[at].at_sites for at in chosen):
            factor, scaled = change.factor or 0.0, set(chosen)
            return scenario.with_items(
                item.with_rate_times(factor) if at in scaled else item
                for at, item in enumerate(scenario.items)
            )

    old_rows: list[Values] = []
    new_rows: list[Values] = []
    for item in (scenario.items[at] for at in chosen):
        if (column in _PER_APPLICATION or is_rate(column)) and len(
            item.assemblies
        ) + item.is_lru > 1:
            _require(
                column == "failures_per_year" and change.factor is not None,
                f"'{item.item}' is used in several places, each with its own rate and quantity; "
                "scale its failures_per_year, or edit its rows.",
            )
        rows = rows_of(item)
        cells = [_changed_cells(scenario, item, row, column, change) for row in rows]
        if any(cells):
            old_rows += rows
            new_rows += [row | new for row, new in zip(rows, cells, strict=True)]
    is_repair = column.startswith("repair_time")
    _require(new_rows, "no such repair is done; set its share." if is_repair else _NOTHING_TO_SCALE)

    # The items of the rows before and after show which fields the column stands for.
    before, _ = _items_of(old_rows, scenario)
    after, notices = _items_of(new_rows, scenario)
    items = [*scenario.items]
    for was, now in zip(before, after, strict=True):
        at = scenario.positions[now.item]
        differing = {key: value for key, value in now if value != getattr(was, key)}
        items[at] = now if items[at] == was else items[at].but(**differing)
    origin = replace(scenario.origin, warnings=(*scenario.origin.warnings, *doubts(notices)))
    noticed = tuple(dict.fromkeys([*scenario.reading_notices, *map(str, notices)]))
    return replace(scenario, items=tuple(items), reading_notices=noticed, origin=origin)


def _items_of(rows: list[Values], scenario: BaseScenario) -> tuple[tuple[Item, ...], list[str]]:
    problems = Problems()
    headers = {column: column for row in rows for column in row}
    maker = ItemMaker("items", headers, scenario.network, has_overrides=bool(scenario.overrides))
    made = maker.gather([row_of(f"item '{row['item']}'", row) for row in rows], problems)
    problems.raise_any()
    return made


def _changed_cells(
    scenario: BaseScenario, item: Item, row: Values, column: str, change: Change
) -> Values:
    if column.startswith("repair_time"):
        timed = [key for key in row if column in (key, key[: len("repair_time")])]
        return {key: change.applied(key, row[key]) for key in timed}
    if change.factor is None:
        value = change.value if kind_of(column).form == "text" else None
        cleared = dict.fromkeys(filter(is_rate, row) if is_rate(column) else ())
        return cleared | {column: value or change.applied(column, None)}
    if "site" in row and not item.only_at_sites and column not in row:
        return {}  # it follows the general row
    top = scenario.sites[scenario.network.top]
    if "site" in row:
        item = item.at(row["site"]) or item
    inherited = {
        "lead_time": top.ship_time,
        "wholesale_fill_rate": top.fill_rate,
        "wholesale_delay": top.delay,
    }
    old = row.get(column, plain(inherited.get(column, getattr(item, column, None))))
    return {column: change.applied(column, old)} if old else {}
