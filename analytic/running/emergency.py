"""A shelf with emergency supply is an Erlang loss system: a request that finds it empty is met from
outside, and orders nothing."""

import numpy as np

from analytic.numerics.arrays import Floats, Integers, ratio
from analytic.running.availability import Service
from analytic.running.flows import Flows, emergency_sites
from scenarios import Scenario


def erlang_loss(servers: Integers, load: Floats) -> Floats:
    """The chance that all servers are busy, by the recursion on their number."""
    loss = np.ones(load.shape)
    for count in range(1, int(servers.max(initial=0)) + 1):
        loss = np.where(count <= servers, load * loss / (count + load * loss), loss)
        if not loss[servers > count].any():
            break
    return loss


def with_losses(
    scenario: Scenario, flows: Flows, stock: Integers, service: Service, in_shops: Floats | None
) -> Service:
    """Give these shelves the pipeline and the shortage that their resupply time leads to.

    `in_shops` has what the repairs that wait for parts add to each pipeline.
    """
    if flows.resupply is None:
        return service
    sites, (undelayed, share) = emergency_sites(scenario), flows.resupply
    at_supplier = service.backorders[:, list(scenario.network.suppliers)]
    due = (undelayed + share * at_supplier + (0 if in_shops is None else in_shops))[:, sites]
    pipeline, shortage = service.pipeline.copy(), service.shortage.copy()
    assert flows.pace.filled is not None
    offered = ratio(due, flows.pace.filled[:, sites])
    pipeline[:, sites], shortage[:, sites] = due, erlang_loss(stock[:, sites], offered)
    return Service(pipeline, service.backorders, shortage)
