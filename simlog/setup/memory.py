"""How long a scenario remembers its past. The warm-up and the run length follow from it."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammainc

from scenarios import Duration, Failure, Inspection, Item, Scenario
from scenarios.fleet.factors import Trait, factors_with
from scenarios.fleet.flows.route_table import RouteTable
from scenarios.fleet.overhauls import kits
from scenarios.fleet.records.network import label
from scenarios.fleet.workload import ShopLoad
from scenarios.values.durations import Constant, Floats
from simlog.setup.samplers import mean_burst_size

_UNFILLED_SHARE = 0.01
# Items are negligible if together they have at most this share of the removals, and could cost at
# most this much availability: a hundredth of the usual precision.
_NEGLIGIBLE_REMOVALS, _NEGLIGIBLE_LOSS = 0.01, 1e-5
_UNDO_STOCK = factors_with(Trait.DRAINS_STOCK)
_TAILS = np.append(np.linspace(1, 0.1, 60, endpoint=False), np.logspace(-1, -13, 140))


@lru_cache(maxsize=65536)
def filling_time(duration: Duration) -> float:
    """When a pipeline with this delay, empty at first, holds 99% of its steady mean."""
    if isinstance(duration, Constant):
        return duration.days
    days = duration.quantile(1 - _TAILS)
    unfilled = np.cumsum((np.diff(days) * (_TAILS[1:] + _TAILS[:-1]) / 2)[::-1])[::-1]
    late = np.count_nonzero(unfilled > _UNFILLED_SHARE * duration.expected)
    return max(float(days[late]), duration.expected)


def most_at_any_site(scenario: Scenario, value: Callable[[Item], float]) -> Floats:
    """By item: the largest value among the item and its versions at the sites."""
    most = np.array([value(item) for item in scenario.items], dtype=float)
    for item in scenario.item_versions[len(scenario.items) :]:
        at = scenario.positions[item.item]
        most[at] = max(most[at], value(item))
    return most


def resupply_paths(scenario: Scenario) -> Floats:
    """By item: the days from a failure to a working system, if no shelf on the way has a unit.

    The wait for a negligible part does not count.
    """
    own = _longest_routes(scenario, scenario.route_table)
    if scenario.breakdown.is_flat:
        return _paths(scenario, own, np.zeros(len(own), dtype=bool))
    own = np.maximum(own, _longest_routes(scenario, scenario.shop_route_table))
    paths = _paths(scenario, own, np.zeros(len(own), dtype=bool))
    return _paths(scenario, own, negligible(scenario, paths))


def _longest_routes(scenario: Scenario, table: RouteTable) -> Floats:
    by_item = np.zeros(len(scenario.items))
    np.maximum.at(by_item, table.item, _route_days(scenario, table))
    return by_item


def mean_resupply(scenario: Scenario) -> Floats:
    """By item of a flat list: its path as a mean over its fates, from the worst origins."""
    table = scenario.route_table
    days = table.share * np.maximum(_route_days(scenario, table), 0)
    by_kind = np.bincount(table.item * table.kind_count + table.kind, days, table.sizes.size)
    fitting = most_at_any_site(scenario, lambda item: item.install_time.expected)
    return np.asarray(by_kind.reshape(table.sizes.shape).max(axis=1) + fitting)


def _route_days(scenario: Scenario, table: RouteTable) -> Floats:
    """By row: the trips, the shipping and the repair or purchase, from the worst origin."""
    sites, origins = scenario.sites, np.array([*_sites_in_use(scenario) & table.kinds.keys()], int)
    legs = [max(filling_time(t) for t in (site.ship_time, site.bypass_time) if t) for site in sites]
    trips = [2 * filling_time(site.trip_time) for site in sites]
    ways, kinds = table.ways[origins], table.kind_of_site[origins]
    days = table.of_times(filling_time)
    if scenario.has_given_wholesale:
        to_top = np.zeros(table.kind_count, dtype=int)
        to_top[kinds] = (ways != scenario.network.top).sum(axis=1)
        days[table.restocked == to_top[table.kind]] = 0
    for removed, restocked in table.stretches:
        travel = np.take(trips, ways[:, :removed]).sum(axis=1)
        travel += np.take(legs, ways[:, removed:restocked]).sum(axis=1)
        longest = np.full(table.kind_count, -np.inf)
        np.maximum.at(longest, kinds, travel)
        rows = (table.removed == removed) & (table.restocked == restocked)
        days[rows] += longest[table.kind[rows]]
    return days


def _paths(scenario: Scenario, own: Floats, is_left_out: NDArray[np.bool_]) -> Floats:
    fitting = most_at_any_site(scenario, lambda item: filling_time(item.install_time))
    outside = (scenario.sites[at].emergency_time for at in _sites_in_use(scenario))
    emergency = max((filling_time(time) for time in outside if time), default=0.0)
    given = map(scenario.wholesale, scenario.items if scenario.has_given_wholesale else ())
    waits = fitting + ([filling_time(each[1]) for each in given if each] or 0.0)
    paths, overhauled = np.maximum(own + waits, emergency + fitting), kits(scenario)
    for at in reversed(scenario.breakdown.top_down):
        if scenario.breakdown.parts[at]:
            needed = (part for part, _ in scenario.breakdown.parts[at] if not is_left_out[part])
            parts = max((paths[part] for part in needed), default=0.0)
            parts = max(parts, sum(paths[part] for part, _ in overhauled[at]))  # fitted in turn
            paths[at] = max(own[at] + parts + waits[at], paths[at])
    return np.asarray(paths)


def _sites_in_use(scenario: Scenario) -> set[int]:
    """Those with running systems at or below them."""
    network = scenario.network
    running = (home for home in network.homes if scenario.sites[home].operating_factor)
    return {site for home in running for site in network.ways[home]}


def negligible(scenario: Scenario, paths: Floats) -> NDArray[np.bool_]:
    """By item: whether it all but never fails or runs short, and so has no say in the run.

    Its loss is bounded by letting every order take the whole path, at the highest usage.
    """
    copies = np.array(scenario.network.copies)
    peak = max([1.0, *(usage.factor for usage in scenario.usage)])
    removals = scenario.workload.removals
    is_poisson = (
        most_at_any_site(
            scenario, lambda x: bool(x.has_clock or x.rate_uncertainty or x.variance_to_mean > 1)
        )
        == 0
    )
    is_protected = is_poisson & _UNDO_STOCK.isdisjoint(scenario.factors)
    levels = scenario.levels * is_protected[:, np.newaxis]
    pipelines = peak * demand_rates(scenario) / copies * paths[:, np.newaxis]
    # Only a slow mover can be negligible, so the others are spared the costly function.
    rates, short = removals.sum(axis=1), np.ones(levels.shape)
    is_held = (levels > 0) & (removals > 0) & (rates <= _NEGLIGIBLE_REMOVALS * rates.sum())[:, None]
    short[is_held] = gammainc(levels[is_held], pipelines[is_held])
    trips = 2 * sum(site.trip_time.expected for site in scenario.sites)
    fitting = most_at_any_site(scenario, lambda item: item.install_time.expected) + trips
    lost = peak * ((removals * short).sum(axis=1) * paths + rates * fitting)
    lost /= scenario.network.system_count
    limits = np.array([[_NEGLIGIBLE_REMOVALS * rates.sum()], [_NEGLIGIBLE_LOSS]])
    terms = np.array([rates, lost])
    is_small = np.asarray((terms <= limits).all(axis=0))
    slowest_first = np.flatnonzero(is_small)[np.argsort(-paths[is_small], kind="stable")]
    is_small[slowest_first] = (terms[:, slowest_first].cumsum(axis=1) <= limits).all(axis=0)
    return np.asarray(is_small | (rates == 0))


def longest_path(scenario: Scenario, paths: Floats, replay: tuple[Failure, ...] | None) -> float:
    """Among the items that are replayed, or else those that are not negligible."""
    if replay:
        return float(paths[[failure.item for failure in replay]].max())
    return float(paths[~negligible(scenario, paths)].max(initial=0))


def shortage_days(scenario: Scenario, paths: Floats, of_systems: bool = False) -> Floats:
    """By item: the unit-days that one bad spell may cost, or the days `of_systems` that are down.

    A lone shortage lasts a resupply path. A large burst exceeds the stock by about its variance to
    mean ratio. A queue's long spells last a good part of its relaxation time, and the queue then
    wanders by the square root of the arrivals in that time.

    A burst that is one job stops one system, and then those whose jobs come while it lasts. That
    holds unless it also fills a shop.
    """
    sizes = np.array([item.variance_to_mean for item in scenario.items], dtype=float)
    if of_systems and not scenario.shop_loads:
        peak = max([1.0, *(usage.factor for usage in scenario.usage)])
        jobs = peak * scenario.workload.removals.sum(axis=1) / [*map(mean_burst_size, sizes)]
        is_one_job = [scenario.bursts_are_one_job(item) for item in scenario.items]
        sizes = np.where(is_one_job, np.minimum(sizes, 1 + jobs * paths), sizes)
    days = paths * sizes
    for shop in scenario.shop_loads:
        if 0 < shop.utilization < 1:
            repairs = scenario.workload.repairs[:, shop.site] / scenario.network.copies[shop.site]
            spell = _queue_settles(scenario, shop) / 4
            days = np.maximum(days, (repairs > 0) * spell * math.sqrt(spell * repairs.sum()))
    return np.asarray(days)


def demand_rates(scenario: Scenario) -> Floats:
    """By item and site: the removals a day at or below it, which its demand cannot exceed."""
    network = scenario.network
    rates = scenario.workload.removals.copy()
    for site in reversed(network.top_down[1:]):
        rates[:, network.parents[site]] += rates[:, site]
    return rates


def queueing_time(scenario: Scenario) -> float:
    """The days that the slowest queue takes to forget its start."""
    shops = (shop for shop in scenario.shop_loads if shop.load)
    return float(max((_queue_settles(scenario, shop) for shop in shops), default=0.0))


def settling_time(scenario: Scenario, paths: Floats) -> float:
    """The days that queues, batches and inspections take to forget their start."""
    times = [queueing_time(scenario), *_inspections_settle(scenario)]
    if {"batch-ordering", "batch-repair"}.intersection(scenario.factors):
        rates = demand_rates(scenario) / scenario.network.copies
        rates[negligible(scenario, paths)] = 0
        for item, by_site in zip(scenario.items, rates, strict=True):
            times += [
                size / rate
                for name, size in (*item.order_quantities, *item.repair_batches)
                for site, rate in zip(scenario.sites, by_site, strict=True)
                if rate and label(name) in (label(site.name), site.echelon_label)
            ]
    return float(max(times, default=0.0))


def inspection_cycles(scenario: Scenario) -> Iterator[tuple[int, Inspection, float]]:
    """Each site's inspections, with the days from the start of one to that of the next."""
    for home in scenario.network.homes:
        site = scenario.sites[home]
        for each in scenario.inspections_at(home):
            pace = site.operating_factor if each.every_hours else 1.0
            if pace and (days := each.interval_at(site) / pace) < math.inf:
                yield home, each, days + each.takes.expected


def _inspections_settle(scenario: Scenario) -> Iterator[float]:
    """Systems start spread over the cycle, but a queue for bays needs a round to form."""
    for _, each, cycle in inspection_cycles(scenario):
        yield filling_time(each.takes) + (cycle if each.bays else 0.0)


def _queue_settles(scenario: Scenario, shop: ShopLoad) -> float:
    """The relaxation time of M/M/1, or the time in which the queue takes in all it can."""
    network, repairs = scenario.network, scenario.workload.repairs[:, shop.site]
    arrivals = float(repairs.sum()) / network.copies[shop.site]
    services = arrivals / shop.utilization
    gap = max(abs(services - arrivals), 1e-9 * arrivals)
    relaxation = (math.sqrt(services) + math.sqrt(arrivals)) ** 2 / gap**2
    if scenario.model.demand == "infinite-source":
        return relaxation
    installed = most_at_any_site(scenario, lambda item: item.quantity) * network.system_count
    owned = scenario.levels @ np.array(network.copies) + installed
    units = float(owned[repairs > 0].sum()) / network.copies[shop.site]
    filling = min(units / gap, units**2 / arrivals + units / services)
    return filling if shop.utilization >= 1 else min(relaxation, filling)
