"""How a command ends: its files, its terminal or JSON output, and its exit code."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, Self, TextIO

import typer

from validation.commands.exit_codes import CHECK_FAILED, INTERRUPTED

if TYPE_CHECKING:
    from scenarios import Scenario
    from validation.reporting import Destination, Report


command_line: ContextVar[tuple[str, ...]] = ContextVar("command_line", default=())


class _Result(Protocol):
    @property
    def interrupted(self) -> bool: ...
    def to_dict(self) -> Mapping[str, object]: ...
    def report(self) -> Report: ...


@dataclass(frozen=True)
class Output:
    """What `--json` and `--out` ask for. Make it before the long run: that is when it refuses."""

    as_json: bool
    destination: Destination | None

    @classmethod
    def in_folder(
        cls, out: Path | None, as_json: bool, job: str, inputs: Iterable[Path] = ()
    ) -> Self:
        from validation.reporting import Destination

        return cls(as_json, Destination.in_folder(out, job, inputs) if out else None)

    @classmethod
    def beside(cls, out: Path | None, as_json: bool, inputs: Iterable[Path]) -> Self:
        """For a job that writes a stock list to `out`."""
        from validation.reporting import Destination

        return cls(as_json, Destination.beside(out, inputs) if out else None)

    @property
    def checkpoint(self) -> Path | None:
        return self.destination.checkpoint if self.destination else None

    def write_stock(self, scenario: Scenario) -> None:
        if self.destination:
            say(f"Wrote the stock list to {self.destination.write_table(scenario.stock_table())}.")

    def deliver(self, result: _Result, *, check: bool = False) -> None:
        self.show(result.report(), result.to_dict(), check=check, interrupted=result.interrupted)

    def show(
        self,
        report: Report,
        document: Mapping[str, object],
        *,
        check: bool = False,
        interrupted: bool = False,
    ) -> None:
        """Show the report, or `document` as JSON; write the files; and exit as the result demands.

        With `check`, the exit code is 1 unless `report.passed`.
        """
        from validation.reporting.text import shell_line, strict_json

        report = replace(report, command=shell_line(command_line.get()))
        if self.as_json:
            _write(sys.stdout, strict_json(document) + "\n")
            for warning in report.warnings:
                say(f"Warning: {warning}")
        else:
            from validation.reporting.terminal import terminal_text

            _write(sys.stdout, terminal_text(report, sys.stdout))
        for notice in report.notices:
            say(f"Note: {notice}")
        if destination := self.destination:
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
