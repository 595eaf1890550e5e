"""The routes of all items from all sites, as arrays.

A route counts steps up from its origin, so origins of one *kind* share their routes: they have the
same data, and the same echelons above them. The table has a row for each item, kind and route.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.fleet.flows.routes import Route
from scenarios.fleet.records.network import Network, columns
from scenarios.values.durations import Duration, Floats

Integers = NDArray[np.int64]
ByKind = tuple[tuple[Route, ...], ...]


class _Step(NamedTuple):
    """The `origins` that have a site so many steps up, in runs that start at `firsts`."""

    origins: slice | list[int]
    firsts: Integers
    sites: Integers  # of each run


def kinds_of(network: Network, origins: Iterable[int], data: Sequence[object]) -> dict[int, int]:
    """A number for each origin's kind. Sites with the same items share one object in `data`."""
    roles = [(site.echelon_label, site.supplies) for site in network.sites]
    numbers: dict[object, int] = {}
    return {
        at: numbers.setdefault((id(data[at]), *(roles[s] for s in network.ways[at])), len(numbers))
        for at in origins
    }


class RouteTable:
    """`by_kind[item][kind]` are routes. An item that has none has an empty tuple.

    The rows are in that order. Their columns are those of a `Route`, and `time` is a position in
    `times`. `ways[site, step]` is the site so many steps up, or the top site if that is nearer.
    """

    def __init__(self, network: Network, kinds: dict[int, int], by_kind: Sequence[ByKind]) -> None:
        self.kinds, self.by_kind, self._network = kinds, by_kind, network
        self.kind_count = max(kinds.values()) + 1
        self.kind_of_site = np.array([kinds.get(at, 0) for at in range(len(network.sites))])
        longest = max(map(len, network.ways))
        self.ways = np.array([way + way[-1:] * (longest - len(way)) for way in network.ways])

        distinct = {id(own): own for own in by_kind}
        position = {key: at for at, key in enumerate(distinct)}
        shared = np.array([position[id(own)] for own in by_kind])
        # By item: the first one that is routed alike.
        self.first_alike = np.unique(shared, return_index=True)[1][shared]
        none = [0] * self.kind_count
        sizes = np.array([[*map(len, own)] or none for own in distinct.values()])
        # By item and kind: how many routes it has, and its first row.
        self.sizes = sizes[shared]
        self.firsts = _starts(self.sizes.ravel()).reshape(self.sizes.shape)
        self.item, self.kind = np.divmod(
            np.repeat(np.arange(self.sizes.size), self.sizes.ravel()), self.kind_count
        )
        rows = spans(_starts(sizes.sum(axis=1))[shared], self.sizes.sum(axis=1))
        routes = [route for own in distinct.values() for each in own for route in each]
        share, *steps, washes_out, times, is_retest = [*zip(*routes, strict=True)] or [()] * 7
        self.share = np.array(share, dtype=float)[rows]
        self.removed, self.repaired, self.restocked = np.array(steps, dtype=np.int64)[:, rows]
        self.washes_out, self.is_retest = np.array([washes_out, is_retest], dtype=bool)[:, rows]
        self.is_repair = ~(self.washes_out | self.is_retest)
        known: dict[Duration, int] = {}
        self.time = np.array([known.setdefault(each, len(known)) for each in times], int)[rows]
        self.times = tuple(known)
        self.days = self.of_times(lambda time: time.expected)

    @cached_property
    def by_origin(self) -> tuple[dict[int, tuple[Route, ...]], ...]:
        """By item and origin. Items that are routed alike share one dictionary."""
        distinct = {id(own): own for own in self.by_kind}
        known = {
            key: {at: own[kind] for at, kind in self.kinds.items()} if own else {}
            for key, own in distinct.items()
        }
        return tuple(known[id(own)] for own in self.by_kind)

    @cached_property
    def stretches(self) -> list[tuple[int, int]]:
        """The pairs of `removed` and `restocked` that any row has."""
        longest = self.ways.shape[1]
        pairs = np.flatnonzero(np.bincount(self.removed * longest + self.restocked))
        return [divmod(pair, longest) for pair in pairs.tolist()]

    def of_times(self, value: Callable[[Duration], float]) -> Floats:
        """By row."""
        return np.take(np.array([value(time) for time in self.times], dtype=float), self.time)

    def entries(self, items: Integers, origins: Integers) -> tuple[Integers, Integers]:
        """The row and the origin of each route of these pairs of an item and an origin."""
        at = items, self.kind_of_site[origins]
        return spans(self.firsts[at], self.sizes[at]), np.repeat(origins, self.sizes[at])

    def carried(self, arising: Floats, weights: Floats, steps: Integers) -> Floats:
        """By item and site: what gets there of what is `arising`, by item and origin.

        Each row takes it up by its `steps`, times its weight.
        """
        sums = np.zeros(arising.shape)
        for step, by_kind in self._by_step(weights, steps):
            if step == 0:
                np.multiply(arising, self._by_site(by_kind), out=sums)
            else:
                origins, firsts, sites = self._steps[step]
                if self.kind_count == 1:
                    own = np.add.reduceat(arising[:, origins], firsts, axis=1) * by_kind
                else:
                    own = np.add.reduceat((arising * self._by_site(by_kind))[:, origins], firsts, 1)
                sums[:, sites] += own
        return sums

    def met(self, by_site: Floats, weights: Floats, steps: Integers) -> Floats:
        """By item and origin: the sum over its rows, of the weight times the value `steps` up."""
        sums = np.zeros(by_site.shape)
        for step, by_kind in self._by_step(weights, steps):
            if step:
                sums += np.take(by_site, self.ways[:, step], axis=1) * self._by_site(by_kind)
            else:
                np.multiply(by_site, self._by_site(by_kind), out=sums)
        return sums

    def _by_step(self, weights: Floats, steps: Integers) -> Iterable[tuple[int, Floats]]:
        """The sums of the weights by item and kind, for each step that has any."""
        cells = self.item * self.kind_count + self.kind
        for step in np.flatnonzero(np.bincount(steps, weights != 0)).tolist():
            sums = np.bincount(cells, weights * (steps == step), self.sizes.size)
            yield step, sums.astype(float).reshape(self.sizes.shape)

    def _by_site(self, by_kind: Floats) -> Floats:
        return by_kind if self.kind_count == 1 else np.take(by_kind, self.kind_of_site, axis=1)

    @cached_property
    def _steps(self) -> list[_Step]:
        origins = np.array([*self.kinds])
        lengths = np.array([len(self._network.ways[at]) for at in self.kinds])
        steps = []
        for step, above in enumerate(self.ways.T[: lengths.max()]):
            own = origins[lengths > step]
            own = own[np.argsort(above[own], kind="stable")]
            sites, firsts = np.unique(above[own], return_index=True)
            steps.append(_Step(columns(own.tolist()), firsts, sites))
        return steps


def spans(firsts: Integers, sizes: Integers) -> Integers:
    """The numbers of all these ranges, one after the other."""
    return np.asarray(np.arange(sizes.sum()) + np.repeat(firsts - _starts(sizes), sizes))


def _starts(sizes: Integers) -> Integers:
    return np.asarray(np.cumsum(sizes) - sizes)
