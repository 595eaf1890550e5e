"""The best of all lists for a target or a budget, where there are few enough to rule out the rest.

A penalty's lists are only the corners of the curve of cost against loss, and the best list for a
limit often lies between two. Here the whole curve is built: for a subtree of sites from those of
its customers, for an item from its top site's, and for the list from those of the items.
"""

from bisect import bisect_left
from functools import reduce
from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Flags, Floats, Integers
from analytic.running.flows import longest_pipelines
from analytic.sesame.objective import Objective
from analytic.sesame.search.closing import Constraint
from analytic.sesame.search.penalties import Point

# Limits on the work, each of about half a second: in shelves evaluated, and in pairs of lists.
_MOST_SHELVES = 250_000
_MOST_PAIRS = 3_000_000
_SHELVES_FOR_A_MERGE = 25
# No level is tried above one that leaves this share of the list's backorders.
_NEGLIGIBLE = 1e-11
_ROUNDING = 1e-9


class Curve(NamedTuple):
    """Choices by rising cost and falling loss. Those of separate sites, or items, add up."""

    cost: Floats
    loss: Floats
    choice: Integers

    def rows(self, kept: Integers | Flags) -> "Curve":
        return Curve(self.cost[kept], self.loss[kept], self.choice[kept])


def best_of_all(
    objective: Objective,
    constraint: Constraint,
    corner: Point,
    found: Integers,
    most: tuple[float, float],
) -> Integers | None:
    """`found` or a better list, than which none is better; or None if there are too many to tell.

    `corner` is best for its penalty, without the surcharge. A better list than `found` has at
    `most` this cost and this loss.
    """
    model, (most_cost, most_loss), penalty = objective.model, most, corner.penalty
    prices, is_open = model.scenario.prices, objective.is_for_the_goal
    start = np.where(is_open[:, None], corner.stock, found)
    least = prices * (start @ model.copies)
    least += penalty * objective.losses(objective.all_items, start).sum(axis=1)
    # No item's cost and penalty together can pass its own least by more than this.
    reach = (most_cost + penalty * most_loss) * (1 + _ROUNDING) - least.sum()
    lowest = np.where(is_open[:, None], objective.minimum, found)
    spare = np.minimum(least + reach - prices * (lowest @ model.copies), most_cost)
    units = np.where(is_open, spare * (1 + _ROUNDING) / np.where(is_open, prices, 1), 0)
    counts = levels_to_try(objective, lowest, np.maximum(units, 0), most_loss)
    if counts is None:
        return None

    items = np.argsort(-prices, kind="stable").tolist()
    curves = [_of_item(objective, item, lowest[item], counts[item]) for item in items]
    whole, allowed, pairs = (
        Curve(np.zeros(1), np.zeros(1), np.zeros((1, len(items)), int)),
        reach,
        0,
    )
    for column, (item, curve) in enumerate(zip(items, curves, strict=True)):
        lines = np.flatnonzero(curve.cost + penalty * curve.loss <= least[item] + reach)
        if (pairs := pairs + len(lines) * len(whole.cost)) > _MOST_PAIRS:
            return None
        choice = np.outer(lines, np.arange(len(items)) == column)
        whole = _added(whole, Curve(curve.cost[lines], curve.loss[lines], choice))
        allowed += least[item]
        is_kept = (whole.cost + penalty * whole.loss <= allowed) & (whole.cost <= most_cost)
        whole = whole.rows(is_kept)

    def listed(row: int) -> Integers:
        stock = found.copy()
        for item, curve, line in zip(items, curves, whole.choice[row], strict=True):
            stock[item] = curve.choice[line]
        return stock

    rows = range(len(whole.cost))[:: -1 if constraint.is_budget else 1]
    first = bisect_left(rows, True, key=lambda row: constraint.excess(listed(row)) <= 0)
    if first == len(rows):
        return found
    best = listed(rows[first])
    if constraint.is_budget:
        return best if model.availability(best) > model.availability(found) else found
    return best if model.cost(best) < model.cost(found) else found


