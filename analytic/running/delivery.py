"""What a stock list delivers to the systems, in the three measures that a target can have."""

from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Floats, Integers
from analytic.running.availability import Outcome, case_figures
from analytic.running.flows import group_sizes
from analytic.running.rules import PROGRAMME, running_of
from scenarios import Scenario


class Delivery(NamedTuple):
    """For one system of each group."""

    operational_availability: Floats
    requests: Floats  # for parts, a day
    unfilled: Floats  # those of them that the shelf does not fill at once
    owed: Floats
    # Of the group.
    sizes: Floats
    homes: Integers

    def of(self, site: int | None, measure: str) -> float:
        """At a site, or for the fleet. Where nothing is asked for, nothing waits."""
        systems = self.sizes if site is None else self.sizes * (self.homes == site)
        if measure == "operational_availability":
            return float(np.average(self.operational_availability, weights=systems))
        requests = float(systems @ self.requests) or 1.0
        if measure == "wait_days":
            return float(systems @ self.owed) / requests
        return max(0.0, 1 - float(systems @ self.unfilled) / requests)


def delivery_of(scenario: Scenario, outcome: Outcome) -> Delivery:
    """Availability is that of the programme if the fleet runs one, and otherwise Case A's."""
    flows = outcome.flows
    figures = running_of if scenario.model.demand == PROGRAMME else case_figures
    short = flows.routing.where_removed(outcome.service.shortage)
    return Delivery(
        figures(scenario, outcome).operational,
        flows.removal_rate.sum(axis=0),
        (flows.removal_rate * short).sum(axis=0),
        outcome.owed.sum(axis=0),
        group_sizes(scenario),
        np.array([group.site for group in scenario.network.groups]),
    )
