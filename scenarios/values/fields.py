"""The kinds of value that a scenario holds, each refusing bad input with a remedy."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import Annotated, Any, Literal, Self, TypeVar

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainValidator,
    ValidationError,
)

from scenarios.values.declarations import TIME, Column
from scenarios.values.durations import Constant, Duration, Gamma
from scenarios.values.errors import InputError, suggestion
from scenarios.values.first_fields import FIRST_FIELDS
from scenarios.values.grammar import parse_duration, parse_life
from scenarios.values.hints import key_hint
from scenarios.values.names import tidy

_NUMBERS = (int, float, np.integer, np.floating)
_NUMERAL = re.compile(r"([0-9]+\.?[0-9]*)\s*(%?)")


def number(
    wanted: str, accepts: Callable[[float], bool], whole: bool = False
) -> Callable[[object], Any]:
    """A check that passes the finite numbers which `accepts` does, and asks for `wanted`."""

    def check(value: object) -> float:
        if isinstance(value, str) and (numeral := _NUMERAL.fullmatch(value.strip())):
            if not numeral[2]:
                raise ValueError(f"give {wanted}, without quotes")
            value = float(f"{numeral[1]}e-2")
        if isinstance(value, bool) or not isinstance(value, _NUMBERS) or not -1e300 < value < 1e300:
            raise ValueError(f"give {wanted}")
        amount = float(value)
        if not accepts(amount) or (whole and amount != math.floor(amount)):
            raise ValueError(f"give {wanted}")
        return int(amount) if whole else amount

    return check


def _chosen(value: object, options: tuple[str, ...]) -> str:
    word = str(value).strip().lower()
    if word not in options:
        raise ValueError(f"this is not one of the choices. {suggestion(word, options)}")
    return word


def choice(*options: str) -> BeforeValidator:
    return BeforeValidator(lambda value: _chosen(value, options))


def text(value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError("give a name as text, in quotes")
    return tidy(value).strip()


def _flag(value: object) -> bool:
    word = str(value).strip().lower()
    if word not in ("true", "yes", "y", "1", "false", "no", "n", "0"):
        raise ValueError("write true or false")
    return word in ("true", "yes", "y", "1")


def days(value: object) -> float:
    duration = parse_duration(value)
    if not isinstance(duration, Constant):
        raise ValueError("give a fixed time here, such as 30 or '36 h', not a distribution")
    return duration.days


def _uncertainty(value: object) -> Duration | None:
    """A number is the coefficient of variation of a gamma distribution."""
    if value is None:
        return None
    if isinstance(value, Duration):
        return parse_life(value)
    try:
        cv = float(str(value))
    except ValueError:
        if str(value).strip()[:1].isalpha():
            return parse_life(value)
        raise ValueError(
            "give the rate's coefficient of variation as a plain number, such as 0.3 for a "
            "standard deviation of 30% of the rate"
        ) from None
    if cv != 0 and not 0.001 <= cv <= 10:
        raise ValueError("give a coefficient of variation from 0.001 to 10, such as 0.3 for 30%")
    return Gamma(1.0, cv**-2) if cv else None


amount = number("a number of 0 or more, up to 1e15", lambda x: 0 <= x <= 1e15)
positive = number("a number above 0", lambda x: 1e-9 <= x <= 1e15)
share = number("a share from 0 to 1, such as 0.25 or 25%", lambda x: 0 <= x <= 1)
count = number("a whole number of 0 or more, up to 1e9", lambda x: 0 <= x <= 1e9, whole=True)
at_least_one = number("a whole number of 1 or more, up to 1e9", lambda x: 1 <= x <= 1e9, True)
dispersion = number("a ratio from 1 (Poisson demand) to 100,000", lambda x: 1 <= x <= 1e5)
hours_a_year = number(
    "the hours of one system in a year, from 0 to 8,760", lambda x: 0 <= x <= 8784
)
availability = number("a fraction above 0 and at most 1, such as 0.9 for 90%", lambda x: 0 < x <= 1)


def _share_or_flag(value: object) -> float:
    word = str(value).strip().lower()
    if word in ("true", "yes", "y", "false", "no", "n"):
        return float(_flag(word))
    return float(number("yes, no, or a share from 0 to 1", lambda x: 0 <= x <= 1)(value))


def _bursts(value: object) -> object:
    return None if value is None else _chosen(value, ("one-job", "across-systems"))


def _pairs(value: object) -> object:
    if not isinstance(value, Mapping | tuple):
        raise ValueError("give a number for each name, such as {org = 2}")
    return tuple(value.items()) if isinstance(value, Mapping) else value


def _listed(value: object) -> object:
    return (value,) if isinstance(value, str) else value


BY_NAME = BeforeValidator(_pairs)
Amount = Annotated[float, PlainValidator(amount)]
Positive = Annotated[float, PlainValidator(positive)]
Share = Annotated[float, PlainValidator(share)]
ShareOrFlag = Annotated[float, PlainValidator(_share_or_flag)]
Count = Annotated[int, PlainValidator(count)]
AtLeastOne = Annotated[int, PlainValidator(at_least_one)]
Name = Annotated[str, PlainValidator(text)]
Names = Annotated[tuple[Name, ...], BeforeValidator(_listed)]
Availability = Annotated[float, PlainValidator(availability)]
Hours = Annotated[float, PlainValidator(hours_a_year)]
Flag = Annotated[bool, PlainValidator(_flag)]
Days = Annotated[float, PlainValidator(days)]
Time = Annotated[Duration, PlainValidator(parse_duration)]
Life = Annotated[Duration, PlainValidator(parse_life)]
Uncertainty = Annotated[Duration | None, PlainValidator(_uncertainty)]
Dispersion = Annotated[float, PlainValidator(dispersion)]
Bursts = Annotated[Literal["one-job", "across-systems"] | None, BeforeValidator(_bursts)]
PositiveDays = Annotated[Days, AfterValidator(positive)]

_Value = TypeVar("_Value")


def checked(check: Callable[[Any], _Value], value: object, where: str) -> _Value:
    """`check(value)`, with a refusal turned into a message that names the place."""
    try:
        return check(value)
    except InputError:
        raise
    except ValueError as error:
        raise refusal(where, value, str(error)) from None


def refusal(where: str, value: object, remedy: str) -> InputError:
    shown = f"{value:.15g}" if isinstance(value, float) else str(value).replace("\n", "\\n")
    shown = shown if len(shown) <= 80 else f"{shown[:77]}..."
    return InputError(f"{where}: '{shown}' cannot be used: {_sentence(remedy)}")


def _sentence(words: str) -> str:
    return words if words.endswith((".", "?")) else f"{words}."


class Record(BaseModel):
    """A frozen set of named values that refuses unknown names."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    @classmethod
    def declared(cls) -> dict[str, Column]:
        """The columns or keys that the fields declare, by name."""
        declared = (
            replace(each, name=each.name or name, field=name)
            for name, field in cls.model_fields.items()
            for each in field.metadata
            if isinstance(each, Column)
        )
        return {column.name: column for column in declared}

    def meant(self) -> dict[str, Any]:
        """The fields that a digest is made from: see `FIRST_FIELDS`."""
        values = dict(vars(self))
        for name, default in _later_defaults(type(self)):
            if values[name] == default:
                del values[name]
        return values

    def __repr__(self) -> str:
        """As pydantic has it, in a third of the time: a digest takes that of every repair."""
        pairs = [f"{name}={value!r}" for name, value in self.meant().items()]
        return f"{type(self).__name__}({', '.join(pairs)})"

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        return iter(self.meant().items())

    @classmethod
    def read(
        cls, values: object, where: str, word: str = "key", spelled: Mapping[str, str] | None = None
    ) -> Self:
        """Validate `values`. A refusal names `where`, and the `word` as the user `spelled` it."""
        if not isinstance(values, Mapping):
            raise refusal(where, values, "give a table of keys and values")
        try:
            return cls.model_validate(dict(values))
        except ValidationError as invalid:
            errors = sorted(invalid.errors(), key=lambda error: error["type"] != "extra_forbidden")
        problems = []
        for error in errors:
            remedy = error["msg"].removeprefix("Value error, ")
            key = str(error["loc"][0]) if error["loc"] else ""
            place = f"{where}, {word} '{(spelled or {}).get(key, key)}'"
            if not key:
                problems.append(f"{where}: {_sentence(remedy)}")
            elif key not in cls.model_fields:
                times = [name for name, each in cls.declared().items() if each.kind is TIME]
                hint = key_hint(key, cls.model_fields, times)
                problems.append(f"{where}: '{key}' is not a known {word}. {hint}")
            elif error["type"] == "missing":
                problems.append(f"{place}: a value is required; add one.")
            else:
                remedy = 'give a list, such as ["a", "b"]' if "valid tuple" in remedy else remedy
                problems.append(str(refusal(place, error["input"], remedy)))
        raise InputError(*problems)

    def but(self, **changes: object) -> Self:
        """A validated copy with some values changed."""
        given = {name: getattr(self, name) for name in self.model_fields_set}
        return self.read(given | changes, type(self).__name__.lower())


@cache
def _later_defaults(record: type[Record]) -> tuple[tuple[str, object], ...]:
    """Of the fields that are not among its `FIRST_FIELDS`."""
    return tuple(
        (name, field.get_default(call_default_factory=True))
        for name, field in record.model_fields.items()
        if name not in FIRST_FIELDS.get(record.__name__, ())
    )
