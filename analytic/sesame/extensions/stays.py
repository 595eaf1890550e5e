"""How long a failed unit counts in the undelayed pipeline of each site on its way."""

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import numpy as np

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


def ship_time(scenario: Scenario, site: int) -> Duration:
    legs = [scenario.sites[leg].ship_time for leg in scenario.network.supply_legs[site]]
    return legs[0] if len(legs) == 1 else Constant(sum(leg.expected for leg in legs))


@lru_cache(maxsize=4096)
def mean_shorter(one: Duration, other: Duration) -> float:
    if isinstance(one, Constant) and isinstance(other, Constant):
        return min(one.days, other.days)
    return float(np.minimum.outer(one.quantile(_CHANCES), other.quantile(_CHANCES)).mean())
