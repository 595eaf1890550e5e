"""Ruling out every other list, where there are few enough.

At any multipliers, a list within the rooms costs the Lagrangian bound or more, plus what each
item's stock costs beyond that item's best. So a cheaper list than one that is known can only have
stock whose excess is less than the gap, and the integer program is offered all such stock.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Floats, Integers, Records
from analytic.sesame.search.exhaustive import levels_to_try, lines_by_depth
from analytic.targets.guides import ItemGuide
from analytic.targets.search import Search

_MOST_LINES = 2_500  # of one item
_MOST_COLUMNS = 6_000
_MOST_PAIRS = 1_000_000
_MOST_NODES = 2_000
_ROUNDING = 1e-9


class _TooManyError(Exception):
    pass


class _Lines(NamedTuple):
    priced: Floats
    stock: Integers

    def within(self, reach: float) -> "_Lines":
        kept = self.priced <= self.priced.min() + reach
        if kept.sum() > _MOST_LINES:
            raise _TooManyError
        return _Lines(self.priced[kept], self.stock[kept])


def rule_out_the_rest(search: Search, guide: ItemGuide) -> bool:
    """Whether the search's best list, which this may improve, is the cheapest within its rooms.

    The items must act separately and in series. It is a proof only if the rooms are exact.
    """
    assert search.best is not None
    pool, rooms, multipliers = search.pool, search.rooms() * (1 + _ROUNDING), search.multipliers
    prices, model = search.rows.priced(multipliers), guide.model
    # Usages are not negative, so no item of a cheaper list costs more than this.
    reach = search.cost * (1 + _ROUNDING) - pool.bound(multipliers, rooms)
    priced = pool.priced(multipliers)
    most = np.minimum(priced[pool.least(priced)] + reach, search.cost)
    lowest = np.where(guide.is_open[:, None], guide.minimum, search.best)
    price = np.where(guide.is_open, model.scenario.prices, np.inf)
    units = np.maximum(most * (1 + _ROUNDING) / price - lowest @ model.copies, 0)
    counts = levels_to_try(guide.objective, lowest, units, min(rooms[rooms > 0], default=0.0))
    if counts is None:
        return False
    _, costs = guide.priced(prices)
    try:
        lines = [
            _lines_in_reach(guide, item, lowest[item], counts[item], costs[item], reach)
            for item in range(pool.count)
        ]
    except _TooManyError:
        return False
    if sum(map(len, lines)) > _MOST_COLUMNS:
        return False
    bound, longest = pool.bound(multipliers, rooms), max(map(len, lines))
    pool.add(np.array([each[at % len(each)] for each in lines]) for at in range(longest))
    if pool.bound(multipliers, rooms) < bound - _ROUNDING * search.cost:
        # Some item's best was not known, so the gap is wider than was allowed for.
        return rule_out_the_rest(search, guide)
    offered = _unbeaten(search, np.flatnonzero(pool.reduced(multipliers) <= reach))
    choice = pool.choose(offered, rooms, 0.0, _MOST_NODES)
    if choice is None:
        return False
    search.judged(pool.listed(choice.columns))
    return choice.is_best and search.cost <= pool.cost[choice.columns].sum() * (1 + _ROUNDING)


def _lines_in_reach(
    guide: ItemGuide, item: int, lowest: Integers, counts: Integers, costs: Records, reach: float
) -> Integers:
    """All the item's stock whose priced cost is within `reach` of its least."""
    model, tree = guide.model, guide.model.tree
    stock = lines_by_depth(guide.objective, item, lowest, counts)
    found = model.lines(np.full(len(stock), item), stock, model.tables)
    priced = costs["unit"] * stock + costs["line"] * (stock > 0)
    priced += costs["backorder"] * found.felt + costs["shortage"] * found.shortage
    priced -= costs["job"] * found.spared
    priced, stock = priced.reshape(*counts, -1), stock.reshape(*counts, -1)

    def added(one: _Lines, other: _Lines) -> _Lines:
        if len(one.priced) * len(other.priced) > _MOST_PAIRS:
            raise _TooManyError
        sums = np.add.outer(one.priced, other.priced)
        first, second = np.nonzero(sums <= sums.min() + reach)
        return _Lines(sums[first, second], one.stock[first] + other.stock[second]).within(reach)

    def of_subtree(position: int, above: tuple[int, ...]) -> _Lines:
        site, end, depth = tree[position].tolist()
        at: tuple[int | slice, ...] = (*above, slice(None), *[0] * (len(counts) - depth - 1), site)
        levels, steps = np.unique(stock[at], return_index=True)
        own = _Lines(priced[at][steps], np.outer(levels, np.arange(len(tree)) == site))
        below = [each for each in range(position + 1, end) if tree["depth"][each] == depth + 1]
        if not below:
            return own.within(reach)
        by_level = [
            reduce(
                added,
                (of_subtree(customer, (*above, step)) for customer in below),
                _Lines(own.priced[[row]], own.stock[[row]]),
            )
            for row, step in enumerate(steps.tolist())
        ]
        return _Lines._make(map(np.concatenate, zip(*by_level, strict=True))).within(reach)

    return of_subtree(0, ()).stock


def _unbeaten(search: Search, columns: Integers) -> Integers:
    """Without those for which another of the block costs and uses no more."""
    pool, kept = search.pool, []
    figures = np.column_stack([pool.cost, pool.usage])
    for block in range(pool.count):
        left = columns[pool.block[columns] == block]
        left = left[np.lexsort(figures[left].T[::-1])]
        while len(left):
            kept.append(left[0])
            left = left[(figures[left] < figures[left[0]]).any(axis=1)]
    return np.array(kept)
