"""Keeping burstier demand from raising the availability of a redundant or cannibalized item.

A site has only so many systems to keep down. Past some size, bursts that are larger and rarer would
seem harmless, since the tables drop what a burst has beyond the slots. Each table therefore takes
the worst of the item's own variance over mean and of a ladder of smaller ones.
"""

from collections.abc import Iterator
from itertools import count, takewhile

import numpy as np

from analytic.numerics.arrays import Flags, Floats
from analytic.sesame.customers import set_poisson_weights
from analytic.sesame.extensions.holes import Holes
from analytic.sesame.shelves import Demands
from scenarios import Scenario

_RUNGS_OF_A_DECADE = (1, 1.5, 2, 3, 4, 5, 7)


def calmer_demands(
    scenario: Scenario, demands: Demands, holes: Holes
) -> Iterator[tuple[Flags, Demands]]:
    """For each rung: the items with tables that are above it, and their demands at it."""
    ratios = np.ones(len(scenario.items))
    ratios[holes.item] = [scenario.items[item].variance_to_mean for item in holes.item]
    ladder = (rung * 10**decade for decade in count() for rung in _RUNGS_OF_A_DECADE)
    for rung in takewhile(lambda each: each < ratios.max(), ladder):
        is_above, inflows = ratios > rung, demands.inflows.copy()
        kept = np.divide(rung - 1, ratios - 1, out=np.ones(len(ratios)), where=is_above)
        for name in ("dispersion", "order_dispersion", "demand_dispersion"):
            inflows[name] *= kept.repeat(np.diff(demands.rows))[:, None]
        set_poisson_weights(inflows, scenario.network.top)
        yield is_above, demands._replace(inflows=inflows)


def worse_chances(holes: Holes, one: Floats, other: Floats) -> Floats:
    """By entry: for each table, the chances that keep more systems down."""
    is_worse = holes.mean(other, holes.down) > holes.mean(one, holes.down)
    return np.where(is_worse[holes.table], other, one)
