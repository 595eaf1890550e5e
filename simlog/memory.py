"""How long a scenario remembers its past. The warm-up and the run length follow from it."""

import math
from functools import lru_cache

import numpy as np

from scenarios import Duration, Failure, Scenario
from scenarios.durations import Constant, Floats
from scenarios.network import label
from scenarios.routes import Route
from scenarios.workload import ShopLoad

_UNFILLED_SHARE = 0.01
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


def resupply_paths(scenario: Scenario) -> Floats:
    """By item: the days from a failure to a working system, if no shelf on the way has a unit."""
    network, known = scenario.network, dict[int, float]()
    legs = [
        max(filling_time(time) for time in (site.ship_time, site.bypass_time) if time)
        for site in scenario.sites
    ]

    def longest(by_origin: dict[int, tuple[Route, ...]]) -> float:
        if id(by_origin) not in known:
            paths = (path(at, route) for at, routes in by_origin.items() for route in routes)
            known[id(by_origin)] = max(paths, default=0.0)
        return known[id(by_origin)]

    def path(origin: int, route: Route) -> float:
        way = network.ways[origin]
        trips = sum(2 * filling_time(scenario.sites[at].trip_time) for at in way[: route.removed])
        shipping = sum(legs[at] for at in way[route.removed : route.restocked])
        is_given = scenario.has_given_wholesale and way[route.restocked] == network.top
        return trips + shipping + (0.0 if is_given else filling_time(route.time))

    paths = np.zeros(len(scenario.items))
    for at in reversed(scenario.breakdown.top_down):
        item = scenario.items[at]
        own = max(longest(scenario.routes[at]), longest(scenario.shop_routes[at]))
        parts = max((paths[part] for part, _ in scenario.breakdown.parts[at]), default=0.0)
        given = scenario.wholesale(item)
        waits = filling_time(item.install_time) + (filling_time(given[1]) if given else 0.0)
        paths[at] = own + parts + waits
    return paths


def longest_path(scenario: Scenario, paths: Floats, replay: tuple[Failure, ...] | None) -> float:
    """Among the items that are ever removed from a system."""
    if replay:
        return float(paths[[failure.item for failure in replay]].max())
    is_planned = [item.replace_at_age is not None for item in scenario.items]
    return float(paths[np.logical_or(scenario.workload.removals.any(1), is_planned)].max(initial=0))


def demand_rates(scenario: Scenario) -> Floats:
    """By item and site: the removals a day at or below it, which its demand cannot exceed."""
    network = scenario.network
    rates = scenario.workload.removals.copy()
    for site in reversed(network.top_down[1:]):
        rates[:, network.parents[site]] += rates[:, site]
    return rates


def settling_time(scenario: Scenario) -> float:
    """The days that queues and batches take to forget their start."""
    times = [_queue_settles(scenario, shop) for shop in scenario.shop_loads if shop.load]
    if {"batch-ordering", "batch-repair"}.intersection(scenario.factors):
        rates = demand_rates(scenario) / scenario.network.copies
        for item, by_site in zip(scenario.items, rates, strict=True):
            times += [
                size / rate
                for name, size in (*item.order_quantities, *item.repair_batches)
                for site, rate in zip(scenario.sites, by_site, strict=True)
                if rate and label(name) in (label(site.name), site.echelon_label)
            ]
    return float(max(times, default=0.0))


def _queue_settles(scenario: Scenario, shop: ShopLoad) -> float:
    """The relaxation time of M/M/1, or the time in which the queue takes in all it can."""
    network, repairs = scenario.network, scenario.workload.repairs[:, shop.site]
    arrivals = float(repairs.sum()) / network.copies[shop.site]
    services = arrivals / shop.utilization
    gap = max(abs(services - arrivals), 1e-9 * arrivals)
    relaxation = (math.sqrt(services) + math.sqrt(arrivals)) ** 2 / gap**2
    if scenario.model.demand == "infinite-source":
        return relaxation
    installed = np.array([item.quantity for item in scenario.items]) * network.system_count
    owned = scenario.levels @ np.array(network.copies) + installed
    units = float(owned[repairs > 0].sum()) / network.copies[shop.site]
    filling = min(units / gap, units**2 / arrivals + units / services)
    return filling if shop.utilization >= 1 else min(relaxation, filling)
