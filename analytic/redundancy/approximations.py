"""The report's estimates of unavailability, widened from one required unit to any number."""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from analytic.redundancy.exact import spread_of, spread_over_systems, steady_state
from analytic.redundancy.pool import Policy, Pool, SteadyState
from scenarios.values import fields
from scenarios.values.durations import Floats


def interval_estimate(pool: Pool, policy: Policy = "fifo", *, adjusted: bool = False) -> float:
    """(2.2.1) for cold standby and (3.2.1) for warm, meant for a constant installation time.

    A system lacks what it was owed one installation time ago, and what has failed since.
    `adjusted` finds the backorders with the λ' of §3.2, which is for warm standby.
    """
    holes = _without_installation(pool, policy, adjusted).hole_chances
    failures = pool.failure_rate * pool.install_time
    if pool.standby == "warm":
        return _down_if_each_is_out(pool, holes, -math.expm1(-failures))
    margins = pool.tolerated - np.arange(pool.tolerated + 1)
    too_many = special.pdtrc(margins, pool.required * failures)
    return float(holes[: pool.tolerated + 1] @ too_many + holes[pool.tolerated + 1 :].sum())


def renewal_estimate(pool: Pool, policy: Policy = "fifo", *, adjusted: bool = False) -> float:
    """(3.3.1), for warm standby: a unit that is not owed is being fitted MTI/(MTI + MTBF) of the
    time. `adjusted` finds the backorders with the λ' of §3.2."""
    _require_warm(pool, "(3.3.1)")
    holes = _without_installation(pool, policy, adjusted).hole_chances
    failures = pool.failure_rate * pool.install_time
    return _down_if_each_is_out(pool, holes, failures / (1 + failures))


def independence_estimate(pool: Pool) -> float:
    """(3.5.1), as ACCLOGTROM has it: each warm unit is out independently of the others.

    MLDT/MTBF comes from the exact backorders with no installation time, as in Appendix III.
    """
    _require_warm(pool, "(3.5.1)")
    backorders = _without_installation(pool, "fifo", adjusted=False).backorders
    out_per_working = backorders / (pool.slots - backorders) + pool.failure_rate * pool.install_time
    return float(special.bdtrc(pool.tolerated, pool.units, out_per_working / (1 + out_per_working)))


def infinite_source_estimate(
    pool: Pool, policy: Policy = "fifo", *, adjusted: bool = False
) -> SteadyState:
    """Appendix IV: the units in resupply are Poisson, and backorders have no cap.

    `adjusted` lowers λ by the share of the full demand that empty slots take away. That is the
    report's λ(1 − U) for cold standby, and its λ/(1 + λ MLDT) for warm.
    """
    if pool.install_time > 0:
        raise fields.refusal("install_time", pool.install_time, "Appendix IV holds only for 0")
    spread = spread_of(pool, policy)
    if spread is None:
        raise fields.refusal("policy", policy, "use fifo or cannibalize with Poisson backorders")
    running = pool.running(range(pool.units + 1))
    per_system = steady_state(pool, policy).hole_chances @ running if adjusted else running[0]
    mean = pool.systems * per_system * pool.failure_rate * pool.resupply_time
    beyond_any_chance = max(pool.slots, math.ceil(mean + 10 * math.sqrt(mean))) + 40
    in_resupply = pool.spares + np.arange(beyond_any_chance)
    chances = np.exp(special.xlogy(in_resupply, mean) - mean - special.gammaln(in_resupply + 1))
    chances[0] = special.pdtr(pool.spares, mean)
    return spread_over_systems(pool, chances, spread)


def _without_installation(pool: Pool, policy: Policy, adjusted: bool) -> SteadyState:
    rate = pool.failure_rate
    if adjusted:
        _require_warm(pool, "the adjusted rate of §3.2")
        rate /= 1 + rate * pool.install_time
    return steady_state(replace(pool, failure_rate=rate, install_time=0.0), policy)


def _down_if_each_is_out(pool: Pool, hole_chances: Floats, chance: float) -> float:
    """U, when each unit that a system is not owed is out with this chance."""
    holes = np.arange(pool.tolerated + 1)
    too_many = special.bdtrc(pool.tolerated - holes, pool.units - holes, chance)
    return float(hole_chances[holes] @ too_many + hole_chances[pool.tolerated + 1 :].sum())


def _require_warm(pool: Pool, method: str) -> None:
    if pool.standby != "warm":
        raise fields.refusal("standby", pool.standby, f"{method} is for warm standby only")
