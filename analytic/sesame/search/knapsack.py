"""The multiple-choice knapsack that picks which items to change, near a Lagrangian solution."""

import numpy as np

from analytic.numerics.arrays import Floats, Integers

_MOST_STATES = 600
_MOST_GROUPS = 600


def best_choice(groups: Integers, costs: Floats, weights: Floats, room: float) -> Integers | None:
    """One option of each group, for the least cost whose weight is within `room`; or None.

    Cost and weight are in the same unit, so that their sum, the reduced cost, is least at the
    Lagrangian solution. Groups are taken by the reduced cost that they add per unit of weight,
    which bounds what the remaining ones can do. The result is exact unless a limit is met.
    """
    reduced = costs + weights
    order = np.lexsort((reduced, groups))
    starts = np.flatnonzero(np.diff(groups[order], prepend=-1))
    sizes = np.diff(starts, append=len(order))
    chosen = order[starts]
    extra_reduced = reduced[order] - np.repeat(reduced[chosen], sizes)
    extra_weights = weights[order] - np.repeat(weights[chosen], sizes)
    rates = np.full(len(order), np.inf)
    np.divide(extra_reduced, np.abs(extra_weights), out=rates, where=extra_weights != 0)
    group_rates = np.minimum.reduceat(rates, starts)
    taken = np.argsort(group_rates, kind="stable")[:_MOST_GROUPS]
    spans = [slice(starts[group], starts[group] + sizes[group]) for group in taken]
    options = _best_path(
        [(extra_reduced[span], extra_weights[span]) for span in spans],
        np.minimum(np.append(group_rates[taken][1:], np.inf), 1e12),
        room - weights[chosen].sum(),
    )
    if options is None:
        return None
    changed = taken[: len(options)]
    chosen[changed] = order[starts[changed] + np.array(options, dtype=np.int64)]
    return chosen


def _best_path(
    stages: list[tuple[Floats, Floats]], later_rates: Floats, room: float
) -> list[int] | None:
    """The option taken at each stage, up to the last one that matters.

    A state's cost, up to a constant, is its reduced cost plus the room that it leaves.
    """
    reduced, slack = np.zeros(1), np.array([room])
    best, best_at = (room if room >= 0 else np.inf), None
    kept_by_stage: list[Integers] = []
    for stage, ((more_reduced, weights), rate) in enumerate(zip(stages, later_rates, strict=True)):
        reduced = np.add.outer(reduced, more_reduced).ravel()
        slack = np.subtract.outer(slack, weights).ravel()
        finished = np.where(slack >= 0, reduced + slack, np.inf)
        if finished.min() < best:
            best, best_at = finished.min(), (stage, int(finished.argmin()))
        bounds = reduced + np.where(slack >= 0, min(rate, 1.0), -rate) * slack
        kept = _promising(np.flatnonzero(bounds < best), reduced, slack, bounds)
        kept_by_stage.append(kept)
        reduced, slack = reduced[kept], slack[kept]
        if not len(kept):
            break
    if best_at is None:
        return [] if room >= 0 else None
    last, state = best_at
    options = []
    for stage in range(last, -1, -1):
        state, option = divmod(state, len(stages[stage][1]))
        options.append(option)
        state = int(kept_by_stage[stage - 1][state]) if stage else 0
    return options[::-1]


def _promising(states: Integers, reduced: Floats, slack: Floats, bounds: Floats) -> Integers:
    """The states that no other beats in both cost and room, and of those the best bounded."""
    states = states[np.argsort(-slack[states], kind="stable")]
    costs = reduced[states] + slack[states]
    states = states[costs < np.minimum.accumulate(np.append(np.inf, costs))[:-1]]
    return states[np.argsort(bounds[states], kind="stable")[:_MOST_STATES]]
