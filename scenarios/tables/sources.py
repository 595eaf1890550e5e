"""`[items]` and `[stock]`: where a table is, and how the user's headers and units map to ours."""

import re
from collections.abc import Mapping
from typing import Annotated, Literal, Self, TypeVar

from pydantic import PlainValidator, model_validator

from scenarios.tables.formats.grids import Extent
from scenarios.tables.formats.header_rows import Letter
from scenarios.values.cells import cell_text, is_placeholder
from scenarios.values.errors import InputError, Problems
from scenarios.values.fields import (
    AtLeastOne,
    Flag,
    Name,
    Positive,
    PositiveDays,
    Record,
    at_least_one,
    choice,
    count,
)
from scenarios.values.names import label


def _text(value: object) -> str:
    if isinstance(value, Mapping | list) or not cell_text(value):
        raise ValueError("give text or a number")
    return cell_text(value)


def _encoding(value: object) -> str:
    try:
        b"a".decode(str(value), "ignore")
    except (LookupError, ValueError):
        raise ValueError("name an encoding such as 'cp1250', 'cp1251' or 'shift_jis'") from None
    return str(value)


def _period(value: object) -> object:
    return f"1 {value}" if isinstance(value, str) and value.strip().isalpha() else value


def _letter(value: object) -> Letter:
    if not isinstance(value, str) or not re.fullmatch("[A-Za-z]{1,3}", value.strip()):
        raise ValueError('give the letter that a spreadsheet shows above the column, such as "C"')
    return Letter(value.strip().upper())


def _reference(value: object) -> str:
    if isinstance(value, Mapping) and value.keys() == {"column"}:
        return _letter(value["column"])
    if isinstance(value, Mapping | list):
        raise ValueError('give a header, or a letter as in { column = "C" }')
    return value if isinstance(value, Letter) else _text(value)


def _header_rows(value: object) -> tuple[int, ...]:
    try:
        rows = [count(each) for each in (value if isinstance(value, list | tuple) else [value])]
    except ValueError:
        rows = []
    if not rows or (0 in rows and len(rows) > 1):
        raise ValueError("give a row's number, a list such as [1, 2], or 0 if there is no header")
    return tuple(sorted({*rows} - {0}))


def _texts(value: object) -> tuple[str, ...]:
    """False is an empty list."""
    if value is False:
        return ()
    if value is True:
        raise ValueError("give a text in quotes, a list of them, or false")
    return tuple(map(_text, value if isinstance(value, list | tuple) else [value]))


def _row_numbers(value: object) -> tuple[int, ...]:
    return tuple(map(at_least_one, value if isinstance(value, list | tuple) else [value]))


def _conditions(value: object) -> tuple[tuple[str, tuple[str, ...]], ...]:
    """An empty text keeps the rows whose cell is blank."""
    pairs = dict(value).items() if isinstance(value, Mapping | tuple) else ()
    lists = [(key, each if isinstance(each, list | tuple) else [each]) for key, each in pairs]
    if not lists or not all(values for _, values in lists):
        raise ValueError(
            'give a header and the values to keep, as in { Condition = ["SV", "NEW"] }'
        )
    return tuple(
        (_text(key), tuple("" if each == "" else _text(each) for each in values))
        for key, values in lists
    )


Texts = Annotated[tuple[str, ...], PlainValidator(_texts)]
Text = Annotated[str, PlainValidator(_text)]
# A column by its header, or by its `Letter`.
Reference = Annotated[str, PlainValidator(_reference)]
RefuseOrSkip = Annotated[Literal["refuse", "skip"], choice("refuse", "skip")]


class Column(Record):
    """One of our columns: the user's `header` or `column` letter, or a `value` for blank cells."""

    header: Text | None = None
    column: Annotated[Letter, PlainValidator(_letter)] | None = None
    value: Text | None = None
    unit: Name | None = None
    scale: Positive | None = None
    pattern: Text | None = None

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.header and self.column:
            raise ValueError("give a 'header' or a 'column', not both")
        if self.unit and self.scale:
            raise ValueError("give a 'unit' or a 'scale', not both")
        if self.pattern and not self.pattern.endswith("0"):
            raise ValueError("end the 'pattern' with a 0 for each digit, as in \"PN-00000\"")
        return self

    @property
    def reference(self) -> str | None:
        return self.column or self.header

    def patterned(self, text: str) -> str:
        """`12` is `PN-00012` by the pattern `PN-00000`. What is not all digits stays as it is."""
        if not self.pattern or not re.fullmatch("[0-9]+", text):
            return text
        prefix = self.pattern.rstrip("0")
        return prefix + text.zfill(len(self.pattern) - len(prefix))


