"""What each small change to a stock list would do, in time linear in the number of sites."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Floats, Integers
from analytic.sesame.objective import Objective

# A quantity by line of stock and by site, from the lines' items and their stock.
Measure = Callable[[Integers, Integers], Floats]


class Change(NamedTuple):
    """A step in the level of any one site, with a step in the level of its supplier."""

    step: int
    supplier_steps: Integers  # by site


class Neighbourhood:
    """The lists that differ from given lines of stock by one change at one site."""

    def __init__(self, objective: Objective, items: Integers, stock: Integers) -> None:
        self._objective, self._items, self._stock = objective, items, stock
        self._tree, self._copies = objective.model.tree, objective.model.copies
        self.suppliers = np.array(objective.model.scenario.network.suppliers)
        self.suppliers[self._tree["site"][0]] = self._tree["site"][0]

    def single_steps(self) -> list[Change]:
        """One unit more, and one less, at each copy of a site."""
        return [Change(step, np.zeros(len(self._tree), dtype=np.int64)) for step in (1, -1)]

    def moves(self) -> list[Change]:
        """The same units, taken from the supplier or handed back to it."""
        customers = np.rint(self._copies / self._copies[self.suppliers]).astype(np.int64)
        return [Change(step, -step * customers) for step in (1, -1)]

    def trades(self) -> list[Change]:
        """One unit more at a site for one less at its supplier, and the reverse."""
        return [Change(step, np.full(len(self._tree), -step)) for step in (1, -1)]

    def units(self, change: Change) -> Floats:
        """The change in the units bought, by site."""
        supplied = change.supplier_steps * self._copies[self.suppliers]
        units: Floats = change.step * self._copies + supplied
        return units

    def changed(self, change: Change, lines: Integers, sites: Integers) -> Integers:
        """The stock of these lines, each after the change at its site."""
        stock, each = self._stock[lines], np.arange(len(lines))
        stock[each, sites] += change.step
        stock[each, self.suppliers[sites]] += change.supplier_steps[sites]
        return stock

    def effects(self, measure: Measure, changes: list[Change]) -> Iterator[Floats]:
        """What each change adds to the measure's total, by line and site; NaN if it is not allowed.

        Sites of one depth have separate subtrees, so one evaluation serves them all.
        """
        before = measure(self._items, self._stock)
        for change in changes:
            effect = np.full(self._stock.shape, np.nan)
            for sites, supplier_step in self._batches(change):
                stock, start, first = self._stock, before, np.zeros(before.shape)
                if supplier_step:
                    stock = self._stepped(stock, self.suppliers[sites], supplier_step)
                    start = measure(self._items, np.maximum(stock, 0))
                    first = self._by_subtree(start - before)
                stock = self._stepped(stock, sites, change.step)
                second = self._by_subtree(measure(self._items, np.maximum(stock, 0)) - start)
                limits = self._objective.minimum[self._items], self._objective.maximum[self._items]
                is_barred = stock < np.minimum(limits[0], self._stock)
                is_barred |= stock > np.maximum(limits[1], self._stock)
                total = second[:, sites] + first[:, self.suppliers[sites]]
                total[is_barred[:, sites] | is_barred[:, self.suppliers[sites]]] = np.nan
                effect[:, sites] = total
            yield effect

    def _batches(self, change: Change) -> Iterator[tuple[Integers, int]]:
        for depth in np.unique(self._tree["depth"]):
            sites = self._tree["site"][self._tree["depth"] == depth]
            for step in np.unique(change.supplier_steps[sites]).tolist():
                if depth or not step:
                    yield sites[change.supplier_steps[sites] == step], step

    @staticmethod
    def _stepped(stock: Integers, sites: Integers, step: int) -> Integers:
        stepped = stock.copy()
        stepped[:, np.unique(sites)] += step
        return stepped

    def _by_subtree(self, values: Floats) -> Floats:
        running = np.pad(np.cumsum(values[:, self._tree["site"]], axis=1), ((0, 0), (1, 0)))
        sums = np.empty_like(values)
        sums[:, self._tree["site"]] = running[:, self._tree["end"]] - running[:, :-1]
        return sums
