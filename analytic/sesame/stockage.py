"""What a list must hold, and what a part of an assembly is worth (Kaplan 1980, §6.2, §3.3)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from analytic.numerics.arrays import Floats, Integers
from analytic.running.flows import Flows, parts_needed
from scenarios import Scenario
from scenarios.fleet.columns.by_site import NO_MAXIMUM
from scenarios.values.durations import DAYS_PER_YEAR

MOST_STOCK = 10**9
_BOUNDS = ("minimum_stock", "maximum_stock")
_ROUNDING = 1e-9


def level_limits(scenario: Scenario, flows: Flows) -> tuple[Integers, Integers]:
    """The least and the most stock, by item and site.

    A `maximum_stock` prevails over the stockage criterion.
    """
    network = scenario.network
    maximum = np.minimum(scenario.maximum_levels, MOST_STOCK)
    minimum = np.minimum(_by_criterion(scenario, flows), maximum)
    minimum = np.maximum(minimum, scenario.minimum_levels)
    if scenario.has_given_wholesale:
        minimum[:, network.top] = maximum[:, network.top] = 0
    return minimum, maximum


def keeping_its_stock(scenario: Scenario) -> Scenario:
    """The scenario with its stock levels, the current assets, among its lower bounds.

    An upper bound that they pass is raised to them.
    """
    least = np.maximum(scenario.levels, scenario.minimum_levels)
    most = np.maximum(scenario.maximum_levels, least)

    def named(levels: Integers, blank: int) -> tuple[tuple[str, int], ...]:
        pairs = zip(scenario.network.names, levels.tolist(), strict=True)
        return tuple(pair for pair in pairs if pair[1] != blank)

    # The items now carry the bounds that overrides gave, and no override may change them.
    overrides = tuple(
        each.model_copy(update={"columns": columns})
        for each in scenario.overrides
        if (columns := tuple(pair for pair in each.columns if not pair[0].startswith(_BOUNDS)))
    )
    return replace(scenario, overrides=overrides).with_items(
        item.model_copy(
            update={"minimum_stock": named(low, 0), "maximum_stock": named(high, NO_MAXIMUM)}
        )
        for item, low, high in zip(scenario.items, least, most, strict=True)
    )


def kept_past_the_maximum(scenario: Scenario) -> Iterator[str]:
    """A notice, if `keeping_its_stock` raises an upper bound."""
    items, sites = np.nonzero(scenario.levels > scenario.maximum_levels)
    if len(items):
        others = f", and on {len(items) - 1:,} more" if len(items) > 1 else ""
        yield (
            "The stock that is kept is above the maximum_stock on the shelf of "
            f"'{scenario.item_names[items[0]]}' at '{scenario.sites[sites[0]].name}'{others}. "
            "Nothing is added there."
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
