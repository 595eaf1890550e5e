"""Lists for several targets, against every list of small cases."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import analytic
import scenarios
from analytic.methods import model_of
from scenarios.fleet.records.settings import Target
from tests.analytic.reference import fleet, one_site

UP, FILL, WAIT = "operational_availability", "fill_rate", "wait_days"
SYSTEMS, SHIP_DAYS, DEPOT_DAYS = np.array([3, 2]), np.array([20.0, 45.0]), 60.0
COUNTS = np.arange(60)


def two_bases(items, north=(), south=(), **keys):
    bases = [
        {"name": name, "parent": "depot", "echelon": "base", "systems": int(n), "ship_time": days}
        | dict(own)
        for name, n, days, own in zip(
            ("north", "south"), SYSTEMS, SHIP_DAYS.tolist(), (north, south), strict=True
        )
    ]
    return fleet(items, [{"name": "depot", "ship_time": DEPOT_DAYS}, *bases], **keys)


def random_items(random, count=2):
    return [
        {"price": int(random.integers(2, 12)), "failures_per_year": random.uniform(0.3, 1.5)}
        for _ in range(count)
    ]


def every_list(items, most=(7, 7, 7)):
    """By METRIC, from Poisson sums: the cost, and by base the backorders and unfilled requests."""

    def owed(mean, level):
        return np.maximum(COUNTS - level[..., None], 0) * stats.poisson.pmf(COUNTS, mean[..., None])

    lines, totals = np.array(list(np.ndindex(*most))), np.zeros((1, 5))
    for item in items:
        rates = SYSTEMS * item["failures_per_year"] / 365
        delay = owed(np.array(rates.sum() * DEPOT_DAYS), lines[:, :1]).sum(-1) / rates.sum()
        due = rates * (SHIP_DAYS + delay)
        unfilled = rates * stats.poisson.sf(lines[:, 1:] - 1, due)
        cost = item["price"] * lines.sum(axis=1)
        own = np.column_stack([cost, owed(due, lines[:, 1:]).sum(-1), unfilled])
        totals = (totals[:, None] + own).reshape(-1, 5)
    return totals[:, 0], totals[:, 1:3], totals[:, 3:]


def least_cost(items, targets, **bounds):
    cost, owed, unfilled = every_list(items, **bounds)
    requests = SYSTEMS * sum(item["failures_per_year"] for item in items) / 365
    is_met = np.ones(len(cost), dtype=bool)
    for site, measure, value in targets:
        at = np.ones(2) if site is None else np.arange(1, 3) == site
        if measure == UP:
            is_met &= (1 / (1 + owed / SYSTEMS)) @ (at * SYSTEMS) / (at @ SYSTEMS) >= value
        elif measure == FILL:
            is_met &= 1 - unfilled @ at / (requests @ at) >= value
        else:
            is_met &= owed @ at / (requests @ at) <= value
    return cost[is_met].min()


def random_targets(random):
    kinds = list(product((None, 1, 2), (UP, FILL, WAIT)))
    ranges = {UP: (0.8, 0.98), FILL: (0.3, 0.9), WAIT: (3, 30)}
    chosen = (kinds[each] for each in random.choice(9, random.integers(2, 5), replace=False))
    return [Target(site, measure, random.uniform(*ranges[measure])) for site, measure in chosen]


@settings(max_examples=12, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 10**6))
def test_any_mixture_of_targets_is_met_at_the_least_cost(seed):
    random = np.random.default_rng(seed)
    items, targets = random_items(random), random_targets(random)
    found = analytic.optimize(two_bases(items), "metric", target=targets)
    assert found.cost == least_cost(items, targets)
    assert found.is_proven == all(each[:2] != (None, UP) for each in targets)
    assert found.bound <= found.cost
    assert all(each.is_met for each in found.targets)


ITEMS = [{"price": 9, "failures_per_year": 1.2}, {"price": 4, "failures_per_year": 0.7}]


def test_a_target_for_the_fleet_leaves_those_of_the_sites_in_force():
    scenario = two_bases(ITEMS, {"target_fill_rate": 0.85}, {"target_wait": 9}, target=0.7)
    own = [Target(1, FILL, 0.85), Target(2, WAIT, 9)]
    for asked, value in ((None, 0.7), (0.985, 0.985)):
        found = analytic.optimize(scenario, "metric", target=asked)
        assert found.cost == least_cost(ITEMS, [Target(None, UP, value), *own])
        sites = analytic.evaluate(found.scenario, "metric").sites
        assert [(each.site, each.target, each.projected) for each in found.targets] == [
            (None, value, pytest.approx(found.projection.operational_availability)),
            ("north", 0.85, pytest.approx(sites.fill_rate[1])),
            ("south", 9, pytest.approx(sites.wait_days[2])),
        ]


@pytest.mark.parametrize("method", ["metric", "clark"])
def test_a_maximum_stock_binds_every_goal_and_the_margins(method):
    items = [item | {"maximum_stock_north": 1} for item in ITEMS]
    scenario, targets = two_bases(items), [Target(1, UP, 0.97), Target(2, FILL, 0.6)]
    assert least_cost(ITEMS, targets) < least_cost(ITEMS, targets, most=(7, 2, 7))
    found = analytic.optimize(scenario, method, target=targets)
    assert found.cost == least_cost(ITEMS, targets, most=(7, 2, 7))
    goals = {"target": 0.98}, {"budget": 300}, {"penalty": 1e5}
    lists = [analytic.optimize(scenario, method, **goal) for goal in goals]
    for each in [found, *lists, *analytic.investment_curve(scenario, method, points=4).optima]:
        assert each.scenario.levels[:, 1].max() <= 1
    changes = analytic.margins(scenario.with_stock([[1, 1, 1], [1, 3, 1]]), method)
    assert set(changes[changes.site == "north"].change) == {"remove", "move-up"}
    assert len(changes[changes.site == "north"]) == 4


def test_stock_that_is_kept_stays_above_a_maximum_and_an_override():
    items = [item | {"maximum_stock_north": 1} for item in ITEMS]
    scenario = two_bases(items, overrides=[{"sites": ["south"], "minimum_stock": 1}])
    found = analytic.optimize(
        scenario.with_stock([[0, 3, 4], [0, 0, 0]]), penalty=0, from_stock=True
    )
    assert found.scenario.levels.tolist() == [[0, 3, 4], [0, 0, 1]]
    assert any("above the maximum_stock" in each for each in found.notices)


def test_several_targets_keep_within_a_sites_limit():
    items = [item | {"weight": 1} for item in ITEMS]
    targets = [Target(1, UP, 0.97), Target(2, UP, 0.9)]
    found = analytic.optimize(two_bases(items, {"max_weight": 2}), "metric", target=targets)
    cost, owed, _ = every_list(ITEMS)
    at_north = np.array(list(np.ndindex(7, 7, 7)))[:, 1]
    is_light = np.add.outer(at_north, at_north).ravel() <= 2
    is_met = (1 / (1 + owed / SYSTEMS) >= [0.97, 0.9]).all(axis=1)
    assert found.cost == cost[is_met & is_light].min() > cost[is_met].min()
    with pytest.raises(scenarios.InputError, match=r"'north'.*within max_lines and max_weight"):
        analytic.optimize(two_bases(items, {"max_weight": 0.5}), target=targets)


HOURS = {"operating_hours": 500, "max_operating_hours": 900}
PHASE = [{"name": "phase", "every": 95, "takes": 5}]


@pytest.mark.parametrize("method", ["simon", "clark"])
@pytest.mark.parametrize(
    ("site", "keys"), [(HOURS, {}), ({}, {"inspections": PHASE}), ({"emergency_time": 25}, {})]
)
def test_a_real_fleet_gets_the_best_list_by_its_own_projection(method, site, keys):
    sites = [{"name": "base", "ship_time": 200, "systems": 4} | site]
    scenario = fleet(ITEMS, sites, **keys)
    model, lists = model_of(scenario, method), np.array(list(np.ndindex(9, 7)))[..., None]
    costs, up = (np.array([*map(figure, lists)]) for figure in (model.cost, model.availability))
    target = up.min() + 0.8 * (up.max() - up.min())
    found = analytic.optimize(scenario, method, target=target)
    assert analytic.evaluate(found.scenario, method).operational_availability >= target
    assert found.cost == costs[up >= target].min()
    assert found.is_proven == (method == "simon" and not site)
    within = analytic.optimize(scenario, method, budget=40).projection
    assert within.operational_availability == pytest.approx(up[costs <= 40].max())


def test_clarks_plain_procedure_stops_at_the_target_of_a_programme():
    scenario = fleet(ITEMS, [{"name": "base", "ship_time": 200, "systems": 4} | HOURS])
    found = analytic.optimize(scenario, "clark", target=0.8, refine=False)
    assert found.projection.operational_availability >= 0.8
    less = analytic.optimize(scenario, "clark", budget=found.cost - 4, refine=False)
    assert less.projection.operational_availability < 0.8


def test_the_margins_under_emergency_supply_are_those_of_each_change():
    scenario = two_bases(ITEMS, {"emergency_time": 10}).with_stock([[1, 1, 1], [1, 1, 1]])
    row = analytic.margins(scenario).query("change == 'add' and site == 'north'").iloc[0]
    before, after = map(analytic.evaluate, (scenario, scenario.with_stock([[1, 2, 1], [1, 1, 1]])))
    assert row.backorders == pytest.approx(after.backorders - before.backorders, rel=1e-4)


@pytest.mark.parametrize("method", ["simon", "clark"])
@pytest.mark.parametrize(
    ("item", "keys", "message"),
    [
        ({}, {"target": 0.96, "inspections": PHASE}, "below 0.95, because inspections take 5%"),
        ({"install_time": 36.5}, {"target": 0.95}, "below 0.909091, because fitting.* 9.09%"),
        (
            {"maximum_stock_base": 1},
            {"target_fill_rate": 0.5},
            "target_fill_rate: 0.5 .* below 0.367879, because .*maximum_stock_base",
        ),
        ({"maximum_stock_base": 0}, {"target_wait": 30}, "wait stays above 365 days"),
    ],
)
def test_a_target_out_of_reach_is_refused_with_its_cap(method, item, keys, message):
    with pytest.raises(scenarios.InputError, match=message):
        analytic.optimize(one_site([{"failures_per_year": 1} | item], **keys), method)


def test_a_phase_buys_nothing_for_a_site_that_has_no_systems_yet():
    early = [{"name": "north first", "systems": {"south": 0}}]
    scenario = two_bases(ITEMS, {"target": 0.95}, {"target": 0.95}, deployment=early)
    first, last = (each.scenario.levels for each in analytic.phased_budget(scenario).optima)
    assert first[:, 1].any()
    assert not first[:, 2].any()
    assert last[:, 2].any()
