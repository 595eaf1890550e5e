"""A goal may be met exactly, and what is called proven is the best of all lists."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import analytic
import scenarios
from analytic.sesame.search import exhaustive
from tests.analytic.reference import (
    FIVE_METHODS,
    Reference,
    fleet,
    one_site,
    random_item,
    random_sites,
)
from validation import optimize

ALL_METHODS = (*FIVE_METHODS, "clark")


def test_four_bases_spend_their_whole_budget():
    result = optimize(scenarios.load("four-bases"), "vari-metric", budget=76000)
    assert result.optimum.cost == 76000
    assert result.optimum.projection.backorders == pytest.approx(9.1088, abs=5e-5)
    assert "It is proven that no list within the budget" in " ".join(result.report().details)


def every_list(items, sites, method, most_cents):
    """The cost in whole cents and the backorders of all lists up to that cost."""
    cents, backorders = np.zeros(1, int), np.zeros(1)
    for item in items:
        reference = Reference(item, sites, method)
        steps = [reference.copies(site) * round(100 * item["price"]) for site in range(len(sites))]
        lines = np.array(list(np.ndindex(*(most_cents // step + 1 for step in steps))))
        lines = lines[lines @ steps <= most_cents]
        cents = np.add.outer(cents, lines @ steps).ravel()
        owed = [reference.backorders(line.tolist()) for line in lines]
        backorders = np.add.outer(backorders, owed).ravel()[cents <= most_cents]
        cents = cents[cents <= most_cents]
    return cents, backorders


@settings(max_examples=30, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 10**6), st.sampled_from(FIVE_METHODS), st.integers(1, 3))
def test_a_proven_list_is_the_best_of_all(seed, method, echelons):
    """Each goal is one that some list meets exactly, and the prices have decimals."""
    random = np.random.default_rng(seed)
    sites = random_sites(random, echelons)
    items = [
        random_item(random, sites, 25) | {"price": int(random.integers(11, 60)) / 100}
        for _ in range(random.integers(1, 4))
    ]
    scenario = fleet(items, sites)
    cents, backorders = every_list(items, sites, method, 170)
    up = 1 / (1 + backorders / scenario.network.system_count)
    limit = int(random.choice(cents[cents > 0]))
    best = up[cents <= limit].max()

    within = analytic.optimize(scenario, method, budget=limit / 100)
    assert within.is_proven
    assert round(100 * within.cost) <= limit
    assert within.projection.operational_availability == pytest.approx(best, abs=1e-9)

    target = within.projection.operational_availability
    reaching = analytic.optimize(scenario, method, target=target)
    assert reaching.is_proven
    assert reaching.projection.operational_availability >= target - 1e-13
    assert round(100 * reaching.cost) == cents[up >= target - 1e-10].min()
    assert reaching.bound <= reaching.cost


@pytest.mark.parametrize("method", ALL_METHODS)
@pytest.mark.parametrize("most_shelves", [0, exhaustive._MOST_SHELVES])
def test_a_limit_that_is_met_exactly_is_kept(method, most_shelves, monkeypatch):
    """With the search of all lists, and without it, as in a large scenario."""
    monkeypatch.setattr(exhaustive, "_MOST_SHELVES", most_shelves)
    sites = [{"name": "depot", "ship_time": 99}, {"name": "base", "parent": "depot", "systems": 9}]
    for price in (0.1, 0.07, 1234.56, 3800):
        scenario = fleet([{"price": price, "failures_per_year": 2}], sites)
        for units in (3, 7, 11):
            found = analytic.optimize(scenario, method, budget=round(units * price, 2))
            assert found.scenario.levels.sum() == units
            target = found.projection.operational_availability
            assert analytic.optimize(scenario, method, target=target).cost == found.cost


@pytest.mark.parametrize("method", ALL_METHODS)
def test_a_round_target_that_no_stock_meets_exactly_buys_nothing(method):
    for days in (10, 30, 70, 110, 130):
        scenario = one_site([{"failures_per_year": 365 / days / 4}], days=days, systems=7)
        assert analytic.optimize(scenario, method, target=0.8).cost == 0


@pytest.mark.parametrize("method", ALL_METHODS)
@pytest.mark.parametrize("ballast", [0, 100_000])
def test_a_weight_limit_may_be_filled_exactly(method, ballast):
    items = [
        {"failures_per_year": 9, "weight": 0.1},
        {"failures_per_year": 0, "weight": ballast, "minimum_stock_base": 1},
    ]
    for units in (3, 6, 7):
        site = {"name": "base", "ship_time": 365, "systems": 1, "max_weight": ballast + units / 10}
        found = analytic.optimize(fleet(items, [site]), method, penalty=1000)
        assert found.scenario.levels[0, 0] == units
        assert not found.is_proven


def test_a_list_that_is_only_near_the_bound_is_not_called_proven():
    result = optimize(scenarios.load("patriot"), budget=20e6)
    assert (result.optimum.is_proven, result.optimum.is_bound_proven) == (False, True)
    assert "too many lists" in result.notices[-1]
    assert "It is proven" not in " ".join(result.report().details)


@pytest.mark.parametrize(
    ("items", "cheaper"),
    [
        ([{"order_quantity_base": 30}], [[4]]),
        (
            [
                {"price": 50, "repair_share_base": 1, "repair_time_base": 30},
                {"next_higher_assembly": "part-0"},
            ],
            [[0], [0]],
        ),
    ],
)
def test_nothing_is_proven_where_a_rule_of_the_search_bars_cheaper_lists(items, cheaper):
    scenario = one_site([{"failures_per_year": 0.5} | item for item in items], days=200)
    other = analytic.evaluate(scenario.with_stock(cheaper))
    found = analytic.optimize(scenario, target=other.operational_availability)
    assert found.cost > other.cost
    assert not found.is_proven
    assert not found.is_bound_proven
