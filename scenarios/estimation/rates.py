"""Failure rates, and how uncertain they remain, from counts of removals and their exposure."""

import math
from typing import NamedTuple

import numpy as np

from scenarios.estimation.pooling import pooled_chances
from scenarios.estimation.spread import drifts, shrunk_ratios
from scenarios.values.durations import Floats

LEVEL = 0.95  # of a rate's interval
RANGE = 0.9  # of a later period's demand
# The rates of a list are taken to be a mixture of gamma distributions of this shape, whose means
# are this factor apart. So no item is ever thought to be nearer than 35% to its like.
_SHAPE, _STEP = 8.0, 1.35
_JEFFREYS_ITEMS = 2.0  # the weight, in items, of Jeffreys's prior, which knows nothing of the list
_FARTHEST = 2.0  # that a rate is moved, in the standard errors of a Poisson count
_LEAST_CV, _MOST_CV = 0.001, 2.0
_EARLIER_SHARE, _FEWEST_TRIED = 2 / 3, 20
_WIDENINGS = (1.0, 1.2, 1.4, 1.7, 2.0)
_WIDEST_STEP = 8.0


class Estimates(NamedTuple):
    """By line. The true rate is gamma, with the mean `rate` and the coefficient of variation `cv`.

    It lies from `low` to `high` with the chance `LEVEL`. `drift` is the part of `cv` that comes
    from rates that move.
    """

    rate: Floats
    cv: Floats
    variance_to_mean: Floats
    low: Floats
    high: Floats
    drift: Floats


def estimate(
    counts: Floats,
    exposure: Floats,
    prior_mean: Floats | None = None,
    prior_cv: Floats | None = None,
    ratios: Floats | None = None,
) -> Estimates:
    """The posterior rate of each line, from its removals and exposure by line and period.

    A count of NaN is no record, and every line needs some exposure. A line with a `prior_mean`
    and a `prior_cv` gets the conjugate gamma posterior. The others, with NaN there, borrow
    strength from each other. `ratios` has the variance-to-mean ratios that are given, else NaN.
    Demand with a ratio r counts as 1/r as many independent events.
    """
    counts, exposure = recorded(counts, exposure)
    unknown = np.full(len(counts), np.nan)
    prior_mean, prior_cv, ratios = (
        unknown if each is None else np.asarray(each, float)
        for each in (prior_mean, prior_cv, ratios)
    )
    found = shrunk_ratios(counts, exposure)
    ratios = np.where(np.isnan(ratios), found, ratios)
    # Bursts that the model is told to leave out still make the records say less.
    spread = np.maximum(ratios, found)

    is_pooled = np.isnan(prior_mean)
    # A single unit, or none, cannot show bursts, so it says only as much as is usual in the list.
    is_mute = counts.sum(axis=1) <= 1
    if (~is_mute).sum() >= _FEWEST_TRIED:
        spread = np.maximum(spread, (is_mute & is_pooled) * np.median(found[~is_mute]))
    rate, cv, widening = np.ones((3, len(counts)))
    if is_pooled.any():
        own = counts[is_pooled], exposure[is_pooled], spread[is_pooled]
        rate[is_pooled], cv[is_pooled] = _pooled(*own)
        is_bursty = is_pooled & (found > 1)
        widening[is_bursty] = _widening(counts[is_bursty], exposure[is_bursty])
    has = ~is_pooled
    events, years = (each[has].sum(axis=1) / spread[has] for each in (counts, exposure))
    shape = prior_cv[has] ** -2
    rate[has] = (shape + events) * prior_mean[has] / (shape + prior_mean[has] * years)
    cv[has] = (shape + events) ** -0.5

    drift = drifts(counts, exposure, spread)
    most = np.where(is_pooled, _MOST_CV, np.maximum(cv, _MOST_CV))
    cv = np.clip(_ahead(cv, drift, widening), _LEAST_CV, most)
    return Estimates(rate, cv, ratios, *interval(rate, cv), drift)


def recorded(counts: Floats, exposure: Floats) -> tuple[Floats, Floats]:
    """Counts and exposure of one shape, and both 0 where there is no record."""
    counts = np.asarray(counts, float)
    is_known = ~np.isnan(counts) & (np.asarray(exposure) > 0)
    return np.where(is_known, counts, 0.0), np.where(is_known, exposure, 0.0)


def interval(rate: Floats, cv: Floats) -> tuple[Floats, Floats]:
    """The central interval, at `LEVEL`, of a gamma distribution."""
    from scipy import special

    shape, tail = cv**-2.0, (1 - LEVEL) / 2
    low, high = (special.gammaincinv(shape, each) * rate / shape for each in (tail, 1 - tail))
    return low, high


