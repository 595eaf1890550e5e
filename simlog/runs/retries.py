"""What all kinds of worker share: replications in order, and another try after a loss.

The user hears of a loss at once through the logger `simlog`, since the result may be hours away.
"""

import logging
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import Any, NoReturn

from simlog.runs.experiment import Replication
from simlog.runs.parcels import OtherPolicyError

# Gives the replications with these numbers, in order.
Runner = Callable[[range], Iterator[Replication]]

SECONDS_BETWEEN_LOOKS = 0.5
_TRIES = 3

log = logging.getLogger("simlog")


class MachineError(RuntimeError, KeyboardInterrupt):
    """The processes or the cluster failed the run, and trying again did not help.

    It ends a run as Ctrl-C does, so that every job still reports what it had finished.
    """


class LostWorkersError(Exception):
    """New workers may do better. `remedy` is for the user, if they do not."""

    def __init__(self, what: str, remedy: str) -> None:
        super().__init__(what)
        self.remedy = remedy


def give_up(what: str, remedy: str) -> NoReturn:
    message = f"{what}, so the run was ended; {remedy}."
    log.error(message)
    raise MachineError(message) from None


@contextmanager
def retrying(
    start: Callable[[int], AbstractContextManager[Runner]], here: Runner | None = None
) -> Iterator[Runner]:
    """`start` is given the number of losses since a replication was last finished.

    A replication depends only on its number, so one that is run again comes out the same.
    `here` takes over if the workers do not have the policies as they are in this process.
    """
    workers: Runner | None = None

    def run(numbers: range) -> Iterator[Replication]:
        nonlocal workers
        losses = 0
        while True:
            try:
                workers = workers or stack.enter_context(start(losses))
                for replication in workers(numbers):
                    numbers, losses = numbers[1:], 0
                    yield replication
                return
            except OtherPolicyError:
                if here is None:
                    raise
                stack.close()
                workers = here
                log.warning(
                    "A module that a policy uses is not the same in a new process, so the run "
                    "uses one core."
                )
            except LostWorkersError as loss:
                stack.close()
                workers, losses = None, losses + 1
                if losses == _TRIES:
                    give_up(f"{loss} {_TRIES} times in a row", loss.remedy)
                log.warning(f"Trying again, since {loss}. The figures are not affected.")

    with ExitStack() as stack:
        deque(run(range(0)))  # Starts the workers, so that their start is not timed.
        yield run


def in_order(
    submit: Callable[[int], Any], result_of: Callable[[Any], Replication], ahead: int
) -> Runner:
    """Only a few are started ahead, so that finished ones cannot pile up in memory."""

    def run(numbers: range) -> Iterator[Replication]:
        started = deque(map(submit, numbers[:ahead]))
        for number in numbers:
            replication = result_of(started.popleft())
            if number + ahead in numbers:
                started.append(submit(number + ahead))
            yield replication

    return run


def has_ended(future: Any) -> bool:
    """On Windows, a wait without a time limit does not hear Ctrl-C."""
    try:
        future.exception(SECONDS_BETWEEN_LOOKS)
    except TimeoutError:
        return False
    return True


def awaited(future: Any) -> Any:
    while not has_ended(future):
        pass
    return future.result()
