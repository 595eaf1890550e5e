"""The text of a cell, marked with what the cell held before it became text."""

import datetime
import re

from scenarios.values.names import tidy

# Excel keeps 15 digits, so every whole number below this is as it was typed.
_EXACT_BELOW = 1e15
# The `unit` of a number that is stored as a fraction, and shown as a percentage.
AS_PERCENTAGE = "100%"

# Excel's accounting format shows 0 as a dash beside the currency's sign.
_NO_VALUE = re.compile(
    r"n/a|n\.a\.?|not applicable|\(blank\)|null|[$€£¥ ]*[-\u2012-\u2015\u2212]{1,3}[$€£¥ ]*",
    re.IGNORECASE,
)
_NO_NUMBER = ("na", "none", "nil")


class Stored(str):
    """A cell that held a number and not text, so that its decimal mark is never in doubt."""

    __slots__ = ()


class Shown(Stored):
    """A stored number whose format shows a `unit` beside it, such as `8 months`."""

    unit = ""


class Given(str):
    """A blank cell that took the `value` of its column's mapping."""

    __slots__ = ()


class GivenNumber(Given, Stored):
    __slots__ = ()


class Dated(str):
    """A cell that held a date."""

    __slots__ = ()


class Broken(str):
    """A cell that held an error, such as #N/A, or a formula that was never calculated."""

    __slots__ = ()


def is_placeholder(text: str, is_name: bool = False) -> bool:
    """Whether it stands for a blank. `NA` may be a name, and `#N/A` is a lookup that failed."""
    return bool(_NO_VALUE.fullmatch(text)) or (not is_name and text.lower() in _NO_NUMBER)


def cell_text(value: object) -> str:
    """A value from a workbook or from Python. 123.0 is `123`, and a time of 4:30 is `4.5 h`."""
    if isinstance(value, str):
        return tidy(value).strip()
    if isinstance(value, float):
        is_whole = value.is_integer() and abs(value) < _EXACT_BELOW
        return Stored(int(value) if is_whole else float(value))
    if isinstance(value, datetime.date):
        return Dated(value.isoformat().removesuffix("T00:00:00"))
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds() / 3600!r} h"
    return "" if value is None else str(value).strip()
