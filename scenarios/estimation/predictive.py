"""The demand of a later period, as a distribution, and how well one foretold what happened."""

from typing import Any, NamedTuple

import numpy as np

from scenarios.estimation.rates import RANGE as RANGE
from scenarios.fleet.records.items import Item
from scenarios.fleet.scenario import Scenario
from scenarios.values.durations import Floats, Gamma

_ALL_BUT_POISSON = 1e-9


class Score(NamedTuple):
    """Means over the items. `coverage` should be `RANGE` or a little more; for the rest, less is
    better.

    The `interval_score` is the range's width plus 20 times any miss (Gneiting and Raftery 2007).
    It and the `log_score` are proper: no forecast does better on average than the true one.
    """

    coverage: float
    mean_width: float
    interval_score: float
    log_score: float
    mean_absolute_error: float
    root_mean_square_error: float


def later_demand(mean: Floats, variance_to_mean: Floats | float, cv: Floats | float) -> Any:
    """SciPy's negative binomial for each line, with the variance of bursts and of an unsure rate.

    That is exact with either of the two alone, and Poisson with neither.
    """
    from scipy import stats

    mean = np.maximum(mean, 1e-300)
    excess = np.maximum(variance_to_mean - 1 + np.square(cv) * mean, _ALL_BUT_POISSON)
    chance = 1 / (1 + excess)
    return stats.nbinom(mean * chance / (1 - chance), chance)


def of_items(scenario: Scenario, mean: Floats) -> Any:
    """`later_demand` with each item's own `variance_to_mean` and `rate_uncertainty`."""
    ratios = np.array([item.variance_to_mean for item in scenario.items])
    return later_demand(mean, ratios, np.array([*map(uncertainty_of, scenario.items)]))


def uncertainty_of(item: Item) -> float:
    """The coefficient of variation of the item's true rate."""
    shape = item.rate_uncertainty
    if shape is None:
        return 0.0
    if isinstance(shape, Gamma):
        return float(shape.shape**-0.5)
    factors = shape.quantile((np.arange(2000) + 0.5) / 2000)
    return float(factors.std() / factors.mean())


def demand_range(demand: Any) -> tuple[Floats, Floats]:
    """The central range, ends included. Counts are whole, so it holds `RANGE` or more."""
    return demand.ppf((1 - RANGE) / 2), demand.ppf((1 + RANGE) / 2)


def judge(demand: Any, actual: Floats) -> Score:
    low, high = demand_range(demand)
    misses = np.maximum(low - actual, 0) + np.maximum(actual - high, 0)
    errors = demand.mean() - actual
    return Score(
        coverage=float(np.mean(misses == 0)),
        mean_width=float(np.mean(high - low)),
        interval_score=float(np.mean(high - low + 2 / (1 - RANGE) * misses)),
        log_score=float(-np.mean(demand.logpmf(np.round(actual)))),
        mean_absolute_error=float(np.mean(np.abs(errors))),
        root_mean_square_error=float(np.sqrt(np.mean(errors**2))),
    )
