"""How the package's kernels are compiled and cached."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit

from scenarios.machine_code import NOT_CALLED_FROM_C, NOT_CALLED_FROM_PYTHON, cached_kernel

_Function = TypeVar("_Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]


def compiled(function: _Function) -> _Function:
    """Compile a function that kernels call, and Python may."""
    return cast(_Function, njit(error_model="numpy", **NOT_CALLED_FROM_C)(function))


def internal(function: _Function) -> _Function:
    """Compile a function that Python never calls, which takes less time."""
    options = NOT_CALLED_FROM_C | NOT_CALLED_FROM_PYTHON
    return cast(_Function, njit(error_model="numpy", **options)(function))


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls, and keep the machine code for the next run."""
    return cast(_Function, cached_kernel(function, _sources(), error_model="numpy", nogil=True))


@cache
def _sources() -> list[Path]:
    """Every file whose compiled functions a kernel may call: this one, and those that import it."""
    files = sorted(_PACKAGE.rglob("[!.]*.py"))
    return [file for file in files if b"numerics.compiling" in file.read_bytes()]
