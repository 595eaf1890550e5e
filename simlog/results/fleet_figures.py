"""Availability and backorders of the fleet and its parts, from what the samples counted."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from scenarios.values.durations import Floats
from simlog.results.estimates import UNSEEN_EVENTS, Estimate, Observed, is_rare, quotient, student
from simlog.results.span import Span, Stretch
from simlog.runs.experiment import Experiment
from simlog.runs.ledger import Ledger
from simlog.setup.totals import GROUP_TOTALS

HEADLINES = ("operational_availability", "supply_availability", "backorders")

_DRIFT_SIGNIFICANCE = 0.002
_STRETCHES_IN_A_SPAN = 10


class Fleet:
    """Arrays of days are by sample, window and group. `path` is the longest resupply path."""

    def __init__(
        self, experiment: Experiment, ledger: Ledger, path: float, samples: int | None = None
    ) -> None:
        self._experiment, self._path = experiment, path
        windows = ledger.windows[:samples]
        self.sample_count = len(windows)
        self.trials = experiment.length.trials_in(len(windows))
        self.controls = np.array([each.get("control", 0.0) for each in ledger.counts[:samples]])
        self._quarters = dict(zip(GROUP_TOTALS, np.moveaxis(np.array(windows), 1, 0), strict=True))
        self._counted, self.exposure = dict(self._quarters), experiment.exposure
        if not experiment.length.changes:
            self._counted = {name: x.sum(1, keepdims=True) for name, x in self._counted.items()}
            self.exposure = self.exposure.sum(0, keepdims=True)

    @cached_property
    def days(self) -> dict[str, Floats]:
        """For each headline: the system-days lost, or the unit-days owed."""
        counted = self._counted
        down, supply_down = counted["down"], counted["supply_down"]
        if not self._experiment.layout.is_finite:
            down = self._case_a(counted["owed"] + counted["fitting"]) + counted["inspection"]
            supply_down = self._case_a(counted["owed"])
        return dict(zip(HEADLINES, (down, supply_down, counted["owed"]), strict=True))

    def _case_a(self, days: Floats) -> Floats:
        """Days down by 1 − 1/(1 + x), of the mean x over all samples.

        Applied to each sample, the formula would be biased. Each gets the formula's tangent at
        the mean instead, so that their spread gives the interval. Days in inspection are
        left out of it.
        """
        mean, inspected = days.mean(axis=0), self._counted["inspection"]
        usual = inspected.mean(axis=0)
        up = quotient(self.exposure - usual, self.exposure - usual + mean, 1.0)
        return np.asarray(mean * up + (days - mean) * up**2 - (inspected - usual) * (1 - up) ** 2)

    def observed(self, name: str, classes: Sequence[int] | None = None) -> Observed:
        """A headline for the whole fleet, or for each class, given the class of each group."""
        days, exposure = self.days[name].sum(axis=1), self.exposure.sum(axis=0)
        seen = self._counted["owed"].sum(axis=1)
        if name != "backorders" and self._experiment.layout.is_finite:
            seen = self._counted["supply_down"].sum(axis=1)
        days, exposure, seen = (by_class(each, classes) for each in (days, exposure, seen))
        observed = self._observed(name, days, exposure, seen)
        return observed.controlled(self.controls) if classes is None else observed

    def over_time(self, windows: int = 1) -> Observed:
        """Availability over each stretch of so many windows."""
        days = self.days["operational_availability"].sum(axis=2)
        seen = self._counted["supply_down" if self._experiment.layout.is_finite else "owed"].sum(2)
        days, exposure, seen = (
            sliding_window_view(each, windows, axis=-1).sum(axis=-1)
            for each in (days, self.exposure.sum(axis=1), seen)
        )
        length = float(self._experiment.window_edges[windows])
        return self._observed(HEADLINES[0], days, exposure, seen, length)

    def span(self) -> Span | None:
        experiment, count = self._experiment, self.sample_count
        if experiment.length.basis is None:
            return None
        edges = np.round(experiment.first_day + experiment.window_edges, 9).tolist()
        windows = (len(edges) - 1) // _STRETCHES_IN_A_SPAN
        stretches = self.over_time(windows)
        if count > 1:  # The worst of many is partly the unluckiest, so all must hold at once.
            wider = student(count, 1 - 0.025 / _STRETCHES_IN_A_SPAN) / student(count)
            stretches = stretches._replace(inflation=wider**2)
        bounds = stretches.bounds()
        at = int(np.argmin(np.nan_to_num(bounds[0], nan=np.inf).round(12)))
        worst = Stretch(edges[at], edges[at + windows], Estimate(*(float(x[at]) for x in bounds)))
        return Span(edges[0], edges[-1], experiment.length.basis, worst)

    def _observed(
        self, name: str, days: Floats, exposure: Floats, seen: Floats, length: float | None = None
    ) -> Observed:
        """`length` is the days that each figure covers, if not a whole sample."""
        experiment, count = self._experiment, len(days)
        length = length or experiment.sample_days
        of_systems = name != "backorders" and experiment.layout.is_finite
        unseen = self.unseen_days(length, of_systems)
        if of_systems:
            unseen = np.minimum(unseen, UNSEEN_EVENTS * exposure / self.trials)
        rare = is_rare(np.count_nonzero(seen, axis=0), count)
        lurking = unseen * (1 - rare) * (not experiment.replay)
        if name == "backorders":
            return Observed(days / length, 0.0, unseen * rare / length, lurking=lurking / length)
        below, lurking = quotient(unseen * rare, exposure), -quotient(lurking, exposure)
        return Observed(1 - quotient(days, exposure), below, most=1.0, lurking=lurking)

    def total(self, name: str) -> Floats:
        """One of the `GROUP_TOTALS`, by sample and group."""
        return np.asarray(self._counted[name].sum(axis=1))

    def unseen_days(self, length: float, of_systems: bool = False) -> Floats:
        """What the largest bad spells that no sample saw could cost in a stretch of this length."""
        days = self.trials * (length + self._path)
        rates, sizes = self._experiment.down_spells if of_systems else self._experiment.bad_spells
        if self._path > length:
            sizes = sizes * length / min(self._path, self._experiment.sample_days)
        order = np.argsort(-sizes)
        spells = np.minimum(np.cumsum(rates[order] * days), UNSEEN_EVENTS)
        return np.asarray(np.diff(spells, prepend=0.0) @ sizes[order] / self.trials)

    def drift(self) -> float | None:
        """The last quarter's backorders over the first's, if chance cannot explain the change."""
        owed = self._quarters["owed"].sum(axis=2)
        first, last = owed[:, 0], owed[:, -1]
        if self._experiment.length.batches > 1:
            quarter = len(owed) // 4
            first, last = owed[:quarter].sum(axis=1), owed[len(owed) - quarter :].sum(axis=1)
        if len(first) < 3 or self._experiment.length.changes or self._experiment.replay:
            return None
        rise = last - first
        error = rise.std(ddof=1) / np.sqrt(len(rise))
        if abs(rise.mean()) <= student(len(rise), 1 - _DRIFT_SIGNIFICANCE / 2) * error:
            return None
        return float(quotient(last.sum(), first.sum(), np.inf))


def by_class(by_group: Floats, classes: Sequence[int] | None) -> Floats:
    if classes is None:
        return np.asarray(by_group.sum(axis=-1))
    sums = np.zeros((max(classes) + 1, *by_group.shape[:-1]))
    np.add.at(sums, list(classes), by_group.T)
    return sums.T
