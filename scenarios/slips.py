"""Input that can be used, but is probably not what was meant."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from scenarios.durations import DAYS_PER_YEAR
from scenarios.errors import listing
from scenarios.found_at import lost_parts
from scenarios.items import SHARE_ROUNDING
from scenarios.notices import overload_notices
from scenarios.numerals import readings_of
from scenarios.tables import Table

if TYPE_CHECKING:
    from scenarios.scenario import Scenario

# From these numbers of days on, a time without a unit is more likely to be in hours.
_DOUBTFUL_DAYS = {
    "install_time": 1,
    "removal_time": 1,
    "preventive_install_time": 1,
    "bench_time_": 8,
    "retest_time": 48,
    "repair_time_": 480,
    "lead_time": 2000,
}
_DOUBTFUL_SITE_DAYS = {
    "ship_time": 120,
    "evacuation_time": 48,
    "bypass_time": 120,
    "expedited_ship_time": 24,
    "lateral_time": 24,
    "float_time": 12,
}
_DOUBTFUL_FAILURES_PER_YEAR = 100
_DOUBTFUL_MTBF_YEARS = 100
_BUSY = 0.9
_ROUNDED_BY_EXCEL = re.compile(r"[0-9][.,][0-9]+E\+[0-9]+")


def slips_in(parts: Table | None, sites: object) -> list[str]:
    """Times are judged as they were written, since one with a unit is surely meant."""
    slips = [*_hours_in_sites(sites if isinstance(sites, list) else [])]
    if parts:
        slips += [*_hours_in_columns(parts), *_identifiers(parts)]
    return slips


def slips_in_scenario(scenario: "Scenario") -> list[str]:
    slips = overload_notices(scenario)
    if slips and scenario.model.demand == "infinite-source":
        slips.append("Under infinite-source, an overloaded shop cannot be simulated.")
    slips += lost_parts(scenario.items, scenario.origin.place("failures_per_year"))
    return [*slips, *_figures(scenario), *_busy_shops(scenario), *_target(scenario)]


def looks_like_hours(key: str, days: float) -> bool:
    """Whether this column or site key would get a warning for a bare number of days."""
    bounds = _DOUBTFUL_DAYS | _DOUBTFUL_SITE_DAYS
    return any(key.startswith(kind) and days >= least for kind, least in bounds.items())


def _hours_in_sites(sites: list[object]) -> Iterator[str]:
    for key, least in _DOUBTFUL_SITE_DAYS.items():
        found = [
            (str(site.get("name")), days)
            for site in sites
            if isinstance(site, Mapping) and (key != "ship_time" or "parent" in site)
            if isinstance(days := site.get(key), int | float) and least <= days < 1e9
        ]
        if found:
            yield f"Site key '{key}': {_hours_hint(found)}"


def _hours_in_columns(parts: Table) -> Iterator[str]:
    for column, written in parts.columns.items():
        if column in parts.notation.scales:
            continue
        where = f"{parts.source}, column '{written}'"
        if kind := next(filter(column.startswith, _DOUBTFUL_DAYS), None):
            found = [pair for pair in _numbers(parts, column) if pair[1] >= _DOUBTFUL_DAYS[kind]]
            if found:
                yield f"{where}: {_hours_hint(found)}"
        elif column == "mtbf_days":
            days = sorted(number for _, number in _numbers(parts, column)) or [0]
            if (years := days[len(days) // 2] / DAYS_PER_YEAR) > _DOUBTFUL_MTBF_YEARS:
                yield (
                    f"{where}: the median is {years:,.0f} years. If these are hours, name the "
                    "column mtbf_hours."
                )


def _numbers(parts: Table, column: str) -> Iterator[tuple[str, float]]:
    for row in parts.rows:
        if readings := readings_of(row.cells.get(column, "")):
            value = readings.get(parts.notation.decimal_mark, min(readings.values()))
            yield row.cells.get("item", "?"), value


def _hours_hint(found: list[tuple[str, float]]) -> str:
    days = found[0][1]
    return (
        f"{days:g} is read as days, which is long, for {listing([name for name, _ in found])}. "
        f"If these are hours, write '{days:g} h'; if days, '{days:g} d' ends this warning."
    )


def _identifiers(parts: Table) -> Iterator[str]:
    names = dict.fromkeys(row.cells["item"] for row in parts.rows if "item" in row.cells)
    if rounded := [name for name in names if _ROUNDED_BY_EXCEL.fullmatch(name)]:
        yield (
            f"{parts.source}: identifiers such as {listing(rounded)} look like long numbers that a "
            "spreadsheet has rounded; export them again from a column formatted as Text."
        )
    spellings = defaultdict(list)
    for name in names:
        spellings["".join(name.casefold().split())].append(name)
    if alike := [" / ".join(each) for each in spellings.values() if len(each) > 1]:
        yield (
            f"{parts.source}: these differ only in letter case or spaces, and count as separate "
            f"items: {listing(alike)}."
        )


def _figures(scenario: "Scenario") -> Iterator[str]:
    items, top = scenario.items, scenario.sites[scenario.network.top]
    if free := [item.item for item in items if not item.price]:
        yield f"The price is 0 for {listing(free)}, so an optimizer takes that stock to be free."
    if idle := [item.item for item in items if not item.failures_per_year]:
        yield f"The failure rate is 0 for {listing(idle)}, so no spare is ever needed."
    if frail := [i.item for i in items if i.failures_per_year > _DOUBTFUL_FAILURES_PER_YEAR]:
        yield (
            f"One unit fails over {_DOUBTFUL_FAILURES_PER_YEAR} times a year for {listing(frail)}. "
            "The rate is for one installed unit; check that it is not an MTBF, or a fleet's demand."
        )
    instant = [
        item.item
        for item in items
        if not (item.lead_time or top.ship_time).expected and not item.has_triage
        if item.failures_per_year and sum(r.share for r in item.repairs) < 1 - SHARE_ROUNDING
    ]
    if instant and not scenario.has_given_wholesale:
        yield (
            f"New units of {listing(instant)} are bought in no time. Give them a lead_time, or "
            f"give '{top.name}' a ship_time for those that have none."
        )


def _busy_shops(scenario: "Scenario") -> Iterator[str]:
    for shop in scenario.shop_loads:
        if _BUSY <= shop.utilization < 1:
            yield (
                f"The {shop.resource} at '{scenario.sites[shop.site].name}' would be busy "
                f"{shop.utilization:.0%} of the time, so repairs will queue for long."
            )


def _target(scenario: "Scenario") -> Iterator[str]:
    """Case A with no backorders, for the items whose every failure downs the system."""
    if scenario.target is None:
        return
    installing = {
        equipment: sum(
            item.removals_per_day * item.install_time.expected
            for item in items
            if item and not (item.is_redundant or item.redundancy_group or item.capability_loss < 1)
        )
        for equipment, items in scenario.fitted.items()
    }
    network = scenario.network
    up = sum(
        group.total / (1 + installing[group.equipment] * network.sites[group.site].operating_factor)
        for group in network.groups
    )
    if (best := up / network.system_count) < scenario.target:
        yield (
            f"No stock list can meet the target of {scenario.target:.4g}: installation alone "
            f"holds availability to about {best:.4g}. Check the units of install_time."
        )
