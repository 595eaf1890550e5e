"""A scenario as the kernels see it."""

from copy import copy
from dataclasses import replace
from functools import partial
from typing import Self

import numpy as np

from analytic.numerics.arrays import Flags, Integers, Records, records
from analytic.projection import Projection
from analytic.running.availability import Outcome, Service, failure_scale, plain_outcome
from analytic.running.emergency import with_losses
from analytic.running.flows import Flows, emergency_sites, flows_of, planned_flows
from analytic.running.rates import Pace, rates_of
from analytic.running.rules import PROGRAMME
from analytic.running.settling import Model, Settled, by_rule, settle
from analytic.sesame.customers import customers_of
from analytic.sesame.evaluation import Evaluation, evaluate_lines
from analytic.sesame.extensions.coverage import ACTING_TOGETHER, coverage_of
from analytic.sesame.extensions.demands import adjusted_demands, top_batches
from analytic.sesame.extensions.holes import holes_of
from analytic.sesame.extensions.jobs import mark_bursts, with_jobs
from analytic.sesame.extensions.outcome import Adjusted, adjusted_outcome, measures_of
from analytic.sesame.extensions.removals import adjusted_rates
from analytic.sesame.extensions.saturation import calmer_demands, worse_chances
from analytic.sesame.shelves import INFLOW, METHODS, NODE, Demands
from analytic.sesame.tables import Tables, no_tables
from analytic.unlike_waits import unlike_wait_notices, unlike_waits_of
from scenarios import Network, Scenario
from scenarios.values.limits import refuse_past_memory

_BYTES_FOR_A_PAIR = 400  # of an item and a site
_BURSTS_BY_MOMENTS = (
    "Simple Simon is exact only for failures that come one at a time. Items with a "
    "variance_to_mean above 1 are projected by two moments, as in VARI-METRIC, or partly so."
)


