"""The Optimal Ao model and multi-indenture VARI-METRIC, for a given stock list."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import analytic
import scenarios
from analytic.clark.model import IndentureModel
from analytic.numerics.backorders import backorders
from tests.analytic.clark.printed import COUNTS, chain, optimal_ao, random_tree
from tests.analytic.reference import fleet, one_site, random_item, random_sites


def stocked(scenario, seed, most=3):
    return scenario.with_stock(
        np.random.default_rng(seed).integers(most, size=scenario.levels.shape)
    )


def moments(mean, variance, level):
    """Of the backorders that a negative binomial pipeline leaves."""
    if variance > mean * (1 + 1e-12):
        chances = stats.nbinom.pmf(COUNTS, mean**2 / (variance - mean), mean / variance)
    else:
        chances = stats.poisson.pmf(COUNTS, mean)
    owed = np.maximum(COUNTS - level, 0)
    return owed @ chances, owed**2 @ chances - (owed @ chances) ** 2


@pytest.mark.parametrize("mean", [1e-4, 0.3, 7, 120])
@pytest.mark.parametrize("dispersion", [0, 1e-3, 0.5, 4])
def test_backorders_are_the_plain_sum(mean, dispersion):
    for level in {0, 1, 3, int(mean), int(1.3 * mean) + 5}:
        owed, excess, _ = backorders(mean, dispersion, level)
        expected = moments(mean, mean * (1 + dispersion), level)
        assert (owed, owed + excess) == pytest.approx(expected, rel=1e-7, abs=1e-13)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(("method", "flat"), [("clark", "metric"), ("vari-metric", "vari-metric")])
def test_one_indenture_gives_the_flat_method(seed, method, flat):
    random = np.random.default_rng(seed)
    sites = random_sites(random, 2 + seed % 3, unlike=seed % 2)
    scenario = stocked(fleet([random_item(random, sites, 40) for _ in range(3)], sites), seed)
    ours, theirs = (
        IndentureModel(scenario, method).project(scenario),
        analytic.evaluate(scenario, flat),
    )
    assert ours.item_sites.backorders.tolist() == pytest.approx(
        theirs.item_sites.backorders.tolist()
    )
    assert ours.operational_availability == pytest.approx(theirs.operational_availability)


def test_clark_gives_the_published_metric_figure():
    scenario = scenarios.load("four-bases").with_stock([[16, 4]])
    assert analytic.evaluate(scenario, "clark").backorders / 4 == pytest.approx(0.4055, abs=5e-5)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("variance_to_mean", [1, 2.5])
def test_three_indentures_follow_equations_2_to_7(seed, variance_to_mean):
    scenario = stocked(random_tree(seed, rate=1, variance_to_mean=variance_to_mean), seed, most=4)
    delays, availability = optimal_ao(scenario)
    projection = analytic.evaluate(scenario, "clark")
    assert projection.item_sites.delay_days.tolist() == pytest.approx(delays)
    assert 0 < availability < 1
    assert projection.clark_availability == pytest.approx(availability)
    assert projection.operational_availability == pytest.approx(1 / (2 - availability))


def test_clarks_availability_stops_at_zero():
    projection = analytic.evaluate(one_site([{"failures_per_year": 3}]), "clark")
    assert (projection.clark_availability, projection.operational_availability) == pytest.approx(
        (0, 0.25)
    )


def test_vari_metric_follows_sherbrookes_two_indenture_formulas():
    """Sherbrooke 1986, for one LRU and one SRU at like bases under one depot."""
    bases, rate, q, r_lru, r_sru, ship = 4, 0.05, 0.8, 0.6, 0.25, 12
    sites = [{"name": "depot"}, {"name": "base", "parent": "depot", "count": bases}]
    sites[1] |= {"ship_time": ship, "systems": 1}
    items = [
        {"failures_per_year": 365 * each, "repair_share_base": r, "repair_share_depot": 1 - r}
        | {"repair_time_base": near, "repair_time_depot": far}
        for each, r, near, far in ((rate, r_lru, 5, 30), (rate * q, r_sru, 8, 40))
    ]
    items[1]["next_higher_assembly"] = "part-0"

    def shelf(plain, level, *waits):
        mean = plain + sum(f * b for f, (b, _) in waits)
        return moments(mean, plain + sum(f * (1 - f) * b + f * f * v for f, (b, v) in waits), level)

    lru_depot, sru_base = bases * rate * (1 - r_lru), rate * r_lru * q
    sru_depot = bases * sru_base * (1 - r_sru) + lru_depot * q
    sru_0 = shelf(sru_depot * 40, 5)
    lru_0 = shelf(lru_depot * 30, 2, (lru_depot * q / sru_depot, sru_0))
    share = sru_base * (1 - r_sru) / sru_depot
    sru = shelf(sru_base * (r_sru * 8 + (1 - r_sru) * ship), 1, (share, sru_0))
    lru = shelf(rate * (r_lru * 5 + (1 - r_lru) * ship), 2, (1 / bases, lru_0), (1, sru))
    projection = analytic.evaluate(fleet(items, sites, [[2, 2], [5, 1]]), "vari-metric")
    expected = [each[0] for each in (lru_0, lru, sru_0, sru)]
    assert projection.item_sites.backorders.tolist() == pytest.approx(expected)


@pytest.mark.parametrize("method", ["clark", "vari-metric"])
def test_a_part_in_two_assemblies_has_one_shelf(method):
    assembly = {"failures_per_year": 3.65, "repair_share_base": 1, "repair_time_base": 10}
    common = {"item": "common", "failures_per_year": 1.825, "lead_time": 100}
    items = [assembly, assembly]
    items += [common | {"next_higher_assembly": "part-0", "quantity": 2, "operating_fraction": 0.5}]
    items += [common | {"next_higher_assembly": "part-1", "quantity": 2}]
    projection = analytic.evaluate(one_site(items, [[0], [0], [1]]), method)
    owed = 1.5 - 1 + np.exp(-1.5)
    assert projection.items.backorders.tolist() == pytest.approx(
        [0.1 + owed / 3, 0.1 + owed / 1.5, 0]
    )
    waits = projection.item_sites.awaiting_parts_days[:2].tolist()
    assert waits == pytest.approx([owed / 0.03, owed / 0.015])


def test_ample_parts_leave_metric_with_longer_repairs():
    scenario = random_tree(1, install_time=0)
    levels = [[1 if item.is_lru else 200] * 3 for item in scenario.items]
    clark, metric = (analytic.evaluate(scenario.with_stock(levels), m) for m in ("clark", "metric"))
    assert clark.backorders == pytest.approx(metric.backorders)


def test_a_factor_that_is_left_out_is_named():
    projection = analytic.evaluate(random_tree(1).with_model(cannibalization=True), "clark")
    assert projection.ignored == ("cannibalization",)
    assert "leaves out cannibalization" in projection.notices[-1]


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.integers(0, 5), st.integers(0, 2))
def test_one_more_unit_never_adds_backorders(seed, item, site):
    scenario = stocked(random_tree(seed, chain(1 + seed % 3)), seed)
    more = scenario.levels.copy()
    more[item, site] += 1
    before, after = (
        analytic.evaluate(each, "clark") for each in (scenario, scenario.with_stock(more))
    )
    assert after.backorders <= before.backorders
