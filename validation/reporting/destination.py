"""Where a command's files go. Each is written whole or not at all, and never over an input."""

from __future__ import annotations

import glob
import os
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Self

from scenarios import InputError
from scenarios.tables.formats.sheet_cells import TooLargeError
from validation.reporting import sheets
from validation.reporting.contents import Contents
from validation.reporting.images import png
from validation.reporting.text import strict_json

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Destination:
    """Files named `folder/prefix-*`. Make it before the long run: that is when it refuses."""

    folder: Path
    prefix: str
    inputs: tuple[Path, ...] = ()
    file: Path | None = None

    @classmethod
    def in_folder(cls, folder: Path, command: str, inputs: Iterable[Path] = ()) -> Self:
        """For `--out DIR`. The command's name keeps its files apart from the user's own."""
        _check_folder(folder)
        return cls(folder, command, tuple(inputs))

    @classmethod
    def beside(cls, file: Path, inputs: Iterable[Path] = ()) -> Self:
        """For `--out FILE`: `write_table` fills the file, and the report goes beside it."""
        inputs = tuple(inputs)
        if file.suffix.lower() == ".xls":
            raise InputError(f"{file}: the old .xls format cannot be written; use .xlsx or .csv.")
        check_file(file, inputs)
        return cls(file.parent, file.stem, inputs, file)

    def path(self, name: str) -> Path:
        """The place for a further output, such as "items.csv". It steps aside for an input."""
        safe = re.sub(r"[^\w.+-]+", "-", name)
        path = self.folder / f"{self.prefix}-{safe}"
        while _is_among(path, self.inputs):
            path = path.with_stem(f"{path.stem}-result")
        return path

    @property
    def checkpoint(self) -> Path:
        """Where a long run keeps its finished replications until it has been reported."""
        return self.path("unfinished.checkpoint")

    def checkpoints(self) -> list[Path]:
        """The files that exist of `checkpoint`, and those of a job's many runs beside it."""
        return list(self.folder.glob(f"{glob.escape(self.checkpoint.stem)}*.checkpoint"))

    def clear_checkpoints(self) -> None:
        for path in self.checkpoints():
            path.unlink(missing_ok=True)

    def write_table(self, rows: pd.DataFrame, path: Path | None = None) -> Path:
        """Write a table that is read back, such as a stock list, in the form its suffix names."""
        path = path or self.file or self.path("stock.csv")
        suffix = path.suffix.lower()
        if suffix == ".xlsx":
            try:
                return write_whole(path, sheets.table_workbook("stock", rows))
            except TooLargeError as error:
                kept = self.write_table(rows, self.path("stock.csv"))
                raise InputError(
                    f"{path}: {error}, so the list is in {kept}; give --out a .csv file."
                ) from None
        return write_whole(path, sheets.delimited(rows, "\t" if suffix == ".tsv" else ","))

    def write(self, report: Contents, document: Mapping[str, object] | None = None) -> list[Path]:
        """Write every form of the report. The page is first in the list returned."""
        from validation.reporting.page import page_html

        # The numbers go first, so that they are safe whatever happens while drawing.
        written = []
        if document is not None:
            written.append(write_whole(self.path("report.json"), strict_json(document).encode()))
        for table in report.tables:
            written.append(self.write_table(table.rows, self.path(f"{table.name}.csv")))
        images = [png(chart) for chart in report.charts]
        for chart, image in zip(report.charts, images, strict=True):
            written.append(write_whole(self.path(f"{chart.name}.png"), image))
        page = write_whole(self.path("report.html"), page_html(report, images).encode())
        workbook = write_whole(self.path("report.xlsx"), sheets.report_workbook(report))
        return [page, workbook, *written]


def check_file(file: Path, inputs: Iterable[Path]) -> None:
    """Refuse a file that could not be written, or that is one of `inputs`."""
    if _is_among(file, inputs):
        raise InputError(f"{file} is an input of this run; write the result to another file.")
    with _refusing(file):
        if file.exists() and not file.is_file():
            raise InputError(f"{file} is not a file; name one, such as {file / 'result.csv'}.")
    _check_folder(file.parent)


def _check_folder(folder: Path) -> None:
    with _refusing(folder):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is not a folder; name a folder for the output.")
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()


def _is_among(path: Path, inputs: Iterable[Path]) -> bool:
    for each in inputs:
        with suppress(OSError):
            if path.samefile(each):
                return True
    return False


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror or error}); close it if it is open in "
            "another program, or choose another place."
        ) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a file to fill, which takes the place of `path` only if the block ends well."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with _refusing(path):
            yield partial
            partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()


def write_whole(path: Path, data: bytes) -> Path:
    with replacing(path) as partial:
        partial.write_bytes(data)
    return path
