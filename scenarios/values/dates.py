"""A column of dates, in the spellings that people and their programs use."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from scenarios.values.durations import Floats

Order = Literal["day-first", "month-first", "year-first"]
ORDERS: tuple[Order, ...] = ("day-first", "month-first", "year-first")

_EPOCH = date(1970, 1, 1)
_EXCEL_EPOCH = (date(1899, 12, 30) - _EPOCH).days
# Outside these years, a number is more likely a count or a slip than a date.
_FIRST_YEAR, _LAST_YEAR = 1950, 2199
_SECONDS = 86_400

_CLOCK = re.compile(r"(?:T|,? +(?:at +)?|(?<=[0-9]{4})[:_])(?=[0-9]{1,2}:[0-9]{2})|T(?=[0-9]{4})")
_TIME = re.compile(
    r"([0-9]{1,2}):?([0-9]{2})(?::?([0-9]{2}(?:[.,][0-9]+)?))? ?(?:([ap])\.? ?m\.?)?"
    r" ?(?:[a-z]{1,4})? ?(?:[-+][0-9]{1,2}(?::?[0-9]{2})?)?",
    re.IGNORECASE,
)
_SERIAL = re.compile(r"([0-9]{5})([.,][0-9]+)?")
_UNIX = re.compile(r"[0-9]{10}(?:[0-9]{3})?")
_NO_PART = re.compile(
    r"\b(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b|\bof\b"
    r"|(?<=[0-9])(?:st|nd|rd|th)\b|(?<=sep)t\b"
)
_ANY_ORDER = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%Y %b %d", "%Y %B %d")
_SHORT_YEAR = ("%d %b %y", "%d %B %y", "%b %d %y", "%B %d %y")
_FORMS: dict[Order, tuple[str, ...]] = {
    "day-first": ("%d %m %Y", "%d %m %y", *_ANY_ORDER, *_SHORT_YEAR),
    "month-first": ("%m %d %Y", "%m %d %y", *_ANY_ORDER, *_SHORT_YEAR),
    "year-first": ("%y %m %d", "%y %b %d", *_ANY_ORDER),
}


class Dates(NamedTuple):
    """`days` count from 1 January 1970, and are NaN where a cell is no date.

    `either_way` is a cell that could be two dates, if nothing in the column tells which.
    """

    days: Floats
    either_way: str = ""


def read_dates(cells: Sequence[str], order: Order | None = None) -> Dates:
    """The whole column is read in one order: the given one, or that which most cells fit.

    A time zone is dropped, so that a removal stays on the day that its record shows.
    """
    # However long the column, it has few distinct days and times, and each is parsed once.
    days: dict[str, int] = {}
    times: dict[str, int] = {}
    codes = np.empty((2, len(cells)), dtype=np.int32)
    for at, cell in enumerate(cells):
        day, time = _day_and_time(cell)
        codes[0, at] = days.setdefault(day, len(days))
        codes[1, at] = times.setdefault(time, len(times))
    texts = [*days]
    readings = {each: _days(texts, each) for each in ([order] if order else _orders(texts))}
    best, rival = _likeliest(readings.values(), np.bincount(codes[0], minlength=len(texts)))
    differing = np.flatnonzero(np.abs(best - rival) > 0)
    fractions = np.array([*map(_fraction, times)], dtype=float)
    return Dates(
        best[codes[0]] + fractions[codes[1]], texts[differing[0]] if differing.size else ""
    )


def as_date(days: float) -> date:
    return _EPOCH + timedelta(days=math.floor(days))


def day_of(when: date) -> float:
    return float((when - _EPOCH).days)


def _day_and_time(cell: str) -> tuple[str, str]:
    if clock := _CLOCK.search(cell):
        return cell[: clock.start()], cell[clock.end() :]
    if serial := _SERIAL.fullmatch(cell):
        return serial[1], serial[2] or ""
    if _UNIX.fullmatch(cell):
        day, seconds = divmod(int(cell[:10]), _SECONDS)
        return str(as_date(day)), f"{seconds / _SECONDS:.10f}"[1:]
    return cell, ""


def _orders(texts: Iterable[str]) -> Sequence[Order]:
    """Only a date that starts with a day, a month or a short year depends on the order."""
    return ORDERS if any(re.search(r"^\D*[0-9]{1,2}\D", text) for text in texts) else ORDERS[:1]


def _likeliest(readings: Iterable[Floats], rows: ArrayLike) -> tuple[Floats, Floats]:
    """The reading that fits most rows, and another that fits as many, or else the same again."""
    found = list(readings)
    fits = [float(np.dot(rows, np.isfinite(each))) for each in found]
    best = [each for each, fit in zip(found, fits, strict=True) if fit == max(fits)]
    # Nearly any 13/01/25 could be in 2013, but that scatters a log's rows over decades.
    has_year_first = len(best) > 1 and len(found) == len(ORDERS) and best[-1] is found[-1]
    if has_year_first and max(fits) and _span(best[-1]) >= _span(best[0]):
        best.pop()
    return best[0], next((each for each in best if (np.abs(each - best[0]) > 0).any()), best[0])


def _span(days: Floats) -> float:
    return float(np.nanmax(days) - np.nanmin(days))


def _days(texts: Iterable[str], order: Order) -> Floats:
    return np.array([_day(text, order) for text in texts], dtype=float)


def _day(text: str, order: Order) -> float:
    if _SERIAL.fullmatch(text):
        return _plausible(as_date(int(text) + _EXCEL_EPOCH))
    words = re.findall("[a-z]+|[0-9]+", _NO_PART.sub("", text.lower()))
    if len(words) == 1 and len(text) == len("20250106"):
        words = [text[:4], text[4:6], text[6:]]
    for form in _FORMS[order] if len(words) == 3 else ():
        with suppress(ValueError):
            return _plausible(datetime.strptime(" ".join(words), form).date())
    return math.nan


def _plausible(when: date) -> float:
    return day_of(when) if _FIRST_YEAR <= when.year <= _LAST_YEAR else math.nan


def _fraction(text: str) -> float:
    """Of a day, from a time or from the decimals of a serial number."""
    if text[:1] in ("", ".", ","):
        return float(f"0.{text[1:]}")
    if not (time := _TIME.fullmatch(text)):
        return math.nan
    hours, minutes = int(time[1]), int(time[2])
    seconds = float((time[3] or "0").replace(",", "."))
    if time[4] and hours <= 12:
        hours = hours % 12 + 12 * (time[4].lower() == "p")
    elapsed = 3600 * hours + 60 * minutes + seconds
    is_time = minutes < 60 and seconds < 61 and elapsed <= _SECONDS
    return min(elapsed, _SECONDS - 1e-3) / _SECONDS if is_time else math.nan
