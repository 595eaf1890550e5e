"""The stock that has been tried for each block of items, and the best way to put it together.

A *block* is an item, or a family of assemblies and their parts. A *column* is a block's stock at
all sites, with its cost and its usage of each row (Dantzig and Wolfe 1960).
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Protocol

import numpy as np

from analytic.numerics.arrays import Floats, Integers
from analytic.targets.options import Options
from scenarios import Scenario


class Measure(Protocol):
    """What a pool needs of a guide."""

    blocks: Integers  # by item
    minimum: Integers

    @property
    def model(self) -> Priced: ...

    def usage(self, stock: Integers) -> Floats:
        """By item and row."""


class Priced(Protocol):
    scenario: Scenario


class Pool(Options):
    """`block`, `cost` and `usage` are by column."""

    def __init__(self, guide: Measure) -> None:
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

    def _measure(self, stock: Integers) -> Floats:
        scenario = self._guide.model.scenario
        costs = scenario.prices * (stock @ np.array(scenario.network.copies, dtype=float))
        return np.column_stack([costs, self._guide.usage(stock)])
