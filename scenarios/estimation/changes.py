"""Demand that has a trend or a step, so that its mean is a poor guide to what comes next."""

from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from scenarios.estimation.rates import recorded
from scenarios.values.durations import Floats

FALSE_SHARE = 0.05  # of the flags, at most
_FEWEST_PERIODS = 6
_SHORTEST_SIDE = 0.15  # of the records, on either side of a step
_COST_OF_A_DATE = 3.0  # in deviance: a step has one more parameter than a trend


class Change(NamedTuple):
    """The rate went from `before` to `after`: at the start of `period`, or from end to end."""

    kind: Literal["trend", "step"]
    before: float
    after: float
    period: int | None


def changes(counts: Floats, exposure: Floats) -> dict[int, Change]:
    """By line, the changes that chance and bursts do not explain.

    They are quasi-Poisson likelihood-ratio tests, with the false discovery rate of the whole list
    held to `FALSE_SHARE` (Benjamini and Hochberg 1995).
    """
    counts, exposure = recorded(counts, exposure)
    periods = (exposure > 0).sum(axis=1)
    lines = np.flatnonzero((periods >= _FEWEST_PERIODS) & ((counts > 0).sum(axis=1) > 1))
    if not len(lines):
        return {}
    counts, exposure = counts[lines], exposure[lines]
    noise = _noise(counts, exposure)
    trend, first, last = _trends(counts, exposure)
    step, at, before, after, dates = _steps(counts, exposure)
    trend, step = trend / noise, step / noise
    # Neighbouring differences overlap, which costs a third of their degrees of freedom.
    freedom = 2 * (periods[lines] - 1) / 3
    by_trend, by_step = (special.fdtrc(1, freedom, np.maximum(each, 0)) for each in (trend, step))
    chances = 2 * np.minimum(by_trend, by_step * dates)
    ordered = np.sort(chances)
    passing = ordered[ordered <= FALSE_SHARE * np.arange(1, len(lines) + 1) / len(lines)]
    return {
        int(lines[n]): Change("step", float(before[n]), float(after[n]), int(at[n]))
        if step[n] > trend[n] + _COST_OF_A_DATE
        else Change("trend", float(first[n]), float(last[n]), None)
        for n in np.flatnonzero(chances <= passing.max(initial=-1))
    }


def _noise(counts: Floats, exposure: Floats) -> Floats:
    """The variance-to-mean ratio by neighbouring periods, which a change hardly raises."""
    early, late = exposure[:, :-1], exposure[:, 1:]
    both = np.maximum(early + late, 1e-300)
    gaps = (counts[:, 1:] * early - counts[:, :-1] * late) / both
    if_poisson = ((counts[:, 1:] + counts[:, :-1]) * (early / both) * (late / both)).sum(axis=1)
    return np.asarray(np.maximum((gaps**2).sum(axis=1) / np.maximum(if_poisson, 1e-300), 1))


def _trends(counts: Floats, exposure: Floats) -> tuple[Floats, Floats, Floats]:
    """The deviance that a log-linear trend explains, and its first and last rates."""
    time, total = np.linspace(-0.5, 0.5, counts.shape[1]), counts.sum(axis=1)
    centre, slope = counts @ time / total, np.zeros(len(counts))
    for _ in range(12):  # Newton's method, in steps that cannot overshoot far
        weights = exposure * np.exp(np.outer(slope, time))
        weights /= weights.sum(axis=1, keepdims=True)
        mean = weights @ time
        slope += np.clip((centre - mean) / (weights @ time**2 - mean**2 + 1e-12), -2, 2)
    span = (exposure * np.exp(np.outer(slope, time))).sum(axis=1)
    deviance = 2 * total * (slope * centre - np.log(span / exposure.sum(axis=1)))
    return deviance, total / span * np.exp(-slope / 2), total / span * np.exp(slope / 2)


def _steps(counts: Floats, exposure: Floats) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """The best step's deviance, period and two rates, and the number of dates that were tried."""
    so_far, spent = np.cumsum(counts, axis=1), np.cumsum(exposure, axis=1)
    total, whole = so_far[:, -1:], spent[:, -1:]
    is_tried = np.abs(spent / whole - 0.5) <= 0.5 - _SHORTEST_SIDE
    share = np.where(is_tried, spent / whole, 0.5)
    rest = total - so_far
    gains = special.rel_entr(so_far, total * share) + special.rel_entr(rest, total * (1 - share))
    gains = np.where(is_tried, gains, 0)
    best = np.arange(len(counts)), gains.argmax(axis=1)
    before, after = so_far / (share * whole), rest / ((1 - share) * whole)
    dates = np.maximum(is_tried.sum(axis=1), 1)
    return 2 * gains[best], best[1] + 1.0, before[best], after[best], dates.astype(float)
