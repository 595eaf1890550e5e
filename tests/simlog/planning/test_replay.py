import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytic.kemper import best_shipping
from scenarios import InputError
from scenarios.planning import build_problem, draw_scenarios, listed_scenario, load_problem
from simlog.planning import replay, search_stock
from tests.scenarios.planning.problems import (
    affordable_lists,
    best_by_enumeration,
    one_customer,
    tiny,
    tiny_with_several_units,
)

FIGURE_8 = {("p1", "ship"): [2], ("p2", "ship"): [3]}


@pytest.mark.parametrize(
    ("timing", "stock", "periods_up"),
    [
        ("next-period", [0, 1, 0], 4),
        ("same-period", [0, 1, 0], 6),
        ("next-period", [0, 0, 1], 8),
        ("next-period", [1, 0, 0], 3),  # down in 3 to 5, up in 6, down in 7 and 8
        ("next-period", [0, 0, 0], 3),  # repaired for 4, at the centre in 5, fitted in 7
    ],
)
def test_figure_8_and_its_variations(timing, stock, periods_up):
    problem = one_customer(timing=timing)
    assert replay(problem, [stock, stock], listed_scenario(problem, FIGURE_8)) == [periods_up / 8]


def two_centers(lateral, to_center=3, units=1):
    return build_problem(
        periods=10,
        budget={"total": 0},
        parts=[{"name": "p", "price": 1, "life": 5, "part_required": units}],
        depots=[{"name": "depot", "repair_times": {"p": 20}}],
        centers=[
            {"name": "west", "transit_from": {"depot": to_center, "east": lateral}},
            {"name": "east"},
        ],
        customers=[{"name": name, "center": "west", "transit_time": 1} for name in "ab"],
    )


@pytest.mark.parametrize(
    ("lateral", "at_depot", "periods_down"), [(1, 0, 2), (1, 1, 2), (5, 1, 4), (5, 0, 6)]
)
def test_a_waiting_system_draws_on_the_nearest_stock(lateral, at_depot, periods_down):
    problem = two_centers(lateral)
    scenario = listed_scenario(problem, {("p", "a"): [1]})
    assert replay(problem, [[at_depot, 0, 1, 0, 0]], scenario) == [1 - periods_down / 20]


def test_a_waiting_system_is_served_before_a_shelf():
    problem = two_centers(1)
    scenario = listed_scenario(problem, {("p", "a"): [1], ("p", "b"): [1]})
    assert replay(problem, [[0, 1, 0, 1, 0]], scenario) == [19 / 20]


def test_a_shelf_is_not_refilled_by_borrowing():
    problem = two_centers(1)
    scenario = listed_scenario(problem, {("p", "a"): [1], ("p", "b"): [5]})
    assert replay(problem, [[0, 0, 1, 1, 0]], scenario) == [18 / 20]


@pytest.mark.parametrize(
    ("stock", "periods_down"),
    [
        ([0, 0, 0, 2, 0], 0),
        ([0, 1, 0, 1, 0], 1),
        ([0, 2, 0, 0, 0], 1),
        ([0, 0, 2, 0, 0], 2),  # both are borrowed at once
        ([1, 1, 0, 0, 0], 4),  # it waits for the later one
        ([0, 1, 0, 0, 0], 9),
    ],
)
def test_a_system_waits_for_every_unit_that_failed(stock, periods_down):
    problem = two_centers(1, units=2)
    scenario = listed_scenario(problem, {("p", "a"): [1, 1]})
    assert replay(problem, [stock], scenario) == pytest.approx([1 - periods_down / 20])


def test_a_last_unit_goes_to_the_system_that_it_makes_whole():
    problem = two_centers(1, units=2)
    scenario = listed_scenario(problem, {("p", "a"): [1, 1], ("p", "b"): [1]})
    assert replay(problem, [[0, 1, 0, 0, 0]], scenario) == [(1 + 9) / 20]


@pytest.mark.parametrize("seed", range(8))
def test_with_several_units_the_rule_never_beats_enumeration(seed):
    problem = tiny_with_several_units(seed)
    stock = np.random.default_rng(seed).binomial(2, 0.15, problem.holds.shape) * problem.holds
    scenarios = draw_scenarios(problem, 1, seed=seed)
    most = best_by_enumeration(problem, stock, scenarios.fails[0], scenarios.transit[0])
    assert replay(problem, stock, scenarios)[0] <= most + 1e-12


@given(st.integers(1, 4), st.lists(st.integers(0, 3), min_size=3, max_size=3), st.integers(0, 99))
@settings(max_examples=25, derandomize=True, deadline=None)
def test_for_one_system_the_rule_is_the_best_there_is(units, levels, seed):
    part = {"name": "p1", "price": 1, "life": "poisson(mean=2)", "part_required": units}
    depots = [{"name": "depot", "repair_times": {"p1": 1}}]
    problem, stock = one_customer(periods=7, parts=[part], depots=depots), np.array([levels])
    scenarios = draw_scenarios(problem, 1, seed=seed)
    most = best_by_enumeration(problem, stock, scenarios.fails[0], scenarios.transit[0])
    assert replay(problem, stock, scenarios)[0] == pytest.approx(most)


def test_random_transit_gives_the_renewal_reward_mean():
    problem = one_customer(periods=2000, life=4, to_customer="empirical(values=[1, 5])")
    availabilities = replay(problem, [[0, 9, 0]] * 2, draw_scenarios(problem, 50))
    error = availabilities.std() / np.sqrt(50)
    assert availabilities.mean() == pytest.approx(4 / (4 + 3), abs=4 * error + 4 / 2000)


@pytest.mark.parametrize("seed", range(25))
def test_the_rule_never_beats_the_best_allowed_shipments(seed):
    problem = tiny(seed)
    stock = np.random.default_rng(seed).binomial(1, 0.4, problem.holds.shape) * problem.holds
    scenarios = draw_scenarios(problem, seed=seed)
    assert (replay(problem, stock, scenarios) <= best_shipping(problem, stock, scenarios)).all()


@pytest.mark.parametrize(
    "problem",
    [load_problem("kemper-4"), *map(tiny, range(3)), *map(tiny_with_several_units, range(3))],
)
def test_the_search_finds_the_best_list(problem):
    scenarios = draw_scenarios(problem, 10)
    lists = affordable_lists(problem)
    found = search_stock(problem, scenarios)
    assert found.finished
    assert problem.affords(found.stock)
    assert found.objective == pytest.approx(
        max(problem.objective(replay(problem, stock, scenarios)) for stock in lists)
    )


def test_an_ample_budget_buys_only_what_is_used():
    problem = one_customer(budget={"total": 1e15})
    found = search_stock(problem, listed_scenario(problem, FIGURE_8))
    assert found.stock.tolist() == [[0, 0, 1], [0, 0, 1]]


def test_a_search_out_of_time_says_so():
    problem = load_problem("kemper-8")
    assert not search_stock(problem, draw_scenarios(problem), time_limit=-1).finished


@pytest.mark.parametrize("stock", [[[0, 0, 0]], [[0, 0, -1]] * 2, [[0, 0, 0.5]] * 2])
def test_a_bad_list_is_refused(stock):
    problem = one_customer()
    with pytest.raises(InputError, match="whole numbers"):
        replay(problem, stock, draw_scenarios(problem))
