"""What holds for every method and optimizer, over random mixtures of factors."""

import random
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import analytic
from tests.analytic.mixtures import SWITCHES, mixture
from tests.analytic.reference import FIVE_METHODS, fleet

ALL_METHODS = (*FIVE_METHODS, "clark")
WITH_TABLES = {"redundancy", "unlike-redundancy", "cannibalization"}
LADDERS = {
    "variance_to_mean": (1, 1.5, 2, 5, 20),
    "rate_uncertainty": (None, 0.05, 0.3, 0.8),
    "life": ("weibull(shape=3)", "weibull(shape=1.5)", "weibull(shape=1.05)", "weibull(shape=0.7)"),
}


def over_mixtures(examples, without=frozenset()):
    factors = st.sets(st.sampled_from(sorted(SWITCHES.keys() - without)), max_size=4)
    chosen = given(seed=st.integers(0, 10**6), factors=factors, method=st.sampled_from(ALL_METHODS))
    quick = settings(
        max_examples=examples,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    return lambda test: quick(chosen(test))


def along(rows, column, values, method):
    item = rows.items[0]
    for value in values:
        item.pop(column, None)
        item |= {} if value is None else {column: value}
        yield analytic.evaluate(rows.built(), method)


def assert_never_rises(projections):
    for calm, wild in pairwise(projections):
        assert wild.backorders >= calm.backorders * (1 - 1e-9)
        assert wild.operational_availability <= calm.operational_availability + 1e-9


@pytest.mark.parametrize("column", LADDERS)
def test_more_variance_never_raises_a_projection(column):
    """Under replacement by age, the shape of a life changes the mean rate too."""
    without = {"preventive-replacement"} | (set() if column == "variance_to_mean" else WITH_TABLES)

    @over_mixtures(20, without)
    def check(seed, factors, method):
        assert_never_rises(along(mixture(seed, factors), column, LADDERS[column], method))

    check()


@pytest.mark.parametrize("depot", [0, 3, 6, 12])
@pytest.mark.parametrize("base", [0, 1, 3])
def test_simple_simon_passes_to_two_moments_without_a_jump(depot, base):
    sites = [
        {"name": "depot", "ship_time": 200},
        {"name": "base", "parent": "depot", "count": 3, "ship_time": 1, "systems": 4},
    ]
    assert_never_rises(
        analytic.evaluate(
            fleet([{"failures_per_year": 1, "variance_to_mean": ratio}], sites, [[depot, base]])
        )
        for ratio in (1, 1.0001, 1.01, 1.2, 1.49, 1.51)
    )


@pytest.mark.parametrize("factor", sorted(WITH_TABLES))
def test_bursts_that_outnumber_the_systems_do_not_seem_harmless(factor):
    rows = mixture(44, [factor])
    rows.items.insert(0, rows.items.pop(1))
    assert_never_rises(along(rows, "variance_to_mean", (1, 3, 20, 100), "simon"))


def named(rows):
    """With an entry for each copy of a site."""
    rows, sites, names = rows.copy(), [], {None: [None]}
    for site in rows.sites:
        name, copies = site["name"], []
        for parent in names[site.get("parent")]:
            for _ in range(site.get("count", 1)):
                copies.append(f"{name}-{len(copies)}" if parent else name)
                place = {"name": copies[-1], "echelon": name, "count": 1, "parent": parent}
                sites.append(
                    {key: value for key, value in (site | place).items() if value is not None}
                )
        names[name] = copies
        rows.stock |= {(item, each): rows.stock[item, name] for item in "abc" for each in copies}
    rows.sites = sites
    for override in rows.tables.get("overrides", ()):
        override["sites"] = [each for name in override["sites"] for each in names[name]]
    return rows


def shuffled(rows, seed):
    rows, generator = rows.copy(), random.Random(seed)
    generator.shuffle(rows.items)
    generator.shuffle(rows.sites)
    return rows


def with_an_item_that_never_fails(rows):
    rows = rows.copy()
    rows.items.insert(1, {"item": "plate", "price": 9e4, "failures_per_year": 0, "lead_time": 900})
    return rows


def with_a_site_without_demand(rows):
    rows = rows.copy()
    rows.sites.insert(1, {"name": "store", "parent": "depot", "count": 3, "ship_time": 400})
    return rows


def figures(projection):
    document = projection.to_dict()
    names = ("backorders", "operational_availability", "case_b_operational_availability", "cost")
    names += ("rule_operational_availability", "fill_rate", "wait_days")
    return {name: document[name] for name in names} | document["measures"]


@over_mixtures(40)
def test_spelling_and_idle_entries_change_no_projection(seed, factors, method):
    rows = mixture(seed, factors)
    expected = analytic.evaluate(rows.built(), method)
    idle = with_a_site_without_demand(with_an_item_that_never_fails(rows))
    for other in (named(rows), shuffled(rows, seed), idle):
        projection = analytic.evaluate(other.built(), method)
        assert figures(projection) == pytest.approx(figures(expected), rel=1e-7)
        assert len(projection.far_off) == len(expected.far_off)
        like = projection.sites[projection.sites.site.str.startswith("org")]
        assert np.ptp(like.operational_availability) < 1e-12


@over_mixtures(12)
def test_order_and_idle_entries_change_no_optimum(seed, factors, method):
    rows = mixture(seed, factors)
    scenario = rows.built()
    bare, ample = (
        analytic.evaluate(scenario.with_stock(scenario.levels * times), method) for times in (0, 2)
    )
    target = (bare.operational_availability + 3 * ample.operational_availability) / 4
    goal = random.Random(seed).choice([{"penalty": 300}, {"budget": 700}, {"target": target}])
    expected = analytic.optimize(scenario, method, **goal)
    idle = with_a_site_without_demand(with_an_item_that_never_fails(rows))
    for other in (shuffled(rows, seed), idle):
        found = analytic.optimize(other.built(), method, **goal)
        assert figures(found.projection) == pytest.approx(figures(expected.projection), rel=1e-7)
        assert found.is_proven == expected.is_proven


@over_mixtures(12, without={"list-limits"})
def test_named_sites_get_the_list_of_a_count_for_a_penalty(seed, factors, method):
    rows = mixture(seed, factors)
    expected, found = (
        analytic.optimize(each.built(), method, penalty=300) for each in (rows, named(rows))
    )
    assert figures(found.projection) == pytest.approx(figures(expected.projection), rel=1e-7)
