"""The restated problem of Kaplan 1980, §3.1: the cost of stock, and a penalty on systems down."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytic.arrays import Floats, Integers, Records, ratio, records
from analytic.flows import by_removing_site, group_sizes
from analytic.sesame.evaluation import evaluate_lines
from analytic.sesame.item_optimum import cheapest_stock
from analytic.sesame.levels import COSTS
from analytic.sesame.model import SupplyModel
from analytic.sesame.stockage import level_limits, shop_penalties
from analytic.sesame.tables import Tables

# A free item is stocked until a further unit would save less than this many backorders.
FREE_ITEM_SAVING = 1e-6


@dataclass(frozen=True, eq=False)
class Objective:
    """A sum over items, so that each is solved alone (§3.5). An item's *loss* is the systems that
    it keeps down. Arrays are by item and site, for all copies of the site together."""

    model: SupplyModel
    per_backorder: Floats  # the loss from one backorder at each copy's shelf
    tables: Tables  # the loss that is not in proportion to backorders
    shop_costs: Floats  # of one backorder at each copy's shelf
    minimum: Integers
    maximum: Integers

    @cached_property
    def all_items(self) -> Integers:
        return np.arange(len(self.minimum))

    def losses(self, items: Integers, stock: Integers) -> Floats:
        """By line of `stock`, which is for its item in `items`, and by site."""
        model = self.model
        found = evaluate_lines(model.code, model.tree, model.demands, self.tables, items, stock)
        return found.harm + self.per_backorder[items] * found.backorders

    def loss(self, stock: Integers) -> float:
        return float(self.losses(self.all_items, stock).sum())

    def solve(self, penalty: float, items: Integers, surcharge: bool = True) -> Integers:
        """The items' best levels. With the `surcharge`, each pays its price on top (§6.3)."""
        return self.cheapest(items, self.costs(penalty, items, surcharge))

    def cheapest(self, items: Integers, costs: Records) -> Integers:
        model = self.model
        return cheapest_stock(model.code, model.tree, model.demands, self.tables, items, costs)

    def costs(self, penalty: float, items: Integers, surcharge: bool) -> Records:
        prices = self.model.scenario.prices[items]
        penalties = penalty + prices * surcharge
        shop_costs = self.shop_costs[items]
        # A free item gets a price only to break ties, and never less stock than the cheapest gets.
        is_free, token = prices == 0, min(FREE_ITEM_SAVING * max(penalty, 1), self._least_price)
        penalties[is_free], prices = max(penalty, 1), np.where(is_free, token, prices)
        pairs = items[:, None] * len(self.model.copies) + np.arange(len(self.model.copies))
        return records(
            COSTS,
            pairs.shape,
            unit=np.outer(prices, self.model.copies),
            backorder=penalties[:, None] * self.per_backorder[items] + shop_costs,
            harm=penalties[:, None],
            first_table=self.tables.at[pairs],
            end_table=self.tables.at[pairs + 1],
            minimum=self.minimum[items],
            maximum=self.maximum[items],
            is_dear=((penalties <= prices) & ~shop_costs.any(axis=1))[:, None],
        )

    @cached_property
    def _least_price(self) -> float:
        prices = self.model.scenario.prices
        return float(prices.min(where=prices > 0, initial=np.inf if prices.any() else 1.0))


def objective_of(model: SupplyModel, weights: Floats | float = 1.0) -> Objective:
    """`weights` say what a system down counts for in each group of systems."""
    scenario, flows = model.scenario, model.flows
    removals = by_removing_site(
        scenario, flows, flows.removal_rate * group_sizes(scenario) * weights
    )
    shop_costs = shop_penalties(scenario, flows) * model.copies
    limits = level_limits(scenario, flows)
    return Objective(model, ratio(removals, flows.demand), model.tables, shop_costs, *limits)
