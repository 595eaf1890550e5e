"""Demand that varies more than Poisson: bursts within a year or so, and drift between years.

Both are judged by how a known total is shared among periods, so neither needs the true rate.
"""

import numpy as np

from scenarios.estimation.pooling import pooled_chances
from scenarios.values.durations import Floats

# Bursts are judged within stretches of this many periods, so that a trend is not taken for them.
_STRETCH = 12
_LARGEST_RATIO = 1e5
_EXCESSES = np.geomspace(0.25, _LARGEST_RATIO, 36)  # of a ratio over 1
_DRIFTS = np.geomspace(0.1, 0.7, 7)
# Before the records are seen: the chance of plain Poisson demand, and that guess's weight in items.
_PLAIN, _PLAIN_ITEMS = 0.8, 4.0
_STEADY, _STEADY_ITEMS = 0.95, 10.0
_CLEAR_FOR_ONE, _CLEAR_FOR_MANY = 2.0, 6.0  # gains in log-likelihood
_SURE = 0.9  # the chance of bursts at which a ratio counts in full
# Where this share of a list drifts, so may any item of it.
_COMMON, _FEWEST_FOR_A_RULE = 0.25, 20


def shrunk_ratios(counts: Floats, exposure: Floats) -> Floats:
    """Each line's variance-to-mean ratio: exactly 1, unless the list clearly has bursts and the
    line more likely than not.

    Both arguments are by line and period, and are 0 where there is no record.
    """
    ratios = np.ones(len(counts))
    periods = counts.shape[1]
    starts = np.linspace(0, periods, max(periods // _STRETCH, 1), endpoint=False).astype(int)
    # One unit, or one period, looks the same with bursts and without.
    tells = (counts.sum(axis=1) > 1) & ((exposure > 0).sum(axis=1) > 1)
    if not tells.any():
        return ratios
    sharing = _Sharing(counts[tells], exposure[tells], starts)
    evidence = [np.zeros(tells.sum()), *(sharing.evidence(each) for each in _EXCESSES)]
    slab = 1 / np.sqrt(np.maximum(_EXCESSES, 4))
    start = np.append(_PLAIN, (1 - _PLAIN) * slab / slab.sum())
    chances = pooled_chances(np.transpose(evidence), start, _PLAIN_ITEMS)
    if not _has_bursts(np.transpose(evidence), chances.mean(axis=0)):
        return ratios
    chances = chances[:, 1:]
    bursty = chances.sum(axis=1)
    likely = 1 + np.exp(chances @ np.log(_EXCESSES) / bursty)
    # The likelihood takes bursts to be of logarithmic size, and overstates the variance of any
    # that are more alike. So the result stays between the line's own figure and the list's.
    own = sharing.sample_ratios()
    typical = _typical(own, weights=bursty * counts[tells].sum(axis=1) / likely)
    kept = np.clip(likely, np.minimum(own, typical), np.maximum(own, typical))
    kept = 1 + (kept - 1) * np.minimum(bursty / _SURE, 1)
    ratios[tells] = np.where(bursty > 0.5, np.clip(kept, 1, _LARGEST_RATIO), 1)
    return ratios


def _has_bursts(evidence: Floats, shares: Floats) -> bool:
    """Whether the list as a whole is clearly not Poisson. In a long one, some lines always look it.

    `shares` are those of the list that have each ratio.
    """
    from scipy import special

    gain = special.logsumexp(evidence, axis=1, b=shares).sum()
    return bool(gain > min(_CLEAR_FOR_ONE + np.log(len(evidence)), _CLEAR_FOR_MANY))


def drifts(counts: Floats, exposure: Floats, ratios: Floats) -> Floats:
    """How far each line's rate is likely to move, as a coefficient of variation.

    It is the change between the two halves of the records that chance and bursts do not explain,
    and is exactly 0 unless some change is more likely than not, or is common in the list.
    """
    moved = np.zeros(len(counts))
    if counts.shape[1] < 2:
        return moved
    middle = [0, counts.shape[1] // 2]
    counts, exposure = (np.add.reduceat(each, middle, axis=1) for each in (counts, exposure))
    tells = (counts.sum(axis=1) > 1) & (exposure > 0).all(axis=1)
    if not tells.any():
        return moved
    sharing = _Sharing(counts[tells], exposure[tells], np.zeros(1, int))
    excess, half = ratios[tells] - 1 + 1e-4, counts[tells].sum(axis=1) / 2
    # Each half has half the variance of the change between them.
    evidence = [sharing.evidence(excess + each**2 / 2 * half) for each in (0, *_DRIFTS)]
    start = np.append(_STEADY, np.full(len(_DRIFTS), (1 - _STEADY) / len(_DRIFTS)))
    chances = pooled_chances(np.transpose(evidence), start, _STEADY_ITEMS)[:, 1:]
    moves = chances.sum(axis=1)
    is_common = len(moves) >= _FEWEST_FOR_A_RULE and moves.mean() > _COMMON
    moved[tells] = np.where(is_common | (moves > 0.5), np.sqrt(chances @ _DRIFTS**2), 0)
    return moved


class _Sharing:
    """How each line's demand in each stretch of periods, from `starts`, fell among them."""

    def __init__(self, counts: Floats, exposure: Floats, starts: np.ndarray) -> None:
        stretch = np.searchsorted(starts, np.arange(counts.shape[1]), side="right") - 1
        self.counts = counts
        self.totals = np.add.reduceat(counts, starts, axis=1)
        spans = np.add.reduceat(exposure, starts, axis=1)
        self.shares = exposure / np.where(spans > 0, spans, 1)[:, stretch]
        self.means = self.totals[:, stretch] * self.shares
        rates = counts.sum(axis=1) / exposure.sum(axis=1)
        self.by_period = _Cells(counts, rates[:, None] * exposure)
        self.by_stretch = _Cells(self.totals, rates[:, None] * spans)

    def evidence(self, excess: float | Floats) -> Floats:
        """The log of the likelihood of a ratio of 1 + `excess`, over that of Poisson demand.

        Given their total, negative binomial counts are Dirichlet-multinomial.
        """
        excesses = np.broadcast_to(excess, len(self.counts))
        return self.by_period.clumping(excesses) - self.by_stretch.clumping(excesses)

    def sample_ratios(self) -> Floats:
        """With one stretch of equal periods, the variance (divisor n − 1) over the mean."""
        if_poisson = (self.means * (1 - self.shares)).sum(axis=1)
        squares = ((self.counts - self.means) ** 2).sum(axis=1)
        ratios = np.ones(len(squares))
        return np.asarray(np.divide(squares, if_poisson, out=ratios, where=if_poisson > 0))


class _Cells:
    """The counts that are not 0, which are few in most records, and their means."""

    def __init__(self, counts: Floats, means: Floats) -> None:
        self.lines, columns = np.nonzero(counts)
        self.counts, self.means = counts[self.lines, columns], means[self.lines, columns]

    def clumping(self, excesses: Floats) -> Floats:
        from scipy import special

        sizes = self.means / excesses[self.lines]
        rising = special.gammaln(self.counts) - special.betaln(sizes, self.counts)
        terms = rising - self.counts * np.log(sizes)
        return np.bincount(self.lines, terms, len(excesses)).astype(float)


def _typical(ratios: Floats, weights: Floats) -> float:
    """The mean, in which none counts for more than twice the median."""
    order = np.argsort(ratios)
    below = np.cumsum(weights[order])
    median = ratios[order][np.searchsorted(below, below[-1] / 2)]
    return float(np.average(np.minimum(ratios, 2 * median), weights=weights))
