"""OATMEAL's evaluator: the stock, costs and availability of any policy (Kaplan and Orr, ch. II)."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from analytic.numerics.arrays import Floats
from analytic.oatmeal.cheapest import cheapest_levels
from analytic.oatmeal.costing import line_costs
from analytic.oatmeal.downtime import (
    Downtime,
    availability_of,
    fixed_downtime_under,
    logistics_downtime,
)
from analytic.oatmeal.lines import Lines, lines_under
from analytic.oatmeal.multiplier import least_multiplier
from analytic.oatmeal.resources import loads_under, site_costs, units_for
from analytic.oatmeal.stocking import Stocked, Stocker, checked_method
from analytic.optimum import Goal
from scenarios import InputError
from scenarios.lora import Allocation, RepairProblem


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Arrays by line follow the problem's `units`; `loads` are by resource and site."""

    allocation: Allocation = field(repr=False)
    multiplier: float
    lines: Lines = field(repr=False)
    stocked: Stocked = field(repr=False)
    line_costs: dict[str, Floats] = field(repr=False)
    loads: Floats = field(repr=False)
    downtime: Downtime = field(repr=False)

    @property
    def problem(self) -> RepairProblem:
        return self.lines.problem

    @cached_property
    def resource_units(self) -> Floats:
        """Equipment and people at one copy of each site."""
        return units_for(self.problem, self.loads)

    @cached_property
    def resource_costs(self) -> Floats:
        return self.resource_units * site_costs(self.problem)

    @cached_property
    def cost(self) -> float:
        """Of everything, at present value."""
        return float(np.sum(list(self.line_costs.values())) + self.resource_costs.sum())

    @property
    def availability(self) -> float:
        return availability_of(self.problem, self.downtime.total)


def highest_availability(problem: RepairProblem, allocation: Allocation) -> float:
    """What the allocation would give with unlimited stock."""
    return availability_of(problem, fixed_downtime_under(problem, allocation).total)


def checked_goal(problem: RepairProblem, target: float | None, penalty: float | None) -> Goal:
    if (target is None) == (penalty is None) and (
        target is not None or not problem.scenario.target
    ):
        found = "not both" if target is not None else "or set 'target' in the scenario"
        raise InputError(f"give a target or a penalty, {found}.")
    return Goal(penalty, target).checked(problem.scenario)


def evaluate_policy(
    problem: RepairProblem,
    allocation: Allocation,
    method: str = "simon",
    *,
    target: float | None = None,
    penalty: float | None = None,
) -> Evaluation:
    """Stock the allocation for a `target`, by default the scenario's, or for a multiplier."""
    goal = checked_goal(problem, target, penalty)
    if found := evaluated(problem, allocation, checked_method(method), goal):
        return found
    raise InputError(
        f"target: {goal.target:.6g} is out of reach of this policy. However much is stocked, "
        f"operational availability stays below {highest_availability(problem, allocation):.6g}; "
        "lower the target, or repair more systems at their own site by exchanging the component."
    )


def evaluated(
    problem: RepairProblem, allocation: Allocation, method: str, goal: Goal
) -> Evaluation | None:
    """None if the target is out of reach."""
    fixed, target = fixed_downtime_under(problem, allocation), goal.target or 0.0
    if availability_of(problem, fixed.total) < target:
        return None
    stocker = Stocker(lines_under(problem, allocation), method)

    def downtime(stocked: Stocked) -> Downtime:
        waiting = logistics_downtime(problem, stocker.lines.holding_up, stocked.wait_days)
        return fixed._replace(logistics=waiting.sum(axis=0))

    def meets(stocked: Stocked) -> bool:
        return availability_of(problem, downtime(stocked).total) >= target

    multiplier = goal.penalty
    if multiplier is None:
        multiplier = least_multiplier(problem, lambda each: meets(stocker.stock(each)))
    if multiplier is None:
        return None
    if goal.target is None:
        stocked = stocker.stock(multiplier)
    else:
        stocked = stocker.with_levels(cheapest_levels(stocker, multiplier, fixed.total, target))
    costs, loads = line_costs(stocker, stocked), loads_under(problem, allocation)
    return Evaluation(
        allocation, multiplier, stocker.lines, stocked, costs, loads, downtime(stocked)
    )
