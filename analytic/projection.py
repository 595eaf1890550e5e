"""What a method projects for a stock list."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from analytic.availability import (
    Availability,
    Downtime,
    availability_of,
    downtime_in_series,
    failure_scale,
    over_fleet,
    owed_to_a_system,
)
from analytic.flows import Flows, group_sizes
from analytic.numerics.arrays import Floats, ratio
from scenarios import Scenario
from scenarios.values.durations import DAYS_PER_YEAR


class Service(NamedTuple):
    """How the shelves serve, by item and site, at one copy of the site."""

    pipeline: Floats
    backorders: Floats
    shortage: Floats  # the chance that a demand must wait


class Outcome(NamedTuple):
    """The arrays behind a projection."""

    flows: Flows
    service: Service
    owed: Floats  # backorders to one system, by item and group
    downtime: Downtime  # a row for each item, and then any for causes that are not one item


def plain_outcome(
    scenario: Scenario, flows: Flows, service: Service, felt: Floats | None = None
) -> Outcome:
    """The outcome when each backorder to a system keeps that system down.

    `felt` stands in for the backorders, where a site's own removals wait unlike its other demands.
    """
    felt = service.backorders if felt is None else felt
    owed = owed_to_a_system(scenario, flows, ratio(felt, flows.demand))
    return Outcome(flows, service, owed, downtime_in_series(flows, owed))


class Standing(NamedTuple):
    """Why a projection is far off, if it is."""

    reasons: tuple[str, ...]
    better: "Projection | None"  # of the same list, by a method that knows all that this one does


@dataclass(frozen=True, eq=False)
class Projection:
    """A method's figures for a scenario's stock list. Availability is Case A's unless named.

    Of the scenario's complicating factors, the figures allow for those in `adjusted`, and leave
    out those in `ignored`. `measures` has the other kinds of availability that they define.
    """

    scenario: Scenario = field(repr=False)
    method: str
    _outcome: Outcome = field(repr=False)
    notices: tuple[str, ...] = ()
    adjusted: tuple[str, ...] = ()
    ignored: tuple[str, ...] = ()
    measures: dict[str, float] = field(default_factory=dict)
    # Its standing takes the other methods, so the entry points in `methods.py` hand this in.
    _assess: Callable[["Projection"], Standing] | None = field(default=None, kw_only=True)

    def __repr__(self) -> str:
        return (
            f"Projection(method={self.method!r}, cost={self.cost:.0f}, "
            f"backorders={self.backorders:.6g}, "
            f"operational_availability={self.operational_availability:.6g})"
        )

    def _repr_html_(self) -> str:
        figures = (
            "method",
            "cost",
            "backorders",
            "supply_availability",
            "operational_availability",
        )
        return pd.DataFrame([{name: getattr(self, name) for name in figures}]).to_html(index=False)

    @property
    def cost(self) -> float:
        return self.scenario.cost

    @property
    def backorders(self) -> float:
        """The mean number of parts owed to systems, over the whole fleet."""
        return float(self._item_backorders.sum())

    @property
    def supply_availability(self) -> float:
        return over_fleet(self.scenario, self._by_group.supply)

    @property
    def operational_availability(self) -> float:
        return over_fleet(self.scenario, self._by_group.operational)

    @property
    def case_b_supply_availability(self) -> float:
        return over_fleet(self.scenario, self._by_group.case_b_supply)

    @property
    def case_b_operational_availability(self) -> float:
        return over_fleet(self.scenario, self._by_group.case_b_operational)

    @property
    def far_off(self) -> tuple[str, ...]:
        """Why this method is known to be far off on this scenario. No reason is no guarantee."""
        return self._standing.reasons

    @property
    def trusted(self) -> "Projection | None":
        """This projection, or if it is far off, one of the same list that is not, if any."""
        if not self.far_off:
            return self
        better = self._standing.better
        return better if better and not better.far_off else None

    @cached_property
    def _standing(self) -> Standing:
        assert self._assess, "this projection did not come from an entry point"
        return self._assess(self)

    @cached_property
    def _by_group(self) -> Availability:
        scale = failure_scale(self.scenario, self._outcome.flows)
        return availability_of(self._outcome.downtime, scale)

    @cached_property
    def _item_backorders(self) -> Floats:
        return self._outcome.owed @ group_sizes(self.scenario)

    @cached_property
    def items(self) -> pd.DataFrame:
        """A row an item, over the whole fleet. Fill rate and delay are what systems see."""
        scenario, (flows, service, _, downtime) = self.scenario, self._outcome
        copies = np.array(scenario.network.copies, dtype=float)
        units, removals = scenario.levels @ copies, flows.system_demand @ copies
        unfilled = ratio((flows.system_demand * service.shortage) @ copies, removals, np.nan)
        down = (downtime.supply + downtime.maintenance) @ group_sizes(scenario)
        return pd.DataFrame(
            {
                "item": list(scenario.item_names),
                "backorders": self._item_backorders,
                "fill_rate": np.clip(1 - unfilled, 0, 1),
                "delay_days": ratio(self._item_backorders, removals, np.nan),
                "downtime_share": ratio(down[: len(units)], down.sum()),
                "removals_per_year": removals * DAYS_PER_YEAR,
                "units": units.astype(np.int64),
                "cost": units * scenario.prices,
            }
        )

    @cached_property
    def equipment(self) -> pd.DataFrame:
        """A row for each type of system. Systems of no named type are called ''."""
        network = self.scenario.network
        types = [network.equipment.index(group.equipment) for group in network.groups]
        columns = self._by_class(types, len(network.equipment))
        return pd.DataFrame({"equipment": list(network.equipment)} | columns)

    @cached_property
    def sites(self) -> pd.DataFrame:
        """A row a site entry, for all its copies. A site without systems has no availability."""
        network = self.scenario.network
        columns = self._by_class([group.site for group in network.groups], len(network.sites))
        cost = self.scenario.prices @ self.scenario.levels * np.array(network.copies, dtype=float)
        names = {"site": list(network.names), "copies": list(network.copies)}
        return pd.DataFrame(names | columns | {"cost": cost})

    def _by_class(self, classes: list[int], count: int) -> dict[str, Any]:
        sizes = group_sizes(self.scenario)
        systems = np.bincount(classes, sizes, count)
        backorders = np.bincount(classes, sizes * self._outcome.owed.sum(axis=0), count)
        return {"systems": systems.astype(np.int64), "backorders": backorders} | {
            f"{name}_availability": ratio(
                np.bincount(classes, sizes * each, count), systems, np.nan
            )
            for name, each in self._by_group._asdict().items()
        }

    @cached_property
    def item_sites(self) -> pd.DataFrame:
        """A row for each item's shelf at one copy of each site, counting all that it owes."""
        scenario, flows, service = self.scenario, self._outcome.flows, self._outcome.service
        items, sites = scenario.levels.shape
        fill_rate = np.where(flows.demand > 0, np.clip(1 - service.shortage, 0, 1), np.nan)
        return pd.DataFrame(
            {
                "item": np.repeat(np.array(scenario.item_names, dtype=object), sites),
                "site": np.tile(np.array(scenario.network.names, dtype=object), items),
                "stock": scenario.levels.ravel(),
                "demand_per_year": flows.demand.ravel() * DAYS_PER_YEAR,
                "pipeline": service.pipeline.ravel(),
                "backorders": service.backorders.ravel(),
                "fill_rate": fill_rate.ravel(),
                "delay_days": ratio(service.backorders, flows.demand, np.nan).ravel(),
            }
        )

    def to_dict(self) -> dict[str, Any]:
        """The figures as plain values, ready for JSON."""
        return {
            "method": self.method,
            "cost": self.cost,
            "backorders": self.backorders,
            "supply_availability": self.supply_availability,
            "operational_availability": self.operational_availability,
            "case_b_supply_availability": self.case_b_supply_availability,
            "case_b_operational_availability": self.case_b_operational_availability,
            "measures": self.measures,
            "items": _records(self.items),
            "sites": _records(self.sites),
            "adjusted": list(self.adjusted),
            "ignored": list(self.ignored),
            "far_off": list(self.far_off),
            "notices": list(self.notices),
            **self.scenario.on_record(),
        }


def _records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("records")
