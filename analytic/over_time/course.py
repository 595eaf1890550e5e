"""The steps of time that the formulas take, and how hard the systems run in each.

Figures are at the ends of steps 1 to K. Step 0 is all the time before day 0: a steady state, or
for a mission no running at all.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Floats
from scenarios import Scenario
from scenarios.fleet.spans import usage_on

_FEWEST_STEPS, _MOST_STEPS, _STEPS_IN_A_STAGE = 90, 720, 12
# In items × groups of systems × steps. A larger fleet gets fewer steps, down to the last number.
_MOST_FIGURES, _LEAST_STEPS = 5e6, 24


class Course(NamedTuple):
    days: Floats  # at the end of each step
    usage: Floats  # by group of systems and step: the mean, against the usual

    @property
    def step(self) -> float:
        return float(self.days[1])

    @property
    def weights(self) -> Floats:
        """Of the ends of the steps, in a mean over the span."""
        weights = np.ones(len(self.days)) / (len(self.days) - 1)
        weights[[0, -1]] /= 2
        return weights

    def run_in_last(self, days: float) -> Floats:
        """By group and step: the usage of the last so many days, added up."""
        total = np.cumsum(self.usage * (self.days > 0), axis=1) * self.step
        since = self.days - days
        before = [np.interp(since, self.days, each) for each in total]
        return np.asarray(total - before - np.outer(self.usage[:, 0], np.minimum(since, 0)))


def course_of(scenario: Scenario, span: float, coarseness: int = 1) -> Course:
    changes = sorted({0.0, *(each.day for each in scenario.usage if each.day < span), span})
    shortest = min(end - start for start, end in pairwise(changes))
    steps = min(max(_STEPS_IN_A_STAGE * span / shortest, _FEWEST_STEPS), _MOST_STEPS)
    homes = [group.site for group in scenario.network.groups]
    steps = max(min(steps, _MOST_FIGURES / len(scenario.items) / len(homes)), _LEAST_STEPS)
    days = np.linspace(0, span, math.ceil(steps / coarseness) + 1)
    factors = np.array([usage_on(scenario, day)[homes] for day in changes[:-1]]).T
    totals = np.pad(np.cumsum(factors * np.diff(changes), axis=1), ((0, 0), (1, 0)))
    usage = np.array([np.diff(np.interp(days, changes, each)) for each in totals]) / days[1]
    starts_cold = bool(scenario.mission) or scenario.model.start == "new"
    return Course(days, np.column_stack([np.full(len(homes), 1.0 - starts_cold), usage.round(12)]))
