"""`validate`: what each method promises for a stock list, beside what the simulation delivers."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import pandas as pd

import analytic
import simlog
from analytic.methods import known_method
from scenarios import InputError, Scenario
from scenarios.values import fields
from validation.jobs.validate.controls import control_for
from validation.jobs.validate.explaining import Explanation, Waterfall, outline
from validation.reporting import Report, Result
from validation.reporting.report import distinct

Verdict = Literal["meets", "misses", "undecided"]

_OF_ONE_RUN = ("control", "replay", "event_log", "policies")


def verdict_of(
    availability: simlog.Estimate, target: float | None, doubts: Sequence[str] = ()
) -> Verdict | None:
    """`meets` if the whole interval is at or above the target, `misses` if it is all below.

    With any of a simulation's `doubts`, the interval decides nothing.
    """
    if target is None:
        return None
    if doubts:
        return "undecided"
    if availability.low >= target:
        return "meets"
    return "misses" if availability.high < target else "undecided"


@dataclass(frozen=True, eq=False)
class Validation(Result):
    """`projected` is by method. `refusals` has the reason of each method that could not run."""

    scenario: Scenario = field(repr=False)
    target: float | None
    projected: Mapping[str, analytic.Projection] = field(repr=False)
    simulated: simlog.Simulation
    refusals: Mapping[str, str] = field(default_factory=dict, repr=False)
    explanation: Explanation | None = None
    is_unexplained: bool = False  # an explanation was asked for, but Ctrl-C came first
    method: str = "twopt"  # whose promise the waterfall starts from

    @property
    def interrupted(self) -> bool:
        return self.simulated.interrupted or self.is_unexplained

    @property
    def verdict(self) -> Verdict | None:
        simulated = self.simulated
        return verdict_of(simulated.operational_availability, self.target, simulated.doubts)

    @cached_property
    def methods(self) -> pd.DataFrame:
        """A row a method. `error_points` is projected minus simulated operational availability."""
        simulated = self.simulated.operational_availability.mean
        measures = ["operational_availability", "supply_availability", "backorders"]
        measures += ["case_b_operational_availability", "case_b_supply_availability"]
        rows = pd.DataFrame(
            [[getattr(each, name) for name in measures] for each in self.projected.values()],
            columns=measures,
            dtype=float,
        )
        rows.insert(0, "method", list(self.projected))
        return rows.assign(error_points=100 * (rows["operational_availability"] - simulated))

    @cached_property
    def items(self) -> pd.DataFrame:
        """The simulated items, the most downtime first, with each method's backorders."""
        projected = {
            f"backorders_{method}": projection.items.set_index("item")["backorders"]
            for method, projection in self.projected.items()
        }
        items = self.simulated.items.set_index("item").assign(**projected).reset_index()
        return items.sort_values("downtime_share", ascending=False, kind="stable")

    @property
    def notices(self) -> tuple[str, ...]:
        return distinct(
            self.simulated.notices,
            *(projection.notices for projection in self.projected.values()),
            (f"There is no projection by {name}: {why}" for name, why in self.refusals.items()),
            self.explanation.notices if self.explanation else (),
            ["Interrupted before the gap was explained."] * self.is_unexplained,
        )

    def to_dict(self) -> dict[str, Any]:
        simulated = self.simulated.to_dict()
        return {
            "verdict": self.verdict,
            "doubts": simulated["doubts"],
            "span": simulated["span"],
            "target": self.target,
            "cost": self.scenario.cost,
            "projected": {method: each.to_dict() for method, each in self.projected.items()},
            "simulated": simulated,
            "explanation": self.explanation and self.explanation.to_dict(),
            "notices": list(self.notices),
            **self.scenario.on_record(),
        }

    def report(self) -> Report:
        from validation.jobs.validate.waterfall import with_explanation, with_outline
        from validation.jobs.validate.wording import validation_report

        report = validation_report(self)
        if self.explanation:
            far_off = self.projected[self.method].far_off
            return with_explanation(report, self.explanation, bool(far_off))
        steps = outline(self.projected, self.method, self.simulated.operational_availability)
        is_telling = steps and not self.projected[self.method].far_off
        return with_outline(report, steps) if steps and is_telling else report


def validate(
    scenario: Scenario,
    *,
    target: float | None = None,
    method: str = "twopt",
    explain: bool = False,
    control_variates: bool = False,
    **settings: Any,
) -> Validation:
    """Project the scenario's stock list by each method, simulate it, and judge it by the target.

    `target` takes the place of the scenario's own. `settings` are those of `simlog.simulate`.
    `method` is always among those projected. With `explain`, the gap between its promise and the
    outcome is split into steps, which takes one more simulation for each complicating factor.
    With `control_variates`, Simple Simon's exact result takes most of the noise out of the run.
    """
    if control_variates:
        settings["control"] = control_for(scenario)
    if target is None:
        target = scenario.target
    else:
        target = fields.checked(fields.availability, target, "target")
    projected, refusals = {}, {}
    method = known_method(method)
    methods = tuple(dict.fromkeys([*analytic.methods_for(scenario), method]))
    for each in methods:
        try:
            projected[each] = analytic.evaluate(scenario, each)
        except InputError as refusal:
            # The simulation is most needed where the formulas give up.
            refusals[each] = str(refusal)
    waterfall = Waterfall(scenario, method, methods) if explain else None
    if waterfall and (own := [name for name in _OF_ONE_RUN if settings.get(name)]):
        raise InputError(f"explain takes several runs, so it cannot have {own[0]}; drop one.")
    simulated, explanation = simlog.simulate(scenario, **settings), None
    if waterfall and not simulated.interrupted:
        with suppress(KeyboardInterrupt):
            explanation = waterfall.explain(simulated, **settings)
    is_unexplained = explain and explanation is None
    return Validation(
        scenario, target, projected, simulated, refusals, explanation, is_unexplained, method
    )
