"""The marginal procedure, against a plain version of itself and against brute force."""

import numpy as np
import pytest

import analytic
import scenarios
from analytic.clark.model import IndentureModel
from tests.analytic.clark.brute_force import distances, every_list, small_case
from tests.analytic.clark.printed import random_tree

METHODS = ("clark", "vari-metric")


def plain_marginal_analysis(scenario, method, target):
    """Section III with no shortcut: every shelf is tried at every step, by a whole evaluation."""
    model, stock = IndentureModel(scenario, method), scenario.levels.copy()
    units = np.eye(stock.size, dtype=int).reshape(-1, *stock.shape)
    while model.availability(stock) < target:
        owed = model.outcome(stock).owed.sum()
        savings = [(owed - model.outcome(stock + u).owed.sum()) / model.cost(u) for u in units]
        stock = stock + units[np.argmax(savings)]
    return stock


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("from_stock", [False, True])
def test_updating_only_what_changes_buys_the_same_units(seed, method, from_stock):
    scenario = random_tree(seed)
    if from_stock:
        scenario = scenario.with_stock(np.random.default_rng(seed).random((6, 3)) < 0.3)
    optimum = analytic.optimize(scenario, method, target=0.95, refine=False, from_stock=from_stock)
    expected = plain_marginal_analysis(scenario, method, 0.95)
    assert expected.sum() > scenario.levels.sum() + 10
    assert optimum.scenario.levels.tolist() == expected.tolist()


def test_the_distance_from_brute_force():
    """The manual's figures are from 100 such cases, by benchmarks/clark.py."""
    found = distances(range(8))
    means = found.groupby(["goal", "refined"]).distance.mean()
    assert found.distance.min() > -1e-9
    assert means["budget", True] < 0.1 < means["budget", False] < 2
    assert means["target", True] < 2 < means["target", False] < 30


@pytest.mark.parametrize("seed", range(4))
def test_the_list_for_a_penalty_is_near_the_best(seed):
    costs, owed, _ = every_list(small_case(seed))
    best = np.argmin(costs + 150 * owed)
    assert 0 < costs[best] < 0.9 * costs.max()
    optimum = analytic.optimize(small_case(seed), "clark", penalty=150)
    total = optimum.cost + 150 * optimum.projection.backorders
    assert total == pytest.approx(costs[best] + 150 * owed[best], rel=0.01)


@pytest.mark.parametrize("method", METHODS)
def test_the_curve_starts_at_the_current_assets_and_rises(method):
    held = random_tree(2).with_stock([[1, 0, 0]] * 6)
    curve = analytic.investment_curve(held, method, points=8, from_stock=True)
    assert curve.table.cost[0] == held.cost
    assert all((each.scenario.levels >= held.levels).all() for each in curve.optima)
    assert curve.table.cost.is_monotonic_increasing
    assert curve.table.operational_availability.is_monotonic_increasing
    ceiling = analytic.evaluate(held.with_stock([[99] * 3] * 6), method).operational_availability
    assert curve.table.operational_availability.iloc[-1] == pytest.approx(ceiling, abs=3e-3)


def test_a_site_keeps_to_its_limits():
    scenario = random_tree(3, weight=2)
    free = analytic.optimize(scenario, "clark", target=0.97).scenario.levels
    assert np.count_nonzero(free[:, 0]) > 2
    assert 2 * free[:, 1].sum() > 4
    limited = scenario.with_setting("sites.depot.max_lines", 2)
    optimum = analytic.optimize(
        limited.with_setting("sites.tender.max_weight", 4), "clark", target=0.97
    )
    stock = np.array(optimum.scenario.stock)
    assert np.count_nonzero(stock[:, 0]) <= 2
    assert 2 * stock[:, 1].sum() <= 4
    assert optimum.projection.operational_availability >= 0.97


def test_a_target_can_be_measured_by_vari_metric():
    own = analytic.optimize(random_tree(4), "clark", target=0.95)
    judged = analytic.optimize(random_tree(4), "clark", target=0.95, measured_by="vari-metric")
    assert judged.measured.operational_availability >= 0.95
    assert own.cost <= judged.cost < 1.3 * own.cost


@pytest.mark.parametrize(
    ("goal", "words"),
    [({"target": 0.9999}, "out of reach"), ({"budget": 1, "from_stock": True}, "stock to be kept")],
)
def test_a_goal_that_cannot_be_met_is_refused(goal, words):
    with pytest.raises(scenarios.InputError, match=words):
        analytic.optimize(random_tree(1).with_stock([[1] * 3] * 6), "clark", **goal)
