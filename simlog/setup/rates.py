"""Uncertain rates, drawn for a set of replications at a time so that bad luck is never missed.

Most downtime can come from the one draw in a hundred in which some item's rate is very high. So a
set is stratified by its most extreme draw, with the narrowest strata at the top, and each
replication counts by the width of its stratum. The weights add up to 1, a set's weighted mean is
unbiased, and sets are independent: they are the samples that intervals are made from.
"""

import math

import numpy as np

from scenarios import Duration, Scenario
from scenarios.values.durations import Floats, Gamma

FULL_SET = 16
_HIGHEST_CHANCE = 1 - 1e-12


def rate_factors(scenario: Scenario, chances: Floats) -> Floats:
    """Each item's true rate over its given one, at these quantiles. The last axis is the item."""
    from scipy import special

    factors = np.ones(chances.shape)
    # Rates that were fitted to records have a gamma each, so those are all drawn in one call.
    gammas: list[int] = []
    shapes, scales = [], []
    by_shape: dict[Duration, list[int]] = {}
    for position, spread in enumerate([item.rate_uncertainty for item in scenario.items]):
        if type(spread) is Gamma:
            gammas.append(position)
            shapes.append(spread.shape)
            scales.append(spread.scale)
        elif spread:
            by_shape.setdefault(spread, []).append(position)
    factors[..., gammas] = special.gammaincinv(shapes, chances[..., gammas]) * scales
    for shape, positions in by_shape.items():
        own = chances[..., positions]
        factors[..., positions] = shape.quantile(own.ravel()).reshape(own.shape)
    return factors


def stakes(scenario: Scenario, paths: Floats) -> Floats:
    """Each item's share of the attention: how far a high rate would move its pipeline.

    That is in the pipeline's own standard deviations. Any shares give an unbiased result. These
    leave out the stock, so that two lists get the same draws.
    """
    low, high = rate_factors(scenario, np.outer([0.001, 0.999], np.ones(len(paths))))
    moves = (high - low) * np.sqrt(scenario.workload.removals.sum(axis=1) * paths) + 1e-12
    return np.asarray(moves / moves.sum())


def stratified(shares: Floats, size: int, generator: np.random.Generator) -> tuple[Floats, Floats]:
    """A weight for each of `size` replications, and a quantile for each of them and each item.

    For independent uniform u, the largest u ** (1 / share) is itself uniform, and belongs to each
    item with its share as the chance. Given that, the others are uniform below their limits, and
    are spread as in a Latin hypercube (McKay, Beckman and Conover 1979).
    """
    edges = 1 - np.linspace(1, 0, size + 1) ** (1 + 0.75 * math.log2(size))
    weights = np.diff(edges)
    largest = edges[:-1] + weights * generator.random(size)
    cells = generator.permuted(np.tile(np.arange(size), (len(shares), 1)), axis=1).T
    below = (cells + generator.random(cells.shape)) / size
    below[np.arange(size), generator.choice(len(shares), size, p=shares)] = 1.0
    return weights, np.minimum(below * largest[:, np.newaxis] ** shares, _HIGHEST_CHANCE)
