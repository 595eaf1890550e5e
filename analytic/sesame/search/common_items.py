"""A target for each type of system, when the types have items in common (Kaplan 1980, §7.8).

Each type has its own CURPAR, and a common item pays each type's for that type's backorders.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np

from analytic.flows import group_sizes
from analytic.numerics.arrays import Floats, Integers
from analytic.optimum import Judge
from analytic.projection import Outcome, Projection
from analytic.sesame.model import SupplyModel
from analytic.sesame.search.objective import Objective, objective_of
from analytic.sesame.search.penalties import bracket
from scenarios import InputError, Scenario
from scenarios.values import fields
from scenarios.values.errors import listing, suggestion

_MOST_ROUNDS = 8
_LEAST_WEIGHT = 1e-6


class EveryType:
    """A judge by which a list reaches `target` just when every type of system reaches its own."""

    def __init__(self, judge: Judge, targets: Mapping[str, float]) -> None:
        self.scenario, network = judge.scenario, judge.scenario.network
        self.names = network.equipment
        for name in targets:
            if not name or name not in self.names:
                hint = "Give each site its systems by type, as in systems = {radar = 2}."
                hint = suggestion(name, self.names) if any(self.names) else hint
                raise InputError(f"target: no site has a '{name}'. {hint}")
        if missing := [name for name in self.names if name not in targets]:
            raise InputError(f"target: give one for {listing(missing)} too, or one for the fleet.")
        self.targets = np.array(
            [fields.checked(fields.availability, targets[name], "target") for name in self.names]
        )
        self.target = float(self.targets.min())
        self.types = np.array([self.names.index(group.equipment) for group in network.groups])
        self._judge, self._sizes = judge, group_sizes(self.scenario)

    def outcome(self, stock: Integers) -> Outcome:
        return self._judge.outcome(stock)

    def by_group(self, stock: Integers) -> Floats:
        return self._judge.by_group(stock)

    def by_type(self, stock: Integers) -> Floats:
        up = np.bincount(self.types, self._sizes * self.by_group(stock))
        return np.asarray(up / np.bincount(self.types, self._sizes))

    def availability(self, stock: Integers) -> float:
        return self.target * float(np.min(self.by_type(stock) / self.targets))

    def cost(self, stock: Integers) -> float:
        return self._judge.cost(stock)

    def project(self, stocked: Scenario) -> Projection:
        return self._judge.project(stocked)


def balanced_objective(model: SupplyModel, judge: EveryType) -> Objective:
    """The objective with weights by which all types reach their targets at about one penalty."""
    objective = objective_of(model)
    ceilings = judge.by_type(objective.maximum)
    for name, target, ceiling in zip(judge.names, judge.targets, ceilings, strict=True):
        if target >= ceiling:
            raise InputError(
                f"target: {target:.6g} is out of reach for '{name}'. However much is stocked, its "
                f"operational availability stays below {ceiling:.6g}; lower its target."
            )
    weights = np.ones(len(judge.names))
    for turn in range(_MOST_ROUNDS):
        goals = (partial(_meets, judge, kind) for kind in range(len(weights)))
        needed = np.array([bracket(objective, goal, False).high.penalty for goal in goals])
        if needed.min() >= 0.99 * needed.max():
            break
        # A type's penalty also buys common items for the others, so later steps are damped.
        weights *= (needed / needed.max()) ** (0.7 if turn else 1.0)
        weights = np.maximum(weights / weights.max(), _LEAST_WEIGHT)
        objective = objective_of(model, weights[judge.types])
    return objective


def _meets(judge: EveryType, kind: int, stock: Integers) -> bool:
    return bool(judge.by_type(stock)[kind] >= judge.targets[kind])