def levels_to_try(
    objective: Objective, lowest: Integers, units: Floats, loss: float
) -> Integers | None:
    """By item and depth, how many from the `lowest` up, if it may buy so many `units` more."""
    model, tree = objective.model, objective.model.tree
    at_depths = [tree["site"][tree["depth"] == each] for each in range(tree["depth"].max() + 1)]
    longest = longest_pipelines(model.scenario, model.flows)
    means = np.column_stack([longest[:, sites].max(axis=1) for sites in at_depths])
    affordable = np.floor(units[:, None] / [model.copies[sites].min() for sites in at_depths]) + 1
    ratios = np.array([item.variance_to_mean for item in model.scenario.items])
    slowness = len(tree) * np.diff(model.demands.rows) * ratios * (1 + means.max(axis=1) / 50)

    def is_too_many(counts: Floats | Integers) -> bool:
        merges = _SHELVES_FOR_A_MERGE * len(tree) * counts[:, :-1].prod(axis=1, dtype=float)
        return bool(slowness @ counts.prod(axis=1, dtype=float) + merges.sum() > _MOST_SHELVES)

    likely = np.where(means > 0, means + 5 * np.sqrt(means) + 4, 1)
    if is_too_many(np.minimum(affordable, likely)):
        return None
    counts = np.minimum(affordable, 2 * likely + 40).astype(np.int64)
    for depth, sites in enumerate(at_depths):
        items = np.repeat(objective.all_items, counts[:, depth])
        steps = np.arange(len(items)) - np.searchsorted(items, items)
        stock = lowest[items]
        stock[:, sites] += steps[:, None]
        owed = model.lines(items, stock, model.tables).backorders[:, sites] @ model.copies[sites]
        is_last = (owed <= _NEGLIGIBLE * loss) | (steps + 1 >= affordable[items, depth])
        is_last |= (stock[:, sites] >= objective.maximum[items][:, sites]).all(axis=1)
        if len(np.unique(items[is_last])) < len(counts):
            return None
        np.minimum.at(counts[:, depth], items[is_last], steps[is_last] + 1)
    return None if is_too_many(counts) else counts


def lines_by_depth(objective: Objective, item: int, lowest: Integers, counts: Integers) -> Integers:
    """A site's loss depends only on the levels on its way, so one line serves a whole depth."""
    tree = objective.model.tree
    depths = tree["depth"][np.argsort(tree["site"])]
    steps = np.indices(counts.tolist()).reshape(len(counts), -1).T
    highest = np.maximum(objective.maximum[item], lowest)
    return np.asarray(np.minimum(lowest + steps[:, depths], highest))


def _of_item(objective: Objective, item: int, lowest: Integers, counts: Integers) -> Curve:
    model, tree = objective.model, objective.model.tree
    stock = lines_by_depth(objective, item, lowest, counts)
    losses = objective.losses(np.full(len(stock), item), stock).reshape(*counts, -1)
    stock = stock.reshape(losses.shape)

    def of_subtree(position: int, above: tuple[int, ...]) -> Curve:
        site, end, depth = tree[position].tolist()
        at: tuple[int | slice, ...] = (*above, slice(None), *[0] * (len(counts) - depth - 1), site)
        levels = stock[at]
        own = Curve(levels * model.copies[site], losses[at], np.outer(levels, sites == site))
        below = [each for each in range(position + 1, end) if tree["depth"][each] == depth + 1]
        if not below:
            return own
        by_level = [
            reduce(
                _added,
                (of_subtree(customer, (*above, step)) for customer in below),
                own.rows(np.array([step])),
            )
            for step in range(len(levels))
        ]
        cost, loss, choice = map(np.concatenate, zip(*by_level, strict=True))
        return Curve(cost, loss, choice).rows(_unbeaten(cost, loss))

    sites = np.arange(len(tree))
    curve = of_subtree(0, ())
    return curve._replace(cost=curve.cost * model.scenario.prices[item])


def _added(one: Curve, other: Curve) -> Curve:
    cost = np.add.outer(one.cost, other.cost).ravel()
    loss = np.add.outer(one.loss, other.loss).ravel()
    kept = _unbeaten(cost, loss)
    first, second = np.divmod(kept, max(len(other.cost), 1))
    return Curve(cost[kept], loss[kept], one.choice[first] + other.choice[second])


def _unbeaten(cost: Floats, loss: Floats) -> Integers:
    order = np.lexsort((loss, cost))
    return order[loss[order] < np.minimum.accumulate(np.append(np.inf, loss[order]))[:-1]]
