"""One shelf at one moment, and what its backorders do to a team of systems.

Demand is proposed as if no system were down, and each proposal that finds the shelf empty falls on
one of the team's places at random. One that falls on an empty place never happened. These *hits*
give the holes exactly while nothing comes back, and also for a steady state without stock.
"""

import math
from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Record
from analytic.numerics.backorders import backorders
from analytic.numerics.bursts import MOST_BURSTS, mean_burst, service
from analytic.numerics.compiling import internal
from analytic.numerics.counts import Counts, excess, mean_and_variance, negative_binomial_above
from analytic.numerics.jobs import Waiting, jobs_of, waiting_of

_LEFT_OUT = 1e-11
_NUDGE = 1e-3

# At one copy of a site.
SHELF = np.dtype(
    [
        ("level", np.int64),
        # Of the step: a day, and in the pipeline.
        ("asked", np.float64),
        ("ordered", np.float64),
        ("most_asked", np.float64),  # if no system were down
        ("earlier", np.float64),  # the undelayed pipeline that earlier steps have left
        ("undelayed", np.float64),
        ("delayed", np.float64),
        ("even", np.float64),  # `most_asked`, with each stream at the evenness of its time
        ("share", np.float64),  # of the supplier's backorders
        # The pipeline of proposals, and what it leads to.
        ("proposed", np.float64),
        ("dispersion", np.float64),
        ("pipeline", np.float64),  # without the proposals that never happened
        ("slope", np.float64),  # of that, against `proposed`
        ("shortage", np.float64),
        ("backorders", np.float64),
        ("variance", np.float64),  # of the backorders, beyond their mean
        ("job_share", np.float64),
        ("remnants", np.float64),
        ("remnant", np.float64),
        # At the end of the last step.
        ("last_share", np.float64),
        ("last_proposed", np.float64),
        ("last_delayed", np.float64),
        ("last_backorders", np.float64),
        ("last_covered", np.float64),  # the chance that the level covers the pipeline
        ("last_crossing", np.float64),
        ("last_unfilled", np.float64),
    ]
)


class Pool(NamedTuple):
    """The first `spare` hits on a team slow nothing. Each later one takes one of the `rest`, which
    all have the same `chance`."""

    spare: float
    rest: float
    chance: float


@internal
def pool_of(places: float, fastest: float) -> Pool:
    """Each of the `places` that is not empty can run at up to `fastest` times its share."""
    spare = float(math.ceil(places - places / fastest - 1e-9))
    return Pool(spare, places - spare, min(1.0, fastest / places))


@internal
def serve(shelf: Record, inflow: Record, above: Waiting) -> Counts:
    """Work out the shelf's service for its `proposed` pipeline. Return the hits."""
    mean, dispersion, level = shelf["proposed"], shelf["dispersion"], shelf["level"]
    if not (inflow["is_one_job"] and dispersion > 0 and mean > 0):
        counts = negative_binomial_above(mean, dispersion, _LEFT_OUT)
        hits, shortage = excess(counts, level), 0.0
        for offset in range(max(0, level - counts.first), len(counts.chances)):
            shortage += counts.chances[offset]
        owed, variance = mean_and_variance(hits)
        shelf["shortage"], shelf["backorders"], shelf["variance"] = shortage, owed, variance - owed
        return hits
    shortage, owed, variance = _by_moments(mean, dispersion, level)
    delayed = min(shelf["delayed"], mean)
    bursts = inflow["dispersion"] + delayed / mean * (
        inflow["order_dispersion"] - inflow["dispersion"]
    )
    whole = mean_burst(bursts) / mean_burst(inflow["demand_dispersion"])
    jobs = jobs_of(
        mean - delayed, mean_burst(inflow["dispersion"]), 1.0, delayed, above, bursts, whole
    )
    waiting = waiting_of(jobs, level, shortage, owed)
    shelf["shortage"], shelf["backorders"], shelf["variance"] = shortage, owed, variance - owed
    shelf["job_share"], shelf["remnants"], shelf["remnant"] = waiting
    count = waiting.share * owed
    if level == 0 or count <= waiting.remnants:
        return negative_binomial_above(count, 0.0, _LEFT_OUT)
    # The job that first passes the level, and a Poisson number behind it.
    later = negative_binomial_above(count / waiting.remnants - 1, 0.0, _LEFT_OUT)
    chances = np.zeros(1 + later.first + len(later.chances))
    chances[0] = 1 - waiting.remnants
    for offset in range(len(later.chances)):
        chances[1 + later.first + offset] = waiting.remnants * later.chances[offset]
    return Counts(0, chances)


