"""`validate --explain`: the steps from a method's promise to the simulated outcome."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import analytic
import simlog
from scenarios import InputError, Scenario
from scenarios.fleet.spans import follows_time
from scenarios.values.durations import Constant
from simlog import Estimate, Simulation
from validation.reporting.contents import distinct, interval_columns
from validation.running.series import checkpoint_of

METHOD_ERROR, BEYOND_SIMON = "method-error", "beyond-simple-simon"
FORMULA, FINITE_FLEET = "availability-formula", "finite-fleet"
THE_REST = "the-rest"
ORDER_MATTERS = (
    "The order of the steps matters: each factor is added to those before it, and in another order "
    "the same gap would be split differently."
)


class Step(NamedTuple):
    """A change in availability. A factor's is its `effect` less what the method had `foreseen`."""

    name: str
    change: Estimate
    effect: Estimate | None = None
    foreseen: float | None = None


@dataclass(frozen=True, eq=False)
class Explanation:
    """`by_method` has the steps from each method's promise. `method` is the one that is shown."""

    method: str
    promises: Mapping[str, float]
    by_method: Mapping[str, tuple[Step, ...]] = field(repr=False)
    outcome: Estimate
    notices: tuple[str, ...] = ()

    @property
    def promise(self) -> float:
        return self.promises[self.method]

    @property
    def gap(self) -> Estimate:
        """The outcome minus the promise, which the steps add up to."""
        return _shifted(self.outcome, -self.promise)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each method and step, in points. `level` is the availability after the step."""
        rows, unknown = [], Estimate(np.nan, np.nan, np.nan)
        for method, steps in self.by_method.items():
            level = self.promises[method]
            for name, change, effect, foreseen in steps:
                level += change.mean
                shares = interval_columns("points", change)
                shares |= interval_columns("effect_points", effect or unknown)
                shares["foreseen_points"] = np.nan if foreseen is None else foreseen
                points = {column: 100 * share for column, share in shares.items()}
                rows.append({"method": method, "step": name, **points, "level": level})
        return pd.DataFrame(rows)

    @property
    def steps(self) -> pd.DataFrame:
        """The rows of `table` for `method`."""
        return self.table[self.table["method"] == self.method].reset_index(drop=True)

    def to_dict(self) -> dict[str, Any]:
        by_method = {
            method: [
                {"step": name, **change.to_dict()}
                | {"effect": effect and effect.to_dict(), "foreseen": foreseen}
                for name, change, effect, foreseen in steps
            ]
            for method, steps in self.by_method.items()
        }
        return {
            "method": self.method,
            "promise": self.promise,
            "outcome": self.outcome.to_dict(),
            "gap": self.gap.to_dict(),
            "steps": by_method[self.method],
            "by_method": by_method,
            "note": ORDER_MATTERS,
        }


def outline(
    projected: Mapping[str, analytic.Projection], method: str, outcome: Estimate
) -> Explanation | None:
    """The two steps that need no further simulation: to Simple Simon, and from it."""
    if method == "simon" or not projected.keys() >= {method, "simon"}:
        return None
    promise, exact = (projected[each].operational_availability for each in (method, "simon"))
    error = Estimate(exact - promise, exact - promise, exact - promise)
    steps = (Step(METHOD_ERROR, error), Step(THE_REST, _shifted(outcome, -exact)))
    return Explanation(method, {method: promise}, {method: steps}, outcome)


class Waterfall:
    """The formulas' half of an explanation. It is made first, so that a refusal costs no run.

    Its `stages` are the scenario with no factor, then with one more each, in Table 2.1's order.
    A promise for a programme, or one that follows time, fits the demand rule. Each stage's
    projection then fits its own.
    """

    def __init__(
        self, scenario: Scenario, method: str, others: tuple[str, ...], years: float | None = None
    ) -> None:
        self.method, self.factors, self.stages = method, scenario.factors, [scenario]
        for factor in reversed(scenario.factors):
            self.stages.insert(0, self.stages[0].without(factor))
        is_by_rule = scenario.model.demand == "programme" or follows_time(scenario)
        self._level = attrgetter("rule_" * is_by_rule + "operational_availability")
        self.projected: dict[str, list[float]] = {}
        for each in dict.fromkeys([*others, method]):
            try:
                self.projected[each] = [
                    self._level(analytic.evaluate(x, each, years=years)) for x in self.stages
                ]
            except InputError as refusal:
                if each in (method, "simon"):
                    raise InputError(f"--explain needs a projection by {each}: {refusal}") from None
        # The simulation has no use for a given MCTBF, so that is a matter of the formula.
        self.exact = analytic.evaluate(self.stages[0].with_model(mctbf=None), "simon")

    def explain(
        self, outcome: Simulation, checkpoint: Path | None = None, **settings: Any
    ) -> Explanation:
        """Simulate each stage as `outcome` was, on the same random numbers."""
        same = {
            name: getattr(outcome, name)
            for name in ("seed", "replications", "years", "warmup_years")
        }
        settings |= same | {"max_replications": None}
        notices: list[str] = []

        def simulate(stage: Scenario) -> Simulation:
            own = checkpoint_of(
                checkpoint, stage.provenance(), same, settings.get("engine"), outcome.precision
            )
            run = simlog.simulate(stage, checkpoint=own, **settings)
            if run.interrupted:
                raise KeyboardInterrupt
            known = {*stage.notices, *outcome.notices}
            where = f"With {', '.join(stage.factors) or 'no factor'}"
            notices.extend(f"{where}: {each}" for each in run.notices if each not in known)
            return run

        runs = [*map(simulate, self.stages[:-1]), outcome]
        base, unbounded = self.stages[0], None
        if base.model.demand == "infinite-source":
            unbounded = runs[0]
        elif not _simon_is_exact(base):
            unbounded = simulate(base.with_model(demand="infinite-source"))
        shared = self._steps_without_factors(runs[0], unbounded)
        effects = [simlog.difference(after, before) for before, after in pairwise(runs)]
        simon, by_method = self.projected["simon"][0], {}
        for method, levels in self.projected.items():
            factors = (
                Step(name, _shifted(effect, -foreseen), effect, foreseen)
                for name, effect, foreseen in zip(
                    self.factors, effects, np.diff(levels).tolist(), strict=True
                )
            )
            by_method[method] = (Step(METHOD_ERROR, _exactly(simon - levels[0])), *shared, *factors)
        promises = {method: levels[-1] for method, levels in self.projected.items()}
        availability = outcome.operational_availability
        return Explanation(self.method, promises, by_method, availability, distinct(notices))

    def _steps_without_factors(self, plain: Simulation, unbounded: Simulation | None) -> list[Step]:
        """From Simple Simon to the simulation. `unbounded` has demand from an infinite source."""
        case_a, fitting = self.exact.operational_availability, self._level(self.exact)
        if self.stages[0].model.demand == "continue-when-down":
            fitting = self.exact.case_b_operational_availability
        formula = Step(FORMULA, _exactly(fitting - self.projected["simon"][0]))
        if unbounded is None:
            return [formula, Step(FINITE_FLEET, _shifted(plain.operational_availability, -fitting))]
        finite = _exactly(0.0) if unbounded is plain else simlog.difference(plain, unbounded)
        return [
            Step(BEYOND_SIMON, _shifted(unbounded.operational_availability, -case_a)),
            formula,
            Step(FINITE_FLEET, _shifted(finite, case_a - fitting)),
        ]


def _simon_is_exact(scenario: Scenario) -> bool:
    """For an infinite source, in a scenario that has no factor."""
    return (
        all(isinstance(site.ship_time, Constant) for site in scenario.sites if site.parent)
        and not scenario.has_given_wholesale
        and scenario.model.start != "new"
        and not analytic.items_with_unlike_waits(scenario)
    )


def _exactly(value: float) -> Estimate:
    return Estimate(value, value, value)


def _shifted(estimate: Estimate, by: float) -> Estimate:
    return Estimate(estimate.mean + by, estimate.low + by, estimate.high + by)
