"""Intervals, run lengths, and what a run says about itself."""

import json
import math

import numpy as np
import pytest
from scipy.stats import binom, nbinom, poisson

import scenarios
import simlog
from simlog.results.estimates import Observed, student
from tests.simlog.cases import INFINITE, assert_agrees, backorders, estimate_in, one_site, part, run

FOUR_BASES = scenarios.load("four-bases")
OWED = 4 * 0.483016


def assert_covers(estimates, exact):
    covered = sum(each.low <= exact <= each.high for each in estimates)
    fewest, most = binom(len(estimates), 0.95).interval(0.995)
    assert fewest <= covered <= most


@pytest.mark.parametrize(
    "settings",
    [
        {"replications": 10, "years": 20},
        {"replications": 1, "years": 200},
        {"years": 5, "precision": 0.12},
    ],
    ids=["fixed", "batches", "until precise"],
)
def test_intervals_cover_the_exact_value_95_times_in_100(settings):
    runs = [simlog.simulate(FOUR_BASES, seed=seed, jobs=1, **settings) for seed in range(200)]
    assert_covers([each.backorders for each in runs], OWED)
    assert_covers([each.operational_availability for each in runs], 1 / (1 + OWED / 120))
    assert sum(any("drifts" in notice for notice in each.notices) for each in runs) <= 3


def test_an_items_intervals_cover_too():
    scenario, pipeline = one_site([part(lead_time=30)], 4, model=INFINITE), poisson(3)
    rows = [run(scenario, days=5000, replications=8, seed=s).items.iloc[0] for s in range(200)]
    assert_covers([estimate_in(row, "backorders") for row in rows], backorders(pipeline, 4))
    assert_covers([estimate_in(row, "fill_rate") for row in rows], pipeline.cdf(3))
    assert_covers([estimate_in(row, "wait_days") for row in rows], 10 * backorders(pipeline, 4))


def test_a_rare_shortage_gets_a_bound_that_holds():
    scenario = one_site([part(lead_time=10)], 6, model=INFINITE)
    runs = [run(scenario, days=1000, replications=10, seed=seed) for seed in range(100)]
    found = [estimate_in(each.items.iloc[0], "backorders") for each in runs]
    assert sum(each.mean == 0 for each in found) > 30
    assert sum(each.low <= backorders(poisson(1), 6) <= each.high for each in found) >= 95
    never = runs[[each.mean for each in found].index(0)]
    assert never.backorders.high == pytest.approx(-math.log(0.025) * 10 / 10_000)
    assert never.items["fill_rate_low"][0] < 1 == never.items["fill_rate"][0]
    assert never.operational_availability.low < 1


def test_installation_time_does_not_hide_that_no_shortage_was_seen():
    result = run(one_site([part(lead_time=100, install_time=0.001)], 40), days=1000)
    assert result.backorders.mean == 0
    assert result.operational_availability.low < result.supply_availability.low < 0.99


def test_an_item_that_cannot_fail_has_no_backorders_for_certain():
    result = simlog.simulate(one_site([part(rate=0, lead_time=10)]))
    assert result.operational_availability == simlog.Estimate(1, 1, 1)
    assert result.items["backorders_high"][0] == 0
    assert result.to_dict()["items"][0]["fill_rate"]["mean"] is None


def test_the_formula_is_applied_to_the_mean_and_not_to_each_short_replication():
    scenario = one_site([part(lead_time=10)], model=INFINITE)
    result = run(scenario, days=2, replications=1500)
    each_apart = np.mean(1 / (1 + result.samples["backorders"]))
    assert_agrees(result.supply_availability, 0.5, wrong=each_apart)


def test_replications_go_on_until_the_precision_is_reached():
    seen = []
    result = simlog.simulate(FOUR_BASES, years=10, precision=0.03, progress=seen.append)
    assert result.replications > 100
    assert 0.025 < 100 * result.operational_availability.half_width <= 0.03
    assert result.reached_precision
    assert seen[-1].replications == result.replications


