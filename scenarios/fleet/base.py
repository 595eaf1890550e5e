"""A scenario as its checks, factors, notices and edits see it."""

import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scenarios.fleet.flows.list_limits import within_limits
from scenarios.fleet.structure import Structure
from scenarios.fleet.workload import ShopLoad, Workload, loads_at, workload_of
from scenarios.values.errors import InputError

_FREE_OF_STOCK = (
    "item_names",
    "positions",
    "breakdown",
    "fitted",
    "items_by_site",
    "fitted_by_group",
    "item_versions",
    "minimum_levels",
    "maximum_levels",
    "targets",
    "routes",
    "shop_routes",
    "route_table",
    "shop_route_table",
    "fitted_versions",
    "factors",
    "workload",
    "prices",
)


@dataclass(frozen=True)
class BaseScenario(Structure):
    """The structure, with the work that it brings and the stock that counts.

    `Scenario` adds the members whose code takes one of these, so that none of it imports that.
    """

    @cached_property
    def workload(self) -> Workload:
        return workload_of(self)

    @cached_property
    def shop_loads(self) -> tuple[ShopLoad, ...]:
        return tuple(
            load
            for at, site in enumerate(self.sites)
            if site.repair_channels or site.benches
            for load in loads_at(self, at, self.workload, self.levels[:, at])
        )

    @cached_property
    def levels(self) -> NDArray[np.int64]:
        """The stock that counts, by item and site.

        That is what fits within each site's limits, and none at a top site with a given fill rate.
        """
        levels = np.array(self.stock, dtype=np.int64)
        if self.has_given_wholesale:
            levels[:, self.network.top] = 0
        for at, site in enumerate(self.sites):
            if site.max_lines is not None or site.max_weight is not None:
                removals = self.workload.removals.sum(axis=1)
                levels[:, at] = within_limits(levels[:, at], self.items, site, removals)
        levels.flags.writeable = False
        return levels

    @cached_property
    def prices(self) -> NDArray[np.float64]:
        prices = np.array([item.price for item in self.items])
        prices.flags.writeable = False
        return prices

    @property
    def cost(self) -> float:
        """The price of all stock at all copies of all sites."""
        return float(self.prices @ (self.levels @ np.array(self.network.copies, dtype=float)))

    def with_stock(self, levels: ArrayLike) -> Self:
        """The same scenario with other stock levels, by item and site."""
        array = np.asarray(levels, dtype=float)
        if array.ndim != 2 or not np.all((array >= 0) & (array <= 1e9) & (array == array.round())):
            raise InputError("stock levels must be whole numbers of 0 or more, by item and site.")
        if array.shape != (len(self.items), len(self.sites)):
            raise InputError("the stock list needs a row for each item, and a level for each site.")
        # No other check depends on the stock, and a search makes this call many times.
        other = copy.copy(self)
        for name in vars(self).keys() - {*self.__dataclass_fields__, *_FREE_OF_STOCK}:
            del vars(other)[name]
        rows = tuple(map(tuple, array.astype(np.int64).tolist()))
        vars(other).update(stock=rows, stock_notices=(), origin=self.origin.without_stock())
        return other


# For an edit, which returns the type that it was given.
AnyScenario = TypeVar("AnyScenario", bound=BaseScenario)
