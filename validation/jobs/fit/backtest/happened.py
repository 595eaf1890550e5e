"""What really happened, as rows to replay. A history gives only counts, so its rows are drawn."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from scenarios import Scenario
from scenarios.estimation.predictive import later_demand
from scenarios.fleet.records.observed import NOT_GIVEN, LogRows, Observed
from scenarios.tables.log.tails import removals_by_group
from scenarios.values.durations import Floats

Counts = NDArray[np.int64]


def rows_since(
    day: float, records: Observed, scenario: Scenario, generator: np.random.Generator
) -> LogRows:
    """With that `day` as day 0. The `scenario` is fitted to all the `records`."""
    rows = records.rows or _drawn(records, scenario, generator)
    rows = rows.where(rows.day >= day)
    return rows._replace(day=rows.day - day)


def unrecorded(records: Observed, scenario: Scenario) -> list[int]:
    """The items on systems of which a history has no line."""
    covered = set(records.items)
    items = enumerate(scenario.items)
    return [at for at, x in items if x.is_lru and x.failures_per_year and x.item not in covered]


def _drawn(records: Observed, scenario: Scenario, generator: np.random.Generator) -> LogRows:
    """Where there is no record, the counts are drawn as well, or the replay would look better."""
    lengths, others = np.diff(records.edges), unrecorded(records, scenario)
    items = np.array([*(scenario.positions[name] for name in records.items), *others])
    sites = [scenario.network.positions.get(site, NOT_GIVEN) for site in records.sites]
    counts = np.vstack([records.counts, np.full((len(others), len(lengths)), np.nan)])
    a_day = np.nansum(records.counts, axis=1) / (~np.isnan(records.counts) @ lengths)
    if others:
        a_day = np.append(a_day, removals_by_group(scenario)[others].sum(axis=1))
    ratios = np.array([scenario.items[at].variance_to_mean for at in items])
    line, period = np.nonzero(np.isnan(counts))
    if line.size:
        demand = later_demand(a_day[line] * lengths[period], ratios[line], 0.0)
        counts[line, period] = demand.rvs(size=line.size, random_state=generator)
    # Half a unit is one unit in half of the replays.
    whole = np.floor(counts + generator.random(counts.shape)).astype(np.int64)
    line, period = np.nonzero(whole)
    cell, units = _jobs(whole[line, period], a_day[line] * lengths[period], ratios[line], generator)
    days = records.edges[period[cell]] + lengths[period[cell]] * generator.random(len(cell))
    site = np.array([*sites, *[NOT_GIVEN] * len(others)])[line[cell]]
    unknown = np.full(len(cell), NOT_GIVEN, np.int32)
    rows = LogRows._make([days, items[line[cell]], site, unknown, units, unknown, unknown, ()])
    return rows.where(np.argsort(days))


def _jobs(
    counts: Counts, means: Floats, ratios: Floats, generator: np.random.Generator
) -> tuple[Counts, Counts]:
    """Split each count into bursts: for each burst, the count that it is of, and its units.

    Given their total, the logarithmic bursts of a negative binomial demand are a partition by
    Ewens's formula, whose parameter is that demand's shape. Each turn breaks one off every count.
    """
    singles = np.repeat(np.flatnonzero(ratios <= 1), counts[ratios <= 1])
    cells, sizes = [singles], [np.ones(len(singles), np.int64)]
    at = np.flatnonzero(ratios > 1)
    left = counts[at]
    while at.size:
        shape = np.maximum(means[at] / (ratios[at] - 1), 1e-9)
        size = 1 + generator.binomial(left - 1, generator.beta(1, shape))
        cells.append(at)
        sizes.append(size)
        at, left = at[left > size], (left - size)[left > size]
    return np.concatenate(cells), np.concatenate(sizes)
