"""Each target, and each limit of a site, as a row: a sum over the items that must keep within a
*room*. What an item's stock adds to a row is its *usage*."""

from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Floats, Integers
from analytic.running.flows import group_sizes
from analytic.targets.requirements import AVAILABILITY, FILL_RATE, WAIT, Requirement
from scenarios import Scenario

# Makes a request that is not filled count about as much as a backorder, for the first guess.
_TYPICAL_WAIT_DAYS = 30.0
# Two lists that give a row's slope are at least this far apart, as a share of the target's
# distance from its ceiling. Between nearer ones, the slope would be mostly noise.
_APART = 0.05


class Rows(NamedTuple):
    """Weights, with a row for each target and then for each limit; or their sum at some prices."""

    # By group of systems.
    down: Floats  # of a system down
    owed: Floats  # of a backorder
    unfilled: Floats  # of a request a day that its shelf does not fill at once
    # By site, at one copy.
    lines: Floats
    weight: Floats

    def priced(self, multipliers: Floats) -> "Rows":
        return Rows._make(multipliers @ weights for weights in self)


def rows_of(
    scenario: Scenario, requirements: tuple[Requirement, ...], slopes: Floats
) -> tuple[Rows, Floats]:
    """The rows, and the rooms of the limits.

    `slopes` say how fast each group's availability falls with the time that its items are down.
    """
    limits = [
        (field, position, most)
        for position, site in enumerate(scenario.sites)
        for field, most in (("lines", site.max_lines), ("weight", site.max_weight))
        if most is not None
    ]
    count = len(requirements) + len(limits)
    rows = Rows(*np.zeros((3, count, len(slopes))), *np.zeros((2, count, len(scenario.sites))))
    sizes = group_sizes(scenario)
    for row, requirement in enumerate(requirements):
        covered = requirement.covers(scenario)
        if requirement.measure == AVAILABILITY:
            rows.down[row] = covered * slopes / np.average(slopes, weights=sizes * covered)
        rows.owed[row] = covered * (requirement.measure == WAIT)
        rows.unfilled[row] = covered * (requirement.measure == FILL_RATE) * _TYPICAL_WAIT_DAYS
    for row, (field, position, _) in enumerate(limits, len(requirements)):
        getattr(rows, field)[row, position] = 1
    return rows, np.array([most for *_, most in limits], dtype=float)


def usage_of_limits(scenario: Scenario, rows: Rows, stock: Integers) -> Floats:
    """By item and row."""
    if not (rows.lines.any() or rows.weight.any()):
        return np.zeros((len(stock), len(rows.lines)))
    weights = np.array([[item.weight] for item in scenario.items])
    return np.asarray((stock > 0) @ rows.lines.T + weights * stock @ rows.weight.T)


class Gauge:
    """Learns each target's room from the lists that were judged, by the secant rule.

    It is exact from the first two where a figure is linear in its usage, as a fill rate and a wait
    are, and Case A's 1/A for one group of systems. Otherwise it closes in on the truth.
    """

    def __init__(self, requirements: tuple[Requirement, ...], is_case_a: bool) -> None:
        measures = np.array([each.measure for each in requirements])
        self._is_wait, self._is_inverse = measures == WAIT, (measures == AVAILABILITY) & is_case_a
        self._aims = self._rising(np.array([each.value for each in requirements]))
        self._usages: list[Floats] = []
        self._misses: list[Floats] = []

    def note(self, usage: Floats, figures: Floats) -> None:
        """The first list noted must be the greatest, and the second the least."""
        self._usages.append(usage[: len(figures)])
        self._misses.append(self._rising(figures) - self._aims)

    def rooms(self) -> Floats:
        """Reckoned from the last list, since a site's figures can depend on how the others fare."""
        usages, misses = np.array(self._usages).T, np.array(self._misses).T
        rooms = usages[:, 1].copy()
        for row, (usage, miss) in enumerate(zip(usages, misses, strict=True)):
            if miss[1] <= 0:  # Even the least list meets it.
                continue
            is_apart = np.abs(miss - miss[-1]) >= _APART * min(-miss[0], miss[1])
            is_apart &= (usage - usage[-1]) * (miss - miss[-1]) > 0
            other = int(np.argmin(np.where(is_apart, np.abs(miss), np.inf)))
            ends = [-1, other] if is_apart[other] else [0, 1]
            room = usage[-1] - miss[-1] * np.diff(usage[ends])[0] / np.diff(miss[ends])[0]
            # A wild slope must not ask for more than the greatest list gives.
            rooms[row] = room if room > usage[0] else (usage[0] + usage[miss > 0].min()) / 2
        return rooms

    def _rising(self, figures: Floats) -> Floats:
        """In a form that grows with the usage."""
        inverse = 1 / np.maximum(figures, 1e-100)
        return np.where(self._is_wait, figures, np.where(self._is_inverse, inverse, -figures))
