"""Each complicating factor at a typical strength, for a scenario that does not have it.

The strengths are this project's own choices, not measurements.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np

import analytic
from scenarios import InputError, Item, Network, Scenario, Site
from scenarios.fleet.settings import Dependency, Sorties, Usage
from scenarios.values.durations import DAYS_PER_YEAR

Changes = Mapping[str, object]
Switch = Callable[[Scenario], Scenario]

_SHOP_LOAD = 0.9
# By factor: its strength in words, and the function that switches it on. Where the factor does not
# apply, that raises an InputError with the reason.
TYPICAL: dict[str, tuple[str, Switch]] = {}
NOT_STUDIED = {
    "indentures": "it needs a parts breakdown",
    "phased-deployment": "it needs a programme of deployment",
    "systems-needed": "it adds a measure, and does not change availability",
}
# The years that are measured, for a factor that has no steady state.
HORIZONS = {"changing-usage": 1.0}


def _typical(factor: str, strength: str) -> Callable[[Switch], Switch]:
    def register(switch: Switch) -> Switch:
        TYPICAL[factor] = strength, switch
        return switch

    return register


def _needs(holds: object, what: str) -> None:
    if not holds:
        raise InputError(f"it needs {what}")


def _with_items(scenario: Scenario, changes: Mapping[int, Changes], needed: str) -> Scenario:
    _needs(changes, needed)
    items = enumerate(scenario.items)
    return scenario.with_items(i.but(**changes[at]) if at in changes else i for at, i in items)


def _with_sites(scenario: Scenario, changes: Mapping[int, Changes], needed: str) -> Scenario:
    _needs(changes, needed)
    sites = tuple(site.but(**changes.get(at, {})) for at, site in enumerate(scenario.sites))
    return replace(scenario, network=Network(sites))


def _lrus(scenario: Scenario) -> dict[int, Item]:
    """Those that fail, the most often removed first."""
    removals = scenario.workload.removals.sum(axis=1)
    order = np.argsort(-removals, kind="stable").tolist()
    return {at: scenario.items[at] for at in order if removals[at] and scenario.items[at].is_lru}


def _on_lrus(scenario: Scenario, **changes: object) -> Scenario:
    return _with_items(scenario, dict.fromkeys(_lrus(scenario), changes), "an item that fails")


def _on_ageless_lrus(scenario: Scenario, **changes: object) -> Scenario:
    chosen = [at for at, item in _lrus(scenario).items() if not item.has_clock]
    return _with_items(scenario, dict.fromkeys(chosen, changes), "an LRU that does not age")


def _with_ages(scenario: Scenario, changes: Callable[[Item], Changes]) -> Scenario:
    chosen = {
        at: changes(item)
        for at, item in _lrus(scenario).items()
        if item.failures_per_year and not item.false_removal_rate and item.variance_to_mean == 1
    }
    return _with_items(scenario, chosen, "an LRU that has no false removals or bursts")


def _worst_lrus(scenario: Scenario) -> list[int]:
    owed = analytic.evaluate(scenario, "vari-metric", adjust=False).items["backorders"].to_numpy()
    return sorted(_lrus(scenario), key=lambda at: -owed[at])


def _tenth(items: Iterable[int]) -> list[int]:
    items = list(items)
    return items[: math.ceil(len(items) / 10)]


def _supplied(scenario: Scenario) -> dict[int, Site]:
    """The sites whose shipments take time."""
    sites = enumerate(scenario.sites)
    return {at: site for at, site in sites if site.parent and site.ship_time.expected}


def _needs_neighbours(scenario: Scenario) -> None:
    _needs(any(site.systems > 1 for site in scenario.sites), "several systems at a site")


def _needs_install_times(scenario: Scenario) -> None:
    _needs(any(each.install_time.expected for each in _lrus(scenario).values()), "an install_time")


@_typical(
    "non-supplying-echelon", "the middle sites only repair; TWOPT spends the list's cost anew"
)
def _non_supplying(scenario: Scenario) -> Scenario:
    """The old list would leave the middle sites' stock idle, which nobody would plan."""
    network = scenario.network
    middle = {*network.parents} & {*network.top_down[1:]} - {*network.homes}
    changed = _with_sites(scenario, {at: {"supplies": False} for at in middle}, "a middle echelon")
    return analytic.optimize(changed, "twopt", budget=scenario.cost).scenario


@_typical("bypass", "a direct shipment takes as long as one to the supplier")
def _bypass(scenario: Scenario) -> Scenario:
    network = scenario.network
    changes = {
        at: {"bypass_time": scenario.sites[network.suppliers[at]].ship_time}
        for at in network.top_down[1:]
        if network.suppliers[at] != network.top
    }
    return _with_sites(scenario, changes, "three echelons")


@_typical("redundancy", "a cold standby unit for the tenth of the LRUs with most backorders")
def _redundancy(scenario: Scenario) -> Scenario:
    changes: dict[int, dict[str, object]] = {}
    for at in _tenth(_worst_lrus(scenario)):
        item = scenario.items[at]
        fittings = tuple(f.but(quantity=f.quantity + 1, required=f.quantity) for f in item.fittings)
        changes[at] = {"quantity": item.quantity + 1, "required": item.quantity}
        changes[at] |= {"standby": "cold", "fittings": fittings}
    return _with_items(scenario, changes, "an item that fails")


