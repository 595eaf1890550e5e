"""Where each item's failures go, and for how long, laid out for the kernel."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy import special

from analytic.numerics.arrays import Floats, Integers, Records, ratio, records
from analytic.over_time.course import Course
from analytic.running.flows import Flows
from analytic.sesame.extensions.stays import mean_shorter, ship_time
from analytic.sesame.shelves import Demands
from scenarios import Duration, Scenario
from scenarios.values.durations import Constant, Empirical

_EDGES = special.ndtr(np.linspace(-5, 6, 1101))
_CHANCES, _SHARES = (_EDGES[1:] + _EDGES[:-1]) / 2, np.diff(_EDGES) / np.ptp(_EDGES)
_GONE = 1e-9

# From the top site down. The lag is the ship time, in steps.
PLACE = np.dtype([("site", np.int64), ("supplier", np.int64), ("lag", np.float64)])
# What reaches one copy of a shelf, for a removal from each system of a group.
STREAM = np.dtype(
    [
        ("site", np.int64),
        ("group", np.int64),
        ("time", np.int64),  # its row of `tails`
        ("asked", np.float64),
        ("ordered", np.float64),  # from the supplier
        ("due", np.float64),  # in after that time: all, but for what a wholesale fills at once
    ]
)
# A *team* is the systems of one group at one copy of their site. This is what it asks of a shelf.
USE = np.dtype(
    [
        ("site", np.int64),
        ("group", np.int64),
        ("asked", np.float64),
        ("teams", np.float64),  # that one copy of the shelf serves
        ("copies", np.float64),  # of the team, in the fleet
    ]
)
ITEM = np.dtype(
    [
        ("first_stream", np.int64),
        ("end_stream", np.int64),
        ("first_use", np.int64),  # Uses are in the order of the places.
        ("end_use", np.int64),
    ]
)


class Streams(NamedTuple):
    step: float  # in days
    places: Records
    items: Records
    streams: Records
    uses: Records
    # By time and number of steps: the mean of the days that it lasts beyond so many steps.
    tails: Floats
    evenness: Floats  # by time: 1 if it is constant, and 1/4 if it is exponential
    reach: Integers  # by time: the steps after which nothing is left
    rates: Floats  # by item and group: removals a day from a system
    slots: Floats  # by item and group: its units on a system that can fail
    demands: Demands


def streams_of(
    scenario: Scenario, flows: Flows, rates: Floats, demands: Demands, course: Course
) -> Streams:
    network, times = scenario.network, dict[Duration, int]()
    streams, uses = list[tuple[float, ...]](), list[tuple[float, ...]]()
    spans, known = [], dict[object, tuple[int, ...]]()
    for position, item in enumerate(scenario.items):
        # Items that are routed alike share one dictionary of routes.
        if (key := (id(scenario.routes[position]), scenario.wholesale(item))) not in known:
            more_streams, more_uses = _of_item(scenario, position, times)
            ends = len(streams) + len(more_streams), len(uses) + len(more_uses)
            known[key] = len(streams), ends[0], len(uses), ends[1]
            streams += more_streams
            uses += more_uses
        spans.append(known[key])
    order = list(network.top_down)
    suppliers, lags = np.array(network.suppliers)[order], flows.ship_days[order] / course.step
    days = np.arange(len(course.days) + 1, dtype=float) * course.step
    tails = np.array([_beyond(time, days) for time in times]).reshape(-1, len(days))
    return Streams(
        course.step,
        records(PLACE, len(order), site=order, supplier=suppliers, lag=lags),
        np.array(spans, dtype=ITEM),
        np.array(streams, dtype=STREAM),
        np.array(uses, dtype=USE),
        tails,
        np.array([ratio(mean_shorter(time, time), time.expected, 1.0) for time in times]) ** 2,
        (tails > _GONE * tails[:, :1]).sum(axis=1),
        np.ascontiguousarray(rates),
        np.ascontiguousarray(np.maximum(flows.running_units, 1)),
        demands,
    )


def _of_item(
    scenario: Scenario, position: int, times: dict[Duration, int]
) -> tuple[list[tuple[float, ...]], list[tuple[float, ...]]]:
    """Its streams and uses. `times` gains any that are new."""
    network, wholesale = scenario.network, scenario.wholesale(scenario.items[position])
    streams: dict[tuple[int, int, int], Floats] = defaultdict(lambda: np.zeros(3))
    uses: dict[tuple[int, int], float] = defaultdict(float)

    def add(site: int, column: int, time: Duration, share: float, *parts: float) -> None:
        asked = share * network.groups[column].total / network.copies[site]
        streams[site, column, times.setdefault(time, len(times))] += asked * np.array([1, *parts])

    for column, group in enumerate(network.groups):
        way = network.ways[group.site]
        for route in scenario.routes[position].get(group.site, ()):
            site = way[route.removed]
            uses[site, column] += route.share * group.systems
            while way.index(site) < route.restocked:
                add(site, column, ship_time(scenario, site), route.share, 1, 1)
                site = network.suppliers[site]
            if wholesale and site == network.top:
                add(site, column, wholesale[1], route.share, 0, 1 - wholesale[0])
            else:
                add(site, column, route.time, route.share, 0, 1)
    rank = {site: at for at, site in enumerate(network.top_down)}
    return [(*key, *values) for key, values in streams.items()], [
        (site, column, asked, copies / network.copies[site], copies)
        for (site, column), asked in sorted(uses.items(), key=lambda each: rank[each[0][0]])
        for copies in [network.copies[network.groups[column].site]]
    ]


def _beyond(time: Duration, days: Floats) -> Floats:
    """E max(T − day, 0). Its differences are the integrals of Palm's theorem over a step."""
    if isinstance(time, Constant) or not time.expected:
        return np.maximum(time.expected - days, 0)
    if isinstance(time, Empirical):
        values, cumulative = time.steps()
        chances = np.diff(cumulative, prepend=0)
    else:
        values, chances = time.quantile(_CHANCES), _SHARES
        values = values * time.expected / (values @ chances)
    longer = np.searchsorted(values, days)
    left, lasting = (np.append(np.cumsum(x[::-1])[::-1], 0) for x in (chances, chances * values))
    return np.asarray(np.maximum(lasting[longer] - days * left[longer], 0))