class SupplyModel(Model):
    """A scenario made ready for one method, to try many stock lists on.

    It holds for lists whose top site stocks at least a batch less one, and for the `given` list.
    """

    def __init__(
        self, scenario: Scenario, method: str, adjust: bool = True, given: Integers | None = None
    ) -> None:
        pairs = len(scenario.items) * len(scenario.sites)
        refuse_past_memory(_BYTES_FOR_A_PAIR * pairs, "a projection")
        self.scenario, self.method, self.code = scenario, method, METHODS.index(method)
        self.coverage = coverage_of(scenario, method, adjust)
        self.is_adjusted = adjust and bool(self.coverage.applied)
        self.has_emergency_supply = "emergency-supply" in self.coverage.applied
        rates = adjusted_rates if self.is_adjusted else rates_of
        self.flows = self._planned_flows = planned_flows(scenario, rates)
        self.tree = tree_of(scenario.network)
        self.batches = np.ones(len(scenario.items), dtype=np.int64)
        if self.is_adjusted:
            self.batches = top_batches(scenario, self.flows)
            if given is not None:  # Orders that outnumber the stock level are released.
                self.batches = np.minimum(self.batches, given[:, scenario.network.top] + 1)
        self._unlike = unlike_waits_of(scenario) if method == "simon" else None
        self.copies = np.array(scenario.network.copies, dtype=float)
        self._follow_flows()
        self.scale = failure_scale(scenario, self.flows)

    def at(self, pace: Pace) -> Self:
        other = self._shell()
        other.flows = flows_of(self.scenario, self.flows.rates, pace)
        other._follow_flows()
        return other

    def _shell(self) -> Self:
        """A copy without the large arrays that follow from the flows. It is good only for `at`."""
        other = copy(self)
        for name in ("demands", "holes", "tables", "customers", "_calmer", "_last"):
            vars(other).pop(name, None)
        return other

    def _follow_flows(self) -> None:
        scenario, flows, applied = self.scenario, self.flows, self.coverage.applied
        self.demands, self.holes = poisson_demands(flows, scenario.network.top), None
        if flows.pace.filled is not None:
            sites = emergency_sites(scenario)
            self.demands.inflows["given_shortage"][:, sites] = 1 - flows.pace.filled[:, sites]
        if self.is_adjusted:
            has_spread = self.method != "acclogtrom"
            if not self.has_emergency_supply:
                self.demands = adjusted_demands(
                    scenario, flows, self.demands, self.batches, has_spread
                )
            self.holes = holes_of(scenario, flows, self.demands)
        if self.holes:
            at = self.holes.item, self.holes.group
            is_tabled, is_slowed = np.zeros((2, *flows.is_tabled.shape), dtype=bool)
            is_tabled[at], is_slowed[at] = True, ~self.holes.is_in_series
            flows = self.flows = replace(flows, is_tabled=is_tabled, is_slowed=is_slowed)
        self.tables = self.holes.tables if self.holes else no_tables(*flows.demand.shape)
        self.customers, self.split_items = customers_of(
            scenario, flows, self.demands, self._items_to_split()
        )
        if self.is_adjusted and "compound-demand" in applied:
            self.flows = with_jobs(scenario, flows)
            mark_bursts(scenario, self.flows, self.demands, self.tables, self.method != "twopt")
        self._calmer: list[tuple[Flags, Demands]] = []
        if self.holes and "compound-demand" in applied:
            self._calmer += calmer_demands(scenario, self.demands, self.holes)
        self._last: tuple[Integers, Evaluation] | None = None

    def _items_to_split(self) -> list[int]:
        """Those with unlike waits at the top shelf. A bypass, or a table there, takes a share."""
        if not self._unlike or "bypass" in self.coverage.applied or self.has_emergency_supply:
            return []
        network = self.scenario.network
        first_tables = self.tables.at[network.top :: len(network.sites)]
        end_tables = self.tables.at[network.top + 1 :: len(network.sites)]
        return [item for item in self._unlike.at_top if first_tables[item] == end_tables[item]]

    @property
    def is_separable(self) -> bool:
        """Whether each item's harm follows from its own shelves' backorders alone."""
        return ACTING_TOGETHER.isdisjoint(self.coverage.applied)

    def cost(self, stock: Integers) -> float:
        return float(self.scenario.prices @ (stock @ self.copies))

    def lines(self, items: Integers, stock: Integers, tables: Tables) -> Evaluation:
        """Of each line of `stock`, for its item in `items`."""
        return evaluate_lines(
            self.code, self.tree, self.demands, self.customers, tables, items, stock
        )

    def evaluation(self, stock: Integers) -> Evaluation:
        """Of a whole list. Only the items that differ from the last list's are worked out again."""
        items = np.arange(len(stock))
        if self._last:
            items = np.flatnonzero((stock != self._last[0]).any(axis=1))
            if not len(items):
                return self._last[1]
        found = self.lines(items, stock[items], self.tables)
        for is_above, demands in self._calmer:
            assert self.holes
            above = items[is_above[items]]
            calmer = evaluate_lines(
                self.code, self.tree, demands, self.customers, self.tables, above, stock[above]
            )
            found.chances[:] = worse_chances(self.holes, found.chances, calmer.chances)
        if self._last:
            found = _merged(self._last[1], found, items, self.tables)
        self._last = stock.copy(), found
        return found

    def adjusted(self, stock: Integers) -> Adjusted:
        return adjusted_outcome(self.scenario, self.flows, self.holes, self._with_losses(stock))

    def outcome_at_own_pace(self, stock: Integers) -> Outcome:
        if self.is_adjusted:
            return self.adjusted(stock).outcome
        found = self.evaluation(stock)
        service = Service(found.pipeline, found.backorders, found.shortage)
        return plain_outcome(self.scenario, self.flows, service, found.felt)

    def _with_losses(self, stock: Integers) -> Evaluation:
        found = self.evaluation(stock)
        service = Service(found.pipeline, found.backorders, found.shortage)
        service = with_losses(self.scenario, self.flows, stock, service, None)
        return found._replace(pipeline=service.pipeline, shortage=service.shortage)

    def project(self, stocked: Scenario) -> Projection:
        """`stocked` is the model's scenario, with any stock list."""
        _, adjusted, ignored, notices = self.coverage
        notices += unlike_wait_notices(self.scenario, self._unlike, self.split_items)
        if self.method == "simon" and self.demands.inflows["order_dispersion"].any():
            notices += (_BURSTS_BY_MOMENTS,)
        stock = stocked.levels
        start = Settled(self, self.outcome_at_own_pace(stock))
        shown = settle(start, stock, stocked.model.demand == PROGRAMME)
        has_measures = self.is_adjusted and (stocked.sorties or "degradation" in stocked.factors)
        return Projection(
            stocked,
            self.method,
            shown.outcome,
            stocked.notices + notices,
            adjusted,
            ignored,
            measures_of(stocked, shown.model.adjusted(stock)) if has_measures else {},
            _planned=settle(start, stock, by_rule=False).outcome,
            _settle=partial(by_rule, shown._replace(model=shown.model._shell()), stock),
        )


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
        rate_factor=1,
        given_shortage=np.nan,
        bypassing=np.nan,
    )
    inflows["given_shortage"][:, top] = flows.given_shortage
    return Demands(np.arange(items + 1), np.ones(items), inflows, np.zeros(0))
