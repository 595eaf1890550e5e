"""Expected backorders by each method, from the top site down (Kaplan 1980, chapter V).

A site's pipeline has an undelayed part, in repair or on its way, and a part that waits at the
supplier. The methods agree on the first, and differ in how they see the second.
"""

from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Floats, Integers, Record, Records
from analytic.numerics.bursts import mean_burst, service
from analytic.numerics.compiling import internal
from analytic.numerics.counts import (
    Counts,
    convolve,
    excess,
    mean_and_variance,
    mixture,
    negative_binomial,
    thin,
)
from analytic.numerics.jobs import Jobs, Waiting, jobs_of, unit_jobs, waiting_of

METHODS = ("metric", "acclogtrom", "twopt", "simon", "vari-metric")
METRIC, ACCLOGTROM, TWOPT, SIMON, VARI_METRIC = range(len(METHODS))
SIMON_IN_BURSTS = len(METHODS)
# By this variance over mean of a site's orders, less 1, Simple Simon has become VARI-METRIC.
FULL_BURSTS = 0.5

# Who orders from whom. A site's subtree takes the positions from its own up to its end.
NODE = np.dtype([("site", np.int64), ("end", np.int64), ("depth", np.int64)])

# What one shelf must cover.
INFLOW = np.dtype(
    [
        ("undelayed", np.float64),  # U
        ("supplier_share", np.float64),  # r
        ("rate_factor", np.float64),  # the failure rate over its estimate
        # Variance over mean, less 1: of the undelayed part, the site's orders, and its demand.
        ("dispersion", np.float64),
        ("order_dispersion", np.float64),
        ("demand_dispersion", np.float64),
        ("is_one_job", np.int64),
        ("by_moments", np.int64),  # whether the item's pipelines need no terms, at any site
        ("climbing_step", np.float64),  # if above 0, the optimizer climbs; see `levels.py`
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
        # The backorders that expediting saves (§7.6): with no stock here, and, while this site is
        # out of stock, if its supplier is out too, or is not.
        ("saved_unstocked", np.float64),
        ("saved_at_dispatch", np.float64),
        ("saved_en_route", np.float64),
        # If the top shelf's customers wait unlike: the streams of this one, or of the top site's
        # own removals, and how far what it is owed has the shape that Poisson demand gives.
        ("first_stream", np.int64),
        ("end_stream", np.int64),
        ("poisson_weight", np.float64),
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
    dispersion: float  # of a negative binomial that stands for the next two, or else NaN
    counts: Counts
    beyond: Floats  # the mean excess over each count
    jobs: Jobs
    saved_unstocked: float  # backorders, by expediting
    saved_when_short: float


class Shelf(NamedTuple):
    level: int  # S
    shortage: float  # 1 − FILL
    backorders: float  # TWB
    variance: float  # of the backorders, if the pipeline goes by its moments
    waiting: Waiting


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
    undelayed, share = inflow["undelayed"], inflow["supplier_share"]
    above, supplier = pipelines[slot].counts, shelves[slot]
    is_listed = inflow["listed_end"] > inflow["listed_start"]
    if inflow["by_moments"]:
        more = 0.0 if method == METRIC else _more_variance(inflow, share, supplier)
        dispersion = _dispersion(undelayed, share * supplier.backorders, inflow, more)
        return _pipeline(inflow, undelayed, share, supplier, dispersion, above, above.chances)
    if supplier.level == 0 and not np.isnan(inflow["bypassing"]):
        left, passed_on, source = (
            inflow["left_at_supplier"],
            inflow["share_beyond"],
            shelves[slot - step],
        )
        above = counts_below(method, left, inflow, passed_on, pipelines[slot - step].counts, source)
        owed = left + passed_on * source.backorders
        jobs = left / mean_burst(inflow["order_dispersion"]) + (owed - left) * source.waiting.share
        supplier = Shelf(
            supplier.level, 1.0, owed, 0.0, Waiting(jobs / owed if owed else 1.0, 0.0, 1.0)
        )
        undelayed, is_listed = inflow["bypassing"], False
    counts = counts_below(method, 0.0 if is_listed else undelayed, inflow, share, above, supplier)
    return pipeline_of(inflow, listed, is_listed, counts, undelayed, share, supplier)


@internal
def pipeline_of(
    inflow: Record,
    listed: Floats,
    is_listed: bool,
    counts: Counts,
    undelayed: float,
    share: float,
    supplier: Shelf,
) -> Pipeline:
    """`counts` lack an undelayed part that `is_listed`."""
    if is_listed:
        own = Counts(inflow["listed_first"], listed[inflow["listed_start"] : inflow["listed_end"]])
        counts = convolve(own, counts)
    return _pipeline(inflow, undelayed, share, supplier, np.nan, counts, _tails(counts))


@internal
def _pipeline(
    inflow: Record,
    undelayed: float,
    share: float,
    supplier: Shelf,
    dispersion: float,
    counts: Counts,
    beyond: Floats,
) -> Pipeline:
    delayed, waits = share * supplier.backorders, supplier.shortage
    mean, jobs = undelayed + delayed, unit_jobs()
    if inflow["is_one_job"] and mean > 0:
        size, owed = mean_burst(inflow["dispersion"]), supplier.backorders
        parted = _dispersion(undelayed, delayed, inflow, 0.0)
        whole = mean_burst(parted) / mean_burst(inflow["demand_dispersion"])
        jobs = jobs_of(undelayed, size, share, owed, supplier.waiting, parted, whole)
    when_short = waits * inflow["saved_at_dispatch"] + (1 - waits) * inflow["saved_en_route"]
    return Pipeline(mean, dispersion, counts, beyond, jobs, inflow["saved_unstocked"], when_short)


@internal
def counts_below(
    method: int, undelayed: float, inflow: Record, share: float, above: Counts, supplier: Shelf
) -> Counts:
    delayed = share * supplier.backorders
    if delayed == 0 or method in (METRIC, ACCLOGTROM):  # Figures 5.4 and 5.5
        return with_delay(undelayed, delayed, inflow, 0.0)
    if method == TWOPT:  # Figure 5.2
        prompt = with_delay(undelayed, 0.0, inflow, 0.0)
        late = with_delay(undelayed, delayed / supplier.shortage, inflow, 0.0)
        return mixture(prompt, late, supplier.shortage)
    owed = excess(above, supplier.level)
    if method == SIMON:  # Figure 5.3
        return convolve(with_delay(undelayed, 0.0, inflow, 0.0), thin(owed, share))
    # VARI-METRIC: the negative binomial with Simple Simon's first two moments.
    mean, variance = mean_and_variance(owed)
    unexplained = max(0.0, variance - mean * (1 + inflow["order_dispersion"]))
    by_moments = with_delay(undelayed, delayed, inflow, share**2 * unexplained)
    weight = inflow["order_dispersion"] / FULL_BURSTS
    is_passed_through = supplier.level == 0 and unexplained < 1e-9 * mean
    if method == VARI_METRIC or weight >= 1 or is_passed_through:
        return by_moments
    split = convolve(with_delay(undelayed, 0.0, inflow, 0.0), thin(owed, share))
    return mixture(split, by_moments, weight)


@internal
def with_delay(undelayed: float, delayed: float, inflow: Record, more_variance: float) -> Counts:
    dispersion = _dispersion(undelayed, delayed, inflow, more_variance)
    return negative_binomial(undelayed + delayed, dispersion)


@internal
def _dispersion(undelayed: float, delayed: float, inflow: Record, more_variance: float) -> float:
    extra = undelayed * inflow["dispersion"] + delayed * inflow["order_dispersion"] + more_variance
    return float(extra / (undelayed + delayed)) if extra else 0.0


@internal
def _more_variance(inflow: Record, share: float, supplier: Shelf) -> float:
    """What the supplier's backorders bring to a pipeline, beyond that of the bursts in them."""
    explained = supplier.backorders * (1 + inflow["order_dispersion"])
    return float(share**2 * max(0.0, supplier.variance - explained))


@internal
def method_for(method: int, inflows: Records) -> int:
    """The method for an item with these inflows, by site.

    Simple Simon shares out a supplier's backorders one by one, but a burst is all owed to one site.
    An item with bursts has the two moments that allow for this, as in VARI-METRIC. It passes
    from the one to the other by degrees: a jump could let a little variance lower the backorders.
    """
    for site in range(len(inflows)):
        if method == SIMON and inflows[site]["order_dispersion"] > 0:
            return SIMON_IN_BURSTS
    return method


@internal
def _tails(counts: Counts) -> Floats:
    beyond = np.empty(len(counts.chances))
    tail = total = 0.0
    for offset in range(len(counts.chances) - 1, -1, -1):
        total += tail
        tail += counts.chances[offset]
        beyond[offset] = total
    return beyond


@internal
def shelf_at(method: int, pipeline: Pipeline, level: int, given_shortage: float) -> Shelf:
    """The service that `level` units give. A wholesale with a given shortage holds none."""
    level, variance = level if np.isnan(given_shortage) else 0, 0.0
    if np.isnan(pipeline.dispersion):
        shortage, owed = by_terms(method, pipeline, level)
    else:
        shortage, owed, variance = service(pipeline.mean, pipeline.dispersion, level)
    waiting = waiting_of(pipeline.jobs, level, shortage, owed)
    if not np.isnan(given_shortage):
        shortage, owed = given_shortage, pipeline.mean
    return Shelf(level, shortage, owed, variance, waiting)


@internal
def by_terms(method: int, pipeline: Pipeline, level: int) -> tuple[float, float]:
    """The shortage and the backorders."""
    offset, beyond = level - pipeline.counts.first, pipeline.beyond
    if offset >= len(beyond):
        return 0.0, 0.0
    shortage = min(1.0, beyond[offset - 1] - beyond[offset]) if offset > 0 else 1.0
    if method == ACCLOGTROM:  # Each stock-out waits a whole pipeline time.
        return shortage, shortage * pipeline.mean
    return shortage, beyond[max(offset, 0)] + max(-offset, 0)


@internal
def reach_of(pipeline: Pipeline) -> int:
    """A level above which there are no backorders to speak of."""
    if np.isnan(pipeline.dispersion):
        return pipeline.counts.first + len(pipeline.beyond)
    ratio = 1 + pipeline.dispersion
    return int(pipeline.mean + 10 * np.sqrt(pipeline.mean * ratio) + 30 * ratio)


@internal
def expedited(pipeline: Pipeline, shelf: Shelf) -> float:
    """The backorders that rules a, b and c of §7.6 take away."""
    saved = shelf.shortage * pipeline.saved_when_short if shelf.level else pipeline.saved_unstocked
    return min(saved, shelf.backorders)


@internal
def never_short() -> tuple[Pipeline, Shelf]:
    """What stands above the top site."""
    none = Pipeline(0.0, np.nan, Counts(0, np.ones(1)), np.zeros(1), unit_jobs(), 0.0, 0.0)
    return none, Shelf(1, 0.0, 0.0, 0.0, Waiting(1.0, 0.0, 1.0))
