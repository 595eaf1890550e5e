"""What the simulation logs while it runs, such as a lost worker, is told to the user at once."""

import logging
from typing import Self

from validation.commands.output import say

_log = logging.getLogger("simlog")


class Mishaps(logging.Handler):
    """An error in the log means that the machine has failed the run."""

    has_failed = False

    def emit(self, record: logging.LogRecord) -> None:
        is_error = record.levelno >= logging.ERROR
        self.has_failed |= is_error
        say(f"{'Error' if is_error else 'Note'}: {record.getMessage()}")

    def __enter__(self) -> Self:
        _log.addHandler(self)
        return self

    def __exit__(self, *_: object) -> None:
        _log.removeHandler(self)
