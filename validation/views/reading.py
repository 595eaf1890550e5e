"""How the input was read, as tables."""

from dataclasses import replace
from itertools import groupby
from typing import Protocol

import pandas as pd

from scenarios import ColumnReading, Default
from validation.reporting import Column, Report, Table
from validation.reporting.contents import distinct

_READING_COLUMNS = (
    Column("file", lambda row: row["sheet"] or row["file"]),
    Column("header", heading="your header"),
    Column("column", heading="read as"),
    Column("meaning"),
    Column("unit"),
    Column("row", heading="for example", in_terminal=False),
    Column("before", heading="given"),
    Column("after", heading="taken as"),
)
_DEFAULT_COLUMNS = (
    Column("file"),
    Column("column", heading="not given"),
    Column("value", heading="taken as"),
    Column("rows", heading="for"),
)


class Read(Protocol):
    """A scenario, or a problem that has one."""

    @property
    def warnings(self) -> tuple[str, ...]: ...
    @property
    def read_as(self) -> tuple[ColumnReading, ...]: ...
    @property
    def defaults(self) -> tuple[Default, ...]: ...


def with_reading(report: Report, read: Read) -> Report:
    """The report with its input's warnings under the answer, and its readings at the end."""
    warnings = distinct(read.warnings, report.warnings)
    return replace(
        report,
        warnings=warnings,
        notices=[notice for notice in report.notices if notice not in warnings],
        tables=[*report.tables, *reading_tables(read)],
    )


def reading_tables(scenario: Read, terminal_rows: int = 0) -> list[Table]:
    """The columns that were read and the defaults that were filled in, by default for files."""
    contents = (
        ("read-as", "How the columns were read", shown_readings(scenario), _READING_COLUMNS),
        ("defaults", "Defaults that were filled in", scenario.defaults, _DEFAULT_COLUMNS),
    )
    return [
        Table(name, title, pd.DataFrame([each.to_dict() for each in rows]), columns, terminal_rows)
        for name, title, rows, columns in contents
        if rows
    ]


def shown_readings(scenario: Read) -> list[ColumnReading]:
    """The scenario's `read_as`, with the periods of a history as one line."""
    shown = []
    for _, run in groupby(scenario.read_as, lambda each: (each.file, each.sheet, each.column)):
        first, *others = run
        header = f"{first.header} to {others[-1].header}" if others else first.header
        shown.append(ColumnReading(**first.to_dict() | {"header": header}))
    return shown
