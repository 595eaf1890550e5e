"""`validate`: what each method promises for a stock list, beside what the simulation delivers."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import analytic
import simlog
from analytic.methods import known_method
from analytic.series import evaluate_each
from scenarios import InputError, Scenario
from scenarios.values import fields
from simlog.runs.footprint import footprint, workers_that_fit
from simlog.runs.workers import all_cores
from validation.jobs.validate.controls import control_for
from validation.jobs.validate.explaining import Waterfall
from validation.jobs.validate.result import Findings
from validation.jobs.validate.wording import validation_report
from validation.reporting import Report

_ROUGH_PRECISION = 0.3
_MOST_FAILURES_WHEN_CLEAR = 2e7
_OF_ONE_RUN = ("control", "replay", "event_log", "policies")


@dataclass(frozen=True, eq=False)
class Validation(Findings):
    __doc__ = Findings.__doc__

    def report(self) -> Report:
        return validation_report(self)


def validate(
    scenario: Scenario,
    *,
    target: float | None = None,
    method: str = "twopt",
    explain: bool = False,
    control_variates: bool = False,
    window: float | str | None = None,
    below: float | str | None = None,
    **settings: Any,
) -> Validation:
    """Project the scenario's stock list by each method, simulate it, and judge it by its targets.

    `target` takes the place of the scenario's own for the fleet's availability, or for its
    mission's goal. `settings` are those of `simlog.simulate`.
    Unless they give a `precision`, a run with targets for sites, fill rates or waits stops at
    ±0.3 points if all its targets are then clear. So does any run with a target, if ±0.1 would
    take over 20 million failures.
    `method` is always among those projected. With `explain`, the gap between its promise and the
    outcome is split into steps, which takes one more simulation for each complicating factor.
    With `control_variates`, Simple Simon's exact result takes most of the noise out of the run.
    With a `window` and `below`, the simulation has the `risk` that availability over so many days
    is below that share.
    """
    if scenario.mission and (explain or control_variates):
        raise InputError(
            f"{'--explain' if explain else '--control-variates'} rests on Simple Simon being exact "
            "in the long run, which a [mission] never reaches; drop the flag."
            + " To see what each factor does to the mission, run simlog study."
            * explain
        )
    if control_variates:
        settings["control"] = control_for(scenario)
    if target is None:
        target = scenario.target
        is_open = not (explain or settings.keys() & {"precision", "rough_precision"})
        if is_open and not settings.get("replications") and scenario.targets:
            settings["rough_precision"] = _ROUGH_PRECISION
            if len(scenario.targets) == bool(target):
                settings["rough_past"] = _MOST_FAILURES_WHEN_CLEAR
    else:
        target = fields.checked(fields.availability, target, "target")
    method = known_method(method)
    methods = tuple(dict.fromkeys([*analytic.methods_for(scenario), method]))
    workers_that_fit(footprint(scenario))  # before the projections take their time
    tell, jobs = settings.get("progress"), settings.get("jobs")
    jobs = min(jobs, all_cores()) if isinstance(jobs, int) and jobs > 0 else all_cores()

    def announce(done: int) -> None:
        if tell:
            tell(simlog.Progress("projecting", done, len(methods)))

    # The simulation goes on where the formulas give up: it is most needed there.
    years = None if scenario.mission else settings.get("years")
    projected, refusals = evaluate_each(scenario, methods, announce, years, jobs)
    waterfall = Waterfall(scenario, method, methods, years) if explain else None
    if waterfall and (own := [name for name in _OF_ONE_RUN if settings.get(name)]):
        raise InputError(f"explain takes several runs, so it cannot have {own[0]}; drop one.")
    simulated, explanation = simlog.simulate(scenario, window=window, below=below, **settings), None
    if waterfall and not simulated.interrupted:
        with suppress(KeyboardInterrupt):
            explanation = waterfall.explain(simulated, **settings)
    is_unexplained = explain and explanation is None
    return Validation(
        scenario, target, projected, simulated, refusals, explanation, is_unexplained, method
    )
