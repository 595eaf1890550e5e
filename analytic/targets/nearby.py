"""The lists that differ from one by a small change in every block at once."""

from collections.abc import Iterator

import numpy as np

from analytic.numerics.arrays import Integers
from analytic.targets.guides import Guide
from scenarios import Network

# The most shelves that one search evaluates in the lists nearby.
MOST_EXPLORED = 1_000_000


class Nearby:
    """Blocks do not affect each other, so one evaluation tries a change in all of them."""

    def __init__(self, guide: Guide) -> None:
        self._guide = guide
        scenario = guide.model.scenario
        is_used = guide.is_open & guide.model.flows.demand.any(axis=1)
        # A block's items take turns, from the dearest.
        order = np.lexsort((-scenario.prices, ~is_used, guide.blocks))
        blocks = guide.blocks[order]
        turns = np.empty(len(order), dtype=np.int64)
        turns[order] = np.arange(len(order)) - np.searchsorted(blocks, blocks)
        self._turns = np.where(is_used, turns, -1)
        self._steps = _steps(scenario.network)

    def __len__(self) -> int:
        return len(self._steps) * int(self._turns.max() + 1)

    def of(self, stock: Integers) -> Iterator[Integers]:
        for turn in range(self._turns.max() + 1):
            for step in self._steps:
                moved = stock + np.outer(self._turns == turn, step)
                yield np.clip(moved, self._guide.minimum, self._guide.maximum)


def _steps(network: Network) -> list[Integers]:
    """By site: a unit more or less at one; that against its supplier's; and a supplier's against
    all its customers'."""
    units, suppliers = np.eye(len(network.sites), dtype=np.int64), np.array(network.suppliers)
    steps = [units[site] for site in network.top_down]
    steps += [units[site] - units[suppliers[site]] for site in network.top_down[1:]]
    for site in network.top_down:
        if (customers := suppliers == site).sum() > 1:
            steps.append(units[site] - customers)
    return [sign * step for step in steps for sign in (1, -1)]