@internal
def _by_moments(mean: float, dispersion: float, level: int) -> tuple[float, float, float]:
    if mean <= MOST_BURSTS * mean_burst(dispersion):
        return service(mean, dispersion, level)
    owed, more, shortage = backorders(mean, dispersion, level)
    return shortage, owed, owed + more


@internal
def unfilled_in_bursts(shelf: Record) -> float:
    """The share of units that wait: what a little more demand would add to the backorders."""
    mean, dispersion, level = shelf["proposed"], shelf["dispersion"], shelf["level"]
    more = _NUDGE * (1 + mean) ** 0.5
    before, after = (
        _by_moments(mean, dispersion, level),
        _by_moments(mean + more, dispersion, level),
    )
    return min(1.0, max(0.0, (after[1] - before[1]) / more))


@internal
def struck(hits: Counts, share: float, pool: Pool) -> tuple[float, float, float]:
    """A team that takes this `share` of the hits: the mean hits, its holes, and its pace."""
    mean = holes = slowed = 0.0
    left, is_past = 1.0, False
    for offset in range(len(hits.chances)):
        own, chance = share * (hits.first + offset), hits.chances[offset]
        mean += chance * own
        if own < pool.spare or share == 0:
            holes += chance * own
            continue
        if is_past:
            left *= 1 - share * pool.chance
        elif own > pool.spare:
            left = (1 - share * pool.chance) ** ((own - pool.spare) / share)
        is_past = True
        holes += chance * (pool.spare + pool.rest * (1 - left))
        slowed += chance * (1 - pool.rest * pool.chance * left)
    return mean, holes, max(0.0, 1 - slowed)


@internal
def first_shortage(shelf: Record, bursts: float) -> tuple[float, float, float]:
    """The chance that the level covers the pipeline; given that, how often a demand passes it, for
    each unit asked; and the share of such passes that are not soon after another.

    The last is from the mean time for a birth-death process to first pass the level. Constant
    times clump less: after a pass, the pipeline is then a random walk that drifts down.
    """
    counts = negative_binomial_above(shelf["proposed"], shelf["dispersion"], _LEFT_OUT)
    last = shelf["level"] - counts.first
    if last < 0:
        return _LEFT_OUT, 1.0, 1.0
    if last >= len(counts.chances):
        return 1.0, 0.0, 1.0
    covered = time = term = 0.0
    for offset in range(last + 1):
        covered += counts.chances[offset]
        term = covered**2 / max(counts.chances[offset], 1e-300)
        time += term
    passing, longer, power, spread = counts.chances[last], 1.0, 1.0, math.log1p(bursts)
    for behind in range(1, last + 1 if bursts > 0 else 0):
        power *= bursts / (1 + bursts)
        longer -= power / (behind * spread)
        passing += counts.chances[last - behind] * max(longer, 0.0)
    alone, even = term / time, shelf["even"] / max(shelf["most_asked"], 1e-300)
    alone += even * max(0.0, 1 - shelf["proposed"] / (shelf["level"] + 1) - alone)
    passing /= covered * mean_burst(bursts)
    return max(covered, _LEFT_OUT), passing, alone ** (1 / mean_burst(bursts))
