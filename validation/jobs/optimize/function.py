"""`optimize`: SESAME's production and budget modes, with simulation beside them on request."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

import analytic
from scenarios import InputError, Scenario
from validation.jobs.optimize.result import Findings
from validation.jobs.optimize.targets import is_plain
from validation.jobs.optimize.wording import optimization_report
from validation.reporting import Report
from validation.running.goals import refuse_beside_a_decision
from validation.running.series import simulate_each

_SIMULATED_POINTS = 5


@dataclass(frozen=True, eq=False)
class Optimization(Findings):
    __doc__ = Findings.__doc__

    def report(self) -> Report:
        return optimization_report(self)


def optimize(
    scenario: Scenario,
    method: str = "simon",
    *,
    penalty: float | None = None,
    target: float | None = None,
    budget: float | None = None,
    spend: float | None = None,
    redistribute: bool = False,
    measured_by: str | None = None,
    from_stock: bool = False,
    refine: bool = True,
    curve_points: int | None = None,
    simulate: bool = False,
    **settings: Any,
) -> Optimization:
    """Choose a stock list as `analytic.optimize` does, and add what a budget needs.

    That is the budget of each phase, if the scenario has a deployment; with `curve_points`, the
    curve of investment against availability; and with `simulate`, simulations of the list and of a
    few on the curve, by the `settings` of `simlog.simulate`.

    With `spend` or `redistribute`, the scenario's stock is kept, and the result's `decision` says
    what to move and to buy, as in `analytic.decide`.
    """
    if settings and not simulate:
        raise TypeError(f"'{next(iter(settings))}' is not an argument without simulate=True")
    if spend is not None or redistribute:
        others = {"--budget": budget, "--penalty": penalty, "--measured-by": measured_by}
        others |= {"--curve": curve_points, "--no-refine": None if refine else True}
        refuse_beside_a_decision(spend, others)
        decision = analytic.decide(
            scenario, method, spend=spend, redistribute=redistribute, target=target
        )
        return _decided(scenario, decision, target, simulate, settings)
    given = {"penalty": penalty, "target": target, "budget": budget}
    goal = {name: value for name, value in given.items() if value is not None}
    if not goal and scenario.target is not None:
        goal = {"target": scenario.target}
    is_for_targets = penalty is None and budget is None and bool(goal or scenario.targets)
    if measured_by is not None and not is_for_targets and "target" not in goal:
        raise InputError("measured_by says how a target is measured; give a target, or drop it.")

    search: dict[str, Any] = {"from_stock": from_stock, "refine": refine}
    optimum = exact = phases = investment = None
    if goal or is_for_targets or curve_points is None:
        optimum = analytic.optimize(
            scenario,
            method,
            penalty=penalty,
            target=target,
            budget=budget,
            measured_by=measured_by,
            **search,
        )
        exact = _second_opinion(optimum)
        if scenario.deployment:
            # Each phase holds the targets, or else the penalty of the chosen list.
            by_penalty = not is_for_targets or (measured_by and is_plain(optimum.targets))
            held = (optimum.penalty, None) if by_penalty else (None, target)
            phases = analytic.phased_budget(scenario, method, penalty=held[0], target=held[1])
    if curve_points is not None:
        investment = analytic.investment_curve(scenario, method, points=curve_points, **search)

    wanted = _lists_to_simulate(optimum, investment) if simulate else {}
    simulations, interrupted = simulate_each(list(wanted.values()), **settings)
    done = dict(zip(wanted, simulations, strict=False))
    return Optimization(
        scenario,
        method.strip().lower(),
        goal,
        optimum,
        exact,
        investment,
        phases,
        done.get(None),
        {row: simulation for row, simulation in done.items() if row is not None},
        interrupted,
        from_stock,
    )


def _decided(
    scenario: Scenario,
    decision: analytic.Decision,
    target: float | None,
    simulate: bool,
    settings: dict[str, Any],
) -> Optimization:
    goal = {"spend": decision.spend, "target": target}
    optimum = analytic.Optimum(
        decision.projection,
        penalty=0.0,
        is_proven=False,
        search_notices=decision.search_notices,
        targets=decision.targets,
        limits=decision.limits,
    )
    runs, interrupted = simulate_each([decision.scenario, scenario] * simulate, **settings)
    after, before, *_ = *runs, None, None
    return Optimization(
        scenario,
        decision.projection.method,
        {name: value for name, value in goal.items() if value is not None},
        optimum,
        _second_opinion(optimum),
        simulated=after,
        interrupted=interrupted,
        from_stock=True,
        decision=decision,
        given_simulated=before,
    )


def _second_opinion(optimum: analytic.Optimum) -> analytic.Projection | None:
    best = "simon" if optimum.scenario.breakdown.is_flat else "vari-metric"
    if optimum.projection.method == best:
        return None
    try:
        return analytic.evaluate(optimum.scenario, best)
    except InputError:
        return None  # It is only a second opinion, and the other method may have been the remedy.


def _lists_to_simulate(
    optimum: analytic.Optimum | None, investment: analytic.Curve | None
) -> dict[int | None, Scenario]:
    """By their row of the curve. The chosen list is first, and has no row."""
    lists: dict[int | None, Scenario] = {None: optimum.scenario} if optimum else {}
    if investment:
        # The first list has next to no stock, and is nobody's choice.
        rows = np.linspace(0, len(investment.optima) - 1, _SIMULATED_POINTS + 1)[1:]
        lists |= {round(row): investment.optima[round(row)].scenario for row in rows}
    return lists
