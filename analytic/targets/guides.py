"""What the search needs of a method: the best list at given prices, and what a list uses."""

from copy import copy
from dataclasses import replace
from typing import Protocol

import numpy as np

from analytic.clark.marginal import buy
from analytic.clark.model import IndentureModel
from analytic.clark.refining import refine_for_penalty
from analytic.numerics.arrays import Flags, Floats, Integers, Records, ratio
from analytic.running.flows import Flows, by_removing_site, group_sizes
from analytic.sesame.model import SupplyModel
from analytic.sesame.objective import FREE_ITEM_SAVING, Objective, objective_of
from analytic.sesame.stockage import level_limits
from analytic.targets.rows import Rows, usage_of_limits
from scenarios import Scenario


class Guide(Protocol):
    blocks: Integers  # by item: items of different blocks do not affect each other's usage
    is_open: Flags  # by item: whether its stock answers to the goal
    minimum: Integers
    maximum: Integers

    @property
    def model(self) -> SupplyModel | IndentureModel: ...

    def aim(self, rows: Rows, near: Integers | None) -> None:
        """Take these rows. Items that act together are seen from the list `near`."""

    def cheapest(self, prices: Rows, thorough: bool = False) -> Integers:
        """The list with the least of cost and priced usage, or one near it."""

    def usage(self, stock: Integers) -> Floats:
        """By item and row."""


def guide_of(model: SupplyModel | IndentureModel) -> Guide:
    return ItemGuide(model) if isinstance(model, SupplyModel) else FamilyGuide(model)


class ItemGuide:
    """By the exact search of each item's levels (Kaplan 1980, §6.1)."""

    def __init__(self, model: SupplyModel) -> None:
        self.model, self.objective = model, objective_of(model)
        self.blocks, self.is_open = self.objective.all_items, self.objective.is_for_the_goal
        self.minimum, self.maximum = self.objective.minimum, self.objective.maximum

    def aim(self, rows: Rows, near: Integers | None) -> None:
        # An objective knows nothing of emergency supply, so it cannot then stand for the usage.
        is_coupled = not (self.model.is_separable or self.model.has_emergency_supply)
        self._rows, self._near = rows, near if is_coupled else None
        self._coupled = {
            row: self.objective.reweighted(weights).near(self._near)
            for row, weights in enumerate(rows.down)
            if self._near is not None and weights.any()
        }

    def cheapest(self, prices: Rows, thorough: bool = False) -> Integers:
        objective, costs = self.priced(prices)
        return objective.cheapest(objective.all_items, costs)

    def priced(self, prices: Rows) -> tuple[Objective, Records]:
        """The objective that has the tables for these prices, and what each shelf pays."""
        scenario, flows, plain = self.model.scenario, self.model.flows, self.objective
        penalty = max(float((prices.down + prices.owed + prices.unfilled).max()), 1.0)
        objective = plain.reweighted(prices.down / penalty)
        if self._near is not None:
            objective = objective.near(self._near)
        loss = ratio(_at_shelves(scenario, flows, prices.owed / penalty), flows.demand)
        # A free item is worth stocking for every system, whether a target binds there or not.
        down = objective.per_backorder + plain.per_backorder * (scenario.prices == 0)[:, None]
        loss += down
        found = replace(objective, per_backorder=loss).costs(penalty, plain.all_items, False)
        found["job"] = penalty * down  # A wait is that of each unit, and a stop that of a job.
        found["shortage"], backorder = _at_shelves(scenario, flows, prices.unfilled), penalty * loss
        # A request that is met from outside waits a set time, however long the pipeline is.
        days = _emergency_days(self.model)
        outside = ~np.isnan(days)
        found["shortage"][:, outside] += (backorder * flows.demand * days)[:, outside]
        found["backorder"][:, outside] -= backorder[:, outside]
        found["job"][:, outside] = 0
        found["line"] = prices.lines
        found["unit"] += np.outer([item.weight for item in scenario.items], prices.weight)
        return objective, found

    def usage(self, stock: Integers) -> Floats:
        usage = _usage(self.model, self._rows, stock)
        for row, objective in self._coupled.items():
            usage[:, row] = objective.losses(objective.all_items, stock).sum(axis=1)
        return usage


class FamilyGuide:
    """By Clark's marginal procedure, with each backorder at its price.

    The procedure needs savings that diminish, which those in a fill rate do not. So a request that
    is not filled is priced as a backorder, and the search mends the list by its true usage.
    """

    def __init__(self, model: IndentureModel) -> None:
        self.model, self.blocks = model, model.order.family.astype(np.int64)
        self.is_open = model.scenario.prices > 0
        self.minimum, self.maximum = level_limits(model.scenario, model.flows)

    def aim(self, rows: Rows, near: Integers | None) -> None:
        self._rows = rows

    def cheapest(self, prices: Rows, thorough: bool = False) -> Integers:
        scenario, flows, laid_out = self.model.scenario, self.model.flows, self.model.order.laid_out
        by_unit = prices.down * flows.stops + prices.owed
        worth = ratio(_at_shelves(scenario, flows, by_unit), flows.demand)
        days = _emergency_days(self.model)
        worth *= np.where(np.isnan(days), 1, np.minimum(1, flows.demand * days))
        worth += _at_shelves(scenario, flows, prices.unfilled)
        penalty = max(float(worth.max()), FREE_ITEM_SAVING)
        priced = copy(self.model)
        priced.web = self.model.web._replace(shelves=self.model.web.shelves.copy())
        shelves, weights = priced.web.shelves, [item.weight for item in scenario.items]
        shelves["to_systems"] = laid_out(worth / penalty) + FREE_ITEM_SAVING * shelves["to_systems"]
        shelves["cost"] += laid_out(np.outer(weights, prices.weight) + prices.lines)
        shelves["level"] = shelves["lowest"] = laid_out(self.minimum)
        shelves["highest"] = laid_out(self.maximum)
        buy(priced.web, penalty=penalty)
        if thorough:
            refine_for_penalty(priced, penalty)
        return np.asarray(shelves["level"][self.model.order.position])

    def usage(self, stock: Integers) -> Floats:
        return _usage(self.model, self._rows, stock)


def _usage(model: SupplyModel | IndentureModel, rows: Rows, stock: Integers) -> Floats:
    scenario = model.scenario
    # At the full rate of demand, each block's figures follow from its own stock.
    flows, service, owed, downtime, *_ = model.planned(stock)
    sizes = group_sizes(scenario)
    down = (downtime.supply + downtime.maintenance)[: len(stock)]
    usage = down @ (rows.down * sizes).T + owed @ (rows.owed * sizes).T
    if rows.unfilled.any():
        shares = flows.routing.where_removed(service.shortage)
        usage += (flows.removal_rate * shares) @ (rows.unfilled * sizes).T
    return np.asarray(usage + usage_of_limits(scenario, rows, stock))


def _at_shelves(scenario: Scenario, flows: Flows, weights: Floats) -> Floats:
    """The systems' requests a day at all copies of each shelf, each at its group's weight."""
    return by_removing_site(scenario, flows, flows.removal_rate * group_sizes(scenario) * weights)


def _emergency_days(model: SupplyModel | IndentureModel) -> Floats:
    """By site; NaN where there is no emergency supply."""
    times = (model.has_emergency_supply and time for time in model.scenario.emergency_times)
    return np.array([time.expected if time else np.nan for time in times])
