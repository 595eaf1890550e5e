"""The restated problem of Kaplan 1980, §3.1: the cost of stock, and a penalty on systems down."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from analytic.numerics.arrays import Flags, Floats, Integers, Records, ratio, records
from analytic.running.flows import by_removing_site, group_sizes
from analytic.sesame.extensions.cannibalization import log_weights
from analytic.sesame.extensions.outcome import downs_system
from analytic.sesame.extensions.unlike import importances
from analytic.sesame.item_optimum import cheapest_stock
from analytic.sesame.levels import COSTS
from analytic.sesame.model import SupplyModel
from analytic.sesame.stockage import level_limits, shop_penalties
from analytic.sesame.tables import Tables

# A free item is stocked until a further unit would save less than this many backorders.
FREE_ITEM_SAVING = 1e-6
# A wait that is all hidden at one list may not be at the next.
_LEAST_COUNTED = 0.05


@dataclass(frozen=True, eq=False)
class Objective:
    """A sum over items, so that each is solved alone (§3.5). An item's *loss* is the systems that
    it keeps down. Arrays are by item and site, for all copies of the site together."""

    model: SupplyModel
    weights: Floats | float  # of a system down, by group of systems
    per_backorder: Floats  # the loss from one backorder at each copy's shelf
    tables: Tables  # the loss that is not in proportion to backorders
    shop_costs: Floats  # of one backorder at each copy's shelf
    minimum: Integers
    maximum: Integers

    @cached_property
    def all_items(self) -> Integers:
        return np.arange(len(self.minimum))

    @cached_property
    def is_for_the_goal(self) -> Flags:
        """By item. A free one's stock answers to no goal, and a part's to its assembly's price."""
        return np.asarray((self.model.scenario.prices > 0) & ~self.shop_costs.any(axis=1))

    def losses(self, items: Integers, stock: Integers) -> Floats:
        """By line of `stock`, which is for its item in `items`, and by site."""
        found = self.model.lines(items, stock, self.tables)
        return found.harm + self.per_backorder[items] * (
            found.felt - found.expedited - found.spared
        )

    def loss(self, stock: Integers) -> float:
        return float(self.losses(self.all_items, stock).sum())

    def reweighted(self, weights: Floats) -> Self:
        per_backorder, tables = _losses(self.model, weights)
        return replace(self, weights=weights, per_backorder=per_backorder, tables=tables)

    def near(self, stock: Integers) -> Self:
        """With each item's loss as it adds to the whole, when the others have this stock."""
        model, scenario = self.model, self.model.scenario
        if model.is_separable:
            return self
        adjusted, logs = model.adjusted(stock), None
        weights = self.weights * np.clip(adjusted.counted, _LEAST_COUNTED, 1)
        weights *= importances(scenario, adjusted.alone)
        if model.holes and model.holes.is_cannibalized.any():
            logs = log_weights(scenario, model.holes, model.evaluation(stock).chances)
        per_backorder, tables = _losses(model, weights, logs)
        return replace(self, per_backorder=per_backorder, tables=tables)

    def solve(self, penalty: float, items: Integers, surcharge: bool = True) -> Integers:
        """The items' best levels. With the `surcharge`, each pays its price on top (§6.3)."""
        return self.cheapest(items, self.costs(penalty, items, surcharge))

    def cheapest(self, items: Integers, costs: Records) -> Integers:
        model = self.model
        return cheapest_stock(
            model.code, model.tree, model.demands, model.customers, self.tables, items, costs
        )

    def costs(self, penalty: float, items: Integers, surcharge: bool) -> Records:
        prices = self.model.scenario.prices[items]
        penalties = penalty + prices * surcharge
        shop_costs = self.shop_costs[items]
        # A free item gets a price only to break ties, and never less stock than the cheapest gets.
        is_free, token = prices == 0, min(FREE_ITEM_SAVING * max(penalty, 1), self.price_range[0])
        penalties[is_free], prices = max(penalty, 1), np.where(is_free, token, prices)
        pairs = items[:, None] * len(self.model.copies) + np.arange(len(self.model.copies))
        return records(
            COSTS,
            pairs.shape,
            unit=np.outer(prices, self.model.copies),
            backorder=penalties[:, None] * self.per_backorder[items] + shop_costs,
            job=penalties[:, None] * self.per_backorder[items],
            harm=penalties[:, None],
            first_table=self.tables.at[pairs],
            end_table=self.tables.at[pairs + 1],
            minimum=self.minimum[items],
            maximum=self.maximum[items],
            is_dear=((penalties <= prices) & ~shop_costs.any(axis=1))[:, None],
        )

    @cached_property
    def price_range(self) -> tuple[float, float]:
        """The scale of the search. An item that is free, or never asked for, has no say in it."""
        prices = self.model.scenario.prices[self.model.flows.demand.any(axis=1)]
        prices = prices[prices > 0]
        return (float(prices.min()), float(prices.max())) if len(prices) else (1.0, 1.0)


def objective_of(model: SupplyModel, weights: Floats | float = 1.0) -> Objective:
    """`weights` say what a system down counts for in each group of systems.

    Items that act together, by cannibalization or unlike redundancy, are taken each by itself.
    """
    scenario, flows = model.scenario, model.flows
    shop_costs = shop_penalties(scenario, flows) * model.copies
    minimum, maximum = level_limits(scenario, flows)
    top = scenario.network.top
    minimum[:, top] = np.maximum(minimum[:, top], model.batches - 1)  # a reorder point of −1
    maximum = np.maximum(maximum, minimum)
    return Objective(model, weights, *_losses(model, weights), shop_costs, minimum, maximum)


def _losses(
    model: SupplyModel, weights: Floats | float, logs: Floats | None = None
) -> tuple[Floats, Tables]:
    """The loss from a backorder, and the tables' loss. `weights` may be by item too."""
    scenario, flows, holes = model.scenario, model.flows, model.holes
    systems = np.ones(flows.removal_rate.shape) * group_sizes(scenario) * weights
    if "degradation" in model.coverage.applied:
        systems *= downs_system(scenario)
    tables = model.tables
    if holes:
        tables = holes.priced(systems, logs)
        systems[holes.item, holes.group] = 0
    removals = by_removing_site(scenario, flows, flows.removal_rate * systems)
    return ratio(removals, flows.demand), tables
