"""Operational availability by Kaplan and Orr, §2.6.

Downtime is in days down for each day that a system runs, by site with systems, so that
MCTBF / (MCTBF + MTR + MTT + MLDT) is 1 / (1 + downtime).
"""

from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Floats
from scenarios.lora import Allocation, FailureMode, Policy, RepairProblem
from scenarios.values.durations import DAYS_PER_YEAR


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


def logistics_downtime(problem: RepairProblem, holding_up: Floats, wait_days: Floats) -> Floats:
    """By line and site with systems, from `Lines.holding_up` and the waits by line and site."""
    network = problem.scenario.network
    return np.column_stack(
        [
            (holding_up * wait_days[:, list(network.ways[home])]).sum(axis=1)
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


def home_scales(problem: RepairProblem) -> Floats:
    """Where MCTBF is given apart, it stands for the time between removals."""
    if mctbf := problem.scenario.model.mctbf:
        return 1 / (mctbf * removals_per_day(problem))
    return np.ones(len(problem.scenario.network.homes))


def availabilities(problem: RepairProblem, downtime: Floats) -> Floats:
    """The fleet's, for each row of downtime."""
    sizes = fleet_sizes(problem)
    return np.asarray(1 / (1 + downtime * home_scales(problem)) @ sizes / sizes.sum())


def availability_of(problem: RepairProblem, downtime: Floats) -> float:
    return float(availabilities(problem, downtime))


def allowed_growth(problem: RepairProblem, downtime: Floats, target: float) -> float:
    """The factor on `downtime` at which the target is just met."""
    low, high = -40.0, 40.0
    while high - low > 1e-9:
        middle = (low + high) / 2
        is_met = availability_of(problem, np.exp(middle) * downtime) >= target
        low, high = (middle, high) if is_met else (low, middle)
    return float(np.exp(low))
