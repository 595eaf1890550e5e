"""The mean flows of parts through the network, which no stock level changes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from weakref import WeakValueDictionary

import numpy as np

from analytic.numerics.arrays import Flags, Floats, ratio
from analytic.running.fates import Arrivals, Fates, Routing
from analytic.running.rates import Pace, Rates, rates_of
from scenarios import InputError, Scenario
from scenarios.fleet.overhauls import kits
from scenarios.fleet.records.network import columns
from scenarios.values.durations import NO_TIME

LONGEST_PIPELINE = 5e6
_ROUNDING = 1e-12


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
    routing: Routing  # of the failures on systems
    rates: Rates  # at the planned pace
    pace: Pace
    # To those below it, a shelf with emergency supply is a wholesale with a given fill rate and
    # delay, and `undelayed` and `supplier_share` say so. These are the two for its own resupply.
    resupply: tuple[Floats, Floats] | None

    @property
    def fates(self) -> Fates:
        return self.routing.fates


_IN_USE: WeakValueDictionary[tuple[int, object], Flows] = WeakValueDictionary()


def planned_flows(scenario: Scenario, rates: Callable[[Scenario], Rates]) -> Flows:
    """At the planned pace. All methods share them, for as long as one of them holds them."""
    key = id(scenario), rates  # The flows hold their scenario, so no other can get its id.
    return _IN_USE.get(key) or _IN_USE.setdefault(key, flows_of(scenario, rates(scenario)))


def flows_of(scenario: Scenario, rates: Rates | None = None, pace: Pace | None = None) -> Flows:
    """Without a `pace`, the systems run as planned, and no request is met from outside."""
    network, sizes = scenario.network, group_sizes(scenario)
    copies = np.array(network.copies, dtype=float)
    rates = rates or rates_of(scenario)
    failure_rate, removal_rate, fitting_days, causing_rate, good_rate, planned_rate, units = (
        rates.times(pace.systems * pace.items) if pace else rates
    )
    pace = pace or Pace(np.ones(len(sizes)), np.broadcast_to(1.0, rates.failure.shape))
    at_home = network.at_homes(removal_rate * sizes)
    routing, overhauls = Routing(scenario, scenario.route_table), np.zeros(at_home.shape)
    if planned_rate.any():
        overhauls = routing.arrivals(network.at_homes(planned_rate * sizes), pace.filled).repairs
    if good_rate.any():
        routing = replace(routing, retested=ratio(network.at_homes(good_rate * sizes), at_home))
    totals = routing.arrivals(at_home, pace.filled)
    shop_demand = _add_parts_of_assemblies(scenario, totals, overhauls, pace)

    demand, orders = totals.removals + shop_demand, np.zeros(at_home.shape)
    supplier_share = np.zeros(at_home.shape)
    for supplier, customers in network.customers.items():
        below = np.s_[:, columns(customers)]
        met = demand[below] if pace.filled is None else demand[below] * pace.filled[below]
        unmet = met - totals.restocks[below]
        unmet *= unmet > _ROUNDING * demand[below]
        orders[below] = unmet
        demand[:, supplier] += unmet.sum(axis=1)
        supplier_share[below] = unmet * ratio(copies[supplier], demand[:, [supplier]])
    ship_days, undelayed = _ship_days(scenario), totals.in_repair
    undelayed += orders * ship_days
    by_copy = totals.removals, shop_demand, demand, orders, totals.repairs, overhauls
    if (copies > 1).any():
        for each in (*by_copy, undelayed, supplier_share):
            each /= copies
    np.minimum(supplier_share, 1, out=supplier_share)
    given_shortage, resupply = np.full(len(scenario.items), np.nan), None
    for position, item in enumerate(scenario.items if scenario.has_given_wholesale else ()):
        if wholesale := scenario.wholesale(item):
            given_shortage[position] = 1 - wholesale[0]
            delayed = demand[position, network.top] * (1 - wholesale[0])
            undelayed[position, network.top] = delayed * wholesale[1].expected
    if pace.filled is not None:
        resupply = undelayed.copy(), supplier_share.copy()
        for site in emergency_sites(scenario):
            days = (scenario.emergency_times[site] or NO_TIME).expected
            undelayed[:, site] = demand[:, site] * (1 - pace.filled[:, site]) * days
            supplier_share[:, site] = 0
    trips = routing.trip_days()
    flows = Flows(
        failure_rate,
        removal_rate,
        causing_rate,
        fitting_days if trips is None else fitting_days + trips,
        running_units=units,
        is_tabled=np.zeros(units.shape, dtype=bool),
        is_slowed=np.zeros(units.shape, dtype=bool),
        stops=np.ones((len(units), 1)),
        system_demand=totals.removals,
        shop_demand=shop_demand,
        demand=demand,
        orders=orders,
        repairs=totals.repairs,
        overhauls=overhauls,
        undelayed=undelayed,
        supplier_share=supplier_share,
        given_shortage=given_shortage,
        ship_days=ship_days,
        routing=routing,
        rates=rates,
        pace=pace,
        resupply=resupply,
    )
    _check_pipelines(scenario, flows)
    return flows


def emergency_sites(scenario: Scenario) -> list[int]:
    return [at for at, time in enumerate(scenario.emergency_times) if time is not None]


def by_removing_site(scenario: Scenario, flows: Flows, values: Floats) -> Floats:
    """Spread a value of each item and group of systems over the sites that remove the item."""
    return flows.routing.removals(at_homes(scenario, values))


def at_homes(scenario: Scenario, values: Floats) -> Floats:
    """Add up a value of each item and group of systems, by item and site."""
    return scenario.network.at_homes(values)


def group_sizes(scenario: Scenario) -> Floats:
    return np.array([group.total for group in scenario.network.groups], dtype=float)


def longest_pipelines(scenario: Scenario, flows: Flows) -> Floats:
    """The mean pipelines when no site has any stock, by item and site."""
    pipelines = flows.undelayed.copy()
    for supplier, customers in reversed(scenario.network.customers.items()):
        below = np.s_[:, columns(customers)]
        pipelines[below] += flows.supplier_share[below] * pipelines[:, [supplier]]
    return pipelines


def parts_needed(scenario: Scenario, flows: Flows) -> Iterator[tuple[int, int, Floats]]:
    """Each assembly and part, with the units of the part that a mean repair needs at each site."""
    for assembly in range(len(scenario.items)):
        for part, chance in scenario.breakdown.parts_by_site(assembly, scenario.sites):
            planned = ratio(flows.overhauls[assembly], flows.repairs[assembly])
            renewed = scenario.items[part].replaced_at_overhaul
            yield assembly, part, chance * (1 - planned) + renewed * planned


def _add_parts_of_assemblies(
    scenario: Scenario, totals: Arrivals, overhauls: Floats, pace: Pace
) -> Floats:
    """A part is removed where its assembly is repaired, so each indenture follows the one above.

    `overhauls` are the repairs in which nothing has failed. Gives the removals in shops.
    """
    breakdown, shape = scenario.breakdown, overhauls.shape
    if breakdown.is_flat:
        return np.zeros(shape)
    routing, overhauled = Routing(scenario, scenario.shop_route_table), kits(scenario)
    removals, renewals = np.zeros((2, *shape))
    indentures = np.array(breakdown.indentures)
    for indenture in range(1, indentures.max() + 1):
        is_here = (indentures == indenture)[:, None]
        if indenture > 1:
            found = routing.arrivals((removals + renewals) * is_here, pace.filled)
            for total, more in zip(totals[1:], found[1:], strict=True):
                total += more
            if renewals.any():
                overhauls += routing.arrivals(renewals * is_here, pace.filled).repairs
        for assembly in np.flatnonzero(is_here).tolist():
            for part, chance in breakdown.parts_by_site(assembly, scenario.sites):
                failed = np.maximum(totals.repairs[assembly] - overhauls[assembly], 0)
                removals[part] += chance * failed
            for part, chance in overhauled[assembly]:
                renewals[part] += chance * overhauls[assembly]
    return np.asarray(removals + renewals)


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
