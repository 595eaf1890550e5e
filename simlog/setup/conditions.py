"""What is drawn before a replication starts: true rates, units' ages and replayed fates."""

import copy
import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import accumulate, count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios import Duration, Failure, InputError
from scenarios.values.durations import Floats
from simlog.setup import draws
from simlog.setup.draws import Streams
from simlog.setup.layout import Clocked, Layout
from simlog.setup.rates import rate_factors

_DRAWN_TOGETHER = 1024


class Replayed(NamedTuple):
    """A listed failure. `gap` is the time since the one before."""

    gap: float
    item: int
    system: int
    route: int


class Conditions:
    """`cumulative` adds up the rates of the failure sources, by item and then group, to 1.

    `chances` are the quantiles of the items' uncertain rates, if they were drawn for a whole set.
    """

    def __init__(
        self,
        layout: Layout,
        peaks: Floats,
        streams: Streams,
        replay: Sequence[Failure] | None,
        chances: Floats | None = None,
    ) -> None:
        self.layout, self.peaks, self.streams = layout, peaks, streams
        self._listed = replay
        self.replay = None if replay is None else self._replayed(replay)
        self.has_clocks = replay is None and layout.first_slot[-1] > 0
        by_hours = any(each.every_hours for each in layout.scenario.inspections)
        # Whether inspections count down at the pace of a whole team. They cannot where systems are
        # exchanged or the tempo changes, nor where they must go before a unit due with them.
        apart = self.has_clocks or any(f in layout.scenario.factors for f in ("float", "sorties"))
        self.has_dials = by_hours and layout.has_programme and not apart
        # Whether anything counts down at the pace of a single system.
        self.has_timers = self.has_clocks or (by_hours and not self.has_dials)
        self.rate_factors = self._rate_factors(chances)
        running = np.cumsum(layout.burst_rates * np.outer(self.rate_factors, peaks))
        self.mean_gap = 1 / float(running[-1]) if running[-1] > 1e-300 else math.inf
        self.cumulative = running / (running[-1] or 1)

    def again(self, streams: Streams, chances: Floats | None) -> "Conditions":
        """Those of another replication. Where nothing is drawn beforehand, they share the rest."""
        if self._listed or "uncertain-rates" in self.layout.scenario.factors:
            return Conditions(self.layout, self.peaks, streams, self._listed, chances)
        other = copy.copy(self)
        other.streams = streams
        return other

    def proposals(self) -> Iterator[tuple[float, int, int, float, int]]:
        """Failures that may come: the days since the last, an item, a system, a unit and a key.

        The unit is a number from 0 to 1. They are drawn many at a time, which is faster.
        """
        layout, stream = self.layout, self.streams.key(draws.FAILURES)
        first_systems, sizes = np.array(layout.first_system), np.diff(layout.first_system)
        for first in count(1, _DRAWN_TOGETHER) if self.mean_gap < math.inf else ():
            keys = draws.branches(stream, np.arange(first, first + _DRAWN_TOGETHER))
            gaps = -np.log(draws.uniforms(keys)) * self.mean_gap
            chances = draws.uniforms(draws.branches(keys, draws.SOURCE))
            sources = np.searchsorted(self.cumulative, chances, side="right")
            items, groups = np.divmod(sources, len(sizes))
            units, within = np.modf(
                draws.uniforms(draws.branches(keys, draws.SYSTEM)) * sizes[groups]
            )
            columns = gaps, items, first_systems[groups] + within.astype(int), units, keys
            yield from zip(*(column.tolist() for column in columns), strict=True)

    def _rate_factors(self, chances: Floats | None) -> Floats:
        scenario = self.layout.scenario
        if "uncertain-rates" not in scenario.factors:
            return np.ones(len(scenario.items))
        if chances is None:
            chances = self.streams.generator(draws.RATES).random(len(scenario.items))
        return rate_factors(scenario, chances)

    def _replayed(self, failures: Sequence[Failure]) -> list[Replayed]:
        layout, scenario = self.layout, self.layout.scenario
        chances = self.streams.generator(draws.REPLAYED_FATES).random(len(failures))

        @cache
        def place(site: int, copy: int, number: int) -> tuple[int, int]:
            system = layout.system_at(site, copy, number)
            return system, int(layout.group_of_system[system])

        @cache
        def cumulative(item: int, site: int, routes: tuple[int, ...]) -> list[float]:
            return [*accumulate(scenario.routes[item][site][route].share for route in routes)]

        replayed, now = [], 0.0
        for failure, chance in zip(failures, chances.tolist(), strict=True):
            system, group = place(failure.site, failure.copy, failure.system)
            if layout.fitted[group][failure.item] is None:
                raise InputError(
                    f"the failure on day {failure.time:g}: '{scenario.item_names[failure.item]}' "
                    f"is not fitted to system {failure.system + 1} there; name another system."
                )
            shares = cumulative(failure.item, failure.site, failure.routes)
            route = failure.routes[bisect_left(shares, chance * shares[-1])]
            gap = max(0.0, failure.time - now)
            now += gap
            replayed.append(Replayed(gap, failure.item, system, route))
        return replayed

    def mean_life(self, group: int, clocked: Clocked) -> float:
        """In days that the system runs at its usual pace."""
        rate = clocked.fitted.failures_per_day * self.rate_factors[clocked.item]
        rate *= self.layout.operating_factors[group]
        return 1 / float(rate) if rate > 1e-300 else math.inf

    def age_limit(self, group: int, clocked: Clocked) -> float:
        """The age of preventive replacement, on the same clock."""
        runs = float(clocked.fitted.operating_fraction * self.layout.operating_factors[group])
        age = clocked.fitted.replace_at_age
        return age / runs if age and runs else math.inf

    def patience(self, group: int) -> float:
        """The longest that a system's alarm is set for, so that outdated alarms cannot pile up."""
        rate = sum(
            each.fitted.running_units
            / min(self.mean_life(group, each), self.age_limit(group, each))
            for each in self.layout.clocked[group]
        )
        return 4 / rate if rate else math.inf

    def first_lives(self) -> tuple[Floats, NDArray[np.bool_]]:
        """For each slot: its unit's remaining life, and whether that ends at the age limit."""
        layout = self.layout
        generator = self.streams.generator(draws.AGES)
        lives = np.empty(layout.first_slot[-1])
        is_preventive = np.empty(len(lives), dtype=bool)
        for group, clocked_items in enumerate(layout.clocked):
            slots = slice(layout.first_slot[group], layout.first_slot[group + 1])
            shape = (layout.groups[group].total, layout.slots[group])
            for each in clocked_items:
                mean, limit = self.mean_life(group, each), self.age_limit(group, each)
                chance, within, left = generator.random((3, shape[0], each.fitted.quantity))
                # A cold spare has not run, so it is new even in equilibrium.
                aged = each.fitted.running_units if layout.scenario.model.start != "new" else 0
                if mean < math.inf:
                    edges, weights = _length_biased(each.fitted.life, limit / mean)
                    cell = np.searchsorted(weights, chance[:, :aged])
                    chance[:, :aged] = edges[cell] + within[:, :aged] * np.diff(edges)[cell]
                    whole = each.fitted.life.quantile(chance) * mean
                else:
                    whole = np.full_like(chance, math.inf)
                left[:, aged:] = 0
                units = slice(each.slot, each.slot + each.fitted.quantity)
                lives[slots].reshape(shape)[:, units] = np.minimum(whole, limit) * (1 - left)
                is_preventive[slots].reshape(shape)[:, units] = whole > limit
        return lives, is_preventive


@lru_cache(maxsize=256)
def _length_biased(life: Duration, limit: float) -> tuple[Floats, Floats]:
    """Cells of the life's quantiles, and the cumulative share of all running time spent in each.

    The life that covers a random moment is drawn in proportion to its length.
    """
    edges = np.append(np.linspace(0, 0.99, 2000, endpoint=False), 1 - np.logspace(-2, -14, 2000))
    lengths = np.minimum(life.quantile((edges[1:] + edges[:-1]) / 2), limit)
    weights = np.cumsum(lengths * np.diff(edges))
    return edges, weights / weights[-1]
