"""`compare`: how far each method's promises are off, and what its lists cost.

These are the experiments of Kaplan 1980, Tables 5.2 and 5.3, for any scenario. The yardstick is
Simple Simon, which the report calls exact.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

import analytic
from scenarios import InputError, Scenario
from scenarios.fleet.columns.by_site import NO_MAXIMUM
from scenarios.fleet.records.settings import Target
from scenarios.values import fields
from validation.jobs.compare.lists import EXACT, Lists, Stocking
from validation.jobs.compare.result import Findings
from validation.jobs.compare.wording import comparison_report
from validation.reporting import Report
from validation.reporting.contents import distinct, interval_columns
from validation.running.series import INTERRUPTED_NOTICE, simulate_each

COMPARED = ("metric", "acclogtrom", "twopt", "vari-metric", "simon")


@dataclass(frozen=True, eq=False)
class Comparison(Findings):
    __doc__ = Findings.__doc__

    def report(self) -> Report:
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
    if scenario.mission:
        raise InputError(
            "compare judges the methods by Simple Simon, which is exact in the long run, and not "
            "in a [mission]; remove that table, or use simlog validate to set each method's "
            "projection beside the simulated mission."
        )
    below_one = fields.number("a fraction above 0 and below 1, such as 0.9", lambda x: 0 < x < 1)
    targets = [fields.checked(below_one, each, "target") for each in targets]
    if not penalties and not targets:
        targets = [0.9, 0.95, 0.99]
    lists = {method: Lists(scenario, method) for method in COMPARED}
    if not penalties:
        found = (
            analytic.optimize(scenario, EXACT, target=[_operational(scenario, each)]).penalty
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
    least = costs[EXACT]
    return [
        (target, method, cost, cost / least - 1 if least else math.nan)
        for method, cost in costs.items()
    ]


def _operational(scenario: Scenario, supply: float) -> Target:
    """The fleet's operational availability at about this supply availability."""
    target = Target(None, "operational_availability", supply)
    is_capped = (scenario.maximum_levels < NO_MAXIMUM).any()
    if scenario.model.demand == "programme" or scenario.inspections or is_capped:
        return target._replace(value=supply * analytic.ceilings(scenario, EXACT, [target])[0])
    # Case A's is 1/(1 + b + m).
    projection = analytic.evaluate(scenario, "metric")
    fitting = 1 / projection.operational_availability - 1 / projection.supply_availability
    return target._replace(value=1 / (1 / supply + max(fitting, 0)))


def _error_row(method: str, stocking: Stocking) -> dict[str, object]:
    return {
        "penalty": stocking.penalty,
        "method": method,
        "cost": stocking.scenario.cost,
        "projected": stocking.projected,
        "exact": stocking.exact,
        "error_points": 100 * (stocking.projected - stocking.exact),
    }
