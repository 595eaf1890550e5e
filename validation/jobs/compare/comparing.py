"""`compare`: how far each method's promises are off, and what its lists cost.

These are the experiments of Kaplan 1980, Tables 5.2 and 5.3, for any scenario. The yardstick is
Simple Simon, which the report calls exact.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import analytic
from scenarios import InputError, Scenario
from scenarios.values import fields
from validation.reporting import Report, Result
from validation.reporting.report import distinct, interval_columns
from validation.running.series import INTERRUPTED_NOTICE, simulate_each

COMPARED = ("metric", "acclogtrom", "twopt", "vari-metric", "simon")
_EXACT = "simon"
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
                analytic.evaluate(optimum.scenario, _EXACT).supply_availability,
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
                f"has {best.exact:.6g}. Lower the target."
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


@dataclass(frozen=True, eq=False)
class Comparison(Result):
    """`errors` has a row for each penalty and method, and `costs` for each target and method."""

    scenario: Scenario = field(repr=False)
    errors: pd.DataFrame
    costs: pd.DataFrame
    notices: tuple[str, ...]
    seed: int | None
    interrupted: bool = False

    def to_dict(self) -> dict[str, Any]:
        return {
            "errors": self.errors.to_dict("records"),
            "costs": self.costs.to_dict("records"),
            "seed": self.seed,
            "interrupted": self.interrupted,
            "notices": list(self.notices),
            **self.scenario.on_record(),
        }

    def report(self) -> Report:
        from validation.jobs.compare.wording import comparison_report

        return comparison_report(self)


def compare(
    scenario: Scenario,
    *,
    penalties: Sequence[float] = (),
    targets: Sequence[float] = (),
    simulate: bool = False,
    progress: Callable[[str, int, int], None] | None = None,
    checkpoint: Path | None = None,
    **settings: Any,
) -> Comparison:
    """Let each method choose lists, and judge them all by their exact supply availability.

    `targets` are supply availabilities, by default 90%, 95% and 99%. `penalties` are by default
    those at which Simple Simon reaches them. With `simulate`, each penalty's lists are also
    simulated, with the `settings` of `simlog.simulate`.
    """
    below_one = fields.number("a fraction above 0 and below 1, such as 0.9", lambda x: 0 < x < 1)
    targets = [fields.checked(below_one, each, "target") for each in targets]
    if not penalties and not targets:
        targets = [0.9, 0.95, 0.99]
    lists = {method: Lists(scenario, method) for method in COMPARED}
    if not penalties:
        found = (
            analytic.optimize(scenario, _EXACT, target=_operational(scenario, each)).penalty
            for each in targets
        )
        penalties = list(dict.fromkeys(float(f"{max(each, 1):.2g}") for each in found))
    show = progress or (lambda *_: None)
    stockings: list[Stocking] = []
    errors: list[dict[str, object]] = []
    for penalty, method in product(penalties, COMPARED):
        show(f"{method} at {penalty:,g}", len(errors), len(penalties) * len(COMPARED))
        stockings.append(lists[method].at(penalty))
        errors.append(_error_row(method, stockings[-1]))
    costs = [row for target in targets for row in _cost_rows(lists, target, penalties[0])]

    wanted = [each.scenario for each in stockings] if simulate else []
    simulations, interrupted = simulate_each(wanted, show, checkpoint=checkpoint, **settings)
    for row, simulation in zip(errors, simulations, strict=False):
        row |= interval_columns("simulated", simulation.supply_availability)
    return Comparison(
        scenario,
        pd.DataFrame(errors),
        pd.DataFrame(costs, columns=["target", "method", "cost", "above_simon"]),
        distinct(
            *(each.notices for each in stockings),
            *(each.notices for each in simulations),
            [INTERRUPTED_NOTICE] if interrupted else [],
        ),
        settings.get("seed", 1) if simulate else None,
        interrupted,
    )


def _cost_rows(
    lists: Mapping[str, Lists], target: float, guess: float
) -> list[tuple[float, str, float, float]]:
    costs = {method: each.cost_to_reach(target, guess) for method, each in lists.items()}
    least = costs[_EXACT]
    return [
        (target, method, cost, cost / least - 1 if least else math.nan)
        for method, cost in costs.items()
    ]


def _operational(scenario: Scenario, supply: float) -> float:
    """Case A's operational availability at this supply availability: 1/(1 + b + m)."""
    projection = analytic.evaluate(scenario, "metric")
    fitting = 1 / projection.operational_availability - 1 / projection.supply_availability
    return 1 / (1 / supply + max(fitting, 0))


def _error_row(method: str, stocking: Stocking) -> dict[str, object]:
    return {
        "penalty": stocking.penalty,
        "method": method,
        "cost": stocking.scenario.cost,
        "projected": stocking.projected,
        "exact": stocking.exact,
        "error_points": 100 * (stocking.projected - stocking.exact),
    }
