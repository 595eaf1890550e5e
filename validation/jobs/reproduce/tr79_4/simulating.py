"""A pool of TR 79-4 as a scenario, and its simulated unavailability."""

from functools import cache

import scenarios
from analytic.redundancy import Policy, Pool, steady_state
from scenarios import Scenario
from scenarios.values.durations import DAYS_PER_YEAR
from validation.jobs.reproduce.cells import Interval, Run
from validation.jobs.reproduce.simulating import simulated

_REPLICATIONS = 20
_MOST_FAILURES = 1_000_000
_FEWEST_OUTAGES, _ENOUGH_OUTAGES = 300, 20_000
_TOO_RARE = (
    f"too rare to simulate in seconds; {_MOST_FAILURES:,} failures would bring a system down "
    f"fewer than {_FEWEST_OUTAGES} times."
)


def pool_scenario(
    pool: Pool, policy: Policy = "fifo", *, resupply: str = "constant", install: str = "constant"
) -> Scenario:
    """The pool's unit of time is a day. `resupply` and `install` are constant or exponential."""
    item = {
        "item": "unit",
        "price": 1,
        "failures_per_year": DAYS_PER_YEAR * pool.failure_rate,
        "quantity": pool.units,
        "required": pool.required,
        "standby": pool.standby,
        "lead_time": f"{resupply}({pool.resupply_time})",
        "install_time": f"{install}({pool.install_time})" if pool.install_time else 0,
    }
    return scenarios.build(
        items=[item],
        stock=[{"item": "unit", "pool": pool.spares}],
        sites=[{"name": "pool", "systems": pool.systems}],
        model={"cannibalization": True} if policy == "cannibalize" else {"issue": policy},
    )


@cache
def simulated_unavailability(
    pool: Pool, run: Run, resupply: str = "constant", install: str = "constant"
) -> Interval | str | None:
    """In percent, under FIFO; or why there is none. The exact value only sets the run's length."""
    if not run.simulate:
        return None
    # An outage ends about when the first of the units in resupply arrives.
    outage_days = pool.resupply_time / (pool.spares + pool.tolerated + 1)
    outages_a_day = pool.systems * steady_state(pool).unavailability / outage_days
    failures_a_day = pool.failure_rate * float(pool.running(0, pool.systems))
    days = min(_MOST_FAILURES / failures_a_day, _ENOUGH_OUTAGES / outages_a_day)
    if days * outages_a_day < _FEWEST_OUTAGES:
        return _TOO_RARE
    simulation = simulated(
        pool_scenario(pool, resupply=resupply, install=install),
        run,
        replications=_REPLICATIONS,
        years=days / _REPLICATIONS / DAYS_PER_YEAR,
        warmup_years=30 * (pool.resupply_time + pool.install_time) / DAYS_PER_YEAR,
    )
    return Interval.of(simulation.operational_availability, -100, 100)
