import numpy as np
import pytest

from analytic.kemper import best_shipping, solve, solving
from scenarios import InputError
from scenarios.planning import draw_scenarios, listed_scenario, load_problem
from tests.scenarios.planning.problems import (
    affordable_lists,
    best_by_enumeration,
    one_customer,
    tiny,
    tiny_with_several_units,
)

FIGURE_8 = {("p1", "ship"): [2], ("p2", "ship"): [3]}


def enumerated(problem, stock, scenarios):
    pairs = zip(scenarios.fails, scenarios.transit, strict=True)
    return np.array([best_by_enumeration(problem, stock, *pair) for pair in pairs])


@pytest.mark.parametrize(("timing", "expected"), [("next-period", 0.5), ("same-period", 0.75)])
def test_figure_8(timing, expected):
    problem = one_customer(timing=timing, budget={"wholesale": 10, "retail": 0})
    solution = solve(problem, listed_scenario(problem, FIGURE_8))
    assert solution.objective == pytest.approx(expected)
    assert solution.gap == 0


def test_a_shipment_in_the_first_period_is_deducted():
    # Were it free, the empty centre could answer this failure at once, for 6 periods of 8.
    problem = one_customer(timing="same-period", repair=20)
    assert solve(problem, listed_scenario(problem, {("p1", "ship"): [1]})).objective == 1 / 8


@pytest.mark.parametrize("seed", range(10))
def test_shipping_equals_enumeration(seed):
    problem = tiny(seed)
    stock = np.random.default_rng(seed).binomial(1, 0.2, problem.holds.shape) * problem.holds
    scenarios = draw_scenarios(problem, seed=seed)
    assert best_shipping(problem, stock, scenarios) == pytest.approx(
        enumerated(problem, stock, scenarios)
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_program_equals_enumeration(seed):
    problem = tiny(seed).but(periods=5)
    scenarios = draw_scenarios(problem, seed=seed)
    lists = affordable_lists(problem)
    most = max(problem.objective(enumerated(problem, stock, scenarios)) for stock in lists)
    solution = solve(problem, scenarios)
    assert (solution.objective, solution.bound) == pytest.approx((most, most))
    assert problem.affords(solution.stock)
    assert problem.objective(enumerated(problem, solution.stock, scenarios)) == pytest.approx(most)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5, 6, 7])  # 4 is slow to enumerate
def test_shipping_equals_enumeration_with_several_units(seed):
    problem = tiny_with_several_units(seed)
    stock = np.random.default_rng(seed).binomial(2, 0.15, problem.holds.shape) * problem.holds
    scenarios = draw_scenarios(problem, seed=seed)
    assert best_shipping(problem, stock, scenarios) == pytest.approx(
        enumerated(problem, stock, scenarios)
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_program_equals_enumeration_with_several_units(seed):
    problem = tiny_with_several_units(seed).but(periods=4)
    scenarios = draw_scenarios(problem, seed=seed)
    lists = affordable_lists(problem)
    most = max(problem.objective(enumerated(problem, stock, scenarios)) for stock in lists)
    solution = solve(problem, scenarios)
    assert (solution.objective, solution.bound) == pytest.approx((most, most))


@pytest.mark.parametrize(("retail", "periods_up"), [(0, 1), (4, 1), (5, 2), (10, 3), (15, 4)])
def test_installed_units_are_free_and_each_failed_one_needs_a_spare(retail, periods_up):
    problem = one_customer(
        periods=4,
        repair=9,
        parts=[{"name": "p1", "price": 1, "life": 1, "part_required": 5}],
        depots=[{"name": "depot", "repair_times": {"p1": 9}}],
        budget={"wholesale": 0, "retail": retail},
    )
    scenarios = draw_scenarios(problem, 1)
    assert solve(problem, scenarios).objective == pytest.approx(periods_up / 4)
    assert best_shipping(problem, [[0, 0, retail]], scenarios) == [periods_up / 4]


def test_an_ample_budget_buys_no_more_than_can_fail():
    problem = one_customer(budget={"total": 1e15})
    solution = solve(problem, listed_scenario(problem, FIGURE_8))
    assert solution.objective == 1
    assert solution.stock.max() == 1


def test_without_time_the_start_is_kept_and_nothing_is_proven():
    problem = load_problem("kemper-4")
    start = (np.zeros((2, 4), dtype=int), np.full(15, 0.05))
    solution = solve(problem, draw_scenarios(problem), start=start, time_limit=0)
    assert (solution.objective, solution.bound) == pytest.approx((0.05, 1))


def test_refusals(monkeypatch):
    problem = load_problem("kemper-4")
    scenarios = draw_scenarios(problem)
    with pytest.raises(InputError, match="over the budget"):
        solve(problem, scenarios, start=(np.ones((2, 4), dtype=int), np.zeros(15)))
    with pytest.raises(InputError, match="another problem"):
        solve(one_customer(), scenarios)
    monkeypatch.setattr(solving, "MOST_ROWS", 100)
    with pytest.raises(InputError, match="fewer scenarios"):
        solve(problem, scenarios)
