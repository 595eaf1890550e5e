"""Each sampler against SciPy's distribution of the same name."""

import math

import numpy as np
import pytest
from scipy import stats

from scenarios import parse_duration
from simlog.setup import draws, samplers
from simlog.setup.memory import filling_time

COUNT = 20_000
KEYS = [draws.branch(7, number) for number in range(COUNT)]
DISTRIBUTIONS = {
    "exponential(mean=30)": stats.expon(scale=30),
    "uniform(10, 50)": stats.uniform(10, 40),
    "triangular(10, 20, 60)": stats.triang(0.2, 10, 50),
    "gamma(mean=30, shape=3)": stats.gamma(3, scale=10),
    "gamma(mean=30, shape=0.5)": stats.gamma(0.5, scale=60),
    "lognormal(mean=30, cv=0.5)": stats.lognorm(math.log(1.25) ** 0.5, scale=30 / 1.25**0.5),
    "weibull(mean=30, shape=2)": stats.weibull_min(2, scale=30 / math.gamma(1.5)),
    "weibull(mean=30, shape=0.7)": stats.weibull_min(0.7, scale=30 / math.gamma(1 + 1 / 0.7)),
}


def sample_of(spelling):
    duration = parse_duration(spelling)
    return np.array([samplers.draw(duration, key, draws.LIFE) for key in KEYS])


def assert_moments(sample, exact):
    mean, variance, kurtosis = exact.stats(moments="mvk")
    assert abs(sample.mean() - mean) < 4 * math.sqrt(variance / COUNT)
    assert abs(sample.var() - variance) < 4 * variance * math.sqrt((kurtosis + 2) / COUNT)


@pytest.mark.parametrize("spelling", DISTRIBUTIONS)
def test_mean_variance_and_distribution_function(spelling):
    sample = sample_of(spelling)
    assert_moments(sample, DISTRIBUTIONS[spelling])
    assert stats.kstest(sample, DISTRIBUTIONS[spelling].cdf).pvalue > 1e-3


def test_empirical():
    sample = sample_of("empirical(values=[9, 2, 5], weights=[1, 6, 3])")
    assert_moments(sample, stats.rv_discrete(values=([2, 5, 9], [0.6, 0.3, 0.1])))
    values, counts = np.unique(sample, return_counts=True)
    assert [*values] == [2, 5, 9]
    assert stats.chisquare(counts, np.array([0.6, 0.3, 0.1]) * COUNT).pvalue > 1e-3


def test_bursts_are_logarithmic():
    sizes, exact = np.array([samplers.burst_size(4, key) for key in KEYS]), stats.logser(0.75)
    assert_moments(sizes, exact)
    assert samplers.mean_burst_size(4) == pytest.approx(exact.mean())
    counts = np.bincount(np.minimum(sizes, 9))[1:]
    assert (
        stats.chisquare(counts, COUNT * np.append(exact.pmf(range(1, 9)), exact.sf(8))).pvalue
        > 1e-3
    )


def test_keys_are_splitmix64():
    """The first outputs from the state 1234567, as in Vigna's reference code."""
    outputs = [draws.branch(1234567, number) for number in (1, 2)]
    assert outputs == [6457827717110365317, 3203168211198807973]


def test_the_branches_of_a_key_are_independent():
    chances = [[draws.uniform(draws.branch(key, n)) for key in KEYS] for n in range(1, 21)]
    correlations = np.corrcoef([[*map(draws.uniform, KEYS)], *chances])
    assert np.abs(correlations - np.eye(21)).max() < 4.5 / math.sqrt(COUNT)


def test_an_exponential_pipeline_fills_in_log_100_means():
    assert filling_time(parse_duration("exponential(10)")) == pytest.approx(46.05, rel=0.05)
