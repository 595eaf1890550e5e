"""`tune` with targets by site, fill rate and wait, against enumeration on Poisson pipelines."""

import itertools

import numpy as np
import pytest
from scipy.stats import poisson

import validation
from analytic.targets.options import Options
from scenarios import InputError
from tests.simlog.cases import backorders, part, scenario_of
from validation.jobs.tune import search

PARTS = {"a": (0.02, 100), "b": (0.035, 35)}  # a rate and a price
BASES = {"near": (4, 6), "far": (2, 25)}  # the systems and the ship time
QUICK = {"years": 100, "replications": 5, "jobs": 1}


@pytest.fixture(autouse=True)
def few_rounds(monkeypatch):
    monkeypatch.setattr(search, "_MOST_ROUNDS", search._FEWEST_ROUNDS)


def fleet(near=(), far=(), columns=(), **tables):
    """The depot buys in no time, so each base's pipeline is Poisson."""
    items = [
        part(name, rate, lead_time=0, price=price, **dict(columns))
        for name, (rate, price) in PARTS.items()
    ]
    sites = [{"name": "depot"}] + [
        {"name": name, "parent": "depot", "systems": systems, "ship_time": days, **dict(keys)}
        for (name, (systems, days)), keys in zip(BASES.items(), (near, far), strict=True)
    ]
    stock = {site["name"]: (0, 0) for site in sites}
    return scenario_of(items, sites, stock, model={"demand": "infinite-source"}, **tables)


def exact(base, levels):
    systems, days = BASES[base]
    rates = np.array([rate * systems for rate, _ in PARTS.values()])
    owed = sum(map(backorders, map(poisson, rates * days), levels))
    filled = rates @ poisson.cdf(np.subtract(levels, 1), rates * days) / rates.sum()
    return {
        "target": 1 / (1 + owed / systems),
        "target_fill_rate": filled,
        "target_wait": owed / rates.sum(),
    }


def holds(base, levels, keys, margin=0.0):
    """`margin` is a share of what a target allows to be lost."""
    found = exact(base, levels)
    return all(
        found[key] <= value * (1 - margin)
        if key == "target_wait"
        else 1 - found[key] <= (1 - value) * (1 - margin)
        for key, value in keys.items()
    )


def least_cost(base, keys, margin):
    lists = (x for x in itertools.product(range(7), repeat=2) if holds(base, x, keys, margin))
    return min(np.dot(each, [price for _, price in PARTS.values()]) for each in lists)


@pytest.mark.parametrize(
    ("near", "far"),
    [
        ({"target": 0.95}, {"target": 0.85}),
        ({"target": 0.9, "target_fill_rate": 0.8}, {"target_wait": 2.5}),
    ],
)
def test_each_target_holds_at_the_cost_of_the_enumerated_optimum(near, far):
    result = validation.tune(fleet(near, far), **QUICK)
    assert result.verdict == "meets"
    assert holds("near", result.scenario.levels[:, 1], near)
    assert holds("far", result.scenario.levels[:, 2], far)
    assert result.cost <= least_cost("near", near, 0.1) + least_cost("far", far, 0.1)
    assert result.cost <= result.plain.scenario.cost
    rows = result.to_dict()["targets"]
    assert [row["site"] for row in rows] == ["near"] * len(near) + ["far"]
    assert {row["verdict"] for row in rows} == {"meets"}


def test_a_fleet_target_on_the_command_line_leaves_those_of_the_sites():
    result = validation.tune(fleet(far={"target": 0.97}), target=0.8, **QUICK)
    assert [(each.site, each.value) for each in result.targets] == [(None, 0.8), (2, 0.97)]
    assert holds("far", result.scenario.levels[:, 2], {"target": 0.97})


def test_with_only_a_fleet_target_the_sites_below_it_are_named():
    scenario = fleet(columns={"maximum_stock_far": 1}, target=0.85)
    result = validation.tune(scenario, **QUICK | {"years": 1000})
    assert result.verdict == "meets"
    assert result.scenario.levels[:, 2].max() == 1
    assert exact("far", (1, 1))["target"] < 0.8
    assert "far" in result.report().answer
    assert "near" not in result.report().answer


def test_a_site_target_that_no_stock_can_reach_is_refused():
    scenario = fleet(far={"target": 0.9}, columns={"maximum_stock_far": 1})
    with pytest.raises(InputError, match=r"far.*maximum_stock"):
        validation.tune(scenario, **QUICK)


@pytest.mark.parametrize("seed", range(5))
def test_the_choice_for_several_losses_is_that_of_brute_force(seed):
    generator = np.random.default_rng(seed)
    blocks = np.repeat(np.arange(5), 4)
    costs, losses = generator.uniform(1, 9, 20), generator.uniform(0, 1, (20, 3))
    mixes = np.array([*itertools.product(*np.arange(20).reshape(5, 4))])
    room = np.quantile(losses[mixes].sum(axis=1), 0.4, axis=0)
    fitting = mixes[(losses[mixes].sum(axis=1) <= room).all(axis=1)]
    chosen = Options(blocks, costs, losses).cheapest_within(room)
    assert chosen.tolist() == fitting[costs[fitting].sum(axis=1).argmin()].tolist()
