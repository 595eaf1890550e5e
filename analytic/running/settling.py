"""Demand sets the backorders, and the backorders set demand. This finds where the two agree."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Generic, NamedTuple, Self, TypeVar

import numpy as np

from analytic.numerics.arrays import Floats, Integers, ratio
from analytic.running.availability import Outcome, over_fleet
from analytic.running.delivery import Delivery, delivery_of
from analytic.running.flows import Flows, emergency_sites, group_sizes
from analytic.running.rates import Pace
from analytic.running.rules import PROGRAMME, Running, running_of
from scenarios import InputError, Scenario

_CLOSE_ENOUGH, _MOST_ROUNDS, _ROUGHLY = 1e-7, 200, 1e-3
# A programme that is run all but for this share is not worth another round.
_ALL_BUT = 1e-3
_SHORTEST_STEP = 1e-3
_CLOSE_IN_A_SERIES = 1e-6
_FOUND: ContextVar[list[Pace] | None] = ContextVar("found", default=None)

_Model = TypeVar("_Model", bound="Model")


class Settled(NamedTuple, Generic[_Model]):
    model: _Model  # at the pace that was found
    outcome: Outcome


class Model(ABC):
    """A scenario made ready for one method, at one pace of demand, to try many stock lists on."""

    scenario: Scenario
    flows: Flows
    has_emergency_supply: bool

    @abstractmethod
    def at(self, pace: Pace) -> Self:
        """The same model at another pace."""

    @abstractmethod
    def outcome_at_own_pace(self, stock: Integers) -> Outcome: ...

    def settled(self, stock: Integers) -> Settled[Self]:
        """What a projection shows. Systems that are down lower the demand only in a programme."""
        planned = Settled(self, self.outcome_at_own_pace(stock))
        return settle(planned, stock, self.scenario.model.demand == PROGRAMME)

    def planned(self, stock: Integers) -> Outcome:
        """At the full rate of demand, as Case A and Case B take it."""
        return settle(Settled(self, self.outcome_at_own_pace(stock)), stock, False).outcome

    def outcome(self, stock: Integers) -> Outcome:
        return self.settled(stock).outcome

    def delivered(self, stock: Integers) -> Delivery:
        return delivery_of(self.scenario, self.outcome(stock))

    def by_group(self, stock: Integers) -> Floats:
        """The operational availability of each group of systems."""
        return self.delivered(stock).operational_availability

    def availability(self, stock: Integers) -> float:
        return over_fleet(self.scenario, self.by_group(stock))


def by_rule(shown: Settled[_Model], stock: Integers) -> Running:
    """The availability that fits the demand rule, from what a projection shows."""
    return running_of(shown.model.scenario, settle(shown, stock, by_rule=True).outcome)


def settle(start: Settled[_Model], stock: Integers, by_rule: bool) -> Settled[_Model]:
    """Emergency supply turns requests away, and with `by_rule`, what is down does not fail."""
    model, outcome = start
    if not (by_rule or model.has_emergency_supply):
        return start
    scenario, pace = model.scenario, model.flows.pace
    if model.has_emergency_supply and pace.filled is None:
        filled = np.ones(stock.shape)
        filled[:, emergency_sites(scenario)] = stock[:, emergency_sites(scenario)] > 0
        model = model.at(pace := pace._replace(filled=filled))
        outcome = model.outcome_at_own_pace(stock)
    sizes, copies = group_sizes(scenario), np.array(scenario.network.copies, dtype=float)
    systems, items, shelves = Steps(sizes), Steps(sizes), Steps(copies)
    found = _FOUND.get() if by_rule else None
    for turn in range(_MOST_ROUNDS):
        wanted = _left_by(scenario, outcome, by_rule)
        gap = _distance(wanted, pace)
        if gap <= (_CLOSE_ENOUGH if found is None else _CLOSE_IN_A_SERIES):
            break
        if found and not turn and (found[0].filled is None) == (pace.filled is None):
            model = model.at(pace := found[0])
            outcome = model.outcome_at_own_pace(stock)
            continue
        filled_next = pace.filled
        if pace.filled is not None and wanted.filled is not None:
            filled_next = shelves.toward(pace.filled, wanted.filled)
        pace = Pace(
            systems.toward(pace.systems, wanted.systems),
            items.toward(pace.items, wanted.items),
            filled_next,
        )
        model = model.at(pace)
        outcome = model.outcome_at_own_pace(stock)
    if gap > _ROUGHLY:
        raise InputError(
            "the formulas find no steady demand for this fleet and stock list; simulate it instead."
        )
    if found is not None:
        found[:] = [pace]
    return Settled(model, outcome)


@contextmanager
def each_from_the_last() -> Iterator[None]:
    """Methods nearly agree. So within this, each starts at the pace that the last one found."""
    before = _FOUND.set([])
    try:
        yield
    finally:
        _FOUND.reset(before)


def _distance(one: Pace, other: Pace) -> float:
    """The greatest difference in a share of the planned demand."""
    gaps = [one.systems - other.systems, one.systems * one.items - other.systems * other.items]
    if one.filled is not None and other.filled is not None:
        gaps.append(one.filled - other.filled)
    return max(float(np.abs(gap).max()) for gap in gaps)


def _left_by(scenario: Scenario, outcome: Outcome, by_rule: bool) -> Pace:
    """The pace that the outcome's shortages allow."""
    pace = outcome.flows.pace
    if pace.filled is not None:
        filled, sites = pace.filled.copy(), emergency_sites(scenario)
        filled[:, sites] = 1 - outcome.service.shortage[:, sites]
        pace = pace._replace(filled=filled)
    if not by_rule:
        return pace
    _, _, systems, items = running_of(scenario, outcome)
    if scenario.model.demand == PROGRAMME:  # By degrees, so that availability has no step.
        systems = np.clip(2 * (systems + _ALL_BUT) - 1, systems, 1)
    return pace._replace(systems=systems, items=items)


class Steps:
    """Steps toward a fixed point, shortened where they overshoot (Irons and Tuck 1969).

    Each row has a step of its own. `weights` are by column, so that copies count as named sites do.
    """

    def __init__(self, weights: Floats) -> None:
        self._weights = weights
        self._last: tuple[Floats, Floats] | None = None

    def toward(self, present: Floats, wanted: Floats) -> Floats:
        gap, step = wanted - present, np.ones(present.shape[:-1])
        if self._last:
            moved, closed = present - self._last[0], self._last[1] - gap
            step = ratio((moved * closed) @ self._weights, closed**2 @ self._weights, 1.0)
            step = np.where(step > 0, np.clip(step, _SHORTEST_STEP, 1), 0.5)
        self._last = present, gap
        return present + step[..., None] * gap
