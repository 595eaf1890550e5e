"""From the readings of an engine to a sample, and from several replications to their mean."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from scenarios.values.durations import Floats
from simlog.runs.course import Reading
from simlog.setup.totals import GROUP_TOTALS, FleetTotals, lean


class Sample(NamedTuple):
    """What was counted in one measured stretch.

    `windows` is by `GROUP_TOTALS`, window and group. `counts` has a factor's events, and its
    ratios' numerators and denominators. `outcomes` are those of the module of that name.
    """

    windows: Floats
    counts: dict[str, float]
    by_item: dict[str, Floats]
    outcomes: dict[str, Floats]


class Replication(NamedTuple):
    """Or a set of them, as one sample. `failures` and `lost` include the warm-up."""

    samples: list[Sample]
    failures: int
    lost: int


def sample_since(first: FleetTotals, before: dict[str, Floats], reading: Reading) -> Sample:
    """To save memory, it empties `before` and the reading's `by_item` as it goes."""
    start = np.array([first.by_group[name] for name in GROUP_TOTALS])
    totals = np.concatenate([start[:, np.newaxis], reading.windows], axis=1)
    earlier = _counts(first)
    counts = {name: n - earlier.get(name, 0.0) for name, n in _counts(reading.fleet).items()}
    after = reading.by_item
    by_item = {name: _increase(before.pop(name), after.pop(name)) for name in [*after]}
    return Sample(_increase(totals[:, :-1], totals[:, 1:]), counts, by_item, {})


def mean_from_start(
    readings: Iterable[Reading], weights: Floats
) -> tuple[Replication, list[Reading]]:
    """Of replications that are measured from day 0, with what each of them still has to tell.

    Totals are added up before their differences are taken, which saves most of the work on a
    short replication.
    """
    kept, largest = [], float(weights.max())
    windows: Floats = np.zeros(())
    counts: dict[str, float] = {}
    by_item: dict[str, Floats] = {}
    failures = lost = 0
    for reading, weight in zip(readings, (weights / largest).tolist(), strict=True):
        own = _counts(reading.fleet)
        failures, lost = failures + int(own.get("failures", 0)), lost + int(own.get("lost", 0))
        windows = windows + weight * reading.windows
        for name, count in own.items():
            counts[name] = counts.get(name, 0.0) + weight * count
        by_item = by_item or {name: np.zeros(x.shape) for name, x in reading.by_item.items()}
        for name, totals in reading.by_item.items():
            by_item[name] += totals if weight == 1 else weight * totals
        reading.by_item.clear()
        kept.append(reading)
    totals = np.insert(largest * windows, 0, 0.0, axis=1)
    sample = Sample(
        _increase(totals[:, :-1], totals[:, 1:]),
        {name: largest * count for name, count in counts.items()},
        {name: np.maximum(largest * total, 0) for name, total in by_item.items()},
        {},
    )
    return Replication([sample], failures, lost), kept


def weighted_mean(runs: Iterable[Replication], weights: Floats) -> Replication:
    windows: Floats = np.zeros(())
    counts: dict[str, float] = {}
    by_item: dict[str, Floats] = {}
    outcomes: dict[str, Floats] = {}
    failures, lost = 0, 0.0
    for run, weight in zip(runs, weights.tolist(), strict=True):
        (sample,) = run.samples
        windows = windows + weight * sample.windows
        for name, count in sample.counts.items():
            counts[name] = counts.get(name, 0.0) + weight * count
        by_item = {n: by_item.get(n, 0.0) + weight * x for n, x in sample.by_item.items()}
        outcomes = {n: outcomes.get(n, 0.0) + weight * x for n, x in sample.outcomes.items()}
        failures, lost = failures + run.failures, lost + weight * run.lost / (run.failures or 1)
    sample = Sample(windows, counts, by_item, outcomes)
    return Replication([sample], failures, round(lost * failures))


def _counts(totals: FleetTotals) -> dict[str, float]:
    counts = dict(totals.counts)
    for name, (numerator, denominator) in totals.ratios.items():
        counts[f"numerator {name}"], counts[f"denominator {name}"] = numerator, denominator
    return counts


def _increase(before: Floats, after: Floats) -> Floats:
    """Two readings of one total can differ by rounding alone, which must not count as an event."""
    if not after.any():
        return lean(after)
    increase = np.subtract(after, before, dtype=float)
    increase[increase <= 1e-13 * np.abs(after)] = 0.0
    return increase
