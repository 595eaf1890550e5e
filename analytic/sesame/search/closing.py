"""Closing the gap between the lists of two penalties, one short of a goal and one past it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Floats, Integers
from analytic.sesame.neighbours import Neighbourhood
from analytic.sesame.objective import Objective
from analytic.sesame.search.knapsack import best_choice
from analytic.sesame.search.penalties import differing

_ROUNDS = 12
_NEGLIGIBLE_GAP = 1e-5  # to the Lagrangian bound, as a share of the cost
_STEPS_BETWEEN = 100
_ROUNDING = 1e-14
# Limits on one round's work, in stock levels (lines × sites).
_MOST_EXPLORED = 3_000
_MOST_ADDED = 60_000


class Constraint(NamedTuple):
    """`excess(list)` must not be above 0. It is money if `is_budget`, or grows with loss."""

    excess: Callable[[Integers], float]
    is_budget: bool


class Candidates:
    """Lines that could replace an item's line in a list, with the cost and loss that they add."""

    def __init__(self, objective: Objective, base: Integers, penalty: float) -> None:
        self._objective, self._base, self.penalty = objective, base, penalty
        self._base_losses = objective.losses(objective.all_items, base).sum(axis=1)
        self._prices = objective.model.scenario.prices
        self._known: set[tuple[int, bytes]] = set()
        self.items, self.stock = np.zeros(0, dtype=np.int64), base[:0]
        self.costs, self.losses = np.zeros(0), np.zeros(0)
        self._is_explored = np.zeros(0, dtype=bool)

    def add(self, items: Integers, stock: Integers, losses: Floats | None = None) -> None:
        """Add the lines that are new. An item's first must be its line in the base."""
        is_new = np.zeros(len(items), dtype=bool)
        for line, item in enumerate(items.tolist()):
            key = item, stock[line].tobytes()
            is_new[line] = key not in self._known
            self._known.add(key)
        items, stock = items[is_new], stock[is_new]
        if losses is None:
            losses = self._objective.losses(items, stock).sum(axis=1) - self._base_losses[items]
        else:
            losses = losses[is_new]
        units = (stock - self._base[items]) @ self._objective.model.copies
        self.items, self.stock = np.append(self.items, items), np.vstack([self.stock, stock])
        self.costs = np.append(self.costs, units * self._prices[items])
        self.losses = np.append(self.losses, losses)
        self._is_explored = np.append(self._is_explored, ~self._objective.is_for_the_goal[items])

    def add_from(self, other: Integers) -> None:
        items = differing(self._base, other)
        self.add(items, self._base[items])
        self.add(items, other[items])

    def explore(self, reach: float) -> bool:
        """Add the neighbours of the best lines, where reduced costs are in reach; say if any."""
        sites = self._base.shape[1]
        reduced = self.costs + self.penalty * self.losses
        lines = np.flatnonzero(~self._is_explored & (reduced < reach))
        lines = lines[np.argsort(reduced[lines], kind="stable")[: max(2, _MOST_EXPLORED // sites)]]
        self._is_explored[lines] = True
        around = Neighbourhood(self._objective, self.items[lines], self.stock[lines])
        changes = around.single_steps() + around.moves() + around.trades()
        prices = self._prices[self.items[lines]]
        for change, added in zip(
            changes, around.effects(self._objective.losses, changes), strict=True
        ):
            after = (
                reduced[lines, None] + np.outer(prices, around.units(change)) + self.penalty * added
            )
            near = np.flatnonzero(after < reach)
            near = near[
                np.argsort(after.flat[near])[: max(8, _MOST_ADDED // sites // len(changes))]
            ]
            line, site = np.divmod(near, sites)
            losses = self.losses[lines[line]] + added[line, site]
            self.add(self.items[lines[line]], around.changed(change, line, site), losses)
        return len(lines) > 0

    def listed(self, chosen: Integers) -> Integers:
        stock = self._base.copy()
        stock[self.items[chosen]] = self.stock[chosen]
        return stock


def close_gap(
    objective: Objective,
    constraint: Constraint,
    penalty: float,
    ends: tuple[Integers, Integers],
    others: list[Integers],
) -> Integers:
    """The best list that was found within the constraint.

    The `ends` are best for the `penalty`, and only the first is within it. The lines of `others`
    are candidates too.
    """
    within, outside = ends
    candidates = _first_candidates(objective, penalty, within, outside, others)
    # In money, the constraint is linear in the weights: exactly so, for one group of systems.
    room = -constraint.excess(within)
    per_excess = 1.0
    if not constraint.is_budget:
        lost = objective.loss(outside) - objective.loss(within)
        per_excess = max(0.0, penalty * lost / (constraint.excess(outside) + room))
    # A list that meets the constraint exactly must fit. One just past it is caught below.
    rounding = _ROUNDING * (objective.model.cost(outside) + penalty * objective.loss(within))
    room = room * per_excess + rounding
    best, best_cost = within, 0.0
    near_enough = _NEGLIGIBLE_GAP * objective.model.cost(within) - room
    for _ in range(_ROUNDS):
        if best_cost <= near_enough:
            break
        has_grown = candidates.explore(2 * (room + best_cost))
        costs, weights = candidates.costs, penalty * candidates.losses
        costs, weights = (weights, costs) if constraint.is_budget else (costs, weights)
        chosen = best_choice(candidates.items, costs, weights, room)
        if chosen is None:
            break
        stock, cost = candidates.listed(chosen), costs[chosen].sum()
        excess, tried_room = constraint.excess(stock), room
        if excess <= 0 and cost < best_cost:
            best, best_cost = stock, cost
        beyond = excess * per_excess
        room = weights[chosen].sum() - (
            1.5 * beyond + rounding if excess > 0 else beyond - rounding
        )
        if excess <= 0 and not has_grown and room <= tried_room * (1 + 1e-6):
            break
    return best


def _first_candidates(
    objective: Objective,
    penalty: float,
    within: Integers,
    outside: Integers,
    others: list[Integers],
) -> Candidates:
    candidates = Candidates(objective, within, penalty)
    candidates.add_from(outside)
    for item in differing(within, outside):
        between = _between(within[item], outside[item])
        candidates.add(np.full(len(between), item), between)
    spread = objective.all_items[:: 1 + within.size // _MOST_EXPLORED]
    candidates.add(spread, within[spread])
    for other in others:
        candidates.add_from(other)
    return candidates


def _between(one: Integers, other: Integers) -> Integers:
    """Lines on the way from one to the other. Like sites are rounded up at different steps."""
    steps = np.linspace(0, 1, min(_STEPS_BETWEEN, 1 + int(np.abs(other - one).sum())))
    staggers = (np.arange(len(one)) + 0.5) / len(one)
    lines: Integers = np.floor(one + np.outer(steps, other - one) + staggers).astype(np.int64)
    return lines
