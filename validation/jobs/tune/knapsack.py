"""One option for each block, at the least cost that keeps several losses within their room."""

import numpy as np
from scipy.optimize import LinearConstraint, linprog
from scipy.sparse import csr_array

from analytic.numerics.highs import run_highs
from scenarios.values.durations import Floats
from validation.jobs.tune.trials import Levels

# Room can be had at this many times the cost of a list, so there is always a solution.
_PRICE_OF_ROOM = 100.0
_OPEN_OPTIONS = 120
_MOST_NODES = 200
_MOST_SECONDS = 60.0
_GAP = 1e-4


def shadow_prices(blocks: Levels, costs: Floats, losses: Floats, room: Floats) -> Floats:
    """What a unit of each loss is worth, if options may be mixed. `losses` has a column each."""
    money, scale = costs.sum() / len(costs) * (blocks[-1] + 1) or 1.0, _scale(losses, room)
    prices, limits, choices = _programme(blocks, costs / money, losses / scale)
    found = linprog(prices, limits, room / scale, choices, np.ones(choices.shape[0]))
    return np.asarray(np.maximum(-found.ineqlin.marginals, 0) * money / scale)


def cheapest_within(blocks: Levels, costs: Floats, losses: Floats, room: Floats) -> Levels:
    """The chosen options; or, if no choice fits, the nearest.

    Only the options that lose least at the shadow prices are weighed against each block's best.
    """
    priced = costs + losses @ shadow_prices(blocks, costs, losses, room)
    starts = np.flatnonzero(np.diff(blocks, prepend=-1))
    best = np.lexsort((priced, blocks))[starts]
    regret = priced - priced[best][blocks]
    kept = np.union1d(best, np.argsort(regret, kind="stable")[: len(best) + _OPEN_OPTIONS])
    money, scale = costs[best].sum() or costs.max() or 1.0, _scale(losses, room)
    prices, limits, choices = _programme(blocks[kept], costs[kept] / money, losses[kept] / scale)
    found = run_highs(
        "milp",
        _MOST_SECONDS,
        c=prices,
        integrality=np.arange(len(prices)) < len(kept),
        constraints=[LinearConstraint(limits, ub=room / scale), LinearConstraint(choices, 1, 1)],
        options={"node_limit": _MOST_NODES, "mip_rel_gap": _GAP},
    )
    return best if found.values is None else kept[found.values[: len(kept)] > 0.5]


def _scale(losses: Floats, room: Floats) -> Floats:
    return np.asarray(np.maximum(np.maximum(np.abs(room), losses.mean(axis=0)), 1e-12))


def _programme(blocks: Levels, costs: Floats, losses: Floats) -> tuple[Floats, Floats, csr_array]:
    """Its variables are the options, and then the room that is bought for each loss."""
    options, targets = losses.shape
    choices = csr_array(
        (np.ones(options), (blocks, np.arange(options))), (blocks[-1] + 1, options + targets)
    )
    prices = np.append(costs, np.full(targets, _PRICE_OF_ROOM))
    return prices, np.hstack([losses.T, -np.eye(targets)]), choices
