"""`lora`: where to repair and what to stock by OATMEAL, and what that design delivers."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from analytic import evaluate
from analytic.numerics.deadline import time_left, time_limited
from analytic.oatmeal import Choice, Evaluation, choose_policy, design_of, evaluate_policy, tables
from analytic.oatmeal.choosing.plain import Plain, plain_policies
from analytic.oatmeal.choosing.search import worth
from analytic.oatmeal.evaluator import checked_goal
from analytic.oatmeal.stocking import checked_method, load_kernels
from analytic.optimum import Goal
from scenarios import ColumnReading, InputError
from scenarios.fleet.origin import Default
from scenarios.lora import Allocation, Design, RepairProblem
from scenarios.lora.policy_list import SuppliedAllocation
from scenarios.values import fields
from scenarios.values.errors import listing
from validation.reporting import Report, Result
from validation.reporting.report import distinct, interval_columns
from validation.running.time_limit import stopped_after

if TYPE_CHECKING:
    from simlog import Simulation
    from validation.jobs.validate.validating import Verdict

# Above this share of its working hours, a single server's queue is longer than four jobs.
_CROWDED = 0.9
_PASS_COLUMNS = ("multiplier", "target_is_constraint", "gap", "needed_multiplier", "cost")


@dataclass(frozen=True, eq=False)
class RepairAnalysis(Result):
    """`choice` is None for a policy that was supplied. Costs are present values.

    `vari_metric_availability` is that of the same design with its repairs' waits for parts counted.
    """

    evaluation: Evaluation
    method: str
    goal: Goal
    plain: Mapping[str, Plain] = field(repr=False)
    choice: Choice | None = field(repr=False)
    design: Design | None = field(repr=False)
    simulated: Simulation | None = field(default=None, repr=False)
    remarks: tuple[str, ...] = field(default=(), repr=False)
    interrupted: bool = False
    vari_metric_availability: float | None = None

    @property
    def problem(self) -> RepairProblem:
        return self.evaluation.problem

    @property
    def cost(self) -> float:
        return self.evaluation.cost

    @property
    def operational_availability(self) -> float:
        """As projected by Kaplan and Orr, §2.6."""
        return self.evaluation.availability

    @property
    def verdict(self) -> Verdict | None:
        if self.simulated is None:
            return None
        from validation.jobs.validate.validating import verdict_of

        simulated = self.simulated
        return verdict_of(simulated.operational_availability, self.goal.target, simulated.doubts)

    @cached_property
    def policy(self) -> pd.DataFrame:
        return tables.policy_table(self.evaluation)

    @cached_property
    def costs(self) -> pd.DataFrame:
        """A row for each kind of cost, and a column for this policy and each plain one."""
        found = {"this policy": self.evaluation}
        found |= {name: each.evaluation for name, each in self.plain.items() if each.evaluation}
        rows = pd.DataFrame({name: tables.costs_by_kind(each) for name, each in found.items()})
        return rows.rename_axis("cost").reset_index()

    @cached_property
    def savings(self) -> pd.DataFrame:
        """Against each plain policy. With a penalty, a saving counts the systems down too."""
        rows = []
        for name, (found, highest) in self.plain.items():
            row = {"policy": name, "highest_availability": highest}
            if found:
                other = worth(found, self.goal)
                saving = other - worth(self.evaluation, self.goal)
                row |= {"cost": found.cost, "operational_availability": found.availability}
                row |= {"saving": saving, "saving_share": saving / other if other else 0.0}
            rows.append(row)
        columns = ["policy", "cost", "operational_availability", "saving", "saving_share"]
        return pd.DataFrame(rows, columns=[*columns, "highest_availability"])

    @cached_property
    def item_costs(self) -> pd.DataFrame:
        return tables.item_costs(self.evaluation)

    @cached_property
    def task_distributions(self) -> pd.DataFrame:
        return tables.task_distributions(self.evaluation)

    @cached_property
    def stock(self) -> pd.DataFrame:
        return tables.stock_table(self.evaluation)

    @cached_property
    def resources(self) -> pd.DataFrame:
        """Equipment and people by site; after a simulation, with a job's mean `queue_days`."""
        rows = tables.resource_table(self.evaluation)
        if self.simulated is None:
            return rows
        from validation.jobs.lora.repair_design import queue_measure

        names = map(queue_measure, rows["resource"], rows["site"])
        waits = map(self.simulated.measures.get, names)
        queues = [interval_columns("queue_days", wait) if wait else {} for wait in waits]
        return rows.join(pd.DataFrame(queues, index=rows.index))

    @cached_property
    def passes(self) -> pd.DataFrame:
        """Each solution of the program. One that cannot reach the target has no cost."""
        rows = [
            (each.multiplier, each.is_limited, each.solution.gap)
            + ((found.multiplier, found.cost) if (found := each.evaluation) else (None, None))
            for each in (self.choice.passes if self.choice else ())
        ]
        return pd.DataFrame(rows, columns=_PASS_COLUMNS)

    @property
    def _supplied(self) -> SuppliedAllocation:
        allocation = self.evaluation.allocation
        return allocation if isinstance(allocation, SuppliedAllocation) else SuppliedAllocation()

    @property
    def warnings(self) -> tuple[str, ...]:
        """The likely slips in the problem's files, and in a supplied policy's."""
        return (*self.problem.warnings, *self._supplied.warnings)

    @property
    def read_as(self) -> tuple[ColumnReading, ...]:
        return (*self.problem.read_as, *self._supplied.read_as)

    @property
    def defaults(self) -> tuple[Default, ...]:
        return self.problem.defaults

    @property
    def notices(self) -> tuple[str, ...]:
        return distinct(
            self.problem.notices,
            self._supplied.notices,
            self.choice.notices if self.choice else (),
            self.remarks,
            self._cautions(),
            self.simulated.notices if self.simulated else (),
        )

    def _cautions(self) -> Iterator[str]:
        crowded = self.resources[self.resources["utilization"] > _CROWDED]
        if len(crowded):
            places = listing(list(crowded["resource"] + " at " + crowded["site"]))
            yield (
                f"OATMEAL assumes that nothing queues, but plans on over {_CROWDED:.0%} of the "
                f"working hours of {places}. Set a lower 'utilization' to leave room."
            )
        if self.design and (slowed := self.design.slowed_items):
            yield (
                f"Some work on {listing(slowed)} needs more working hours than its stated time "
                "holds. A simulation takes the longer time, and the projection the shorter."
            )

    def provenance(self) -> dict[str, Any]:
        own = {"digest": self.problem.digest[:16], "method": self.method}
        return {**self.problem.scenario.provenance(), **own, **self.goal_given}

    @property
    def goal_given(self) -> dict[str, float | None]:
        return {"target": self.goal.target, "penalty": self.goal.penalty}

    def to_dict(self) -> dict[str, Any]:
        named = ("policy", "savings", "task_distributions", "resources", "stock", "passes")
        return {
            "cost": self.cost,
            "operational_availability": self.operational_availability,
            "vari_metric_availability": self.vari_metric_availability,
            **self.goal_given,
            "method": self.method,
            "multiplier": self.evaluation.multiplier,
            "gap": self.choice.gap if self.choice else None,
            "costs": tables.costs_by_kind(self.evaluation),
            "downtime_days": tables.downtime_terms(self.evaluation),
            **{name: getattr(self, name).to_dict("records") for name in named},
            "design_approximations": list(self.design.approximations) if self.design else None,
            "verdict": self.verdict,
            "simulated": self.simulated.to_dict() if self.simulated else None,
            "interrupted": self.interrupted,
            "warnings": list(self.warnings),
            "read_as": [each.to_dict() for each in self.read_as],
            "notices": list(self.notices),
            "provenance": self.provenance(),
        }

    def report(self) -> Report:
        from validation.jobs.lora.wording import lora_report

        return lora_report(self)


