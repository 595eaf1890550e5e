"""One column of an export, and what its cells show."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scenarios.proposing.meanings import Meaning, meaning_of
from scenarios.tables.formats.header_rows import Letter
from scenarios.values.cells import Broken, Stored, is_placeholder
from scenarios.values.dates import read_dates
from scenarios.values.errors import listing
from scenarios.values.grammar import parse_duration
from scenarios.values.numerals import readings_of

# So many distinct cells tell what kind of column it is, if this share of them agree.
_SAMPLE, _MOST = 200, 0.8


def is_blank(cell: str) -> bool:
    return not cell or isinstance(cell, Broken) or is_placeholder(cell)


def number_in(cell: str) -> float | None:
    """Under either decimal mark, since only its rough size is wanted."""
    if isinstance(cell, Stored):
        return float(cell)
    return min(readings_of(cell).values(), key=abs, default=None)


def is_figure(cell: str) -> bool:
    """A number, or a time such as `4 h`."""
    if number_in(cell) is not None:
        return True
    with suppress(ValueError):
        return bool(cell) and parse_duration(cell.replace(",", ".", "(" not in cell)) is not None
    return False


@dataclass(frozen=True, eq=False)
class Field:
    """`header` is the column's letter if it has none. `is_unique` is of the header."""

    header: str
    letter: Letter
    cells: list[str]
    is_unique: bool = True

    def __str__(self) -> str:
        return f"'{self.header}'" if self.is_named else f"column {self.letter}"

    @property
    def is_named(self) -> bool:
        return self.is_unique and not isinstance(self.header, Letter)

    @property
    def reference(self) -> dict[str, object]:
        return {"header": self.header} if self.is_named else {"column": self.letter}

    @property
    def short_reference(self) -> object:
        return self.header if self.is_named else self.reference

    @cached_property
    def values(self) -> list[str]:
        """Each cell that is not blank, once."""
        return [cell for cell in dict.fromkeys(self.cells) if not is_blank(cell)]

    @cached_property
    def numbers(self) -> list[float]:
        return [number for number in map(number_in, self.values) if number is not None]

    @cached_property
    def has_figures(self) -> bool:
        return _mostly(map(is_figure, self.values[:_SAMPLE]))

    @cached_property
    def has_counts(self) -> bool:
        return self.has_figures and _mostly(each.is_integer() for each in self.numbers)

    @cached_property
    def has_dates(self) -> bool:
        """A number passes for a date only under a header that says so."""
        sample = self.values[:_SAMPLE]
        is_headed = meaning_of(self.header).name == "date" or "date" in self.header.lower()
        if not sample or (self.has_figures and not is_headed):
            return False
        return _mostly(np.isfinite(read_dates(sample).days))

    @cached_property
    def meaning(self) -> Meaning:
        """That of the header, unless the cells speak against it."""
        meant = meaning_of(self.header)
        if meant.name != "item" and self.has_dates:
            return meant if meant.name == "date" else Meaning("date", 1000)
        is_figured = meant.name.startswith(_OF_FIGURES)
        is_odd = is_figured and not any(map(is_figure, self.values[:_SAMPLE]))
        return Meaning() if meant.name == "date" or is_odd or not self.values else meant

    @property
    def shown(self) -> str:
        return f"{self} ({listing([cell[:20] for cell in self.values[:2]])})"


_OF_FIGURES = ("price", "quantity", "mtbf", "fail", "demand", "on_hand", "repair_", "lead", "inst")


def _mostly(tests: Iterable[object]) -> bool:
    passed = [*map(bool, tests)]
    return bool(passed) and sum(passed) >= _MOST * len(passed)
