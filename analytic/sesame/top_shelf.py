"""What the top shelf owes to each customer, when they send it unlike mixes of resupply times.

Backorders are the newest demands. So a customer is owed m or more just when its m-th newest order
still waits, that is when

    older units still due + its own unit, if still due − younger units already back > S.

Given the order's age, which is gamma, these counts are independent, and one integral over the age
gives the chance. It takes the place of the binomial split of Kaplan 1980, Figure 5.3.
"""

import math
from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Floats, Integers, Record, Records
from analytic.numerics.compiling import internal
from analytic.numerics.counts import (
    Counts,
    convolve,
    excess,
    mean_and_variance,
    mixture,
    negative_binomial_above,
    poisson,
)
from analytic.sesame.shelves import Pipeline, Shelf, counts_below, pipeline_of, with_delay

# A distribution of time, whose distribution function is straight between its knots.
KNOT = np.dtype(
    [
        ("days", np.float64),
        ("chance", np.float64),  # G, of being back by then
        ("days_back", np.float64),  # the integral of G
        ("next_bend", np.float64),  # the day up to which G is smooth
    ]
)
# The demands on the top shelf that have one resupply time, a day, as one customer sees them.
STREAM = np.dtype(
    [
        ("first_knot", np.int64),
        ("end_knot", np.int64),
        ("mean_days", np.float64),
        ("own", np.float64),
        ("all", np.float64),
    ]
)
# An answer that was worked out before. The optimizer asks for the same levels at every penalty.
KEPT = np.dtype(
    [
        ("end_stream", np.int64),
        ("level", np.int64),
        ("rate_factor", np.float64),
        ("share", np.float64),
        ("first", np.int64),
        ("start", np.int64),
        ("end", np.int64),
    ]
)

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(7)
_DEVIATIONS_IN_A_PANEL = 2.0
_LEFT_OUT = 1e-10  # of the greatest chance of its kind
_NEVER = 1e-18


class Customers(NamedTuple):
    streams: Records
    knots: Records
    kept: Records
    kept_chances: Floats
    used: Integers  # of `kept_chances`, in its one element


@internal
def has_own_mix(inflow: Record, top: Shelf) -> bool:
    """Whether the site, or the top site's own users, must be told apart from other customers."""
    return bool(inflow["end_stream"] > inflow["first_stream"] and top.backorders > 0)


@internal
def pipeline_of_customer(
    method: int, inflow: Record, listed: Floats, customers: Customers, above: Counts, top: Shelf
) -> Pipeline:
    """Where the top site's pipeline is not Poisson, only the share of its backorders is taken."""
    owed, share = _owed(customers, inflow, top.level)
    is_listed, weight = inflow["listed_end"] > inflow["listed_start"], inflow["poisson_weight"]
    undelayed = 0.0 if is_listed else inflow["undelayed"]
    counts = convolve(with_delay(undelayed, 0.0, inflow, 0.0), owed) if weight > 0 else owed
    if weight < 1:
        by_share = counts_below(method, undelayed, inflow, share, above, top)
        counts = mixture(by_share, counts, weight)
    return pipeline_of(inflow, listed, is_listed, counts, inflow["undelayed"], share, top)


@internal
def felt_by_users(inflow: Record, customers: Customers, top: Shelf) -> float:
    """The backorders of the top shelf, if all its demands waited as long as its own removals."""
    own, every, _ = _rates(customers.streams[inflow["first_stream"] : inflow["end_stream"]], 1.0)
    return _owed(customers, inflow, top.level)[1] * top.backorders * every / own


@internal
def _owed(customers: Customers, inflow: Record, level: int) -> tuple[Counts, float]:
    """To one copy of the customer: the count, and its mean as a share of all the backorders."""
    end, factor, chances = inflow["end_stream"], inflow["rate_factor"], customers.kept_chances
    kept = customers.kept[(end * 7919 + level + int(factor * 1000003)) % len(customers.kept)]
    if kept["end_stream"] == end and kept["level"] == level and kept["rate_factor"] == factor:
        return Counts(kept["first"], chances[kept["start"] : kept["end"]].copy()), kept["share"]
    streams = customers.streams[inflow["first_stream"] : end]
    owed = _from_at_least(_at_least(streams, customers.knots, factor, level))
    own, every, pipeline = _rates(streams, factor)
    backorders = mean_and_variance(excess(poisson(pipeline), level))[0]
    share = mean_and_variance(owed)[0] / backorders if backorders > _NEVER else own / every
    if customers.used[0] + len(owed.chances) > len(chances):
        customers.used[0] = 0
        for each in customers.kept:
            each["end_stream"] = 0
    kept["end_stream"], kept["level"], kept["rate_factor"] = end, level, factor
    kept["share"], kept["first"], kept["start"] = min(share, 1.0), owed.first, customers.used[0]
    kept["end"] = customers.used[0] = kept["start"] + len(owed.chances)
    for offset in range(len(owed.chances)):
        chances[kept["start"] + offset] = owed.chances[offset]
    return owed, kept["share"]


