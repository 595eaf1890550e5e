"""A pipeline of bursts, followed up from a stock level of 0.

Bursts of logarithmic size make it negative binomial, with a tail of some sixty terms for each unit
of dispersion. The terms below a level are far fewer, and say all that is needed.
"""

import math
from typing import NamedTuple

from analytic.numerics.backorders import backorders
from analytic.numerics.compiling import compiled, internal

# With more bursts than this in a pipeline, the chance of none is too small to start from.
MOST_BURSTS = 300
# Below these shares of the mean, backorders that are found by subtraction are rough, and are noise.
ROUGH, _NOISE = 1e-7, 1e-12


class Step(NamedTuple):
    """A negative binomial count X, at one level."""

    level: int
    chance: float  # Pr(X = level)
    more: float  # Pr(X > level)
    backorders: float


@compiled
def mean_burst(dispersion: float) -> float:
    return dispersion / math.log1p(dispersion) if dispersion > 0 else 1.0


@internal
def at_zero(mean: float, dispersion: float) -> Step:
    bursts = mean / mean_burst(dispersion)
    return Step(0, math.exp(-bursts), -math.expm1(-bursts), mean)


@internal
def stepped(step: Step, mean: float, dispersion: float, level: int) -> Step:
    """At a level that is no lower. Where only noise would be left, nothing is."""
    at, chance, more, owed = step
    while at < level:
        if owed <= _NOISE * mean or more <= 0:
            return Step(level, 0.0, 0.0, 0.0)
        chance *= (mean + dispersion * at) / ((at + 1) * (1 + dispersion))
        at, more, owed = at + 1, more - chance, owed - more
    return Step(at, chance, max(more, 0.0), max(owed, 0.0))


@internal
def service(mean: float, dispersion: float, level: int) -> tuple[float, float, float]:
    """The chance that a demand must wait, and the mean and variance of the backorders."""
    _, chance, more, owed = stepped(at_zero(mean, dispersion), mean, dispersion, level)
    if owed < ROUGH * mean:
        owed, excess, shortage = backorders(mean, dispersion, level)
        return shortage, owed, owed + excess
    shortage = min(1.0, chance + more) if level else 1.0
    square = (mean + dispersion * level) * shortage + (dispersion + mean - level) * owed
    return shortage, owed, max(0.0, square - owed * owed)
