"""The load on test equipment and special skills, and what is bought for it (§2.5)."""

import numpy as np

from analytic.numerics.arrays import Floats
from analytic.oatmeal.money import resource_costs
from scenarios.lora import Allocation, FailureMode, Policy, RepairProblem

# The solver fills a whole number of units only to within its tolerance.
_OVERLOAD_ROUNDING = 1e-5


def loads_of(problem: RepairProblem, mode: FailureMode, policy: Policy) -> Floats:
    """DENS × N of §3.5: the units needed at one copy of a site, by resource and site."""
    hours = np.zeros((len(problem.resources), len(problem.echelons)))
    for resource, echelon, each in problem.hours(mode, policy):
        usable = problem.settings[echelon].working_hours * problem.resources[resource].utilization
        hours[resource, echelon] += mode.rate * each / usable
    return hours[:, problem.echelon_of_site] * problem.served


def loads_under(problem: RepairProblem, allocation: Allocation) -> Floats:
    loads = np.zeros((len(problem.resources), len(problem.served)))
    for mode, shares in zip(problem.modes, allocation, strict=True):
        for policy, share in shares.items():
            loads += share * loads_of(problem, mode, policy)
    return loads


def is_peculiar(problem: RepairProblem) -> np.typing.NDArray[np.bool_]:
    """By resource and site."""
    return np.array(problem.common_from, dtype=int)[:, None] > np.array(problem.echelon_of_site)


def units_for(problem: RepairProblem, loads: Floats) -> Floats:
    """What is peculiar is rounded up; what is common is paid for by use."""
    whole = np.maximum(np.ceil(loads * (1 - _OVERLOAD_ROUNDING)), loads > 0)
    return np.where(is_peculiar(problem), whole, loads)


def site_costs(problem: RepairProblem) -> Floats:
    """C × U of §3.5: of one unit at every copy of a site, by resource and site."""
    return resource_costs(problem)[:, problem.echelon_of_site] * problem.scenario.network.copies
