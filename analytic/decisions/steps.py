"""The small changes that a search tries, in one item of every block at once."""

from collections.abc import Callable, Iterator
from itertools import permutations

import numpy as np

from analytic.numerics.arrays import Flags, Floats, Integers

# With more sites than this, an item's units are tried only between its likeliest ones.
_FEW_SITES, _LIKELIEST = 6, 4


def turns_of(blocks: Integers, is_open: Flags, prices: Floats) -> list[Flags]:
    """Which items change together: one open item of each block, the dearest first."""
    order = np.lexsort((-prices, ~is_open, blocks))
    turns = np.empty(len(order), dtype=np.int64)
    turns[order] = np.arange(len(order)) - np.searchsorted(blocks[order], blocks[order])
    return [is_open & (turns == turn) for turn in np.unique(turns[is_open])]


class Steps:
    """Within the bounds `least` and `most`. With `keeps_totals`, no item gains or loses a unit."""

    def __init__(
        self, copies: Integers, least: Integers, most: Integers, keeps_totals: bool
    ) -> None:
        self._copies, self._keeps_totals = copies, keeps_totals
        self.least, self.most = least, most

    def around(
        self, stock: Integers, items: Flags, harm: Callable[[Integers], Floats]
    ) -> Iterator[Integers]:
        """`harm` is what a list costs, by item, at the search's present prices."""
        sites, each = np.eye(len(self._copies), dtype=np.int64), np.arange(len(stock))
        more, less = (
            [self.taken(stock, sign * np.outer(items, site)) for site in sites] for sign in (1, -1)
        )
        if not self._keeps_totals:
            yield from (*more, *less)
        for giver, taker in self._pairs(stock, more, less, harm):
            given, taken = np.ones((2, len(stock)), dtype=np.int64)
            if self._keeps_totals:  # Every copy of a site holds the same.
                units = np.lcm(self._copies[giver], self._copies[taker])
                given, taken = units // self._copies[giver], units // self._copies[taker]
            step = np.zeros_like(stock)
            step[each, giver] -= given * items
            step[each, taker] += taken * items
            yield self.taken(stock, step)

    def taken(self, stock: Integers, step: Integers) -> Integers:
        """The list after the step, but for the items that it would take out of bounds."""
        moved = stock + step
        is_allowed = ((self.least <= moved) & (moved <= self.most)).all(axis=1, keepdims=True)
        return np.where(is_allowed, moved, stock)

    def _pairs(
        self,
        stock: Integers,
        more: list[Integers],
        less: list[Integers],
        harm: Callable[[Integers], Floats],
    ) -> list[tuple[Integers, Integers]]:
        """The site that gives and the site that takes, by item."""
        if len(self._copies) <= _FEW_SITES:
            places = [np.full(len(stock), site) for site in range(len(self._copies))]
            return list(permutations(places, 2))
        before = harm(stock)

        def likeliest(lists: list[Integers]) -> Integers:
            harms = [np.where((x != stock).any(axis=1), harm(x) - before, np.inf) for x in lists]
            by_unit = np.array(harms) / self._copies[:, None]
            return np.argsort(by_unit, axis=0, kind="stable")[:_LIKELIEST]

        takers = likeliest(more)
        return [(giver, taker) for giver in likeliest(less) for taker in takers]
