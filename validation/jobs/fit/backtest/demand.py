"""Each item's later demand, against the range that the earlier records gave it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from scenarios import Scenario
from scenarios.estimation.predictive import Score, demand_range, judge, later_demand, of_items
from scenarios.estimation.tallies import tally
from scenarios.values.durations import Floats
from validation.jobs.fit.backtest.split import Split

# Among so many periods with demand, a mean size that is off by this factor is no accident.
_MANY_PERIODS, _UNLIKE = 500, 1.2


class Judged(NamedTuple):
    """`poisson` is the score of plain means of the earlier records, with Poisson demand."""

    items: pd.DataFrame
    score: Score
    poisson: Score


class _Seen(NamedTuple):
    """By item: the units removed, and the days on record, before the test and in it."""

    positions: list[int]
    before: Floats
    days_before: Floats
    later: Floats
    days_later: Floats


def judged(fitted: Scenario, split: Split) -> Judged:
    """The items come with the greatest surprise first."""
    seen = _of_history(fitted, split) if split.records.rows is None else _of_log(fitted, split)
    means = np.zeros(len(fitted.items))
    means[seen.positions] = fitted.workload.removals.sum(axis=1)[seen.positions] * seen.days_later
    every = of_items(fitted, means)
    demand = every.dist(*(np.asarray(each)[seen.positions] for each in every.args))
    low, high = demand_range(demand)
    later = np.round(seen.later)
    items = pd.DataFrame(
        {
            "item": [fitted.item_names[at] for at in seen.positions],
            "earlier": seen.before,
            "predicted": means[seen.positions],
            "low": low,
            "high": high,
            "removals": seen.later,
            "chance": np.minimum(demand.cdf(later), demand.sf(later - 1)),
        }
    )
    miss = (items["removals"] - items["predicted"]).abs()
    items = items.iloc[np.lexsort((-miss, items["chance"]))].reset_index(drop=True)
    plain = later_demand(seen.before / seen.days_before * seen.days_later, 1.0, 0.0)
    return Judged(items, judge(demand, seen.later), judge(plain, seen.later))


def burst_notices(fitted: Scenario, split: Split) -> Iterator[str]:
    """Each job downs a system, so the same units in fewer jobs cost less availability."""
    names, counts, exposure = tally(split.records)
    positions = [fitted.positions[name] for name in names]
    ratios = np.array([fitted.items[at].variance_to_mean for at in positions])[:, np.newaxis]
    is_used = (ratios > 1) & (exposure > 0) & (split.records.edges[:-1] >= split.day)
    if (busy := np.count_nonzero(counts[is_used])) < _MANY_PERIODS:
        return
    means = np.outer(fitted.workload.removals.sum(axis=1)[positions], np.diff(split.records.edges))
    expected = later_demand(means, ratios, 0.0).sf(0)[is_used].sum()
    modelled, real = means[is_used].sum() / expected, counts[is_used].sum() / busy
    if not 1 / _UNLIKE < real / modelled < _UNLIKE:
        jobs, side = (
            ("fewer and larger", "low") if real > modelled else ("more and smaller", "high")
        )
        yield (
            f"For the items with bursts, a period with any demand had {real:,.1f} units on "
            f"average, where the model gives {modelled:,.1f}. The real jobs are {jobs} than its "
            f"bursts, which tends to make the predicted availability too {side}."
        )


def _of_log(fitted: Scenario, split: Split) -> _Seen:
    rows, size = split.records.rows, len(fitted.items)
    assert rows is not None
    before, later = (
        np.bincount(rows.item, rows.quantity * side, size).astype(float)
        for side in (rows.day < split.day, rows.day >= split.day)
    )
    is_lru = np.array([item.is_lru for item in fitted.items])
    # A log with no part from inside an assembly does not cover the shops.
    known = np.flatnonzero(is_lru | (before + later)[~is_lru].any())
    days = (np.full(len(known), each) for each in (split.day, split.edges[-1]))
    return _Seen(known.tolist(), before[known], next(days), later[known], next(days))


def _of_history(fitted: Scenario, split: Split) -> _Seen:
    records = split.records
    names, counts, exposure = tally(records)
    lengths, is_later = np.diff(records.edges), records.edges[:-1] >= split.day
    # A period counts by the share of the item's units whose demand it has.
    full = (exposure / lengths).max(axis=1, keepdims=True)
    days = np.divide(exposure, full, out=np.zeros(exposure.shape), where=full > 0)
    sums = [each[:, side].sum(axis=1) for side in (~is_later, is_later) for each in (counts, days)]
    known = np.flatnonzero((sums[1] > 0) & (sums[3] > 0))
    return _Seen([fitted.positions[names[at]] for at in known], *(each[known] for each in sums))
