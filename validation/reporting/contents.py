"""What a report holds. It says what to show; the renderers beside this file say how."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from validation.reporting.text import shell_line

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Row = Mapping[Any, Any]
_USUAL_INCHES = 8.0


@dataclass(frozen=True)
class Column:
    """How people see a column. `format` is such as ".2%" or ",.0f", or makes text from the row.

    `passed` marks a row's cell on the page as good news or as bad.
    """

    name: str
    format: str | Callable[[Row], str] = ""
    heading: str = ""
    in_terminal: bool = True
    passed: Callable[[Row], bool | None] | None = None

    @property
    def label(self) -> str:
        return self.heading or self.name.replace("_", " ")

    def text(self, row: Row) -> str:
        if callable(self.format):
            return self.format(row)
        return formatted(row[self.name], self.format)


def formatted(value: object, spec: str = "") -> str:
    """A value as text. One that is missing is blank."""
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return format(value, spec or (",.0f" if abs(value) >= 1000 else ".4g"))
    return format(value, spec or ",") if isinstance(value, int) else str(value)


def interval(name: str, spec: str, heading: str = "") -> Column:
    """Show the columns `name`, `name_low` and `name_high` as one: "1.2 (1.1 to 1.3)"."""

    def text(row: Row) -> str:
        mean, low, high = (formatted(row[name + end], spec) for end in ("", "_low", "_high"))
        is_exact = row[f"{name}_low"] == row[f"{name}_high"]
        return f"{mean} ({low} to {high})" if low and high and not is_exact else mean

    return Column(name, text, heading)


class Estimated(Protocol):
    @property
    def mean(self) -> float: ...
    @property
    def low(self) -> float: ...
    @property
    def high(self) -> float: ...


def interval_columns(name: str, estimate: Estimated) -> dict[str, float]:
    """An estimate as the three columns that `interval` shows. An unknown end is blank."""
    low, high = (end if math.isfinite(end) else math.nan for end in (estimate.low, estimate.high))
    return {name: estimate.mean, f"{name}_low": low, f"{name}_high": high}


class _Rows:
    """A field that takes a table, or a function that makes it when it is first needed."""

    def __get__(self, table: object, _: object = None) -> pd.DataFrame:
        if table is None:
            raise AttributeError("rows")  # so that the field has no default
        if callable(vars(table)["rows"]):
            vars(table)["rows"] = vars(table)["rows"]()
        rows: pd.DataFrame = vars(table)["rows"]
        return rows

    def __set__(self, table: object, rows: pd.DataFrame | Callable[[], pd.DataFrame]) -> None:
        vars(table)["rows"] = rows


@dataclass(frozen=True, eq=False)
class Table:
    """CSV and the workbook get all of `rows`, unrounded. People see `columns`, by default all.

    `name` names the file and the sheet. The terminal and the page show the first `terminal_rows`
    and `page_rows`; with 0 they leave the table out.
    """

    name: str
    title: str
    rows: _Rows = _Rows()
    columns: Sequence[Column] = ()
    terminal_rows: int = 10
    page_rows: int = 10_000
    note: str = ""

    @property
    def shown_columns(self) -> Sequence[Column]:
        return self.columns or [Column(name) for name in self.rows.columns]

    def first(self, count: int) -> Sequence[Row]:
        return self.rows.head(count).to_dict("records")

    @property
    def numeric_names(self) -> set[str]:
        return set(self.rows.select_dtypes("number").columns)


@dataclass(frozen=True)
class Chart:
    """A figure, drawn only when it is wanted, on an empty matplotlib Figure of `size` inches.

    The renderer adds the title and the style, and shows all text as written (`$` included).
    It is drawn again at a phone's width, unless it is wider than usual or `narrows` is off: a phone
    then scrolls it sideways.
    """

    name: str
    title: str
    draw: Callable[[Figure], None]
    caption: str = ""
    size: tuple[float, float] = (_USUAL_INCHES, 4.0)
    narrows: bool = True

    @property
    def fits_a_phone(self) -> bool:
        return self.narrows and self.size[0] <= _USUAL_INCHES


@dataclass(frozen=True)
class Advice:
    """Something to do next, and the `job` that does it on the report's scenario, if one does."""

    text: str
    job: str = ""
    flags: Sequence[str] = ()


Part = str | Advice | Table | Chart


@dataclass(frozen=True)
class Section:
    """Sentences, advice, tables and figures under one heading, in the order given.

    A table without a title stands right under the heading. A page has the report's notices before
    the first section that `follows_notices`, as those for the analyst do.
    """

    title: str
    parts: Sequence[Part]
    follows_notices: bool = False


@dataclass(frozen=True)
class Contents:
    """The answer in a sentence, then what supports it.

    `warnings` are doubts about the input, and stand right under the answer; `details` follow them.
    `notices` are always shown, `assumptions` only in files.
    `provenance` has the version, seed, settings and digest. `passed` colours the answer, and is
    what `--check` tests. `command` repeats the run; the command line fills it in, and
    also `subject`: the words that name the scenario and its stock list in a command.

    `tables` and `charts` are those that get a file. `sections` say where they stand, and may add
    tables that only people see. Whatever no section shows comes after the last one.
    """

    title: str
    answer: str
    details: Sequence[str] = ()
    tables: Sequence[Table] = ()
    charts: Sequence[Chart] = ()
    notices: Sequence[str] = ()
    assumptions: Sequence[str] = ()
    provenance: Mapping[str, object] = field(default_factory=dict)
    passed: bool | None = None
    command: str = ""
    inputs: Sequence[Path] = ()
    warnings: Sequence[str] = ()
    sections: Sequence[Section] = ()
    subject: Sequence[str] = ("SCENARIO",)

    def layout(self, shows: Callable[[Part], bool]) -> list[Section]:
        """The sections in order, each with the parts that a renderer `shows`. None is empty."""
        placed = {
            (type(part), part.name)
            for section in self.sections
            for part in section.parts
            if isinstance(part, Table | Chart)
        }
        title = "More detail" * bool(self.sections)
        filed: list[Chart | Table] = [*self.charts, *self.tables]
        rest = [part for part in filed if (type(part), part.name) not in placed]
        sections = [*self.sections, Section(title, rest, follows_notices=True)]
        return [
            replace(section, parts=parts)
            for section in sections
            if (parts := list(filter(shows, section.parts)))
        ]

    def command_for(self, advice: Advice) -> str:
        words = ("simlog", advice.job, *self.subject, *advice.flags)
        return shell_line(words) if advice.job else ""


def distinct(*groups: Iterable[str]) -> tuple[str, ...]:
    """The notices of several results, each once."""
    return tuple(dict.fromkeys(line for group in groups for line in group))
