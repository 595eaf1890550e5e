"""How the kernel is compiled and cached."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit
from numba.extending import overload, register_jitable

from scenarios.machine_code import (
    NO_REFERENCE_COUNTS,
    NOT_CALLED_FROM_C,
    NOT_CALLED_FROM_PYTHON,
    cached_kernel,
)
from simlog.setup import draws, samplers

_Function = TypeVar("_Function", bound=Callable[..., Any])

# The kernel allocates nothing, so it can do without reference counts, which would triple its time.
_OPTIONS = {"error_model": "numpy", **NO_REFERENCE_COUNTS, **NOT_CALLED_FROM_C}


def inlined(function: _Function) -> _Function:
    """Compile a step of the kernel into its callers."""
    return cast(_Function, njit(forceinline=True, **NOT_CALLED_FROM_PYTHON, **_OPTIONS)(function))


def called(function: _Function) -> _Function:
    """Compile a long or rare step of the kernel once, apart from its callers."""
    return cast(_Function, njit(forceinline=False, **NOT_CALLED_FROM_PYTHON, **_OPTIONS)(function))


def kernel(function: Callable[..., Any]) -> Any:
    """Compile the function that Python calls, and keep the machine code for the next run."""
    here = Path(__file__).parent
    shared = (here.parent / "setup" / name for name in ("draws.py", "samplers.py", "events.py"))
    sources = [*sorted(here.rglob("[!.]*.py")), *shared]
    return cached_kernel(function, sources, nogil=True, **_OPTIONS)


@overload(draws.branch, jit_options={"forceinline": True})
def _branch(key, number):  # type: ignore[no-untyped-def]
    """Numba wants bare signatures here. Unsigned words wrap by themselves, so they need no mask."""

    def branch(key, number):  # type: ignore[no-untyped-def]
        mixed = np.uint64(key) + np.uint64(number) * _STRIDE
        mixed = (mixed ^ (mixed >> np.uint64(30))) * _FIRST_MULTIPLIER
        mixed = (mixed ^ (mixed >> np.uint64(27))) * _SECOND_MULTIPLIER
        return mixed ^ (mixed >> np.uint64(31))

    return branch


@overload(draws.uniform, jit_options={"forceinline": True})
def _uniform(key):  # type: ignore[no-untyped-def]
    return lambda key: (np.int64(key >> np.uint64(12)) + 0.5) * 2.0**-52


_STRIDE = np.uint64(draws.STRIDE)
_FIRST_MULTIPLIER = np.uint64(draws.FIRST_MULTIPLIER)
_SECOND_MULTIPLIER = np.uint64(draws.SECOND_MULTIPLIER)

for _sampler in (
    draws.lot,
    samplers.sample,
    samplers.triangular,
    samplers.standard_normal,
    samplers.standard_gamma,
    samplers.empirical,
    samplers.burst_size,
    samplers.rounded_at_random,
):
    register_jitable(error_model="numpy", **NO_REFERENCE_COUNTS)(_sampler)
