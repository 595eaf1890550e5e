import itertools
import json
import math

import numpy as np
import pytest
from scipy import stats

import analytic
import scenarios
from analytic.sesame.model import SupplyModel
from analytic.sesame.objective import objective_of
from tests.analytic.reference import (
    FIVE_METHODS,
    Reference,
    fleet,
    one_site,
    random_item,
    random_sites,
)

TWO_ECHELONS = [
    {"name": "e0", "ship_time": 60},
    {"name": "e1", "parent": "e0", "echelon": "e1", "count": 3, "ship_time": 9, "systems": 2},
]


def every_line(item, most):
    """A fleet with a copy of the item for each line of stock, up to `most` a site."""
    lines = np.array(list(itertools.product(*(range(each + 1) for each in most))))
    return fleet([item] * len(lines), TWO_ECHELONS, lines)


def costs_and_backorders(scenario, method):
    table = analytic.evaluate(scenario, method).items
    return table.cost.to_numpy(), table.backorders.to_numpy()


def cheapest_by_brute_force(reference, price, penalty, most=9):
    """The least cost of any levels up to `most`, by the formulas as printed."""

    def subtree(site, above):
        entry, costs = reference.sites[site], []
        own_share = entry.get("systems", 0) * reference.rate / reference.demand(site)
        for level in range(most + 1):
            levels = (*above, level)
            owed = own_share * reference.shelf(site, levels)[0]
            own = reference.copies(site) * (price * level + penalty * owed)
            costs.append(own + sum(subtree(child, levels) for child in reference.children(site)))
        return min(costs)

    return subtree(0, ())


@pytest.mark.parametrize("method", FIVE_METHODS)
def test_each_item_equals_brute_force(method):
    random, with_depth = np.random.default_rng(2), 0
    for case in range(30):
        sites = random_sites(random, 2 + case % 3, unlike=case % 2 == 1)
        items = [random_item(random, sites, 25) for _ in range(10)]
        scenario, penalty = fleet(items, sites), float(10 ** random.uniform(1.5, 4))
        found = analytic.optimize(scenario, method, penalty=penalty)
        table, stock = found.projection.items, found.scenario.levels
        objective = objective_of(SupplyModel(scenario, method))
        for at, price in enumerate(scenario.prices):
            most = [stock[at, 0] + 6, *(stock[at, 1:] + 2)]
            lines = np.indices(np.add(most, 1)).reshape(len(sites), -1).T
            losses = objective.losses(np.full(len(lines), at), lines).sum(axis=1)
            totals = price * lines @ scenario.network.copies + (penalty + price) * losses
            total = table.cost[at] + (penalty + price) * table.backorders[at]
            assert total == pytest.approx(totals.min(), rel=1e-9)
        with_depth += np.count_nonzero(np.count_nonzero(stock, axis=1) > 1)
    assert with_depth > 150


@pytest.mark.parametrize("method", FIVE_METHODS)
def test_the_optimum_is_that_of_the_printed_formulas(method):
    random = np.random.default_rng(3)
    for case in range(4):
        sites = random_sites(random, 2 + case % 2, unlike=True)
        item = random_item(random, sites, 12)
        price, penalty = item["price"], 30 * item["price"]
        found = analytic.optimize(fleet([item], sites), method, penalty=penalty).projection
        best = cheapest_by_brute_force(Reference(item, sites, method), price, penalty + price)
        assert found.cost + (penalty + price) * found.backorders == pytest.approx(best, rel=1e-6)


@pytest.fixture(scope="module")
def fast_mover():
    item = {"price": 10, "failures_per_year": 300}
    return item, every_line(item, (340, 40))


@pytest.mark.parametrize("method", ["metric", "twopt", "simon", "vari-metric"])
def test_a_fast_mover_equals_brute_force(fast_mover, method):
    item, copies = fast_mover
    lines, (costs, backorders) = copies.levels, costs_and_backorders(copies, method)
    found = analytic.optimize(fleet([item], TWO_ECHELONS), method, penalty=90)
    assert found.scenario.levels.tolist() == [lines[np.argmin(costs + 100 * backorders)].tolist()]


def all_lists(items, method):
    cost, backorders = np.zeros(1), np.zeros(1)
    for item in items:
        costs, owed = costs_and_backorders(every_line(item, (9, 4)), method)
        cost, backorders = np.add.outer(cost, costs).ravel(), np.add.outer(backorders, owed).ravel()
    return cost, 1 / (1 + backorders / 6)


@pytest.mark.parametrize("method", ["metric", "twopt", "simon"])
def test_targets_and_budgets_come_close_to_the_best_of_all_lists(method):
    random, exact = np.random.default_rng(4), 0
    for _ in range(8):
        items = [random_item(random, TWO_ECHELONS, 15) for _ in range(3)]
        scenario, (costs, availabilities) = fleet(items, TWO_ECHELONS), all_lists(items, method)
        target = float(random.uniform(0.88, 0.98))
        found = analytic.optimize(scenario, method, target=target)
        least = costs[availabilities >= target].min()
        assert found.projection.operational_availability >= target
        assert found.bound <= least * (1 + 1e-9)
        assert found.cost <= 1.03 * least
        budget = float(random.uniform(0.5, 1.2) * least)
        within = analytic.optimize(scenario, method, budget=budget)
        best = availabilities[costs <= budget].max()
        assert within.cost <= budget
        assert within.projection.operational_availability >= best - 0.003
        exact += math.isclose(found.cost, least)
        exact += math.isclose(within.projection.operational_availability, best)
    assert exact >= 15


