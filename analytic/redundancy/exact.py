"""The exact steady state of a pool, and the report's bounds on it."""

from typing import get_args

import numpy as np
from scipy import special

from analytic.redundancy import chains
from analytic.redundancy.pool import Policy, Pool, SteadyState
from analytic.redundancy.spread import Spread, holes_given_backorders, log_arrangements
from scenarios.values import fields
from scenarios.values.durations import Floats


def steady_state(pool: Pool, policy: Policy = "fifo") -> SteadyState:
    """The exact long-run state: (2.1.1), (2.1.2), (3.1.1), (3.1.2) and Appendix I.

    `fifo` and `cannibalize` with no installation time hold for any size of pool, and any shape of
    resupply time. The other cases take resupply and installation to be exponential, and are Markov
    chains that are refused above `markov.MOST_STATES` states. The smart policy has
    C(n + c, c) + s of them.

    >>> round(steady_state(Pool(failure_rate=1.0, units=2, standby="cold")).unavailability, 6)
    0.2
    """
    spread = spread_of(pool, policy)
    if pool.install_time > 0:
        if spread in ("best", "fifo"):
            return chains.pooled_installation_chain(pool, spread)
        return chains.queue_installation_chain(pool, policy)
    if spread is None:
        return chains.smart_chain(pool)
    running = _running_under_fifo(pool) if spread == "fifo-cold" else _running_at_best(pool)
    return spread_over_systems(pool, _birth_death(pool, running), spread)


def unavailability_bounds(pool: Pool, spread: Spread = "patterns") -> tuple[float, float]:
    """The least and the most unavailability without cannibalization, by §2.1.

    Both take the backorders of complete cannibalization. The first leaves them where they do least
    harm; the second scatters them by `spread`: Appendix II's count, or `binomial`. That is no bound
    when more than one unit is required, so there they are put where they do most harm.
    """
    if pool.install_time > 0:
        raise fields.refusal("install_time", pool.install_time, "the bounds hold only for 0")
    best = steady_state(pool, "cannibalize")
    if pool.required > 1:
        most_down = np.minimum(np.arange(pool.slots + 1) // (pool.tolerated + 1), pool.systems)
        return best.unavailability, float(best.backorder_chances @ most_down) / pool.systems
    scattered = spread_over_systems(pool, best.backorder_chances, spread)
    return best.unavailability, scattered.unavailability


def spread_of(pool: Pool, policy: Policy) -> Spread | None:
    """How the policy spreads backorders, or None if that depends on the rates."""
    if policy not in get_args(Policy):
        raise fields.refusal("policy", policy, f"use one of {', '.join(get_args(Policy))}")
    if policy == "cannibalize" or pool.systems == 1:
        return "best"
    if policy == "smart":
        return None
    return "fifo" if pool.standby == "warm" or pool.tolerated == 0 else "fifo-cold"


def spread_over_systems(pool: Pool, backorder_chances: Floats, spread: Spread) -> SteadyState:
    """(2.1.2): weigh what each count of backorders does to a system by its chance."""
    most = min(int(np.flatnonzero(backorder_chances)[-1]), pool.slots)
    table = holes_given_backorders(pool.systems, pool.units, pool.required, spread, most)
    holes = backorder_chances[: most + 1] @ table
    holes[-1] += backorder_chances[most + 1 :].sum()
    return SteadyState(float(holes[pool.tolerated + 1 :].sum()), backorder_chances, holes)


def _birth_death(pool: Pool, running: Floats) -> Floats:
    """Pr(B = j), when `running[j]` units can fail with j backorders."""
    births = pool.failure_rate * np.append(np.full(pool.spares, running[0]), running)
    deaths = np.arange(1, len(births) + 1) / pool.resupply_time
    in_resupply = special.softmax(np.append(0.0, np.cumsum(np.log(births / deaths))))
    return np.append(in_resupply[: pool.spares + 1].sum(), in_resupply[pool.spares + 1 :])


def _running_at_best(pool: Pool) -> Floats:
    return pool.running(range(pool.slots), pool.systems)


def _running_under_fifo(pool: Pool) -> Floats:
    """The mean units that run, by backorders. The report has only bounds for this case.

    Give each order of backorders a chance in proportion to the ways in which it can arise. That
    balances every state: the flow in by its newest failure equals the flow out by an arrival, and
    the flow out by a system's failure equals the flow in by an arrival for that system.
    """
    running = pool.running(range(pool.units + 1))
    holes = special.softmax(log_arrangements(pool.systems, running[:-1], pool.slots), axis=1)
    return np.asarray(pool.systems * holes @ running)
