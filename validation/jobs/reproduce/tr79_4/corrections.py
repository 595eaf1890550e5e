"""What Tables 2 and 3 should have printed, worked out from Appendix IV with none of `analytic`."""

import numpy as np
from scipy.stats import poisson


def adjusted_ratios(rate: float, spares: int, is_warm: bool) -> dict[str, float]:
    """The adjusted infinite source over the exact value, for one system of two units.

    The units in resupply are a birth and death chain. Each comes back at rate 1. They fail at 2λ
    (warm) or λ (cold) while the system is whole, and at λ while it is owed one.
    """
    failing = np.array([rate * (1 + is_warm)] * (spares + 1) + [rate])
    weights = np.cumprod([1, *(failing / np.arange(1, spares + 3))])
    chances = weights / weights.sum()
    one_owed, down = chances[-2:]
    mean = 2 * rate * (1 - down - one_owed / 2) if is_warm else rate * (1 - down)
    backorders = poisson.sf(spares + np.arange(50), mean).sum()
    return {
        "unavailability": float(poisson.sf(spares + 1, mean) / down),
        "backorders": float(backorders / (one_owed + 2 * down)),
    }
