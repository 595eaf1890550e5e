"""Figures of a scenario that are possible, but more likely to be slips."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from scenarios.fleet.base import BaseScenario
from scenarios.fleet.columns.catalogue import RATE_COLUMNS
from scenarios.fleet.doubts.notices import overload_notices
from scenarios.fleet.flows.found_at import lost_parts
from scenarios.fleet.records.items import SHARE_ROUNDING, Item
from scenarios.fleet.records.rates import HOURS_PER_YEAR
from scenarios.values.durations import Gamma
from scenarios.values.errors import roll
from scenarios.values.units import RUNNING_HOURS

_FAILURES_PER_YEAR = 100
_FALSE_REMOVALS = 2
_RATE_CV = 3
_LIVES = 10
_OPERATING_FACTOR = 4
_USAGE_FACTOR = 10
_LOW_TARGET = 0.1
_BUSY = 0.9

# The columns, the test of an item, and what to say of those that it finds.
_ITEM_TESTS: tuple[tuple[tuple[str, ...], Callable[[Item], object], str], ...] = (
    (
        ("price",),
        lambda item: not item.price,
        "the price is 0 for {}, so an optimizer takes that stock to be free.",
    ),
    (
        RATE_COLUMNS,
        lambda item: not item.failures_per_year,
        "the failure rate is 0 for {}, so no spare is ever needed.",
    ),
    (
        ("operating_fraction",),
        lambda item: not item.operating_fraction,
        "the operating_fraction is 0 for {}, so it never runs and never fails.",
    ),
    (
        RATE_COLUMNS,
        lambda item: item.failures_per_year > _FAILURES_PER_YEAR,
        f"one unit fails over {_FAILURES_PER_YEAR} times a year for {{}}. The rate is for one "
        "installed unit; check its unit, and that it is not an MTBF, or a fleet's demand.",
    ),
    (
        ("false_removal_rate",),
        lambda item: item.false_removal_rate >= _FALSE_REMOVALS,
        f"{_FALSE_REMOVALS} or more good units are removed for each failure of {{}}. If this is a "
        "percentage, write it with its sign, as in 30%.",
    ),
    (
        ("rate_uncertainty",),
        lambda i: isinstance(i.rate_uncertainty, Gamma) and i.rate_uncertainty.shape < _RATE_CV**-2,
        f"the rate's standard deviation is over {_RATE_CV} times the rate for {{}}. If this is a "
        "percentage, write 0.1 for 10%.",
    ),
    (
        ("replace_at_age",),
        lambda item: (item.replace_at_age or 0) * item.failures_per_day > _LIVES,
        f"the age is over {_LIVES} mean lives for {{}}, so hardly a unit reaches it. A bare number "
        "is days; if these are hours, write them as in '2000 h'.",
    ),
)


def implausible(scenario: BaseScenario) -> list[str]:
    return [*_items(scenario), *_settings(scenario), *_shops(scenario), *_target(scenario)]


def _items(scenario: BaseScenario) -> Iterator[str]:
    origin, top = scenario.origin, scenario.sites[scenario.network.top]
    items = _as_they_run(scenario)
    for columns, is_doubtful, text in _ITEM_TESTS:
        if names := {item.item: None for item in items if is_doubtful(item)}:
            yield f"{origin.place(*columns)}: {text.format(roll([*names]))}"
    yield from lost_parts(scenario.items, origin.place("failures_per_year"))
    instant = {
        item.item: None
        for item in scenario.item_versions
        if not scenario.lead_time_of(item).expected and item.failures_per_year
        if _is_ever_bought(item)
    }
    if instant and not scenario.has_given_wholesale:
        yield (
            f"{origin.place('lead_time')}: new units of {roll([*instant])} are bought in no time. "
            f"Give them a lead_time, or give '{top.name}' a ship_time for those that have none."
        )


def _as_they_run(scenario: BaseScenario) -> Sequence[Item]:
    """Each item in calendar time, at the site where it fails most."""
    network = scenario.network
    if not (network.has_hours or network.counters or scenario.has_data_by_site):
        return scenario.items
    rates = scenario.by_item_and_group(lambda item: item.failures_per_year, is_rate=True)
    is_fitted = scenario.by_item_and_group(lambda _: True) > 0
    hours = max(network.sites[home].planned_hours for home in network.homes) or HOURS_PER_YEAR
    running = []
    for position, group in enumerate(np.where(is_fitted, rates, -1).argmax(axis=1).tolist()):
        item, most = scenario.items[position], scenario.fitted_by_group[group][position]
        is_counted = most is None and item.counter
        running.append(item.with_rate_times(hours / HOURS_PER_YEAR) if is_counted else most or item)
    return running


def _is_ever_bought(item: Item) -> bool:
    if item.has_triage:
        return any(repair.triage and repair.triage.scrap_rate for repair in item.repairs)
    return sum(repair.share for repair in item.repairs) < 1 - SHARE_ROUNDING


def _settings(scenario: BaseScenario) -> Iterator[str]:
    where = scenario.origin.scenario
    if hard := [site for site in scenario.sites if site.operating_factor > _OPERATING_FACTOR]:
        yield (
            f"{where}, site key 'operating_factor': {hard[0].operating_factor:g} makes parts fail "
            f"that many times as often, at {roll([site.name for site in hard])}. It is not hours "
            f"or a percentage: {RUNNING_HOURS}."
        )
    if surges := [usage for usage in scenario.usage if usage.factor > _USAGE_FACTOR]:
        yield (
            f"{where}, [[usage]] key 'factor': from day {surges[0].day:g}, systems run "
            f"{surges[0].factor:g} times as much. If this is a percentage, write 1.5 for 150%."
        )
    if scenario.target is not None and scenario.target < _LOW_TARGET:
        yield f"{where}, key 'target': it is read as {scenario.target:.2%}. For 95%, write 0.95."
    for site, measure, value in scenario.targets[scenario.target is not None :]:
        if measure != "wait_days" and value < _LOW_TARGET:
            whose = "the fleet" if site is None else f"'{scenario.sites[site].name}'"
            yield f"{where}: a target of {whose} is read as {value:.2%}. For 95%, write 0.95."


def _shops(scenario: BaseScenario) -> Iterator[str]:
    where = scenario.origin.scenario
    if scenario.model.demand == "infinite-source" and overload_notices(scenario):
        yield f"{where}, key 'demand': infinite-source cannot simulate an overloaded shop."
    if busy := [shop for shop in scenario.shop_loads if _BUSY <= shop.utilization < 1]:
        shop, *others = sorted(busy, key=lambda shop: -shop.utilization)
        also = roll([f"{each.resource} at '{scenario.sites[each.site].name}'" for each in others])
        yield (
            f"{where}: the {shop.resource} at '{scenario.sites[shop.site].name}' would be busy "
            f"{shop.utilization:.0%} of the time, so repairs will queue for long."
        ) + (f" So will they for the {also}." if others else "")


def _target(scenario: BaseScenario) -> Iterator[str]:
    """Case A with no backorders, for the items whose every failure downs the system."""
    if scenario.target is None or scenario.goal_measure != "operational_availability":
        return

    def installing(item: Item) -> float:
        is_spared = item.is_redundant or item.redundancy_group or item.capability_loss < 1
        return 0.0 if is_spared else item.removals_per_day * item.install_time.expected

    network = scenario.network
    downs = scenario.by_item_and_group(installing, is_rate=True).sum(axis=0).tolist()
    up = sum(
        group.total / (1 + down * network.sites[group.site].operating_factor)
        for group, down in zip(network.groups, downs, strict=True)
    )
    if (best := up / network.system_count) < scenario.target:
        is_driven = any(network.sites[home].operating_factor > 1 for home in network.homes)
        yield (
            f"No stock list can meet the target of {scenario.target:.4g} in "
            f"{scenario.origin.scenario}: installation alone holds availability to about "
            f"{best:.4g}. "
            f"Check {'the operating_factor, and ' * is_driven}the units of the failure rates and "
            f"of {scenario.origin.place('install_time')}."
        )
