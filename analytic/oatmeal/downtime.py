"""Operational availability by Kaplan and Orr, §2.6.

Downtime is in days down for each day that a system runs, by site with systems, so that
MCTBF / (MCTBF + MTR + MTT + MLDT) is 1 / (1 + downtime).
"""

from typing import NamedTuple

import numpy as np

from analytic.arrays import Floats
from analytic.oatmeal.lines import Lines
from scenarios.durations import DAYS_PER_YEAR
from scenarios.lora import Allocation, FailureMode, Policy, RepairProblem


class Downtime(NamedTuple):
    repair: Floats  # MTR, with the repair of a component that the system waits for
    transport: Floats  # MTT
    logistics: Floats  # MLDT

    @property
    def total(self) -> Floats:
        return self.repair + self.transport + self.logistics


def fixed_downtime(problem: RepairProblem, mode: FailureMode, policy: Policy) -> Downtime:
    """What one failure mode costs however much is stocked."""
    network = problem.scenario.network
    homes = [network.sites[home] for home in network.homes]
    failures = mode.rate / DAYS_PER_YEAR * np.array([site.operating_factor for site in homes])
    days = problem.units[mode.component].item.install_time.expected
    if problem.is_promoted(mode, policy):
        days += mode.shop_days[policy.component]
    trips = np.array([2 * site.trip_time.expected * policy.system for site in homes])
    return Downtime(failures * days, failures * trips, np.zeros(len(homes)))


def fixed_downtime_under(problem: RepairProblem, allocation: Allocation) -> Downtime:
    terms = [
        share * np.array(fixed_downtime(problem, mode, policy))
        for mode, shares in zip(problem.modes, allocation, strict=True)
        for policy, share in shares.items()
    ]
    return Downtime(*np.sum(terms, axis=0))


def logistics_downtime(lines: Lines, wait_days: Floats) -> Floats:
    """By line and site with systems, from the waits by line and site."""
    network = lines.problem.scenario.network
    return np.column_stack(
        [
            (lines.holding_up * wait_days[:, list(network.ways[home])]).sum(axis=1)
            * (network.sites[home].operating_factor / DAYS_PER_YEAR)
            for home in network.homes
        ]
    )


def fleet_sizes(problem: RepairProblem) -> Floats:
    network = problem.scenario.network
    return np.array([network.systems[home] for home in network.homes], dtype=float)


def removals_per_day(problem: RepairProblem) -> Floats:
    network = problem.scenario.network
    factors = np.array([network.sites[home].operating_factor for home in network.homes])
    return np.asarray(factors * sum(mode.rate for mode in problem.modes) / DAYS_PER_YEAR)


def availability_of(problem: RepairProblem, downtime: Floats) -> float:
    """The fleet's. Where MCTBF is given apart, it stands for the time between removals."""
    if mctbf := problem.scenario.model.mctbf:
        downtime = downtime / (mctbf * removals_per_day(problem))
    return float(np.average(1 / (1 + downtime), weights=fleet_sizes(problem)))
