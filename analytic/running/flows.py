"""The mean flows of parts through the network, which no stock level changes."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Flags, Floats, Integers, ratio
from analytic.running.rates import Pace, Rates, rates_of
from scenarios import InputError, Scenario
from scenarios.fleet.flows.routes import Route
from scenarios.fleet.overhauls import kits
from scenarios.fleet.records.network import NO_PARENT
from scenarios.values.durations import NO_TIME

LONGEST_PIPELINE = 5e6
_ROUNDING = 1e-12


class Fates(NamedTuple):
    """The routes of many items' failures, laid flat: an entry for each item, origin and route."""

    item: Integers
    origin: Integers
    removed: Integers
    restocked: Integers
    repaired: Integers  # NO_PARENT if no shop works on it
    share: Floats
    days: Floats  # until the restocked shelf gets a unit
    trip_days: Floats  # that the system takes to the removing site and back
    is_retest: Flags


@dataclass(frozen=True)
class Flows:
    """Rates are by the day, and times are in days. Arrays by site are for one copy of the site."""

    # By item and group of systems, for one system.
    failure_rate: Floats  # EMF
    removal_rate: Floats  # with the units that fail while they are installed
    causing_rate: Floats  # of the failures that can cause other removals
    fitting_days: Floats  # per stop, with any evacuation (MTTR)
    running_units: Floats
    # The time down of a redundant or cannibalized item comes from a table, and a redundant one's
    # table allows for the empty slots that do not fail. A model that has tables sets these.
    is_tabled: Flags
    is_slowed: Flags
    # A column, by item: stops of a system for each removal, under 1 where a burst is one job.
    stops: Floats
    # By item and site.
    system_demand: Floats  # removals from systems
    shop_demand: Floats  # removals from assemblies
    demand: Floats  # both, and the orders of the sites below (D)
    orders: Floats  # placed on the site's supplier
    repairs: Floats  # in the site's shop
    overhauls: Floats  # those of the repairs that follow a planned removal
    undelayed: Floats  # the mean pipeline if the supplier were never short (U)
    supplier_share: Floats  # of the demand on the supplier (r)
    # By item.
    given_shortage: Floats  # 1 − fill rate of a given wholesale, or NaN
    # By site.
    ship_days: Floats  # from the supplier (OST)
    fates: Fates  # of the failures on systems
    pace: Pace
    # To those below it, a shelf with emergency supply is a wholesale with a given fill rate and
    # delay, and `undelayed` and `supplier_share` say so. These are the two for its own resupply.
    resupply: tuple[Floats, Floats] | None


def flows_of(
    scenario: Scenario,
    rates: Rates | None = None,
    pace: Pace | None = None,
    fates: Fates | None = None,
) -> Flows:
    """Without a `pace`, the systems run as planned, and no request is met from outside.

    The `fates` of the same scenario's flows at another pace save working them out again.
    """
    network = scenario.network
    copies = np.array(network.copies, dtype=float)
    rates = rates or rates_of(scenario)
    pace = pace or Pace(np.ones(len(network.groups)), np.ones(rates.failure.shape))
    failure_rate, removal_rate, fitting_days, causing_rate, good_rate, planned_rate, units = (
        rates.times(pace.systems * pace.items)
    )
    at_home = at_homes(scenario, removal_rate * group_sizes(scenario))
    if fates is None or good_rate.any():
        fates = fates_of(scenario, scenario.routes, np.arange(len(scenario.items)))
    planned = _Totals(scenario, pace)
    if planned_rate.any():
        planned.add(fates, at_homes(scenario, planned_rate * group_sizes(scenario)))
    if good_rate.any():
        good = ratio(at_homes(scenario, good_rate * group_sizes(scenario)), at_home)
        fates = _with_retests(scenario, fates, good)
    totals = _Totals(scenario, pace)
    system_demand = totals.add(fates, at_home)
    shop_demand = _add_parts_of_assemblies(scenario, totals, planned)

    demand, orders = system_demand + shop_demand, np.zeros_like(at_home)
    filled = np.ones_like(demand) if pace.filled is None else pace.filled
    for site in reversed(network.top_down[1:]):
        unmet = demand[:, site] * filled[:, site] - totals.restocks[:, site]
        orders[:, site] = np.where(unmet > _ROUNDING * demand[:, site], unmet, 0)
        demand[:, network.suppliers[site]] += orders[:, site]
    ship_days = _ship_days(scenario)
    undelayed = (totals.in_repair + orders * ship_days) / copies
    given_shortage = np.full(len(scenario.items), np.nan)
    for position, item in enumerate(scenario.items):
        if wholesale := scenario.wholesale(item):
            given_shortage[position] = 1 - wholesale[0]
            delayed = demand[position, network.top] / copies[network.top] * (1 - wholesale[0])
            undelayed[position, network.top] = delayed * wholesale[1].expected
    suppliers = list(network.suppliers)
    supplier_share = ratio(orders / copies, demand[:, suppliers] / copies[suppliers])
    supplier_share, resupply = np.minimum(supplier_share, 1), None
    if pace.filled is not None:
        resupply = undelayed.copy(), supplier_share.copy()
        for site in emergency_sites(scenario):
            days = (scenario.emergency_times[site] or NO_TIME).expected
            undelayed[:, site] = demand[:, site] / copies[site] * (1 - filled[:, site]) * days
            supplier_share[:, site] = 0
    flows = Flows(
        failure_rate,
        removal_rate,
        causing_rate,
        fitting_days + averaged_over_fates(scenario, fates, fates.trip_days),
        running_units=units,
        is_tabled=np.zeros(units.shape, dtype=bool),
        is_slowed=np.zeros(units.shape, dtype=bool),
        stops=np.ones((len(units), 1)),
        system_demand=system_demand / copies,
        shop_demand=shop_demand / copies,
        demand=demand / copies,
        orders=orders / copies,
        repairs=totals.repairs / copies,
        overhauls=planned.repairs / copies,
        undelayed=undelayed,
        supplier_share=supplier_share,
        given_shortage=given_shortage,
        ship_days=ship_days,
        fates=fates,
        pace=pace,
        resupply=resupply,
    )
    _check_pipelines(scenario, flows)
    return flows


