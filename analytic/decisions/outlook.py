"""What buying and moving need of a method: a list's true figures, and each item's part in them.

A list's *scores* are the fleet's figure and then that of each target, with a wait's sign turned so
that more is always better. An item's *losses* are what it takes from each score. They add up over
the items, but hold only near one list, so the scores have the last word.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from typing import Self

import numpy as np

from analytic.clark.model import IndentureModel
from analytic.methods import model_of
from analytic.numerics.arrays import Floats, Integers, ratio
from analytic.running.availability import Outcome
from analytic.running.delivery import delivery_of
from analytic.running.flows import group_sizes
from analytic.running.rates import Pace
from analytic.running.rules import PROGRAMME
from analytic.running.settling import Model, Settled, settle
from analytic.sesame.model import SupplyModel
from analytic.targets.guides import guide_of
from analytic.targets.requirements import AVAILABILITY, FILL_RATE, WAIT, Requirement, figures_of
from analytic.targets.rows import Rows
from scenarios import Scenario

Losses = Callable[[Integers], Floats]  # of a list, by item and score

_ROUNDS_TO_SETTLE = 5
_NUDGE = 1e-4
_MOST_GROUPS_APART = 8


class Outlook(ABC):
    blocks: Integers  # by item: items of different blocks do not affect each other's losses
    minimum: Integers
    maximum: Integers
    effort: int  # of a list's true figures, in evaluations of each shelf
    effort_of_losses = 1

    def __init__(self, scenario: Scenario, requirements: tuple[Requirement, ...]) -> None:
        self.scenario = scenario
        self.measured = (Requirement(scenario.goal_measure, 0.0), *requirements)
        self.signs = np.array([-1.0 if each.measure == WAIT else 1.0 for each in self.measured])
        self.targets = self.signs * [each.value for each in self.measured]
        self.copies = np.array(scenario.network.copies, dtype=np.int64)
        self._known: dict[bytes, Floats] = {}

    def scores(self, stock: Integers) -> Floats:
        if (key := stock.tobytes()) not in self._known:
            self._known[key] = self.signs * self.figures(stock, self.measured)
        return self._known[key]

    def cost(self, stock: Integers) -> float:
        return float(self.scenario.prices @ (stock @ self.copies))

    @abstractmethod
    def figures(self, stock: Integers, wanted: Iterable[Requirement]) -> Floats:
        """What the list gives, in the measure of each."""

    @abstractmethod
    def near(self, stock: Integers, evenly: bool = False) -> Losses:
        """With `evenly`, the fleet's loss counts a system down the same wherever it is."""

    @abstractmethod
    def along(self, lists: Iterable[Integers]) -> Iterator[tuple[float, float]]:
        """The fleet's availability and its score, for a row of lists that differ little."""


class SteadyOutlook(Outlook):
    def __init__(
        self, scenario: Scenario, requirements: tuple[Requirement, ...], method: str, adjust: bool
    ) -> None:
        super().__init__(scenario, requirements)
        self._method, self._adjust = method, adjust
        self._model = model_of(scenario, method, adjust)
        guide = guide_of(self._model)
        self.blocks, self.minimum, self.maximum = guide.blocks, guide.minimum, guide.maximum
        settles = scenario.model.demand == PROGRAMME or self._model.has_emergency_supply
        self.effort = _ROUNDS_TO_SETTLE if settles else 1
        self._short_of_a_batch: dict[bytes, SupplyModel | IndentureModel] = {}

    def _model_for(self, stock: Integers) -> SupplyModel | IndentureModel:
        """A top shelf that holds less than an order quantity orders sooner."""
        model, top = self._model, stock[:, self.scenario.network.top]
        if not isinstance(model, SupplyModel) or (top >= model.batches - 1).all():
            return model
        if (key := np.minimum(model.batches, top + 1).tobytes()) not in self._short_of_a_batch:
            self._short_of_a_batch = {
                key: model_of(self.scenario, self._method, self._adjust, stock)
            }
        return self._short_of_a_batch[key]

    def figures(self, stock: Integers, wanted: Iterable[Requirement]) -> Floats:
        return figures_of(self._model_for(stock), wanted, stock)

    def near(self, stock: Integers, evenly: bool = False) -> Losses:
        scenario, (model, outcome) = self.scenario, self._model_for(stock).settled(stock)
        delivery, sizes = delivery_of(scenario, outcome), group_sizes(scenario)
        slopes = _slopes(model, stock, delivery.operational_availability)
        count = len(self.measured)
        rows = Rows(*np.zeros((3, count, len(sizes))), *np.zeros((2, count, len(scenario.sites))))
        for row, each in enumerate(self.measured):
            covered = each.covers(scenario)
            if each.measure == AVAILABILITY:
                rows.down[row] = slopes @ (sizes * covered) / (sizes @ covered) / sizes
            else:
                weights = rows.unfilled if each.measure == FILL_RATE else rows.owed
                weights[row] = ratio(1.0 * covered, (sizes * covered) @ delivery.requests)
        if evenly:
            rows.down[0] = np.average(rows.down[0], weights=sizes)
        guide = guide_of(model)
        guide.aim(rows, stock)
        return guide.usage

    def along(self, lists: Iterable[Integers]) -> Iterator[tuple[float, float]]:
        """The demand of each list is settled from that of the last, which saves most rounds."""
        scenario, base, model = self.scenario, None, self._model
        for stock in lists:
            if base is not self._model_for(stock):
                base = model = self._model_for(stock)
            start = Settled(model, model.outcome_at_own_pace(stock))
            model, outcome = settle(start, stock, scenario.model.demand == PROGRAMME)
            availability = delivery_of(scenario, outcome).of(None, AVAILABILITY)
            yield availability, availability


def _slopes(model: Model, stock: Integers, by_group: Floats) -> Floats:
    """How fast the time that a group (a row) is down lowers the availability of each (a column).

    A group that cannot run its programme asks for more parts as it gains, which the others feel.
    """
    pace = model.flows.pace.systems

    def lost(groups: Floats) -> Floats:
        return np.asarray((by_group - _Nudged(model, groups).by_group(stock)) / _NUDGE)

    if (pace == 1).all() or len(pace) > _MOST_GROUPS_APART:
        return np.diag(np.maximum(lost(np.ones(len(pace))) / pace, 1e-12))
    return np.array([lost(group) for group in np.eye(len(pace))]) / pace[:, None]


class _Nudged(Model):
    """With a little more time down for each hour that the `groups` run, to see what that does."""

    def __init__(self, model: Model, groups: Floats) -> None:
        self._groups = groups
        self._model, self.scenario, self.flows = model, model.scenario, model.flows
        self.has_emergency_supply = model.has_emergency_supply

    def at(self, pace: Pace) -> Self:
        return type(self)(self._model.at(pace), self._groups)

    def outcome_at_own_pace(self, stock: Integers) -> Outcome:
        outcome = self._model.outcome_at_own_pace(stock)
        maintenance = outcome.downtime.maintenance.copy()
        maintenance[0] += _NUDGE * self._groups * self.flows.pace.systems
        return outcome._replace(downtime=outcome.downtime._replace(maintenance=maintenance))
