"""A column of the parts list, changed for all items, for a group, or for one."""

from collections.abc import Callable
from dataclasses import replace

from scenarios.fleet.base import AnyScenario, BaseScenario
from scenarios.fleet.changes.change import ALL, NOTHING_TO_SCALE, Change, check_known, require
from scenarios.fleet.columns.catalogue import (
    PLACE_COLUMNS,
    kind_of,
    known_columns,
)
from scenarios.fleet.columns.rows import row_of
from scenarios.fleet.columns.to_items import ItemMaker
from scenarios.fleet.plain import Values, plain, rows_of
from scenarios.fleet.records.items import Item
from scenarios.fleet.records.rates import is_rate
from scenarios.values.errors import Problems, doubts
from scenarios.values.names import label

_IDENTITY = ("item", *PLACE_COLUMNS)
_PER_APPLICATION = ("quantity", "operating_fraction")


def chosen_items(scenario: BaseScenario, which: str, whole: Callable[[str], str]) -> list[int]:
    if which in scenario.positions:
        return [scenario.positions[which]]
    if which not in ("", ALL):
        check_known(which, [*scenario.item_names], "item", whole)
    return [*range(len(scenario.items))]


def item_columns(scenario: BaseScenario) -> list[str]:
    columns = [column for column in known_columns(scenario.network) if column not in _IDENTITY]
    benches = {f"bench_time_{label(name)}" for site in scenario.sites for name, _ in site.benches}
    return [*columns, *sorted(benches), "repair_time"]


def with_items(scenario: AnyScenario, rest: str, change: Change) -> AnyScenario:
    known = item_columns(scenario)
    which, _, column = ("", "", rest) if label(rest) in known else rest.rpartition(".")
    column, start = label(column), f"items.{which}." if which else "items."
    check_known(column, known, "column", lambda meant: start + meant)
    chosen = chosen_items(scenario, which, lambda meant: f"items.{meant}.{column}")
    return _with_column(scenario, chosen, column, change)


def item_groups(scenario: BaseScenario) -> list[str]:
    return sorted({item.group for item in scenario.items if item.group})


def with_item_group(scenario: AnyScenario, rest: str, change: Change) -> AnyScenario:
    group, _, column = rest.rpartition(".")
    require(group, f"name a group and a column, as in groups.{rest}.price.")
    require(item_groups(scenario), "no item has a group; add that column to the parts list.")
    chosen = [at for at, item in enumerate(scenario.items) if label(item.group) == label(group)]
    if not chosen:
        check_known(group, item_groups(scenario), "group", lambda g: f"groups.{g}.{column}")
    check_known(label(column), item_columns(scenario), "column", lambda c: f"groups.{group}.{c}")
    return _with_column(scenario, chosen, label(column), change)


def _with_column(
    scenario: AnyScenario, chosen: list[int], column: str, change: Change
) -> AnyScenario:
    """In every row of these items, those for single sites too. Overrides still apply to them."""
    if change.factor is not None and is_rate(column):
        require(change.factor or not column.startswith("mtbf"), "give a factor above 0.")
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
            require(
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
    require(new_rows, "no such repair is done; set its share." if is_repair else NOTHING_TO_SCALE)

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
