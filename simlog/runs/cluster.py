"""Replications on a Dask cluster. Dask itself runs a lost worker's replications again."""

import logging
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from scenarios import InputError
from simlog.runs import parcels
from simlog.runs.experiment import Replication
from simlog.runs.retries import (
    SECONDS_BETWEEN_LOOKS,
    LostWorkersError,
    Runner,
    give_up,
    has_ended,
    in_order,
    log,
)

_SECONDS_TO_CONNECT = 10
_SECONDS_TO_ANSWER = 30
_SECONDS_WITHOUT_WORKERS = 30
_SECONDS_TO_CLOSE = 2
_RESTART = "start it again, or run without --scheduler"

# A cluster that has never worked is a slip in the input. One that has worked has failed.
_have_worked: set[str] = set()


@contextmanager
def on_cluster(parcel: bytes, address: str) -> Iterator[Runner]:
    with ExitStack() as stack:
        cluster = _Cluster(address, stack)
        threads = cluster.threads()
        _have_worked.add(address)
        # As a task's result, unlike scattered data, it is made again if its worker dies.
        sent = cluster.submit(bytes, parcel)
        yield in_order(
            lambda number: cluster.submit(parcels.run, sent, number), cluster.result, 2 * threads
        )


class _Cluster:
    def __init__(self, address: str, stack: ExitStack) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask; in the project's folder, run: pip install '.[dask]'"
            ) from None
        self._address = address
        # The client logs tracebacks of the losses that are handled here.
        for name in ("distributed.client", "distributed.batched"):
            logger = logging.getLogger(name)
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        try:
            self._client: Any = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError):
            if address in _have_worked:
                give_up(f"the Dask scheduler at '{address}' no longer answers", _RESTART)
            raise InputError(
                f"--scheduler: no Dask scheduler answers at '{address}'; start one with "
                "`dask scheduler`, and give the address that it prints."
            ) from None
        stack.callback(self._close)

    def threads(self) -> int:
        """Those of all workers. If the workers have gone, it waits a while for others."""
        if threads := self._count_threads():
            return threads
        where, remedy = f"cluster at '{self._address}'", f"`dask worker {self._address}`"
        if self._address not in _have_worked:
            raise InputError(f"--scheduler: the {where} has no workers; start some with {remedy}.")
        log.warning(
            f"The {where} has lost all its workers. Waiting {_SECONDS_WITHOUT_WORKERS} s for one."
        )
        deadline = time.monotonic() + _SECONDS_WITHOUT_WORKERS
        while not (threads := self._count_threads()):
            if time.monotonic() > deadline:
                give_up(f"no worker came back to the {where}", f"start some with {remedy}")
            time.sleep(SECONDS_BETWEEN_LOOKS)
        return threads

    def submit(self, *task: object) -> Any:
        with self._noticing_losses():
            return self._client.submit(*task, pure=False)

    def result(self, future: Any) -> Replication:
        from distributed import KilledWorker

        while True:
            with self._noticing_losses():
                if has_ended(future):
                    if future.status != "error":
                        replication: Replication = future.result(_SECONDS_TO_ANSWER)
                        return replication
                    error = future.exception(_SECONDS_TO_ANSWER)
                    break
            self.threads()
        if isinstance(error, KilledWorker):
            what = f"each worker at '{self._address}' that took one of the replications died"
            give_up(what, "see their logs, and if memory is short, give them more")
        if _is_for_want_of_simlog(error):
            raise InputError(f"--scheduler: {parcels.OTHER_CODE}")
        raise error

    def _count_threads(self) -> int:
        with self._noticing_losses():
            if self._client.status != "running":
                raise ConnectionError
            return int(sum(self._client.nthreads(callback_timeout=_SECONDS_TO_ANSWER).values()))

    @contextmanager
    def _noticing_losses(self) -> Iterator[None]:
        """Dask has no one kind of error for a scheduler that has gone."""
        try:
            yield
        except (Exception, CancelledError):
            raise LostWorkersError(
                f"the connection to the Dask scheduler at '{self._address}' was lost", _RESTART
            ) from None

    def _close(self) -> None:
        with suppress(Exception):
            self._client.close(_SECONDS_TO_CLOSE)


def _is_for_want_of_simlog(error: BaseException | None) -> bool:
    """The scheduler unpacks each task too, and wraps the error that it meets."""
    while error and not isinstance(error, ImportError):
        error = error.__cause__
    return error is not None and ("simlog" in str(error) or "scenarios" in str(error))
