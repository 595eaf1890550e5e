"""The policies that need no analysis, to measure a saving against."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from analytic.numerics.deadline import is_overdue
from analytic.oatmeal.downtime import fixed_downtime, fleet_sizes
from analytic.oatmeal.evaluator import Evaluation, evaluated, highest_availability
from analytic.optimum import Goal
from scenarios.lora import DISCARD, Allocation, FailureMode, Policy, RepairProblem

_Distance = Callable[[FailureMode, Policy], tuple[float, ...]]


def _from_all_depot(_: FailureMode, policy: Policy) -> tuple[int, ...]:
    system, component, module = policy
    return component == DISCARD, -component, module == DISCARD, -module, system


# Each by how far a policy is from it. A failure mode takes the nearest that it is allowed.
PLAIN: dict[str, _Distance] = {
    "all-depot": _from_all_depot,
    "all-forward": lambda _, policy: policy,
    "throw-away": lambda _, policy: (-policy.component, -policy.module, policy.system),
}


class Plain(NamedTuple):
    """No evaluation if the target is above the availability that unlimited stock would give."""

    evaluation: Evaluation | None
    highest_availability: float


def plain_policies(problem: RepairProblem, method: str, goal: Goal) -> Iterator[tuple[str, Plain]]:
    """Each by its name, with its own cheapest stock. They end early when time is up."""
    for name, distance in PLAIN.items():
        if is_overdue():
            return
        each = _nearest(problem, distance)
        found = evaluated(problem, each, method, goal)
        yield name, Plain(found, highest_availability(problem, each))


def quickest_policy(problem: RepairProblem) -> Allocation:
    """The one that unlimited stock would make the most available."""
    sizes = fleet_sizes(problem)
    return _nearest(
        problem, lambda *choice: (float(fixed_downtime(problem, *choice).total @ sizes),)
    )


def _nearest(problem: RepairProblem, distance: _Distance) -> Allocation:
    return tuple({min(mode.policies, key=partial(distance, mode)): 1.0} for mode in problem.modes)
