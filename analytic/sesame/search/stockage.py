"""What a list must hold, and what a part of an assembly is worth (Kaplan 1980, §6.2, §3.3)."""

from dataclasses import replace

import numpy as np

from analytic.flows import Flows, parts_needed
from analytic.numerics.arrays import Floats, Integers
from scenarios import Scenario
from scenarios.values.durations import DAYS_PER_YEAR

MOST_STOCK = 10**9
_ROUNDING = 1e-9


def level_limits(scenario: Scenario, flows: Flows) -> tuple[Integers, Integers]:
    """The least and the most stock, by item and site.

    A `maximum_stock` prevails over the stockage criterion, but not over stock that is to be kept.
    """
    network = scenario.network
    maximum = np.minimum(scenario.maximum_levels, MOST_STOCK)
    minimum = np.minimum(_by_criterion(scenario, flows), maximum)
    minimum = np.maximum(minimum, scenario.minimum_levels)
    maximum = np.maximum(maximum, minimum)
    if scenario.has_given_wholesale:
        minimum[:, network.top] = maximum[:, network.top] = 0
    return minimum, maximum


def keeping_its_stock(scenario: Scenario) -> Scenario:
    """The scenario with its stock levels, the current assets, among its lower bounds."""
    names, least = scenario.network.names, np.maximum(scenario.levels, scenario.minimum_levels)
    # The items now carry the bounds that overrides gave, and no override may lower them.
    overrides = tuple(
        each.model_copy(update={"columns": columns})
        for each in scenario.overrides
        if (columns := tuple(c for c in each.columns if not c[0].startswith("minimum_stock")))
    )
    return replace(scenario, overrides=overrides).with_items(
        item.model_copy(update={"minimum_stock": held})
        for item, levels in zip(scenario.items, least.tolist(), strict=True)
        for held in [tuple(pair for pair in zip(names, levels, strict=True) if pair[1])]
    )


def _by_criterion(scenario: Scenario, flows: Flows) -> Integers:
    """A field site that meets the criterion holds its undelayed pipeline and days of supply."""
    rule = scenario.stockage
    if rule is None:
        return np.zeros(flows.demand.shape, dtype=np.int64)
    is_field = np.array([bool(site.parent or site.systems) for site in scenario.sites])
    is_frequent = flows.demand * DAYS_PER_YEAR >= rule.demands_per_year * (1 - _ROUNDING)
    levels = np.ceil((flows.undelayed + rule.days_of_supply * flows.demand) * (1 - _ROUNDING))
    return np.where(is_field & is_frequent, np.minimum(levels, MOST_STOCK), 0).astype(np.int64)


def shop_penalties(scenario: Scenario, flows: Flows) -> Floats:
    """What one backorder of a shelf costs its shop, by item and site.

    The share of it that the shop is owed idles an assembly, and costs that assembly's price.
    """
    idled = np.zeros_like(flows.demand)
    for assembly, part, chance in parts_needed(scenario, flows):
        idled[part] += chance * flows.repairs[assembly] * scenario.prices[assembly]
    return np.divide(idled, flows.demand, out=idled, where=flows.demand > 0)
