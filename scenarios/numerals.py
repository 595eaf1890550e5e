"""Numbers as spreadsheets write them. A form with two readings is refused, never guessed."""

import re
from collections.abc import Iterable
from typing import Literal

DecimalMark = Literal[".", ",", "unknown"]

_EXPONENT = r"(?:[eE][-+]?[0-9]+)?"
_WITH_POINT = re.compile(
    rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:,[0-9]{{3}})+)(?:\.[0-9]*)?|\.[0-9]+){_EXPONENT}"
)
_WITH_COMMA = re.compile(
    rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:\.[0-9]{{3}})+)(?:,[0-9]*)?|,[0-9]+){_EXPONENT}"
)
_CURRENCY = "$€£¥ \u00a0\u202f"
_SPACE_BETWEEN_THOUSANDS = re.compile("(?<=[0-9])[ \u00a0\u202f](?=[0-9]{3}(?![0-9]))")


def _readings(text: str) -> dict[str, float]:
    """The text's value under each decimal mark that it can be read with."""
    scale = 100 if text.endswith("%") else 1
    text = _SPACE_BETWEEN_THOUSANDS.sub("", text.removesuffix("%").strip(_CURRENCY))
    readings = {}
    if _WITH_POINT.fullmatch(text):
        readings["."] = float(text.replace(",", "")) / scale
    if _WITH_COMMA.fullmatch(text):
        readings[","] = float(text.replace(".", "").replace(",", ".")) / scale
    return readings


def decimal_mark_of(cells: Iterable[str], delimiter: str) -> DecimalMark:
    """The mark that a table's numbers show. Commas between cells imply points, unless shown."""
    shown: set[str] = set()
    for cell in cells:
        if ("," in cell or "." in cell) and len(readings := _readings(cell)) == 1:
            shown |= readings.keys()
    if len(shown) == 1:
        return "." if "." in shown else ","
    return "unknown" if shown or delimiter == ";" else "."


def parse_number(text: str, decimal_mark: DecimalMark = ".") -> float:
    """Read `1250`, `$1,250.00`, `97%` or `0,97`. Raises ValueError with a remedy."""
    readings = _readings(text)
    if not readings:
        raise ValueError("it is not a number; give one, such as 12 or 0.5")
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    # One separator before three digits: trust it only as the table's own decimal mark.
    if decimal_mark in text:
        return readings[decimal_mark]
    small, large = sorted(readings.values())
    raise ValueError(
        f"it could mean {large:.0f} or {small:g}; write it without a thousands separator, "
        "or with more or fewer than three decimals"
    )
