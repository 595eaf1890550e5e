"""Rates, ratios and ranges, against closed forms and records drawn from known models."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats

from scenarios.estimation.changes import changes
from scenarios.estimation.predictive import demand_range, judge, later_demand
from scenarios.estimation.rates import estimate
from scenarios.estimation.spread import shrunk_ratios


def monthly(counts):
    return np.full(np.shape(counts), 1 / 12)


def fit(counts, **priors):
    return estimate(np.array(counts, float), monthly(counts), **priors)


def draw(generator, rates, months, ratio=1):
    means = np.outer(rates, np.ones(months)) / 12
    if ratio == 1:
        return generator.poisson(means)
    return generator.negative_binomial(means / (ratio - 1), 1 / ratio)


def assert_share(hits, share, slack=0.0):
    assert abs(np.mean(hits) - share) < 3 * (share * (1 - share) / np.size(hits)) ** 0.5 + slack


def test_an_engineering_estimate_gets_the_conjugate_posterior():
    counts = draw(np.random.default_rng(1), [9, 0.01, 40], 36)
    means, cvs = np.array([3.0, 2.0, 50.0]), np.array([0.5, 1.0, 0.1])
    found = fit(counts, prior_mean=means, prior_cv=cvs)
    exact = stats.gamma(cvs**-2 + counts.sum(axis=1), scale=1 / (cvs**-2 / means + 3))
    assert found.rate == pytest.approx(exact.mean())
    assert found.cv == pytest.approx(exact.std() / exact.mean())
    assert found.low == pytest.approx(exact.ppf(0.025))
    assert found.high == pytest.approx(exact.ppf(0.975))


def test_one_item_has_its_own_mean_and_about_the_jeffreys_uncertainty():
    found = fit([[2, 1, 3, 2] * 6])
    assert found.rate == pytest.approx(24)
    assert found.cv == pytest.approx(48.5**-0.5, rel=0.01)
    never = fit([[0] * 24])
    assert never.rate == pytest.approx(0.5 / 2, rel=0.25)
    assert never.high == pytest.approx(stats.gamma.ppf(0.975, 0.5) / 2, rel=0.25)


def test_a_rare_heavy_item_is_not_dragged_to_the_crowd():
    counts = draw(np.random.default_rng(2), [150] + [0.4] * 300, 24)
    found, seen = fit(counts), counts.sum(axis=1)
    assert found.rate[0] == pytest.approx(seen[0] / 2, rel=0.01)
    assert found.rate.sum() == pytest.approx(seen.sum() / 2)
    assert found.rate[seen == 0] == pytest.approx(0.4, rel=0.3)


def test_pooling_beats_plain_means_and_its_intervals_cover():
    generator = np.random.default_rng(3)
    rates = generator.lognormal(0, 1, 2000)
    counts = draw(generator, rates, 24)
    found = fit(counts)
    assert np.mean((found.rate - rates) ** 2) < 0.92 * np.mean((counts.mean(1) * 12 - rates) ** 2)
    assert_share((found.low <= rates) & (rates <= found.high), 0.95)
    assert not found.drift.any()


@pytest.mark.parametrize(("ratio", "slack"), [(1, 0), (4, 0.015)])
def test_ninety_per_cent_ranges_cover_ninety_per_cent(ratio, slack):
    generator = np.random.default_rng(4)
    counts = draw(generator, generator.lognormal(3, 1, 1500), 60, ratio)
    found, later = fit(counts[:, :36]), counts[:, 36:].sum(axis=1)
    demand = later_demand(2 * found.rate, found.variance_to_mean, found.cv)
    # Spread evenly over each count's own chance, so that whole numbers add no coverage.
    ranks = demand.cdf(later - 1) + generator.random(len(later)) * demand.pmf(later)
    assert_share(np.abs(ranks - 0.5) < 0.45, 0.9, slack)
    plain = judge(later_demand(counts[:, :36].mean(axis=1) * 24, 1, 0), later)
    assert plain.coverage < 0.86
    assert judge(demand, later).interval_score < plain.interval_score


def test_rates_that_wander_get_wider_ranges():
    generator = np.random.default_rng(5)
    walks = np.exp(np.cumsum(generator.normal(0, 0.06, (400, 84)), axis=1))
    counts = generator.poisson(4 * walks)
    found, later = fit(counts[:, :60]), counts[:, 60:].sum(axis=1)
    assert judge(later_demand(counts[:, :60].mean(axis=1) * 24, 1, 0), later).coverage < 0.5
    assert (
        judge(later_demand(2 * found.rate, found.variance_to_mean, found.cv), later).coverage > 0.8
    )


def test_noise_is_not_bursts_and_bursts_are_kept():
    generator = np.random.default_rng(6)
    rates = np.full(100, 24.0)
    in_fours = 4 * draw(generator, rates / 4, 48)
    counts = np.vstack([draw(generator, rates, 48), draw(generator, rates, 48, 4), in_fours])
    plain, logarithmic, even = fit(counts).variance_to_mean.reshape(3, -1)
    assert np.mean(plain > 1) <= 0.02
    for ratios in (logarithmic, even):
        assert np.mean(ratios > 1) >= 0.98
        assert ratios.mean() == pytest.approx(4, rel=0.1)  # not the 10.3 that fits fours best


def test_a_trend_is_not_bursts():
    counts = np.random.default_rng(7).poisson(np.linspace(2, 12, 60), (50, 60))
    assert np.median(counts.var(axis=1) / counts.mean(axis=1)) > 2
    assert np.mean(fit(counts).variance_to_mean) < 1.15


def test_a_period_with_no_record_is_not_one_of_no_demand():
    whole, broken = fit([[3, 5, 4, 4]]), fit([[3, np.nan, 5, 4, np.nan, 4]])
    assert np.array(broken) == pytest.approx(np.array(whole))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    arrays(
        float,
        st.tuples(st.integers(1, 25), st.integers(1, 26)),
        elements=st.sampled_from([0, 0, 0, 0.5, 1, 2, 40, 1e6]),
    ),
    st.sampled_from([1e-3, 365.0]),
)
def test_any_records_give_sound_estimates_in_any_order_and_unit(counts, unit):
    exposure = np.outer(1 + np.arange(len(counts)) ** 2, np.ones(counts.shape[1]))
    found = estimate(counts, exposure)
    assert np.isfinite(found).all()
    assert ((found.low >= 0) & (found.low < found.rate) & (found.rate < found.high)).all()
    assert (found.variance_to_mean >= 1).all()
    if counts.any():
        assert found.rate @ exposure.sum(axis=1) == pytest.approx(counts.sum(), rel=0.01, abs=1)
    other = estimate(counts[::-1], unit * exposure[::-1])
    assert other.rate[::-1] * unit == pytest.approx(found.rate, rel=1e-3)
    assert all(np.isfinite(each[1:3]).all() for each in changes(counts, exposure).values())


def test_later_demand_is_poisson_or_its_gamma_mixture():
    counts, mean = np.arange(12), np.array([3.0])
    assert later_demand(mean, 1, 0).pmf(counts) == pytest.approx(stats.poisson.pmf(counts, 3), 1e-5)
    rates = stats.gamma.ppf((np.arange(4000) + 0.5) / 4000, 4, scale=0.75)
    mixed = stats.poisson.pmf(counts[:, None], rates).mean(axis=1)
    assert later_demand(mean, 1, 0.5).pmf(counts) == pytest.approx(mixed, abs=1e-4)


def test_a_score_worked_out_by_hand():
    demand = later_demand(np.array([3.0, 3.0, 0.0]), 1, 0)
    assert np.array(demand_range(demand)).tolist() == [[1, 1, 0], [6, 6, 0]]
    score = judge(demand, np.array([6, 8, 0]))
    assert score[:3] == pytest.approx((2 / 3, 10 / 3, (10 + 20 * 2) / 3))
    assert score.mean_absolute_error == pytest.approx(8 / 3)


def test_changes_are_found_and_steady_items_left_alone():
    generator = np.random.default_rng(8)
    rates = generator.lognormal(2, 1.5, 1500)
    step, trend = [[20] * 30 + [50] * 18], [np.geomspace(60, 15, 48)]
    steady = draw(generator, rates, 48), draw(generator, rates, 48, 10)
    counts = np.vstack([generator.poisson(step), generator.poisson(trend), *steady])
    found = changes(counts.astype(float), monthly(counts))
    assert len(found) <= 3
    assert (found[0].kind, found[0].period, found[1].kind) == ("step", 30, "trend")
    assert (*found[0][1:3], *found[1][1:3]) == pytest.approx((240, 600, 720, 180), rel=0.15)


def test_no_list_of_poisson_items_gets_a_ratio():
    """Judged one by one, a few items of some such lists would."""
    generator = np.random.default_rng(9)
    for _ in range(20):
        counts = draw(generator, generator.lognormal(2, 1, 200), 24)
        assert (shrunk_ratios(counts.astype(float), monthly(counts)) == 1).all()