def emergency_sites(scenario: Scenario) -> list[int]:
    return [at for at, time in enumerate(scenario.emergency_times) if time is not None]


def shares_kept(scenario: Scenario, fates: Fates, pace: Pace) -> Floats:
    """Each fate's share, less the failed units that leave in exchange for emergency supply."""
    if pace.filled is None:
        return fates.share
    suppliers, shelf = np.array(scenario.network.suppliers), fates.removed.copy()
    shares = fates.share * pace.filled[fates.item, shelf]
    while (orders := shelf != fates.restocked).any():
        shelf[orders] = suppliers[shelf[orders]]
        shares[orders] *= pace.filled[fates.item[orders], shelf[orders]]
    return shares


def averaged_over_fates(scenario: Scenario, fates: Fates, values: Floats) -> Floats:
    """The mean of a value that each fate has, by item and group of systems."""
    items, sites = len(scenario.items), len(scenario.sites)
    means = _summed((items, sites), fates.item, fates.origin, fates.share * values)
    return means[:, [group.site for group in scenario.network.groups]]


def by_removing_site(scenario: Scenario, flows: Flows, values: Floats) -> Floats:
    """Spread a value of each item and group of systems over the sites that remove the item."""
    fates, at_home = flows.fates, at_homes(scenario, values)
    shares = fates.share * at_home[fates.item, fates.origin]
    return _summed(at_home.shape, fates.item, fates.removed, shares)


def at_homes(scenario: Scenario, values: Floats) -> Floats:
    """Add up a value of each item and group of systems, by item and site."""
    sums = np.zeros((len(values), len(scenario.sites)))
    for column, group in enumerate(scenario.network.groups):
        sums[:, group.site] += values[:, column]
    return sums


def group_sizes(scenario: Scenario) -> Floats:
    return np.array([group.total for group in scenario.network.groups], dtype=float)


def longest_pipelines(scenario: Scenario, flows: Flows) -> Floats:
    """The mean pipelines when no site has any stock, by item and site."""
    pipelines = flows.undelayed.copy()
    for site in scenario.network.top_down[1:]:
        above = pipelines[:, scenario.network.suppliers[site]]
        pipelines[:, site] += flows.supplier_share[:, site] * above
    return pipelines


class _Totals:
    """What reaches the shelves and shops, at all copies of each site together."""

    def __init__(self, scenario: Scenario, pace: Pace) -> None:
        self._scenario, self._pace = scenario, pace
        shape = len(scenario.items), len(scenario.sites)
        self.restocks, self.in_repair, self.repairs = (np.zeros(shape) for _ in range(3))

    def add(self, fates: Fates, failures: Floats) -> Floats:
        """Send the `failures` of each item at each origin on their routes; return the removals."""
        shape = failures.shape
        arising = failures[fates.item, fates.origin]
        rates = arising * shares_kept(self._scenario, fates, self._pace)
        self.restocks += _summed(shape, fates.item, fates.restocked, rates)
        self.in_repair += _summed(shape, fates.item, fates.restocked, rates * fates.days)
        kept = fates.repaired != NO_PARENT
        self.repairs += _summed(shape, fates.item[kept], fates.repaired[kept], rates[kept])
        return _summed(shape, fates.item, fates.removed, arising * fates.share)


def _summed(shape: tuple[int, ...], items: Integers, sites: Integers, values: Floats) -> Floats:
    sums = np.bincount(items * shape[1] + sites, values, minlength=shape[0] * shape[1])
    return sums.astype(float).reshape(shape)


