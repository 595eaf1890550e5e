"""OATMEAL's four stages together: one pass, or the loop of Kaplan and Orr, Figure 3.1."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from analytic.numerics.deadline import OutOfTimeError, check_time, time_left, time_limited
from analytic.numerics.highs import SolverLostError, start_highs
from analytic.oatmeal.choosing import program
from analytic.oatmeal.choosing.formulator import Formulation
from analytic.oatmeal.choosing.plain import Plain, plain_policies, quickest_policy
from analytic.oatmeal.downtime import allowed_growth, fleet_sizes, removals_per_day
from analytic.oatmeal.evaluator import (
    Evaluation,
    checked_goal,
    evaluated,
    highest_availability,
)
from analytic.oatmeal.multiplier import first_multiplier, price_level
from analytic.oatmeal.stocking import checked_method, load_kernels
from analytic.optimum import Goal
from scenarios import InputError
from scenarios.lora import Allocation, RepairProblem
from scenarios.values import fields

_MOST_PASSES = 12
_SAME_MULTIPLIER = 1.1


class Pass(NamedTuple):
    """One solution of the program, and its evaluation unless it cannot reach the target.

    `is_limited` says that the target was a constraint of the program, and not a multiplier on it.
    """

    multiplier: float
    solution: program.Solution
    evaluation: Evaluation | None
    is_limited: bool = False


@dataclass(frozen=True, eq=False)
class Choice:
    """`best` came from `passes` or `plain`. `gap` is the largest of the passes' proven gaps."""

    best: Evaluation
    passes: tuple[Pass, ...] = field(repr=False)
    plain: Mapping[str, Plain] = field(repr=False)
    notices: tuple[str, ...] = ()
    interrupted: bool = False

    @property
    def gap(self) -> float | None:
        return max((each.solution.gap for each in self.passes), default=None)


def choose_policy(
    problem: RepairProblem,
    method: str = "simon",
    *,
    target: float | None = None,
    penalty: float | None = None,
    loop: bool = True,
    split: bool = True,
    gap: float = 0.005,
    time_limit: float = 60.0,
    progress: Callable[[str], None] = lambda _: None,
) -> Choice:
    """The cheapest policy found for a `target`, by default the scenario's, or for a multiplier.

    Each program stops once it is proven to be within the share `gap` of its optimum, and the whole
    search after about `time_limit` seconds. Without `split`, each failure mode has one policy.
    """
    method, goal = checked_method(method), checked_goal(problem, target, penalty)
    gap = fields.checked(fields.share, gap, "gap")
    time_limit = fields.checked(fields.positive, time_limit, "time limit")
    quickest = _quickest(problem, goal)
    start_highs()
    load_kernels(problem, method)
    search = _Search(problem, method, goal, split, gap, progress)
    interrupted, notices = False, []
    with time_limited(time_limit):
        try:
            search.run(loop)
        except OutOfTimeError:
            pass
        except SolverLostError as error:
            notices.append(str(error))
        except KeyboardInterrupt:
            if not search.found(True):
                raise
            interrupted = True
        is_late = time_left() <= 0 or search.is_cut_short
        found = search.found(loop) or search.found(True)
        if not found and (last_resort := evaluated(problem, quickest, method, goal)):
            found.append(last_resort)
    if not found:
        raise _out_of_reach(problem, quickest, goal)
    if interrupted:
        notices.append(
            f"The search was interrupted in pass {len(search.passes) + 1}. This is the cheapest "
            "policy of those that were finished."
        )
    elif is_late or any(each.solution.gap > gap + 1e-6 for each in search.passes):
        notices.append(
            "The search ran out of time, so a cheaper policy or stock may exist; raise the limit."
        )
    best = min(found, key=lambda each: worth(each, goal))
    return Choice(best, tuple(search.passes), search.plain, tuple(notices), interrupted)


def worth(evaluation: Evaluation, goal: Goal) -> float:
    """What is minimized: the cost, and with a penalty the systems down too."""
    down = evaluation.downtime.total @ fleet_sizes(evaluation.problem)
    return evaluation.cost + (goal.penalty or 0.0) * float(down)


