"""What the shelves must cover when demand is not Poisson at a known rate, or orders are not
passed up one for one (Kaplan 1980, §7.2, §7.4 and §7.6)."""

import math
from functools import partial

import numpy as np
from scipy import special

from analytic.numerics.arrays import Floats, Integers, Record, Records, ratio
from analytic.numerics.counts import NEGLIGIBLE, Counts
from analytic.running.flows import Flows, at_homes, group_sizes, longest_pipelines
from analytic.sesame.extensions.renewal import renewals, summed
from analytic.sesame.extensions.stays import pairs_of_stays, stays_of
from analytic.sesame.shelves import Demands
from scenarios import Duration, Item, Scenario
from scenarios.fleet.overhauls import chance_removed_by, mean_stay
from scenarios.fleet.records.network import NO_PARENT
from scenarios.values.durations import Constant, Empirical
from scenarios.values.names import label

_LOWEST_SCORE, _HIGHEST_SCORE = -5.0, 6.5
_IN_PROPORTION_TO_THE_RATE = (
    "rate_factor",
    "undelayed",
    "bypassing",
    "left_at_supplier",
    "saved_unstocked",
    "saved_at_dispatch",
    "saved_en_route",
)


def adjusted_demands(
    scenario: Scenario, flows: Flows, plain: Demands, batches: Integers, has_spread: bool
) -> Demands:
    """`batches` has the top site's order quantity of each item.

    Unless the method `has_spread`, failures stay Poisson at their mean rate. `plain` is used up.
    """
    inflows = plain.inflows
    if "bypass" in scenario.factors:
        _add_bypasses(scenario, flows, inflows)
    if has_spread and "compound-demand" in scenario.factors:
        _add_bursts(scenario, flows, inflows)
    if "expediting" in scenario.factors:
        _add_expediting(scenario, flows, inflows)
    demands = plain._replace(inflows=inflows)
    rows, weights, inflows, _ = _at_each_rate(scenario, flows, demands) if has_spread else demands
    listed = _listed(scenario, flows, rows, inflows, batches, has_spread)
    return Demands(rows, weights, inflows, listed)


def demands_with_spread(scenario: Scenario, flows: Flows, plain: Demands) -> Demands:
    """With bursts and uncertain rates, and no other adjustment."""
    inflows = plain.inflows.copy()
    if "compound-demand" in scenario.factors:
        _add_bursts(scenario, flows, inflows)
    return _at_each_rate(scenario, flows, plain._replace(inflows=inflows))


def _at_each_rate(scenario: Scenario, flows: Flows, demands: Demands) -> Demands:
    if "uncertain-rates" not in scenario.factors:
        return demands
    longest = longest_pipelines(scenario, flows).max(axis=1)
    uncertainties = (item.rate_uncertainty for item in scenario.items)
    factors, chances = zip(*map(_rate_factors, uncertainties, longest), strict=True)
    rows = np.cumsum([0, *map(len, factors)])
    inflows = np.repeat(demands.inflows, np.diff(rows), axis=0)
    for name in _IN_PROPORTION_TO_THE_RATE:
        inflows[name] *= np.concatenate(factors)[:, None]
    return Demands(rows, np.concatenate(chances), inflows, demands.listed)


def top_batches(scenario: Scenario, flows: Flows) -> Integers:
    """The top site's order quantity of each item, which is 1 for one that it never buys."""
    if not any(item.order_quantities for item in scenario.items):
        return np.ones(len(scenario.items), dtype=np.int64)
    top, fates = scenario.network.top, flows.fates
    name = label(scenario.sites[top].name)
    sizes = [
        next((size for site, size in item.order_quantities if label(site) == name), 1)
        for item in scenario.items
    ]
    retested = np.zeros(len(sizes))
    at_home = at_homes(scenario, flows.removal_rate * group_sizes(scenario))
    is_retest = (fates.origin == top) & fates.is_retest
    np.add.at(retested, fates.item[is_retest], fates.share[is_retest])
    restocked = flows.repairs[:, top] + retested * at_home[:, top] / scenario.network.copies[top]
    return np.where(restocked < flows.demand[:, top] * (1 - 1e-9), sizes, 1)


def _rate_factors(uncertainty: Duration | None, pipeline: float) -> tuple[Floats, Floats]:
    """A histogram of the true rate over the estimate: the factors, and their chances."""
    if uncertainty is None or isinstance(uncertainty, Constant):
        return np.ones(1), np.ones(1)
    if isinstance(uncertainty, Empirical):
        factors, cumulative = uncertainty.steps()
        chances = np.diff(cumulative, prepend=0)
    else:
        # Even steps of normal score, fine enough that neighbouring pipelines overlap.
        usual, high = (
            uncertainty.quantile(special.ndtr(np.array([1.0, 2.0]))) / uncertainty.expected
        )
        spread = (high - usual) * math.sqrt(pipeline / max(high, 1e-9))
        scores = np.arange(_LOWEST_SCORE, _HIGHEST_SCORE, 1 / np.clip(spread, 1.5, 12))
        factors, chances = (
            uncertainty.quantile(special.ndtr(scores)),
            special.softmax(-(scores**2) / 2),
        )
    return factors / (factors @ chances), chances


def _add_bursts(scenario: Scenario, flows: Flows, inflows: Records) -> None:
    """Two units of a burst add to a count's variance for as long as both are in it."""
    at_home = at_homes(scenario, flows.removal_rate * group_sizes(scenario))
    copies = np.array(scenario.network.copies, dtype=float)
    extra = np.array([[(item.variance_to_mean - 1) * item.is_lru] for item in scenario.items])
    means = {
        "dispersion": flows.undelayed,
        "order_dispersion": flows.orders,
        "demand_dispersion": flows.demand,
    }
    for name, pairs in zip(means, pairs_of_stays(scenario, at_home * extra), strict=True):
        inflows[name] = ratio(pairs / copies, means[name])


