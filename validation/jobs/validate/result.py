"""What `validate` found, as figures, tables and JSON."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

import analytic
import simlog
from scenarios import Scenario
from validation.jobs.validate.explaining import Explanation
from validation.reporting import Result
from validation.reporting.contents import distinct
from validation.running.verdict import Judgement, Verdict, judge, targets_of
from validation.views.charts import worst_first
from validation.views.missions import projected_figure
from validation.views.targets import target_rows


@dataclass(frozen=True, eq=False)
class Findings(Result):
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

    @cached_property
    def judgement(self) -> Judgement:
        return judge(self.simulated, targets_of(self.scenario, self.target))

    @property
    def verdict(self) -> Verdict | None:
        """`meets` if every target is met, `misses` if any is missed. None with no target."""
        return self.judgement.verdict

    @property
    def most_accurate(self) -> analytic.Projection | None:
        """Simple Simon's projection, or else VARI-METRIC's, unless they are far off."""
        found = (self.projected.get(method) for method in ("simon", "vari-metric"))
        return next((each for each in found if each and not each.far_off), None)

    @cached_property
    def targets(self) -> pd.DataFrame:
        """A row for each target, with its simulated figure and its verdict."""
        return target_rows(self.judgement.targets)

    @cached_property
    def methods(self) -> pd.DataFrame:
        """A row a method. `error_points` is projected minus simulated availability, or goal."""
        simulated = self.simulated.goal.mean
        measures = ["operational_availability", "supply_availability", "backorders"]
        measures += ["case_b_operational_availability", "case_b_supply_availability"]
        measures += ["case_a_operational_availability", "rule_operational_availability"]
        rows = pd.DataFrame(
            [[getattr(each, name) for name in measures] for each in self.projected.values()],
            columns=measures,
            dtype=float,
        )
        rows.insert(0, "method", list(self.projected))
        for name in vars(self.simulated.mission) if self.simulated.mission else ():
            rows[name] = [projected_figure(each, name) for each in self.projected.values()]
        return rows.assign(error_points=100 * (rows[self.scenario.goal_measure] - simulated))

    @cached_property
    def items(self) -> pd.DataFrame:
        """The simulated items, the most downtime first, with each method's backorders."""
        projected = {
            f"backorders_{method}": projection.items.set_index("item")["backorders"]
            for method, projection in self.projected.items()
        }
        items = self.simulated.items.set_index("item").assign(**projected).reset_index()
        return worst_first(items)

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
            "targets": self.judgement.to_list(),
            "cost": self.scenario.cost,
            "projected": {method: each.to_dict() for method, each in self.projected.items()},
            "simulated": simulated,
            "explanation": self.explanation and self.explanation.to_dict(),
            "notices": list(self.notices),
            **self.scenario.on_record(),
        }
