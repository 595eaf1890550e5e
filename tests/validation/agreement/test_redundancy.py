"""Both engines against the exact results of TR 79-4."""

import pytest

import simlog
from analytic.redundancy import Pool, steady_state
from validation.jobs.reproduce.tr79_4.simulating import pool_scenario

pytestmark = pytest.mark.parametrize("engine", ["fast", "simpy"])

FAILURES = {"fast": 300_000, "simpy": 8_000}
REPLICATIONS = 20
# Systems, units and spares, with a rate at which the policies differ clearly.
SIZES = [(1, 2, 1, 0.9), (3, 2, 1, 0.9), (2, 3, 0, 1.5), (5, 2, 3, 1.5)]
RESUPPLY = pytest.mark.parametrize("resupply", ["constant", "exponential"])


def pool_of(size, standby, **more):
    systems, units, spares, rate = size
    sizes = {"systems": systems, "units": units, "spares": spares}
    return Pool(failure_rate=rate, standby=standby, **sizes, **more)


def check(engine, pool, policy, resupply="exponential", unlike=None):
    """Within 4 standard errors of the exact result, and not of that for the policy `unlike`."""
    exact = steady_state(pool, policy)
    running = pool.systems * exact.hole_chances @ pool.running(range(pool.units + 1))
    days = FAILURES[engine] / (pool.failure_rate * running) / REPLICATIONS
    simulation = simlog.simulate(
        pool_scenario(pool, policy, resupply=resupply, install="exponential"),
        engine=engine,
        replications=REPLICATIONS,
        years=days / 365,
        warmup_years=10 / 365,
        jobs=1,
    )
    up, backorders = simulation.operational_availability, simulation.backorders
    assert backorders.mean == pytest.approx(exact.backorders, abs=2 * backorders.half_width)
    down = pytest.approx(1 - up.mean, abs=2 * up.half_width)
    assert exact.unavailability == down
    assert up.half_width < 0.15 * exact.unavailability
    if unlike and pool.systems > 1 and engine == "fast":
        assert steady_state(pool, unlike).unavailability != down


@RESUPPLY
@pytest.mark.parametrize("size", SIZES)
def test_cold_standby_with_cannibalization(engine, size, resupply):
    check(engine, pool_of(size, "cold"), "cannibalize", resupply, unlike="smart")


@RESUPPLY
@pytest.mark.parametrize("size", SIZES)
def test_warm_standby_with_fifo(engine, size, resupply):
    check(engine, pool_of(size, "warm"), "fifo", resupply, unlike="smart")


@RESUPPLY
def test_cold_standby_with_fifo(engine, resupply):
    check(engine, pool_of(SIZES[1], "cold"), "fifo", resupply, unlike="smart")


@pytest.mark.parametrize(
    ("size", "standby"), [((2, 2, 1, 1.2), "cold"), (SIZES[2], "cold"), (SIZES[3], "warm")]
)
def test_the_smart_policy(engine, size, standby):
    check(engine, pool_of(size, standby), "smart", unlike="fifo")


@pytest.mark.parametrize(
    ("standby", "policy"), [("warm", "cannibalize"), ("cold", "fifo"), ("warm", "smart")]
)
def test_two_out_of_three(engine, standby, policy):
    check(engine, pool_of((3, 3, 1, 0.5), standby, required=2), policy)


@pytest.mark.parametrize(
    ("standby", "policy"), [("warm", "fifo"), ("cold", "fifo"), ("cold", "smart")]
)
def test_exponential_installation_time(engine, standby, policy):
    check(engine, pool_of(SIZES[1], standby, install_time=0.4), policy)
