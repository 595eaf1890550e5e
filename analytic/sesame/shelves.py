"""Expected backorders by each method, from the top site down (Kaplan 1980, chapter V).

A site's pipeline has an undelayed part, in repair or on its way, and a part that waits at the
supplier. The methods agree on the first, and differ in how they see the second.
"""

from typing import NamedTuple

import numpy as np

from analytic.arrays import Floats, Integers
from analytic.compiling import compiled
from analytic.counts import (
    Counts,
    convolve,
    excess,
    mean_and_variance,
    mixture,
    negative_binomial,
    thin,
)

METHODS = ("metric", "acclogtrom", "twopt", "simon", "vari-metric")
METRIC, ACCLOGTROM, TWOPT, SIMON, VARI_METRIC = range(len(METHODS))
NOT_LISTED = -1


class Tree(NamedTuple):
    """Who orders from whom. A site's subtree takes the positions from its own up to its end."""

    sites: Integers  # at each position
    ends: Integers
    depths: Integers


class Listed(NamedTuple):
    """Distributions of a count that are given term by term, one after another."""

    firsts: Integers
    starts: Integers  # of each in `chances`, and the end of the last
    chances: Floats


class Demands(NamedTuple):
    """What each shelf must cover. An item has a row for each failure rate that it may have."""

    rows: Integers  # the first of each item, and the end of the last
    weights: Floats  # the chance of each row
    given_shortage: Floats  # by row: 1 − fill rate of a given wholesale, or NaN
    # By row and site.
    undelayed: Floats  # U
    supplier_share: Floats  # r
    dispersion: Floats  # the pipeline's variance over its mean, less 1
    listed_as: Integers  # the undelayed part's entry in `listed`, or NOT_LISTED
    listed: Listed


class Pipeline(NamedTuple):
    """The units due in to one shelf, with sums over the tail from each count."""

    mean: float
    counts: Counts
    at_least: Floats  # the chance of that count or more
    beyond: Floats  # the mean excess over that count


class Shelf(NamedTuple):
    level: int  # S
    shortage: float  # 1 − FILL
    backorders: float  # TWB


@compiled
def pipeline_at(
    method: int, demands: Demands, row: int, site: int, above: Pipeline, supplier: Shelf
) -> Pipeline:
    """The pipeline of a site whose supplier has the pipeline `above` and the shelf `supplier`."""
    undelayed, share = demands.undelayed[row, site], demands.supplier_share[row, site]
    dispersion, entry = demands.dispersion[row, site], demands.listed_as[row, site]
    delayed = share * supplier.backorders
    mean = undelayed + delayed
    if entry == NOT_LISTED:
        return _with_tails(mean, _counts(method, undelayed, dispersion, share, above, supplier))
    listed = demands.listed
    own = Counts(
        listed.firsts[entry], listed.chances[listed.starts[entry] : listed.starts[entry + 1]]
    )
    waiting = _counts(method, 0.0, dispersion, share, above, supplier)
    return _with_tails(mean, convolve(own, waiting))


@compiled
def _counts(
    method: int, undelayed: float, dispersion: float, share: float, above: Pipeline, supplier: Shelf
) -> Counts:
    delayed = share * supplier.backorders
    if delayed == 0 or method in (METRIC, ACCLOGTROM):  # Figures 5.4 and 5.5
        return negative_binomial(undelayed + delayed, dispersion)
    if method == TWOPT:  # Figure 5.2
        prompt = negative_binomial(undelayed, dispersion)
        late = negative_binomial(undelayed + delayed / supplier.shortage, dispersion)
        return mixture(prompt, late, supplier.shortage)
    owed = excess(above.counts, supplier.level)
    if method == SIMON:  # Figure 5.3
        return convolve(negative_binomial(undelayed, dispersion), thin(owed, share))
    # VARI-METRIC: the negative binomial with Simple Simon's first two moments.
    mean, variance = mean_and_variance(owed)
    extra_variance = undelayed * dispersion + share**2 * max(0.0, variance - mean)
    return negative_binomial(undelayed + delayed, extra_variance / (undelayed + delayed))


@compiled
def _with_tails(mean: float, counts: Counts) -> Pipeline:
    at_least, beyond = np.empty(len(counts.chances)), np.empty(len(counts.chances))
    tail = total = 0.0
    for offset in range(len(counts.chances) - 1, -1, -1):
        total += tail
        tail += counts.chances[offset]
        at_least[offset], beyond[offset] = min(tail, 1.0), total
    return Pipeline(mean, counts, at_least, beyond)


@compiled
def shelf_at(method: int, pipeline: Pipeline, level: int, given_shortage: float) -> Shelf:
    """The service that `level` units give. A wholesale with a given shortage holds none."""
    if not np.isnan(given_shortage):
        return Shelf(0, given_shortage, pipeline.mean)
    offset = level - pipeline.counts.first
    if offset >= len(pipeline.beyond):
        return Shelf(level, 0.0, 0.0)
    shortage = pipeline.at_least[offset] if offset > 0 else 1.0
    if method == ACCLOGTROM:  # Each stock-out waits a whole pipeline time.
        return Shelf(level, shortage, shortage * pipeline.mean)
    return Shelf(level, shortage, pipeline.beyond[max(offset, 0)] + max(-offset, 0))


@compiled
def never_short() -> tuple[Pipeline, Shelf]:
    """What stands above the top site."""
    return _with_tails(0.0, Counts(0, np.ones(1))), Shelf(0, 0.0, 0.0)
