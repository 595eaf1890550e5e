"""How a command ends: its files, its terminal or JSON output, and its exit code."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, Self

import typer

from validation.commands.exit_codes import CHECK_FAILED, INTERRUPTED
from validation.commands.progress import waiting
from validation.commands.streams import answer as answer
from validation.commands.streams import say as say
from validation.commands.streams import write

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
        report, document = self.made(result.report, result.to_dict)
        self.show(report, document, check=check, interrupted=result.interrupted)

    def made(
        self, report: Callable[[], Report], document: Callable[[], Mapping[str, object]]
    ) -> tuple[Report, Mapping[str, object]]:
        """What `show` takes. A large fleet's document is slow to make, so only if it is wanted."""
        with waiting("Making the report"):
            return report(), document() if self.as_json or self.destination else {}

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
            write(sys.stdout, strict_json(document) + "\n")
            for warning in report.warnings:
                say(f"Warning: {warning}")
        else:
            from validation.reporting.terminal import terminal_text

            write(sys.stdout, terminal_text(report, sys.stdout))
        for notice in report.notices:
            say(f"Note: {notice}")
        if destination := self.destination:
            with waiting("Writing the files"):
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
