"""The optimizer under complicating factors, against every list of a small case."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import analytic
import scenarios
from analytic.sesame.model import SupplyModel
from analytic.sesame.objective import objective_of
from tests.analytic.reference import FIVE_METHODS, fleet, one_site, random_item, random_sites

DEPOT = {"name": "e0", "ship_time": 40}
BASES = {"name": "e1", "parent": "e0", "count": 2, "ship_time": 10, "systems": 3}
MIDDLE = {"name": "dsu", "parent": "e0", "count": 2, "ship_time": 12}


def parts(random, count, **columns):
    return [
        {"price": 10 ** random.uniform(0, 1.3), "failures_per_year": random.uniform(0.5, 3)}
        | columns
        for _ in range(count)
    ]


def one_shelf(items, limits=None, **tables):
    return fleet(items, [DEPOT | {"ship_time": 60, "systems": 4} | (limits or {})], **tables)


@pytest.mark.parametrize("method", ["twopt", "simon"])
@pytest.mark.parametrize(
    ("columns", "sites"),
    [
        ({"quantity": 2, "required": 1, "install_time": 1}, [DEPOT, BASES]),
        ({"quantity": 3, "required": 2, "standby": "cold"}, [DEPOT, BASES]),
        ({"variance_to_mean": 3}, [DEPOT, BASES]),
        ({"rate_uncertainty": 0.6}, [DEPOT, BASES]),
        ({"order_quantity_e0": 3}, [DEPOT, BASES]),
        ({"life": "weibull(shape=2)"}, [DEPOT, BASES]),
        ({}, [DEPOT, BASES | {"expedited_ship_time": 1, "expedite": "unstocked"}]),
        ({}, [DEPOT, BASES | {"expedited_ship_time": 3, "expedite": "en-route"}]),
        ({}, [DEPOT, MIDDLE, BASES | {"parent": "dsu", "count": 1, "bypass_time": 11}]),
    ],
)
def test_an_item_that_acts_alone_has_its_true_optimum(method, columns, sites):
    random = np.random.default_rng(1)
    items, penalty = parts(random, 5, **columns), 300
    scenario = fleet(items, sites)
    stock = analytic.optimize(scenario, method, penalty=penalty).scenario.levels
    model, systems = SupplyModel(scenario, method), scenario.network.system_count

    def totals(levels):
        downtime = model.outcome(levels).downtime
        down = systems * (downtime.supply + downtime.maintenance)[:, 0]
        return scenario.prices * (levels @ model.copies + down) + penalty * down

    lines = np.array(list(np.ndindex(*(stock.max(axis=0) + 3))))
    lines = lines[lines[:, 0] >= columns.get("order_quantity_e0", 1) - 1]
    least = np.min([totals(np.tile(line, (len(items), 1))) for line in lines], axis=0)
    assert totals(stock) == pytest.approx(least)
    assert (
        stock != analytic.optimize(scenario, penalty=penalty, adjust=False).scenario.levels
    ).any()


def test_a_narrowed_search_comes_close_to_the_best_levels_of_a_fast_mover():
    item = {"failures_per_year": 100, "rate_uncertainty": "empirical([0.6, 1, 1.4])"}
    objective = objective_of(SupplyModel(fleet([item], [DEPOT, BASES]), "twopt"))
    lines = np.array(list(np.ndindex(160, 50)))
    losses = objective.losses(np.zeros(len(lines), dtype=int), lines).sum(axis=1)
    for penalty in (3, 30, 3000):
        totals = (lines @ [1, 2] + (penalty + 1) * losses).reshape(160, 50)
        depot, base = objective.solve(penalty, objective.all_items)[0]
        assert totals[depot, base] <= 1.001 * totals.min()


CASES = {
    "redundancy": lambda r: one_shelf(parts(r, 1, quantity=2, required=1) + parts(r, 2)),
    "cannibalization": lambda r: one_shelf(parts(r, 3), model={"cannibalization": True}),
    "unlike": lambda r: one_shelf(parts(r, 2, redundancy_group="radios") + parts(r, 1)),
    "diagnosis": lambda r: one_shelf(parts(r, 3, install_time=10, removal_share=0.9)),
    "dependent": lambda r: one_shelf(
        parts(r, 3), dependencies=[{"item": "part-0", "other": "part-1", "chance": 0.6}]
    ),
    "lines": lambda r: one_shelf(parts(r, 3), {"max_lines": 2}),
    "weight": lambda r: one_shelf(
        [part | {"weight": r.uniform(1, 3)} for part in parts(r, 3)], {"max_weight": 14}
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_a_target_and_a_budget_come_close_to_the_best_of_all_lists(case):
    random = np.random.default_rng(1)
    for _ in range(3):
        scenario = CASES[case](random)
        model, lists = SupplyModel(scenario, "simon"), np.array(list(np.ndindex(7, 7, 7)))
        lists = [
            each for each in lists[..., None] if (scenario.with_stock(each).levels == each).all()
        ]
        costs, up = np.array([(model.cost(each), model.availability(each)) for each in lists]).T
        target = up.max() - (up.max() - up[0]) * random.uniform(0.03, 0.4)
        found, least = analytic.optimize(scenario, target=target), costs[up >= target].min()
        assert found.projection.operational_availability >= target
        assert found.cost <= 1.03 * least
        assert found.scenario.levels.tolist() == list(map(list, found.scenario.stock))
        within = analytic.optimize(scenario, budget=0.9 * least)
        assert within.cost <= 0.9 * least
        assert within.projection.operational_availability >= up[costs <= 0.9 * least].max() - 0.003
        assert found.is_proven == (not any("not proven" in each for each in found.notices))


def test_a_redundant_item_is_not_stocked_as_if_each_backorder_downed_a_system():
    scenario = one_site([{"failures_per_year": 0.2, "quantity": 2, "required": 1}], systems=20)
    aware, unaware = (analytic.optimize(scenario, target=0.99, adjust=on) for on in (True, False))
    assert aware.cost < 0.5 * unaware.cost


def test_of_two_unlike_items_the_cheaper_is_the_one_to_stock():
    for prices in ([100, 1], [1, 100]):
        items = [{"failures_per_year": 1, "price": p, "redundancy_group": "a"} for p in prices]
        levels = analytic.optimize(one_site(items), penalty=5000).scenario.levels[:, 0]
        assert levels[np.argmax(prices)] == 0 < levels[np.argmin(prices)]


def test_a_degrading_item_is_left_unstocked_with_a_notice():
    items = [{"failures_per_year": 1}, {"failures_per_year": 1, "capability_loss": 0.5}]
    found = analytic.optimize(one_site(items), target=0.95)
    assert found.scenario.levels.tolist() == [[3], [0]]
    assert "minimum_stock" in found.notices[-1]


def test_limits_that_cannot_be_met_are_refused():
    items = [{"failures_per_year": 1}, {"failures_per_year": 2}]
    with pytest.raises(scenarios.InputError, match=r"within max_lines.* 0\.858824; lower"):
        analytic.optimize(one_shelf(items, {"max_lines": 1}), target=0.9)
    kept = [item | {"minimum_stock_e0": 1} for item in items]
    with pytest.raises(scenarios.InputError, match="'max_lines': 1 is less than the 2"):
        analytic.optimize(one_shelf(kept, {"max_lines": 1}), penalty=1)


def two_types(random):
    rows = [("fan", "radar"), ("fan", "launcher"), ("dish", "radar"), ("rail", "launcher")]
    items = [
        part | {"item": name, "equipment": kind, "price": len(name) + (name == "rail")}
        for part, (name, kind) in zip(parts(random, 4), rows, strict=True)
    ]
    return one_site(items, systems={"radar": 2, "launcher": 3}, days=90)


def test_each_type_of_system_meets_its_own_target_at_about_the_least_cost():
    random, targets = np.random.default_rng(2), {"radar": 0.97, "launcher": 0.8}
    for _ in range(4):
        scenario = two_types(random)
        model, lists = SupplyModel(scenario, "simon"), np.array(list(np.ndindex(9, 7, 7)))
        least = min(
            model.cost(each)
            for each in lists[..., None]
            if (model.by_group(each) >= [0.97, 0.8]).all()
        )
        found = analytic.optimize(scenario, target=targets)
        assert (found.projection.equipment.operational_availability >= [0.97, 0.8]).all()
        assert found.cost <= 1.05 * least


@pytest.mark.parametrize(
    ("targets", "message"),
    [
        ({"radar": 0.9}, "give one for launcher too"),
        ({"radar": 0.9, "lancher": 0.9}, "Did you mean 'launcher'"),
        ({"radar": 0.9, "launcher": 90}, "0.9 for 90%"),
    ],
)
def test_targets_by_type_that_are_refused(targets, message):
    with pytest.raises(scenarios.InputError, match=message):
        analytic.optimize(two_types(np.random.default_rng(1)), target=targets)


def test_the_margins_of_a_part_count_the_repairs_that_wait_for_it():
    assembly = {"failures_per_year": 5, "repair_share_base": 1}
    part = {"failures_per_year": 4, "next_higher_assembly": "part-0"}
    scenario = one_site([assembly, part], [[0], [2]])
    row = analytic.margins(scenario, "clark").query("item == 'part-1' and change == 'add'")
    assert row.backorders.item() == pytest.approx(13 * np.exp(-4) - 1)


COLUMNS = (
    {"quantity": 3, "required": 2},
    {"quantity": 2, "required": 1, "standby": "cold", "rate_uncertainty": 0.4},
    {"variance_to_mean": 4, "order_quantity_e0": 3},
    {"life": "weibull(shape=2.5)", "replace_at_age": 200},
    {"install_time": 0.5, "removal_share": 0.5, "removal_time": 0.2},
    {"capability_loss": 0.4},
    {"price": 0},
    {"failures_per_year": 0, "quantity": 2, "required": 1},
    {"redundancy_group": "pair"},
)


def mixed_factors(random):
    sites = random_sites(random, int(random.integers(2, 4)), unlike=random.random() < 0.5)
    for key, value in (("expedited_ship_time", 1), ("bypass_time", 5), ("max_weight", 12)):
        if random.random() < 0.3 and (key != "bypass_time" or sites[-1]["parent"] != "e0"):
            sites[-1][key] = value
    chosen = [COLUMNS[each] for each in random.integers(len(COLUMNS), size=5)]
    items = [random_item(random, sites, 12) | {"weight": 1} | columns for columns in chosen]
    tables = {"model": {"cannibalization": COLUMNS[-1] not in chosen and random.random() < 0.5}}
    if random.random() < 0.3:
        tables["dependencies"] = [{"item": "part-0", "other": "part-1", "chance": 0.3}]
    if random.random() < 0.3:
        tables["sorties"] = {"length": 0.2, "every": 1}
    return fleet(items, sites, **tables)


@settings(derandomize=True, deadline=None, max_examples=10)
@given(seed=st.integers(0, 10_000), method=st.sampled_from(FIVE_METHODS))
def test_any_mix_of_factors_meets_a_target_and_projects_the_same_afresh(seed, method):
    scenario = mixed_factors(np.random.default_rng(seed))
    reached = analytic.optimize(scenario, method, penalty=2000)
    target = 0.99 * reached.projection.operational_availability
    found = analytic.optimize(scenario, method, target=target)
    afresh = analytic.evaluate(found.scenario, method)
    assert afresh.operational_availability == pytest.approx(
        found.projection.operational_availability
    )
    assert 1 >= afresh.supply_availability >= afresh.operational_availability >= target
    assert found.cost <= reached.cost
    assert set(afresh.adjusted + afresh.ignored) == set(scenario.factors)
    json.dumps(found.to_dict(), allow_nan=False)
