"""From a key to a duration or a count. The compiled engine compiles these same functions."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from scenarios.values import durations
from scenarios.values.durations import Duration, Floats
from simlog.setup.draws import branch, uniform

CONSTANT, EXPONENTIAL, UNIFORM, TRIANGULAR, GAMMA, LOGNORMAL, WEIBULL, EMPIRICAL = range(8)


class Code(NamedTuple):
    """A duration as plain numbers. An empirical one has its values, then their cdf, in `table`."""

    kind: int
    first: float
    second: float = 0.0
    third: float = 0.0
    table: Floats = np.zeros(0)


@lru_cache(maxsize=65536)
def code_of(duration: Duration) -> Code:
    match duration:
        case durations.Constant():
            return Code(CONSTANT, duration.days)
        case durations.Exponential():
            return Code(EXPONENTIAL, duration.mean)
        case durations.Uniform():
            return Code(UNIFORM, duration.low, duration.high)
        case durations.Triangular():
            return Code(TRIANGULAR, duration.low, duration.mode, duration.high)
        case durations.Gamma():
            return Code(GAMMA, duration.scale, duration.shape)
        case durations.Lognormal():
            return Code(LOGNORMAL, duration.log_mean, duration.log_deviation)
        case durations.Weibull():
            return Code(WEIBULL, duration.scale, duration.shape)
        case durations.Empirical():
            return Code(EMPIRICAL, 0, len(duration.values), table=np.concatenate(duration.steps()))
    raise TypeError(f"there is no sampler for {duration!r}")


def draw(duration: Duration, key: int, purpose: int) -> float:
    """Days, from this branch of the key."""
    if type(duration) is durations.Constant:
        return duration.days
    return sample(*code_of(duration), branch(key, purpose))


def sample(kind: int, first: float, second: float, third: float, table: Floats, key: int) -> float:
    chance = uniform(key)
    if kind == CONSTANT:
        return first
    if kind == EXPONENTIAL:
        return -first * math.log(chance)
    if kind == UNIFORM:
        return first + chance * (second - first)
    if kind == TRIANGULAR:
        return triangular(first, second, third, chance)
    if kind == GAMMA:
        return first * standard_gamma(second, key)
    if kind == LOGNORMAL:
        return math.exp(first + second * standard_normal(key))
    if kind == WEIBULL:
        return first * math.pow(-math.log(chance), 1 / second)
    return empirical(table, int(first), int(second), chance)


def triangular(low: float, mode: float, high: float, chance: float) -> float:
    width = high - low
    if chance * width < mode - low:
        return low + math.sqrt(chance * width * (mode - low))
    return high - math.sqrt((1 - chance) * width * (high - mode))


def standard_normal(key: int) -> float:
    """Box and Muller's transform."""
    angle = 2 * math.pi * uniform(branch(key, 1))
    return math.sqrt(-2 * math.log(uniform(key))) * math.cos(angle)


def standard_gamma(shape: float, key: int) -> float:
    """Marsaglia and Tsang 2000, with their boost for a shape below 1."""
    boost = math.pow(uniform(key), 1 / shape) if shape < 1 else 1.0
    centre = (shape + 1 if shape < 1 else shape) - 1 / 3
    attempt = 0
    while True:
        attempt += 2
        normal = standard_normal(branch(key, attempt))
        root = 1 + normal / math.sqrt(9 * centre)
        cube = root * root * root
        if cube > 0:
            limit = normal * normal / 2 + centre * (1 - cube + math.log(cube))
            if math.log(uniform(branch(key, attempt + 1))) < limit:
                return centre * cube * boost


def empirical(table: Floats, start: int, count: int, chance: float) -> float:
    low, high = 0, count - 1
    while low < high:
        middle = (low + high) // 2
        if table[start + count + middle] < chance:
            low = middle + 1
        else:
            high = middle
    return float(table[start + low])


def burst_size(variance_to_mean: float, key: int) -> int:
    """Logarithmic, with parameter 1 − 1/ratio (Kemp 1981): a geometric with a random parameter."""
    goes_on = -math.expm1(-uniform(branch(key, 1)) * math.log(variance_to_mean))
    return 1 + int(math.log(uniform(key)) / math.log(goes_on))


def mean_burst_size(variance_to_mean: float) -> float:
    return (variance_to_mean - 1) / math.log(variance_to_mean) if variance_to_mean > 1 else 1.0


def rounded_at_random(mean: float, key: int) -> int:
    """One of the two whole numbers next to `mean`, with that mean."""
    return int(mean + uniform(key))