def _quickest(problem: RepairProblem, goal: Goal) -> Allocation:
    quickest = quickest_policy(problem)
    if highest_availability(problem, quickest) <= (goal.target or 0.0):
        raise _out_of_reach(problem, quickest, goal)
    return quickest


def _out_of_reach(problem: RepairProblem, quickest: Allocation, goal: Goal) -> InputError:
    return InputError(
        f"target: {goal.target:.6g} is out of reach. Under the best of the allowed policies, and "
        "however much is stocked, operational availability stays below "
        f"{highest_availability(problem, quickest):.6g}; lower the target, allow more policies, or "
        "shorten the installation and evacuation times."
    )


@dataclass
class _Search:
    problem: RepairProblem
    method: str
    goal: Goal
    split: bool
    gap: float
    progress: Callable[[str], None]
    plain: dict[str, Plain] = field(default_factory=dict)
    passes: list[Pass] = field(default_factory=list)
    is_cut_short: bool = False

    @cached_property
    def formulation(self) -> Formulation:
        return Formulation(self.problem, self.method)

    def found(self, with_plain: bool) -> list[Evaluation]:
        tried = [*self.passes, *(self.plain.values() if with_plain else ())]
        return [each.evaluation for each in tried if each.evaluation]

    def run(self, loop: bool) -> None:
        """Each pass tries the multiplier that the last one's policy needed, kept within a bracket.

        One pass goes on only while its policy cannot reach the target.
        """
        self.progress("Costing the alternatives")
        # They come first so that there is always an answer, but the program's is far better.
        with time_limited(time_left() / 4):
            for name, each in plain_policies(self.problem, self.method, self.goal):
                self.plain[name] = each
            self.is_cut_short = time_left() <= 0
        problem, target = self.formulation.problem, self.goal.target
        if target is None:
            self.solve(self.goal.penalty or 0.0, 0.9)
            return
        multiplier, low, high = first_multiplier(problem, target, self.method), 0.0, math.inf
        for _ in range(_MOST_PASSES):
            found = self.solve(multiplier, 0.5 if loop else 0.9)
            needed = found.multiplier if found else max(10 * multiplier, price_level(problem))
            if found and (not loop or _are_alike(needed, multiplier)):
                return
            low, high = (multiplier, high) if needed > multiplier else (low, multiplier)
            if _are_alike(low, high):
                break
            multiplier = needed if low < needed < high else math.sqrt(low * high) or high / 4
        # No multiplier suits its own policy: the target lies between two policies' availabilities.
        allowed = self.allowed_down(target)
        for multiplier in sorted(
            {each.evaluation.multiplier for each in self.passes if each.evaluation}
        )[-2:]:
            self.solve(multiplier, 0.5, allowed)

    def allowed_down(self, target: float) -> float:
        problem = self.formulation.problem
        usual = removals_per_day(problem)
        return allowed_growth(problem, usual, target) * float(usual @ fleet_sizes(problem))

    def solve(
        self, multiplier: float, share: float, most_down: float | None = None
    ) -> Evaluation | None:
        """The program gets this `share` of the time that is left."""
        if self.passes:
            check_time()
        self.progress(f"Pass {len(self.passes) + 1}, with a multiplier of {multiplier:,.0f}")
        cost, down = self.formulation.prices(multiplier)
        solution = program.solve(
            self.formulation,
            cost + multiplier * down if most_down is None else cost,
            gap=self.gap,
            time_limit=share * time_left(),
            limit=None if most_down is None else (down, most_down),
            split=self.split,
        )
        if solution is None:
            return None
        same = [each for each in self.passes if each.solution.allocation == solution.allocation]
        problem = self.formulation.problem
        found = (
            same[0].evaluation
            if same
            else evaluated(problem, solution.allocation, self.method, self.goal)
        )
        self.passes.append(Pass(multiplier, solution, found, most_down is not None))
        return found


def _are_alike(one: float, other: float) -> bool:
    return max(one, other) <= _SAME_MULTIPLIER * min(one, other)