@internal
def _rates(streams: Records, factor: float) -> tuple[float, float, float]:
    """The customer's orders and all demands, a day, and the shelf's mean pipeline."""
    own = every = pipeline = 0.0
    for stream in streams:
        own, every = own + stream["own"], every + stream["all"]
        pipeline += stream["all"] * stream["mean_days"]
    return factor * own, factor * every, factor * pipeline


@internal
def _at_least(streams: Records, knots: Records, factor: float, level: int) -> Floats:
    """The chances of being owed at least 1, 2, ..., by Gauss's rule on panels of the age."""
    own, every, pipeline = _rates(streams, factor)
    at_least = np.zeros(30 + max(0, int(pipeline + 12 * math.sqrt(pipeline)) - level))
    start, least = 0.0, 0.0
    while True:
        ages = _at_age(streams, knots, factor, start)
        if ages.next_bend == np.inf:
            return at_least
        spread = math.sqrt(1 + ages.older_due + ages.others_back + ages.own_back)
        width = _DEVIATIONS_IN_A_PANEL * min(math.sqrt(1 + own * start) / own, spread / every)
        end, waits = min(start + width, ages.next_bend), 0.0
        for node in range(len(_NODES)):
            age = start + (end - start) * (_NODES[node] + 1) / 2
            weight = own * (end - start) * _WEIGHTS[node] / 2
            waits = _add(at_least, _at_age(streams, knots, factor, age), level, weight)
            least = max(least, _LEFT_OUT * waits)
        if waits <= least:
            return at_least
        start = end


class _Ages(NamedTuple):
    """Mean counts of units, beside an order of some age."""

    older_due: float
    others_back: float  # of the younger orders of other customers
    own_back: float  # of the customer's own younger orders
    own_due: float
    is_due: float  # the chance, for the order's own unit
    next_bend: float


@internal
def _at_age(streams: Records, knots: Records, factor: float, age: float) -> _Ages:
    older = others = back = due = own = 0.0
    bend = np.inf
    for stream in streams:
        low, high = stream["first_knot"], stream["end_knot"]
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if knots[middle]["days"] <= age else (low, middle)
        knot, chance = knots[low], 1.0
        if high < stream["end_knot"]:
            part = (age - knot["days"]) / (knots[high]["days"] - knot["days"])
            chance = knot["chance"] + part * (knots[high]["chance"] - knot["chance"])
        days_back = knot["days_back"] + (age - knot["days"]) * (knot["chance"] + chance) / 2
        older += stream["all"] * max(0.0, stream["mean_days"] - age + days_back) * (chance < 1)
        others += max(0.0, stream["all"] - stream["own"]) * days_back
        back, due = back + stream["own"] * days_back, due + stream["own"] * (1 - chance)
        own, bend = own + stream["own"], min(bend, knot["next_bend"])
    own_due = max(0.0, own * age - back)
    return _Ages(factor * older, factor * others, factor * back, factor * own_due, due / own, bend)


@internal
def _add(at_least: Floats, ages: _Ages, level: int, weight: float) -> float:
    """Add the orders of one age that wait, by how many younger ones there are. Return their share.

    The gamma density times the binomial chance of those back is a product of two Poisson chances.
    """
    older, others = poisson(ages.older_due), _rough_poisson(ages.others_back)
    back, due = _rough_poisson(ages.own_back), _rough_poisson(ages.own_due)
    # The chance that the older units, with the order's own, are more than each count.
    beyond, tail, waits = older.chances, 0.0, 0.0
    for offset in range(len(beyond) - 1, -1, -1):
        chance = beyond[offset]
        beyond[offset], tail = tail + ages.is_due * chance, tail + chance
    for returned in range(len(back.chances)):
        cover, short = level + back.first + returned + others.first - older.first, 0.0
        for offset in range(min(len(others.chances), len(beyond) - cover)):
            short += others.chances[offset] * (beyond[cover + offset] if cover + offset >= 0 else 1)
        short *= back.chances[returned]
        waits += short
        younger = at_least[back.first + returned + due.first :]
        for offset in range(min(len(due.chances), len(younger)) if short > 0 else 0):
            younger[offset] += weight * short * due.chances[offset]
    return waits


@internal
def _rough_poisson(mean: float) -> Counts:
    """Without the far tails, which are most of the work and less than the integral's own error."""
    return negative_binomial_above(mean, 0.0, _LEFT_OUT)


@internal
def _from_at_least(at_least: Floats) -> Counts:
    chances, before = np.empty(len(at_least) + 1), 1.0
    for count in range(len(at_least)):
        after = min(before, at_least[count])
        chances[count], before = before - after, after
    chances[-1] = before
    return convolve(Counts(0, chances), Counts(0, np.ones(1)))  # which trims both ends
