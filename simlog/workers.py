"""Where replications run: here, on threads, in processes, or on a Dask cluster."""

import os
import pickle
import signal
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from functools import lru_cache
from threading import Event as Signal
from typing import Any

from scenarios import InputError
from simlog.experiment import Experiment, Replication

# Gives the replications with these numbers, in order.
Runner = Callable[[range], Iterator[Replication]]

# The SimPy model gets through this many failures in the time that processes take to start.
_WORTH_PROCESSES = 60_000
_SECONDS_TO_CONNECT = 10
_SECONDS_BETWEEN_LOOKS = 0.5


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def workers_for(
    experiment: Experiment, jobs: int, scheduler: str | None
) -> AbstractContextManager[Runner]:
    length = experiment.length
    jobs = min(jobs, length.most, all_cores() * 4)
    if scheduler is not None:
        return _on_cluster(experiment, scheduler)
    is_small = experiment.engine == "simpy" and length.failures * length.fewest < _WORTH_PROCESSES
    if jobs == 1 or (is_small and length.fewest == length.most):
        return _here(experiment)
    return (_on_threads if experiment.engine == "fast" else _in_processes)(experiment, jobs)


def _in_order(submit: Callable[[int], Any], ahead: int) -> Runner:
    """Only a few are started ahead, so that finished ones cannot pile up in memory."""

    def run(numbers: range) -> Iterator[Replication]:
        started = deque(map(submit, numbers[:ahead]))
        for number in numbers:
            while not _has_ended(started[0]):
                pass
            replication = started.popleft().result()
            if number + ahead in numbers:
                started.append(submit(number + ahead))
            yield replication

    return run


def _has_ended(future: Any) -> bool:
    """On Windows, a wait without a time limit does not hear Ctrl-C."""
    try:
        future.exception(_SECONDS_BETWEEN_LOOKS)
    except TimeoutError:
        return False
    return True


@contextmanager
def _here(experiment: Experiment) -> Iterator[Runner]:
    yield lambda numbers: map(experiment.run, numbers)


@contextmanager
def _on_threads(experiment: Experiment, jobs: int) -> Iterator[Runner]:
    """The kernel lets go of Python's lock, so threads use all cores."""
    stop, pool = Signal(), ThreadPoolExecutor(jobs)
    try:
        yield _in_order(lambda number: pool.submit(experiment.run, number, None, stop), 2 * jobs)
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


@contextmanager
def _in_processes(experiment: Experiment, jobs: int) -> Iterator[Runner]:
    """Loky's processes need no `__main__` guard, and can be sent a policy from a notebook."""
    from joblib.externals.loky import get_reusable_executor

    packed = _packed(experiment)
    pool = get_reusable_executor(jobs, timeout=60, initializer=_start_process)
    try:
        wait([pool.submit(_get_ready, packed) for _ in range(jobs)])
        yield _in_order(lambda number: pool.submit(_run, packed, number), 2 * jobs)
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise


def _start_process() -> None:
    """Ctrl-C is the parent's to handle."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def _on_cluster(experiment: Experiment, address: str) -> Iterator[Runner]:
    """Dask runs a lost worker's replications again, and they come out the same."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask; in the project's folder, run: pip install '.[dask]'"
        ) from None
    try:
        client: Any = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError):
        raise InputError(
            f"--scheduler: no Dask scheduler answers at '{address}'; start one with "
            "`dask scheduler`, and give the address that it prints."
        ) from None
    with client:
        threads = sum(client.nthreads().values())
        if not threads:
            raise InputError(
                f"--scheduler: the cluster at '{address}' has no workers; start some with "
                f"`dask worker {address}`."
            )
        # As a task's result, unlike scattered data, it is made again if its worker dies.
        packed = client.submit(bytes, _packed(experiment), pure=False)
        yield _in_order(lambda n: client.submit(_run, packed, n, pure=False), 2 * threads)


def _packed(experiment: Experiment) -> bytes:
    from joblib.externals.loky.backend.reduction import dumps

    version = experiment.scenario.provenance()["version"]
    return bytes(dumps((version, replace(experiment))))


@lru_cache(maxsize=2)
def _unpacked(packed: bytes) -> Experiment:
    version, experiment = pickle.loads(packed)
    assert isinstance(experiment, Experiment)
    if version != (own := experiment.scenario.provenance()["version"]):
        raise InputError(f"--scheduler: a worker has simlog {own}; install {version} there.")
    return experiment


def _get_ready(packed: bytes) -> None:
    _unpacked(packed).get_ready(int)


def _run(packed: bytes, number: int) -> Replication:
    return _unpacked(packed).run(number)
