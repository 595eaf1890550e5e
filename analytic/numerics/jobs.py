"""How many jobs there are in a shelf's backorders.

A burst that is one job waits until its last unit comes. Of the jobs in the pipeline, the one that
first passes the level S waits, and so does every later one. With n jobs on average, and X(u) the
units of the oldest share u of the pipeline's time,

    jobs waiting = Pr(X(1) > S) + n ∫ Pr(X(u) > S) du,  from 0 to 1.

Of the jobs that a supplier owes, the oldest is the remnant of a large one, and few such remnants
are small. So a pipeline may begin with one, of geometric size.
"""

import math
from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Floats, Integers
from analytic.numerics.bursts import MOST_BURSTS, ROUGH, mean_burst
from analytic.numerics.compiling import compiled, internal, kernel

# Two moments understate the backorders that remnants leave, by a factor that is held to this.
_MOST_UNDERSTATED = 2.0
_MOST_NODES = 48
_NODES, _WEIGHTS = np.zeros((2, _MOST_NODES // 4, _MOST_NODES))  # Gauss's rules of 4, 8, ... nodes
for _rule in range(len(_NODES)):
    _at, _weights = np.polynomial.legendre.leggauss(4 * _rule + 4)
    _NODES[_rule, : len(_at)], _WEIGHTS[_rule, : len(_at)] = (_at + 1) / 2, _weights / 2
_MEAN, _WEIGHT, _CHANCE, _MORE = range(4)


class Waiting(NamedTuple):
    """The jobs in a shelf's backorders."""

    share: float  # jobs for each unit short
    remnants: float  # the chance that the oldest is a remnant
    remnant: float  # its mean size


class Jobs(NamedTuple):
    """The jobs in a pipeline. At a dispersion of 0, each unit is a job."""

    units: float  # the mean, without a remnant
    dispersion: float  # of its bursts
    # Units that come back apart make the jobs in a pipeline look small. All but the oldest of
    # those that wait are whole, and this is their number over the apparent one.
    whole: float
    remnants: float
    remnant: float
    scale: float  # the mean number of jobs, over the one that the other fields imply


class Owed(NamedTuple):
    """Means at one level."""

    any: float  # the chance of a backorder
    jobs: float
    units: float


class Walk(NamedTuple):
    """A pipeline's jobs at one level, without a remnant and behind one."""

    level: int
    chance: float  # that the units without a remnant equal the level
    alone: Owed
    behind: Owed


@compiled
def unit_jobs() -> Jobs:
    return Jobs(0.0, 0.0, 1.0, 0.0, 1.0, 1.0)


@internal
def jobs_of(
    undelayed: float,
    size: float,
    share: float,
    owed: float,
    above: Waiting,
    dispersion: float,
    whole: float,
) -> Jobs:
    """`size` is that of the undelayed jobs. The site has a `share` of what is `owed` `above`."""
    count = undelayed / size + share * owed * above.share
    remnants = share * min(above.remnants, owed / above.remnant)
    units = max(0.0, undelayed + share * owed - remnants * above.remnant)
    scale = count / (remnants + units / mean_burst(dispersion))
    return Jobs(units, dispersion, whole, remnants, above.remnant, scale)


@internal
def first_walk(jobs: Jobs) -> tuple[Walk, Floats]:
    """At a level of 0, with a column for each share of the pipeline that is integrated."""
    count = jobs.units / mean_burst(jobs.dispersion)
    rule = min(int((3 + 2.5 * math.sqrt(count)) / 4), len(_NODES) - 1)
    parts = np.empty((4, 4 * rule + 4 if count <= MOST_BURSTS else 0))
    for node in range(parts.shape[1]):
        share = _NODES[rule, node]
        parts[_MEAN, node] = share * jobs.units
        parts[_WEIGHT, node] = _WEIGHTS[rule, node] * count
        parts[_MORE, node] = -math.expm1(-share * count)
        parts[_CHANCE, node] = math.exp(-share * count)
    alone = Owed(-math.expm1(-count), count, jobs.units)
    return Walk(0, math.exp(-count), alone, Owed(1.0, 1 + count, jobs.remnant + jobs.units)), parts


@internal
def walked(jobs: Jobs, walk: Walk, parts: Floats, level: int) -> Walk:
    """Take both up to the level, or as far as their figures are sound."""
    at, chance, alone, behind = walk
    ends, least = 1 / jobs.remnant, ROUGH * (jobs.units + jobs.remnants * jobs.remnant)
    while at < level and parts.shape[1]:
        if alone.units - alone.any + jobs.remnants * (behind.units - behind.any) <= least:
            break
        behind = Owed(
            behind.any + ends * (alone.any - behind.any),
            behind.jobs + ends * (alone.jobs - behind.jobs),
            behind.units + ends * (alone.units - behind.units),
        )
        older, over, later = jobs.dispersion * at, 1 / ((at + 1) * (1 + jobs.dispersion)), 0.0
        for node in range(parts.shape[1]):
            parts[_CHANCE, node] *= (parts[_MEAN, node] + older) * over
            parts[_MORE, node] -= parts[_CHANCE, node]
            later += parts[_WEIGHT, node] * parts[_MORE, node]
        chance *= (jobs.units + older) * over
        at, alone = (
            at + 1,
            Owed(alone.any - chance, alone.any - chance + later, alone.units - alone.any),
        )
    return Walk(at, chance, alone, behind)


@internal
def waiting_at(jobs: Jobs, walk: Walk, level: int, shortage: float, owed: float) -> Waiting:
    """The last three are the shelf's, as the method has them."""
    if owed <= 0:
        return Waiting(1.0, 0.0, 1.0)
    size, alone, behind = mean_burst(jobs.dispersion), walk.alone, walk.behind
    if jobs.units / size > MOST_BURSTS:
        # The first job is short by the mean overshoot of a renewal process, and the rest whole.
        overshoot = size + (1 + jobs.dispersion / 2 - size) * level / (level + 2 * jobs.dispersion)
        first, units = shortage, owed
        count = first + max(0.0, owed - shortage * overshoot) / size
    else:
        first = alone.any + jobs.remnants * (behind.any - alone.any)
        count = alone.jobs + jobs.remnants * (behind.jobs - alone.jobs)
        units = alone.units + jobs.remnants * (behind.units - alone.units)
        if walk.level == level:
            units = max(min(units, owed), units / _MOST_UNDERSTATED)
    later = jobs.whole * max(0.0, count - first)
    share = min(1.0, jobs.scale * (first + later) / units)
    if level == 0:
        return Waiting(share, jobs.remnants, jobs.remnant)
    remnants = min(1.0, share * owed * first / (first + later))
    in_later = (share * owed - remnants) * size / jobs.whole
    return Waiting(share, remnants, max(1.0, (owed - in_later) / remnants))


@internal
def waiting_of(jobs: Jobs, level: int, shortage: float, owed: float) -> Waiting:
    """`waiting_at` one level."""
    if jobs.dispersion == 0 or owed <= 0:
        return Waiting(1.0, 0.0, 1.0)
    walk, parts = first_walk(jobs)
    return waiting_at(jobs, walked(jobs, walk, parts, level), level, shortage, owed)


@kernel
def pass_jobs_down(
    order: Integers,
    suppliers: Integers,
    dispersions: Floats,
    shares: Floats,
    levels: Integers,
    service: tuple[Floats, Floats, Floats],
    found: Floats,
) -> None:
    """Fill in a `Waiting` by item and site, for known pipelines, backorders and shortages."""
    pipelines, owed, shortage = service
    for item, dispersion in enumerate(dispersions):
        for site in order:
            if pipelines[item, site] > 0:
                at, share, size = suppliers[site], shares[item, site], mean_burst(dispersion)
                above = Waiting(found[item, at, 0], found[item, at, 1], found[item, at, 2])
                own = pipelines[item, site] - share * owed[item, at]
                jobs = jobs_of(own, size, share, owed[item, at], above, dispersion, 1.0)
                waiting = waiting_of(
                    jobs, levels[item, site], shortage[item, site], owed[item, site]
                )
                found[item, site, 0], found[item, site, 1], found[item, site, 2] = waiting
