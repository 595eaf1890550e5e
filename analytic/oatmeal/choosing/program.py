"""OATMEAL's optimizer: the mixed-integer program of Kaplan and Orr, §3.5, on HiGHS."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from analytic.numerics.arrays import Floats
from analytic.numerics.highs import run_highs
from analytic.oatmeal.choosing.formulator import Formulation
from analytic.oatmeal.resources import is_peculiar, site_costs, units_for
from scenarios.lora import Allocation, Policy

_LEAST_SHARE = 1e-6


class Solution(NamedTuple):
    """No allocation has an objective below `bound`."""

    allocation: Allocation
    objective: float
    bound: float

    @property
    def gap(self) -> float:
        return max(0.0, 1 - self.bound / self.objective) if self.objective else 0.0


def solve(
    formulation: Formulation,
    costs: Floats,
    *,
    gap: float = 0.0,
    time_limit: float = np.inf,
    limit: tuple[Floats, float] | None = None,
    split: bool = True,
) -> Solution | None:
    """The least of `costs`, by choice, with the equipment and people that the choices need.

    `limit` is a further value of each choice, and the most that they may add up to. The result is
    None only if no allocation was found within that limit.
    """
    problem, choices = formulation.problem, len(costs)
    peculiar, prices = is_peculiar(problem).ravel(), site_costs(problem).ravel()
    # What is common needs no variable: its use is a cost of the choice.
    costs = costs + formulation.loads @ (prices * ~peculiar)
    bought = np.flatnonzero(peculiar & (formulation.loads.sum(axis=0) > 0))
    loads, padding = formulation.loads[:, bought], np.zeros(len(bought))
    by_mode = sparse.csr_array((np.ones(choices), (formulation.modes, np.arange(choices))))
    accountability = sparse.hstack([by_mode, sparse.csr_array((by_mode.shape[0], len(bought)))])
    workload = sparse.hstack([loads.T, -sparse.eye_array(len(bought))])
    rows = [(accountability, 1.0, 1.0), (workload, -np.inf, 0.0)]
    rows.append((_any_use_needs_one(formulation, loads), -np.inf, 0.0))
    if limit is not None:
        rows.append((sparse.csr_array([np.append(limit[0], padding)]), -np.inf, limit[1]))
    objective = np.append(costs, prices[bought])
    cheapest = _cheapest_of_each_mode(formulation, costs)
    floor = float(costs @ cheapest)
    scale = 1e4 / max(floor, 1.0)
    found = run_highs(
        "milp",
        time_limit,
        c=scale * objective,
        integrality=np.append(np.full(choices, not split), padding + 1),
        bounds=optimize.Bounds(0, np.append(np.ones(choices), padding + np.inf)),
        constraints=[_constraint(*row) for row in rows if row[0].shape[0]],
        options={"mip_rel_gap": gap},
    )
    if found.values is None and limit is not None:
        return None
    # With no time for more, the cheapest choices with all that they need are still an answer.
    shares = cheapest if found.values is None else found.values[:choices]
    shares = np.where(shares > _LEAST_SHARE, shares, 0.0)
    shares /= (by_mode @ shares)[formulation.modes]
    needed = units_for(problem, (shares @ formulation.loads).reshape(site_costs(problem).shape))
    value = float(costs @ shares + needed.ravel()[bought] @ prices[bought])
    bound = floor
    if found.values is not None:
        is_whole = found.bound is not None and (len(bought) or not split)
        bound = max(floor, (found.bound or 0.0) / scale) if is_whole else found.objective / scale
    return Solution(_allocation(formulation, shares), value, min(bound, value))


def _any_use_needs_one(formulation: Formulation, loads: sparse.csr_array) -> sparse.csr_array:
    """A mode's share that uses a peculiar resource at a site is at most the number bought there.

    Every whole solution obeys this already. Without it the relaxation buys slivers of equipment,
    and branch and bound closes the gap slowly, as the report's Appendix C found.
    """
    choices, units = loads.nonzero()
    pairs, rows = np.unique(
        np.column_stack([formulation.modes[choices], units]), axis=0, return_inverse=True
    )
    uses = sparse.csr_array(
        (np.ones(len(rows)), (rows.ravel(), choices)), (len(pairs), loads.shape[0])
    )
    places = np.arange(len(pairs)), pairs[:, 1]
    return sparse.hstack(
        [uses, sparse.csr_array((-np.ones(len(pairs)), places), (len(pairs), loads.shape[1]))]
    )


def _constraint(matrix: sparse.csr_array, low: float, high: float) -> optimize.LinearConstraint:
    matrix = sparse.csc_array(matrix)
    # Older releases of SciPy's HiGHS take only 32-bit indices.
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    return optimize.LinearConstraint(matrix, low, high)


def _cheapest_of_each_mode(formulation: Formulation, costs: Floats) -> Floats:
    order = np.lexsort((costs, formulation.modes))
    shares = np.zeros(len(costs))
    shares[order[np.flatnonzero(np.diff(formulation.modes[order], prepend=-1))]] = 1
    return shares


def _allocation(formulation: Formulation, shares: Floats) -> Allocation:
    allocation: list[dict[Policy, float]] = [{} for _ in formulation.problem.modes]
    for choice in np.flatnonzero(shares):
        allocation[formulation.modes[choice]][formulation.policies[choice]] = float(shares[choice])
    return tuple(allocation)
