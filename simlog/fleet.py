"""Availability and backorders of the fleet and its parts, from what the samples counted."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from scenarios.durations import Floats
from simlog.estimates import UNSEEN_EVENTS, Observed, is_rare, quotient, student
from simlog.experiment import Experiment
from simlog.ledger import Ledger
from simlog.totals import GROUP_TOTALS

HEADLINES = ("operational_availability", "supply_availability", "backorders")

# With any of these, the time spent fitting parts is not simply removal rate × installation time.
_CHANGE_FITTING = frozenset(
    {
        "evacuation",
        "dependent-removals",
        "preventive-replacement",
        "diagnosis-before-removal",
        "sequential-replacement",
        "failures-during-installation",
        "changing-usage",
        "phased-deployment",
        "uncertain-rates",
    }
)
_DRIFT_SIGNIFICANCE = 0.002


def nominal_fitting(experiment: Experiment) -> Floats | None:
    """Case A's m by item and group, under `infinite-source`. None where it has to be measured."""
    scenario, layout = experiment.scenario, experiment.layout
    is_special = experiment.replay or experiment.policies or experiment.length.changes
    if layout.is_finite or is_special or _CHANGE_FITTING.intersection(scenario.factors):
        return None
    return layout.removal_rates * [[item.install_time.expected] for item in scenario.items]


class Fleet:
    """Arrays of days are by sample, window and group. `path` is the longest resupply path."""

    def __init__(
        self, experiment: Experiment, ledger: Ledger, path: float, samples: int | None = None
    ) -> None:
        self._experiment, self._path = experiment, path
        windows = ledger.windows[:samples]
        self.controls = np.array([each.get("control", 0.0) for each in ledger.counts[:samples]])
        self._quarters = dict(zip(GROUP_TOTALS, np.moveaxis(np.array(windows), 1, 0), strict=True))
        self._counted, self.exposure = dict(self._quarters), experiment.exposure
        if not experiment.length.changes:
            self._counted = {name: x.sum(1, keepdims=True) for name, x in self._counted.items()}
            self.exposure = self.exposure.sum(0, keepdims=True)
        if (nominal := nominal_fitting(experiment)) is not None:
            self._counted["fitting"] = nominal.sum(axis=0) * self.exposure[np.newaxis]

    @cached_property
    def days(self) -> dict[str, Floats]:
        """For each headline: the system-days lost, or the unit-days owed."""
        counted = self._counted
        down, supply_down = counted["down"], counted["supply_down"]
        if not self._experiment.layout.is_finite:
            down = self._case_a(counted["owed"] + counted["fitting"])
            supply_down = self._case_a(counted["owed"])
        return dict(zip(HEADLINES, (down, supply_down, counted["owed"]), strict=True))

    def _case_a(self, days: Floats) -> Floats:
        """Days down by 1 − 1/(1 + x), of the mean x over all samples.

        Applied to each sample, the formula would be biased. Each gets the formula's tangent at
        the mean instead, so that their spread gives the interval.
        """
        mean = days.mean(axis=0)
        up = quotient(self.exposure, self.exposure + mean, 1.0)
        return np.asarray(mean * up + (days - mean) * up**2)

    def observed(self, name: str, classes: Sequence[int] | None = None) -> Observed:
        """A headline for the whole fleet, or for each class, given the class of each group."""
        days, exposure = self.days[name].sum(axis=1), self.exposure.sum(axis=0)
        seen = self._counted["owed"].sum(axis=1)
        if name != "backorders" and self._experiment.layout.is_finite:
            seen = self._counted["supply_down"].sum(axis=1)
        days, exposure, seen = (_by_class(each, classes) for each in (days, exposure, seen))
        observed = self._observed(name, days, exposure, seen)
        return observed.controlled(self.controls) if classes is None else observed

    def over_time(self) -> Observed:
        days = self.days["operational_availability"].sum(axis=2)
        seen = self._counted["supply_down" if self._experiment.layout.is_finite else "owed"].sum(2)
        window = float(self._experiment.window_edges[1])
        return self._observed(HEADLINES[0], days, self.exposure.sum(axis=1), seen, window)

    def _observed(
        self, name: str, days: Floats, exposure: Floats, seen: Floats, longest: float = np.inf
    ) -> Observed:
        count = len(days)
        unseen = UNSEEN_EVENTS * min(self._path, longest, self._experiment.sample_days) / count
        unseen_days = unseen * is_rare(np.count_nonzero(seen, axis=0), count)
        if name == "backorders":
            length = self._experiment.sample_days
            return Observed(days / length, unseen_above=unseen_days / length)
        return Observed(1 - quotient(days, exposure), quotient(unseen_days, exposure), most=1.0)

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


def _by_class(by_group: Floats, classes: Sequence[int] | None) -> Floats:
    if classes is None:
        return np.asarray(by_group.sum(axis=-1))
    sums = np.zeros((max(classes) + 1, *by_group.shape[:-1]))
    np.add.at(sums, list(classes), by_group.T)
    return sums.T
