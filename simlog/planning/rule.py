"""The shipping rule, compiled. It sees failures that have happened and mean transit times only.

Each failure puts an order on the customer's centre, and one from there on its depot. In each
period, for each part:

1. A centre fills its customers' orders: first for the waiting system that lacks the fewest units,
   and then where the fewest spares are on hand or on the way.
2. A centre whose systems lack more units than are on the way draws on any other centre or depot
   that has the part and is nearer than its own depot. That takes the place of the depot's order.
3. A depot fills its centres' orders, first where the fewest are left after what is owed.
4. As step 2, from any distance.

Ties go to the site listed first. The rule keeps to equations 8 to 10 and 19, so whatever it
achieves the program can too. By equation 9, a centre that lends is not made good.
"""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeVar, cast

import numpy as np
from numba.extending import register_jitable

from scenarios.machine_code import NO_REFERENCE_COUNTS, cached_kernel
from scenarios.planning.draws import FailureCounts
from scenarios.planning.problem import Whole
from scenarios.values.durations import Floats

NONE = -1

_Function = TypeVar("_Function", bound=Callable[..., object])


def _step(function: _Function) -> _Function:
    """Compile into the kernel. Counting references to the arrays would take most of the time."""
    return cast(_Function, register_jitable(forceinline=True, **NO_REFERENCE_COUNTS)(function))


def _kernel(function: _Function) -> _Function:
    return cast(_Function, cached_kernel(function, [Path(__file__)], **NO_REFERENCE_COUNTS))


class Layout(NamedTuple):
    """A problem as arrays. The arc to customer number c is arc c."""

    depots: int
    first_customer: int
    order_lag: int
    origins: Whole
    destinations: Whole
    mean_transit: Floats
    arcs_into_centers: Whole  # fastest first
    supply_arcs: Whole  # [part, site]
    repair_periods: Whole  # [part, depot]


class _Books(NamedTuple):
    """By `[part, site]`, but for `arriving`, which has the period first."""

    on_hand: Whole  # spares; below 0 at a customer, the units that its system lacks
    on_the_way: Whole
    ordered: Whole  # and not yet shipped to the site
    arriving: Whole


def run_scenarios(layout: Layout, stock: Whole, fails: FailureCounts, transit: Whole) -> Floats:
    """The availability (equation 1) in each scenario."""
    count, customers, _, periods = fails.shape
    books = _Books(
        on_hand=np.empty_like(stock),
        on_the_way=np.empty_like(stock),
        ordered=np.empty_like(stock),
        arriving=np.zeros((periods + 1, *stock.shape), dtype=np.int64),
    )
    operated = np.zeros((count, customers), dtype=np.int64)
    _run(layout, books, stock, fails, transit, operated)
    return np.asarray(operated.sum(axis=1) / (customers * periods))


@_kernel
def _run(
    layout: Layout,
    books: _Books,
    stock: Whole,
    fails: FailureCounts,
    transit: Whole,
    operated: Whole,
) -> None:
    count, _, parts, periods = fails.shape
    for scenario in range(count):
        _open_books(books, stock)
        for period in range(periods):
            _receive(layout, books, period)
            if layout.order_lag == 0:
                _operate(layout, books, operated[scenario], fails[scenario], period)
            for part in range(parts):
                _ship(layout, books, stock, transit[scenario], part, period)
            if layout.order_lag == 1:
                _operate(layout, books, operated[scenario], fails[scenario], period)


@_step
def _open_books(books: _Books, stock: Whole) -> None:
    for part in range(stock.shape[0]):
        for site in range(stock.shape[1]):
            books.on_hand[part, site] = stock[part, site]
            books.on_the_way[part, site] = books.ordered[part, site] = 0


@_step
def _receive(layout: Layout, books: _Books, period: int) -> None:
    for part in range(books.on_hand.shape[0]):
        for site in range(books.on_hand.shape[1]):
            books.on_hand[part, site] += books.arriving[period, part, site]
            if site >= layout.depots:
                books.on_the_way[part, site] -= books.arriving[period, part, site]
            books.arriving[period, part, site] = 0