def test_patriot_to_a_target_that_another_method_measures():
    patriot = scenarios.load("patriot")
    exact = analytic.optimize(patriot, "simon", target=0.9)
    assert exact.is_bound_proven
    assert exact.gap < 1e-4
    for method in ("metric", "twopt"):
        found = analytic.optimize(patriot, method, target=0.9, measured_by="simon")
        assert 0.9 <= found.measured.operational_availability < 0.9005
        assert found.projection.operational_availability > 0.903
        assert exact.bound <= found.cost < 1.05 * exact.cost


def test_unlike_sites_meet_the_target_and_say_that_it_is_not_proven():
    random = np.random.default_rng(5)
    sites = random_sites(random, 3, unlike=True)
    scenario = fleet([random_item(random, sites, 30) for _ in range(8)], sites)
    found = analytic.optimize(scenario, target=0.95)
    assert 0.95 <= found.projection.operational_availability < 0.952
    assert not found.is_proven
    assert "not proven" in found.notices[-1]
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["penalty"] > 0


def test_a_free_item_is_stocked_well_but_not_without_end():
    scenario = one_site([{"failures_per_year": 3, "price": 0}, {"failures_per_year": 1}])
    for goal in ({"penalty": 50}, {"target": 0.9}, {"budget": 0}):
        found = analytic.optimize(scenario, **goal)
        assert found.projection.items.backorders[0] < 1e-5
        assert found.scenario.levels[0, 0] < 20


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        ({"target": 0.95}, "out of reach.*below 0.909091.*installation"),
        ({"target": 90}, "0.9 for 90%"),
        ({"budget": 1}, "less than the 2.00 that the lower bounds"),
        ({"penalty": -1}, "0 or more"),
        ({"penalty": 1, "budget": 3}, "not penalty and budget"),
        ({}, "set 'target' in the scenario"),
    ],
)
def test_goals_that_are_refused(goal, message):
    scenario = one_site([{"failures_per_year": 1, "install_time": 36.5, "minimum_stock_base": 2}])
    with pytest.raises(scenarios.InputError, match=message):
        analytic.optimize(scenario, **goal)


def test_a_lower_bound_moves_the_other_echelons_too():
    item = {"price": 10, "failures_per_year": 4}
    copies = every_line(item, (12, 6))
    lines, (costs, backorders) = copies.levels, costs_and_backorders(copies, "simon")
    totals = costs + 110 * backorders
    bounded = np.where(lines[:, 1] >= 3, totals, np.inf)
    found = analytic.optimize(fleet([item | {"minimum_stock_e1": 3}], TWO_ECHELONS), penalty=100)
    assert found.scenario.levels[0].tolist() == lines[bounded.argmin()].tolist()
    assert found.scenario.levels[0, 0] < lines[totals.argmin(), 0]


def test_the_stockage_criterion_holds_the_pipeline_and_days_of_supply():
    items = [{"failures_per_year": 36.5}, {"failures_per_year": 2.9}]
    rule = {"demands_per_year": 6, "days_of_supply": 15}
    found = analytic.optimize(fleet(items, TWO_ECHELONS, stockage=rule), penalty=0)
    assert found.scenario.levels.tolist() == [[0, math.ceil(0.2 * (9 + 15))], [0, 0]]


def test_a_given_wholesale_is_not_stocked_and_delays_the_unfilled_orders():
    sites = [{"name": "e0", "fill_rate": 0.8, "delay": 50}, TWO_ECHELONS[1]]
    found = analytic.optimize(fleet([{"failures_per_year": 18.25}], sites), "twopt", penalty=49)
    counts = np.arange(80)
    due_in = 0.8 * stats.poisson.pmf(counts, 0.9) + 0.2 * stats.poisson.pmf(counts, 5.9)
    owed = np.maximum(counts - counts[:, None], 0) @ due_in
    level = np.argmin(counts + 50 * owed)
    assert found.scenario.levels.tolist() == [[0, level]]
    assert found.projection.backorders == pytest.approx(3 * owed[level])


def test_a_part_of_an_assembly_is_charged_the_assembly():
    assembly = {"price": 200, "failures_per_year": 5, "repair_share_base": 1}
    part = {"price": 3, "failures_per_year": 4, "next_higher_assembly": "part-0"}
    for penalty in (0, 1e6):
        found = analytic.optimize(one_site([assembly, part]), penalty=penalty)
        assert found.scenario.levels[1, 0] == stats.poisson.ppf(1 - 3 / 200, 4)
        assert found.projection.items.backorders[1] == 0


