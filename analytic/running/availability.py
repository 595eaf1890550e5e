"""From the waits for parts to the availability of systems (Kaplan 1980, chapter IV)."""

from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Floats, ratio
from analytic.running.flows import Flows, group_sizes
from analytic.running.inspections import inspecting_of
from scenarios import Scenario


class Downtime(NamedTuple):
    """What each cause (a row) does to one system of each group (a column).

    Case A adds up days down per day up. Case B multiplies the chances of not being down.
    """

    supply: Floats  # b: for lack of a part
    maintenance: Floats  # m: while a part is fitted
    short: Floats  # the chance of being down for lack of the part, TWB/n of (4.5.7)


class Availability(NamedTuple):
    """By group of systems."""

    supply: Floats
    operational: Floats
    case_b_supply: Floats
    case_b_operational: Floats


class Service(NamedTuple):
    """How the shelves serve, by item and site, at one copy of the site."""

    pipeline: Floats
    backorders: Floats
    shortage: Floats  # the chance that a demand must wait


class Outcome(NamedTuple):
    """The arrays behind a projection."""

    flows: Flows
    service: Service
    owed: Floats  # backorders to one system, by item and group
    downtime: Downtime


def plain_outcome(
    scenario: Scenario,
    flows: Flows,
    service: Service,
    felt: Floats | None = None,
    spared: Floats | None = None,
) -> Outcome:
    """The outcome when each backorder to a system keeps that system down.

    `felt` stands in for the backorders, where a site's own removals wait unlike its other demands.
    Those of them that are `spared` wait for the same system as another, in one job.
    """
    felt = service.backorders if felt is None else felt
    owed = waiting = owed_to_a_system(scenario, flows, ratio(felt, flows.demand))
    if spared is not None and spared.any():
        waiting = owed_to_a_system(scenario, flows, ratio(felt - spared, flows.demand))
    return Outcome(flows, service, owed, downtime_in_series(flows, waiting))


def owed_to_a_system(scenario: Scenario, flows: Flows, delay: Floats) -> Floats:
    """Backorders by item and group, from the mean `delay` of each item at each site."""
    return flows.removal_rate * flows.routing.where_removed(delay)


def downtime_in_series(flows: Flows, owed: Floats) -> Downtime:
    """Each job that waits, and each that is being fitted, keeps one system down."""
    fitting = flows.failure_rate * flows.stops * flows.fitting_days
    return Downtime(owed.copy(), fitting, np.minimum(owed, 1))


def failure_scale(scenario: Scenario, flows: Flows) -> Floats:
    """By group: system failures per removal, which is 1 unless MCTBF is given apart (§4.7)."""
    if scenario.model.mctbf is None:
        return np.ones(len(scenario.network.groups))
    planned = flows.failure_rate * flows.stops / (flows.pace.systems * flows.pace.items)
    return ratio(1 / scenario.model.mctbf, planned.sum(axis=0))


def availability_of(downtime: Downtime, scale: Floats) -> Availability:
    """Case A by (4.4.1) and (4.4.2); Case B by (4.5.7) and (4.5.3)."""
    supply, maintenance = scale * downtime.supply.sum(0), scale * downtime.maintenance.sum(0)
    case_b_supply = np.prod(1 - downtime.short, axis=0)
    inherent = np.prod(1 / (1 + downtime.maintenance), axis=0)
    return Availability(
        1 / (1 + supply), 1 / (1 + supply + maintenance), case_b_supply, case_b_supply * inherent
    )


def case_figures(scenario: Scenario, outcome: Outcome) -> Availability:
    """The two cases with inspections. Those by hours count as installations do."""
    cases = availability_of(outcome.downtime, failure_scale(scenario, outcome.flows))
    if not scenario.inspections:
        return cases
    free, _, by_hours, _ = inspecting_of(scenario)
    return cases._replace(
        operational=free / (1 / cases.operational + by_hours),
        case_b_operational=free * cases.case_b_operational / (1 + by_hours),
    )


def over_fleet(scenario: Scenario, by_group: Floats) -> float:
    """The mean over the groups, weighted by their systems."""
    return float(np.average(by_group, weights=group_sizes(scenario)))
