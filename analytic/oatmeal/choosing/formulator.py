"""OATMEAL's formulator: what each policy costs each failure mode (Kaplan and Orr, §3.2).

SESAME stocks each item under each of its alternatives, as if all its removals went that way: 9 for
a component and 15 for a module, of which one, to go with a discarded component, costs nothing.
There are more where a module may be promoted. A failure mode then bears its share of each.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy import sparse

from analytic.numerics.arrays import Floats, Integers
from analytic.numerics.deadline import OutOfTimeError, is_overdue
from analytic.oatmeal.costing import total_by_line
from analytic.oatmeal.downtime import fixed_downtime, fleet_sizes
from analytic.oatmeal.lines import Work, lines_of, work_of
from analytic.oatmeal.resources import loads_of
from analytic.oatmeal.stocking import Stocker
from scenarios.lora import DISCARD, Policy, RepairProblem


class Alternative(NamedTuple):
    """C_i(P, R) or M_j(R, r): a unit, where it is removed, and where it is repaired."""

    unit: int
    removed: int
    repaired: int
    is_promoted: bool  # a component that is repaired in place, or a module of one


class Prices(NamedTuple):
    """By choice, for one multiplier."""

    cost: Floats
    systems_down: Floats


class Formulation:
    """A *choice* is one allowed policy of one failure mode: a variable Y of §3.5."""

    def __init__(self, problem: RepairProblem, method: str) -> None:
        self.problem = problem
        choices = [(mode, policy) for mode in problem.modes for policy in mode.policies]
        sizes = [len(mode.policies) for mode in problem.modes]
        self.policies = [policy for _, policy in choices]
        self.modes: Integers = np.repeat(np.arange(len(sizes)), sizes)
        whole, lines = _whole_work(problem), dict[Alternative, int]()
        totals = {unit: sum(each.rate for each in work) for unit, work in whole.items()}
        rows, columns, shares, loads, fixed = [], [], [], [], []
        for row, choice in enumerate(choices):
            if is_overdue():
                raise OutOfTimeError
            loads.append(loads_of(problem, *choice).ravel())
            fixed.append(fixed_downtime(problem, *choice).total)
            for each in work_of(problem, *choice):
                rows.append(row)
                columns.append(lines.setdefault(_alternative(problem, each), len(lines)))
                shares.append(each.rate / totals[each.unit] if each.rate else 0.0)
        self.loads = sparse.csr_array(np.array(loads))  # by choice, and resource and site together
        self.fixed_down: Floats = np.array(fixed) @ fleet_sizes(problem)
        # FC and FM, by choice and alternative.
        self.shares = sparse.csr_array((shares, (rows, columns)), (len(choices), len(lines)))
        self.alternatives = list(lines)
        work = [_as_if_all(problem, each, whole[each.unit]) for each in lines]
        self._stocker = Stocker(lines_of(problem, [each.unit for each in lines], work), method)

    def prices(self, multiplier: float) -> Prices:
        stocked = self._stocker.stock(multiplier)
        cost = prorated(self.shares, total_by_line(self._stocker, stocked))
        return Prices(cost, self.fixed_down + prorated(self.shares, stocked.systems_down))


def prorated(shares: Floats, by_alternative: Floats) -> Floats:
    """§3.2: each row bears these shares of the alternatives' costs. §3.6 says why it is inexact."""
    return np.asarray(shares @ by_alternative)


def _alternative(problem: RepairProblem, work: Work) -> Alternative:
    is_promoted = work.idles is None and problem.units[work.unit].kind == "module"
    return Alternative(work.unit, work.removed, work.repaired, work.in_place or is_promoted)


def _whole_work(problem: RepairProblem) -> dict[int, list[Work]]:
    """Each unit's work if nothing above it is thrown away, with the price of what waits for it."""
    whole = defaultdict(list)
    for mode in problem.modes:
        component, *inside = work_of(problem, mode, Policy(0, 0, 0))
        whole[mode.component].append(component)
        for each in inside:
            price = problem.units[mode.component].item.price
            whole[each.unit].append(each._replace(idles=price) if each.idles is None else each)
    return whole


def _as_if_all(problem: RepairProblem, alternative: Alternative, whole: list[Work]) -> list[Work]:
    position, removed, repaired, is_promoted = alternative
    unit = problem.units[position]
    if unit.kind == "component":
        times = [mode.shop_days for mode in problem.modes if mode.component == position]
    else:
        times = [unit.shop_days] * len(whole)
    return [
        Work(
            position,
            each.rate,
            removed,
            repaired,
            0.0 if repaired == DISCARD else days[repaired],
            None if is_promoted else each.idles,
            in_place=is_promoted and unit.kind == "component",
        )
        for each, days in zip(whole, times, strict=True)
    ]
