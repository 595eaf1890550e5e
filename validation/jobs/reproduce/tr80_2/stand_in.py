"""A stand-in for the 301 Patriot items of Table 5.1, whose rates and prices were never published.

Maintenance factors are spread through the table's four bands, and prices are lognormal, falling
or rising with the rate. The four numbers of `Shape` were fitted to the Patriot rows of Tables 5.2
and 5.3 alone, so the Howitzer and × 4 rows are predictions.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

import scenarios
from scenarios import Scenario
from scenarios.values.durations import Floats

# Items, and the ends of their maintenance factors. The outermost two ends are not in the table.
_BANDS = ((3, 500, 1000), (10, 100, 500), (125, 10, 100), (163, 1, 10))
_GOLDEN_RATIO = (1 + 5**0.5) / 2
_TYPICAL_FACTOR = 10

DRAWS = (1, 2, 3, 4, 5)
STAND_IN_NOTE = (
    "The report's 301 items were never published. A stand-in made from Table 5.1 takes their "
    "place, with four numbers fitted to the Patriot rows; the other rows are predictions."
)


class Shape(NamedTuple):
    median_price: float  # of an item with a maintenance factor of 10
    price_spread: float  # the standard deviation of the logarithm
    price_slope: float  # the price goes with this power of the maintenance factor
    crowding: float  # above 1, factors crowd toward the low end of their band


FITTED = Shape(median_price=1300, price_spread=1.0, price_slope=-0.19, crowding=3.0)


class _Base(NamedTuple):
    """A column of Table 5.1. Echelons are in the order ORG, DSU, depot."""

    shares: tuple[float, float, float]
    repair_days: tuple[int, int, int]
    ship_days: tuple[int, int, int]
    sites: tuple[int, int, int]
    systems: int
    factor_times: float = 1
    factor_cap: float = np.inf


_PATRIOT = _Base((0, 0, 0.97), (0, 0, 180), (2, 40, 570), (96, 16, 1), 1)
_BASES = {
    "patriot": _PATRIOT,
    "howitzer": _Base((0.25, 0.25, 0.45), (0, 7, 90), (10, 60, 570), (210, 210, 1), 18, 0.5, 40),
    "patriot-x4": _PATRIOT._replace(factor_times=4),
}


def maintenance_factors(shape: Shape = FITTED) -> Floats:
    """Removals per 100 end items a year, the highest first."""
    return np.concatenate(
        [
            low * (high / low) ** ((np.arange(count, 0, -1) - 0.5) / count) ** shape.crowding
            for count, low, high in _BANDS
        ]
    )


def prices(shape: Shape = FITTED, draw: int | None = None) -> Floats:
    """Multiples of the golden ratio deal the quantiles evenly. A `draw` seeds random ones."""
    factors = maintenance_factors(shape)
    quantiles = (np.arange(1, len(factors) + 1) * _GOLDEN_RATIO) % 1
    if draw is not None:
        quantiles = np.random.default_rng(draw).random(len(factors))
    medians = shape.median_price * (factors / _TYPICAL_FACTOR) ** shape.price_slope
    return np.asarray(medians * np.exp(shape.price_spread * ndtri(quantiles)))


def data_base(name: str, shape: Shape = FITTED, draw: int | None = None) -> Scenario:
    """`patriot`, `howitzer` or `patriot-x4`, with no stock."""
    base = _BASES[name]
    factors = np.minimum(base.factor_times * maintenance_factors(shape), base.factor_cap)
    repairs: dict[str, float] = {}
    for echelon, share, days in zip(("org", "dsu", "depot"), *base[:2], strict=True):
        if share:
            repairs |= {f"repair_share_{echelon}": share, f"repair_time_{echelon}": days}
    (orgs, dsus, _), (to_org, to_dsu, to_depot) = base.sites, base.ship_days
    scenario = scenarios.build(
        name=f"{name} (stand-in)",
        items=[
            {"item": f"LRU-{number:03}", "price": price, "maintenance_factor": factor, **repairs}
            for number, (price, factor) in enumerate(
                zip(prices(shape, draw), factors, strict=True), start=1
            )
        ],
        sites=[
            {"name": "depot", "ship_time": to_depot},
            {"name": "dsu", "parent": "depot", "count": dsus, "ship_time": to_dsu},
            {"name": "org", "parent": "dsu", "count": orgs // dsus, "ship_time": to_org}
            | {"systems": base.systems},
        ],
    )
    return scenario.with_stock(scenario.levels)
