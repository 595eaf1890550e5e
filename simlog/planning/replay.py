"""A stock list's availability in each failure scenario, under the shipping rule."""

from collections.abc import Callable

import numpy as np

from scenarios.planning import FailureScenarios, Problem
from scenarios.planning.problem import Whole
from scenarios.values.durations import Floats


def replay(problem: Problem, stock: Whole, scenarios: FailureScenarios) -> Floats:
    """The availability in each scenario, with `stock` spares by `[part, site]`."""
    return replayer(problem, scenarios)(problem.checked_stock(stock))


def replayer(problem: Problem, scenarios: FailureScenarios) -> Callable[[Whole], Floats]:
    """`replay`, set up once for many lists, which it does not check."""
    from simlog.planning.rule import Layout, run_scenarios

    scenarios.check_fit(problem)
    into_centers = [arc for arc in problem.arcs_fastest_first if arc >= len(problem.customers)]
    layout = Layout(
        depots=len(problem.depots),
        first_customer=problem.customer_sites.start,
        order_lag=problem.order_lag,
        origins=np.array([arc.origin for arc in problem.arcs], dtype=np.int64),
        destinations=np.array([arc.destination for arc in problem.arcs], dtype=np.int64),
        mean_transit=np.array([arc.transit_time.expected for arc in problem.arcs], dtype=float),
        arcs_into_centers=np.array(into_centers, dtype=np.int64),
        supply_arcs=problem.supply_arcs,
        repair_periods=problem.repair_periods,
    )
    fails = scenarios.fails.astype(np.int16, copy=False)
    return lambda stock: run_scenarios(layout, stock, fails, scenarios.transit)
