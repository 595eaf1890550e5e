"""The kinds of array that the formulas pass around."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]


def ratio(numerator: ArrayLike, denominator: ArrayLike, undefined: float = 0.0) -> Floats:
    """The quotient, which is `undefined` where the denominator is 0."""
    above, below = np.broadcast_arrays(numerator, denominator)
    quotient: Floats = np.divide(
        above, below, out=np.full(above.shape, undefined), where=below != 0
    )
    return quotient
