"""The grammar of times, against SciPy's distributions."""

import math

import numpy as np
import pytest
from scipy import stats

from scenarios import parse_duration

CHANCES = np.array([0.01, 0.3, 0.5, 0.9, 0.999])


@pytest.mark.parametrize(
    ("text", "days"),
    [(30, 30), ("36 h", 1.5), ("90MIN", 0.0625), (" 2 Weeks", 14), ("12 mo", 365), ("1e1", 10)],
)
def test_units(text, days):
    assert parse_duration(text).expected == pytest.approx(days)


@pytest.mark.parametrize(
    ("text", "reference"),
    [
        ("exponential(mean=48 h)", stats.expon(scale=2)),
        ("uniform(20, 40)", stats.uniform(20, 20)),
        ("triangular(min=10; mode=15; max=30)", stats.triang(0.25, 10, 20)),
        ("gamma(mean=30, cv=0.5)", stats.gamma(4, scale=7.5)),
        ("gamma(shape=2, scale=1 w)", stats.gamma(2, scale=7)),
        ("lognormal(mean=30, cv=1)", stats.lognorm(math.log(2) ** 0.5, scale=30 / 2**0.5)),
        ("weibull(scale=10, shape=2)", stats.weibull_min(2, scale=10)),
        ("weibull(mean=5, cv=1)", stats.expon(scale=5)),
    ],
)
def test_distributions(text, reference):
    duration = parse_duration(text)
    assert duration.expected == pytest.approx(reference.mean())
    assert duration.quantile(CHANCES) == pytest.approx(reference.ppf(CHANCES))
    assert duration.cdf(reference.ppf(CHANCES)) == pytest.approx(CHANCES)


def test_empirical():
    duration = parse_duration("empirical(values=[20, 240 h], weights=[1, 3])")
    assert duration.expected == 12.5
    assert duration.quantile(np.array([0.74, 0.76])).tolist() == [10, 20]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "give a number of days"),
        ("-1", "0 or more"),
        ("4:30", "a number with a unit"),
        ("3 m", "not a unit of time"),
        ("normal(30, 5)", "Did you mean 'lognormal'"),
        ("gamma(30, 0.5)", "name each parameter"),
        ("gamma(mean=30)", "do not define it"),
        ("uniform(40, 20)", "low must be below high"),
        ("lognormal(mean=30, cv=2 h)", "plain number"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(ValueError, match=words):
        parse_duration(text)
