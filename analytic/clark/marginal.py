"""The marginal procedure (Clark 1978, §III), and the same in reverse.

A unit saves no more after other units are bought than before. So an old figure for a shelf is a
bound, and is worked out again only when it comes to the head of the queue. The units are those that
trying every shelf at every step would choose. For VARI-METRIC, that bound is not proven.
"""

from heapq import heapify, heappop, heappush

import numpy as np

from analytic.clark.recursion import keep_change, tried_availability, try_change, work_out
from analytic.clark.shelves import Web
from analytic.numerics.arrays import Floats, Integers
from analytic.numerics.compiling import kernel

# No unit is bought to save fewer backorders than this, even if it is free.
LEAST_SAVING = 1e-9
ANY_PENALTY = 1e200
_FREE = 1e-200


def buy(
    web: Web, *, penalty: float = ANY_PENALTY, budget: float = np.inf, target: float = np.inf
) -> float:
    """Add units, the most saving for the money first, as far as all three limits allow.

    Returns the penalty at which the first unit over the budget would pay, or else the last bought.
    """
    work_out(web)
    return _buy(web, float(penalty), float(budget - cost_of(web)), float(target))


def sell(web: Web, *, penalty: float = 0.0, budget: float = -1.0, target: float = 0.0) -> None:
    """Take units back, the least saving for the money first, until within the budget.

    A unit stays if it pays at the penalty, or if the target needs it.
    """
    work_out(web)
    _sell(web, float(penalty), float(cost_of(web) - budget), float(target))


def worth_of_lines(web: Web, positions: Integers) -> Floats:
    """The backorders that all the stock on each of these shelves saves."""
    work_out(web)
    worth = np.zeros(len(positions))
    _worth_of_lines(web, np.array(positions, dtype=np.int64), worth)
    return worth


def cost_of(web: Web) -> float:
    return float(np.sum(web.shelves["cost"] * web.shelves["level"]))


@kernel
def _buy(web: Web, penalty: float, money: float, target: float) -> float:
    shelves, reached = web.shelves, [0]
    reached.clear()
    availability, margin, is_short = tried_availability(web, reached), 0.0, False
    queue = [(0.0, 0)]
    queue.clear()
    for position, shelf in enumerate(shelves):
        if shelf["level"] < shelf["highest"] and shelf["backorders"] > 0:
            saving = -try_change(web, position, 1, reached)
            if saving > LEAST_SAVING and saving * penalty >= shelf["cost"]:
                queue.append((-saving / max(shelf["cost"], _FREE), position))
    heapify(queue)
    while queue and availability < target:
        _, position = heappop(queue)
        shelf = shelves[position]
        if shelf["level"] >= shelf["highest"] or (is_short and shelf["cost"] > money):
            continue
        saving = -try_change(web, position, 1, reached)
        if not (saving > LEAST_SAVING and saving * penalty >= shelf["cost"]):
            continue
        entry = (-saving / max(shelf["cost"], _FREE), position)
        if not queue or entry <= queue[0]:
            margin = margin if is_short else shelf["cost"] / saving
            if shelf["cost"] > money:
                is_short = True
                continue
            availability = tried_availability(web, reached)
            keep_change(shelves, web.groups, 1, reached)
            money -= shelf["cost"]
        heappush(queue, entry)
    return margin


@kernel
def _sell(web: Web, penalty: float, excess: float, target: float) -> None:
    shelves, reached = web.shelves, [0]
    queue = [(0.0, 0)]
    queue.clear()
    for position, shelf in enumerate(shelves):
        if shelf["level"] > shelf["lowest"]:
            loss = try_change(web, position, -1, reached)
            if max(loss, 0.0) * penalty < shelf["cost"]:
                queue.append((loss / shelf["cost"], position))
    heapify(queue)
    while queue and excess > 0:
        _, position = heappop(queue)
        shelf = shelves[position]
        if shelf["level"] <= shelf["lowest"]:
            continue
        loss = try_change(web, position, -1, reached)
        if loss * penalty >= shelf["cost"]:
            continue
        entry = (loss / shelf["cost"], position)
        if not queue or entry <= queue[0]:
            if tried_availability(web, reached) < target:
                continue
            keep_change(shelves, web.groups, -1, reached)
            excess -= shelf["cost"]
        heappush(queue, entry)


@kernel
def _worth_of_lines(web: Web, positions: Integers, worth: Floats) -> None:
    reached = [0]
    for at, position in enumerate(positions):
        worth[at] = try_change(web, position, -web.shelves[position]["level"], reached)
