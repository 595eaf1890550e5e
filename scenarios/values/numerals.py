"""Numbers as spreadsheets write them. A form with two readings is refused, never guessed."""

import re
from collections.abc import Iterable
from typing import Literal

DecimalMark = Literal[".", ",", "unknown"]

_DIGITS = re.compile("[0-9]+")
_PLAIN = re.compile(r"[0-9]+(?:\.[0-9]*)?")
_EXPONENT = r"(?:[eE][-+]?[0-9]+)?"
_WITH_POINT = re.compile(
    rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:,[0-9]{{3}})+)(?:\.[0-9]*)?|\.[0-9]+){_EXPONENT}"
)
_WITH_COMMA = re.compile(
    rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:\.[0-9]{{3}})+)(?:,[0-9]*)?|,[0-9]+){_EXPONENT}"
)
_CURRENCY = "$€£¥₹ "
_BETWEEN_THOUSANDS = re.compile("(?<=[0-9])[ '\u2019](?=[0-9]{3}(?![0-9]))")


def readings_of(text: str) -> dict[str, float]:
    """The text's value under each decimal mark that it can be read with."""
    scale = 100 if text.endswith("%") else 1
    text = text.removesuffix("%").strip(_CURRENCY).replace("\u2212", "-")
    text = _BETWEEN_THOUSANDS.sub("", text)
    readings = {}
    if _WITH_POINT.fullmatch(text):
        readings["."] = float(text.replace(",", "")) / scale
    if _WITH_COMMA.fullmatch(text):
        readings[","] = float(text.replace(".", "").replace(",", ".")) / scale
    return readings


def marks_shown(cells: Iterable[str]) -> dict[str, str]:
    """The decimal marks that these cells leave no doubt about, each with an example."""
    shown: dict[str, str] = {}
    for cell in cells:
        may_show_more = "," in cell or ("." in cell and "." not in shown)
        if may_show_more and len(readings := readings_of(cell)) == 1:
            shown.setdefault(next(iter(readings)), cell)
    return shown


def parse_number(text: str, decimal_mark: DecimalMark = ".", is_declared: bool = False) -> float:
    """Read `1250`, `$1,250.00`, `97%` or `0,97`. Raises ValueError with a remedy."""
    if (_PLAIN if decimal_mark == "." else _DIGITS).fullmatch(text):
        return float(text)
    readings = readings_of(text)
    if not readings:
        raise ValueError("it is not a number; give one, such as 12 or 0.5")
    if is_declared:
        if decimal_mark not in readings:
            raise ValueError(f"the table's 'decimal' is '{decimal_mark}'; write it with that mark")
        return readings[decimal_mark]
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    # One separator before three digits: trust it only as the table's own decimal mark, or as the
    # thousands of dollars or pounds where that mark is a point.
    if decimal_mark in text or (decimal_mark == "." and text.startswith(("$", "£"))):
        return readings[decimal_mark]
    small, large = sorted(readings.values())
    raise ValueError(
        f"it is ambiguous, since the {'comma' if ',' in text else 'point'} could be a thousands "
        f"separator ({large:g}) or a decimal mark ({small:g}); write the one that you mean, "
        "or give the table's 'decimal' mark"
    )
