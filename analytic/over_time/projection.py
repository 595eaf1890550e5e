"""A projection that follows time."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from analytic.numerics.arrays import ratio
from analytic.over_time.history import AT_END, History
from analytic.over_time.state import NOTHING
from analytic.projection import MissionFigures, Projection
from analytic.running.delivery import Delivery
from analytic.running.flows import group_sizes
from analytic.running.rules import Running
from analytic.targets.requirements import ENOUGH_UP, NO_SHORTAGE


@dataclass(frozen=True, eq=False, repr=False)
class TimedProjection(Projection):
    """Its figures are means over the span, and its availability fits the demand rule."""

    _history: History = field(kw_only=True)

    @cached_property
    def over_time(self) -> pd.DataFrame:
        history, sizes = self._history, group_sizes(self.scenario)
        return pd.DataFrame(
            {
                "day": history.plan.course.days,
                "operational_availability": np.average(history.curves, 0, sizes),
                "supply_availability": np.average(self._supply_curves, 0, sizes),
                "backorders": sizes @ history.owed.sum(axis=0),
            }
        )

    @cached_property
    def mission(self) -> MissionFigures | None:
        return self._mission_at(None) if self.scenario.mission else None

    def _mission_at(self, site: int | None) -> MissionFigures:
        of, has_systems = self._history.of, self._history.plan.upkeep.stops != NOTHING
        enough = of(site, ENOUGH_UP) if has_systems else None
        return MissionFigures(of(site, AT_END), enough, of(site, NO_SHORTAGE))

    @property
    def _supply_curves(self) -> Any:
        return 1 - self._history.plan.upkeep.free * (1 - self._history.slowed.supply)

    @cached_property
    def _by_rule(self) -> Running:
        history, course = self._history, self._history.plan.course
        run = history.slowed.pacing["planned"] * history.slowed.run
        pace = ratio(run[:, 1:].sum(axis=1), course.usage[:, 1:].sum(axis=1), 1.0)
        supply = history.mean_of(self._supply_curves)
        return Running(
            supply, history.operational_availability, pace, self._outcome.flows.pace.items
        )

    @property
    def _headline(self) -> Running:
        return self._by_rule

    @cached_property
    def _delivery(self) -> Delivery:
        groups, homes = self._history.slowed.followed.groups, self.scenario.network.groups
        return Delivery(
            self._history.operational_availability,
            groups["asked"].sum(axis=0),
            groups["unfilled"].sum(axis=0),
            self._outcome.owed.sum(axis=0),
            group_sizes(self.scenario),
            np.array([group.site for group in homes]),
        )

    @cached_property
    def sites(self) -> pd.DataFrame:
        """For a mission, with its figures at one copy of each site."""
        if not self.scenario.mission:
            return super().sites
        rows = {home: self._mission_at(home) for home in self.scenario.network.homes}
        columns = list(MissionFigures._fields)
        return super().sites.join(pd.DataFrame.from_dict(rows, "index", float, columns))
