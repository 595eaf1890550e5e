"""What `tune` found, as figures, tables and JSON."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

import analytic
from scenarios import Scenario, Target
from simlog import Simulation
from validation.jobs.tune.gauge import coarseness
from validation.reporting import Result
from validation.reporting.contents import distinct, interval_columns
from validation.running.verdict import Verdict, judge
from validation.views.before_after import as_records, before_and_after

_WIDE_MARGIN = 0.003


@dataclass(frozen=True, eq=False)
class Findings(Result):
    """`scenario` holds the tuned list, and `given` the one that the scenario came with.

    `simulated` is the confirmation, on seeds that the search never saw; it is None if the run was
    stopped first. `plain` is the same confirmation of the plain alternative: the cheapest list of
    `optimize` that holds by the same standard, which is never cheaper than the tuned one. It is
    None if it was not found. For a budget, it is the list of `optimize` for that budget.
    `targets` are all that it was held to, and `target` is the fleet's availability among them.
    `margin` is the widest that the search allowed beyond any of them.

    `decision` has the moves and purchases, if any were asked for. Its figures are projected, and
    `given_simulated` is then a confirmation too.
    """

    scenario: Scenario = field(repr=False)
    given: Scenario = field(repr=False)
    target: float | None
    budget: float | None
    start: analytic.Optimum
    start_simulated: Simulation | None
    given_simulated: Simulation | None
    simulated: Simulation | None
    plain: Simulation | None
    margin: float
    confirmations: int
    lists_tried: int
    failures: int
    seconds: float
    seed: int
    hit_time_limit: bool
    interrupted: bool
    search_notices: tuple[str, ...] = field(default=(), repr=False)
    targets: tuple[Target, ...] = ()
    decision: analytic.Decision | None = None

    @cached_property
    def before_and_after(self) -> pd.DataFrame | None:
        """The decision's `sites`, with the simulated figures."""
        if self.decision is None:
            return None
        return before_and_after(self.decision, self.given_simulated, self.simulated)

    @property
    def cost(self) -> float:
        return self.scenario.cost

    @property
    def verdict(self) -> Verdict | None:
        """From the confirmation alone."""
        return self._verdict_on(self.simulated)

    @property
    def plain_verdict(self) -> Verdict | None:
        return self._verdict_on(self.plain)

    @property
    def saving(self) -> float | None:
        """Against the plain alternative. None with a budget, or unless both meet the target."""
        if self.plain and self.budget is None and self.verdict == self.plain_verdict == "meets":
            return self.plain.scenario.cost - self.cost
        return None

    def _verdict_on(self, simulation: Simulation | None) -> Verdict | None:
        if simulation is None:
            return "undecided" if self.targets else None
        return judge(simulation, self.targets).verdict

    @property
    def has_current_list(self) -> bool:
        return bool(self.given.levels.any() or self.decision)

    @property
    def baseline(self) -> Scenario:
        """What the changes count from: the scenario's own list, or else the analytic one."""
        return self.given if self.has_current_list else self.start.scenario

    @cached_property
    def changes(self) -> pd.DataFrame:
        """A row for each level that differs from the baseline, the largest change in cost first."""
        before, after, network = self.baseline.levels, self.scenario.levels, self.scenario.network
        item, site = np.nonzero(before != after)
        units = (after - before)[item, site] * np.array(network.copies)[site]
        table = pd.DataFrame(
            {
                "item": np.array(self.scenario.item_names, dtype=object)[item],
                "site": np.array(network.names, dtype=object)[site],
                "before": before[item, site],
                "after": after[item, site],
                "units": units,
                "cost": units * self.scenario.prices[item],
            }
        )
        return table.sort_values("cost", key=abs, ascending=False, kind="stable", ignore_index=True)

    @cached_property
    def lists(self) -> pd.DataFrame:
        """The tuned list beside the others. `availability` is simulated, or is a mission's goal."""
        rows: list[dict[str, object]] = []
        for name, scenario, simulation in (
            ("current", self.given if self.has_current_list else None, self.given_simulated),
            ("analytic", self.start.scenario, self.start_simulated),
            ("plain alternative", self.plain and self.plain.scenario, self.plain),
            ("tuned", self.scenario, self.simulated),
        ):
            if scenario and (self.budget is None or name != "plain alternative"):
                if self.budget is not None and name == "analytic":
                    simulation = self.plain or simulation
                found = simulation and simulation.goal
                rows.append({"list": name, "cost": scenario.cost})
                rows[-1] |= interval_columns("availability", found) if found else {}
        columns = ["list", "cost", "availability", "availability_low", "availability_high"]
        return pd.DataFrame(rows, columns=columns)

    @property
    def notices(self) -> tuple[str, ...]:
        run = self.simulated.notices if self.simulated else self.given.notices
        return distinct(run, self.search_notices, self._own_notices())

    def _own_notices(self) -> Iterator[str]:
        if self.interrupted:
            yield "Interrupted: this is the best list so far."
        if self.hit_time_limit:
            yield "The time limit cut the search short."
        if self.confirmations > 1:
            yield (
                f"This is confirmation number {self.confirmations}: the earlier lists fell short, "
                "and each later one was tried on seeds of its own."
            )
        is_alone = self.target is not None and len(self.targets) == 1 and not self.decision
        if is_alone and self.verdict == "meets" and self.budget is None and self.cost > 0:
            assert self.simulated
            widest = _WIDE_MARGIN * coarseness(self.scenario)
            excess = self.simulated.goal.low - (self.target or 0)
            if excess > widest and not (self.hit_time_limit or self.interrupted):
                yield (
                    f"The margin is over {100 * widest:g} point{'s' * (widest > 0.01)} because "
                    "every cheaper list found fell short."
                )

    def _targets_as_data(self, simulation: Simulation | None) -> list[dict[str, Any]]:
        if simulation:
            return judge(simulation, self.targets).to_list()
        names = self.scenario.network.names
        return [
            {
                "site": None if each.site is None else names[each.site],
                "measure": each.measure,
                "target": each.value,
                "simulated": None,
                "verdict": "undecided",
            }
            for each in self.targets
        ]

    def to_dict(self) -> dict[str, Any]:
        def summary(scenario: Scenario, simulation: Simulation | None) -> dict[str, Any]:
            found = simulation and simulation.operational_availability.to_dict()
            goal = {scenario.goal_measure: simulation and simulation.goal.to_dict()}
            return {"cost": scenario.cost, "operational_availability": found} | goal

        start = summary(self.start.scenario, self.start_simulated)
        plain = self.plain and summary(self.plain.scenario, self.plain)
        effort = ("margin", "confirmations", "lists_tried", "failures", "seconds", "seed")
        decided = self.decision.to_dict() if self.decision else {}
        if self.before_and_after is not None:
            decided["before_and_after"] = as_records(self.before_and_after)
        return {
            **decided,
            "cost": self.cost,
            "verdict": self.verdict,
            "target": self.target,
            "targets": self._targets_as_data(self.simulated),
            "budget": self.budget,
            "simulated": self.simulated and self.simulated.to_dict(),
            "analytic": start | {"method": self.start.projection.method},
            "plain": plain
            and plain
            | {"verdict": self.plain_verdict, "targets": self._targets_as_data(self.plain)},
            "saving": self.saving,
            "baseline": "current" if self.has_current_list else "analytic",
            "cost_change": self.cost - self.baseline.cost,
            "changes": self.changes.to_dict("records"),
            **{name: getattr(self, name) for name in (*effort, "hit_time_limit", "interrupted")},
            "notices": list(self.notices),
            **self.given.on_record(),
        }
