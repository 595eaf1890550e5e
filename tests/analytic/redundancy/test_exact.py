import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from analytic.redundancy import Pool, steady_state, unavailability_bounds
from scenarios import InputError
from tests.analytic.redundancy.brute_force import brute_force

pools = st.integers(1, 4).flatmap(
    lambda units: st.builds(
        Pool,
        failure_rate=st.floats(0.01, 3),
        systems=st.integers(1, 6),
        units=st.just(units),
        required=st.integers(1, units),
        spares=st.integers(0, 4),
        standby=st.sampled_from(["warm", "cold"]),
    )
)


@pytest.mark.parametrize("policy", ["fifo", "smart"])
@pytest.mark.parametrize("standby", ["warm", "cold"])
@pytest.mark.parametrize("install_time", [0, 0.4])
@pytest.mark.parametrize("shape", [(1, 3, 1, 2), (2, 2, 1, 0), (3, 2, 1, 1), (2, 3, 2, 2)])
def test_equals_the_chain_over_named_systems(policy, standby, install_time, shape):
    sizes = dict(zip(("systems", "units", "required", "spares"), shape, strict=True))
    pool = Pool(
        failure_rate=0.3, resupply_time=2, install_time=install_time, standby=standby, **sizes
    )
    state = steady_state(pool, policy)
    assert (state.unavailability, state.backorders) == pytest.approx(brute_force(pool, policy))
    assert pool.systems * state.hole_chances @ range(pool.units + 1) == pytest.approx(
        state.backorders
    )


def test_one_cold_system_is_erlangs_loss_formula():
    terms = [0.7**k / math.factorial(k) for k in range(6)]
    pool = Pool(failure_rate=0.35, resupply_time=2, units=3, spares=2, standby="cold")
    assert steady_state(pool).unavailability == pytest.approx(terms[-1] / sum(terms))


def test_cold_cannibalization_with_the_rates_of_section_2_1():
    rate, weights = 0.6, [1.0]
    for k, running in enumerate([2, 2, 2, 2, 1], start=1):
        weights.append(weights[-1] * running * rate / k)
    pool = Pool(failure_rate=rate, systems=2, spares=1, standby="cold")
    expected = (weights[4] / 2 + weights[5]) / sum(weights)
    assert steady_state(pool, "cannibalize").unavailability == pytest.approx(expected)


@pytest.mark.parametrize("spares", [0, 1, 4])
@pytest.mark.parametrize("rate", [1e-6, 0.2, 3])
def test_smart_policy_matches_appendix_1(spares, rate):
    plain = [(2 * rate) ** k / math.factorial(k) for k in range(spares + 2)]
    one_down = rate * plain[-1] / (rate + spares + 2)  # (2.1.3a)
    none_down = rate * (plain[-1] + one_down) / (spares + 2)  # (2.1.3b) with (A1.4)
    three = rate * (one_down + 2 * none_down) / (spares + 3)  # (A1.4)
    four = rate * three / (spares + 4)  # (A1.3b)
    total = sum(plain) + one_down + none_down + three + four
    pool = Pool(failure_rate=rate, systems=2, spares=spares, standby="cold")
    assert steady_state(pool, "smart").unavailability == pytest.approx(
        (one_down / 2 + three / 2 + four) / total, rel=1e-8, abs=0
    )


@pytest.mark.parametrize(("systems", "install_time"), [(4000, 0), (20, 0.5)])
def test_warm_units_without_spares_are_independent(systems, install_time):
    pool = Pool(failure_rate=0.4, systems=systems, units=4, required=3, install_time=install_time)
    out = 0.4 * (1 + install_time) / (1 + 0.4 * (1 + install_time))
    assert steady_state(pool).unavailability == pytest.approx(stats.binom.sf(1, 4, out))


def test_a_large_smart_chain_has_the_backorders_of_any_warm_policy():
    pool = Pool(failure_rate=5, systems=100, spares=30)
    assert steady_state(pool, "smart").backorders == pytest.approx(steady_state(pool).backorders)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(pools)
def test_policies_rank_between_the_bounds(pool):
    least, most = unavailability_bounds(pool)
    fifo, smart = (steady_state(pool, policy).unavailability for policy in ("fifo", "smart"))
    assert least - 1e-9 <= fifo <= most + 1e-9
    assert least - 1e-9 <= smart
    if pool.required == 1:
        assert smart <= fifo + 1e-9


@settings(derandomize=True, deadline=None, max_examples=30)
@given(pools)
def test_a_short_installation_changes_little(pool):
    brief = steady_state(replace(pool, install_time=1e-7), "cannibalize")
    instant = steady_state(pool, "cannibalize")
    assert brief.unavailability == pytest.approx(instant.unavailability, abs=1e-5)


def test_a_chain_over_the_limit_is_refused():
    with pytest.raises(InputError, match="more than 20,000 states"):
        steady_state(Pool(failure_rate=0.1, systems=500, units=3), "smart")


@pytest.mark.parametrize(
    "change",
    [{"required": 3}, {"systems": 0}, {"spares": 0.5}, {"failure_rate": -1}, {"standby": "hot"}],
)
def test_a_bad_pool_is_refused(change):
    with pytest.raises(InputError, match=next(iter(change))):
        Pool(**{"failure_rate": 1} | change)


def test_unsupported_requests_are_refused():
    with pytest.raises(InputError, match="policy"):
        steady_state(Pool(failure_rate=1), "lifo")
    with pytest.raises(InputError, match="install_time"):
        unavailability_bounds(Pool(failure_rate=1, install_time=1))
