"""Kernels over many lines run in blocks, which lets Ctrl-C in, and other cores too if asked."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar

_CELLS_IN_A_BLOCK = 100_000
_THREADS = ContextVar("threads", default=1)


@contextmanager
def on_threads(count: int) -> Iterator[None]:
    before = _THREADS.set(count)
    try:
        yield
    finally:
        _THREADS.reset(before)


def in_blocks(lines: int, width: int, work: Callable[[slice, bool], object]) -> None:
    """Call `work` for each block of the lines, and tell it whether others run beside it."""
    size = max(_CELLS_IN_A_BLOCK // width, 1)
    first, *others = (slice(start, start + size) for start in range(0, lines or 1, size))
    work(first, False)  # which also loads the kernel, where Ctrl-C can stop that
    if _THREADS.get() == 1 or len(others) < 2:
        for block in others:
            work(block, False)
        return
    pool = ThreadPoolExecutor(_THREADS.get())
    try:
        for _ in pool.map(work, others, [True] * len(others)):
            pass
    finally:
        pool.shutdown(cancel_futures=True)
