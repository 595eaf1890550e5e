"""The backorders that a stock level leaves of a pipeline (Clark 1978, equation 3).

The pipeline is Poisson, or compound Poisson with bursts of logarithmic size: a negative binomial.
Only the terms near the stock level are summed, and nothing is allocated, since the marginal
procedure asks millions of times.
"""

import math

from analytic.numerics.compiling import compiled, internal

_PRECISION = 1e-14
# Up to this count, a product of terms is quicker than logarithms of the gamma function.
_SMALL_COUNT = 20


@compiled
def backorders(mean: float, dispersion: float, level: int) -> tuple[float, float, float]:
    """Their mean, their variance less their mean, and the chance that a demand must wait.

    The pipeline's variance is mean × (1 + dispersion).
    """
    if mean <= 0:
        return 0.0, 0.0, 0.0 if level else 1.0
    if level == 0:
        return mean, mean * dispersion, 1.0
    term = _chance_of(level, mean, dispersion)
    total = first = second = 0.0
    count, gap = level, 0
    # Great dispersion makes the upper tail long, and also too heavy to be lost in a difference.
    if level <= mean + 2 * dispersion:
        while count > 0 and term > 0:
            count, gap = count - 1, gap + 1
            term *= (count + 1) * (1 + dispersion) / (mean + dispersion * count)
            total, first, second = total + term, first + gap * term, second + gap * gap * term
            if dispersion < mean and gap * gap * term < _PRECISION * first:
                break
        owed = max(0.0, mean - level + first)
        variance = mean * (1 + dispersion) - second - first * (mean - level + owed)
        return owed, max(0.0, variance - owed), max(0.0, 1 - total)
    total = term
    while term > 0:
        term *= (mean + dispersion * count) / ((count + 1) * (1 + dispersion))
        count, gap = count + 1, gap + 1
        total, first, second = total + term, first + gap * term, second + gap * gap * term
        if gap * term <= _PRECISION * first:
            break
    return first, max(0.0, second - first * first - first), total


@internal
def _chance_of(count: int, mean: float, dispersion: float) -> float:
    log_spread = math.log1p(dispersion)
    log_of_none = -mean * (log_spread / dispersion if dispersion > 0 else 1.0)
    if count <= _SMALL_COUNT:
        chance = math.exp(log_of_none)
        for below in range(count):
            chance *= (mean + dispersion * below) / ((below + 1) * (1 + dispersion))
        return chance
    logarithm = log_of_none + count * (math.log(mean) - log_spread) - math.lgamma(count + 1)
    if dispersion > 1e-4 * mean:
        size = mean / dispersion
        logarithm += math.lgamma(size + count) - math.lgamma(size) - count * math.log(size)
    elif dispersion > 1e-100 * mean:  # The same by Stirling's series, where the two would cancel.
        size = mean / dispersion
        logarithm += (size + count - 0.5) * math.log1p(count / size) - count
        logarithm -= count / (12 * size * (size + count))
    return math.exp(logarithm)
