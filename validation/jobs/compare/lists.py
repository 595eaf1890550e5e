"""One method's stock lists over a range of penalties, each judged by Simple Simon."""

from __future__ import annotations

import math
import time
from typing import NamedTuple

import analytic
from scenarios import InputError, Scenario

EXACT = "simon"
_PENALTY_STEP = 2.5
_LEAST_PENALTY, _MOST_PENALTY = 1e-6, 1e15
# The search for a target ends when the lists either side of it are this close in cost or penalty.
_COST_TOLERANCE, _PENALTY_TOLERANCE = 0.01, 0.001


class Stocking(NamedTuple):
    """A method's list at one penalty, and its supply availability."""

    penalty: float
    scenario: Scenario
    projected: float
    exact: float
    seconds: float
    notices: tuple[str, ...]


class Lists:
    """One method's lists for a scenario, each optimized once."""

    def __init__(self, scenario: Scenario, method: str) -> None:
        self.scenario, self.method = scenario, method
        self.known: dict[float, Stocking] = {}

    def at(self, penalty: float) -> Stocking:
        if penalty not in self.known:
            started = time.process_time()
            optimum = analytic.optimize(self.scenario, self.method, penalty=penalty)
            seconds = time.process_time() - started
            self.known[penalty] = Stocking(
                penalty,
                optimum.scenario,
                optimum.projection.supply_availability,
                analytic.evaluate(optimum.scenario, EXACT).supply_availability,
                seconds,
                tuple(optimum.notices),
            )
        return self.known[penalty]

    def cost_to_reach(self, target: float, guess: float) -> float:
        """The cost at this exact supply availability, between the two nearest lists.

        `guess` is a penalty to start from, if no list is known yet.
        """
        if not self.known:
            self.at(guess)
        while True:
            lists = sorted(self.known.values(), key=lambda each: each.penalty)
            first = next((n for n, each in enumerate(lists) if each.exact >= target), None)
            if first is None:
                self._step_up(lists[-1], target)
            elif first == 0:
                if lists[0].penalty < _LEAST_PENALTY or lists[0].scenario.cost == 0:
                    return lists[0].scenario.cost
                self.at(lists[0].penalty / _PENALTY_STEP)
            elif (cost := self._narrow(lists[first - 1], lists[first], target)) is not None:
                return cost

    def _step_up(self, best: Stocking, target: float) -> None:
        if best.penalty * _PENALTY_STEP > _MOST_PENALTY:
            raise InputError(
                f"no list by {self.method} reaches a supply availability of {target:g}; the best "
                f"has {best.exact:.6g}. Lower the target, or raise any limit on stock."
            )
        self.at(best.penalty * _PENALTY_STEP)

    def _narrow(self, below: Stocking, above: Stocking, target: float) -> float | None:
        """The interpolated cost if the two lists are close; or else try one between them."""
        share = (target - below.exact) / (above.exact - below.exact)
        cheap, dear = below.scenario.cost, above.scenario.cost
        ratio = above.penalty / below.penalty
        if dear - cheap <= _COST_TOLERANCE * dear or ratio <= 1 + _PENALTY_TOLERANCE:
            return cheap + share * (dear - cheap)
        self.at(below.penalty * math.pow(ratio, min(max(share, 0.15), 0.85)))
        return None
