"""One clock for a whole job, which its long loops and the solver can all consult."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# Past its limit, a job has this long to hand over what it has.
GRACE_SECONDS = 1.5

_end: ContextVar[float] = ContextVar("end", default=math.inf)


class OutOfTimeError(Exception):
    """Raised in work that is of no use unless it is finished."""


@contextmanager
def time_limited(seconds: float) -> Iterator[None]:
    """Within this, time is up after `seconds`, or sooner if an outer limit says so."""
    token = _end.set(min(_end.get(), time.monotonic() + seconds))
    try:
        yield
    finally:
        _end.reset(token)


def time_left() -> float:
    return _end.get() - time.monotonic()


def is_overdue() -> bool:
    """Whether even the work that an answer needs should be cut short."""
    return time_left() <= -GRACE_SECONDS


def check_time() -> None:
    if time_left() <= 0:
        raise OutOfTimeError
