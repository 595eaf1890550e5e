import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import analytic
import scenarios
from tests.analytic.reference import (
    FIVE_METHODS,
    Reference,
    fleet,
    one_site,
    random_item,
    random_sites,
)


@pytest.mark.parametrize(
    ("depot", "method", "per_base", "digits"),
    [
        (16, "metric", 0.4055, 4),
        (16, "vari-metric", 0.4815, 4),
        (16, "simon", 0.483016, 6),
        (24, "metric", 0.0964, 4),
        (24, "vari-metric", 0.1095, 4),
        (24, "simon", 0.110556, 6),
    ],
)
def test_four_bases_match_the_book(depot, method, per_base, digits):
    scenario = scenarios.load("four-bases").with_stock([[depot, 4]])
    assert round(analytic.evaluate(scenario, method).backorders / 4, digits) == per_base


@pytest.mark.parametrize(
    ("method", "backorders", "percent"),
    [
        ("metric", 9.6404, 90.87),
        ("twopt", 10.6917, 89.98),
        ("simon", 11.7908, 89.06),
        ("acclogtrom", 1069.73, 8.24),
    ],
)
def test_patriot(method, backorders, percent):
    projection = analytic.evaluate(scenarios.load("patriot"), method)
    assert projection.backorders == pytest.approx(backorders, rel=5e-6)
    assert round(100 * projection.supply_availability, 2) == percent
    assert projection.cost == 26_490_884


def axsater_cost(rate, bases, penalty, depot, base, method="simon"):
    sites = [
        {"name": "depot", "ship_time": 1},
        {"name": "base", "parent": "depot", "count": bases, "ship_time": 1, "systems": 1},
    ]
    scenario = fleet([{"failures_per_year": 365 * rate}], sites, [[depot, base]])
    projection = analytic.evaluate(scenario, method)
    on_hand = projection.item_sites.eval("stock - pipeline + backorders") @ np.array([1, bases])
    return round(on_hand + penalty * projection.backorders, 2)


@pytest.mark.parametrize(
    ("row", "cost"),
    [
        ((0.1, 4, 20, 0, 2), 7.30),
        ((0.1, 32, 5, 5, 1), 31.65),
        ((1, 4, 20, 4, 4), 13.01),
        ((1, 32, 20, 35, 3), 84.90),
    ],
)
def test_axsater_one_for_one(row, cost):
    assert axsater_cost(*row) == cost
    assert row[0] < 1 or axsater_cost(*row, method="vari-metric") != cost


@pytest.mark.parametrize("method", FIVE_METHODS)
def test_each_method_follows_its_figure_on_unlike_trees(method):
    random = np.random.default_rng(1)
    for _ in range(25):
        sites = random_sites(random, int(random.integers(2, 5)), unlike=True)
        item = random_item(random, sites, 60)
        stock = random.integers(0, 5, len(sites)).tolist()
        projection = analytic.evaluate(fleet([item], sites, [stock]), method)
        reference = Reference(item, sites, method)
        twb, short = np.array([reference.shelf_for(at, stock)[:2] for at in range(len(sites))]).T
        demand = [reference.demand(site) for site in range(len(sites))]
        table = projection.item_sites
        assert table.backorders.to_numpy() == pytest.approx(twb, rel=1e-5)
        assert table.fill_rate.to_numpy() == pytest.approx(1 - short, abs=1e-6)
        assert table.delay_days.to_numpy() == pytest.approx(twb / demand, rel=1e-5)
        assert projection.backorders == pytest.approx(reference.backorders(stock), rel=1e-5)


def poisson_backorders(mean, level):
    above = np.arange(1, 50 + 15 * math.sqrt(mean) + max(0, mean - level))
    return above @ stats.poisson.pmf(level + above, mean)


@pytest.mark.parametrize("mean", [1e-30, 1e-9, 0.3, 7, 800, 100_000])
@pytest.mark.parametrize("deviations", [-20, -1, 0, 2, 7])
def test_one_shelf_is_accurate_at_any_size(mean, deviations):
    level = max(0, round(mean + deviations * math.sqrt(mean)))
    projection = analytic.evaluate(one_site([{"failures_per_year": mean}], [[level]]))
    assert projection.backorders == pytest.approx(poisson_backorders(mean, level), 1e-8, 0)


