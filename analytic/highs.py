"""What every call of HiGHS needs."""

import ctypes
import os
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_standard_output() -> Iterator[None]:
    """HiGHS 1.12 prints a debugging line whatever its options, which would spoil `--json`."""
    kept = os.dup(1)
    try:
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)
        os.dup2(kept, 1)
        os.close(kept)
