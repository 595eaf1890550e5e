"""Equations 2 to 29 of Kemper 2014, in a form with the same optimum and no big constants.

The thesis ties AVAILABLE, ENOUGH and FAIL together by equations 11 to 18. Here one family of binary
variables replaces all three: `done(customer, k, t)`, that the system has finished its operating
period k by the end of period t. A failure at the end of operating period k has happened by t
exactly when that is 1, and the system can go on only when that failure has been made good.

This lets a whole system stand idle, which equations 12 and 14 forbid. The optimum is the same: keep
the shipments and run every system as soon as it can. Failures then come no later, which only
loosens equations 5, 8 to 10 and 19, and no operating period is lost.

Levels count spares: STOCK_LEVEL less part_required. That meets equation 20, takes the installed
units out of both sides of 22, and turns the test of 13 and 14, INV ≥ part_required, into "every
failure so far has been made good". What remains of part_required is in the scenarios: each
installed unit fails by itself, so a fail_time may occur more than once.

Shipments are whole and counted cumulatively, so that INV needs no variable. Two corrections are
made: the first period's shipments are deducted, and by default equations 8 to 10 count only the
failures of earlier periods, as Figure 8 does. Periods are counted from 0.
"""

from itertools import pairwise

import numpy as np

from analytic.kemper.linear import ONE, ZERO, LinearProgram, Terms, plus, total
from scenarios.planning import FailureScenarios, Problem
from scenarios.planning.problem import Flags, Whole
from scenarios.values.durations import Floats


