"""Means with 95% intervals, from independent samples."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import betaincinv, gammaincinv, stdtrit

from scenarios.values.durations import Floats

# With none seen, the mean of a Poisson count is below this, at the interval's upper 97.5%.
UNSEEN_EVENTS = -math.log(0.025)
_ENOUGH_SIGHTINGS = 30
_NORMAL_POINT = 1.96
# From all but normal to the sum of two events. With fewer, the bound on unseen events takes over.
_SKEWS_OF_A_MEAN = (1e-2, math.sqrt(2))


@dataclass(frozen=True)
class Estimate:
    """A simulated mean and its 95% interval. The ends are infinite if there is no interval."""

    mean: float
    low: float
    high: float

    @property
    def half_width(self) -> float:
        return (self.high - self.low) / 2

    def to_dict(self) -> dict[str, float | None]:
        return {name: finite_or_none(value) for name, value in vars(self).items()}


def finite_or_none(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


class Observed(NamedTuple):
    """A measure's value in each sample (the first axis), with their mean as its estimate.

    `unseen_below` and `unseen_above` widen the interval, for events too rare to have been seen.
    `inflation` multiplies the samples' variance, to allow for a slope that was fitted to them.
    `lurking` is a further error, independent of the samples': that of rare large events among
    frequent small ones. It is negative if they lower the measure.
    A chance has `trials`: the samples hold at least so many independent ones. If it `is_binomial`,
    they hold just those.
    """

    samples: Floats
    unseen_below: float | Floats = 0.0
    unseen_above: float | Floats = 0.0
    most: float = math.inf
    inflation: float = 1.0
    lurking: float | Floats = 0.0
    trials: float = 0.0
    is_binomial: bool | NDArray[np.bool_] = False

    def bounds(self) -> tuple[Floats, Floats, Floats]:
        if self.trials:
            return chance_interval(self.samples, self.trials, self.is_binomial)
        count, mean = len(self.samples), self.samples.mean(axis=0)
        variance = self.samples.var(axis=0, ddof=min(1, count - 1)) * self.inflation
        deviations = self.samples - mean
        skew = quotient((deviations**3).mean(axis=0), (deviations**2).mean(axis=0) ** 1.5, 0.0)
        skew *= math.sqrt(count * (count - 1)) / (count - 2) if count > 2 else 0.0
        margins = self.unseen_below, self.unseen_above
        return interval(mean, variance, count, *margins, self.most, skew, self.lurking)

    def estimate(self) -> Estimate:
        return Estimate(*map(float, self.bounds()))

    def column(self, at: int | slice) -> "Observed":
        """One or some of several measures that are side by side."""
        below, above, lurking, is_binomial = (
            np.broadcast_to(each, self.samples.shape[1:])[at]
            for each in (self.unseen_below, self.unseen_above, self.lurking, self.is_binomial)
        )
        own = self._replace(samples=self.samples[:, at], unseen_below=below, unseen_above=above)
        return own._replace(lurking=lurking, is_binomial=is_binomial)

    def controlled(self, controls: Floats) -> "Observed":
        """Less the part that follows `controls`, whose true mean is 0 (Lavenberg and Welch 1981).

        The interval becomes that of a regression's intercept.
        """
        count, spread = len(controls), controls - controls.mean()
        squares = float(spread @ spread)
        if count < 3 or squares == 0:
            return self
        slope = float(spread @ self.samples) / squares
        inflation = (count - 1) / (count - 2) * (1 + count * float(controls.mean()) ** 2 / squares)
        inflation *= (student(count - 1) / student(count)) ** 2
        return self._replace(samples=self.samples - slope * controls, inflation=inflation)


def student(count: int, chance: float = 0.975) -> float:
    """How many standard errors a mean of `count` samples stays within."""
    return float(stdtrit(count - 1, chance))


def interval(
    mean: Floats,
    variance: Floats,
    count: int,
    unseen_below: float | Floats = 0.0,
    unseen_above: float | Floats = 0.0,
    most: float = math.inf,
    skew: float | Floats = 0.0,
    lurking: float | Floats = 0.0,
) -> tuple[Floats, Floats, Floats]:
    """Student's interval for a measure between 0 and `most`, longer on the side of its tail.

    Samples that happen to miss a long tail have both too low a mean and too little spread. So the
    end on that side is the exact one for a gamma variable as skewed as their mean. They show too
    little `skew` as well, so it counts as at least that of a gamma variable with their spread and
    their distance from the bound.
    """
    mean = np.clip(mean, 0, most)
    if count < 2:
        return mean, mean - math.inf, mean + math.inf
    deviation, t = np.sqrt(np.maximum(variance, 0)), student(count)
    bounded = 2 * (quotient(deviation, mean, 0.0) - quotient(deviation, most - mean, 0.0))

    def reach(side: int) -> Floats:
        tail = np.maximum(side * skew, side * bounded) / math.sqrt(count)
        shape = 4 / np.clip(tail, *_SKEWS_OF_A_MEAN) ** 2
        shapes, where = np.unique(shape, return_inverse=True)
        points = np.sqrt(shapes) * (shapes / gammaincinv(shapes, 0.025) - 1)
        errors = t * np.maximum(points[where].reshape(np.shape(shape)) / _NORMAL_POINT, 1)
        noise = errors * deviation / math.sqrt(count)
        return np.asarray(np.hypot(noise, np.maximum(side * lurking, 0)))

    low, high = mean - reach(-1) - unseen_below, mean + reach(1) + unseen_above
    return mean, np.maximum(low, 0), np.minimum(high, most)


def chance_interval(
    shares: Floats, trials: float, is_binomial: bool | NDArray[np.bool_]
) -> tuple[Floats, Floats, Floats]:
    """Clopper and Pearson's interval, which holds near 0 and 1 too.

    Where trials depend on each other, it is that of as many independent ones as would give the
    samples' spread, with Student's allowance for their number. Where few samples saw one of the
    two outcomes, their spread says too little, and no more than `trials` are counted on.
    """
    count, mean = len(shares), shares.mean(axis=0)
    mean = np.where(mean > 1 - 1e-12, 1.0, mean)
    if count < 2:
        return mean, mean - math.inf, mean + math.inf
    variance = shares.var(axis=0, ddof=1) / count * (student(count) / _NORMAL_POINT) ** 2
    apparent = quotient(mean * (1 - mean), np.where(variance > 1e-24, variance, 0), trials)
    sightings = np.minimum(*(np.count_nonzero(x > 1e-12, axis=0) for x in (shares, 1 - shares)))
    size = np.where(is_rare(sightings, count), np.minimum(apparent, trials), apparent)
    size = np.where(is_binomial, trials, size)
    hits, misses = size * mean, size * (1 - mean)
    low = np.where(hits == 0, 0.0, betaincinv(np.maximum(hits, 1e-9), misses + 1, 0.025))
    high = np.where(misses == 0, 1.0, betaincinv(hits + 1, np.maximum(misses, 1e-9), 0.975))
    return mean, low, high


def is_rare(sightings: ArrayLike, count: int) -> Floats:
    """1 where so few samples saw an event that their spread says too little about it, else 0."""
    return np.asarray(np.asarray(sightings) < min(count, _ENOUGH_SIGHTINGS), dtype=float)


def quotient(numerator: ArrayLike, denominator: ArrayLike, otherwise: float = math.nan) -> Floats:
    top, bottom = np.broadcast_arrays(np.asarray(numerator, float), np.asarray(denominator, float))
    return np.asarray(
        np.divide(top, bottom, out=np.full(top.shape, otherwise, float), where=bottom > 0)
    )


def pooled_ratio(numerators: Floats, denominators: Floats) -> Floats:
    """Samples whose mean is the ratio of the sums, and whose spread is its error (delta method)."""
    ratio = quotient(numerators.sum(axis=0), denominators.sum(axis=0))
    errors = quotient(numerators - ratio * denominators, denominators.mean(axis=0))
    return np.asarray(ratio + errors)


def paired_difference(first: Observed, second: Observed) -> Estimate:
    """Samples with the same number share their random numbers. Further ones are independent."""
    one, other = first.samples, second.samples
    mean, pairs = float(one.mean() - other.mean()), min(len(one), len(other))
    if pairs < 2:
        return Estimate(mean, -math.inf, math.inf)
    variance = pairs * np.var(one[:pairs] / len(one) - other[:pairs] / len(other), ddof=1)
    variance += sum((len(s) - pairs) * s.var(ddof=1) / len(s) ** 2 for s in (one, other))
    half_width = student(pairs) * math.sqrt(variance * max(first.inflation, second.inflation))
    below = float(first.unseen_below + second.unseen_above)
    above = float(first.unseen_above + second.unseen_below)
    if first.trials and second.trials:
        differing = np.count_nonzero(np.abs(one[:pairs] - other[:pairs]) > 1e-12)
        unseen = UNSEEN_EVENTS / min(first.trials, second.trials)
        half_width += unseen * float(is_rare(differing, pairs))
        return Estimate(mean, max(mean - half_width, -1.0), min(mean + half_width, 1.0))
    return Estimate(mean, mean - half_width - below, mean + half_width + above)
