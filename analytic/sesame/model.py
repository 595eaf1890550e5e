"""A scenario as the kernels see it."""

import numpy as np

from analytic.arrays import Floats, Integers, Records, records
from analytic.availability import availability_of, failure_scale, over_fleet
from analytic.flows import Flows, flows_of
from analytic.projection import Outcome, Projection, Service, plain_outcome
from analytic.sesame.evaluation import Evaluation, evaluate_lines
from analytic.sesame.shelves import INFLOW, METHODS, NODE, Demands
from analytic.sesame.tables import Tables, no_tables
from scenarios import Network, Scenario


class SupplyModel:
    """A scenario made ready for one method, to try many stock lists on."""

    def __init__(self, scenario: Scenario, method: str, adjust: bool = True) -> None:
        self.scenario, self.method, self.code = scenario, method, METHODS.index(method)
        self.flows = flows_of(scenario)
        self.tree = tree_of(scenario.network)
        self.demands = poisson_demands(self.flows, scenario.network.top)
        self.tables = no_tables(*self.flows.demand.shape)
        self.copies = np.array(scenario.network.copies, dtype=float)
        self.scale = failure_scale(scenario, self.flows)
        self._last: tuple[Integers, Evaluation] | None = None

    def cost(self, stock: Integers) -> float:
        return float(self.scenario.prices @ (stock @ self.copies))

    def evaluation(self, stock: Integers) -> Evaluation:
        """Of a whole list. Only the items that differ from the last list's are worked out again."""
        items = np.arange(len(stock))
        if self._last:
            items = np.flatnonzero((stock != self._last[0]).any(axis=1))
        found = evaluate_lines(self.code, self.tree, self.demands, self.tables, items, stock[items])
        if self._last:
            found = _merged(self._last[1], found, items, self.tables)
        self._last = stock.copy(), found
        return found

    def outcome(self, stock: Integers) -> Outcome:
        found = self.evaluation(stock)
        service = Service(found.pipeline, found.backorders, found.shortage)
        return plain_outcome(self.scenario, self.flows, service)

    def by_group(self, stock: Integers) -> Floats:
        """The operational availability of each group of systems."""
        return availability_of(self.outcome(stock).downtime, self.scale).operational

    def availability(self, stock: Integers) -> float:
        return over_fleet(self.scenario, self.by_group(stock))

    def project(self, stocked: Scenario) -> Projection:
        """`stocked` is the model's scenario, with any stock list."""
        return Projection(stocked, self.method, self.outcome(stocked.levels), stocked.notices)


def _merged(whole: Evaluation, part: Evaluation, items: Integers, tables: Tables) -> Evaluation:
    merged = Evaluation._make(array.copy() for array in whole)
    for array, lines in zip(merged[:-1], part[:-1], strict=True):
        array[items] = lines
    renewed = np.isin(tables.entries["item"], items)
    merged.chances[renewed] = part.chances[renewed]
    return merged


def tree_of(network: Network) -> Records:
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
    return records(NODE, len(order), site=order, end=ends, depth=np.array(depths)[order])


def poisson_demands(flows: Flows, top: int) -> Demands:
    items = len(flows.demand)
    inflows = records(
        INFLOW,
        flows.demand.shape,
        undelayed=flows.undelayed,
        supplier_share=flows.supplier_share,
        given_shortage=np.nan,
        bypassing=np.nan,
    )
    inflows["given_shortage"][:, top] = flows.given_shortage
    return Demands(np.arange(items + 1), np.ones(items), inflows, np.zeros(0))