class Program:
    """The objective is equation 2 times the periods of all systems in all scenarios (`scale`)."""

    def __init__(
        self, problem: Problem, scenarios: FailureScenarios, fixed_stock: Whole | None = None
    ) -> None:
        self.problem = problem
        self.holds, self.supply_arcs = problem.holds, problem.supply_arcs
        self.repair_periods = problem.repair_periods
        self.linear = LinearProgram()
        self.scale = len(problem.customers) * problem.periods * len(scenarios)
        # For each part and site, the columns that add up to its spares. A customer has one for
        # "at least 1", one for "at least 2", and so on.
        self.spares: dict[tuple[int, int], list[int]] = {}
        if fixed_stock is None:
            self._choose_stock(scenarios.most_useful_stock(problem))
        else:
            failures = int(scenarios.fails.sum())
            for (part, site), level in np.ndenumerate(fixed_stock):
                self.spares[part, site] = [ONE] * min(int(level), failures)
        self.stages = [_Stage(self, scenarios.only(each)) for each in range(len(scenarios))]
        self._weigh_scenarios()

    def _choose_stock(self, most: Whole) -> None:
        problem, linear = self.problem, self.linear
        for purse in problem.purses:
            spent: Terms = []
            for part, price in enumerate(problem.prices):
                for site in np.flatnonzero(purse.sites).tolist():
                    level = int(min(most[part, site], purse.amount * (1 + 1e-12) // price))
                    if site in problem.customer_sites:
                        columns = [linear.variable(1) for _ in range(level)]
                    else:
                        columns = [linear.variable(level)] if level else []
                    for fewer, more in pairwise(columns):
                        linear.at_most(plus([more]), plus([fewer]))
                    self.spares[part, site] = columns
                    spent += [(column, price / problem.prices.min()) for column in columns]
            # (21) and (22), in the lowest price, to which the solver's tolerance is then relative.
            whole_cost = sum(price * linear.highest[column] for column, price in spent)
            linear.at_most(spent, [(ONE, min(purse.amount / problem.prices.min(), whole_cost))])

    def _weigh_scenarios(self) -> None:
        linear, weight = self.linear, self.problem.worst_case_weight
        worst = linear.variable(self.scale / len(self.stages))
        linear.objective = [(worst, weight * len(self.stages))]  # (2)
        for stage in self.stages:
            linear.at_most(plus([worst]), stage.operated)  # (3)
            linear.objective += [(column, 1 - weight) for column, _ in stage.operated]

    def availabilities(self, values: Floats) -> Floats:
        operated = [total(stage.operated, values) for stage in self.stages]
        return np.asarray(np.array(operated) * len(self.stages) / self.scale)

    def levels(self, values: Floats) -> Floats:
        """The spares by `[part, site]`, which are fractions in a relaxed solution."""
        levels = np.zeros(self.holds.shape)
        for place, columns in self.spares.items():
            levels[place] = values[columns].sum()
        return levels


class _Stage:
    """The variables and constraints of one scenario."""

    def __init__(self, program: Program, scenario: FailureScenarios) -> None:
        self.program, self.problem, self.linear = program, program.problem, program.linear
        self.periods = self.problem.periods
        self.transit = scenario.transit[0]
        self.fail_times = [
            [np.repeat(np.arange(self.periods), units).tolist() for units in customer]
            for customer in scenario.fails[0]
        ]
        self.progress = [self._progress(fails.any(axis=0)) for fails in scenario.fails[0]]
        self.operated = plus(column for table in self.progress for column in table[:, -1].tolist())
        for part in range(len(self.problem.parts)):
            self._supply(part)

    def _progress(self, fails: Flags) -> Whole:
        """The column of `done` by `[k, t]`. Only the period after a failure can be held up."""
        done = np.full((self.periods, self.periods), ZERO, dtype=np.int64)
        done[0] = ONE
        for k in range(1, self.periods):
            done[k, k:] = done[k - 1, k - 1 : -1]
            if not fails[k - 1]:
                continue
            for period in range(k, self.periods):
                column = self.linear.variable(1)
                self.linear.at_most(plus([column]), plus([done[k, period]]))
                self.linear.at_most(plus([done[k, period - 1]]), plus([column]))
                done[k, period] = column
        return done

    def done(self, customer: int, k: int, period: int) -> int:
        return int(self.progress[customer][k, period]) if k <= period else ZERO

    def failures(self, part: int, customers: list[int], period: int) -> Terms:
        """The sum of FAIL up to the end of `period`."""
        return plus(self.done(c, k, period) for c in customers for k in self.fail_times[c][part])

    def _supply(self, part: int) -> None:
        problem, holds = self.problem, self.program.holds[part]
        customers = list(range(len(problem.customers)))
        served = {
            site: [c for c in customers if site in problem.arcs[c][:2]]
            for site in range(len(holds))
        }
        shipped = {
            number: self._running_total(part, served[arc.destination])
            for number, arc in enumerate(problem.arcs)
            if holds[arc.origin] and holds[arc.destination]
        }
        for site in np.flatnonzero(holds).tolist():
            inbound = {n: shipped[n] for n in shipped if problem.arcs[n].destination == site}
            outbound = [shipped[n] for n in shipped if problem.arcs[n].origin == site]
            for period in range(self.periods):
                sent = plus(totals[period] for totals in outbound)
                if site < len(problem.depots):
                    self._keep_shelf(part, site, sent, self._repaired(part, site, period))  # (5)
                    continue
                known = self.failures(part, served[site], period - problem.order_lag)
                ordered = plus(totals[period] for totals in inbound.values())
                self.linear.at_most(ordered, known)  # (8) and (9), which together imply (10)
                received = self._received(inbound, period)
                if site in problem.center_sites:
                    self._keep_shelf(part, site, sent, received)  # (6)
                    self.linear.at_most(received, sent)  # (19)
                else:
                    self._make_good(part, served[site][0], period, received)

    def _running_total(self, part: int, customers: list[int]) -> list[int]:
        """The sum of SHIP up to each period, on an arc that serves these customers."""
        totals = [ZERO]
        for period in range(self.periods):
            known = self.failures(part, customers, period - self.problem.order_lag)
            most = sum(column != ZERO for column, _ in known)
            totals.append(self.linear.variable(most) if most else ZERO)
            self.linear.at_most(plus(totals[-2:-1]), plus(totals[-1:]))
        return totals[1:]

    def _received(self, inbound: dict[int, list[int]], period: int) -> Terms:
        terms: Terms = []
        for arc, totals in inbound.items():
            arrived = np.arange(self.periods) + self.transit[arc] <= period
            # Over a run of periods that have arrived, the shipments are a difference of two totals.
            edges = -np.diff(arrived.astype(int), append=0)
            terms += [(totals[left], float(edges[left])) for left in np.flatnonzero(edges)]
        return terms

    def _repaired(self, part: int, depot: int, period: int) -> Terms:
        arcs, supply = self.problem.arcs, self.program.supply_arcs[part]
        customers = range(len(self.problem.customers))
        own = [c for c in customers if arcs[supply[arcs[c].origin]].origin == depot]
        return self.failures(part, own, period - 1 - self.program.repair_periods[part, depot])

    def _keep_shelf(self, part: int, site: int, used: Terms, received: Terms) -> None:
        """(25): no site uses more than its spares and what it has received."""
        self.linear.at_most(used, plus(self.program.spares[part, site]) + received)

    def _make_good(self, part: int, customer: int, period: int, received: Terms) -> None:
        """(7), (11) and (13): each failure that the system has run past took a unit."""
        site = self.problem.customer_sites[customer]
        times = self.fail_times[customer][part]
        passed = [self.done(customer, k + 1, period) for k in times if k < period]
        self._keep_shelf(part, site, plus(passed), received)

        # These follow for whole numbers, and tighten the relaxation. With only m spares, failure i
        # needs the unit sent for failure i - m, which must have happened early enough.
        arrived = np.flatnonzero(np.arange(self.periods) + self.transit[customer] <= period)
        latest = int(arrived[-1]) - self.problem.order_lag if len(arrived) else -1
        more_than = [*self.program.spares[part, site], ZERO]
        for failure, column in enumerate(passed):
            for spares in range(min(failure + 1, len(more_than))):
                answered = self.done(customer, times[failure - spares], latest)
                self.linear.at_most(plus([column]), plus([more_than[spares], answered]))
