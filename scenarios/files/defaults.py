"""The values that were filled in where the input gives none."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress

from scenarios.fleet.base import BaseScenario
from scenarios.fleet.items import Item
from scenarios.fleet.network import Network
from scenarios.fleet.origin import Default
from scenarios.tables.as_read import file_and_sheet, spelled, value_of
from scenarios.tables.columns import RATE_COLUMNS, TEXT_COLUMNS
from scenarios.tables.formats.grids import Given
from scenarios.tables.parts_list import reader_of
from scenarios.tables.sources import Source
from scenarios.tables.table import Table
from scenarios.values.durations import Duration
from scenarios.values.errors import InputError, listing

# These shape every result, so their defaults are shown even if there is no such column.
_ALWAYS = ("quantity", "lead_time", "install_time")
_IN_WORDS = {
    "required": "all of the quantity",
    "life": "exponential",
    "wholesale_": "that of the top site",
    "preventive_install_time": "the install_time",
    "false_removal_detection_": "the false_removal_detection",
    "repair_share_": "0",
    "replacement_share_": "0",
    "minimum_stock_": "0",
    "order_quantity_": "1",
    "repair_batch_": "1",
    "bcm_to_parent_": "1",
    "bcm_rate_": "0",
    "scrap_rate_": "0",
}


def parts_defaults(table: Table, how: Source, network: Network) -> Iterator[Default]:
    file = file_and_sheet(table.source)[0]
    filled = Counter(column for row in table.rows for column in row.cells)

    def default(column: str, value: str, names: Sequence[str]) -> Default:
        return Default(file, column, value, len(names), _named(names, len(table.rows), "rows"))

    for column, given in how.columns:
        if given.value and reader_of(column) and (names := table.filled_in.get(column)):
            row = next(row for row in table.rows if isinstance(row.cells[column], Given))
            with suppress(InputError):
                yield default(column, f"{value_of(row, column)}, as the scenario says", names)
    for column in dict.fromkeys((*_ALWAYS, *table.columns)):
        if filled[column] < len(table.rows) and (value := _default_of(column, how, network)):
            blank = [row.cells.get("item", "") for row in table.rows if column not in row.cells]
            yield default(column, value, blank)
    if not any(column.startswith(("repair_share_", "bcm_", "scrap_")) for column in filled):
        names = [row.cells.get("item", "") for row in table.rows]
        yield default("repair_share", "0: every failed unit is scrapped, and bought new", names)


def _default_of(column: str, how: Source, network: Network) -> str | None:
    if column in (*TEXT_COLUMNS, *RATE_COLUMNS) or not reader_of(column):
        return None
    if column == "lead_time":
        top = network.sites[network.top]
        if top.fill_rate is not None:
            return None
        return f"{spelled(top.ship_time)}, the ship_time of '{top.name}'"
    if column == "variance_to_mean" and how.history and how.history.variance_to_mean:
        return "that of the history"
    if kind := next(filter(column.startswith, _IN_WORDS), None):
        return _IN_WORDS[kind]
    value = Item.model_fields[column].default if column in Item.model_fields else None
    if isinstance(value, Duration):
        return spelled(value)
    return f"{value:g}" if isinstance(value, int | float) else None


def setting_defaults(scenario: BaseScenario) -> Iterator[Default]:
    file = file_and_sheet(scenario.origin.scenario)[0]
    if "demand" not in scenario.model.model_fields_set:
        yield Default(file, "demand", scenario.model.demand, rows="[model]")
    sites = scenario.sites
    repairing = {repair.echelon for item in scenario.items for repair in item.repairs}
    keys = (
        ("ship_time", "0 days", [site for site in sites if site.parent]),
        ("operating_factor", "1: systems run 8,760 hours a year", [s for s in sites if s.systems]),
        ("repair_channels", "no limit", [s for s in sites if s.echelon_label in repairing]),
    )
    for key, value, concerned in keys:
        if names := [site.name for site in concerned if key not in site.model_fields_set]:
            yield Default(file, key, value, len(names), _named(names, len(sites), "sites"))


def _named(names: Sequence[str], total: int, what: str) -> str:
    return f"all {total:,} {what}" if len(names) == total > 3 else listing(names)
