"""How the stand-in's four numbers were found.

    python -m validation.reproduction.tr80_2.fitting

This is the only place where printed results shape an input, and it reads the Patriot rows alone.
"""

import numpy as np
from scipy.optimize import least_squares

from scenarios.values.durations import Floats
from validation.jobs.compare.lists import Lists
from validation.jobs.reproduce.prints import printed
from validation.jobs.reproduce.tr80_2.stand_in import Shape, data_base

_METHODS = ("metric", "twopt")
_START = Shape(median_price=1000, price_spread=1.0, price_slope=0.1, crowding=1.0)
# A miss of this size counts as one: in points of availability and of error, and as a share of cost.
_LEVEL, _ERROR, _COST = 0.5, 0.15, 0.03


def misses(shape: Shape) -> Floats:
    """The stand-in against the Patriot rows of Tables 5.2 and 5.3."""
    errors, costs = printed("tr80-2/5.2"), printed("tr80-2/5.3")
    scenario, found = data_base("patriot", shape), []
    for method in _METHODS:
        lists = Lists(scenario, method)
        for row in (row for row in errors.rows if row.startswith("patriot ")):
            stocking = lists.at(float(row.split()[1]))
            projected, exact = (errors.number(row, f"{method} {k}") for k in ("projected", "exact"))
            found.append((100 * stocking.projected - projected) / _LEVEL)
            found.append((100 * (stocking.projected - stocking.exact) - projected + exact) / _ERROR)
        for row in (row for row in costs.rows if row.startswith("patriot ")):
            cost = lists.cost_to_reach(float(row.split()[1]) / 100, guess=1e6)
            found.append((cost / 1e6 / costs.number(row, method) - 1) / _COST)
    return np.array(found)


def fit() -> Shape:
    """Least squares. Its steps are wide, since whole units of stock make the misses jump."""
    scale = np.array([_START.median_price, 1, 1, 1])
    start = np.array(_START) / scale

    def scaled(values: Floats) -> Floats:
        return misses(Shape(*values * scale))

    def slopes(values: Floats) -> Floats:
        steps = 0.08 * np.eye(len(values))
        return np.array([scaled(values + step) - scaled(values - step) for step in steps]).T / 0.16

    bounds = ([0.1, 0.1, -1, 0.2], [10, 3, 1, 10])
    return Shape(*least_squares(scaled, start, slopes, bounds, xtol=3e-3, max_nfev=15).x * scale)
