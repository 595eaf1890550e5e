"""Where the failures of each item at each site are removed, repaired and restocked."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Flags, Floats, Integers
from scenarios import Scenario
from scenarios.fleet.flows.route_table import RouteTable
from scenarios.fleet.records.network import NO_PARENT


class Fates(NamedTuple):
    """The routes of many items' failures, laid flat: an entry for each item, origin and route."""

    item: Integers
    origin: Integers
    removed: Integers
    restocked: Integers
    repaired: Integers  # NO_PARENT if no shop works on it
    share: Floats
    days: Floats  # until the restocked shelf gets a unit
    is_retest: Flags


class Arrivals(NamedTuple):
    """What reaches the shelves and shops, by item and site, at all its copies together."""

    removals: Floats
    restocks: Floats
    in_repair: Floats
    repairs: Floats


@dataclass(frozen=True, eq=False)
class Routing:
    """The routes of a `table`, for all but the share of removals that is `retested`.

    That is by item and origin. Those units go back to their own shelf after a test.
    """

    scenario: Scenario
    table: RouteTable
    retested: Floats | None = None

    def arrivals(self, failures: Floats, filled: Floats | None) -> Arrivals:
        """Of the `failures` by item and origin. `filled` is that of a `Pace`."""
        table, routed = self.table, self._routed(failures)
        parts = [(routed, table.share)]
        if filled is not None:
            parts = [self._kept(routed, filled, *stretch) for stretch in table.stretches] or parts

        def carried(weights: Floats | Flags | float, steps: Integers) -> Floats:
            first, *others = (table.carried(x, share * weights, steps) for x, share in parts)
            return sum(others, first)

        found = Arrivals(
            table.carried(routed, table.share, table.removed),
            carried(1.0, table.restocked),
            carried(table.days, table.restocked),
            carried(table.is_repair, table.repaired),
        )
        if self.retested is not None:
            tested = failures * self.retested
            found.removals[:] += tested
            tested *= 1.0 if filled is None else filled
            found.restocks[:] += tested
            found.in_repair[:] += tested * self._retest_days[:, None]
        return found

    def removals(self, failures: Floats) -> Floats:
        """By item and site, of the `failures` by item and origin."""
        removed = self.table.carried(self._routed(failures), self.table.share, self.table.removed)
        return removed if self.retested is None else removed + failures * self.retested

    def where_removed(self, by_site: Floats) -> Floats:
        """By item and group of systems: the mean of a value of the site that removes the unit."""
        means = self._routed(self.table.met(by_site, self.table.share, self.table.removed))
        if self.retested is not None:
            means += by_site * self.retested
        return self.scenario.network.of_groups(means)

    def trip_days(self) -> Floats | None:
        """By item and group: a system's mean days to the removing site and back, if any goes."""
        network, table = self.scenario.network, self.table
        if not table.removed.any():
            return None
        own = [site.trip_time.expected for site in network.sites]
        to_top = np.array([sum(own[site] for site in way) for way in network.ways])
        to_top = np.broadcast_to(to_top, (len(self.scenario.items), len(own)))
        leaving, here = table.share * (table.removed > 0), np.zeros_like(table.removed)
        one_way = table.met(to_top, leaving, here) - table.met(to_top, leaving, table.removed)
        return network.of_groups(2 * self._routed(one_way))

    @cached_property
    def fates(self) -> Fates:
        """It is as large as the items times the origins, so only what needs it asks for it."""
        table, origins = self.table, np.array([*self.table.kinds])
        items = np.flatnonzero(table.sizes.any(axis=1))
        rows, origin = table.entries(items.repeat(len(origins)), np.tile(origins, len(items)))
        removed, restocked, repaired = (
            table.ways[origin, steps[rows]]
            for steps in (table.removed, table.restocked, table.repaired)
        )
        repaired[~table.is_repair[rows]] = NO_PARENT
        others = table.share[rows], table.days[rows], table.is_retest[rows]
        fates = Fates(table.item[rows], origin, removed, restocked, repaired, *others)
        if self.retested is None:
            return fates
        fates.share[:] *= 1 - self.retested[fates.item, origin]
        item, site = np.nonzero(self.retested)
        no_shop, is_retest = np.full(len(item), NO_PARENT), np.ones(len(item), dtype=bool)
        shares, days = self.retested[item, site], self._retest_days[item]
        retests = Fates(item, site, site, site, no_shop, shares, days, is_retest)
        return Fates._make(map(np.concatenate, zip(fates, retests, strict=True)))

    @cached_property
    def _retest_days(self) -> Floats:
        return np.array([item.retest_time.expected for item in self.scenario.items])

    def _routed(self, by_origin: Floats) -> Floats:
        return by_origin if self.retested is None else by_origin * (1 - self.retested)

    def _kept(
        self, failures: Floats, filled: Floats, removed: int, restocked: int
    ) -> tuple[Floats, Floats]:
        """The shares of the routes with these steps, and the failures that stay on them.

        The others leave in exchange for emergency supply, at a shelf on the way.
        """
        table, supplies = self.table, np.array([site.supplies for site in self.scenario.sites])
        for step in range(removed, restocked + 1):
            shelves = table.ways[:, step]
            is_asked = supplies[shelves] | (step == removed)
            failures = failures * np.where(is_asked, filled[:, shelves], 1.0)
        return failures, table.share * ((table.removed == removed) & (table.restocked == restocked))


def shares_kept(scenario: Scenario, fates: Fates, filled: Floats | None) -> Floats:
    """Each fate's share, less the failed units that leave in exchange for emergency supply."""
    if filled is None:
        return fates.share
    suppliers, shelf = np.array(scenario.network.suppliers), fates.removed.copy()
    shares = fates.share * filled[fates.item, shelf]
    while (orders := shelf != fates.restocked).any():
        shelf[orders] = suppliers[shelf[orders]]
        shares[orders] *= filled[fates.item[orders], shelf[orders]]
    return shares
