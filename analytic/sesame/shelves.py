"""Expected backorders by each method, from the top site down (Kaplan 1980, chapter V).

A site's pipeline has an undelayed part, in repair or on its way, and a part that waits at the
supplier. The methods agree on the first, and differ in how they see the second.
"""

from typing import NamedTuple

import numpy as np

from analytic.arrays import Floats, Integers, Record, Records
from analytic.compiling import internal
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

# Who orders from whom. A site's subtree takes the positions from its own up to its end.
NODE = np.dtype([("site", np.int64), ("end", np.int64), ("depth", np.int64)])

# What one shelf must cover.
INFLOW = np.dtype(
    [
        ("undelayed", np.float64),  # U
        ("supplier_share", np.float64),  # r
        ("dispersion", np.float64),  # the pipeline's variance over its mean, less 1
        ("given_shortage", np.float64),  # 1 − fill rate of a given wholesale, or NaN
        # An undelayed part that is given term by term: its first count, and its span of `listed`.
        ("listed_first", np.int64),
        ("listed_start", np.int64),
        ("listed_end", np.int64),
        # When the site bypasses a supplier without stock: its own undelayed part (or NaN if it
        # never does), and the supplier's as this site meets it, with the supplier's r.
        ("bypassing", np.float64),
        ("left_at_supplier", np.float64),
        ("share_beyond", np.float64),
    ]
)


class Demands(NamedTuple):
    """An item has a row for each failure rate that it may have."""

    rows: Integers  # the first of each item, and the end of the last
    weights: Floats  # the chance of each row
    inflows: Records  # by row and site
    listed: Floats


class Pipeline(NamedTuple):
    """The units due in to one shelf."""

    mean: float
    counts: Counts
    beyond: Floats  # the mean excess over each count


class Shelf(NamedTuple):
    level: int  # S
    shortage: float  # 1 − FILL
    backorders: float  # TWB


@internal
def pipeline_below(
    method: int,
    inflow: Record,
    listed: Floats,
    pipelines: list[Pipeline],
    shelves: list[Shelf],
    slot: int,
    step: int,
) -> Pipeline:
    """The pipeline of a site whose supplier is at `slot`, and that one's supplier `step` before."""
    undelayed, share, dispersion = (
        inflow["undelayed"],
        inflow["supplier_share"],
        inflow["dispersion"],
    )
    above, supplier = pipelines[slot].counts, shelves[slot]
    is_listed = inflow["listed_end"] > inflow["listed_start"]
    if supplier.level == 0 and not np.isnan(inflow["bypassing"]):
        left, passed_on, source = (
            inflow["left_at_supplier"],
            inflow["share_beyond"],
            shelves[slot - step],
        )
        above = _counts(method, left, dispersion, passed_on, pipelines[slot - step].counts, source)
        supplier = Shelf(supplier.level, 1.0, left + passed_on * source.backorders)
        undelayed, is_listed = inflow["bypassing"], False
    counts = _counts(method, 0.0 if is_listed else undelayed, dispersion, share, above, supplier)
    if is_listed:
        own = Counts(inflow["listed_first"], listed[inflow["listed_start"] : inflow["listed_end"]])
        counts = convolve(own, counts)
    return _with_tails(undelayed + share * supplier.backorders, counts)


@internal
def _counts(
    method: int, undelayed: float, dispersion: float, share: float, above: Counts, supplier: Shelf
) -> Counts:
    delayed = share * supplier.backorders
    if delayed == 0 or method in (METRIC, ACCLOGTROM):  # Figures 5.4 and 5.5
        return negative_binomial(undelayed + delayed, dispersion)
    if method == TWOPT:  # Figure 5.2
        prompt = negative_binomial(undelayed, dispersion)
        late = negative_binomial(undelayed + delayed / supplier.shortage, dispersion)
        return mixture(prompt, late, supplier.shortage)
    owed = excess(above, supplier.level)
    if method == SIMON:  # Figure 5.3
        return convolve(negative_binomial(undelayed, dispersion), thin(owed, share))
    # VARI-METRIC: the negative binomial with Simple Simon's first two moments.
    mean, variance = mean_and_variance(owed)
    extra_variance = undelayed * dispersion + share**2 * max(0.0, variance - mean)
    return negative_binomial(undelayed + delayed, extra_variance / (undelayed + delayed))


@internal
def _with_tails(mean: float, counts: Counts) -> Pipeline:
    beyond = np.empty(len(counts.chances))
    tail = total = 0.0
    for offset in range(len(counts.chances) - 1, -1, -1):
        total += tail
        tail += counts.chances[offset]
        beyond[offset] = total
    return Pipeline(mean, counts, beyond)


@internal
def shelf_at(method: int, pipeline: Pipeline, level: int, given_shortage: float) -> Shelf:
    """The service that `level` units give. A wholesale with a given shortage holds none."""
    offset, beyond = level - pipeline.counts.first, pipeline.beyond
    if not np.isnan(given_shortage):
        return Shelf(0, given_shortage, pipeline.mean)
    if offset >= len(beyond):
        return Shelf(level, 0.0, 0.0)
    shortage = min(1.0, beyond[offset - 1] - beyond[offset]) if offset > 0 else 1.0
    if method == ACCLOGTROM:  # Each stock-out waits a whole pipeline time.
        return Shelf(level, shortage, shortage * pipeline.mean)
    return Shelf(level, shortage, beyond[max(offset, 0)] + max(-offset, 0))


@internal
def never_short() -> tuple[Pipeline, Shelf]:
    """What stands above the top site."""
    return Pipeline(0.0, Counts(0, np.ones(1)), np.zeros(1)), Shelf(1, 0.0, 0.0)