def lora(
    problem: RepairProblem,
    method: str = "simon",
    *,
    target: float | None = None,
    penalty: float | None = None,
    policy: Allocation | None = None,
    simulation: Mapping[str, Any] | None = None,
    progress: Callable[[str], None] = lambda _: None,
    time_limit: float | None = None,
    **search: Any,
) -> RepairAnalysis:
    """Choose a policy and its stock for a `target` or a `penalty`, or evaluate a given `policy`.

    `search` is `loop`, `split` and `gap`, as in `analytic.oatmeal.choose_policy`. With
    `simulation`, the keywords of `simlog.simulate` ({} for none), the design is simulated.
    `time_limit` is for all of it, in seconds. Without one, only the search has a limit.
    """
    method, goal = checked_method(method), checked_goal(problem, target, penalty)
    if policy is not None and search:
        raise InputError(f"'{next(iter(search))}' has no effect on a given policy; drop one.")
    seconds = math.inf
    if time_limit is not None:
        seconds = fields.checked(fields.positive, time_limit, "time limit")
        search["time_limit"] = seconds if simulation is None else seconds / 2
        load_kernels(problem, method)
    end = time.monotonic() + seconds
    if policy is None:
        choice = choose_policy(
            problem, method, target=target, penalty=penalty, progress=progress, **search
        )
        result = RepairAnalysis(
            choice.best, method, goal, choice.plain, choice, None, interrupted=choice.interrupted
        )
    else:
        with time_limited(search.get("time_limit", math.inf)):
            result = _of_policy(problem, policy, method, goal)
    try:
        result = _with_design(result)
        if result.design and not result.interrupted:
            result = _with_vari_metric(result, result.design)
        if result.design and simulation is not None and not result.interrupted:
            result = _with_simulation(result, result.design, simulation, end)
    except KeyboardInterrupt:
        if not result.interrupted:
            remark = "Interrupted after the policy was costed, and before its design was checked."
            result = _remarked(result, remark, interrupted=True)
    return result


