"""The work that policies bring to each item: its task distributions (Kaplan and Orr, A.8.4)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Floats, ratio
from analytic.oatmeal.movements import pair_up, turnaround_days
from scenarios.lora import DISCARD, Allocation, FailureMode, Policy, RepairProblem, Unit


class Work(NamedTuple):
    """Removals of one unit at one echelon, a year from one system, and what becomes of them."""

    unit: int
    rate: float
    removed: int
    repaired: int  # or DISCARD
    shop_days: float = 0.0
    idles: float | None = None  # the price of the assembly that waits for it; None for a system
    in_place: bool = False  # it is repaired while the system waits, and draws on no shelf


def work_of(problem: RepairProblem, mode: FailureMode, policy: Policy) -> Iterator[Work]:
    """For the component, and then for what its repair uses, if it is repaired."""
    component, is_promoted = problem.units[mode.component], problem.is_promoted(mode, policy)
    system, shop, module_shop = policy
    days = 0.0 if shop == DISCARD else mode.shop_days[shop]
    yield Work(mode.component, mode.rate, system, shop, days, in_place=is_promoted)
    if shop == DISCARD or mode.module is None:
        return
    module = problem.units[mode.module]
    rate = mode.rate * (1 - component.figures.washout) * mode.modules_used
    days = 0.0 if module_shop == DISCARD else module.shop_days[module_shop]
    idles = None if is_promoted else component.item.price
    yield Work(mode.module, rate, shop, module_shop, days, idles)
    for part, used in module.parts if module_shop != DISCARD else ():
        uses = rate * (1 - module.figures.washout) * used
        yield Work(part, uses, module_shop, DISCARD, idles=module.item.price)


@dataclass(frozen=True, eq=False)
class Lines:
    """Items with their task distributions. One unit may have several lines, as alternatives.

    Arrays are by line and echelon. Rates are a year from one system, for all of a unit's
    repetitions together.
    """

    problem: RepairProblem
    units: Sequence[Unit]
    removals: Floats  # that draw on a shelf
    holding_up: Floats  # those of them that a system waits for
    idling: Floats  # the others, each times the price of the assembly that waits
    repairs: Floats  # of those removals
    shop_days: Floats  # of one such repair
    repairs_in_place: Floats

    @cached_property
    def pairs(self) -> Floats:
        return pair_up(self.removals, self.repairs)

    @cached_property
    def turnaround(self) -> Floats:
        return turnaround_days(self.problem, self.pairs, self.shop_days)

    @cached_property
    def repetitions(self) -> Floats:
        return np.array([unit.figures.repetitions for unit in self.units], dtype=float)

    @cached_property
    def prices(self) -> Floats:
        return np.array([unit.item.price for unit in self.units])


def lines_of(problem: RepairProblem, units: Sequence[int], work: Sequence[Sequence[Work]]) -> Lines:
    """A line for each of `units`, with its `work`."""
    shape = len(units), len(problem.echelons)
    removals, holding_up, idling, repairs, days, in_place = np.zeros((6, *shape))
    for line, (unit, entries) in enumerate(zip(units, work, strict=True)):
        repairable = 1 - problem.units[unit].figures.washout
        for each in entries:
            if each.in_place:
                in_place[line, each.repaired] += each.rate
                continue
            removals[line, each.removed] += each.rate
            if each.idles is None:
                holding_up[line, each.removed] += each.rate
            else:
                idling[line, each.removed] += each.rate * each.idles
            if each.repaired != DISCARD:
                repairs[line, each.repaired] += each.rate * repairable
                days[line, each.repaired] += each.rate * repairable * each.shop_days
    listed = [problem.units[unit] for unit in units]
    shop_days = ratio(days, repairs)
    return Lines(problem, listed, removals, holding_up, idling, repairs, shop_days, in_place)


def lines_under(problem: RepairProblem, allocation: Allocation) -> Lines:
    """A line for each of the problem's units, in their order."""
    work: list[list[Work]] = [[] for _ in problem.units]
    for mode, shares in zip(problem.modes, allocation, strict=True):
        for policy, share in shares.items():
            for each in work_of(problem, mode, policy):
                work[each.unit].append(each._replace(rate=each.rate * share))
    return lines_of(problem, range(len(work)), work)