def test_removals_above_org_are_stocked_for_there():
    item = {"failures_per_year": 3.65, "replacement_share_e0": 1}
    found = analytic.optimize(fleet([item], TWO_ECHELONS), penalty=99)
    assert found.scenario.levels.tolist() == [[stats.poisson.ppf(0.99, 3.6), 0]]
    down = found.projection.backorders / 6 + 0.01 * 2 * 9
    assert found.projection.operational_availability == pytest.approx(1 / (1 + down))


def test_a_given_mctbf_sets_the_availability_by_4_4_1():
    scenario = one_site([{"failures_per_year": 10, "install_time": 1}], model={"mctbf": 100})
    found = analytic.optimize(scenario, target=0.9)
    level = found.scenario.levels[0, 0]
    delays = [36.5 * stats.poisson.sf(np.arange(each, 99), 10).sum() for each in (level - 1, level)]
    fewer, chosen = (100 / (100 + delay + 1) for delay in delays)
    assert fewer < 0.9 <= chosen
    assert found.projection.operational_availability == pytest.approx(chosen)


@pytest.mark.parametrize(
    ("install_time", "total_days"),
    [
        (20, 20 + (100 - math.exp(-0.2) * 120 + 30 * (1 - math.exp(-0.2))) / math.exp(-0.2)),
        ("exponential(mean=20)", 20 + 0.2 * 30),
    ],
)
def test_failures_during_installation_follow_note_1(install_time, total_days):
    item = {"failures_per_year": 3.65, "install_time": install_time}
    scenario = one_site([item], days=30, model={"failures_during_installation": True})
    expected = 100 / (100 + 30 + total_days)
    assert analytic.evaluate(scenario).operational_availability == pytest.approx(expected)


def test_the_curve_rises_and_bends_one_way():
    curve = analytic.investment_curve(scenarios.load("patriot"), "twopt", points=12)
    table = curve.table
    assert len(table) == 12
    assert (table[["penalty", "cost", "operational_availability"]].diff()[1:] > 0).all(axis=None)
    assert (np.diff(np.diff(table.backorders) / np.diff(table.cost)) > 0).all()
    assert table.supply_availability.iloc[-1] > 0.998


def test_a_phased_budget_buys_each_unit_once():
    items = [{"failures_per_year": 4, "price": 10}, {"failures_per_year": 1, "price": 70}]
    phases = [{"name": "first", "count": {"e1": 1}}]
    budget = analytic.phased_budget(fleet(items, TWO_ECHELONS, deployment=phases), target=0.95)
    first = fleet(items, [TWO_ECHELONS[0], TWO_ECHELONS[1] | {"count": 1}])
    costs = [
        analytic.optimize(each, target=0.95).cost for each in (first, fleet(items, TWO_ECHELONS))
    ]
    assert budget.table.purchase.tolist() == [costs[0], costs[1] - costs[0]]
    assert budget.table.systems.tolist() == [2, 6]


def test_margins_equal_the_changed_list_evaluated_anew():
    random = np.random.default_rng(6)
    sites = random_sites(random, 3)
    items = [random_item(random, sites, 40) for _ in range(3)]
    scenario = fleet(items, sites, random.integers(0, 4, (3, 3)))
    before, table = analytic.evaluate(scenario), analytic.margins(scenario)
    assert set(table.change) == {"add", "remove", "move-down", "move-up"}
    for row in table.itertuples():
        stock, item = scenario.levels.copy(), scenario.positions[row.item]
        stock[item, int(row.site[1])] += row.step
        if row.supplier_step:
            stock[item, int(row.supplier[1])] += row.supplier_step
        after = analytic.evaluate(scenario.with_stock(stock))
        assert (row.cost, row.backorders, row.availability) == pytest.approx(
            (
                after.cost - before.cost,
                after.backorders - before.backorders,
                after.operational_availability - before.operational_availability,
            ),
            abs=1e-9,
        )


def test_a_limit_on_weight_and_a_budget_are_priced_together():
    """Every shelf is nearly always empty, so that the lightest item looks best to the one limit."""
    items = [
        {"item": name, "price": price, "weight": weight, "failures_per_year": rate}
        for name, price, weight, rate in [
            ("chip", 50, 1, 30),
            ("pump", 2, 3, 12),
            ("hull", 1, 9, 9),
        ]
    ]
    sites = [{"name": "ship", "systems": 1, "ship_time": 365, "max_weight": 30}]
    counts, levels = np.arange(120), np.indices((31, 11, 4)).reshape(3, -1).T
    chances = stats.poisson.pmf(counts, [[30], [12], [9]])
    owed = (chances * np.maximum(counts - levels[..., None], 0)).sum(axis=(1, 2))
    fits = (levels @ [50, 2, 1] <= 200) & (levels @ [1, 3, 9] <= 30)
    optimum = analytic.optimize(scenarios.build(items=items, sites=sites), budget=200)
    assert optimum.projection.backorders == pytest.approx(owed[fits].min())
