"""Penalties whose lists spread evenly along the curve of investment against availability."""

from itertools import pairwise

import numpy as np

from analytic.sesame.objective import Objective
from analytic.sesame.search.penalties import Point, bracket, point_at, point_between

# The curve ends where this share is left of the availability that stock can buy.
_LEFT_AT_THE_END = 1e-3
_CLOSEST_PENALTIES = 1.001


def spread_penalties(objective: Objective, points: int) -> list[float]:
    """Fewer than `points` if the curve has no more lists than that."""
    model = objective.model
    first = point_at(objective, 0.0)
    least, ceiling = model.availability(first.stock), model.availability(objective.maximum)
    end = ceiling - _LEFT_AT_THE_END * (ceiling - least)
    last = bracket(objective, lambda stock: model.availability(stock) >= end).high
    if last.penalty == 0:
        return [0.0]
    spans = np.array([model.cost(last.stock) - model.cost(first.stock), end - least])

    def place(point: Point) -> complex:
        """In a plane where the curve is one unit wide and one high."""
        figures = model.cost(point.stock), model.availability(point.stock)
        return complex(*(figures / np.maximum(spans, 1e-300)))

    curve = [(first, place(first)), (last, place(last))]
    while len({at for _, at in curve}) < points:
        lengths = [
            abs(to - at)
            * (high.penalty > max(low.penalty * _CLOSEST_PENALTIES, 1e-9 * last.penalty))
            for (low, at), (high, to) in pairwise(curve)
        ]
        if not any(lengths):
            break
        longest = int(np.argmax(lengths))
        middle = point_between(objective, curve[longest][0], curve[longest + 1][0])
        curve.insert(longest + 1, (middle, place(middle)))
    return sorted({at: point.penalty for point, at in reversed(curve)}.values())
