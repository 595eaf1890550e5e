"""A scenario as the kernels see it."""

import numpy as np

from analytic.arrays import Integers
from analytic.flows import Flows, flows_of
from analytic.projection import Projection, Service, plain_outcome
from analytic.sesame.evaluation import fill_service
from analytic.sesame.shelves import METHODS, NOT_LISTED, Demands, Listed, Tree
from scenarios import Network, Scenario


class SupplyModel:
    """A scenario made ready for one method, to try many stock lists on."""

    def __init__(self, scenario: Scenario, method: str, adjust: bool = True) -> None:
        self.scenario, self.method = scenario, method
        self.flows = flows_of(scenario)
        self.tree = tree_of(scenario.network)
        self.demands = poisson_demands(self.flows)

    def service(self, stock: Integers) -> Service:
        service = Service(*np.zeros((3, *stock.shape)))
        items = np.arange(len(stock))
        code = METHODS.index(self.method)
        fill_service(code, self.tree, self.demands, items, np.array(stock, order="C"), *service)
        return service

    def project(self) -> Projection:
        outcome = plain_outcome(self.scenario, self.flows, self.service(self.scenario.levels))
        return Projection(self.scenario, self.method, outcome, self.scenario.notices)


def tree_of(network: Network) -> Tree:
    customers: list[list[int]] = [[] for _ in network.sites]
    depths, sizes = [0] * len(customers), [1] * len(customers)
    for site in network.top_down[1:]:
        customers[network.suppliers[site]].append(site)
        depths[site] = depths[network.suppliers[site]] + 1
    for site in reversed(network.top_down[1:]):
        sizes[network.suppliers[site]] += sizes[site]
    order, waiting = [], [network.top]
    while waiting:
        order.append(waiting.pop())
        waiting += reversed(customers[order[-1]])
    ends = np.arange(len(order)) + np.array(sizes)[order]
    return Tree(np.array(order), ends, np.array(depths)[order])


def poisson_demands(flows: Flows) -> Demands:
    items = len(flows.demand)
    return Demands(
        np.arange(items + 1),
        np.ones(items),
        flows.given_shortage,
        np.ascontiguousarray(flows.undelayed),
        np.ascontiguousarray(flows.supplier_share),
        np.zeros(flows.demand.shape),
        np.full(flows.demand.shape, NOT_LISTED),
        Listed(np.zeros(0, dtype=np.int64), np.zeros(1, dtype=np.int64), np.zeros(0)),
    )
