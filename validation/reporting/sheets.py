"""Tables for spreadsheets: delimited text and workbooks, in which text never becomes a formula."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat
from typing import TYPE_CHECKING, Any

from scenarios.tables.formats.sheet_cells import (
    LONGEST_TEXT,
    MOST_COLUMNS,
    as_stored,
    check_extent,
    check_length,
    fill,
)
from scenarios.tables.table import as_text_cell
from validation.reporting.contents import Advice, Column, Contents, Part, Table
from validation.reporting.text import printable

if TYPE_CHECKING:
    import pandas as pd
    from openpyxl import Workbook

_MOST_REPORT_ROWS = 50_000
_LONGEST_SHEET_NAME = 31
_CUT_SHORT = " ... (cut short; the page and the CSV files have all)"
_FIXED_POINT = re.compile(r"\+?(,?)\.(\d+)([f%])")


def csv_row(values: Iterable[object]) -> list[object]:
    return [as_text_cell(value) if isinstance(value, str) else value for value in values]


def delimited(rows: pd.DataFrame, delimiter: str = ",") -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter)
    writer.writerow(csv_row(rows.columns))
    writer.writerows(map(csv_row, _values(rows)))
    # Excel needs the byte-order mark to see UTF-8; other programs are better off without it.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig", "replace")


def _values(rows: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
    return rows.astype(object).where(rows.notna(), None).itertuples(index=False, name=None)


def table_workbook(name: str, rows: pd.DataFrame) -> bytes:
    """A workbook of one table, such as a stock list. It is whole, or else `TooLargeError`."""
    from openpyxl import Workbook

    check_extent(name, 1 + len(rows), rows.shape[1])
    for text in [*rows.columns, *rows.select_dtypes(exclude="number").to_numpy().flat]:
        check_length(str(text))
    book = Workbook(write_only=True)
    _add_table(book, name, rows, ())
    return _saved(book)


def report_workbook(report: Contents) -> bytes:
    """A sheet with the answer and how it was reached, then a sheet for each table."""
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    summary = book.create_sheet("summary")
    names: list[str] = []
    for table in report.tables:
        names.append(_sheet_name(table.name, book.sheetnames))
        _add_table(
            book, names[-1], table.rows.iloc[:_MOST_REPORT_ROWS, :MOST_COLUMNS], table.columns
        )
    lines = [
        ("report", report.title),
        ("answer", report.answer),
        *(("warning", warning) for warning in report.warnings),
        *(("", detail) for detail in report.details),
        *_sections(report),
        *(("notice", notice) for notice in report.notices),
        *(("assumption", assumption) for assumption in report.assumptions),
        *((f"sheet {n}", _contents(t)) for n, t in zip(names, report.tables, strict=True)),
        *((key, str(value)) for key, value in report.provenance.items() if value is not None),
        *([("command", report.command)] if report.command else []),
    ]
    summary.column_dimensions["A"].width = 28
    summary.column_dimensions["B"].width = 110
    for key, text in lines:
        summary.append([_heading(summary, key), _wrapped(summary, text)])
    return _saved(book)


def _sections(report: Contents) -> Iterator[tuple[str, str]]:
    """Their words. A table that has no sheet of its own is spelled out, a line for each row."""
    filed = {table.name for table in report.tables}

    def lines(part: Part) -> Iterator[str]:
        if isinstance(part, str):
            yield part
        elif isinstance(part, Advice):
            yield f"{part.text}\n{report.command_for(part)}".strip()
        elif isinstance(part, Table) and part.name not in filed:
            first, *others = part.shown_columns
            for row in part.first(part.page_rows):
                cells = (f"{each.label}: {each.text(row)}" for each in others if each.text(row))
                yield f"{first.text(row)}. {'; '.join(cells)}"

    for section in report.sections:
        texts = (text for part in section.parts for text in lines(part))
        yield from zip(chain([section.title], repeat("")), texts, strict=False)


def _contents(table: Table) -> str:
    sizes = zip(
        table.rows.shape, (_MOST_REPORT_ROWS, MOST_COLUMNS), ("rows", "columns"), strict=True
    )
    cut = " and ".join(f"{most:,} {what}" for size, most, what in sizes if size > most)
    extent = f"The first {cut}; the CSV file has all. " if cut else ""
    return f"{table.title}. {extent}{table.note}".strip()


def _sheet_name(name: str, taken: Sequence[str]) -> str:
    name = re.sub(r"[\\/*?:\[\]']", "-", name)[:_LONGEST_SHEET_NAME]
    if name.lower() in map(str.lower, taken):
        return f"{name[: _LONGEST_SHEET_NAME - 4]} {len(taken)}"
    return name


def _add_table(book: Workbook, name: str, rows: pd.DataFrame, columns: Sequence[Column]) -> None:
    from openpyxl.utils import get_column_letter

    sheet = book.create_sheet(name)
    sheet.freeze_panes = "B2"
    for number, (header, values) in enumerate(rows.items(), start=1):
        longest = max(len(str(each)) for each in [header, *values.head(100)])
        sheet.column_dimensions[get_column_letter(number)].width = min(max(longest, 8) + 4, 50)
    sheet.auto_filter.ref = f"A1:{get_column_letter(max(rows.shape[1], 1))}{len(rows) + 1}"
    specs = {column.name: column.format for column in columns}
    formats = [_number_format(specs.get(header)) for header in rows.columns]
    sheet.append([_heading(sheet, str(header)) for header in rows.columns])
    for row in _values(rows):
        sheet.append([_cell(sheet, *pair) for pair in zip(row, formats, strict=True)])


def _number_format(spec: object) -> str | None:
    """Excel's spelling of a format such as ",.0f" or ".2%"."""
    if not isinstance(spec, str) or not (match := _FIXED_POINT.fullmatch(spec)):
        return None
    thousands, decimals, kind = match.groups()
    whole = "#,##0" if thousands else "0"
    return f"{whole}.{'0' * int(decimals)}".rstrip(".") + kind.strip("f")


def _cell(sheet: Any, value: Any, number_format: str | None = None) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if isinstance(value, str) or (isinstance(value, float) and math.isinf(value)):
        cell = fill(WriteOnlyCell(sheet), _fitted(printable(str(value))))
        cell.number_format = "@"
        return cell
    if value is None or number_format is None:
        return value
    cell = WriteOnlyCell(sheet, value)
    cell.number_format = number_format
    return cell


def _fitted(text: str) -> str:
    if len(as_stored(text)) <= LONGEST_TEXT:
        return text
    text = text[: LONGEST_TEXT - len(_CUT_SHORT)]
    while len(as_stored(text + _CUT_SHORT)) > LONGEST_TEXT:
        text = text[: len(text) * 9 // 10]
    return text + _CUT_SHORT


def _heading(sheet: Any, text: str) -> Any:
    from openpyxl.styles import Alignment, Font

    cell = _cell(sheet, text)
    cell.font, cell.alignment = Font(bold=True), Alignment(vertical="top")
    return cell


def _wrapped(sheet: Any, text: str) -> Any:
    from openpyxl.styles import Alignment

    cell = _cell(sheet, text)
    cell.alignment = Alignment(wrap_text=True, vertical="top")
    return cell


def _saved(book: Workbook) -> bytes:
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()
