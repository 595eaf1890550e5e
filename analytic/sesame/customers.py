"""The top shelf's customers and their mixes of resupply times, as `top_shelf` takes them."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from math import isclose

import numpy as np
from scipy import special

from analytic.numerics.arrays import Floats, Integers, Records, records
from analytic.running.flows import Flows, at_homes, group_sizes
from analytic.sesame.shelves import Demands
from analytic.sesame.top_shelf import KEPT, KNOT, STREAM, Customers
from scenarios import Duration, Scenario
from scenarios.values.durations import Constant, Empirical, Uniform

# The integral's work grows with the pipeline to the power of 1.5.
LONGEST_SPLIT = 2_000
# By this variance over mean, less 1, a bursty item's split owes nothing to Poisson's shape.
_FULL_BURSTS = 0.2
_SCORES = np.linspace(-6, 7.5, 1081)
_KNOTS_BETWEEN_BENDS = 80
_KEPT_FOR_A_STREAM, _MOST_KEPT, _CHANCES_FOR_A_KEPT = 32, 1 << 18, 32

_Knot = tuple[float, float, float, float]


def customers_of(
    scenario: Scenario, flows: Flows, demands: Demands, items: Iterable[int]
) -> tuple[Customers, set[int]]:
    """Tell the customers of these items apart, and note each one's streams in `demands`.

    Also returns the items for which that could be done. The others have a pipeline that is too
    long, or demands that do not follow their routes, as from shops.
    """
    top, copies = scenario.network.top, np.array(scenario.network.copies)
    blocks, count = [records(STREAM, 0)], 0
    knots: list[_Knot] = []
    spans: dict[Duration, tuple[int, int, float]] = {}
    split = set()
    places = np.zeros((2, *flows.demand.shape), dtype=np.int64)
    for item, times, sites, rates in _orders(scenario, flows, sorted(items)):
        totals = dict(zip(times, rates.sum(axis=0).tolist(), strict=True))
        for time in totals.keys() - spans.keys():
            own = _knots(time)
            spans[time] = len(knots), len(knots) + len(own), own[-1][0] - own[-1][2]
            knots += own
        demand = sum(totals.values()) / copies[top]
        pipeline = sum(rate * time.expected for time, rate in totals.items()) / copies[top]
        is_all = isclose(demand, flows.demand[item, top]) and isclose(
            pipeline, flows.undelayed[item, top]
        )
        if pipeline > LONGEST_SPLIT or not is_all:
            continue
        split.add(item)
        # Like customers share their answers.
        known: dict[tuple[float, ...], int] = {}
        mixes = map(tuple, (rates / copies[sites, None]).tolist())
        numbers = np.array([known.setdefault(mix, len(known)) for mix in mixes], dtype=int)
        places[0, item, sites] = count + len(times) * numbers
        places[1, item, sites] = places[0, item, sites] + len(times)
        own_streams = [(*spans[time], 0, total / copies[top]) for time, total in totals.items()]
        blocks.append(np.tile(np.array(own_streams, dtype=STREAM), len(known)))
        blocks[-1]["own"] = np.ravel([*known])
        count += len(blocks[-1])
    if split:
        inflows = demands.inflows
        inflows["first_stream"], inflows["end_stream"] = places.repeat(np.diff(demands.rows), 1)
        set_poisson_weights(inflows, top)
    kept = min(_MOST_KEPT, _KEPT_FOR_A_STREAM * count * int(np.diff(demands.rows).max()))
    longest = int(demands.inflows["undelayed"][:, top].max()) if split else 0
    chances = np.empty(_CHANCES_FOR_A_KEPT * kept + 200 * longest)
    found = np.concatenate(blocks), np.array(knots, dtype=KNOT)
    return Customers(*found, records(KEPT, kept + 1), chances, np.zeros(1, np.int64)), split


def set_poisson_weights(inflows: Records, top: int) -> None:
    is_poisson = inflows["listed_end"][:, [top]] == inflows["listed_start"][:, [top]]
    fading = np.maximum(1 - inflows["order_dispersion"] / _FULL_BURSTS, 0)
    inflows["poisson_weight"] = is_poisson * fading


def _orders(
    scenario: Scenario, flows: Flows, items: list[int]
) -> Iterator[tuple[int, list[Duration], Integers, Floats]]:
    """Each item's resupply times and customers at the top shelf, and the demands by both.

    The demands are by customer, of all its copies, and by time.
    """
    if not items:
        return
    network, top, table = scenario.network, scenario.network.top, scenario.route_table
    at_home = at_homes(scenario, flows.removal_rate * group_sizes(scenario))
    customer_above, homes = np.arange(len(network.sites)), np.array(network.homes)
    for site in network.top_down[1:]:
        if network.suppliers[site] != top:
            customer_above[site] = customer_above[network.suppliers[site]]
    for item in items:
        rows, origins = table.entries(np.full(len(homes), item), homes)
        rates = at_home[item, origins] * table.share[rows]
        is_asked = (table.ways[origins, table.restocked[rows]] == top) & (rates > 0)
        rows, origins, rates = rows[is_asked], origins[is_asked], rates[is_asked]
        sites, by_site = np.unique(
            customer_above[table.ways[origins, table.removed[rows]]], return_inverse=True
        )
        times, by_time = np.unique(table.time[rows], return_inverse=True)
        by_both = np.zeros((len(sites), len(times)))
        np.add.at(by_both, (by_site, by_time), rates)
        yield item, [table.times[each] for each in times], sites, by_both


def _knots(time: Duration) -> list[_Knot]:
    if isinstance(time, Constant):
        days = time.days
        return [(0.0, 0.0, 0.0, days), (days, 0.0, 0.0, days), (days, 1.0, 0.0, np.inf)]
    return _random_knots(time)


@lru_cache(maxsize=256)
def _random_knots(time: Duration) -> list[_Knot]:
    """Steps and straight lines are exact. A curve is followed closely, and keeps its mean."""
    between_bends = 1
    if isinstance(time, Empirical):
        values, cumulative = time.steps()
        days, chances = values.repeat(2), np.append(0.0, cumulative.repeat(2)[:-1])
    elif isinstance(time, Uniform):
        days, chances = np.array([time.low, time.high]), np.array([0.0, 1.0])
    else:
        chances, between_bends = special.ndtr(_SCORES), _KNOTS_BETWEEN_BENDS
        days = time.quantile(chances)
        chances[-1] = 1
    bends = np.append(days[::between_bends], [days[-1], np.inf])
    days, chances = np.append(0.0, days), np.append(0.0, chances)
    back: Floats = np.append(0.0, np.cumsum(np.diff(days) * (chances[1:] + chances[:-1]) / 2))
    next_bend = bends[np.searchsorted(bends, days, side="right")]
    stretch = time.expected / (days[-1] - back[-1]) if time.expected else 1.0
    return list(zip(days * stretch, chances, back * stretch, next_bend * stretch, strict=True))
