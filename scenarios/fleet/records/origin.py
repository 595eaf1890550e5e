"""Where a scenario came from: its files, how their columns were read, and what looked amiss."""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import PurePath
from typing import Self

_SHEET = re.compile("(.*), sheet '(.*)'", re.DOTALL)


def file_and_sheet(source: str) -> tuple[str, str]:
    """Without the folder, so that a result is the same wherever its files lie."""
    parts = _SHEET.fullmatch(source)
    return PurePath(parts[1] if parts else source).name, parts[2] if parts else ""


@dataclass(frozen=True)
class ColumnReading:
    """The user's `header` in `file`, taken as our `column`, with bare numbers in `unit`.

    In the row named `row`, the cell `before` became `after`. The three are empty for a column
    without values, and `unit` is for one that has no unit.
    """

    file: str
    header: str
    column: str
    unit: str = ""
    meaning: str = ""
    row: str = ""
    before: str = ""
    after: str = ""
    sheet: str = ""

    def to_dict(self) -> dict[str, str]:
        return asdict(self)


@dataclass(frozen=True)
class Default:
    """The `value` that stands in for a column or key, in the `count` `rows` that give none."""

    file: str
    column: str
    value: str
    count: int = 1
    rows: str = ""

    def to_dict(self) -> dict[str, object]:
        return asdict(self)


@dataclass(frozen=True)
class Origin:
    """`scenario`, `parts` and `stock` name the files as messages do."""

    scenario: str = "scenario"
    parts: str = "items"
    stock: str = "stock"
    headers: Mapping[str, str] = field(default_factory=dict)  # of the parts list, by our column
    warnings: tuple[str, ...] = ()
    columns: tuple[ColumnReading, ...] = ()
    defaults: tuple[Default, ...] = ()
    stock_warnings: tuple[str, ...] = ()
    stock_columns: tuple[ColumnReading, ...] = ()
    files: Mapping[str, str] = field(default_factory=dict)  # of columns joined to the parts list

    def place(self, *columns: str) -> str:
        """The parts list, and the user's header for the first of these columns that it has."""
        column = next((each for each in columns if each in self.headers), None)
        if column is None:
            return self.parts
        return f"{self.files.get(column, self.parts)}, column '{self.headers[column]}'"

    def without_stock(self) -> Self:
        return replace(self, stock="stock", stock_warnings=(), stock_columns=())
