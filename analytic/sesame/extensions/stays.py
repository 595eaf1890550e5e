"""How long a failed unit counts in the undelayed pipeline of each site on its way."""

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Floats, Integers
from scenarios import Duration, Scenario
from scenarios.values.durations import Constant

_CHANCES = (np.arange(200) + 0.5) / 200


class Stay(NamedTuple):
    """Of one failure at one site. g(t) is the chance that it is in the pipeline t days later."""

    demanded: float  # the chance that the site is asked for a unit
    ordered: float  # and that it orders one
    days: float  # the integral of g
    shared_days: float  # of g²: the time that two failures of one instant are both in it


def stays_of(scenario: Scenario, position: int, home: int) -> dict[int, Stay]:
    """By site, for the item's failures on the systems of `home`."""
    network, item = scenario.network, scenario.items[position]
    way, wholesale = network.ways[home], scenario.wholesale(item)
    demanded: dict[int, float] = defaultdict(float)
    ordered: dict[int, float] = defaultdict(float)
    times: dict[int, list[tuple[float, Duration]]] = defaultdict(list)
    for route in scenario.routes[position][home]:
        site = way[route.removed]
        while way.index(site) < route.restocked:
            demanded[site] += route.share
            ordered[site] += route.share
            times[site].append((route.share, ship_time(scenario, site)))
            site = network.suppliers[site]
        demanded[site] += route.share
        if wholesale and site == network.top:
            times[site].append((route.share * (1 - wholesale[0]), wholesale[1]))
        else:
            times[site].append((route.share, route.time))
    return {
        site: Stay(
            demanded[site],
            ordered[site],
            sum(share * time.expected for share, time in each),
            sum(a * b * mean_shorter(one, other) for a, one in each for b, other in each),
        )
        for site, each in times.items()
    }


def pairs_of_stays(scenario: Scenario, arising: Floats) -> Floats:
    """For all items at once, from what is `arising` by item and home.

    By item and site: its sums times the `shared_days`, `ordered` squared and `demanded` squared.
    """
    network, table = scenario.network, scenario.route_table
    ships = [ship_time(scenario, site) for site in range(len(network.sites))]
    given = [scenario.wholesale(item) for item in scenario.items if scenario.has_given_wholesale]
    times = _Times([*table.times, *ships, *(each[1] for each in given if each)])
    first_ship, first_delay = len(table.times), len(table.times) + len(ships)
    unfilled = np.array([1 - each[0] for each in given if each])
    sums, homes = np.zeros((3, *arising.shape)), np.array([*table.kinds])
    for kind in range(table.kind_count):
        origins = homes[table.kind_of_site[homes] == kind]
        # Each item's routes side by side, filled up with some that have no share.
        places = np.arange(table.sizes[:, kind].max())
        is_there = places < table.sizes[:, [kind]]
        rows = (table.firsts[:, [kind]] + places) * is_there
        shares = table.share[rows] * is_there
        removed, restocked = table.removed[rows], table.restocked[rows]
        for step, site in enumerate(network.ways[origins[0]]):
            is_asked = removed <= step if network.sites[site].supplies else removed == step
            ordered = (shares * (is_asked & (restocked > step))).sum(axis=1, keepdims=True)
            kept, time = shares * (restocked == step), table.time[rows]
            demanded = ordered + kept.sum(axis=1, keepdims=True)
            if len(unfilled) and site == network.top:
                kept = kept * unfilled[:, None]
                time = np.broadcast_to(first_delay + np.arange(len(kept))[:, None], kept.shape)
            sites = table.ways[origins, step]
            shared = times.shorter(ordered**2, first_ship + sites, first_ship + sites)
            for one in places[:, None]:
                both = times.shorter(kept[:, one] * kept, time[:, one], time)
                shared += both.sum(axis=1, keepdims=True)
                shared += times.shorter(
                    2 * ordered * kept[:, one], time[:, one], first_ship + sites
                )
            for total, each in zip(sums, (shared, ordered**2, demanded**2), strict=True):
                np.add.at(total.T, sites, (arising[:, origins] * each).T)
    return sums


class _Times:
    def __init__(self, times: list[Duration]) -> None:
        self._times = times
        self._days = np.array([time.expected for time in times])
        self._is_random = np.array([not isinstance(time, Constant) for time in times])

    def shorter(self, weights: Floats, one: Integers, other: Integers) -> Floats:
        """The `weights` times the `mean_shorter` of the times at these positions."""
        found: Floats = weights * np.minimum(self._days[one], self._days[other])
        if self._is_random.any():
            weights, one, other = np.broadcast_arrays(weights, one, other)
            at = (weights > 0) & (self._is_random[one] | self._is_random[other])
            pairs, which = np.unique(one[at] * len(self._times) + other[at], return_inverse=True)
            firsts, seconds = np.divmod(pairs, len(self._times))
            times = [self._times[each] for each in firsts], [self._times[each] for each in seconds]
            found[at] = weights[at] * np.array([*map(mean_shorter, *times)])[which]
        return found


def ship_time(scenario: Scenario, site: int) -> Duration:
    legs = [scenario.sites[leg].ship_time for leg in scenario.network.supply_legs[site]]
    return legs[0] if len(legs) == 1 else Constant(sum(leg.expected for leg in legs))


@lru_cache(maxsize=4096)
def mean_shorter(one: Duration, other: Duration) -> float:
    if isinstance(one, Constant) and isinstance(other, Constant):
        return min(one.days, other.days)
    return float(np.minimum.outer(one.quantile(_CHANCES), other.quantile(_CHANCES)).mean())
