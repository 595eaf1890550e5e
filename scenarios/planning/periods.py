"""Times counted in whole periods."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from scenarios.values.durations import Duration, Floats
from scenarios.values.grammar import parse_duration


@dataclass(frozen=True)
class Poisson:
    """The thesis's life: a Poisson number of periods that last `expected` days on average."""

    expected: float


def parse_operating_life(value: object) -> Duration | Poisson:
    """Any duration, or `poisson(mean=3)`."""
    if isinstance(value, Poisson):
        return value
    spelling = str(value).strip().lower()
    if spelling.startswith("poisson"):
        try:
            return Poisson(parse_duration(spelling.replace("poisson", "exponential")).expected)
        except ValueError:
            raise ValueError("give a mean above 0, as in poisson(mean=3)") from None
    life = parse_duration(value)
    if life.expected == 0:
        raise ValueError("a life must be longer than 0")
    return life


def chances_by_period(time: Duration | Poisson, period: float, most: int) -> Floats:
    """The chance of at most 1, 2, ... `most` periods. A time takes the nearest count but 0."""
    counts = np.arange(1, most + 1)
    if isinstance(time, Poisson):
        return np.asarray(special.pdtr(counts, time.expected / period))
    return time.cdf((counts + 0.5) * period * (1 - 1e-12))


def mean_periods(time: Duration | Poisson, period: float) -> float:
    """The mean after that rounding."""
    mean = time.expected / period
    if isinstance(time, Poisson):
        return mean + float(np.exp(-mean))
    periods = time.quantile((np.arange(2000) + 0.5) / 2000) / period
    return mean + float(np.mean(np.maximum(np.floor(periods + 0.5), 1) - periods))
