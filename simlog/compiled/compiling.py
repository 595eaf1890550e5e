"""How the kernel is compiled and cached.

It allocates nothing, so it can do without reference counts, which would triple its time.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from scenarios.machine_code import NO_REFERENCE_COUNTS, NOT_CALLED_FROM_C, cached_kernel, step
from simlog.setup import draws, samplers

Function = TypeVar("Function", bound=Callable[..., Any])


def inlined(function: Function) -> Function:
    """A step of every failure. It is compiled into the others that call it."""
    step(function, True)
    return function


def called(function: Function) -> Function:
    """Any other step. Only if it is short is it compiled into its callers, or they into it."""
    step(function, False)
    return function


def apart(function: Function) -> Function:
    """A long step that is rare beside its caller, whose registers it should leave alone."""
    step(function, None)
    return function


def kernel(function: Callable[..., Any]) -> Any:
    """Compile the function that Python calls, and keep the machine code for the next run."""
    here = Path(__file__).parent
    shared = (here.parent / "setup" / name for name in ("draws.py", "samplers.py", "events.py"))
    sources = [*sorted(here.rglob("[!.]*.py")), *shared]
    options = NO_REFERENCE_COUNTS | NOT_CALLED_FROM_C
    return cached_kernel(function, sources, nogil=True, error_model="numpy", **options)


_STRIDE = np.uint64(draws.STRIDE)
_FIRST_MULTIPLIER = np.uint64(draws.FIRST_MULTIPLIER)
_SECOND_MULTIPLIER = np.uint64(draws.SECOND_MULTIPLIER)


def _branch(key: int, number: int) -> np.uint64:
    """Unsigned words wrap by themselves, so they need no mask."""
    mixed = np.uint64(key) + np.uint64(number) * _STRIDE
    mixed = (mixed ^ (mixed >> np.uint64(30))) * _FIRST_MULTIPLIER
    mixed = (mixed ^ (mixed >> np.uint64(27))) * _SECOND_MULTIPLIER
    return mixed ^ (mixed >> np.uint64(31))


def _uniform(key: np.uint64) -> np.float64:
    return (np.int64(key >> np.uint64(12)) + 0.5) * 2.0**-52


step(draws.branch, True, lambda _: _branch)
step(draws.uniform, True, lambda _: _uniform)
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
    step(_sampler, False)
