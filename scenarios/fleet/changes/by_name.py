"""One setting of a scenario, found by its dotted name, and set or scaled."""

from dataclasses import replace
from typing import Any, TypeVar

from scenarios.fleet.base import AnyScenario, BaseScenario
from scenarios.fleet.changes.change import ALL, NOTHING_TO_SCALE, Change, check_known, require
from scenarios.fleet.changes.of_items import (
    chosen_items,
    item_columns,
    item_groups,
    with_item_group,
    with_items,
)
from scenarios.fleet.columns.catalogue import (
    ARRAYS,
    TABLES,
    known_columns,
)
from scenarios.fleet.columns.overriding import STOCK_LIMITS
from scenarios.fleet.plain import Values, keys_of, plain
from scenarios.fleet.records.network import Network
from scenarios.fleet.records.settings import TOP_LEVEL, Groups
from scenarios.fleet.records.sites import Site
from scenarios.values import fields
from scenarios.values.errors import InputError, nearest
from scenarios.values.fields import Record
from scenarios.values.names import label

_Record = TypeVar("_Record", bound=Record)

_BY_NAME = ("systems", "count", "benches", "per_year")


def setting_names(scenario: BaseScenario) -> tuple[str, ...]:
    """The dotted names of the scenario's settings, without those of single items."""
    names = [*TOP_LEVEL]
    names += [f"{table}.{key}" for table, kind in TABLES.items() for key in kind.model_fields]
    for array, kind in ARRAYS.items():
        keys = [key for key in kind.model_fields if key not in ("name", "equipment", "columns")]
        for name, entry in zip(_names(scenario, array), getattr(scenario, array), strict=True):
            own = (*keys, *dict(getattr(entry, "columns", ())))
            names += [f"{array}.{name}.{key}" for key in own]
    names += [f"items.{column}" for column in item_columns(scenario)]
    names += [f"groups.{g}.{c}" for g in item_groups(scenario) for c in item_columns(scenario)]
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
            return with_items(scenario, rest, change)
        if head == "groups" and rest:
            return with_item_group(scenario, rest, change)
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


def _with_top_level(scenario: AnyScenario, key: str, change: Change) -> AnyScenario:
    old = getattr(scenario, key)
    require(change.factor is None or old, NOTHING_TO_SCALE)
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
    check_known(key, [*kind.model_fields], "key", lambda meant: f"{table}.{meant}")
    require(change.factor is None or _value_of(old, key) is not None, NOTHING_TO_SCALE)
    value = change.applied(key, _value_of(old, key))
    update: Values = {table: _with_key(kind, old, key, value, f"[{table}]")}
    return replace(scenario, **update)


def _names(scenario: BaseScenario, array: str) -> list[str]:
    entries = enumerate(getattr(scenario, array), start=1)
    return [getattr(entry, "name", str(number)) for number, entry in entries]


def _with_entries(scenario: AnyScenario, array: str, rest: str, change: Change) -> AnyScenario:
    kind, entries, names = ARRAYS[array], [*getattr(scenario, array)], _names(scenario, array)
    require(entries, f"the scenario has no [[{array}]] entry; add one to its file.")
    which, _, key = rest.rpartition(".")
    member = ""
    if label(key) not in kind.model_fields and label(which.rpartition(".")[2]) in _BY_NAME:
        member, (which, _, key) = key, which.rpartition(".")
    which, key = which or ALL, label(key)
    known = [each for each in kind.model_fields if each != "columns"]
    if array == "overrides":
        known += [*known_columns(scenario.network), *STOCK_LIMITS]
    check_known(key, known, "key", lambda meant: f"{array}.{which}.{meant}")
    chosen = [at for at, name in enumerate(names) if which == ALL or label(name) == label(which)]
    if not chosen:
        check_known(which, names, "entry", lambda meant: f"{array}.{meant}.{key}")
    found = False
    for at in chosen:
        old = _value_of(entries[at], key)
        if member:
            require(isinstance(old, dict | None), f"'{key}' is not given by name here.")
            old = old or {}
            value = old | {member: change.applied(key, old.get(member))}
            value, old = {k: v for k, v in value.items() if v is not None}, old.get(member)
        else:
            value = change.applied(key, old)
        if old is not None or change.factor is None:
            found = True
            entries[at] = _with_key(kind, entries[at], key, value, f"[[{array}]] '{names[at]}'")
    require(found, NOTHING_TO_SCALE)
    update: Values = {array: tuple(entries)}
    return replace(scenario, **({"network": Network(tuple(entries))} if kind is Site else update))


def _groups(scenario: BaseScenario) -> list[str]:
    return sorted({item.redundancy_group for item in scenario.items if item.redundancy_group})


def _with_group(scenario: AnyScenario, group: str, change: Change) -> AnyScenario:
    check_known(group, _groups(scenario), "group", lambda meant: f"redundancy_groups.{meant}")
    groups = dict(scenario.redundancy_groups)
    value = change.applied("required", groups.get(group, 1))
    groups[group] = 1 if value is None else value
    read = Groups.read({"required": groups}, "[redundancy_groups]")
    return replace(scenario, redundancy_groups=read.required)


def _with_stock(scenario: AnyScenario, rest: str, change: Change) -> AnyScenario:
    network = scenario.network
    which, _, site = ("", "", rest) if label(rest) in network.positions else rest.rpartition(".")
    sites = range(len(network.sites)) if site in ("", ALL) else [network.find(site, "the stock")]
    levels = [[*row] for row in scenario.stock]
    for item in chosen_items(scenario, which, lambda meant: f"stock.{meant}.{site}"):
        for at in sites:
            level = change.applied("count", levels[item][at]) or 0
            levels[item][at] = fields.checked(fields.count, level, "the level")
    return scenario.with_stock(levels)
