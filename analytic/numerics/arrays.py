"""The kinds of array that the formulas pass around."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
# A structured array, and one of its elements. Kernels take these since a record, unlike a tuple of
# arrays, is passed by a pointer and needs no reference counting.
Records = NDArray[Any]
Record = Any


def ratio(numerator: ArrayLike, denominator: ArrayLike, undefined: float = 0.0) -> Floats:
    """The quotient, which is `undefined` where the denominator is 0."""
    above, below = np.broadcast_arrays(numerator, denominator)
    quotient: Floats = np.divide(
        above, below, out=np.full(above.shape, undefined), where=below != 0
    )
    return quotient


def records(kind: np.dtype[Any], shape: int | tuple[int, ...], **fields: ArrayLike) -> Records:
    """A structured array with these values, and zeros in its other fields."""
    array = np.zeros(shape, dtype=kind)
    for name, values in fields.items():
        array[name] = values
    return array