@_step
def _operate(
    layout: Layout, books: _Books, operated: Whole, fails: FailureCounts, period: int
) -> None:
    """Each system that has all its parts runs for the period, and parts fail at its end."""
    customers, parts, periods = fails.shape
    for customer in range(customers):
        site, center = layout.first_customer + customer, layout.origins[customer]
        is_whole = True
        for part in range(parts):
            is_whole &= books.on_hand[part, site] >= 0
        if not is_whole:
            continue
        for part in range(parts):
            failed = fails[customer, part, operated[customer]]
            if failed:
                books.on_hand[part, site] -= failed
                books.ordered[part, site] += failed
                books.ordered[part, center] += failed
                depot = layout.origins[layout.supply_arcs[part, center]]
                repaired = period + 1 + layout.repair_periods[part, depot]
                books.arriving[min(repaired, periods), part, depot] += failed
        operated[customer] += 1


@_step
def _ship(
    layout: Layout, books: _Books, stock: Whole, transit: Whole, part: int, period: int
) -> None:
    """Send one unit at a time, by the first step of the rule that has one to send."""
    while True:
        arc = _to_neediest_customer(layout, books, stock, part)
        if arc == NONE:
            arc = _borrowed(layout, books, stock, part, True)
        if arc == NONE:
            arc = _to_neediest_center(layout, books, part)
        if arc == NONE:
            arc = _borrowed(layout, books, stock, part, False)
        if arc == NONE:
            return
        destination = layout.destinations[arc]
        books.on_hand[part, layout.origins[arc]] -= 1
        books.ordered[part, destination] -= 1
        books.on_the_way[part, destination] += 1
        books.arriving[min(period + transit[arc, period], transit.shape[1]), part, destination] += 1


@_step
def _can_ship(layout: Layout, books: _Books, part: int, arc: int) -> bool:
    has_one = books.on_hand[part, layout.origins[arc]] > 0
    return bool(has_one and books.ordered[part, layout.destinations[arc]] > 0)


@_step
def _to_neediest_customer(layout: Layout, books: _Books, stock: Whole, part: int) -> int:
    chosen, fewest = NONE, 0
    for arc in range(stock.shape[1] - layout.first_customer):
        site = layout.destinations[arc]
        spares = stock[part, site] - books.ordered[part, site]
        if not _can_ship(layout, books, part, arc):
            continue
        # Of two systems that wait, the one that lacks fewer units is up again with fewer.
        both_wait = spares < 0 and fewest < 0
        if chosen == NONE or (spares > fewest if both_wait else spares < fewest):
            chosen, fewest = arc, spares
    return chosen


@_step
def _to_neediest_center(layout: Layout, books: _Books, part: int) -> int:
    chosen, fewest = NONE, 0
    for center in range(layout.depots, layout.first_customer):
        arc = layout.supply_arcs[part, center]
        if arc == NONE or not _can_ship(layout, books, part, arc):
            continue
        left = books.on_hand[part, center] + books.on_the_way[part, center]
        for customer in range(books.on_hand.shape[1] - layout.first_customer):
            if layout.origins[customer] == center:
                left -= books.ordered[part, layout.destinations[customer]]
        if chosen == NONE or left < fewest:
            chosen, fewest = arc, left
    return chosen


@_step
def _borrowed(layout: Layout, books: _Books, stock: Whole, part: int, nearer_only: bool) -> int:
    for arc in layout.arcs_into_centers:
        if not _can_ship(layout, books, part, arc):
            continue
        center = layout.destinations[arc]
        usual = layout.mean_transit[layout.supply_arcs[part, center]]
        if nearer_only and layout.mean_transit[arc] >= usual:
            continue
        waiting = 0
        for customer in range(stock.shape[1] - layout.first_customer):
            site = layout.destinations[customer]
            if layout.origins[customer] == center:
                waiting += max(books.ordered[part, site] - stock[part, site], 0)
        if waiting > books.on_the_way[part, center]:
            return int(arc)
    return NONE
