"""A scenario made ready for the formulas that follow time, to try many stock lists on."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from analytic.numerics.arrays import Floats, Integers, ratio
from analytic.over_time.course import course_of
from analytic.over_time.coverage import BY_THE_MEAN, coverage_of
from analytic.over_time.history import History, Plan
from analytic.over_time.pacing import upkeep_of
from analytic.over_time.projection import TimedProjection
from analytic.over_time.state import Followed
from analytic.over_time.streams import streams_of
from analytic.running.availability import Downtime, Outcome, Service, downtime_in_series
from analytic.running.flows import flows_of
from analytic.running.rates import Pace, rates_of
from analytic.sesame.extensions.demands import demands_with_spread
from analytic.sesame.extensions.jobs import with_jobs
from analytic.sesame.extensions.outcome import downs_system
from analytic.sesame.model import poisson_demands
from analytic.sesame.stockage import level_limits
from scenarios import InputError, Scenario
from scenarios.fleet.spans import span_of

_REMEMBERED = 4
_MOST_IN_A_TEAM, _MOST_SYSTEMS = 10_000, 100_000


class TimedModel:
    """`days` is the span, if not the scenario's own. A `coarseness` above 1 takes longer steps."""

    def __init__(
        self,
        scenario: Scenario,
        method: str,
        adjust: bool = True,
        days: float | None = None,
        coarseness: int = 1,
    ) -> None:
        _check_size(scenario)
        self.scenario, self.method, self.adjust = scenario, method, adjust
        self.coverage = coverage_of(scenario, method, adjust)
        self.copies = np.array(scenario.network.copies, dtype=float)
        self._rates, applied = rates_of(scenario), self.coverage.applied
        flows = flows_of(scenario, self._rates)
        demands = poisson_demands(flows, scenario.network.top)
        if adjust:
            flows, demands = (
                with_jobs(scenario, flows),
                demands_with_spread(scenario, flows, demands),
            )
            demands.inflows["is_one_job"] = (flows.stops < 1).repeat(np.diff(demands.rows), axis=0)
        is_vital = np.where(downs_system(scenario) | ("degradation" not in applied), 1.0, 0.0)
        course = course_of(scenario, days or span_of(scenario), coarseness)
        upkeep = upkeep_of(scenario, flows, course, is_vital)
        streams = streams_of(scenario, flows, upkeep.rates, demands, course)
        self.plan = Plan(scenario, course, streams, upkeep, is_vital, method not in BY_THE_MEAN)
        self.flows, self._known = flows, dict[bytes, History]()

    @cached_property
    def limits(self) -> tuple[Integers, Integers]:
        """The least and the most stock, by item and site."""
        return level_limits(self.scenario, self.flows)

    def cost(self, stock: Integers) -> float:
        return float(self.scenario.prices @ (stock @ self.copies))

    def delivered(self, stock: Integers) -> History:
        key = np.asarray(stock, dtype=np.int64).tobytes()
        found = self._known.pop(key) if key in self._known else History(self.plan, stock)
        self._known[key] = found
        if len(self._known) > _REMEMBERED:
            del self._known[next(iter(self._known))]
        return found

    def project(self, stocked: Scenario) -> TimedProjection:
        """`stocked` is the model's scenario, with any stock list."""
        history, (_, adjusted, ignored, notices) = self.delivered(stocked.levels), self.coverage
        return TimedProjection(
            stocked,
            self.method,
            self._outcome(history.slowed.followed, history.slowed.real),
            stocked.notices + notices,
            adjusted,
            ignored,
            _planned=self._outcome(history.unslowed, 1.0),
            _settle=None,
            _history=history,
        )

    def _outcome(self, followed: Followed, real: Floats | float) -> Outcome:
        """The means over the span."""
        weights, shelves, planned = self.plan.course.weights, followed.shelves, self.flows
        items = np.maximum(ratio(followed.groups["asked"], planned.removal_rate, 1.0), 1e-300)
        flows = flows_of(self.scenario, self._rates, Pace(np.ones(items.shape[1]), items))
        flows = replace(flows, stops=planned.stops, fitting_days=planned.fitting_days)
        shortage = ratio(shelves["unfilled"], shelves["asked"])
        service = Service(shelves["pipeline"], shelves["backorders"], shortage)
        downtime = downtime_in_series(flows, followed.moments["down"] * real @ weights)
        downtime = Downtime(*(each * self.plan.is_vital for each in downtime))
        return Outcome(flows, service, followed.moments["owed"] * real @ weights, downtime)


def _check_size(scenario: Scenario) -> None:
    """A mission's chances take the distribution of the number of systems down."""
    network = scenario.network
    largest = max(group.systems for group in network.groups)
    if scenario.mission and (largest > _MOST_IN_A_TEAM or network.system_count > _MOST_SYSTEMS):
        raise InputError(
            f"[mission]: the formulas take at most {_MOST_IN_A_TEAM:,} systems at a site and "
            f"{_MOST_SYSTEMS:,} in all, and this has {largest:,} and {network.system_count:,}; "
            "use simlog simulate."
        )
