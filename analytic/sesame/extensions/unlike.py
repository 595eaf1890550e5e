"""Redundancy of unlike items, each up or down independently (Kaplan 1980, §7.3)."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from analytic.numerics.arrays import Floats, ratio
from analytic.running.availability import Downtime
from analytic.sesame.tables import LEAST_UP
from scenarios import Scenario


def members_of(scenario: Scenario) -> dict[str, list[int]]:
    members = defaultdict(list)
    for position, item in enumerate(scenario.items):
        if item.redundancy_group:
            members[item.redundancy_group].append(position)
    return members


def with_unlike_redundancy(scenario: Scenario, alone: Downtime) -> Downtime:
    """The items of a group share its time down, in proportion to what each would cause alone."""
    supply, maintenance, short = (array.copy() for array in alone)
    for at, required in _sets(scenario):
        own = alone.supply[at] + alone.maintenance[at]
        shares = ratio(own, own.sum())
        lacking, down = _odds(alone.supply[at], required), _odds(own, required)
        supply[at], maintenance[at] = shares * lacking, shares * (down - lacking)
        short[at] = 1 - (1 + lacking) ** -shares
    return Downtime(supply, maintenance, short)


def importances(scenario: Scenario, alone: Downtime) -> Floats:
    """By item and group: what the item's time down adds to the system's, like 1 − A_j in §7.3."""
    weights = np.ones(alone.supply.shape)
    for at, required in _sets(scenario):
        own = alone.supply[at] + alone.maintenance[at]
        for member, item in enumerate(at[0]):
            working = _working(np.delete(own, member))
            spare, needed = working[required:].sum(), working[required - 1]
            slope = needed / max(spare * (1 + own[member]) + needed, LEAST_UP) ** 2
            weights[item, at[1]] = np.clip(slope, 1e-9, 1e3)
    return weights


def _sets(scenario: Scenario) -> Iterator[tuple[tuple[list[int], int], int]]:
    """The members that each group of systems has, and how many of them must work."""
    required = dict(scenario.redundancy_groups)
    for name, members in members_of(scenario).items():
        for column, on_system in enumerate(scenario.fitted_by_group):
            if fitted := [item for item in members if on_system[item]]:
                yield (fitted, column), min(required.get(name, 1), len(fitted))


def _working(odds: Floats) -> Floats:
    """The chances that 0, 1, ... of the items work, from their odds of being down."""
    chances = np.ones(1)
    for each in odds:
        chances = np.convolve(chances, [each / (1 + each), 1 / (1 + each)])
    return chances


def _odds(odds: Floats, required: int) -> float:
    working = _working(odds)
    return float(working[:required].sum() / max(working[required:].sum(), LEAST_UP))