def parts_needed(scenario: Scenario, flows: Flows) -> Iterator[tuple[int, int, Floats]]:
    """Each assembly and part, with the units of the part that a mean repair needs at each site."""
    for assembly in range(len(scenario.items)):
        for part, chance in scenario.breakdown.parts_by_site(assembly, scenario.sites):
            planned = ratio(flows.overhauls[assembly], flows.repairs[assembly])
            renewed = scenario.items[part].replaced_at_overhaul
            yield assembly, part, chance * (1 - planned) + renewed * planned


def _with_retests(scenario: Scenario, fates: Fates, shares: Floats) -> Fates:
    """These `shares` of each item's removals at each site go back to its shelf after a test."""
    item, site = np.nonzero(shares)
    days = np.array([scenario.items[each].retest_time.expected for each in item])
    no_shop, is_retest = np.full(len(item), NO_PARENT), np.ones(len(item), dtype=bool)
    retests = Fates(item, site, site, site, no_shop, shares[item, site], days, 0 * days, is_retest)
    others = fates._replace(share=fates.share * (1 - shares[fates.item, fates.origin]))
    return Fates._make(map(np.concatenate, zip(others, retests, strict=True)))


def _add_parts_of_assemblies(scenario: Scenario, totals: _Totals, planned: _Totals) -> Floats:
    """A part is removed where its assembly is repaired, so each indenture follows the one above.

    `planned` is the part of the `totals` in which nothing has failed.
    """
    breakdown, overhauled = scenario.breakdown, kits(scenario)
    removals, renewals = np.zeros((2, *totals.repairs.shape))
    by_indenture = sorted(range(len(scenario.items)), key=breakdown.indentures.__getitem__)
    for indenture, group in groupby(by_indenture, key=breakdown.indentures.__getitem__):
        items = list(group)
        if indenture > 1:
            fates = fates_of(scenario, scenario.shop_routes, np.array(items))
            totals.add(fates, removals + renewals)
            planned.add(fates, renewals)
        for assembly in items:
            overhauls = planned.repairs[assembly]
            for part, chance in breakdown.parts_by_site(assembly, scenario.sites):
                removals[part] += chance * np.maximum(totals.repairs[assembly] - overhauls, 0)
            for part, chance in overhauled[assembly]:
                renewals[part] += chance * overhauls
    return np.asarray(removals + renewals)


def fates_of(
    scenario: Scenario, routes: tuple[dict[int, tuple[Route, ...]], ...], items: Integers
) -> Fates:
    # Items that are routed alike share one dictionary, which is laid flat only once.
    spans: dict[int, tuple[int, int]] = {}
    rows: list[tuple[float, ...]] = []
    for item in items.tolist():
        if id(routes[item]) not in spans:
            start = len(rows)
            for origin, from_origin in routes[item].items():
                rows += [_flat(scenario, origin, route) for route in from_origin]
            spans[id(routes[item])] = start, len(rows) - start
    starts, sizes = np.array([spans[id(routes[item])] for item in items.tolist()]).T
    entries = np.arange(sizes.sum()) + np.repeat(starts - np.cumsum(sizes) + sizes, sizes)
    columns = np.array(rows).reshape(-1, 8).T
    origin, removed, restocked, repaired = columns[:4].astype(np.int64)[:, entries]
    share, days, trip_days, is_retest = columns[4:, entries]
    owners = np.repeat(items, sizes)
    return Fates(
        owners, origin, removed, restocked, repaired, share, days, trip_days, is_retest > 0
    )


def _flat(scenario: Scenario, origin: int, route: Route) -> tuple[float, ...]:
    way = scenario.network.ways[origin]
    repaired = way[route.repaired] if route.is_repair else NO_PARENT
    one_way = sum(scenario.sites[site].trip_time.expected for site in way[: route.removed])
    sites = origin, way[route.removed], way[route.restocked], repaired
    return *sites, route.share, route.time.expected, 2 * one_way, route.is_retest


def _ship_days(scenario: Scenario) -> Floats:
    own = [site.ship_time.expected for site in scenario.sites]
    days = np.array([sum(own[leg] for leg in legs) for legs in scenario.network.supply_legs])
    days[scenario.network.top] = 0
    return days


def _check_pipelines(scenario: Scenario, flows: Flows) -> None:
    pipelines = longest_pipelines(scenario, flows)
    item, site = np.unravel_index(np.argmax(pipelines), pipelines.shape)
    if not pipelines[item, site] <= LONGEST_PIPELINE:
        raise InputError(
            f"item '{scenario.item_names[item]}' would have {pipelines[item, site]:.3g} units in "
            f"resupply at '{scenario.sites[site].name}', past the limit of "
            f"{LONGEST_PIPELINE:,.0f}. Check the units of its failure rate and its times, or count "
            "it in larger packs."
        )
