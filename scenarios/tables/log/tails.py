"""Which of the scenario's systems each row of a log befell."""

import re
from collections import defaultdict
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.fleet.overhauls import removals_of
from scenarios.fleet.records.observed import NOT_GIVEN, LogRows
from scenarios.fleet.structure import Structure
from scenarios.values.durations import Floats
from scenarios.values.errors import Doubt, InputError, roll

Numbers = NDArray[np.int64]


class Placed(NamedTuple):
    """By row: the site, its copy, and the system there."""

    site: Numbers
    copy: Numbers
    system: Numbers
    notices: list[str]


def removals_by_group(fleet: Structure) -> Floats:
    """A day, from the systems themselves, by item and group."""
    distinct = {id(fitted): fitted for fitted in fleet.fitted_by_group}
    of_one = {
        key: np.array([sum(removals_of(item)) if item else 0.0 for item in fitted])
        for key, fitted in distinct.items()
    }
    pairs = zip(fleet.network.groups, fleet.fitted_by_group, strict=True)
    return np.transpose(
        [of_one[id(own)] * g.total * fleet.sites[g.site].operating_factor for g, own in pairs]
    )


class Placing:
    """Systems are numbered by group, then by copy of the site."""

    def __init__(self, fleet: Structure, source: str) -> None:
        self.fleet, self.source, groups = fleet, source, fleet.network.groups
        self.sites = np.array([group.site for group in groups])
        self.sizes = np.array([group.systems for group in groups])
        self.totals = np.array([group.total for group in groups])
        self.firsts = np.array([0, *accumulate(self.totals.tolist())])
        self.has = np.transpose([[x is not None for x in each] for each in fleet.fitted_by_group])
        # An item that should never fail still needs a system, if the log says that it did.
        self.weights = removals_by_group(fleet) + 1e-200 * self.has * self.totals

    def place(self, rows: LogRows, generator: np.random.Generator) -> Placed:
        """A tail number keeps one system at each site. A row without one gets a random system."""
        numbers, notices = np.zeros(len(rows.day), np.int64), list[str]()
        is_named = rows.system != NOT_GIVEN
        if is_named.any():
            numbers[is_named] = self._by_tail(rows.where(is_named), notices)
        if not is_named.all():
            numbers[~is_named] = self._drawn(rows.where(~is_named), generator)
        group = np.searchsorted(self.firsts, numbers, side="right") - 1
        copy, within = np.divmod(numbers - self.firsts[group], self.sizes[group])
        before = np.cumsum(self.sizes) - self.sizes
        before -= before[np.searchsorted(self.sites, self.sites)]  # only the same site's groups
        return Placed(self.sites[group], copy, before[group] + within, notices)

    def _drawn(self, rows: LogRows, generator: np.random.Generator) -> Numbers:
        group = np.zeros(len(rows.day), int)
        chances = generator.random((2, len(group)))
        for site in np.unique(rows.site).tolist():
            here = rows.site == site
            allowed = np.flatnonzero((self.sites == site) | (site == NOT_GIVEN))
            items, own = np.unique(rows.item[here], return_inverse=True)
            shares = np.cumsum(self.weights[items][:, allowed], axis=1)
            if not shares[:, -1].all():
                name = self.fleet.item_names[items[np.argmin(shares[:, -1])]]
                raise InputError(f"{self.source}: no system has '{name}'; remove its rows.")
            # Each item's shares run from its own position to the next, so one search serves all.
            ladder = shares / shares[:, -1:] + np.arange(len(items))[:, np.newaxis]
            steps = np.searchsorted(ladder.ravel(), own + chances[0, here], side="right")
            group[here] = allowed[np.minimum(steps - own * len(allowed), len(allowed) - 1)]
        is_known = rows.copy != NOT_GIVEN
        among = np.where(is_known, self.sizes[group], self.totals[group])
        first = self.firsts[group] + is_known * rows.copy * self.sizes[group]
        return np.asarray(first + (chances[1] * among).astype(np.int64))

    def _by_tail(self, rows: LogRows, notices: list[str]) -> Numbers:
        """In the order of their names, the tails are spread evenly over the systems that fit."""
        keys, own = np.unique(self._whereabouts(rows), axis=0, return_inverse=True)
        own = own.ravel()
        fits = (self.sites == keys[:, 1:2]) | (keys[:, 1:2] == NOT_GIVEN)
        pairs = np.unique(own.astype(np.int64) * len(self.has) + rows.item)
        np.logical_and.at(fits, pairs // len(self.has), self.has[pairs % len(self.has)])
        kinds = defaultdict(list)
        for at in sorted(range(len(keys)), key=lambda at: _in_order(rows.tails[keys[at, 0]])):
            if not fits[at].any():
                raise InputError(
                    f"{self.source}, row {rows.number[own == at][0]}: no one system of the "
                    f"scenario has all the items that '{rows.tails[keys[at, 0]]}' had removed; "
                    "check their 'equipment' and 'site', or list the column under 'ignore'."
                )
            kinds[(*np.flatnonzero(fits[at]).tolist(),), int(keys[at, 2])].append(at)
        choices = {kind: self._systems(*kind) for kind in kinds}
        numbers, sharing = np.full(len(keys), -1), []
        for kind in sorted(kinds, key=lambda kind: len(choices[kind])):
            tails, free = kinds[kind], np.setdiff1d(choices[kind], numbers)
            if len(free) < len(tails):
                sharing += [rows.tails[keys[at, 0]] for at in tails[len(free) :]]
                free = np.resize([*free, *choices[kind]], len(tails))
            numbers[tails] = free[np.arange(len(tails)) * len(free) // len(tails)]
        notices.append(
            f"{self.source}: its {len(rows.tails):,} tail numbers are given systems in the order "
            "of their names, spread evenly over those that their sites and items allow."
        )
        if sharing:
            notices.append(
                Doubt(
                    f"{self.source}: there are more tail numbers than systems, so {roll(sharing)} "
                    "must share one with another; give the sites the fleet of the log."
                )
            )
        return np.asarray(numbers[own])

    def _whereabouts(self, rows: LogRows) -> Numbers:
        """Each row's tail, site and copy. With no site, a tail is where it was last seen."""
        tails, order = rows.system, np.argsort(rows.system, kind="stable")
        known = np.where(rows.site[order] != NOT_GIVEN, np.arange(len(order)), -1)
        last = np.maximum.accumulate(known)
        coming = np.minimum.accumulate(np.where(known < 0, len(order) - 1, known)[::-1])[::-1]
        source = np.arange(len(order))
        for seen in (order[coming], order[last]):
            is_same = (tails[seen] == tails[order]) & (rows.site[seen] != NOT_GIVEN)
            source[order[is_same]] = seen[is_same]
        source = np.where(rows.site != NOT_GIVEN, np.arange(len(order)), source)
        return np.stack([tails, rows.site[source], rows.copy[source]], axis=1).astype(np.int64)

    def _systems(self, groups: tuple[int, ...], copy: int) -> Numbers:
        spans = (
            self.firsts[at] + np.arange(self.totals[at])
            if copy == NOT_GIVEN
            else self.firsts[at] + copy * self.sizes[at] + np.arange(self.sizes[at])
            for at in groups
        )
        return np.concatenate([*spans])


def _in_order(name: str) -> list[tuple[str, int]]:
    """`T-9` comes before `T-10`."""
    return [(text, int(digits or 0)) for text, digits in re.findall(r"(\D*)([0-9]{0,18})", name)]