@_typical("smart-issue", "switched on")
def _smart_issue(scenario: Scenario) -> Scenario:
    _needs_neighbours(scenario)
    fitted = (item for items in scenario.fitted.values() for item in items if item)
    _needs(any(item.quantity > 1 for item in fitted), "several units of an item in a system")
    return scenario.with_model(issue="smart")


@_typical("unlike-redundancy", "the two LRUs of a system with most backorders back each other up")
def _unlike_redundancy(scenario: Scenario) -> Scenario:
    def types(at: int) -> list[bool]:
        return [items[at] is not None for items in scenario.fitted.values()]

    worst = [at for at in _worst_lrus(scenario) if scenario.items[at].capability_loss == 1]
    pair = next((each for each in combinations(worst, 2) if types(each[0]) == types(each[1])), ())
    changes = {at: {"redundancy_group": "pair"} for at in pair}
    return _with_items(scenario, changes, "two items in a system")


@_typical("dependent-removals", "1 failure in 10 also fails the LRU that is next in failure rate")
def _dependent_removals(scenario: Scenario) -> Scenario:
    lrus, pairs = _lrus(scenario), dict[str, str]()
    for fitted in scenario.fitted.values():
        names = [item.item for at, item in lrus.items() if fitted[at]]
        pairs |= pairwise(names)
    _needs(pairs, "two items in a system")
    entries = (Dependency(item=item, other=other, chance=0.1) for item, other in pairs.items())
    return replace(scenario, dependencies=tuple(entries))


@_typical("false-removals", "1 for every 5 failures of an LRU; half are found good within 2 days")
def _false_removals(scenario: Scenario) -> Scenario:
    return _on_ageless_lrus(
        scenario, false_removal_rate=0.2, false_removal_detection=0.5, retest_time=2
    )


@_typical("compound-demand", "a variance-to-mean ratio of 1.5")
def _compound_demand(scenario: Scenario) -> Scenario:
    return _on_ageless_lrus(scenario, variance_to_mean=1.5)


@_typical("non-exponential-lives", "Weibull lives of shape 2, with the same mean")
def _wear_out(scenario: Scenario) -> Scenario:
    return _with_ages(scenario, lambda _: {"life": "weibull(shape=2)"})


@_typical("uncertain-rates", "each LRU's true rate has a coefficient of variation of 0.25")
def _uncertain_rates(scenario: Scenario) -> Scenario:
    return _on_lrus(scenario, rate_uncertainty=0.25)


@_typical("evacuation", "1 replacement in 10 is made at the parent site")
def _evacuation(scenario: Scenario) -> Scenario:
    network, sites = scenario.network, scenario.sites
    homes = [at for at in network.homes if at != network.top]
    _needs(homes, "systems below the top site")
    home = max(homes, key=network.systems.__getitem__)
    shares = ((sites[network.parents[home]].echelon_label, 0.1),)
    changes = {
        at: {"replacement_shares": shares}
        for at in _lrus(scenario)
        if sum(r.share for r in scenario.routes[at][home] if r.repaired == 0) <= 0.9
    }
    return _with_items(scenario, changes, "an item that is repaired above the system's site")


@_typical("preventive-replacement", "an LRU is replaced at twice its mean life")
def _preventive_replacement(scenario: Scenario) -> Scenario:
    return _with_ages(
        scenario, lambda i: {"replace_at_age": 2 * DAYS_PER_YEAR / i.failures_per_year}
    )


@_typical("cannibalization", "switched on")
def _cannibalization(scenario: Scenario) -> Scenario:
    _needs_neighbours(scenario)
    return scenario.with_model(cannibalization=True)


@_typical("diagnosis-before-removal", "half of the installation time is removal work")
def _diagnosis(scenario: Scenario) -> Scenario:
    _needs_install_times(scenario)
    return _on_lrus(scenario, removal_share=0.5)


@_typical(
    "sequential-replacement", "a fifth of the LRUs are in ambiguous pairs; a retest takes a day"
)
def _sequential_replacement(scenario: Scenario) -> Scenario:
    lrus = list(_lrus(scenario))
    pairs = list(zip(lrus[::10], lrus[1::10], strict=False))
    changes = {
        at: {"ambiguity_group": f"pair {number}", "retest_time": 1}
        for number, pair in enumerate(pairs)
        for at in pair
    }
    return _with_items(scenario, changes, "two items that fail")


@_typical("expediting", "a shipment that is waited for takes half the time")
def _expediting(scenario: Scenario) -> Scenario:
    sites = _supplied(scenario).items()
    changes = {at: {"expedited_ship_time": site.ship_time.scaled(0.5)} for at, site in sites}
    return _with_sites(scenario, changes, "a site with a parent and a ship_time")


