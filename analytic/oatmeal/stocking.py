"""SESAME as OATMEAL's subroutine (Kaplan and Orr, A.8): each line is stocked by itself."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from analytic.numerics.arrays import Floats, Integers, Records, ratio
from analytic.oatmeal.downtime import logistics_downtime
from analytic.oatmeal.lines import Lines, Work, lines_of
from analytic.oatmeal.money import holding_factor, present_value_factor
from analytic.sesame.model import SupplyModel
from analytic.sesame.objective import objective_of
from analytic.sesame.shelves import METHODS
from scenarios import Item, Network, Repair, Scenario, Site
from scenarios.lora import DISCARD, RepairProblem
from scenarios.values import fields
from scenarios.values.durations import DAYS_PER_YEAR, Constant

_LEAST_WHOLESALE_FILL = 0.6
_PLAIN_SITE_KEYS = (
    "name",
    "parent",
    "count",
    "ship_time",
    "systems",
    "echelon",
    "supplies",
    "operating_factor",
)


def checked_method(method: str) -> str:
    """Only SESAME's methods stock each item by itself."""
    if (name := str(method).strip().lower()) not in METHODS:
        raise fields.refusal("method", method, f"use one of {', '.join(METHODS)}")
    return name


class Stocked(NamedTuple):
    """By line, and the first two by site too. Totals are for the fleet and all repetitions."""

    levels: Integers  # of each repetition, at each copy of the site
    wait_days: Floats  # of a demand there
    systems_down: Floats  # for lack of this line's items
    idle_value: Floats  # of the assemblies that wait for them


class Stocker:
    """Some lines, made ready to be stocked for any multiplier."""

    def __init__(self, lines: Lines, method: str) -> None:
        problem = lines.problem
        self.lines = lines
        self._model = SupplyModel(_as_scenario(lines), method, adjust=False)
        self._objective = objective_of(self._model)
        self.flows = self._model.flows
        # Each backorder is a unit of this one's loss, so it gives them for any lines of stock.
        self._counting = replace(self._objective, per_backorder=np.ones(self.flows.demand.shape))
        # What a day's wait at each site comes to, for all its copies.
        per_day = problem.served * self._model.copies / DAYS_PER_YEAR
        self._holding_up = lines.holding_up[:, problem.echelon_of_site] * per_day
        self._idling = lines.idling[:, problem.echelon_of_site] * per_day
        # The multiplier has no bearing on a line that no system waits for.
        self.awaited = np.flatnonzero(self._holding_up.any(axis=1))
        self._levels = np.zeros(self.flows.demand.shape, dtype=np.int64)
        self._unsettled = np.arange(len(lines.units))

    def stock(self, multiplier: float) -> Stocked:
        """The levels with the least cost of stock, bins, idle assemblies and systems down."""
        lines = self._unsettled
        if len(lines):
            self._levels[lines] = self._objective.cheapest(lines, self._costs(multiplier, lines))
        self._unsettled = self.awaited
        return self.with_levels(self._levels.copy())

    def with_levels(self, levels: Integers) -> Stocked:
        waits = self._wait_days(np.arange(len(levels)), levels)
        down, idle = ((waits * each).sum(axis=1) for each in (self._holding_up, self._idling))
        return Stocked(levels, waits, down, idle)

    def limits(self, multiplier: float, levels: Integers) -> tuple[Integers, Integers]:
        """The least and most by line and site. Where A.8.2 set one of `levels`, it stays."""
        costs, top = (
            self._costs(multiplier, np.arange(len(levels))),
            self._model.scenario.network.top,
        )
        low, high = np.minimum(costs["minimum"], levels), costs["maximum"] * (self.flows.demand > 0)
        if self.lines.problem.rules.wholesale == "rule":
            by_rule = self._holding_up[:, top] == 0
            low[by_rule, top] = high[by_rule, top] = levels[by_rule, top]
        return low, high

    def cheapest_within(
        self, multiplier: float, lines: Integers, low: Integers, high: Integers
    ) -> Integers:
        """As `stock`, for these lines, which may repeat, each within its own bounds."""
        costs = self._costs(multiplier, lines)
        costs["minimum"], costs["maximum"] = low, high
        return self._objective.cheapest(lines, costs)

    def cost_of_holding(self, lines: Integers, levels: Integers) -> Floats:
        """The stock, its holding and its bins."""
        costs, copies = self.lines.problem.costs, self._model.copies
        stock = holding_factor(costs) * self.lines.prices[lines] * (levels @ copies)
        bins = costs.bin * present_value_factor(costs) * ((levels > 0) @ copies)
        return np.asarray(self.lines.repetitions[lines] * (stock + bins))

    def cost_and_downtime(self, lines: Integers, levels: Integers) -> tuple[Floats, Floats]:
        """All the cost that depends on the levels, and the downtime by site with systems."""
        problem, waits = self.lines.problem, self._wait_days(lines, levels)
        idle = holding_factor(problem.costs) * (waits * self._idling[lines]).sum(axis=1)
        downtime = logistics_downtime(problem, self.lines.holding_up[lines], waits)
        return self.cost_of_holding(lines, levels) + idle, downtime

    def _wait_days(self, lines: Integers, levels: Integers) -> Floats:
        return ratio(self._counting.losses(lines, levels), self.flows.demand[lines])

    def _costs(self, multiplier: float, lines: Integers) -> Records:
        settings, demand = self.lines.problem.costs, self.flows.demand[lines]
        held, repetitions = holding_factor(settings), self.lines.repetitions[lines, None]
        waiting = (multiplier * self._holding_up[lines] + held * self._idling[lines]) / repetitions
        costs = self._objective.costs(0.0, lines, surcharge=False)
        costs["unit"] *= held
        costs["line"] = settings.bin * present_value_factor(settings) * self._model.copies
        costs["backorder"] = ratio(waiting, demand)
        costs["minimum"] *= demand > 0
        costs["is_dear"] = (costs["backorder"] <= costs["unit"]).all(axis=1, keepdims=True)
        if self.lines.problem.rules.wholesale == "rule":
            # A.8.1: the multiplier for a component, and the assembly's price for what is in one.
            removals = self.flows.system_demand[lines] @ self._model.copies
            penalties = ratio(waiting.sum(axis=1), removals)
            top = self._model.scenario.network.top
            prices = costs["unit"][:, top] / self._model.copies[top]
            level = wholesale_level(self.flows.undelayed[lines, top], penalties, prices)
            level = np.maximum(level * (demand[:, top] > 0), costs["minimum"][:, top])
            costs["minimum"][:, top] = level
            # The rule's fill rate is at most 80%, which could not serve systems directly.
            serves_systems = self._holding_up[lines, top] > 0
            costs["maximum"][:, top] = np.where(serves_systems, costs["maximum"][:, top], level)
        return costs


