"""The Optimal Ao model of a scenario, and what it projects for a stock list (Clark 1978, §II)."""

from copy import copy
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
import pandas as pd

from analytic.clark.recursion import work_out
from analytic.clark.shelves import (
    draws_of,
    fitting_of,
    order_of,
    part_chances,
    shop_chances,
    web_of,
)
from analytic.numerics.arrays import Floats, Integers, ratio
from analytic.numerics.jobs import pass_jobs_down
from analytic.projection import Projection
from analytic.running.availability import Outcome, Service, failure_scale, over_fleet, plain_outcome
from analytic.running.emergency import with_losses
from analytic.running.flows import LONGEST_PIPELINE, emergency_sites, flows_of, group_sizes
from analytic.running.inspections import queue_left_out
from analytic.running.rates import Pace, rates_of, rates_with_planned
from analytic.running.settling import Model, by_rule
from analytic.sesame.extensions.jobs import with_jobs
from analytic.unlike_waits import unlike_wait_notices
from scenarios import InputError, Scenario
from scenarios.fleet.factors import Cover, factors_where

CLARK, VARI_METRIC = "clark", "vari-metric"

_BUILT_IN = factors_where(lambda factor: factor.clark is Cover.BUILT_IN)
_ADJUSTED = factors_where(lambda factor: factor.clark is Cover.ADJUSTED)
_COMPOUND, _EMERGENCY = "compound-demand", "emergency-supply"


@dataclass(frozen=True, eq=False, repr=False)
class IndentureProjection(Projection):
    """A projection that counts the time that repairs wait for parts."""

    _awaiting_days: Floats = field(kw_only=True)

    @property
    def clark_availability(self) -> float:
        """By equation 7, 1 − λM for one system, and never below 0. Case A is 1/(1 + λM)."""
        return over_fleet(self.scenario, self._clark_by_group)

    @property
    def _clark_by_group(self) -> Floats:
        return np.maximum(0, 2 - 1 / self._by_group.operational)

    @cached_property
    def sites(self) -> pd.DataFrame:
        """With Clark's availability."""
        network, sizes = self.scenario.network, group_sizes(self.scenario)
        homes = [group.site for group in network.groups]
        up = np.bincount(homes, sizes * self._clark_by_group, len(network.sites))
        return super().sites.assign(clark_availability=ratio(up, network.systems, np.nan))

    @cached_property
    def item_sites(self) -> pd.DataFrame:
        """With the days that a repair of the item there waits for parts: R' less their fitting."""
        return super().item_sites.assign(awaiting_parts_days=self._awaiting_days.ravel())

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"clark_availability": self.clark_availability}


