import math
from dataclasses import replace

import pytest
from scipy import stats

from analytic.redundancy import (
    Pool,
    independence_estimate,
    infinite_source_estimate,
    interval_estimate,
    renewal_estimate,
    steady_state,
)
from scenarios import InputError

WARM = Pool(failure_rate=0.5, install_time=0.2)
COLD = replace(WARM, standby="cold")


def test_equation_2_2_1_term_by_term():
    none, one, two = (weight / 1.625 for weight in (1, 0.5, 0.125))
    expected = none * stats.poisson.sf(1, 0.1) + one * stats.poisson.sf(0, 0.1) + two
    assert interval_estimate(COLD) == pytest.approx(expected)


def test_equation_3_2_1_with_independent_slots():
    assert interval_estimate(WARM) == pytest.approx((1 - 2 / 3 * math.exp(-0.1)) ** 2)


def test_equation_3_3_1_with_independent_slots():
    assert renewal_estimate(WARM) == pytest.approx((1 - 2 / 3 / 1.1) ** 2)


def test_adjusted_renewal_and_independence_are_exact_without_spares():
    pool = replace(WARM, systems=3, units=4, required=2)
    exact = steady_state(pool).unavailability
    assert renewal_estimate(pool, adjusted=True) == pytest.approx(exact)
    assert independence_estimate(pool) == pytest.approx(exact)


@pytest.mark.parametrize("policy", ["fifo", "smart", "cannibalize"])
@pytest.mark.parametrize("standby", ["warm", "cold"])
def test_estimates_are_exact_without_installation_time(policy, standby):
    pool = Pool(failure_rate=0.5, systems=3, units=3, required=2, spares=1, standby=standby)
    exact = steady_state(pool, policy).unavailability
    assert interval_estimate(pool, policy) == pytest.approx(exact)


def test_independence_understates_downtime_67_fold():
    pool = Pool(failure_rate=0.01, spares=1)
    assert steady_state(pool).unavailability / independence_estimate(pool) == pytest.approx(
        67, 0.01
    )


def test_infinite_source_backorders_have_no_cap():
    state = infinite_source_estimate(Pool(failure_rate=4, spares=1))
    assert state.backorders == pytest.approx(8 - 1 + math.exp(-8))
    assert state.unavailability == pytest.approx(stats.poisson.sf(2, 8))


@pytest.mark.parametrize("standby", ["warm", "cold"])
def test_adjusted_rate_is_that_of_appendix_4(standby):
    pool = Pool(failure_rate=0.8, spares=1, standby=standby)
    exact = steady_state(pool)
    demand = 2 * 0.8 * (1 - exact.unavailability - exact.backorder_chances[1] / 2)
    warm_mean = 2 * 0.8 / (1 + 0.8 * exact.backorders / demand)
    mean = warm_mean if standby == "warm" else 0.8 * (1 - exact.unavailability)
    estimate = infinite_source_estimate(pool, adjusted=True)
    assert estimate.unavailability == pytest.approx(stats.poisson.sf(2, mean))


@pytest.mark.parametrize(
    "estimate",
    [
        lambda: renewal_estimate(COLD),
        lambda: independence_estimate(COLD),
        lambda: interval_estimate(COLD, adjusted=True),
        lambda: infinite_source_estimate(WARM),
        lambda: infinite_source_estimate(Pool(failure_rate=1, systems=2), "smart"),
    ],
)
def test_an_estimate_refuses_what_it_does_not_cover(estimate):
    with pytest.raises(InputError):
        estimate()
