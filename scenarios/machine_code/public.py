"""What `internals` offers, on Numba's public API alone.

The kernels index plain arrays and count references. Their cache is Numba's own, with no seals, and
compiling is not announced.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from numba import njit, typeof
from numba.extending import overload

NO_REFERENCE_COUNTS: dict[str, bool] = {}
NOT_CALLED_FROM_C: dict[str, bool] = {}
NOT_CALLED_FROM_PYTHON: dict[str, bool] = {}


def with_cache(function: Callable[..., Any], options: dict[str, object]) -> Any:
    return njit(cache=True, **options)(function)


def entry_point(kernel: Any, *arguments: object) -> Any:
    kernel.compile(tuple(map(typeof, arguments)))
    return kernel


def is_compiled(kernel: Any, *arguments: object) -> bool:
    """In this process. What the cache holds cannot be told."""
    return tuple(map(typeof, arguments)) in kernel.signatures


def step(
    function: Any, is_inlined: bool | None, choose: Callable[[Any], Any] | None = None
) -> None:
    """LLVM inlines as it sees fit, since counted references make every step long."""

    @overload(function, strict=False, jit_options={"error_model": "numpy"})  # type: ignore[untyped-decorator]
    def _(*arguments: Any) -> Any:
        return choose(arguments[0]) if choose else function


def on_compiling(announce: Callable[[], object]) -> AbstractContextManager[None]:
    return nullcontext()


@njit(inline="always")  # type: ignore[untyped-decorator]
def as_tables(arrays: Any) -> Any:
    """Inlined, because Numba cannot return a tuple that holds a record."""
    return arrays


@njit  # type: ignore[untyped-decorator]
def prefetch(table: Any, index: Any) -> None:
    """It is only a hint to the processor, so it can be left out."""