def _ahead(cv: Floats, drift: Floats, widening: Floats | float) -> Floats:
    """The uncertainty of the rate to come. Drift and widening explain the same surprises."""
    return np.maximum(np.sqrt(cv**2 + drift**2 * (1 + cv**2)), cv * widening)


def _pooled(counts: Floats, exposure: Floats, ratios: Floats) -> tuple[Floats, Floats]:
    """Rates that borrow strength from each other, and their coefficients of variation."""
    removals, years = counts.sum(axis=1), exposure.sum(axis=1)
    rate, cv = _posteriors(removals / ratios, years / ratios)
    # Limited translation (Efron and Morris 1972): a large count is never overruled by the crowd.
    reach = np.exp(_FARTHEST / np.sqrt(np.maximum(removals, 1)))
    limits = removals / years / reach, np.where(removals > 0, removals / years * reach, np.inf)
    return _conserved(rate, cv, years, float(removals.sum()), limits), cv


def _widening(counts: Floats, exposure: Floats) -> float:
    """A factor on the uncertainty of lines with bursts, whose size is itself only estimated.

    It is the least with which the ranges from the first part of their records would have covered
    the rest as often as they should.
    """
    from scipy import special

    cut = round(_EARLIER_SHARE * counts.shape[1])
    is_tried = exposure[:, :cut].any(axis=1) & exposure[:, cut:].any(axis=1)
    if is_tried.sum() < _FEWEST_TRIED:
        return 1.0
    counts, exposure = counts[is_tried], exposure[is_tried]
    earlier = counts[:, :cut], exposure[:, :cut]
    ratios = shrunk_ratios(*earlier)
    rate, cv = _pooled(*earlier, ratios)
    drift = drifts(*earlier, ratios)
    # A line whose bursts show only later is here by hindsight.
    is_known = ratios > 1
    if is_known.sum() < _FEWEST_TRIED:
        return 1.0
    mean, later = rate * exposure[:, cut:].sum(axis=1), counts[:, cut:].sum(axis=1)

    def coverage(factor: float) -> float:
        excess = ratios - 1 + _ahead(cv, drift, factor) ** 2 * mean
        up_to, below = (
            special.betainc(mean / excess, count, 1 / (1 + excess))
            for count in (later + 1, np.maximum(later, 1e-300))
        )
        tail = (1 - RANGE) / 2
        return float(np.mean(((up_to >= tail) & (below < 1 - tail))[is_known]))

    enough = RANGE - math.sqrt(RANGE * (1 - RANGE) / is_known.sum())
    return next((each for each in _WIDENINGS if coverage(each) >= enough), _WIDENINGS[-1])


def _posteriors(events: Floats, years: Floats) -> tuple[Floats, Floats]:
    """The posterior mean and coefficient of variation of each line's rate.

    One gamma prior for all would drag a rare, much-failing item toward the crowd. A mixture
    leaves it alone.
    """
    lowest = min(0.02 / years.max(), 0.1 * max(events.sum(), 1) / years.sum())
    highest = 10 * max((events / years).max(), 1 / years.max())
    means = lowest * _STEP ** np.arange(math.ceil(math.log(highest / lowest, _STEP)) + 1)
    count, expected = events[:, None], years[:, None] * means
    # Negative binomial, less the terms that are the same for every mean.
    fits = -count * np.log1p(_SHAPE / expected) - _SHAPE * np.log1p(expected / _SHAPE)
    chances = pooled_chances(fits, np.sqrt(means), _JEFFREYS_ITEMS)
    each = (_SHAPE + count) * means / (_SHAPE + expected)
    mean = (chances * each).sum(axis=1)
    variance = (chances * (each**2 / (_SHAPE + count) + (each - mean[:, None]) ** 2)).sum(axis=1)
    return mean, np.sqrt(variance) / mean


def _conserved(
    rate: Floats, cv: Floats, years: Floats, total: float, limits: tuple[Floats, Floats]
) -> Floats:
    """Rates within `limits` that add up to the `total`. Each gives way as far as it is unsure."""
    if not total:
        return rate
    give = np.minimum(cv, 0.5) ** 2

    def moved(step: float) -> Floats:
        return np.asarray(np.clip(rate * np.exp(give * step), *limits))

    low, high = -_WIDEST_STEP, _WIDEST_STEP
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if moved(middle) @ years < total else (low, middle)
    return moved(high)
