"""Solving the program within a time limit, with a proven gap."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from analytic.kemper.program import Program
from analytic.numerics.deadline import OutOfTimeError, time_left, time_limited
from analytic.numerics.highs import SolverLostError
from scenarios import InputError
from scenarios.planning import FailureScenarios, Problem
from scenarios.planning.problem import Whole
from scenarios.values.durations import Floats

MOST_ROWS = 1_000_000


@dataclass(frozen=True, eq=False)
class Solution:
    """A stock list, and the availability in each scenario with shipments chosen in hindsight."""

    stock: Whole
    availabilities: Floats
    objective: float
    bound: float = 1.0
    """No list and no shipments do better on these scenarios."""
    interrupted: bool = False
    notices: tuple[str, ...] = ()

    @property
    def gap(self) -> float:
        """The thesis's absolute tolerance: the most by which `objective` can fall short."""
        return self.bound - self.objective


def solve(
    problem: Problem,
    scenarios: FailureScenarios,
    *,
    start: tuple[Whole, Floats] | None = None,
    time_limit: float = 60.0,
    gap: float = 0.0,
) -> Solution:
    """Maximize equation 2, until the gap is at most `gap` or about `time_limit` seconds are up.

    `start` is an affordable list, with availabilities that some shipments are known to achieve.
    Branch and bound seldom finds a good solution of its own at the thesis's size, so it comes last:
    after the relaxation, and after good shipments for `start` and for the relaxation's list.
    """
    scenarios.check_fit(problem)
    if refusal := size_refusal(problem, scenarios):
        raise InputError(refusal)
    stock, achieved = start or (np.zeros(problem.holds.shape, np.int64), np.zeros(len(scenarios)))
    if not problem.affords(stock := problem.checked_stock(stock)):
        raise InputError("start: this list is over the budget; give one within it.")
    best, bound = Solution(stock, achieved, problem.objective(achieved)), 1.0

    def is_open() -> bool:
        return bound - best.objective > gap + 1e-7 and time_left() > 0

    def better(stock: Whole, availabilities: Floats) -> Solution:
        objective = problem.objective(availabilities)
        is_better = objective > best.objective + 1e-9 and problem.affords(stock)
        return Solution(stock, availabilities, objective) if is_better else best

    try:
        with time_limited(time_limit), suppress(OutOfTimeError):
            if is_open():
                shipped = _good_shipping(problem, stock, scenarios, time_left() / 3)
                best = better(stock, np.maximum(achieved, shipped))
            if is_open():
                program = Program(problem, scenarios)
                fractions, most = program.linear.relax(time_left())
                bound = min(bound, most / program.scale)
                if is_open() and fractions is not None:
                    rounded = _rounded(problem, program.levels(fractions))
                    shipped = _good_shipping(problem, rounded, scenarios, 0.8 * time_left())
                    best = better(rounded, shipped)
            if is_open():
                known = best.objective * program.scale
                values, most = program.linear.improve_on(known, time_left(), gap)
                bound = min(bound, most / program.scale)
                if values is not None:
                    chosen = program.levels(values).astype(np.int64)
                    best = better(chosen, program.availabilities(values))
    except KeyboardInterrupt:
        best = replace(best, interrupted=True)
    except SolverLostError as error:
        best = replace(best, notices=(str(error),))
    return replace(best, bound=bound if bound > best.objective + 1e-7 else best.objective)


def best_shipping(problem: Problem, stock: Whole, scenarios: FailureScenarios) -> Floats:
    """The most availability that this list allows in each scenario, with the future known."""
    scenarios.check_fit(problem)
    stock = problem.checked_stock(stock)
    availabilities = _good_shipping(problem, stock, scenarios, math.inf)
    for each, known in enumerate(availabilities):
        program = Program(problem, scenarios.only(each), stock)
        values, _ = program.linear.improve_on(known * program.scale, math.inf)
        if values is not None:
            availabilities[each] = program.availabilities(values)[0]
    return availabilities


def size_refusal(problem: Problem, scenarios: FailureScenarios) -> str | None:
    """Why the program is not worth building, if it is too large to solve or to hold."""
    failures = scenarios.fails.sum(axis=3)
    supply = len(scenarios) * len(problem.parts) * (len(problem.arcs) + 2 * len(problem.site_names))
    rows = problem.periods * (supply + int((failures * (failures + 4) // 4).sum()))
    if rows <= MOST_ROWS:
        return None
    return (
        f"the program would have about {rows:,} constraints, and the limit is {MOST_ROWS:,}; use "
        "fewer scenarios or longer periods, or the fast route alone."
    )


def _good_shipping(
    problem: Problem, stock: Whole, scenarios: FailureScenarios, time_limit: float
) -> Floats:
    """Availabilities that the list can achieve: each scenario's relaxation, rounded off."""
    availabilities = np.zeros(len(scenarios))
    with time_limited(time_limit), suppress(OutOfTimeError):
        for each in range(len(scenarios)):
            program = Program(problem, scenarios.only(each), stock)
            fractions, _ = program.linear.relax(time_left())
            if fractions is not None:
                share = min(2 / (len(scenarios) - each), 1)
                values = program.linear.round_off(fractions, share * time_left())
                if values is not None:
                    availabilities[each] = program.availabilities(values)[0]
    return availabilities


def _rounded(problem: Problem, levels: Floats) -> Whole:
    """Round down, and then up where the fraction is largest, as far as the budget goes."""
    stock = np.floor(levels + 1e-6).astype(np.int64)
    fractions = (levels - stock).ravel()
    for place in np.argsort(-fractions, kind="stable")[: np.count_nonzero(fractions > 1e-6)]:
        stock.flat[place] += 1
        if not problem.affords(stock):
            stock.flat[place] -= 1
    return stock
