"""The cases that need more state than the count in resupply. All times are exponential here.

These are the smart policy for any n and c (§2.1, Appendix I), and the exact treatment of
installation time that the report's preface promises.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from analytic.redundancy.markov import solve_chain
from analytic.redundancy.pool import Policy, Pool, SteadyState
from analytic.redundancy.spread import Spread, holes_given_backorders
from scenarios.values.durations import Floats


class _Census(NamedTuple):
    in_resupply: int
    systems_by_holes: tuple[int, ...]


def smart_chain(pool: Pool) -> SteadyState:
    """An arriving unit goes to a system that lacks most, and is fitted at once."""
    failure_rates = (pool.failure_rate * pool.running(range(pool.units + 1))).tolist()

    def moved(counts: tuple[int, ...], holes: int, change: int) -> tuple[int, ...]:
        after = list(counts)
        after[holes] -= 1
        after[holes + change] += 1
        return tuple(after)

    def moves(state: _Census) -> Iterator[tuple[_Census, float]]:
        in_resupply, counts = state
        present = [holes for holes, count in enumerate(counts) if count]
        for holes in present:
            if holes < pool.units:
                after = counts if in_resupply < pool.spares else moved(counts, holes, +1)
                yield _Census(in_resupply + 1, after), counts[holes] * failure_rates[holes]
        after = moved(counts, present[-1], -1) if present[-1] else counts
        yield _Census(in_resupply - 1, after), in_resupply / pool.resupply_time

    states, chances = solve_chain(_Census(0, (pool.systems,) + (0,) * pool.units), moves)
    holes = chances @ np.array([state.systems_by_holes for state in states]) / pool.systems
    backorders = _backorder_chances(pool, [state.in_resupply for state in states], chances)
    return SteadyState(float(holes[pool.tolerated + 1 :].sum()), backorders, holes)


class _Totals(NamedTuple):
    in_resupply: int
    installing: int


def pooled_installation_chain(pool: Pool, spread: Spread) -> SteadyState:
    """With installation time, where the units that do not work fall on systems by `spread`.

    That holds for one system; for warm standby with FIFO, where no slot differs from another; and
    for cannibalization that moves working units in no time.
    """
    failure_rates = pool.failure_rate * pool.running(range(pool.slots + 1), pool.systems)

    def missing(state: _Totals) -> int:
        return max(state.in_resupply - pool.spares, 0) + state.installing

    def moves(state: _Totals) -> Iterator[tuple[_Totals, float]]:
        in_resupply, installing = state
        on_shelf, owed = in_resupply < pool.spares, in_resupply > pool.spares
        yield _Totals(in_resupply + 1, installing + on_shelf), failure_rates[missing(state)]
        yield _Totals(in_resupply - 1, installing + owed), in_resupply / pool.resupply_time
        yield _Totals(in_resupply, installing - 1), installing / pool.install_time

    states, chances = solve_chain(_Totals(0, 0), moves)
    table = holes_given_backorders(pool.systems, pool.units, pool.required, spread)
    not_working = chances @ table[[missing(state) for state in states]]
    backorders = _backorder_chances(pool, [state.in_resupply for state in states], chances)
    down = float(not_working[pool.tolerated + 1 :].sum())
    return SteadyState(down, backorders, backorders @ table)


class _Queue(NamedTuple):
    """`waiting` has a system for each backorder, oldest first; `installing` is by system."""

    in_resupply: int
    waiting: tuple[int, ...]
    installing: tuple[int, ...]

    def renumbered(self) -> "_Queue":
        """Systems are alike, so states that differ only in their numbering are made one."""
        order = list(dict.fromkeys(self.waiting))
        rest = sorted(n for system, n in enumerate(self.installing) if system not in order)
        installing = (*(self.installing[system] for system in order), *rest)
        return _Queue(self.in_resupply, tuple(map(order.index, self.waiting)), installing)

    def installing_with(self, system: int, change: int) -> tuple[int, ...]:
        return tuple(n + change * (each == system) for each, n in enumerate(self.installing))


def queue_installation_chain(pool: Pool, policy: Policy) -> SteadyState:
    """With installation time, where the order of the backorders matters.

    `smart` serves the system that is owed most, and of several the one that has waited longest.
    """
    failure_rates = (pool.failure_rate * pool.running(range(pool.units + 1))).tolist()

    def after_failure(state: _Queue, system: int) -> _Queue:
        if state.in_resupply < pool.spares:
            return _Queue(state.in_resupply + 1, (), state.installing_with(system, +1))
        return _Queue(state.in_resupply + 1, (*state.waiting, system), state.installing)

    def after_arrival(state: _Queue) -> _Queue:
        if not state.waiting:
            return state._replace(in_resupply=state.in_resupply - 1)
        waiting = list(state.waiting)
        served = max(waiting, key=waiting.count) if policy == "smart" else waiting[0]
        waiting.remove(served)
        return _Queue(state.in_resupply - 1, tuple(waiting), state.installing_with(served, +1))

    def moves(state: _Queue) -> Iterator[tuple[_Queue, float]]:
        yield after_arrival(state).renumbered(), state.in_resupply / pool.resupply_time
        owed = Counter(state.waiting)
        for system, installing in enumerate(state.installing):
            failure_rate = failure_rates[owed[system] + installing]
            yield after_failure(state, system).renumbered(), failure_rate
            fitted = state._replace(installing=state.installing_with(system, -1))
            yield fitted.renumbered(), installing / pool.install_time

    states, chances = solve_chain(_Queue(0, (), (0,) * pool.systems), moves)
    owed = np.array([[each.waiting.count(n) for n in range(pool.systems)] for each in states])
    down = owed + np.array([state.installing for state in states]) > pool.tolerated
    holes = np.bincount(owed.ravel(), np.repeat(chances, pool.systems), pool.units + 1)
    backorders = _backorder_chances(pool, [state.in_resupply for state in states], chances)
    return SteadyState(float(chances @ down.mean(axis=1)), backorders, holes / pool.systems)


def _backorder_chances(pool: Pool, in_resupply: list[int], chances: Floats) -> Floats:
    backorders = np.maximum(np.array(in_resupply) - pool.spares, 0)
    return np.bincount(backorders, chances, pool.slots + 1).astype(float)
