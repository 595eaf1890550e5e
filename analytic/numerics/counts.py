"""Distributions of a count, kept only where they have any weight.

Every operation adds and multiplies positive numbers, so a tail stays accurate in relative terms,
and a mean of 100,000 costs a few thousand terms.
"""

import math
from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Floats
from analytic.numerics.compiling import compiled, internal

NEGLIGIBLE = 1e-25


class Counts(NamedTuple):
    """`chances[k]` is the chance that the count is `first + k`."""

    first: int
    chances: Floats


@compiled
def poisson(mean: float) -> Counts:
    return negative_binomial(mean, 0.0)


@compiled
def negative_binomial(mean: float, dispersion: float) -> Counts:
    """The count whose variance is mean × (1 + dispersion): Poisson at a dispersion of 0."""
    return negative_binomial_above(mean, dispersion, NEGLIGIBLE)


@internal
def negative_binomial_above(mean: float, dispersion: float, least: float) -> Counts:
    """Its terms down to this share of the largest."""
    # Terms are built outward from the mode and then scaled, so that none overflows.
    mode = max(0, int(mean - dispersion))
    first, term = mode, 1.0
    while first > 0 and term > least:
        first -= 1
        term /= _next_over_this(first, mean, dispersion)
    last, high_term = mode, 1.0
    while high_term > least:
        high_term *= _next_over_this(last, mean, dispersion)
        last += 1
    chances = np.empty(last - first + 1)
    total = 0.0
    for offset in range(len(chances)):
        chances[offset] = term
        total += term
        term *= _next_over_this(first + offset, mean, dispersion)
    _scale(chances, 1 / total)
    return Counts(first, chances)


@internal
def _next_over_this(count: int, mean: float, dispersion: float) -> float:
    return (mean + dispersion * count) / ((count + 1) * (1 + dispersion))


@compiled
def binomial(trials: int, chance: float) -> Counts:
    """For a chance between 0 and 1, both left out."""
    odds = chance / (1 - chance)
    mode = min(trials, math.floor((trials + 1) * chance))
    first, term = mode, 1.0
    while first > 0 and term > NEGLIGIBLE:
        term *= first / ((trials - first + 1) * odds)
        first -= 1
    last, high_term = mode, 1.0
    while last < trials and high_term > NEGLIGIBLE:
        high_term *= odds * (trials - last) / (last + 1)
        last += 1
    chances = np.empty(last - first + 1)
    total = 0.0
    for offset in range(len(chances)):
        chances[offset] = term
        total += term
        term *= odds * (trials - first - offset) / (first + offset + 1)
    _scale(chances, 1 / total)
    return Counts(first, chances)


@internal
def _scale(chances: Floats, factor: float) -> None:
    for offset in range(len(chances)):
        chances[offset] *= factor


@internal
def _add_scaled(total: Floats, terms: Floats, factor: float) -> None:
    for offset in range(len(terms)):
        total[offset] += factor * terms[offset]


@compiled
def convolve(one: Counts, other: Counts) -> Counts:
    """The sum of two independent counts."""
    short, long = one.chances, other.chances
    if len(short) > len(long):
        short, long = long, short
    chances = np.zeros(len(short) + len(long) - 1)
    for offset in range(len(short)):
        factor = short[offset]
        for at in range(len(long)):
            chances[offset + at] += factor * long[at]
    low, high = 0, len(chances)
    while chances[low] < NEGLIGIBLE:
        low += 1
    while high > low + 2 and chances[high - 2] < NEGLIGIBLE:
        high -= 1
    return Counts(one.first + other.first + low, chances[low:high])


@compiled
def mixture(usual: Counts, other: Counts, other_chance: float) -> Counts:
    first = min(usual.first, other.first)
    end = max(usual.first + len(usual.chances), other.first + len(other.chances))
    chances = np.zeros(end - first)
    _add_scaled(chances[usual.first - first :], usual.chances, 1 - other_chance)
    _add_scaled(chances[other.first - first :], other.chances, other_chance)
    return Counts(first, chances)


@compiled
def excess(counts: Counts, level: int) -> Counts:
    """What the count has above `level`: the backorders that a pipeline leaves at that stock."""
    covered = min(level - counts.first, len(counts.chances) - 1)
    if covered <= 0:
        return Counts(max(0, counts.first - level), counts.chances)
    chances = counts.chances[covered:].copy()
    for offset in range(covered):
        chances[0] += counts.chances[offset]
    return Counts(0, chances)


@compiled
def thin(counts: Counts, share: float) -> Counts:
    """The part of a count that remains when each unit is kept with the chance `share`."""
    if share >= 1:
        return counts
    if share <= 0:
        return Counts(0, np.ones(1))
    # Horner's rule, for the generating function at 1 − share + share × z.
    chances, used, lost = np.zeros(len(counts.chances) + 1), 1, 1 - share
    for offset in range(len(counts.chances) - 1, -1, -1):
        one_fewer = chances[0]
        chances[0] = lost * one_fewer + counts.chances[offset]
        for kept in range(used):
            as_many = chances[kept + 1]
            chances[kept + 1] = lost * as_many + share * one_fewer
            one_fewer = as_many
        if used == 1 or chances[used] > NEGLIGIBLE * 1e-3:
            used += 1
    window = Counts(0, chances[:used])
    return convolve(window, binomial(counts.first, share)) if counts.first else window


@compiled
def mean_and_variance(counts: Counts) -> tuple[float, float]:
    centre = variance = 0.0
    for offset in range(len(counts.chances)):
        centre += offset * counts.chances[offset]
    for offset in range(len(counts.chances)):
        variance += (offset - centre) ** 2 * counts.chances[offset]
    return counts.first + centre, variance
