"""How the package's kernels are compiled and cached."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit

_Function = TypeVar("_Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent


def compiled(function: _Function) -> _Function:
    """Compile a function that kernels call, and Python may."""
    return cast(_Function, njit(error_model="numpy", no_cfunc_wrapper=True)(function))


def internal(function: _Function) -> _Function:
    """Compile a function that Python never calls, which takes less time."""
    options = {"no_cfunc_wrapper": True, "no_cpython_wrapper": True}
    return cast(_Function, njit(error_model="numpy", **options)(function))


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls, and keep the machine code for the next run.

    Numba's cache misses a change to a called function in another file, so the name that it files
    the code under gets a digest of every source that the function may call.
    """
    function.__qualname__ += f"_{_digest(Path(inspect.getfile(function)).parent)}"
    try:
        return cast(_Function, njit(error_model="numpy", cache=True, nogil=True)(function))
    except RuntimeError:  # Neither the package's folder nor the user's cache can be written.
        return compiled(function)


@cache
def _digest(folder: Path) -> str:
    files = sorted({*_PACKAGE.glob("*.py"), *folder.glob("*.py")})
    sources = [source for file in files if b"analytic.compiling" in (source := file.read_bytes())]
    return hashlib.sha256(b"".join(sources)).hexdigest()[:12]
