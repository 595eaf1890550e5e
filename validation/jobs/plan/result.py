"""What `plan` found, as figures, tables and JSON."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from analytic.kemper import Solution
from scenarios.planning import Problem
from scenarios.planning.problem import Whole
from scenarios.values.durations import Floats
from validation.reporting import Result


@dataclass(frozen=True, eq=False)
class PlannedList:
    """A list of spares by `[part, site]`, and three views of its availability in each scenario."""

    stock: Whole
    promised: Floats
    """On the planning scenarios, as its own route ships."""
    replayed: Floats
    """On the same scenarios, under the shipping rule."""
    fresh: Floats
    """On scenarios that played no part in the planning, under the shipping rule."""


@dataclass(frozen=True, eq=False)
class Findings(Result):
    """`lists` is by route: "fast", and "program" unless it was left out."""

    problem: Problem = field(repr=False)
    lists: Mapping[str, PlannedList] = field(repr=False)
    recommended: str
    program: Solution | None = field(repr=False)
    seed: int
    seconds: Mapping[str, float]
    notices: tuple[str, ...] = ()
    interrupted: bool = False

    @cached_property
    def routes(self) -> pd.DataFrame:
        """A row a route. `optimism` is the promised availability less the fresh."""
        rows = []
        for route, each in self.lists.items():
            fresh = mean_with_interval(each.fresh)
            rows.append(
                {
                    "route": route,
                    "cost": self.problem.cost(each.stock),
                    "objective": self.problem.objective(each.promised),
                    "promised": each.promised.mean(),
                    "worst_case": each.promised.min(),
                    "replayed": each.replayed.mean(),
                    "fresh": fresh["mean"],
                    "fresh_low": max(fresh["low"], 0.0),
                    "fresh_high": min(fresh["high"], 1.0),
                    "optimism": each.promised.mean() - fresh["mean"],
                    "seconds": self.seconds[route],
                }
            )
        return pd.DataFrame(rows)

    @property
    def stock(self) -> pd.DataFrame:
        """The recommended spares: a row a part, a column a site."""
        return self.stock_of(self.recommended)

    def stock_of(self, route: str) -> pd.DataFrame:
        parts = pd.Index(self.problem.part_names, name="part")
        return pd.DataFrame(self.lists[route].stock, parts, list(self.problem.site_names))

    @property
    def difference(self) -> dict[str, float] | None:
        """The program's list less the fast route's, paired over the fresh scenarios."""
        if "program" not in self.lists:
            return None
        return mean_with_interval(self.lists["program"].fresh - self.lists["fast"].fresh)

    def provenance(self) -> dict[str, Any]:
        return {
            "version": version("simlog-testbed"),
            "problem": self.problem.name,
            "digest": sha256(repr(self.problem).encode()).hexdigest()[:16],
            "seed": self.seed,
            "scenarios": self.problem.scenarios,
            "fresh_scenarios": len(self.lists["fast"].fresh),
            "timing": self.problem.timing,
            "worst_case_weight": self.problem.worst_case_weight,
        }

    def to_dict(self) -> dict[str, Any]:
        routes: dict[str, dict[Any, Any]] = {}
        for row in self.routes.to_dict("records"):
            route = row.pop("route")
            ends = {"low": row.pop("fresh_low"), "high": row.pop("fresh_high")}
            stock = self.stock_of(route).to_dict("index")
            routes[route] = row | {"fresh": {"mean": row["fresh"], **ends}, "stock": stock}
        best = routes[self.recommended]
        return {
            "recommended": self.recommended,
            "cost": best["cost"],
            "availability": best["fresh"],
            "stock": best["stock"],
            "budget": {purse.name: purse.amount for purse in self.problem.purses},
            "bound": self.program.bound if self.program else None,
            "gap": self.program.gap if self.program else None,
            "routes": routes,
            "program_minus_fast": self.difference,
            "interrupted": self.interrupted,
            "notices": list(self.notices),
            "provenance": self.provenance(),
        }


def mean_with_interval(values: Floats) -> dict[str, float]:
    """Student's 95% interval for the mean of independent values."""
    error = values.std(ddof=1) / np.sqrt(len(values))
    mean, half = float(values.mean()), float(special.stdtrit(len(values) - 1, 0.975) * error)
    return {"mean": mean, "low": mean - half, "high": mean + half}