def _remarked(result: RepairAnalysis, remark: str, **changes: Any) -> RepairAnalysis:
    return replace(result, remarks=(*result.remarks, remark), **changes)


def _of_policy(
    problem: RepairProblem, policy: Allocation, method: str, goal: Goal
) -> RepairAnalysis:
    evaluation = evaluate_policy(problem, policy, method, target=goal.target, penalty=goal.penalty)
    plain: dict[str, Plain] = {}
    result = RepairAnalysis(evaluation, method, goal, plain, None, None)
    try:
        for name, each in plain_policies(problem, method, goal):
            plain[name] = each
    except KeyboardInterrupt:
        remark = "Interrupted after this policy was costed, and before all the plain ones were."
        return _remarked(result, remark, interrupted=True)
    if time_left() <= 0:
        return _remarked(result, "Time ran out, so a cheaper stock may exist; raise the limit.")
    return result


def _with_design(result: RepairAnalysis) -> RepairAnalysis:
    try:
        return replace(result, design=design_of(result.evaluation, result.goal.target))
    except InputError as refusal:
        remark = f"The design cannot be written as a scenario, or simulated: {refusal}"
        return _remarked(result, remark)


def _with_vari_metric(result: RepairAnalysis, design: Design) -> RepairAnalysis:
    try:
        projection = evaluate(design.scenario, "vari-metric")
    except InputError as refusal:
        return _remarked(result, f"VARI-METRIC cannot project this design: {refusal}")
    return replace(result, vari_metric_availability=projection.operational_availability)


def _with_simulation(
    result: RepairAnalysis, design: Design, settings: Mapping[str, Any], end: float
) -> RepairAnalysis:
    from validation.jobs.lora.repair_design import simulate_design

    def follow(progress: object) -> None:
        if report := settings.get("progress"):
            report(progress)
        if time.monotonic() > end and not alarm.has_rung:
            alarm.ring()

    simulated = None
    with suppress(KeyboardInterrupt), stopped_after(end - time.monotonic()) as alarm:
        simulated = simulate_design(design, **{**settings, "progress": follow})
    result = replace(result, simulated=simulated)
    if simulated and not simulated.interrupted:
        return result
    when = "early" if simulated else "before it had a result"
    if alarm.has_rung:
        return _remarked(result, f"The time limit stopped the simulation {when}; raise it.")
    return _remarked(result, f"The simulation was interrupted {when}.", interrupted=True)
