"""A mixed-integer program, written a row at a time."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from analytic.numerics.deadline import check_time
from analytic.numerics.highs import OUT_OF_TIME, SOLVED, run_highs
from scenarios.values.durations import Floats

# Columns that are fixed, so that a known value can stand wherever a variable can.
ZERO, ONE = 0, 1
_TOLERANCE = 1e-6
# Older releases of SciPy's HiGHS take only 32-bit indices.
_ENTRY = np.dtype([("row", np.int32), ("column", np.int32), ("weight", np.float64)])

Terms = list[tuple[int, float]]


def plus(columns: Iterable[int]) -> Terms:
    return [(column, 1.0) for column in columns]


def total(terms: Terms, values: Floats) -> float:
    return float(sum(weight * values[column] for column, weight in terms))


class Outcome(NamedTuple):
    values: Floats | None
    """The best solution found, if any."""
    bound: float
    """No solution has a higher objective."""


class LinearProgram:
    """A maximization over whole numbers from 0 up."""

    def __init__(self) -> None:
        self.highest = [0.0, 1.0]
        self.objective: Terms = []
        self.rows = 0
        self._entries: list[tuple[int, int, float]] = []

    def variable(self, highest: float) -> int:
        self.highest.append(highest)
        return len(self.highest) - 1

    def at_most(self, left: Terms, right: Terms) -> None:
        """Require that the sum `left` is at most the sum `right`."""
        check_time()  # A large program takes many seconds to write.
        row: defaultdict[int, float] = defaultdict(float)
        for terms, sign in ((left, 1), (right, -1)):
            for column, weight in terms:
                row[column] += sign * weight
        row.pop(ZERO, None)
        if any(weight > 0 for weight in row.values()):
            self._entries += [(self.rows, column, w) for column, w in row.items() if w]
            self.rows += 1

    def relax(self, time_limit: float) -> Outcome:
        """The optimum with fractions allowed. Simplex is far slower on these programs."""
        costs, matrix, lowest, highest = self._arrays()
        found = run_highs(
            "linprog",
            time_limit,
            c=costs,
            A_ub=matrix,
            b_ub=np.zeros(self.rows),
            bounds=np.column_stack([lowest, highest]),
            method="highs-ipm",
        )
        if found.status != SOLVED:
            return Outcome(None, math.inf)
        return Outcome(found.values, -found.objective)

    def round_off(self, fractions: Floats, time_limit: float) -> Floats | None:
        """The best solution with no value above `fractions` rounded up: a far smaller search."""
        costs, matrix, lowest, _ = self._arrays()
        highest = np.ceil(fractions - _TOLERANCE)
        return _branch_and_bound(costs, matrix, lowest, highest, time_limit, 0.0).values

    def improve_on(self, known: float, time_limit: float, gap: float = 0.0) -> Outcome:
        """Look for an objective above `known`, until within the relative `gap` of the bound.

        `milp` takes no starting solution. But every constant here is a multiple of the column ONE,
        so letting that be 0 adds one solution, all zeros, which is made worth `known`. The
        objective must be 0 whenever ONE is.
        """
        costs, matrix, lowest, highest = self._arrays()
        lowest[ONE] = 0
        lowest[ZERO] = highest[ZERO] = 1  # in no row, so it can carry the objective's constant
        costs[ZERO] = -known
        costs[ONE] += known
        values, bound = _branch_and_bound(costs, matrix, lowest, highest, time_limit, gap)
        if values is None or not values[ONE]:
            return Outcome(None, bound)
        values[ZERO] = 0
        return Outcome(values, bound)

    def _arrays(self) -> tuple[Floats, Any, Floats, Floats]:
        from scipy import sparse

        costs, lowest = np.zeros((2, len(self.highest)))
        lowest[ONE] = 1
        for column, weight in self.objective:
            costs[column] -= weight
        entries = np.fromiter(self._entries, _ENTRY, len(self._entries))
        places = entries["row"].copy(), entries["column"].copy()
        matrix = sparse.csc_array((entries["weight"], places), shape=(self.rows, len(costs)))
        return costs, matrix, lowest, np.array(self.highest, dtype=float)


def _branch_and_bound(
    costs: Floats, matrix: Any, lowest: Floats, highest: Floats, time_limit: float, gap: float
) -> Outcome:
    from scipy import optimize

    found = run_highs(
        "milp",
        time_limit,
        c=costs,
        integrality=1,
        bounds=optimize.Bounds(lowest, highest),
        constraints=optimize.LinearConstraint(matrix, ub=0),
        options={"mip_rel_gap": gap},
    )
    if found.status not in (SOLVED, OUT_OF_TIME) or found.values is None or found.bound is None:
        return Outcome(None, math.inf)
    return Outcome(np.round(found.values), -found.bound)
