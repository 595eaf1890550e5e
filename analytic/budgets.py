"""SESAME's budget mode: investment against availability, and over a phased deployment."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Protocol

import numpy as np
import pandas as pd

from analytic.optimum import Optimum
from scenarios import InputError, Scenario

FULL_DEPLOYMENT = "full deployment"
_FIGURES = ("backorders", "supply_availability", "operational_availability")


class Optimizer(Protocol):
    def __call__(self, scenario: Scenario) -> Optimum: ...


class _Lists(ABC):
    """Several chosen lists, with a table that has a row for each."""

    _ROWS: ClassVar[str]  # the table's key in JSON
    optima: tuple[Optimum, ...]

    @property
    @abstractmethod
    def table(self) -> pd.DataFrame: ...

    @property
    def notices(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(notice for each in self.optima for notice in each.notices))

    def _repr_html_(self) -> str:
        return self.table.to_html(index=False)

    def to_dict(self) -> dict[str, Any]:
        return {
            "method": self.optima[-1].projection.method,
            self._ROWS: self.table.to_dict("records"),
            "notices": list(self.notices),
            **self.optima[-1].scenario.on_record(),
        }


@dataclass(frozen=True, eq=False)
class Curve(_Lists):
    """The lists of rising penalties (Kaplan 1980, §3.3). `optima` are the rows of `table`."""

    _ROWS = "points"
    optima: tuple[Optimum, ...] = field(repr=False)

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(map(_row, self.optima))


@dataclass(frozen=True, eq=False)
class PhasedBudget(_Lists):
    """The list of each phase of a deployment, and last that of the full network.

    A phase buys the units of each item that its list needs and that were not bought before: units
    can be moved between sites, but not sold.
    """

    _ROWS = "phases"
    phases: tuple[str, ...]
    optima: tuple[Optimum, ...] = field(repr=False)

    @property
    def purchases(self) -> pd.DataFrame:
        """The units to buy: a row an item, and a column a phase."""
        needed = np.array([optimum.projection.items["units"] for optimum in self.optima])
        bought = np.diff(np.maximum.accumulate(needed), axis=0, prepend=0)
        table = pd.DataFrame(bought.T, columns=list(self.phases))
        table.insert(0, "item", list(self.optima[0].scenario.item_names), allow_duplicates=True)
        return table

    @property
    def table(self) -> pd.DataFrame:
        """A row a phase. `cost` is that of its list, and `purchase` is what it must spend."""
        spent = self.optima[0].scenario.prices @ self.purchases.iloc[:, 1:].to_numpy(dtype=float)
        systems = [optimum.scenario.network.system_count for optimum in self.optima]
        spending = {"purchase": spent, "cumulative_purchase": np.cumsum(spent)}
        head = pd.DataFrame({"phase": list(self.phases), "systems": systems} | spending)
        return head.join(pd.DataFrame(map(_row, self.optima)))


def budget_by_phase(scenario: Scenario, optimize: Optimizer) -> PhasedBudget:
    if not scenario.deployment:
        raise InputError("the scenario has no phases; add a [[deployment]] entry for each.")
    steady = replace(scenario, deployment=())
    early = replace(steady, usage=(), model=steady.model.but(systems_needed=None))
    stages = [replace(early, network=scenario.network_during(each)) for each in scenario.deployment]
    names = (*(phase.name for phase in scenario.deployment), FULL_DEPLOYMENT)
    return PhasedBudget(names, tuple(optimize(stage) for stage in [*stages, steady]))


def _row(optimum: Optimum) -> dict[str, float]:
    figures = {name: getattr(optimum.projection, name) for name in _FIGURES}
    measure = optimum.scenario.goal_measure
    figures[measure] = getattr(optimum.projection, measure)
    return {"penalty": optimum.penalty, "cost": optimum.cost} | figures
