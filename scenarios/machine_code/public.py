"""What `internals` offers, on Numba's public API alone.

The kernels index plain arrays and count references. Their cache is Numba's own, with no seals, and
compiling is not announced.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from numba import njit, typeof

NO_REFERENCE_COUNTS: dict[str, bool] = {}
NOT_CALLED_FROM_C: dict[str, bool] = {}
NOT_CALLED_FROM_PYTHON: dict[str, bool] = {}


def with_cache(function: Callable[..., Any], options: dict[str, object]) -> Any:
    return njit(cache=True, **options)(function)


def entry_point(kernel: Any, *arguments: object) -> Any:
    kernel.compile(tuple(map(typeof, arguments)))
    return kernel


def on_compiling(announce: Callable[[], object]) -> AbstractContextManager[None]:
    return nullcontext()


@njit(inline="always")  # type: ignore[untyped-decorator]
def as_tables(arrays: Any) -> Any:
    """Inlined, because Numba cannot return a tuple that holds a record."""
    return arrays


@njit  # type: ignore[untyped-decorator]
def prefetch(table: Any, index: Any) -> None:
    """It is only a hint to the processor, so it can be left out."""
