"""A flag's value, spelled as in a scenario file. A bare number is in the flag's own unit.

Each job checks the range of what it is given.
"""

import re
from collections.abc import Callable

from typer import BadParameter

_SECONDS_PER_DAY = 86_400
_MULTIPLES = {"k": 1e3, "thousand": 1e3, "m": 1e6, "million": 1e6, "bn": 1e9, "billion": 1e9}


def _reader(spelled: Callable[[str], float], wanted: str) -> Callable[[str], float]:
    def read(text: str) -> float:
        try:
            return float(text)
        except ValueError:
            pass
        try:
            return spelled(text.strip().lower())
        except ValueError:
            raise BadParameter(f"'{text}' cannot be used; give {wanted}.") from None

    return read


def _share(text: str) -> float:
    from scenarios.values import fields

    return float(fields.share(text))


def _days(text: str) -> float:
    from scenarios.values import fields

    return fields.days(text)


def _years(text: str) -> float:
    from scenarios.values.durations import DAYS_PER_YEAR

    return _days(text) / DAYS_PER_YEAR


def _seconds(text: str) -> float:
    in_seconds = re.fullmatch(r"(.*?)\s*(?:s|secs?|seconds?)", text)
    if in_seconds and in_seconds[1][-1:].isdigit():
        return float(in_seconds[1])
    return _days(text) * _SECONDS_PER_DAY


def _money(text: str) -> float:
    from scenarios.values.numerals import parse_number

    numeral, multiple = text, 1.0
    if scaled := re.fullmatch(rf"(.*?)\s*({'|'.join(_MULTIPLES)})", text):
        numeral, multiple = scaled[1], _MULTIPLES[scaled[2]]
    if "%" in numeral:
        raise ValueError
    return round(parse_number(numeral) * multiple, 6)


read_share = _reader(_share, "a fraction such as 0.9, or 90%")
read_points = _reader(lambda text: float(text.removesuffix("%")), "points, such as 0.5 or 0.5%")
read_days = _reader(_days, "a number of days, or a time such as '2 w' or '1 month'")
read_years = _reader(_years, "a number of years, or a time such as '90 d'")
read_seconds = _reader(_seconds, "a number of seconds, or a time such as '5 min'")
read_money = _reader(_money, "an amount such as 2500000, 2.5M or 800k")
