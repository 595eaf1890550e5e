"""When a run is precise enough: for the fleet's goal, and to judge the targets."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from scenarios import Scenario
from simlog.results.site_figures import Figures
from simlog.runs.experiment import Experiment
from simlog.runs.ledger import Ledger

# A run looks at its figures several times. Were it to stop as soon as an interval cleared the
# target, a figure that is right on it would get a verdict too often.
_CLEARANCE = 1.5
# The precision of a wait is relative: 0.1 point stands for 1% of the target.
_WAIT_SHARE_PER_POINT = 0.1
# For its targets, a run goes on to so many times the length that the fleet's precision took, or to
# its cap over the second number if that is more.
_LONGER_FOR_TARGETS, _CAP_FOR_TARGETS = 4, 50


def usual_precision(scenario: Scenario) -> float:
    """In points. A mission either meets its goal or not, so a chance takes far more of them."""
    return 0.1 if scenario.goal_measure == "operational_availability" else 0.5


class Look(NamedTuple):
    """The fleet's `half_width` is in points. The run ends if `too_wide` ≤ 1, or at `limit` sets."""

    half_width: float
    too_wide: float
    limit: int


class StoppingRule:
    """It aims for a `rough` precision first, and stops there if every target is clear."""

    def __init__(
        self, experiment: Experiment, precision: float, rough: float | None, rough_past: float = 0
    ) -> None:
        """The rough one does only if `precision` would take more failures than `rough_past`."""
        self._experiment, self._targets = experiment, experiment.scenario.targets
        self._rough_past = rough_past
        self._rough = rough if rough and rough > precision and self._targets else None
        self._most = experiment.length.most // experiment.length.set_size
        self._longest = 0
        self.precision = self.reported_precision = precision

    def look(self, ledger: Ledger, sets: int) -> Look:
        """At the first so many sets of replications."""
        figures = Figures(self._experiment, ledger, sets * self._experiment.length.batches)
        half_width = (
            100 * figures.at(self._experiment.scenario.goal_measure, None).estimate().half_width
        )
        if half_width > self.precision:
            length = self._experiment.length
            failures = length.replications_in(sets) * length.failures
            if failures * (half_width / self.precision) ** 2 < self._rough_past:
                self._rough = None
            if self._rough and half_width > self._rough:
                return Look(half_width, half_width / self._rough, self._most)
            if self._rough and all(unclear <= 1 for unclear, _ in self._closeness(figures)):
                self.reported_precision = self._rough
                return Look(half_width, half_width / self._rough, self._most)
            self._rough = None
            return Look(half_width, half_width / self.precision, self._most)
        longest = max(_LONGER_FOR_TARGETS * sets, self._most // _CAP_FOR_TARGETS)
        self._longest = self._longest or min(longest, self._most)
        return Look(half_width, max(map(min, self._closeness(figures)), default=0.0), self._longest)

    def _closeness(self, figures: Figures) -> Iterator[tuple[float, float]]:
        """How many times too wide each interval is: to be clear of its target, and to be precise.

        A site that made no request has nothing to wait for.
        """
        for site, measure, value in self._targets:
            found = figures.at(measure, site).estimate()
            if math.isnan(found.mean):
                continue
            point = _WAIT_SHARE_PER_POINT * value if measure == "wait_days" else 0.01
            gap = value - found.mean
            reach = abs((found.high if gap > 0 else found.low) - found.mean)
            unclear = _CLEARANCE * reach / abs(gap) if gap else math.inf
            yield unclear, found.half_width / (self.precision * point)
