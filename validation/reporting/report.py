"""A report that can show and write itself, and the result that gives one."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from validation.reporting.contents import Contents
from validation.reporting.destination import Destination


@dataclass(frozen=True)
class Report(Contents):
    __doc__ = Contents.__doc__

    def write(self, folder: str | Path, name: str = "simlog") -> list[Path]:
        """Write the page, workbook, tables and figures as `folder/name-*`, sparing `inputs`."""
        return Destination.in_folder(Path(folder), name, self.inputs).write(self)

    def __str__(self) -> str:
        from validation.reporting.terminal import terminal_text

        return terminal_text(self) + "".join(f"Note: {notice}\n" for notice in self.notices)

    def _repr_html_(self) -> str:
        from validation.reporting.page import notebook_html

        return notebook_html(self)


class Result(ABC):
    """What a public function of `validation` returns."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""

    @abstractmethod
    def report(self) -> Report:
        """The result as people read it."""

    def __str__(self) -> str:
        return str(self.report())

    def _repr_html_(self) -> str:
        return self.report()._repr_html_()
