"""`lora`: where to repair and what to stock by OATMEAL, and what that design delivers."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from analytic import evaluate
from analytic.numerics.deadline import time_left, time_limited
from analytic.oatmeal import choose_policy, design_of, evaluate_policy
from analytic.oatmeal.choosing.plain import Plain, plain_policies
from analytic.oatmeal.evaluator import checked_goal
from analytic.oatmeal.stocking import checked_method, load_kernels
from analytic.optimum import Goal
from scenarios import InputError
from scenarios.lora import Allocation, Design, RepairProblem
from scenarios.values import fields
from validation.jobs.lora.result import Findings
from validation.jobs.lora.wording import lora_report
from validation.reporting import Report
from validation.running.time_limit import stopped_after


@dataclass(frozen=True, eq=False)
class RepairAnalysis(Findings):
    __doc__ = Findings.__doc__

    def report(self) -> Report:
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