class History(Record):
    """`[items.history]`: the columns from `first` to `last` hold the demand in each `period`."""

    first: Reference
    last: Reference
    period: PositiveDays
    systems: Positive | None = None
    blanks: Annotated[Literal["refuse", "zero", "skip"], choice("refuse", "zero", "skip")] = (
        "refuse"
    )
    returns: Annotated[Literal["refuse", "net", "zero"], choice("refuse", "net", "zero")] = "refuse"
    variance_to_mean: Flag = True

    @property
    def ends(self) -> tuple[str, str]:
        return self.first, self.last

    @model_validator(mode="before")
    @classmethod
    def _one_of_a_unit(cls, values: dict[str, object]) -> dict[str, object]:
        """`period = "month"` is one month."""
        return {key: _period(each) if key == "period" else each for key, each in values.items()}


class Source(Record):
    """A table's file, and what the file does not say about itself."""

    file: Name | None = None
    sheet: Text | None = None
    encoding: Annotated[str, PlainValidator(_encoding)] | None = None
    decimal: Annotated[Literal[".", ","], choice(".", ",")] | None = None
    header_row: Annotated[tuple[int, ...], PlainValidator(_header_rows)] | None = None
    last_row: AtLeastOne | None = None
    skip_rows: Annotated[tuple[int, ...], PlainValidator(_row_numbers)] = ()
    only: Annotated[tuple[tuple[str, tuple[str, ...]], ...], PlainValidator(_conditions)] = ()
    blank_texts: Texts | None = None
    columns: tuple[tuple[str, Column], ...] = ()
    ignore: tuple[Reference, ...] = ()
    unknown_items: RefuseOrSkip = "refuse"
    history: History | None = None

    @property
    def extent(self) -> Extent:
        return Extent(self.header_row, self.last_row)

    def is_blank(self, text: str, is_name: bool = False) -> bool:
        """Whether it is one of the usual placeholders, or of the `blank_texts`."""
        if self.blank_texts == ():
            return False
        return is_placeholder(text, is_name) or label(text) in map(label, self.blank_texts or ())

    def header_of(self, column: str) -> str:
        """The header to look for. For a column by letter it is any other's, or else empty."""
        mapped = dict(self.columns).get(column, Column())
        if not mapped.column:
            return mapped.header or column
        return next((each.header for _, each in self.columns if each.header), "")


class PartsSource(Source):
    """One file of the parts list."""

    totals: Annotated[Literal["skip", "keep"], choice("skip", "keep")] | None = None
    repeats: Annotated[Literal["refuse", "merge"], choice("refuse", "merge")] = "refuse"
    end_item: Texts | None = None


_Source = TypeVar("_Source", bound=Source)


def read_source(value: object, key: str, where: str) -> Source:
    """The scenario's key `items` or `stock`: a file's name, or a table."""
    return read_source_as(PartsSource if key == "items" else Source, value, key, where)


def read_parts_sources(value: object, where: str) -> list[PartsSource]:
    """The key `items`, which is a list if the parts list is spread over several files."""
    is_list = isinstance(value, list) and len(value) > 1
    sources, problems = [], Problems()
    for number, each in enumerate(value if isinstance(value, list) and value else [value], start=1):
        place = f"{where}, [[items]] number {number}" if is_list else where
        with problems:
            if isinstance(each, Mapping) and isinstance(each.get("file"), list):
                raise InputError(
                    f"{place}, [items], key 'file': give one file. For several, start each with "
                    "[[items]], followed by its own file and [items.columns]."
                )
            sources.append(read_source_as(PartsSource, each, "items", place))
    problems.raise_any()
    if sources[0].unknown_items == "skip":
        raise InputError(
            f"{where}, [items], key 'unknown_items': this file says which items there are, so none "
            "of its own is unknown; give the key to [stock], [log] or a later [[items]]."
        )
    if sum(bool(each.history) for each in sources) > 1:
        raise InputError(f"{where}: several [[items]] have an [items.history]; keep one.")
    return sources


def read_source_as(kind: type[_Source], value: object, key: str, where: str) -> _Source:
    """As `read_source`, for a `kind` of table that has further keys."""
    if isinstance(value, str) and value.strip():
        value = {"file": value}
    if not isinstance(value, Mapping):
        raise InputError(f"{where}, key '{key}': give a file, as in {key} = \"{key}.csv\".")
    values, problems = dict(value), Problems()
    mapped = values.pop("columns", {})
    if not isinstance(mapped, Mapping):
        raise InputError(f'{where}, [{key}.columns]: give a line for each, as in item = "Part No".')
    columns: dict[str, Column] = {}
    for name, each in mapped.items():
        place = f"{where}, [{key}.columns] '{name}'"
        with problems:
            if label(name) in columns:
                raise InputError(f"{place}: it is given twice; keep one.")
            keys = each if isinstance(each, Mapping) else {"header": each}
            columns[label(name)] = Column.read(keys, place)
    if (history := values.pop("history", None)) is not None:
        with problems:
            if key != "items":
                raise InputError(f"{where}, [{key}.history]: demand belongs in [items.history].")
            values["history"] = History.read(history, f"{where}, [{key}.history]")
    if isinstance(values.get("ignore"), str | Mapping):
        values["ignore"] = [values["ignore"]]
    with problems:
        source = kind.read(values | {"columns": tuple(columns.items())}, f"{where}, [{key}]")
    problems.raise_any()
    return source
