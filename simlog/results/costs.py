"""The annual cost, from what the samples counted."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from scenarios import Scenario
from scenarios.values.durations import DAYS_PER_YEAR, Floats
from scenarios.values.errors import listing
from simlog.results.estimates import UNSEEN_EVENTS, Estimate, Observed, is_rare
from simlog.results.fleet_figures import HEADLINES, Fleet
from simlog.runs.experiment import Experiment
from simlog.runs.ledger import Ledger
from simlog.setup.memory import demand_rates

PARTS = ("holding", "repair", "purchases", "shipping", "downtime", "total")
# The name of each part as a measure of the simulation.
MEASURES = {part: f"annual_cost_{part}".removesuffix("_total") for part in PARTS}


@dataclass(frozen=True)
class AnnualCost:
    """In the scenario's currency. What is `not_priced` counts as 0."""

    holding: Estimate
    repair: Estimate
    purchases: Estimate
    shipping: Estimate
    downtime: Estimate
    total: Estimate
    not_priced: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, dict[str, float | None]]:
        return {part: getattr(self, part).to_dict() for part in PARTS}


def observed_costs(experiment: Experiment, ledger: Ledger, fleet: Fleet) -> dict[str, Observed]:
    """By the names of `MEASURES`."""
    scenario, yearly = experiment.scenario, DAYS_PER_YEAR / experiment.sample_days
    count, days = len(ledger.counts), fleet.trials * experiment.sample_days
    parts = {
        "holding": Observed(np.full(count, (scenario.costs.holding_rate or 0) * scenario.cost))
    }
    for part, (rates, prices) in _events(experiment).items():
        spent = yearly * np.array([each[f"spent {part}"] for each in ledger.counts])
        unseen = _dearest(rates * days, prices) * DAYS_PER_YEAR / days * (not experiment.replay)
        rare = float(is_rare(np.count_nonzero(spent), count))
        parts[part] = Observed(spent, 0.0, unseen * rare, lurking=unseen * (1 - rare))
    up = fleet.observed(HEADLINES[0], [0] * len(experiment.layout.groups)).column(0)
    if_all_down = yearly * fleet.exposure.sum() * (scenario.costs.downtime_per_day or 0)
    samples, unseen, lurking = (
        np.nan_to_num(if_all_down * share)
        for share in (1 - up.samples, up.unseen_below, up.lurking)
    )
    parts["downtime"] = Observed(samples, 0.0, unseen, lurking=-lurking)
    parts["total"] = Observed(
        np.sum([each.samples for each in parts.values()], axis=0),
        unseen_above=sum(float(each.unseen_above) for each in parts.values()),
        lurking=math.hypot(*(float(each.lurking) for each in parts.values())),
    )
    return {MEASURES[part]: each for part, each in parts.items()}


def _events(experiment: Experiment) -> dict[str, tuple[Floats, Floats]]:
    """For each part that is counted: about how many events there are a day, and their prices."""
    scenario, prices = experiment.scenario, experiment.prices
    work = scenario.workload
    scrapped = (work.removals - work.repairs).sum(axis=1) - 1e-9 * work.removals.sum(axis=1)
    dearest_trip = np.maximum(prices.shipment, prices.emergency)
    return {
        "repair": (work.repairs, prices.repair),
        "purchases": (np.maximum(scrapped, 0), scenario.prices),
        "shipping": (demand_rates(scenario).sum(axis=0), dearest_trip),
    }


def _dearest(expected: Floats, prices: Floats) -> float:
    """What the dearest events cost, of which the run could by chance have seen none."""
    order = np.argsort(-prices, axis=None)
    events = np.minimum(np.cumsum(expected.ravel()[order]), UNSEEN_EVENTS)
    return float(np.diff(events, prepend=0.0) @ prices.ravel()[order])


def not_priced(scenario: Scenario) -> Iterator[str]:
    """What happens in the scenario and has no price, each with the key that would give it one."""
    if scenario.costs.holding_rate is None and scenario.cost:
        yield "holding the stock ([costs] holding_rate)"
    unpriced: dict[str, list[str]] = {}
    echelons = np.array([site.echelon_label for site in scenario.sites])
    is_repaired = scenario.workload.repairs > 0
    for echelon in scenario.network.echelons:
        repaired = np.flatnonzero(is_repaired[:, echelons == echelon].any(axis=1)).tolist()
        items = (scenario.items[at] for at in repaired)
        if names := [item.item for item in items if echelon not in dict(item.repair_costs)]:
            unpriced[echelon] = names
    priced = {echelon for item in scenario.items for echelon, _ in item.repair_costs}
    for echelon, names in unpriced.items():
        which = f" of {listing(names, 3)}" * (echelon in priced)
        yield f"repairs{which} at {echelon} (repair_cost_{echelon})"
    asking = demand_rates(scenario).sum(axis=0) > 0
    sites = [site for site, asks in zip(scenario.sites, asking, strict=True) if asks]
    if names := [s.name for s in sites if s.parent and s.supplies and s.shipment_cost is None]:
        yield f"shipments to {listing(names, 4)} (shipment_cost)"
    urgent = (site for site in sites if site.emergency_time and scenario.has_resupply)
    if names := [site.name for site in urgent if site.emergency_cost is None]:
        yield f"emergency supply at {listing(names, 4)} (emergency_cost)"
    if scenario.costs.downtime_per_day is None:
        yield "downtime ([costs] downtime_per_day)"
