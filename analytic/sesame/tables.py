"""Backorders whose harm is not in proportion to their number (Kaplan 1980, §7.3 and §7.5)."""

from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Integers, Record, Records, records
from analytic.numerics.compiling import internal
from analytic.numerics.counts import NEGLIGIBLE, Counts, excess, poisson, thin
from analytic.sesame.shelves import ACCLOGTROM, Pipeline, Shelf

# Keeps the odds of being down finite for a group of systems that is never up.
LEAST_UP = 1e-9


# A table has an entry for 0, 1, ... backorders of one item to one group of systems. Its last entry
# stands for any more as well. Its harm is the mean of `down` over that of `up`; or, if it is in
# logs, the sum of `down` × −log Pr(no more than so many backorders).
TABLE = np.dtype(
    [
        ("start", np.int64),  # of its entries
        ("end", np.int64),
        ("share", np.float64),  # of the shelf's demand that comes from the group
        ("is_finite_source", np.int64),
        ("is_in_logs", np.int64),
    ]
)
ENTRY = np.dtype(
    [
        ("item", np.int64),
        ("log_weight", np.float64),  # of how much less likely it is, as empty slots do not fail
        ("down", np.float64),  # f(j)
        ("up", np.float64),
    ]
)


class Tables(NamedTuple):
    at: Integers  # the first table of each item and site (item × sites + site), and the last's end
    tables: Records
    entries: Records


def no_tables(items: int, sites: int) -> Tables:
    return Tables(np.zeros(items * sites + 1, np.int64), records(TABLE, 0), records(ENTRY, 0))


@internal
def owed_to_group(
    method: int, table: Record, entries: Records, pipeline: Pipeline, shelf: Shelf
) -> Counts:
    """The distribution of the backorders that a table counts."""
    share, counts, level, mean = table["share"], pipeline.counts, shelf.level, pipeline.mean
    if method == ACCLOGTROM:  # It has only a mean, and takes the waits to be independent.
        counts, level, mean = poisson(share * shelf.backorders), 0, share * shelf.backorders
    elif share < 1:
        counts, level, mean = thin(excess(counts, level), share), 0, share * shelf.backorders
    if table["is_finite_source"]:
        counts = _reweighted(counts, mean, level, entries[table["start"] : table["end"]])
    return excess(counts, level)


@internal
def _reweighted(counts: Counts, mean: float, level: int, entries: Records) -> Counts:
    """A birth-death process's chances, from those that it would have if births never slowed.

    The weight can shift to below the counts that were kept, which then follow Poisson's ratios.
    """
    logs = np.empty(min(counts.first + len(counts.chances), level + len(entries)))
    log_chance, peak, first = 0.0, -np.inf, counts.first + len(counts.chances)
    while first > 0 and (first > counts.first or log_chance > peak + np.log(NEGLIGIBLE)):
        first -= 1
        if first >= counts.first:
            log_chance = np.log(max(counts.chances[first - counts.first], 1e-300))
        else:
            log_chance += np.log((first + 1) / mean)
        if first < len(logs):
            logs[first] = log_chance + entries[max(0, first - level)]["log_weight"]
            peak = max(peak, logs[first])
    chances, total = logs[first:], 0.0
    for offset in range(len(chances)):
        chances[offset] = np.exp(chances[offset] - peak)
        total += chances[offset]
    for offset in range(len(chances)):
        chances[offset] /= total
    return Counts(first, chances)


@internal
def harm(table: Record, entries: Records, owed: Counts) -> float:
    if table["is_in_logs"]:
        return _harm_in_logs(entries[table["start"] : table["end"]], owed)
    down = up = 0.0
    for offset in range(len(owed.chances)):
        entry = entries[min(table["start"] + owed.first + offset, table["end"] - 1)]
        down += owed.chances[offset] * entry["down"]
        up += owed.chances[offset] * entry["up"]
    return down / max(up, LEAST_UP)


@internal
def _harm_in_logs(entries: Records, owed: Counts) -> float:
    total = more = 0.0
    for count in range(owed.first + len(owed.chances) - 1, -1, -1):
        if count < len(entries) and entries[count]["down"] > 0:
            total -= entries[count]["down"] * np.log1p(-min(more, 1 - 1e-12))
        if count >= owed.first:
            more += owed.chances[count - owed.first]
    return total
