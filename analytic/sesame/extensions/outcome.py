"""From the service of the shelves to the time that systems are down, with the adjustments."""

from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Flags, Floats, ratio
from analytic.running.availability import Downtime, Outcome, Service, over_fleet, plain_outcome
from analytic.running.delivery import delivery_of
from analytic.running.flows import Flows
from analytic.sesame.evaluation import Evaluation
from analytic.sesame.extensions.cannibalization import with_cannibalization
from analytic.sesame.extensions.holes import Holes
from analytic.sesame.extensions.unlike import with_unlike_redundancy
from analytic.sesame.extensions.waits import (
    Waits,
    removal_during_wait,
    waits_of,
    weight_in_sorties,
    with_waits_overlapping,
)
from scenarios import Scenario


class Adjusted(NamedTuple):
    outcome: Outcome
    alone: Downtime  # before unlike redundancy and degradation spare the system some of it
    waits: Waits
    counted: Floats  # the share of the waits that is not spent on removal, or on another wait


def adjusted_outcome(
    scenario: Scenario, flows: Flows, holes: Holes | None, found: Evaluation
) -> Adjusted:
    factors, service = scenario.factors, Service(found.pipeline, found.backorders, found.shortage)
    plain = outcome = plain_outcome(scenario, flows, service, found.felt, found.spared)
    if "expediting" in factors:
        saved = found.expedited
        service = Service(service.pipeline - saved, service.backorders - saved, service.shortage)
        outcome = plain_outcome(scenario, flows, service, found.felt - saved, found.spared)
    downtime, waits = outcome.downtime, waits_of(scenario, flows, service.shortage, outcome.owed)
    hidden = np.zeros_like(outcome.owed)
    if "diagnosis-before-removal" in factors:
        hidden = flows.failure_rate * flows.stops * removal_during_wait(scenario, waits)
        downtime = downtime._replace(maintenance=np.maximum(downtime.maintenance - hidden, 0))
    if "dependent-removals" in factors:
        in_series = _in_series(scenario, flows, holes)
        downtime = with_waits_overlapping(scenario, flows, waits, downtime, in_series)
    counted = ratio(downtime.supply - hidden, outcome.downtime.supply, 1.0)
    if holes:
        tabled = _by_tables(holes, found.chances, plain.downtime)
        if holes.is_cannibalized.any():
            tabled = with_cannibalization(
                scenario, flows, holes, found.chances, service.shortage, tabled
            )
        downtime = _shortened(tabled, downtime, plain.downtime)
    alone = downtime
    if "unlike-redundancy" in factors:
        downtime = with_unlike_redundancy(scenario, downtime)
    if "degradation" in factors:
        downtime = Downtime._make(array * downs_system(scenario) for array in downtime)
    return Adjusted(outcome._replace(service=service, downtime=downtime), alone, waits, counted)


def measures_of(scenario: Scenario, adjusted: Adjusted) -> dict[str, float]:
    """The other kinds of availability that the scenario's factors define."""
    outcome, alone, waits, _ = adjusted
    flows, downtime, measures = outcome.flows, outcome.downtime, {}
    if scenario.sorties:
        weights = weight_in_sorties(scenario.sorties, waits, flows.fitting_days)
        in_sorties = Downtime(
            weights * downtime.supply, weights * downtime.maintenance, downtime.short
        )
        delivery = delivery_of(scenario, outcome._replace(downtime=in_sorties))
        measures["sortie_availability"] = delivery.operational_availability
    if "degradation" in scenario.factors:
        up = delivery_of(scenario, outcome).operational_availability
        odds = (alone.supply + alone.maintenance) * ~downs_system(scenario)
        out, losses = (
            odds / (1 + odds),
            np.array([[each.capability_loss] for each in scenario.items]),
        )
        measures["full_capability"] = up * np.prod(1 - out * (losses > 0), axis=0)
        measures["mean_capability"] = up * np.prod(1 - out * losses, axis=0)
    return {name: over_fleet(scenario, by_group) for name, by_group in measures.items()}


def downs_system(scenario: Scenario) -> Flags:
    """A column, by item."""
    return np.array([[item.capability_loss == 1] for item in scenario.items])


def _in_series(scenario: Scenario, flows: Flows, holes: Holes | None) -> Flags:
    """By item and group: whether each removal keeps a system down until it is made good."""
    has_no_stand_in = np.array([[not item.redundancy_group] for item in scenario.items])
    in_series = (flows.failure_rate > 0) & downs_system(scenario) & has_no_stand_in
    if holes:
        in_series[holes.item, holes.group] = False
    return np.asarray(in_series)


def _by_tables(holes: Holes, chances: Floats, plain: Downtime) -> Downtime:
    supply, maintenance, short = (array.copy() for array in plain)
    at = holes.item, holes.group
    supply[at], short[at] = holes.odds(chances, holes.short), holes.mean(chances, holes.short)
    fitting = np.maximum(holes.odds(chances, holes.down) - supply[at], 0)
    maintenance[at] = np.where(holes.is_in_series, maintenance[at], fitting)
    return Downtime(supply, maintenance, short)


def _shortened(tabled: Downtime, adjusted: Downtime, plain: Downtime) -> Downtime:
    """What shortens a wait or an installation shortens a table's time down in proportion."""
    supply = ratio(adjusted.supply, plain.supply, 1.0)
    maintenance = ratio(adjusted.maintenance, plain.maintenance, 1.0)
    short = np.where(tabled.short == plain.short, adjusted.short, tabled.short * supply)
    return Downtime(tabled.supply * supply, tabled.maintenance * maintenance, short)
