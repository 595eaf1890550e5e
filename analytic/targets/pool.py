"""The stock that has been tried for each block of items, and the best way to put it together.

A *block* is an item, or a family of assemblies and their parts. A *column* is a block's stock at
all sites, with its cost and its usage of each row (Dantzig and Wolfe 1960).
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import scipy

from analytic.numerics.arrays import Floats, Integers
from analytic.numerics.highs import SOLVED, run_highs
from analytic.targets.guides import Guide

# The solver stops by its count of nodes, so that the list does not depend on the machine.
_SECONDS = 600.0
# In rooms. A column that takes more than one is never chosen, and need not upset the solver.
_MOST_USAGE = 1e4
_COST_SCALE = 1e6


class Choice(NamedTuple):
    columns: Integers  # by block
    is_best: bool  # of those offered


class Pool:
    """`block`, `cost` and `usage` are by column."""

    def __init__(self, guide: Guide) -> None:
        self._guide, blocks = guide, guide.blocks
        self.count = int(blocks.max()) + 1
        self._order = np.argsort(blocks, kind="stable")
        self._starts = np.searchsorted(blocks[self._order], np.arange(self.count))
        self._known: dict[tuple[int, bytes], int] = {}
        self._keys: list[tuple[int, bytes]] = []
        self._figures: list[Floats] = []
        self.block = np.zeros(0, dtype=np.int64)
        self.cost, self.usage = np.zeros(0), np.zeros((0, 0))

    def add(self, lists: Iterable[Integers]) -> Integers:
        """Take in each list's new columns, and return all the columns of the last."""
        columns, before = [], len(self._keys)
        for stock in lists:
            held, ends = stock[self._order].tobytes(), (self._starts * stock[0].nbytes).tolist()
            spans = zip(ends, [*ends[1:], len(held)], strict=True)
            keys = [(block, held[start:end]) for block, (start, end) in enumerate(spans)]
            if new := [key for key in keys if key not in self._known]:
                figures = np.add.reduceat(self._measure(stock)[self._order], self._starts)
                self._figures.append(figures[[block for block, _ in new]])
                self._known |= {key: at for at, key in enumerate(new, len(self._keys))}
                self._keys += new
            columns = [self._known[key] for key in keys]
        if len(self._keys) > before:
            self._figures = [np.vstack(self._figures)]
            self.cost, self.usage = self._figures[0][:, 0], self._figures[0][:, 1:]
            self.block = np.append(self.block, [block for block, _ in self._keys[before:]])
        return np.array(columns, dtype=np.int64)

    def listed(self, columns: Integers) -> Integers:
        """The list of one column for each block."""
        held = np.frombuffer(b"".join(self._keys[each][1] for each in columns), dtype=np.int64)
        stock = np.empty(self._guide.minimum.shape, dtype=np.int64)
        stock[self._order] = held.reshape(stock.shape)
        return stock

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

    def _measure(self, stock: Integers) -> Floats:
        model = self._guide.model
        costs = model.scenario.prices * (stock @ model.copies)
        return np.column_stack([costs, self._guide.usage(stock)])

    def _scaled(self, columns: Integers, rooms: Floats) -> tuple[Floats, Floats, Floats]:
        """Usages above each block's least, and the rooms that are left, both in those rooms."""
        floors = np.full((self.count, len(rooms)), np.inf)
        np.minimum.at(floors, self.block[columns], self.usage[columns])
        left, usage = rooms - floors.sum(axis=0), self.usage[columns] - floors[self.block[columns]]
        sizes = np.where(left > 0, left, np.maximum(np.abs(rooms), 1e-9))
        return np.minimum(usage / sizes, _MOST_USAGE), left / sizes, sizes

    def _membership(self, columns: Integers) -> scipy.sparse.csr_array:
        at = self.block[columns], np.arange(len(columns))
        return scipy.sparse.csr_array((np.ones(len(columns)), at), (self.count, len(columns)))
