"""What is left of a stock list at a site that can carry only so many lines, or so much weight."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from scenarios.fleet.records.items import Item
from scenarios.fleet.records.sites import Site
from scenarios.values.durations import Floats


def within_limits(
    levels: NDArray[np.int64], items: Sequence[Item], site: Site, removals: Floats
) -> NDArray[np.int64]:
    """The site's levels, less the slowest movers: by lines, and then by removals per weight."""
    kept = levels.copy()
    names = np.array([item.item for item in items])  # break ties, whatever the order of the rows
    if site.max_lines is not None:
        fastest_first = np.lexsort((names, -removals))
        kept[fastest_first[kept[fastest_first] > 0][site.max_lines :]] = 0
    if site.max_weight is not None:
        weights = np.array([item.weight for item in items])
        excess = float(weights @ kept) - site.max_weight * (1 + 1e-9)
        heavy = np.flatnonzero(weights * kept)
        for item in heavy[np.lexsort((names[heavy], removals[heavy] / (weights * kept)[heavy]))]:
            if excess <= 0:
                break
            left_behind = min(kept[item], int(np.ceil(excess / weights[item])))
            kept[item] -= left_behind
            excess -= left_behind * weights[item]
    return kept
