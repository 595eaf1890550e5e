"""`validate`: what each method promises for a stock list, beside what the simulation delivers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import pandas as pd

import analytic
import simlog
from scenarios import InputError, Scenario, fields
from validation.reporting import Report, Result
from validation.reporting.report import distinct

Verdict = Literal["meets", "misses", "undecided"]


def verdict_of(availability: simlog.Estimate, target: float | None) -> Verdict | None:
    """`meets` if the whole interval is at or above the target, `misses` if it is all below."""
    if target is None:
        return None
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

    @property
    def verdict(self) -> Verdict | None:
        return verdict_of(self.simulated.operational_availability, self.target)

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
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "target": self.target,
            "cost": self.scenario.cost,
            "projected": {method: each.to_dict() for method, each in self.projected.items()},
            "simulated": self.simulated.to_dict(),
            "notices": list(self.notices),
            "provenance": self.scenario.provenance(),
        }

    def report(self) -> Report:
        from validation.views.verdict import validation_report

        return validation_report(self)


def validate(scenario: Scenario, *, target: float | None = None, **settings: Any) -> Validation:
    """Project the scenario's stock list by each method, simulate it, and judge it by the target.

    `target` takes the place of the scenario's own. `settings` are those of `simlog.simulate`.
    """
    if target is None:
        target = scenario.target
    else:
        target = fields.checked(fields.availability, target, "target")
    projected, refusals = {}, {}
    for method in analytic.methods_for(scenario):
        try:
            projected[method] = analytic.evaluate(scenario, method)
        except InputError as refusal:
            # The simulation is most needed where the formulas give up.
            refusals[method] = str(refusal)
    return Validation(scenario, target, projected, simlog.simulate(scenario, **settings), refusals)
