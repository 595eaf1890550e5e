"""`[items]` and `[stock]`: where a table is, and how the user's headers and units map to ours."""

import re
from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import PlainValidator, model_validator

from scenarios.values.cells import cell_text
from scenarios.values.errors import InputError, Problems
from scenarios.values.fields import Flag, Name, Positive, PositiveDays, Record, choice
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


Text = Annotated[str, PlainValidator(_text)]


class Column(Record):
    """One of our columns: the user's `header` for it, or one `value` for all blank cells."""

    header: Text | None = None
    value: Text | None = None
    unit: Name | None = None
    scale: Positive | None = None
    pattern: Text | None = None

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.unit and self.scale:
            raise ValueError("give a 'unit' or a 'scale', not both")
        if self.pattern and not self.pattern.endswith("0"):
            raise ValueError("end the 'pattern' with a 0 for each digit, as in \"PN-00000\"")
        return self

    def patterned(self, text: str) -> str:
        """`12` is `PN-00012` by the pattern `PN-00000`. What is not all digits stays as it is."""
        if not self.pattern or not re.fullmatch("[0-9]+", text):
            return text
        prefix = self.pattern.rstrip("0")
        return prefix + text.zfill(len(self.pattern) - len(prefix))


class History(Record):
    """`[items.history]`: the columns from `first` to `last` hold the demand in each `period`."""

    first: Text
    last: Text
    period: PositiveDays
    systems: Positive | None = None
    blanks: Annotated[Literal["refuse", "zero", "skip"], choice("refuse", "zero", "skip")] = (
        "refuse"
    )
    variance_to_mean: Flag = True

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
    columns: tuple[tuple[str, Column], ...] = ()
    ignore: tuple[Text, ...] = ()
    history: History | None = None

    def header_of(self, column: str) -> str:
        return dict(self.columns).get(column, Column()).header or column


def read_source(value: object, key: str, where: str) -> Source:
    """The scenario's key `items` or `stock`: a file's name, or a table."""
    if isinstance(value, str) and value.strip():
        return Source(file=value)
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
    if isinstance(values.get("ignore"), str):
        values["ignore"] = [values["ignore"]]
    with problems:
        source = Source.read(values | {"columns": tuple(columns.items())}, f"{where}, [{key}]")
    problems.raise_any()
    return source
