"""Where replications run: here, on threads, in processes, or on a Dask cluster."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from threading import Event as Signal

from scenarios import InputError
from simlog.runs import parcels
from simlog.runs.cluster import on_cluster
from simlog.runs.experiment import Experiment
from simlog.runs.identity import PolicyCode
from simlog.runs.process_pool import in_processes
from simlog.runs.retries import Runner as Runner
from simlog.runs.retries import awaited, in_order, log, retrying

# The SimPy model gets through this many failures in the time that processes take to start.
_WORTH_PROCESSES = 60_000
# A shorter mission spends most of its time in Python, for whose lock threads would only queue.
_WORTH_THREADS = 2000
_UNSENDABLE = "holds something that cannot be sent to another process, such as an open file"


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def workers_for(
    experiment: Experiment, jobs: int, scheduler: str | None
) -> AbstractContextManager[Runner]:
    length = experiment.length
    jobs = min(jobs, length.most, all_cores() * 4)
    if scheduler is None:
        is_small = (
            experiment.engine == "simpy" and length.failures * length.fewest < _WORTH_PROCESSES
        )
        if jobs == 1 or (is_small and length.fewest == length.most):
            return _here(experiment)
        if experiment.engine == "fast":
            if experiment.scenario.mission and length.failures < _WORTH_THREADS:
                return _here(experiment)
            return _on_threads(experiment, jobs)
    parcel = parcels.packed(experiment)
    if scheduler is not None:
        if parcel is None:
            raise InputError(f"--scheduler: a policy {_UNSENDABLE}; open that in `prepare`.")
        return retrying(lambda _: on_cluster(parcel, scheduler))
    if parcel is None:
        log.warning(f"A policy {_UNSENDABLE}, so the run uses one core.")
        return _here(experiment)
    start = partial(in_processes, parcel, PolicyCode(experiment.policies).digest, jobs)
    return retrying(start, here=lambda numbers: map(experiment.run, numbers))


def _here(experiment: Experiment) -> AbstractContextManager[Runner]:
    return nullcontext(lambda numbers: map(experiment.run, numbers))


@contextmanager
def _on_threads(experiment: Experiment, jobs: int) -> Iterator[Runner]:
    """The kernel lets go of Python's lock, so threads use all cores."""
    stop, pool = Signal(), ThreadPoolExecutor(jobs)
    try:
        yield in_order(lambda n: pool.submit(experiment.run, n, None, stop), awaited, 2 * jobs)
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
