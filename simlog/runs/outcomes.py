"""What is judged in each replication on its own: how a mission ends, and each bad stretch.

These are not linear in the totals, so they cannot be had from a mean. Their arrays have a column
for each site with systems, and a last one for the fleet. A site's is the mean over its copies,
each of which is judged alone.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenarios.values.durations import Floats
from simlog.runs.course import Reading
from simlog.setup.bad_stretch import BadStretch
from simlog.setup.layout import Layout
from simlog.setup.timeline import Stage

# The spread of availability is counted in steps of 0.1 point. A last bin holds 100% itself.
SPREAD_STEPS = 1000
_ROUNDING = 1e-9


class _ByPlace:
    """The places that have systems, which are all that is judged."""

    def __init__(self, layout: Layout) -> None:
        self._layout, self._homes = layout, layout.scenario.network.homes
        self._places = np.unique(layout.place_of_system)
        row_of_site = {home: row for row, home in enumerate(self._homes)}
        self._rows = np.array([row_of_site[site] for site in layout.site_of_place[self._places]])

    def _deployed(self, stage: Stage) -> Floats:
        return np.bincount(self._layout.place_of_system, stage.deployed)[self._places].astype(float)

    def _by_site(self, by_place: NDArray[Any]) -> Floats:
        return np.bincount(self._rows, by_place).astype(float)


class MissionEnd(_ByPlace):
    """`last` is the stage in which the mission ends."""

    def __init__(self, layout: Layout, last: Stage) -> None:
        super().__init__(layout)
        scenario, deployed = layout.scenario, self._deployed(last)
        needed = np.array([scenario.systems_needed_at(home) or 0 for home in self._homes])
        is_given = needed[self._rows] > 0
        self._needed = np.where(is_given, needed[self._rows], deployed)
        self._is_open = deployed > 0
        # Without a number for the fleet, it has enough if each place that has a number does.
        self._deciding = self._is_open & (is_given | ~is_given.any())
        self._copies = self._by_site(self._is_open)
        self._group_rows = [self._homes.index(group.site) for group in layout.groups]

    def judge(self, readings: Sequence[Reading], weights: Floats) -> dict[str, Floats]:
        up, shortages = (
            np.array([each.by_place[name] for each in readings])[:, self._places]
            for name in ("up", "shortages")
        )
        has_enough, in_fleet = up >= self._needed, self._layout.scenario.model.systems_needed
        fleet = up.sum(axis=1) >= in_fleet if in_fleet else has_enough[:, self._deciding].all(1)
        outcomes = {
            "up_at_end": _with_sum(self._by_site(weights @ up)),
            "enough_up_at_end": self._chances(has_enough, fleet, weights),
            "no_shortage": self._chances(shortages == 0, ~shortages.any(axis=1), weights),
        }
        if readings[0].owed_now is not None:
            owed = weights @ np.array([each.owed_now for each in readings])
            outcomes["owed_at_end"] = _with_sum(np.bincount(self._group_rows, owed).astype(float))
        return outcomes

    def _chances(self, by_place: NDArray[Any], fleet: Any, weights: Floats) -> Floats:
        sums = self._by_site((weights @ by_place) * self._is_open)
        return np.append(_shares(sums, self._copies), weights @ fleet)


class Stretches(_ByPlace):
    """`marks` are the days on which a stretch starts or ends. One with no system is left out."""

    def __init__(
        self, layout: Layout, bad: BadStretch, sample_days: float, stages: Sequence[Stage]
    ) -> None:
        super().__init__(layout)
        starts = bad.starts(sample_days, layout.first_place[-1])
        self.count, self._below = len(starts), bad.below
        ends = np.round(np.append(starts, starts + bad.days) / sample_days, 12).clip(0, 1)
        marks, positions = np.unique(ends, return_inverse=True)
        self.marks, (self._starts, self._ends) = marks * sample_days, positions.reshape(2, -1)
        deployed = np.zeros((len(marks), len(self._places)))
        for stage, end in zip(stages, [*(each.day for each in stages[1:]), np.inf], strict=True):
            deployed += np.outer(np.clip(self.marks, stage.day, end), self._deployed(stage))
        self._exposure = _with_sum(deployed[self._ends] - deployed[self._starts])
        self._columns = np.append(self._rows, len(self._homes))
        self._judged = np.bincount(self._columns, (self._exposure > 0).sum(axis=0)).astype(float)

    def judge(self, readings: Sequence[Reading], weights: Floats) -> tuple[Floats, Floats]:
        """The share of the stretches that are bad; and by column, the share in each bin."""
        down = np.array([each.down for each in readings])[:, :, self._places]
        lost = _with_sum(down[:, self._ends] - down[:, self._starts])
        shares = 1 - np.nan_to_num(_shares(lost, self._exposure)) + _ROUNDING
        counted = weights[:, np.newaxis, np.newaxis] * (self._exposure > 0)
        bad = np.bincount(self._columns, (counted * (shares < self._below)).sum(axis=(0, 1)))
        bins = np.clip(shares * SPREAD_STEPS, 0, SPREAD_STEPS).astype(int)
        bins += self._columns * (SPREAD_STEPS + 1)
        size = len(self._judged) * (SPREAD_STEPS + 1)
        spread = np.bincount(bins.ravel(), counted.ravel(), size).reshape(len(self._judged), -1)
        return _shares(bad, self._judged), _shares(spread, self._judged[:, np.newaxis])


def _with_sum(values: Floats) -> Floats:
    return np.concatenate([values, values.sum(axis=-1, keepdims=True)], axis=-1)


def _shares(parts: NDArray[Any], wholes: Floats) -> Floats:
    return np.asarray(parts / np.where(wholes > 0, wholes, np.nan))
