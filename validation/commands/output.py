"""How a command ends: its files, its terminal or JSON output, and its exit code."""

import os
import shlex
import sys
from collections.abc import Mapping
from contextvars import ContextVar
from dataclasses import replace
from typing import TYPE_CHECKING, TextIO

import typer

if TYPE_CHECKING:
    from validation.reporting import Destination, Report

CHECK_FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130

command_line: ContextVar[tuple[str, ...]] = ContextVar("command_line", default=())


def deliver(
    report: "Report",
    document: Mapping[str, object],
    as_json: bool,
    destination: "Destination | None" = None,
    *,
    check: bool = False,
    interrupted: bool = False,
) -> None:
    """Show the report, or `document` as JSON; write the files; and exit as the result demands.

    With `check`, the exit code is 1 unless `report.passed`.
    """
    from validation.reporting.text import strict_json

    report = replace(report, command=shell_line(command_line.get()))
    if as_json:
        _write(sys.stdout, strict_json(document) + "\n")
        for warning in report.warnings:
            say(f"Warning: {warning}")
    else:
        from validation.reporting.terminal import terminal_text

        _write(sys.stdout, terminal_text(report, sys.stdout))
    for notice in report.notices:
        say(f"Note: {notice}")
    if destination is not None:
        written = destination.write(report, document)
        say(f"Wrote {written[0]} and {len(written) - 1} more files beside it.")
        if not interrupted:
            destination.clear_checkpoints()
        elif destination.checkpoints():
            say("Run the same command again to go on from here.")
    if interrupted:
        raise typer.Exit(INTERRUPTED)
    if check and not report.passed:
        raise typer.Exit(CHECK_FAILED)


def answer(text: str) -> None:
    """Print on standard output, for a command that has no report."""
    from validation.reporting.text import printable

    _write(sys.stdout, printable(text, sys.stdout.encoding) + "\n")


def say(message: str) -> None:
    """Tell the user something on standard error."""
    from validation.reporting.text import printable

    _write(sys.stderr, printable(message, sys.stderr.encoding) + "\n")


def _write(stream: TextIO, text: str) -> None:
    try:
        stream.write(text)
        stream.flush()
    except BrokenPipeError:
        # The reader has seen enough. The files and the exit code are still owed.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def shell_line(words: tuple[str, ...]) -> str:
    """A command as it is typed in this system's shell."""
    if os.name == "nt":
        from subprocess import list2cmdline

        return list2cmdline(words)
    return shlex.join(words)
