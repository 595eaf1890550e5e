"""What one unit more or less would do to a stock list, and one item's optimum on its own."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytic.arrays import Floats, Integers
from analytic.flows import group_sizes
from analytic.sesame.evaluation import evaluate_lines
from analytic.sesame.model import SupplyModel
from analytic.sesame.neighbours import Neighbourhood
from analytic.sesame.objective import objective_of
from scenarios import Scenario


def margins(scenario: Scenario, method: str = "simon", *, adjust: bool = True) -> pd.DataFrame:
    """A row for each change that the lower bounds allow, at each copy of one site, for one item.

    `change` is `add`, `remove`, `move-down` (the supplier gives up the units) or `move-up`. The
    site's level changes by `step`, and its supplier's by `supplier_step`. The columns `cost`,
    `backorders` and `availability` are the changes in the fleet's figures. The last is exact for
    one group of systems in series, and otherwise nearly so.
    """
    model, stock = SupplyModel(scenario, method, adjust), scenario.levels
    objective = objective_of(model)
    by_group, sizes = model.by_group(stock), group_sizes(scenario)
    # Case A's availability falls by A² for each further backorder of a system.
    weighted = objective_of(model, model.scale * by_group**2 / sizes.sum())
    around = Neighbourhood(objective, objective.all_items, stock)
    changes = around.single_steps() + around.moves()
    names, tables = np.array(scenario.network.names, dtype=object), []
    for name, change, backorders, lost in zip(
        ("add", "remove", "move-down", "move-up"),
        changes,
        around.effects(lambda items, lines: _backorders(model, items, lines), changes),
        around.effects(weighted.losses, changes),
        strict=True,
    ):
        item, site = np.nonzero(~np.isnan(lost))
        relative = lost[item, site] / np.average(by_group, weights=sizes)
        table = {
            "item": np.array(scenario.item_names, dtype=object)[item],
            "change": name,
            "site": names[site],
            "step": change.step,
            "supplier": np.where(site == scenario.network.top, None, names[around.suppliers[site]]),
            "supplier_step": change.supplier_steps[site],
            "cost": scenario.prices[item] * around.units(change)[site],
            "backorders": backorders[item, site],
            "availability": -lost[item, site] / np.maximum(1 + relative, 1e-9),
        }
        tables.append(pd.DataFrame(table))
    return pd.concat(tables, ignore_index=True)


def _backorders(model: SupplyModel, items: Integers, stock: Integers) -> Floats:
    """Owed to systems, by line and site."""
    found = evaluate_lines(model.code, model.tree, model.demands, model.tables, items, stock)
    flows = model.flows
    own = np.divide(flows.system_demand[items], np.maximum(flows.demand[items], 1e-300))
    backorders: Floats = found.backorders * own * model.copies
    return backorders


class ItemOptima(NamedTuple):
    """A row for each item that was asked for."""

    stock: Integers  # by site
    cost: Floats
    backorders: Floats  # owed to systems, over the fleet


class ItemOptimizer:
    """Solves any of a scenario's items at any penalty, in tens of microseconds each.

    Making one takes about a millisecond, so put all the variants of an item in one scenario.
    """

    def __init__(self, scenario: Scenario, method: str = "simon", *, adjust: bool = True) -> None:
        self._objective = objective_of(SupplyModel(scenario, method, adjust))

    def solve(
        self, penalty: float, items: Sequence[int] | None = None, *, surcharge: bool = True
    ) -> ItemOptima:
        """`items` are positions in the parts list. The `surcharge` adds the price to CURPAR."""
        objective, model = self._objective, self._objective.model
        chosen = objective.all_items if items is None else objective.all_items[list(items)]
        stock = objective.solve(penalty, chosen, surcharge)
        cost = model.scenario.prices[chosen] * (stock @ model.copies)
        return ItemOptima(stock, cost, _backorders(model, chosen, stock).sum(axis=1))