@pytest.mark.parametrize("method", ["metric", "twopt", "simon", "vari-metric"])
def test_a_huge_pipeline_passes_through_an_empty_depot(method):
    sites = [
        {"name": "depot", "ship_time": 365},
        {"name": "base", "parent": "depot", "count": 4, "ship_time": 73, "systems": 1},
    ]
    scenario = fleet([{"failures_per_year": 25_000}], sites, [[0, 30_400]])
    expected = 4 * poisson_backorders(30_000, 30_400)
    assert analytic.evaluate(scenario, method).backorders == pytest.approx(expected, rel=1e-7)


def test_simon_splits_a_huge_depot_backlog_binomially():
    sites = [
        {"name": "depot", "ship_time": 365},
        {"name": "base", "parent": "depot", "count": 4, "systems": 1},
    ]
    due = np.arange(100_001, 103_500)
    owed = np.arange(61, 1200)
    split = stats.binom.pmf(owed[:, None], due - 100_000, 0.25) @ stats.poisson.pmf(due, 100_000)
    scenario = fleet([{"failures_per_year": 25_000}], sites, [[100_000, 60]])
    assert analytic.evaluate(scenario).backorders == pytest.approx(4 * split @ (owed - 60))


@pytest.mark.parametrize("method", FIVE_METHODS)
def test_an_item_that_never_fails_or_never_waits(method):
    items = [{"failures_per_year": 0}, {"failures_per_year": 5, "lead_time": 0}]
    projection = analytic.evaluate(one_site(items), method)
    assert (projection.backorders, projection.operational_availability) == (0, 1)
    assert json.loads(json.dumps(projection.to_dict(), allow_nan=False))["cost"] == 0


def test_cases_a_and_b_by_site_and_for_the_fleet():
    sites = [
        {"name": "depot"},
        {"name": "near", "parent": "depot", "ship_time": 36.5, "systems": 3},
        {"name": "far", "parent": "depot", "ship_time": 730, "systems": 1},
    ]
    items = [{"failures_per_year": 1, "install_time": 7.3}, {"failures_per_year": 0.2}]
    projection = analytic.evaluate(fleet(items, sites))
    assert projection.supply_availability == pytest.approx((3 / 1.12 + 1 / 3.4) / 4)
    assert projection.operational_availability == pytest.approx((3 / 1.14 + 1 / 3.42) / 4)
    assert projection.case_b_supply_availability == pytest.approx(0.75 * 0.9 * 0.98)
    assert projection.case_b_operational_availability == pytest.approx(0.75 * 0.9 * 0.98 / 1.02)
    assert projection.sites.backorders.tolist() == pytest.approx([0, 0.36, 2.4])
    assert projection.sites.supply_availability[1:].tolist() == pytest.approx([1 / 1.12, 1 / 3.4])


@settings(derandomize=True, deadline=None, max_examples=30)
@given(seed=st.integers(0, 10_000), method=st.sampled_from(FIVE_METHODS))
def test_like_copies_equal_separate_entries(seed, method):
    random = np.random.default_rng(seed)
    sites = random_sites(random, 2)
    item, (depot, base) = random_item(random, sites, 60), random.integers(0, 6, 2)
    apart = [sites[1] | {"name": f"b{n}", "count": 1} for n in range(sites[1]["count"])]
    merged = analytic.evaluate(fleet([item], sites, [[depot, base]]), method)
    split = fleet([item], [*apart, sites[0]], [[*[base] * len(apart), depot]])
    assert analytic.evaluate(split, method).backorders == pytest.approx(merged.backorders)


def test_refusals():
    with pytest.raises(scenarios.InputError, match="Did you mean 'twopt'"):
        analytic.evaluate(scenarios.load("four-bases"), "two-pt")
    with pytest.raises(scenarios.InputError, match=r"part-0.*1e\+07 units in resupply at 'base'"):
        analytic.evaluate(one_site([{"failures_per_year": 1e7}]))
