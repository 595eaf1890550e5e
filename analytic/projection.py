"""What a method projects for a stock list."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from analytic.numerics.arrays import Floats, ratio
from analytic.running.availability import Availability, Outcome, case_figures, over_fleet
from analytic.running.delivery import Delivery, delivery_of
from analytic.running.flows import group_sizes
from analytic.running.rules import PROGRAMME, Running
from scenarios import Scenario
from scenarios.values.durations import DAYS_PER_YEAR


class Standing(NamedTuple):
    """Why a projection is far off, if it is."""

    reasons: tuple[str, ...]
    better: "Projection | None"  # of the same list, by a method that knows all that this one does


class MissionFigures(NamedTuple):
    availability_at_end: float
    enough_up_at_end: float | None  # None under `infinite-source`, which counts no systems
    no_shortage: float


@dataclass(frozen=True, eq=False)
class Projection:
    """A method's figures for a scenario's stock list.

    Availability is Case A's unless named, or under the demand rule `programme`, the one that fits
    that rule. `rule_operational_availability` is the one that fits the scenario's rule, whichever.

    Of the scenario's complicating factors, the figures allow for those in `adjusted`, and leave
    out those in `ignored`. `measures` has the other kinds of availability that they define.

    For a mission or a change of usage, the figures are means over the span that a simulation
    takes, availability fits the demand rule, and `over_time` has the curve.
    """

    scenario: Scenario = field(repr=False)
    method: str
    _outcome: Outcome = field(repr=False)
    notices: tuple[str, ...] = ()
    adjusted: tuple[str, ...] = ()
    ignored: tuple[str, ...] = ()
    measures: dict[str, float] = field(default_factory=dict)
    # At the planned pace. `_outcome` differs from it only where a programme is not all run.
    _planned: Outcome = field(kw_only=True)
    _settle: Callable[[], Running] | None = field(kw_only=True)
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
        return over_fleet(self.scenario, self._headline.supply)

    @property
    def operational_availability(self) -> float:
        return over_fleet(self.scenario, self._headline.operational)

    @property
    def over_time(self) -> pd.DataFrame | None:
        """The fleet's availability and backorders by `day`, or None for a steady state."""
        return None

    @property
    def mission(self) -> MissionFigures | None:
        return None

    @property
    def no_shortage(self) -> float | None:
        """The chance that no system ever waits for a part during the mission."""
        return self.mission.no_shortage if self.mission else None

    @property
    def enough_up_at_end(self) -> float | None:
        """The chance that the systems needed are up as the mission ends."""
        return self.mission.enough_up_at_end if self.mission else None

    @property
    def goal(self) -> float:
        """The figure that the scenario's `target` refers to."""
        return float(getattr(self, self.scenario.goal_measure))

    @property
    def rule_supply_availability(self) -> float:
        return over_fleet(self.scenario, self._by_rule.supply)

    @property
    def rule_operational_availability(self) -> float:
        """With the demand that the scenario's rule leaves, as in a simulation."""
        return over_fleet(self.scenario, self._by_rule.operational)

    @property
    def programme_met(self) -> float | None:
        """The share of the planned hours that are run, under the demand rule `programme`."""
        if not self._has_programme:
            return None
        sites, groups = self.scenario.sites, self.scenario.network.groups
        hours = [each.total * sites[each.site].planned_hours for each in groups]
        return float(np.average(self._by_rule.pace, weights=hours)) if any(hours) else 1.0

    @property
    def fill_rate(self) -> float | None:
        """The share of the systems' requests that the shelf fills at once, if they make any."""
        return self._delivery.of(None, "fill_rate") if self._delivery.requests.any() else None

    @property
    def wait_days(self) -> float | None:
        """The mean wait of those requests, the ones that are filled at once included."""
        return self._delivery.of(None, "wait_days") if self._delivery.requests.any() else None

    @property
    def case_a_supply_availability(self) -> float:
        return over_fleet(self.scenario, self._by_group.supply)

    @property
    def case_a_operational_availability(self) -> float:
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
        return case_figures(self.scenario, self._planned)

    @cached_property
    def _by_rule(self) -> Running:
        assert self._settle
        return self._settle()

    @property
    def _has_programme(self) -> bool:
        return self.scenario.model.demand == PROGRAMME

    @property
    def _headline(self) -> Availability | Running:
        return self._by_rule if self._has_programme else self._by_group

    @cached_property
    def _delivery(self) -> Delivery:
        return delivery_of(self.scenario, self._outcome)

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
                "downtime_share": ratio(down, down.sum()),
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
        def total(by_group: Floats | float) -> Floats:
            return np.bincount(classes, group_sizes(self.scenario) * by_group, count).astype(float)

        cases, rule, delivery = self._by_group, self._by_rule, self._delivery
        shares = {
            "supply_availability": self._headline.supply,
            "operational_availability": self._headline.operational,
            "case_b_supply_availability": cases.case_b_supply,
            "case_b_operational_availability": cases.case_b_operational,
            "case_a_supply_availability": cases.supply,
            "case_a_operational_availability": cases.operational,
            "rule_supply_availability": rule.supply,
            "rule_operational_availability": rule.operational,
        } | ({"programme_met": rule.pace} if self._has_programme else {})
        systems, backorders, requests = total(1), total(delivery.owed), total(delivery.requests)
        return {
            "systems": systems.astype(np.int64),
            "backorders": backorders,
            **{name: ratio(total(each), systems, np.nan) for name, each in shares.items()},
            "fill_rate": np.maximum(1 - ratio(total(delivery.unfilled), requests, np.nan), 0),
            "wait_days": ratio(backorders, requests, np.nan),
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
            "case_a_supply_availability": self.case_a_supply_availability,
            "case_a_operational_availability": self.case_a_operational_availability,
            "rule_supply_availability": self.rule_supply_availability,
            "rule_operational_availability": self.rule_operational_availability,
            **({"programme_met": self.programme_met} if self._has_programme else {}),
            "fill_rate": self.fill_rate,
            "wait_days": self.wait_days,
            "measures": self.measures,
            **({"mission": self.mission._asdict()} if self.mission else {}),
            **({} if self.over_time is None else {"over_time": _records(self.over_time)}),
            "items": _records(self.items),
            "sites": _records(self.sites),
            "adjusted": list(self.adjusted),
            "ignored": list(self.ignored),
            "far_off": list(self.far_off),
            "notices": list(self.notices),
            **self.scenario.on_record(),
        }


def _records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    columns = (table[name] for name in table)
    known = (x.astype(object).where(x.notna(), None) if x.hasnans else x for x in columns)
    names, rows = [*table], zip(*(column.tolist() for column in known), strict=True)
    return [dict(zip(names, row, strict=True)) for row in rows]