@_typical("batch-ordering", "the top site buys three months' washouts at a time")
def _batch_ordering(scenario: Scenario) -> Scenario:
    _needs(not scenario.has_given_wholesale, "a top site that buys")
    top, flows = scenario.sites[scenario.network.top].name, analytic.material_flow(scenario).table
    sizes = (flows["orders"][flows["site"] == top] / 4).round().astype(int).tolist()
    changes = {at: {"order_quantities": ((top, n),)} for at, n in enumerate(sizes) if n > 1}
    return _with_items(scenario, changes, "an item with six washouts a year or more")


@_typical("batch-repair", "the top site repairs a month's units at a time")
def _batch_repair(scenario: Scenario) -> Scenario:
    network = scenario.network
    _needs(not scenario.has_given_wholesale, "a top site that holds stock")
    monthly = scenario.workload.repairs[:, network.top] / network.copies[network.top] * 30
    echelon, sizes = scenario.sites[network.top].echelon_label, monthly.round().astype(int).tolist()
    changes = {at: {"repair_batches": ((echelon, n),)} for at, n in enumerate(sizes) if n > 1}
    return _with_items(scenario, changes, "an item that the top site repairs 18 times a year")


@_typical("lateral-resupply", "sites with systems lend to each other in half their ship time")
def _lateral_resupply(scenario: Scenario) -> Scenario:
    homes = {at: site for at, site in _supplied(scenario).items() if site.systems}
    changes = {
        at: {"lateral_time": site.ship_time.scaled(0.5)}
        for at, site in homes.items()
        if sum(other.count for other in homes.values() if other.parent == site.parent) > 1
    }
    return _with_sites(scenario, changes, "sites with systems under one parent")


@_typical("real-time-distribution", "every supplier serves its neediest customer first")
def _real_time_distribution(scenario: Scenario) -> Scenario:
    network = scenario.network
    changes = {network.suppliers[at]: {"distribution": "neediest"} for at in network.top_down[1:]}
    return _with_sites(scenario, changes, "a site that supplies others")


@_typical("changing-usage", "a surge of 90 days at 1.5 times the usage; the mean over that year")
def _surge(scenario: Scenario) -> Scenario:
    _needs(not scenario.deploys_in_time and scenario.model.start != "new", "a steady state")
    return replace(scenario, usage=(Usage(day=0, factor=1.5), Usage(day=90, factor=1)))


@_typical("sorties", "all running falls in one week of every two")
def _sorties(scenario: Scenario) -> Scenario:
    return replace(scenario, sorties=Sorties(length=7, every=14))


@_typical("degradation", "every tenth LRU only halves the system's capability")
def _degradation(scenario: Scenario) -> Scenario:
    chosen = [at for at, item in _lrus(scenario).items() if not item.redundancy_group][1::10]
    return _with_items(scenario, {at: {"capability_loss": 0.5} for at in chosen}, "two items")


@_typical("list-limits", "sites with systems may stock 90% of their lines")
def _list_limits(scenario: Scenario) -> Scenario:
    lines = np.count_nonzero(scenario.levels, axis=0).tolist()
    homes = [at for at in scenario.network.homes if lines[at] > 1]
    changes = {at: {"max_lines": lines[at] * 9 // 10} for at in homes}
    return _with_sites(scenario, changes, "two stocked items at a site with systems")


@_typical("float", "one spare system for every 20, at the top site; an exchange takes 2 days")
def _float(scenario: Scenario) -> Scenario:
    network = scenario.network
    spares = math.ceil(network.system_count / network.copies[network.top] / 20)
    return _with_sites(scenario, {network.top: {"float_systems": spares, "float_time": 2}}, "")


@_typical("repair-channels", "each shop has the fewest channels that are at most 90% busy")
def _repair_channels(scenario: Scenario) -> Scenario:
    loads = scenario.workload.repair_days.sum(axis=0) / scenario.network.copies
    changes = {
        at: {"repair_channels": math.ceil(load / _SHOP_LOAD)}
        for at, load in enumerate(loads.tolist())
        if load
    }
    return _with_sites(scenario, changes, "repairs that take time")


@_typical("test-benches", "a repair needs a bench for a day; benches are at most 90% busy")
def _test_benches(scenario: Scenario) -> Scenario:
    work, items = scenario.workload, {}
    for at in np.flatnonzero(work.repairs.any(axis=1)).tolist():
        shops = work.repairs[at] > 0
        if (work.repair_days[at, shops] >= work.repairs[at, shops]).all():
            items[at] = {"bench_times": (("tester", 1),)}
    loads = work.repairs[list(items)].sum(axis=0) / scenario.network.copies
    sites = {
        at: {"benches": (("tester", math.ceil(load / _SHOP_LOAD)),)}
        for at, load in enumerate(loads.tolist())
        if load
    }
    return _with_sites(_with_items(scenario, items, "repairs of a day or more"), sites, "a shop")


@_typical("failures-during-installation", "switched on")
def _installation_failures(scenario: Scenario) -> Scenario:
    _needs_install_times(scenario)
    return scenario.with_model(failures_during_installation=True)
