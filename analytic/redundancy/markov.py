"""The steady state of a sparse continuous-time Markov chain."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

import numpy as np

from scenarios.values.durations import Floats
from scenarios.values.errors import InputError

MOST_STATES = 20_000

State = TypeVar("State", bound=Hashable)


def solve_chain(
    start: State, moves: Callable[[State], Iterable[tuple[State, float]]]
) -> tuple[list[State], Floats]:
    """The states that `moves` (next state, rate) reaches from `start`, and the chance of each."""
    states, numbers = [start], {start: 0}
    origins, targets, rates = [], [], []
    for origin, state in enumerate(states):
        for target, rate in moves(state):
            if rate == 0:
                continue
            if target not in numbers:
                numbers[target] = len(states)
                states.append(target)
            origins.append(origin)
            targets.append(numbers[target])
            rates.append(rate)
        if len(states) > MOST_STATES:
            raise InputError(
                f"the exact chain for this pool has more than {MOST_STATES:,} states; use fewer "
                "systems or units, the bounds, or a simulation."
            )
    return states, _balance(origins, targets, rates)


def _balance(origins: list[int], targets: list[int], rates: list[float]) -> Floats:
    """Solve the balance equations by inverse iteration.

    Fixing one state's chance instead would overflow when that state is very rare. The shifted
    matrix needs no pivoting, which keeps even the tiny chances accurate and positive.
    """
    from scipy import sparse
    from scipy.sparse.linalg import splu

    leaving = np.bincount(origins, rates)
    inflow = sparse.csc_array((rates, (targets, origins)), shape=(len(leaving),) * 2)
    shifted = sparse.csc_array(sparse.diags_array(leaving * (1 + 1e-12)) - inflow)
    factors = splu(shifted, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)
    chances = np.ones(len(leaving))
    for _ in range(30):
        chances = factors.solve(chances * leaving)
        chances /= chances.sum()
    return chances
