"""What `lora` found, as figures, tables and JSON."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from analytic.oatmeal import Choice, Evaluation, tables
from analytic.oatmeal.choosing.plain import Plain
from analytic.oatmeal.choosing.search import worth
from analytic.optimum import Goal
from scenarios import ColumnReading
from scenarios.fleet.records.origin import Default
from scenarios.lora import Design, RepairProblem
from scenarios.lora.policy_list import SuppliedAllocation
from scenarios.values.errors import listing
from validation.reporting import Result
from validation.reporting.contents import distinct, interval_columns
from validation.running.verdict import Verdict, verdict_on

if TYPE_CHECKING:
    from simlog import Simulation

# Above this share of its working hours, a single server's queue is longer than four jobs.
_CROWDED = 0.9
_PASS_COLUMNS = ("multiplier", "target_is_constraint", "gap", "needed_multiplier", "cost")


@dataclass(frozen=True, eq=False)
class Findings(Result):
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
        return None if self.simulated is None else verdict_on(self.simulated, self.goal.target)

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
