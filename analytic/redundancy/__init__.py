"""Systems with redundant units that share one pool of spares (Kaplan 1979, TR 79-4)."""

from analytic.redundancy.approximations import (
    independence_estimate,
    infinite_source_estimate,
    interval_estimate,
    renewal_estimate,
)
from analytic.redundancy.exact import steady_state, unavailability_bounds
from analytic.redundancy.pool import Policy, Pool, SteadyState
from analytic.redundancy.spread import Spread, holes_given_backorders, systems_down

__all__ = [
    "Policy",
    "Pool",
    "Spread",
    "SteadyState",
    "holes_given_backorders",
    "independence_estimate",
    "infinite_source_estimate",
    "interval_estimate",
    "renewal_estimate",
    "steady_state",
    "systems_down",
    "unavailability_bounds",
]