class IndentureModel(Model):
    """A scenario made ready for `clark` or `vari-metric`, to try many stock lists on."""

    def __init__(self, scenario: Scenario, method: str, adjust: bool = True) -> None:
        self.scenario, self.method = scenario, method
        self.allowed_for = _BUILT_IN | _ADJUSTED if adjust else _BUILT_IN
        self.has_emergency_supply = _EMERGENCY in self.allowed_for.intersection(scenario.factors)
        if self.has_emergency_supply:  # Erlang's loss formula needs Poisson requests.
            self.allowed_for -= {_COMPOUND}
        self._rates = rates_with_planned(scenario) if adjust else rates_of(scenario)
        self.flows = flows_of(scenario, self._rates)
        self.chances = part_chances(scenario)
        self.order = order_of(scenario, self.chances)
        self.copies = np.array(scenario.network.copies, dtype=float)
        self._follow_flows()
        self.scale = failure_scale(scenario, self.flows)
        self._check_pipelines()

    def at(self, pace: Pace) -> Self:
        other = copy(self)
        other.flows = flows_of(self.scenario, self._rates, pace)
        other._follow_flows()
        return other

    def _follow_flows(self) -> None:
        if _COMPOUND in self.allowed_for and _COMPOUND in self.scenario.factors:
            self.flows = with_jobs(self.scenario, self.flows)
        scenario, flows = self.scenario, self.flows
        self.needs = shop_chances(scenario, flows)
        self._draws = draws_of(scenario, flows, self.chances, self.needs)
        self.web = web_of(scenario, flows, self._draws, self.order, self.method == VARI_METRIC)
        if _COMPOUND in self.allowed_for:
            dispersion = np.array([[item.variance_to_mean - 1] for item in scenario.items])
            self.web.shelves["dispersion"] = self.order.laid_out(dispersion)

    def cost(self, stock: Integers) -> float:
        return float(self.scenario.prices @ (stock @ self.copies))

    def outcome_at_own_pace(self, stock: Integers) -> Outcome:
        levels, has_losses = stock.copy(), self.flows.resupply is not None
        if has_losses:  # All that is on its way from outside is owed.
            levels[:, emergency_sites(self.scenario)] = 0
        self.web.shelves["level"] = self.order.laid_out(levels)
        work_out(self.web)
        service = Service(
            *(self.web.shelves[name][self.order.position] for name in Service._fields)
        )
        if self.scenario.has_given_wholesale:
            service.shortage[:, self.scenario.network.top] = self.flows.given_shortage
        if has_losses:
            days = fitting_of(self.scenario) + ratio(service.backorders, self.flows.demand).ravel()
            in_shops = (self._draws @ days).reshape(stock.shape)
            service = with_losses(self.scenario, self.flows, stock, service, in_shops)
        spared = service.backorders * (1 - self._job_shares(service, levels))
        return plain_outcome(self.scenario, self.flows, service, spared=spared)

    def _job_shares(self, service: Service, levels: Integers) -> Floats:
        """Jobs waiting for each backorder, by item and site. They pass down as the units do."""
        network, flows, shares = self.scenario.network, self.flows, np.ones(levels.shape)
        if len(items := np.flatnonzero(flows.stops < 1)):
            found = np.tile([1.0, 0.0, 1.0], (len(items), len(network.sites), 1))
            pass_jobs_down(
                np.array(network.top_down),
                np.array(network.suppliers),
                np.array([self.scenario.items[at].variance_to_mean - 1.0 for at in items]),
                flows.supplier_share[items],
                levels[items].astype(np.int64),
                (service.pipeline[items], service.backorders[items], service.shortage[items]),
                found,
            )
            shares[items] = found[..., 0]
        return shares

    def project(self, stocked: Scenario) -> IndentureProjection:
        """`stocked` is the model's scenario, with any stock list."""
        model, outcome = shown = self.settled(stocked.levels)
        waits = ratio(outcome.service.backorders, model.flows.demand)
        awaiting = (model.needs @ waits.ravel()).reshape(waits.shape)
        ignored = tuple(name for name in stocked.factors if name not in self.allowed_for)
        notices = stocked.notices + unlike_wait_notices(self.scenario)
        if ignored:
            name = "Clark's model" if self.method == CLARK else "Multi-indenture VARI-METRIC"
            notices += (f"{name} leaves out {', '.join(ignored)}; only a simulation shows that.",)
        if _COMPOUND in stocked.factors and _COMPOUND not in ignored:
            notices += (
                "This method gives an item its variance_to_mean at every site, and passes no "
                "burst on to the item's parts; check the result by simulation.",
            )
        partly = queue_left_out(stocked)
        notices += tuple(partly.values())
        ignored = tuple(name for name in stocked.factors if name in ignored or name in partly)
        return IndentureProjection(
            stocked,
            self.method,
            outcome,
            notices,
            adjusted=tuple(name for name in stocked.factors if name not in ignored),
            ignored=ignored,
            _planned=self.planned(stocked.levels),
            _settle=partial(by_rule, shown, stocked.levels),
            _awaiting_days=np.where(model.flows.repairs > 0, awaiting, np.nan),
        )

    def _check_pipelines(self) -> None:
        work_out(self.web)
        pipelines = self.web.shelves["pipeline"][self.order.position]
        item, site = np.unravel_index(np.argmax(pipelines), pipelines.shape)
        if not pipelines[item, site] <= LONGEST_PIPELINE:
            raise InputError(
                f"item '{self.scenario.item_names[item]}' would have {pipelines[item, site]:.3g} "
                f"units in resupply or awaiting parts at '{self.scenario.sites[site].name}', past "
                f"the limit of {LONGEST_PIPELINE:,.0f}. Check the rates and times of its parts."
            )