def load_kernels(problem: RepairProblem, method: str) -> None:
    """Compiling happens once on a machine, and should not use up a search's time."""
    Stocker(lines_of(problem, [0], [[Work(0, 1.0, 0, DISCARD)]]), method).stock(0.0)


def wholesale_level(pipeline: Floats, penalty: Floats, price: Floats) -> Integers:
    """A.8.2: the least level whose fill rate is halfway from 60% to what a user would get."""
    fill_rate = (_LEAST_WHOLESALE_FILL + ratio(penalty, penalty + price)) / 2
    return np.asarray(np.ceil(special.pdtrik(fill_rate, np.maximum(pipeline, 1e-9))) + 1, np.int64)


def _as_scenario(lines: Lines) -> Scenario:
    """One repetition of each line, as an item that is removed where the line is."""
    original = lines.problem.scenario
    sites = tuple(
        Site(**{key: getattr(site, key) for key in _PLAIN_SITE_KEYS}) for site in original.sites
    )
    items = tuple(as_item(lines, line) for line in range(len(lines.units)))
    stock = ((0,) * len(sites),) * len(items)
    return Scenario(original.name, items, Network(sites), stock, stockage=original.stockage)


def as_item(lines: Lines, line: int) -> Item:
    unit, echelons = lines.units[line], lines.problem.echelons
    removals = float(lines.removals[line].sum())
    removed, repaired = (
        np.minimum(ratio(each[line], removals), 1).tolist()
        for each in (lines.removals, lines.repairs)
    )
    fates = zip(echelons, repaired, lines.turnaround[line].tolist(), strict=True)
    item = Item(
        item=f"{unit.name} ({line})",
        price=unit.item.price,
        failures_per_year=removals / unit.figures.repetitions,
        repairs=tuple(
            Repair(echelon=echelon, share=share, time=Constant(days))
            for echelon, share, days in fates
            if share
        ),
        replacement_shares=tuple(zip(echelons[1:], removed[1:], strict=True)),
        minimum_stock=unit.item.minimum_stock,
    )
    return item.model_copy(update={"lead_time": unit.item.lead_time})
