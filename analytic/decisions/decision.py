"""The moves and purchases that lead from the stock that is owned to a better list."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from analytic.optimum import Limit, ProjectedTarget
from analytic.projection import Projection
from scenarios import Scenario


@dataclass(frozen=True, eq=False)
class Decision:
    """What to move, and then what to buy. `scenario` has the stock list that results.

    `projection` and `targets` are of that list. `sites` has the fleet (with no `site`), each site
    and each target, as projected `before`, `after_moves` and `after` the purchases too.

    `moves` and `purchases` count the `units` of all copies of a site. A purchase's
    `operational_availability` is the fleet's, after the moves and all purchases up to that one.
    `spend` is the most that could be spent, or None if nothing was to be bought. `cost_of_targets`
    is about the least that would meet all targets after the moves, where that had a say. `limits`
    are as in an `Optimum`.
    """

    projection: Projection
    sites: pd.DataFrame = field(repr=False)
    moves: pd.DataFrame = field(repr=False)
    purchases: pd.DataFrame = field(repr=False)
    spend: float | None
    redistribute: bool
    targets: tuple[ProjectedTarget, ...] = field(repr=False)
    cost_of_targets: float | None = None
    search_notices: tuple[str, ...] = field(default=(), repr=False)
    limits: tuple[Limit, ...] = field(default=(), repr=False)

    @property
    def scenario(self) -> Scenario:
        return self.projection.scenario

    @property
    def spent(self) -> float:
        return float(self.purchases["cost"].sum())

    @property
    def fleet_figures(self) -> tuple[float, float, float]:
        """Its availability, or a mission's goal: before, after the moves, and at the end."""
        fleet = self.sites.iloc[0]
        return float(fleet["before"]), float(fleet["after_moves"]), float(fleet["after"])

    @property
    def notices(self) -> tuple[str, ...]:
        return (*self.projection.notices, *self.search_notices)

    def _repr_html_(self) -> str:
        tables = (table for table in (self.moves, self.purchases) if len(table))
        shown = "".join(table.to_html(index=False, max_rows=10) for table in tables)
        return self.projection._repr_html_() + shown

    def to_dict(self) -> dict[str, Any]:
        """The lists and their totals, as plain values, ready for JSON."""
        return {
            "spend": self.spend,
            "spent": self.spent,
            "cost_of_targets": self.cost_of_targets,
            "moves": self.moves.to_dict("records"),
            "purchases": self.purchases.to_dict("records"),
        }
