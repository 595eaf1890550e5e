"""One option for each block, at the least cost that keeps several rows within their rooms."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy

from analytic.numerics.arrays import Floats, Integers
from analytic.numerics.highs import SOLVED, run_highs
from analytic.sesame.search.knapsack import best_choice

# The solver stops by its count of nodes, so that the list does not depend on the machine.
_SECONDS = 600.0
# In rooms. A column that takes more than one is never chosen, and need not upset the solver.
_MOST_USAGE = 1e4
_COST_SCALE = 1e6
# Room can be had at this many times the cost of a list, so there are always shadow prices.
_PRICE_OF_ROOM = 100.0
_OPEN_OPTIONS, _MOST_NODES, _GAP = 120, 200, 1e-4
_MOST_MIXED = 30  # options of a block
_FIRST_OF_A_BLOCK, _MOST_PROGRAMS, _HALVINGS = 4, 30, 25


class Choice(NamedTuple):
    columns: Integers  # by block
    is_best: bool  # of those offered


class Options:
    """`block`, `cost` and `usage` are by column, which is one option. No cost is below 0."""

    def __init__(self, block: Integers, cost: Floats, usage: Floats) -> None:
        self.block, self.cost, self.usage = block, cost, usage
        self.count = int(block.max()) + 1

    def least(self, values: Floats) -> Integers:
        """Each block's column with the least of these values."""
        order = np.lexsort((values, self.block))
        return order[np.searchsorted(self.block[order], np.arange(self.count))]

    def priced(self, multipliers: Floats) -> Floats:
        return np.asarray(self.cost + self.usage @ multipliers)

    def reduced(self, multipliers: Floats) -> Floats:
        """What each column costs at these prices, beyond the best of its block."""
        priced = self.priced(multipliers)
        return np.asarray(priced - priced[self.least(priced)][self.block])

    def bound(self, multipliers: Floats, rooms: Floats) -> float:
        """Lagrange's: no list of these columns that keeps within the rooms costs less."""
        priced = self.priced(multipliers)
        return float(priced[self.least(priced)].sum() - multipliers @ rooms)

    def multipliers(self, columns: Integers, rooms: Floats, limits: Floats, money: float) -> Floats:
        """Those with the highest bound on these columns, between a lower and an upper row of
        `limits`. `money` sets the scale."""
        usage, left, sizes = self._scaled(columns, rooms)
        matrix = scipy.sparse.hstack([-usage, self._membership(columns).T], format="csr")
        unit = money / self.count
        free = np.tile([-np.inf, np.inf], (self.count, 1))
        found = run_highs(
            "linprog",
            _SECONDS,
            c=np.append(left, -np.ones(self.count)),
            A_ub=matrix,
            b_ub=self.cost[columns] / unit,
            bounds=np.vstack([(limits * sizes / unit).T, free]),
        )
        if found.values is None:
            return np.asarray(limits[1])
        return np.asarray(np.maximum(found.values[: len(rooms)], 0) * unit / sizes)

    def choose(self, columns: Integers, rooms: Floats, gap: float, nodes: int) -> Choice | None:
        """The cheapest list of these columns within the rooms, to a `gap` in money; or None."""
        usage, left, _ = self._scaled(columns, rooms)
        block, costs = self.block[columns], self.cost[columns]
        cheapest = np.full(self.count, np.inf)
        np.minimum.at(cheapest, block, costs)
        money = max(float(costs.max()), 1e-300) / _COST_SCALE
        matrix = scipy.sparse.vstack([self._membership(columns), usage.T], format="csr")
        ones = np.ones(self.count)
        found = run_highs(
            "milp",
            _SECONDS,
            c=costs / money,
            constraints=(
                matrix,
                np.append(ones, np.full(len(left), -np.inf)),
                np.append(ones, left),
            ),
            integrality=np.ones(len(columns)),
            bounds=(0, 1),
            options={"mip_rel_gap": gap / max(cheapest.sum(), gap, money), "node_limit": nodes},
        )
        if found.values is None:
            return None
        chosen = columns[found.values > 0.5]
        return Choice(chosen[np.argsort(self.block[chosen])], found.status == SOLVED)

    def shadow_prices(self, rooms: Floats, guess: Floats | None = None) -> Floats:
        """What a unit of each row is worth, if a block's options may be mixed.

        The linear program starts with the options that are best at the `guess`, and takes in others
        as they are called for.
        """
        floors = self._least_usage(np.arange(len(self.cost)))
        above = self.usage - floors[self.block]
        can_bind = rooms < self._most_usage().sum(axis=0)
        if not can_bind.any():
            return np.zeros(len(rooms))
        money = float(self.cost.mean()) * self.count or 1.0
        sizes = np.maximum(np.abs(rooms - floors.sum(axis=0)), above.mean(axis=0))
        most = can_bind * _PRICE_OF_ROOM * money / np.maximum(sizes, 1e-12)
        if can_bind.sum() == 1:
            return self._by_halving(rooms, most)
        columns = np.arange(len(self.cost))
        if guess is not None:
            columns = columns[self.ranks(self.priced(guess)) < _FIRST_OF_A_BLOCK]
        for _ in range(_MOST_PROGRAMS):
            prices = self.multipliers(columns, rooms, np.array([0 * most, most]), money)
            best = self.least(self.priced(prices))
            if np.isin(best, columns).all():
                break
            columns = np.union1d(columns, best)
        return prices

    def cheapest_within(
        self, rooms: Floats, prices: Floats | None = None, also: Integers | None = None
    ) -> Integers:
        """A column for each block; or, if no choice is found to fit, the nearest.

        Only the options that lose least at the shadow `prices`, and those in `also`, are weighed
        against each block's best.
        """
        prices = self.shadow_prices(rooms) if prices is None else prices
        best = self.least(self.priced(prices))
        if not prices.any() and (self.usage[best].sum(axis=0) <= rooms).all():
            return best
        (rows,) = np.nonzero(rooms < self._most_usage().sum(axis=0))
        if len(rows) == 1 and (price := prices[rows[0]]):
            weights, room = price * self.usage[:, rows[0]], price * rooms[rows[0]]
            chosen = best_choice(self.block, self.cost, weights, room)
            return best if chosen is None else chosen
        likeliest = np.argsort(self.reduced(prices), kind="stable")[: self.count + _OPEN_OPTIONS]
        offered = np.unique(np.concatenate([likeliest, best, best if also is None else also]))
        choice = self.choose(offered, rooms, _GAP * float(self.cost[best].sum()), _MOST_NODES)
        return best if choice is None else choice.columns

    def likeliest_mixes(self, prices: Floats, rooms: Floats, count: int) -> Integers:
        """Up to `count` choices, a row each, that cost least at these prices. A choice pays for
        the room that it leaves, as well as for what it is over."""
        reduced, mixes = self.reduced(prices), np.zeros((1, 0), dtype=np.int64)
        for block in range(self.count):
            (own,) = np.nonzero(self.block == block)
            own = own[np.argsort(reduced[own], kind="stable")[:_MOST_MIXED]]
            mixes = np.column_stack([np.repeat(mixes, len(own), axis=0), np.tile(own, len(mixes))])
            regret = reduced[mixes].sum(axis=1)
            if block == self.count - 1:
                regret += np.abs(self.usage[mixes].sum(axis=1) - rooms) @ prices
            mixes = mixes[np.argsort(regret, kind="stable")[:count]]
        return mixes

    def ranks(self, values: Floats) -> Integers:
        """Each column's place in its block, from 0 for the least of these values."""
        order = np.lexsort((values, self.block))
        ranks = np.empty(len(order), dtype=np.int64)
        ranks[order] = np.arange(len(order)) - np.searchsorted(self.block[order], self.block[order])
        return ranks

    def _by_halving(self, rooms: Floats, most: Floats) -> Floats:
        """The least price of the one row that can bind at which the blocks' own choices fit."""
        row, low, high = int(most.argmax()), -60.0, 0.0

        def fits(prices: Floats) -> bool:
            return bool(self.usage[self.least(self.priced(prices)), row].sum() <= rooms[row])

        if fits(0 * most):
            return 0 * most
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (low, middle) if fits(most * np.exp(middle)) else (middle, high)
        return np.asarray(most * np.exp(high))

    def _least_usage(self, columns: Integers) -> Floats:
        """By block and row."""
        floors = np.full((self.count, self.usage.shape[1]), np.inf)
        np.minimum.at(floors, self.block[columns], self.usage[columns])
        return floors

    def _most_usage(self) -> Floats:
        ceilings = np.full((self.count, self.usage.shape[1]), -np.inf)
        np.maximum.at(ceilings, self.block, self.usage)
        return ceilings

    def _scaled(self, columns: Integers, rooms: Floats) -> tuple[Floats, Floats, Floats]:
        """Usages above each block's least, and the rooms that are left, both in those rooms."""
        floors = self._least_usage(columns)
        left, usage = rooms - floors.sum(axis=0), self.usage[columns] - floors[self.block[columns]]
        sizes = np.where(left > 0, left, np.maximum(np.abs(rooms), 1e-9))
        return np.minimum(usage / sizes, _MOST_USAGE), left / sizes, sizes

    def _membership(self, columns: Integers) -> scipy.sparse.csr_array:
        at = self.block[columns], np.arange(len(columns))
        return scipy.sparse.csr_array((np.ones(len(columns)), at), (self.count, len(columns)))
