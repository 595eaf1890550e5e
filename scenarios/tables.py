"""Delimited text as people save it, read into rows that know where they came from."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from scenarios.errors import InputError
from scenarios.fields import checked, refusal
from scenarios.network import label
from scenarios.numerals import DecimalMark, decimal_mark_of, parse_number

_DELIMITERS = ",;\t|"
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FORMULA_START = re.compile(r"'*[=+\-@]")
_NUMBER_AND_UNIT = re.compile(r"([-+0-9.,]+)\s*([A-Za-z]*)")

_Value = TypeVar("_Value")


def as_text_cell(text: str) -> str:
    """Keep a spreadsheet from running text as a formula. `read_table` undoes it."""
    return f"'{text}" if _FORMULA_START.match(text) else text


@dataclass(frozen=True)
class Row:
    """The cells that are not blank, by the `label` of their column."""

    where: str
    cells: Mapping[str, str]
    decimal_mark: DecimalMark = "."

    def place(self, column: str) -> str:
        return f"{self.where}, column '{column}'"

    def text(self, column: str) -> str:
        if column not in self.cells:
            raise InputError(f"{self.place(column)}: a value is required; add one.")
        return self.cells[column]

    def number(self, column: str, check: Callable[[Any], _Value]) -> _Value:
        def read(text: str) -> _Value:
            return check(parse_number(text, self.decimal_mark))

        return checked(read, self.text(column), self.place(column))

    def spelling(self, column: str) -> str:
        """A duration's cell, with its numbers as the grammar spells them."""
        text = self.text(column)
        if simple := _NUMBER_AND_UNIT.fullmatch(text):
            number = checked(
                lambda _: parse_number(simple.group(1), self.decimal_mark), text, self.place(column)
            )
            return f"{number:.17g} {simple.group(2)}".strip()
        if self.decimal_mark != "." and re.search(r"\d,\d", text):
            remedy = "inside a distribution, use decimal points, and a space after each comma"
            raise refusal(self.place(column), text, remedy)
        return text


@dataclass(frozen=True)
class Table:
    source: str
    columns: Mapping[str, str]  # each header as written, by its label
    rows: tuple[Row, ...]
    notices: tuple[str, ...] = ()


def table_of(source: str, records: Iterable[Mapping[str, object]], by_item: bool = False) -> Table:
    """A table from mappings of column to value. A row is known by its number, or `by_item`."""
    columns: dict[str, str] = {}
    rows = []
    for number, record in enumerate(records, start=1):
        columns |= {label(name): name for name in record}
        texts = {label(k): str(v).strip() for k, v in record.items() if v is not None}
        where = f"item '{texts['item']}'" if by_item else f"{source}, row {number}"
        rows.append(Row(where, {column: text for column, text in texts.items() if text}))
    return Table(source, columns, tuple(rows))


def read_text(path: Path) -> tuple[str, list[str]]:
    """The file's text, and a notice if its encoding had to be assumed."""
    try:
        data = path.read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({reason}); check the path.") from None
    encoding = next((name for mark, name in _MARKED_ENCODINGS if data.startswith(mark)), None)
    notices = []
    try:
        text = data.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode(encoding or "cp1252", errors="replace")
        notices.append(
            f"{path} is not valid {encoding or 'UTF-8'}, and was read as "
            f"{encoding or 'Windows-1252'}. If names look wrong, save it as UTF-8."
        )
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file; save it as CSV in UTF-8.")
    return text, notices


def read_table(path: Path, text_columns: Sequence[str] = ()) -> Table:
    """Read the table whose header has an `item` column, skipping any title above it."""
    text, notices = read_text(path)
    delimiter, lines = _split(path, text)
    (header_number, header), *body = lines
    labels = [label(name) for name in header]
    for name in filter(None, labels):
        if labels.count(name) > 1:
            raise InputError(
                f"{path}, row {header_number}: column '{name}' appears twice; keep one."
            )
    records = []
    for number, cells in body:
        where = f"{path}, row {number}"
        for position, cell in enumerate(cells):
            if cell and (position >= len(labels) or not labels[position]):
                raise InputError(
                    f"{where}: '{cell}' is in column {position + 1}, which has no header. Name "
                    f"the column; or, if a value has a '{delimiter}' in it, put it in quotes."
                )
        if len(cells) < len(labels) and any(labels[len(cells) :]) and any(cells):
            notices.append(f"{where} has fewer cells than the header; the rest count as blank.")
        if record := {name: cell for name, cell in zip(labels, cells, strict=False) if cell}:
            records.append((where, record))
    skipped = {"item", *text_columns}
    numerals = (cell for _, record in records for k, cell in record.items() if k not in skipped)
    mark = decimal_mark_of(numerals, delimiter)
    columns = {label(name): name for name in header if name}
    rows = tuple(Row(where, record, mark) for where, record in records)
    return Table(str(path), columns, rows, tuple(notices[:3]))


def _split(path: Path, text: str) -> tuple[str, list[tuple[int, list[str]]]]:
    """The delimiter, and the numbered rows from the header on."""
    broken = None
    for delimiter in sorted(_DELIMITERS, key=text.count, reverse=True):
        reader = csv.reader(
            io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True
        )
        lines: list[tuple[int, list[str]]] = []
        try:
            for number, cells in enumerate(reader, start=1):
                if lines or "item" in map(label, cells):
                    lines.append((number, [_unescaped(cell.strip()) for cell in cells]))
        except csv.Error as error:
            broken = f"{path}, row {reader.line_num}: {error}; check the quotes near it."
            continue
        if lines:
            _refuse_open_quote(path, lines, delimiter)
            return delimiter, lines
    raise InputError(broken or f"{path}: no header row has a column 'item'; add one.")


def _refuse_open_quote(path: Path, lines: list[tuple[int, list[str]]], delimiter: str) -> None:
    # A quote that is never closed swallows the rows below it, and their items with them.
    width = len(lines[0][1])
    for number, cells in lines:
        for cell in cells:
            if any(line.count(delimiter) >= max(1, width - 1) for line in cell.splitlines()[1:]):
                raise InputError(
                    f"{path}, row {number}: a double quote opens here and runs into the rows "
                    "below; close it, or remove it."
                )


def _unescaped(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA_START.match(cell) else cell