def test_the_cap_is_stated():
    result = simlog.simulate(FOUR_BASES, years=1, precision=0.001, max_replications=25)
    assert (result.replications, result.reached_precision) == (25, False)
    assert any("cap of 25 replications" in notice for notice in result.notices)


def test_the_warm_up_follows_the_longest_path():
    result = simlog.simulate(scenarios.load("patriot"), years=0.1, replications=2)
    assert result.warmup_years == pytest.approx(3 * (570 + 40 + 2) / 365, rel=0.02)


def test_drift_is_reported():
    scenario = one_site([part(rate=1, lead_time=365)], model=INFINITE)
    result = simlog.simulate(scenario, warmup_years=0.1, years=2, replications=10)
    assert any("still drifts" in doubt for doubt in result.doubts)
    assert not simlog.simulate(scenario, years=2, replications=10).notices


def test_one_short_replication_has_no_interval_and_still_gives_json():
    result = simlog.simulate(FOUR_BASES, years=0.5, replications=1)
    assert result.backorders.half_width == math.inf
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["backorders"]["low"] is None


def test_common_random_numbers_narrow_a_difference():
    less, more = (one_site([part(lead_time=30)], level, model=INFINITE) for level in (2, 3))
    first, second = run(less, days=20_000), run(more, days=20_000)
    paired = simlog.difference(first, second, "backorders")
    assert_agrees(paired, poisson(3).sf(2), wrong=poisson(3).sf(3))
    apart = simlog.difference(first, run(more, days=20_000, seed=2, replications=30), "backorders")
    assert_agrees(apart, poisson(3).sf(2))
    assert paired.half_width < apart.half_width / 2


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"years": 0}, "--years"),
        ({"years": math.nan}, "--years"),
        ({"warmup_years": -1}, "--warmup-years"),
        ({"replications": 0}, "--replications"),
        ({"precision": 0}, "--precision"),
        ({"seed": -1}, "--seed"),
        ({"jobs": 0}, "--jobs"),
        ({"engine": "fats"}, "Did you mean 'fast'"),
        ({"years": 1e6}, "past the limit"),
        ({"years": 1e5, "replications": 1e6}, "failures, past"),
        ({"replications": 3, "max_replications": 4}, "exactly"),
        ({"policies": [int]}, "not a subclass"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(scenarios.InputError, match=message):
        simlog.simulate(FOUR_BASES, **settings)


def test_a_pipeline_past_the_limit_is_refused():
    scenario = one_site([part(rate=1, lead_time=70)], systems=10**6, model=INFINITE)
    with pytest.raises(scenarios.InputError, match="in resupply at once"):
        simlog.simulate(scenario, years=1, replications=2)


@pytest.mark.parametrize("count", [10, 20])
def test_skewed_samples_are_covered_where_students_interval_fails(count):
    samples = np.random.default_rng(1).gamma(0.2, 5, (count, 4000))
    _, low, high = Observed(samples).bounds()
    plain = student(count) * samples.std(axis=0, ddof=1) / math.sqrt(count)
    assert np.mean(abs(samples.mean(axis=0) - 1) <= plain) < 0.86
    assert np.mean((low <= 1) & (high >= 1)) > 0.89


def test_a_rare_burst_cannot_hide_behind_frequent_small_shortages():
    items = [part("a", 0.05, lead_time=10), part("b", 0.001, lead_time=90, variance_to_mean=200)]
    scenario = one_site(items, (8, 20), 10, model=INFINITE)
    exact = backorders(poisson(5), 8) + nbinom(0.9 / 199, 1 / 200).sf(np.arange(20, 9999)).sum()
    found = [run(scenario, days=500, replications=8, seed=seed).backorders for seed in range(20)]
    assert sum(each.mean < exact / 3 for each in found) >= 10
    assert sum(each.low <= exact <= each.high for each in found) >= 18
