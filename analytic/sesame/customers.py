"""The top shelf's customers and their mixes of resupply times, as `top_shelf` takes them."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from math import isclose

import numpy as np
from scipy import special

from analytic.numerics.arrays import Floats, Records, records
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
    top, copies = scenario.network.top, scenario.network.copies
    streams: list[tuple[int, int, float, float, float]] = []
    knots: list[_Knot] = []
    spans: dict[Duration, tuple[int, int, float]] = {}
    split = set()
    places = np.zeros((2, *flows.demand.shape), dtype=np.int64)
    at_home = at_homes(scenario, flows.removal_rate * group_sizes(scenario))
    for item in items:
        totals, by_customer = _orders(scenario, item, at_home[item].tolist())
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
        known: dict[tuple[float, ...], int] = {}  # Like customers share their answers.
        for site, rates in by_customer.items():
            mix = tuple(rates.get(time, 0.0) / copies[site] for time in totals)
            if mix not in known:
                known[mix] = len(streams)
                streams += [
                    (*spans[time], rate, total / copies[top])
                    for rate, (time, total) in zip(mix, totals.items(), strict=True)
                ]
            places[:, item, site] = known[mix], known[mix] + len(mix)
    if split:
        inflows = demands.inflows
        inflows["first_stream"], inflows["end_stream"] = places.repeat(np.diff(demands.rows), 1)
        set_poisson_weights(inflows, top)
    kept = min(_MOST_KEPT, _KEPT_FOR_A_STREAM * len(streams) * int(np.diff(demands.rows).max()))
    longest = int(demands.inflows["undelayed"][:, top].max()) if split else 0
    chances = np.empty(_CHANCES_FOR_A_KEPT * kept + 200 * longest)
    found = np.array(streams, dtype=STREAM), np.array(knots, dtype=KNOT)
    return Customers(*found, records(KEPT, kept + 1), chances, np.zeros(1, np.int64)), split


def set_poisson_weights(inflows: Records, top: int) -> None:
    is_poisson = inflows["listed_end"][:, [top]] == inflows["listed_start"][:, [top]]
    fading = np.maximum(1 - inflows["order_dispersion"] / _FULL_BURSTS, 0)
    inflows["poisson_weight"] = is_poisson * fading


def _orders(
    scenario: Scenario, item: int, at_home: list[float]
) -> tuple[dict[Duration, float], dict[int, dict[Duration, float]]]:
    """The demands on the top shelf by resupply time: of all, and of all copies of each customer."""
    network, top = scenario.network, scenario.network.top
    totals: dict[Duration, float] = defaultdict(float)
    by_customer: dict[int, dict[Duration, float]] = defaultdict(lambda: defaultdict(float))
    for home, routes in scenario.routes[item].items():
        way = network.ways[home]
        for route in routes:
            if way[route.restocked] == top and (rate := at_home[home] * route.share):
                customer = way[route.removed]
                while customer != top and network.suppliers[customer] != top:
                    customer = network.suppliers[customer]
                totals[route.time] += rate
                by_customer[customer][route.time] += rate
    return totals, by_customer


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