def _add_expediting(scenario: Scenario, flows: Flows, inflows: Records) -> None:
    times = [site.expedited_ship_time for site in scenario.sites]
    hurried = np.array([time.expected if time else np.inf for time in times])
    days = np.maximum(flows.ship_days - hurried, 0)  # d
    rules = np.array([site.expedite for site in scenario.sites])
    inflows["saved_unstocked"] = flows.orders * days
    inflows["saved_at_dispatch"] = flows.orders * days * (rules != "unstocked")
    # f(d, t), when the time until the next shipment arrives is uniform from 0 to t.
    en_route = ratio(days**2, 2 * flows.ship_days)
    inflows["saved_en_route"] = flows.orders * en_route * (rules == "en-route")


def _add_bypasses(scenario: Scenario, flows: Flows, inflows: Records) -> None:
    """Split a site's orders into those that its supplier restocks, and those that go beyond."""
    network, fates = scenario.network, flows.fates
    at_home = at_homes(scenario, flows.removal_rate * group_sizes(scenario))
    rates, items = at_home[fates.item, fates.origin] * fates.share, len(scenario.items)
    for site, entry in enumerate(scenario.sites):
        supplier = network.suppliers[site]
        if entry.bypass_time is None or network.suppliers[supplier] == NO_PARENT:
            continue
        passes = [site in network.ways[each] for each in range(len(scenario.sites))]
        is_restocked = np.array(passes)[fates.removed] & (fates.restocked == supplier)
        restocked = np.where(is_restocked, rates / network.copies[site], 0)
        beyond = np.maximum(flows.orders[:, site] - np.bincount(fates.item, restocked, items), 0)
        line, share = inflows[:, site], flows.supplier_share[:, site]
        saved = flows.ship_days[site] - entry.bypass_time.expected
        line["bypassing"] = np.maximum(flows.undelayed[:, site] - beyond * saved, 0)
        line["left_at_supplier"] = ratio(
            np.bincount(fates.item, restocked * fates.days, items), share
        )
        line["share_beyond"] = ratio(beyond, share * flows.demand[:, network.suppliers[supplier]])


def _listed(
    scenario: Scenario,
    flows: Flows,
    rows: Integers,
    inflows: Records,
    batches: Integers,
    has_spread: bool,
) -> Floats:
    """The undelayed pipelines that are given term by term. `inflows` gets their places."""
    terms, end, top = [np.zeros(0)], 0, scenario.network.top
    with_clock = {item.item for item in scenario.item_versions if item.has_clock}
    for position, name in enumerate(scenario.item_names):
        if name not in with_clock and batches[position] == 1:
            continue
        for row in range(rows[position], rows[position + 1]):
            counts = {}
            if has_spread and name in with_clock:
                counts = _renewal_pipelines(scenario, flows, position, inflows[row])
            if (size := batches[position]) > 1:
                # The orders that are held back are equally likely to be 0, 1, ... Q − 1.
                ordered = counts.get(top) or _compound_poisson(inflows[row, top])
                counts[top] = summed(ordered, Counts(0, np.full(size, 1 / size)))
                inflows[row, top]["undelayed"] += (size - 1) / 2
            for site, (first, chances) in counts.items():
                inflow, start, end = inflows[row, site], end, end + len(chances)
                inflow["listed_first"], inflow["listed_start"] = first, start
                inflow["listed_end"] = end
                terms.append(chances)
    return np.concatenate(terms)


def _renewal_pipelines(
    scenario: Scenario, flows: Flows, position: int, inflows: Records
) -> dict[int, Counts]:
    """A site's pipeline is a share of the failures in one period, which match its mean and its
    chance of holding two failures together. That is exact when all stay one constant time."""
    network, counts = scenario.network, dict[int, Counts]()
    means = np.zeros(len(scenario.sites))
    streams = []
    for column, group in enumerate(network.groups):
        fitted, rate = (
            scenario.fitted_by_group[column][position],
            flows.removal_rate[position, column],
        )
        if fitted and rate and (fitted.failures_per_day or fitted.replace_at_age):
            for site, stay in stays_of(scenario, position, group.site).items():
                systems = group.total // network.copies[site]
                means[site] += systems * rate * stay.days
                streams.append((site, fitted, systems, rate, stay))
    for site, fitted, systems, rate, stay in streams:
        if stay.days and inflows[site]["undelayed"]:
            kept, mean = min(1.0, stay.shared_days / stay.days), mean_stay(fitted)
            lives = rate * stay.days / (fitted.running_units * kept)
            stream = renewals(
                partial(_in_lives, fitted, mean),
                lives * inflows[site]["undelayed"] / means[site],
                systems * fitted.running_units,
                kept,
            )
            counts[site] = summed(counts[site], stream) if site in counts else stream
    return counts


def _in_lives(item: Item, mean: float, lives: Floats) -> Floats:
    return chance_removed_by(item, lives * mean)


def _compound_poisson(inflow: Record) -> Counts:
    mean, dispersion = float(inflow["undelayed"]), float(inflow["dispersion"])
    if mean == 0:
        return Counts(0, np.ones(1))
    reach = -math.log(NEGLIGIBLE) * (1 + dispersion) + 12 * math.sqrt(mean * (1 + dispersion))
    counts = np.arange(max(0, int(mean - reach)), int(mean + reach))
    steps = np.log((mean + dispersion * counts) / ((counts + 1) * (1 + dispersion)))
    return Counts(int(counts[0]), special.softmax(np.append(0.0, np.cumsum(steps))))
