"""The search for the penalty whose list just reaches a goal (Kaplan 1980, §3.3)."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Integers
from analytic.sesame.objective import Objective

# Times the dearest item's price: past this, a further unit would save no backorder worth a thought.
HIGHEST_PENALTY = 1e12
_RESOLUTION = 1e-4


class Point(NamedTuple):
    """A penalty, and the list that is best for it."""

    penalty: float
    stock: Integers


class Bracket(NamedTuple):
    """Two points with all but equal penalties, of which only `high` is past the goal.

    If every point is past it, or none is, both are the nearest one.
    """

    low: Point
    high: Point


def differing(one: Integers, other: Integers) -> Integers:
    return np.flatnonzero((one != other).any(axis=1))


def point_at(objective: Objective, penalty: float, surcharge: bool = True) -> Point:
    return Point(penalty, objective.solve(penalty, objective.all_items, surcharge))


def point_between(objective: Objective, low: Point, high: Point, surcharge: bool = True) -> Point:
    """An item whose best levels are the same at two penalties keeps them in between."""
    penalty = math.sqrt(low.penalty * high.penalty) or high.penalty / 8
    items, stock = differing(low.stock, high.stock), low.stock.copy()
    stock[items] = objective.solve(penalty, items, surcharge)
    return Point(penalty, stock)


def bracket(
    objective: Objective,
    is_past: Callable[[Integers], bool],
    surcharge: bool = True,
    guess: float = 0.0,
) -> Bracket:
    cheapest, dearest = objective.price_range
    low = point_at(objective, 0.0, surcharge)
    if is_past(low.stock):
        return Bracket(low, low)
    # The steps start small from a guess, and grow.
    penalty, step = (guess * 1.05, 1.2) if guess else (dearest * 3, 3.0)
    while not is_past((high := point_at(objective, penalty, surcharge)).stock):
        if penalty >= HIGHEST_PENALTY * dearest:
            return Bracket(high, high)
        low, penalty, step = high, min(penalty * step, HIGHEST_PENALTY * dearest), step**1.5
    negligible = _RESOLUTION * cheapest
    while high.penalty > max(low.penalty * (1 + _RESOLUTION), negligible):
        middle = point_between(objective, low, high, surcharge)
        low, high = (low, middle) if is_past(middle.stock) else (middle, high)
    return Bracket(low, high)


def one_item_apart(ends: Bracket, is_past: Callable[[Integers], bool]) -> tuple[Integers, Integers]:
    """Lists on either side of the goal, when many like items change at the same penalty."""
    low, high = ends.low.stock, ends.high.stock
    while len(items := differing(low, high)) > 1:
        middle = low.copy()
        middle[items[::2]] = high[items[::2]]
        low, high = (low, middle) if is_past(middle) else (middle, high)
    return low, high
