"""What `optimize` found, as figures, tables and JSON."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

import analytic
from scenarios import Scenario
from validation.reporting import Result
from validation.reporting.contents import distinct, interval_columns
from validation.running.series import INTERRUPTED_NOTICE
from validation.views.before_after import as_records, before_and_after

if TYPE_CHECKING:
    from simlog import Simulation


@dataclass(frozen=True, eq=False)
class Findings(Result):
    """`optimum` is the chosen list, and is None if only the curve was asked for.

    `exact` is Simple Simon's projection of a list that an approximation chose; with a parts
    breakdown, which that leaves out, it is VARI-METRIC's. `on_curve` has the simulations of the
    curve's lists, by their row. `decision` has the moves and purchases, if any were asked for, and
    `given_simulated` is then the simulation of the stock before them.
    """

    scenario: Scenario = field(repr=False)
    method: str
    goal: Mapping[str, float]
    optimum: analytic.Optimum | None
    exact: analytic.Projection | None = None
    investment: analytic.Curve | None = None
    phases: analytic.PhasedBudget | None = None
    simulated: Simulation | None = None
    on_curve: Mapping[int, Simulation] = field(default_factory=dict, repr=False)
    interrupted: bool = False
    from_stock: bool = False
    decision: analytic.Decision | None = None
    given_simulated: Simulation | None = None

    @cached_property
    def before_and_after(self) -> pd.DataFrame | None:
        """The decision's `sites`, with the simulated figures if there are any."""
        if self.decision is None:
            return None
        return before_and_after(self.decision, self.given_simulated, self.simulated)

    @cached_property
    def curve(self) -> pd.DataFrame | None:
        """A row a list. The columns `simulated*` are operational availability, or the goal."""
        if self.investment is None:
            return None
        simulated = {
            row: interval_columns("simulated", simulation.goal)
            for row, simulation in self.on_curve.items()
        }
        return self.investment.table.join(pd.DataFrame.from_dict(simulated, orient="index"))

    @cached_property
    def targets(self) -> pd.DataFrame | None:
        """A row a target, with the chosen list's projection, and its simulation if there is one."""
        if not (self.optimum and self.optimum.targets):
            return None
        table = pd.DataFrame(self.optimum.targets).drop(columns="equipment")
        if not self.simulated:
            return table
        by_site = self.simulated.sites.set_index("site")
        ends = ("", "_low", "_high")
        simulated = [
            interval_columns("simulated", self.simulated.estimate(each.measure))
            if each.site is None
            else {f"simulated{end}": by_site.loc[each.site, each.measure + end] for end in ends}
            for each in self.optimum.targets
        ]
        return table.join(pd.DataFrame(simulated))

    @property
    def simulations(self) -> list[Simulation]:
        return [*([self.simulated] if self.simulated else []), *self.on_curve.values()]

    @property
    def notices(self) -> tuple[str, ...]:
        parts = (self.optimum, self.investment, self.phases, *self.simulations)
        stopped = [INTERRUPTED_NOTICE] if self.interrupted else []
        unheld = ["The budget by phase leaves out the current assets."] * self.from_stock
        own = [*stopped, *(unheld if self.phases else [])]
        if self.decision and self.scenario.deployment:
            own.append("The moves and purchases are for the full deployment, and not by phase.")
        return distinct(*(part.notices for part in parts if part), own)

    def to_dict(self) -> dict[str, Any]:
        given = self.scenario.on_record()
        found = self.optimum.to_dict() if self.optimum else {"method": self.method, **given}
        if self.decision and self.before_and_after is not None:
            found |= self.decision.to_dict() | {"penalty": None}
            found["before_and_after"] = as_records(self.before_and_after)
        return found | {
            # The chosen list no longer knows of the list that it was added to.
            "warnings": given["warnings"],
            "read_as": given["read_as"],
            "goal": dict(self.goal),
            "current_assets": self.scenario.cost if self.from_stock else 0.0,
            "exact_operational_availability": self.exact and self.exact.operational_availability,
            "exact_method": self.exact and self.exact.method,
            "curve": None if self.curve is None else self.curve.to_dict("records"),
            "phases": self.phases and self.phases.table.to_dict("records"),
            "simulated": self.simulated and self.simulated.to_dict(),
            "notices": list(self.notices),
        }
