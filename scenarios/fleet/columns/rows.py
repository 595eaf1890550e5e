"""The rows of a table, which know where they came from and how their values are written."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from scenarios.fleet.columns.catalogue import (
    kind_of,
    size_of,
)
from scenarios.values.cells import AS_PERCENTAGE, Broken, Dated, Given, Shown, Stored, cell_text
from scenarios.values.errors import InputError
from scenarios.values.fields import checked, refusal
from scenarios.values.grammar import parse_in_unit
from scenarios.values.names import label
from scenarios.values.numerals import DecimalMark, parse_number

_NUMBER_AND_UNIT = re.compile(r"([-+0-9.,](?:[-+0-9.,'\s]*[0-9.,])?)\s*([A-Za-z]*)")
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f]")

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Notation:
    """How one table writes its values. A time's `scale` is the days in its unit."""

    decimal_mark: DecimalMark = "."
    is_declared: bool = False
    headers: Mapping[str, str] = field(default_factory=dict)  # the user's, where they are not ours
    scales: Mapping[str, float] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)  # the scales, in the user's words
    from_header: frozenset[str] = frozenset()  # the columns whose unit only the header gives


@dataclass(frozen=True, slots=True)
class Row:
    """The cells that are not blank, by the `label` of their column."""

    where: str
    cells: Mapping[str, str]
    notation: Notation = Notation()

    @property
    def line(self) -> str:
        """Its number in its file."""
        return self.where.rpartition(" ")[2]

    def place(self, column: str) -> str:
        return f"{self.where}, column '{self.notation.headers.get(column, column)}'"

    def text(self, column: str) -> str:
        text = self.cells.get(column)
        if text is None:
            raise InputError(f"{self.place(column)}: a value is required; add one.")
        if isinstance(text, Broken):
            remedy = "the cell has no value; correct it in Excel, and save the workbook"
            raise refusal(self.place(column), text, remedy)
        return str(text)

    def identifier(self, column: str) -> str:
        text, cell = self.text(column), self.cells[column]
        if isinstance(cell, Dated) or (isinstance(cell, Stored) and "e+" in cell):
            what = "a date" if isinstance(cell, Dated) else "a number, and kept only 15 digits"
            remedy = f"Excel took it for {what}; format the column as Text, and enter it again"
            raise refusal(self.place(column), text, remedy)
        if _CONTROL.search(text):
            remedy = "it has a control character, which a workbook cannot hold; remove that"
            raise refusal(self.place(column), repr(text)[1:-1], remedy)
        return text

    def number(self, column: str, check: Callable[[Any], _Value]) -> _Value:
        text = self.text(column)
        scale = self._size(column) or 1
        try:
            return check(self._parsed(column, text) * scale)
        except ValueError as error:
            raise refusal(self.place(column), text, str(error)) from None

    def spelling(self, column: str) -> str:
        """A duration's cell, with its numbers as the grammar spells them."""
        text, days = self.text(column), self._size(column)
        if simple := _NUMBER_AND_UNIT.fullmatch(text):
            try:
                number = repr(self._parsed(column, simple[1])).removesuffix(".0")
                text = f"{number} {simple[2]}".strip()
            except ValueError as error:
                raise refusal(self.place(column), text, str(error)) from None
        elif self.notation.decimal_mark != "." and re.search(r"\d,\d", text):
            remedy = "inside a distribution, use decimal points, and a space after each comma"
            raise refusal(self.place(column), text, remedy)
        if days is None:
            return text
        return str(checked(lambda _: parse_in_unit(text, days), text, self.place(column)))

    def quietly(self, column: str) -> float | None:
        """The number as it is written, whatever its unit, or None if there is none."""
        try:
            return self._parsed(column, self.cells[column]) if column in self.cells else None
        except ValueError:
            return None

    def own_size(self, column: str) -> float | None:
        """The size of the unit that the cell's format shows, if it is one of this column's."""
        cell = self.cells[column]
        size = size_of(cell.unit, column) if isinstance(cell, Shown) else None
        # A currency sign says nothing against a header's thousands.
        return None if kind_of(column).measure == "price" and size == 1 else size

    def unit(self, column: str) -> str:
        """That of a bare number in this cell, in the user's words. Empty if it is our own."""
        cell = self.cells[column]
        if isinstance(cell, Shown) and self.own_size(column):
            return cell.unit
        unit = self.notation.units.get(column, "")
        return unit if self._size(column) and not unit.startswith("×") else ""

    def _size(self, column: str) -> float | None:
        """Of the cell's own unit, or else of its column's."""
        cell, size = self.cells[column], self.notation.scales.get(column)
        if size is None and type(cell) is str:
            return None
        if cell.endswith("%") or (isinstance(cell, Shown) and cell.unit == AS_PERCENTAGE):
            return None if size == 0.01 or kind_of(column).measure == "share" else size
        if isinstance(cell, Given) and column in self.notation.from_header:
            return size if size == 0.01 and (self.quietly(column) or 0) > 1 else None
        return self.own_size(column) or size

    def _parsed(self, column: str, text: str) -> float:
        if isinstance(self.cells[column], Stored) and text[-1].isdigit():
            return float(text)
        return parse_number(text, self.notation.decimal_mark, self.notation.is_declared)


def row_of(where: str, record: Mapping[str, object]) -> Row:
    """From Python values, by the names of their columns."""
    texts = {label(str(name)): cell_text(value) for name, value in record.items()}
    return Row(where, {column: text for column, text in texts.items() if text})
