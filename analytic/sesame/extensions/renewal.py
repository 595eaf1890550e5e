"""The failures in a period when lives are not exponential (Kaplan 1980, §7.4)."""

import math
from collections.abc import Callable

import numpy as np

from analytic.numerics.arrays import Floats
from analytic.numerics.counts import NEGLIGIBLE, Counts

# A longer period is cut into independent pieces, which adds a little variance.
_MOST_LIVES = 20
_SUBSTEPS = 16


def renewals(life: Callable[[Floats], Floats], lives: float, units: int, kept: float) -> Counts:
    """N(t) of the equilibrium renewal process, summed over `units`, with a share of it `kept`.

    `life` is a distribution function whose mean is 1, and the period is `lives` long.
    """
    pieces = max(1, math.ceil(lives / _MOST_LIVES))
    chances = np.zeros(1)
    for chance in _of_one_unit(life, lives / pieces)[::-1]:  # Horner's rule for the thinning
        chances = np.convolve(chances, [1 - kept, kept])
        chances[0] += chance
    one, total = _trimmed(0, chances), Counts(0, np.ones(1))
    for digit in f"{units * pieces:b}":
        total = summed(total, total)
        if digit == "1":
            total = summed(total, one)
    return total


def summed(one: Counts, other: Counts) -> Counts:
    """The sum of two independent counts, without compiling anything."""
    return _trimmed(one.first + other.first, np.convolve(one.chances, other.chances))


def _of_one_unit(life: Callable[[Floats], Floats], period: float) -> Floats:
    """The mean excess of N over k is that of the period over k whole lives.

    Each life is split between the two nearest points of a grid, so that its mean is kept.
    """
    steps = 256 + math.ceil(48 * period)
    within = (np.arange(steps * _SUBSTEPS) + 0.5) * period / (steps * _SUBSTEPS)
    on_grid = np.diff(life(within).reshape(steps, _SUBSTEPS).mean(axis=1), prepend=0)
    left = period * (1 - np.arange(steps) / steps)
    excesses, ends = [period + 1, period], on_grid
    while excesses[-1] > 1e-18 * period:
        excesses.append(float(ends @ left))
        ends = np.convolve(ends, on_grid)[:steps]
    return np.asarray(np.maximum(np.diff([*excesses, 0.0], 2), 0))


def _trimmed(first: int, chances: Floats) -> Counts:
    kept = np.flatnonzero(chances > NEGLIGIBLE)
    return Counts(first + int(kept[0]), chances[kept[0] : kept[-1] + 1] / chances.sum())
