"""Text on standard output and standard error."""

import os
import sys
from typing import TextIO


def answer(text: str) -> None:
    """Print on standard output, for a command that has no report."""
    from validation.reporting.text import printable

    write(sys.stdout, printable(text, sys.stdout.encoding) + "\n")


def say(message: str) -> None:
    """Tell the user something on standard error."""
    from validation.reporting.text import printable

    write(sys.stderr, printable(message, sys.stderr.encoding) + "\n")


def write(stream: TextIO, text: str) -> None:
    try:
        stream.write(text)
        stream.flush()
    except BrokenPipeError:
        # The reader has seen enough. The files and the exit code are still owed.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
