"""Whether the columns of a history are what `[items.history]` says: equal, separate periods."""

import re
import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import pairwise

import numpy as np

from scenarios.values.durations import Floats
from scenarios.values.errors import listing

_MONTHS = ("%b %y", "%b %Y", "%B %y", "%B %Y", "%Y %m", "%m %Y", "%Y %b", "%y %b", "%b", "%B")
_DAYS = ("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%d %b %y", "%d %b %Y")
_OTHERS = ("%Y m %m", "%G w %V", "w %V %G", "%Y", "fy %y", "fy %Y", "%Y%m", "%Y%m%d")
_COUNTED = {"week": "w", "wk": "w", "cw": "w", "kw": "w", "sept": "sep"}
_NUMBERED = {
    "month": 365 / 12,
    "quarter": 365 / 4,
    "q": 365 / 4,
    "year": 365.0,
    "w": 7.0,
    "day": 1.0,
}
# Fewer rows than this can add up, or keep rising, by chance.
_LEAST_ROWS = 3


def period_doubts(headers: Sequence[str], days: float, demand: Floats) -> Iterator[str]:
    """`demand` has a row for each item and a column for each header, with 0 for a blank."""
    sums = [headers[at] for at in _sums(demand)]
    dates = period_days(headers)
    odd = [each for each in headers if each not in dates and each not in sums] if dates else []
    cases = (
        (sums, "is the sum of the columns beside it in every row"),
        (odd, "is not headed like the others"),
    )
    for found, why in cases:
        if found:
            yield (
                f"column {_quoted(found)}: it {why}, but is read as one more period. If it is a "
                "subtotal, list it under 'ignore'."
            )
    yield from _spacing(sorted((day, header) for header, day in dates.items()), days)
    if not dates and days <= 1:
        yield (
            f"column '{headers[0]}': each period is read as {days:g} days. If it is longer, give "
            "the history's 'period' a unit, as in \"1 month\"."
        )
    steps = np.diff(demand[demand.any(axis=1)])
    if min(steps.shape) >= _LEAST_ROWS and steps.min() >= 0 and np.count_nonzero(steps) >= 12:
        yield (
            f"columns '{headers[0]}' to '{headers[-1]}': no row ever falls, as in running totals. "
            "Each column is read as the demand of its own period."
        )
    # Periods that have not yet happened, or that were never recorded, lie at the ends.
    movers = np.count_nonzero(demand, axis=0)
    filled = np.flatnonzero(movers)
    empty = [*headers[: filled[0]], *headers[filled[-1] + 1 :]] if filled.size else []
    if empty and np.median(movers[filled]) >= 10:
        yield (
            f"column {_quoted(empty)}: no item has any demand. If there is no record for that "
            "time, move the history's 'first' or 'last'."
        )


def _quoted(headers: Sequence[str]) -> str:
    return listing([f"'{header}'" for header in headers])


def _sums(demand: Floats) -> list[int]:
    """The columns that add up two or more just before or just after them, other sums aside."""
    found: list[int] = []
    totals = demand.sum(axis=0)
    for order in (range(len(totals)), reversed(range(len(totals)))):
        before: list[int] = []
        for at in order:
            runs = np.isclose(np.cumsum(totals[before[::-1]]), totals[at])
            is_sum = np.count_nonzero(demand[:, at]) >= _LEAST_ROWS and any(
                np.count_nonzero(terms, axis=1).max() > 1
                and np.allclose(terms.sum(axis=1), demand[:, at])
                for length in np.flatnonzero(runs) + 1
                for terms in [demand[:, before[-length:]]]
            )
            (found if is_sum else before).append(at)
    return sorted(set(found))


def period_days(headers: Sequence[str]) -> dict[str, float]:
    """The day of each header, by the way of writing dates that fits most, if it fits over half."""
    words = [re.findall(r"[a-z]+|[0-9]+", header.lower()) for header in headers]
    everywhere = {w for w, n in Counter(w for each in words for w in {*each}).items() if n > 1}
    # A word such as `demand` before each date is no part of it.
    labels = {w for w in everywhere if w.isalpha() and len(w) > 2 and not _is_of_dates(w)}
    words = [[_COUNTED.get(w, w) for w in each if w not in labels] for each in words]
    readings = [[_by_number(each) for each in words]]
    readings += [[_by_form(each, form) for each in words] for form in (*_MONTHS, *_DAYS, *_OTHERS)]
    best = max(readings, key=_fit)
    dates = {header: day for header, day in zip(headers, best, strict=True) if day is not None}
    if len(dates) <= len(headers) / 2:
        return {}
    if max(dates.values()) < 366:  # without a year, they run on through New Year
        steps = np.diff([*dates.values()])
        year = 365 if (steps % 7).any() else 364  # week 1 follows week 52
        steps = min(steps % year, -steps % year, key=sum)
        return dict(zip(dates, np.cumsum([0, *steps]).tolist(), strict=True))
    return dates


def _is_of_dates(word: str) -> bool:
    return word in (*_COUNTED, *_NUMBERED) or any(_by_form([word], f) for f in ("%b", "%B"))


def _fit(days: Sequence[float | None]) -> tuple[int, int, float]:
    """1/2/24 and 1/3/24 are read as months apart, if they can be."""
    known = sorted(day for day in days if day is not None)
    gaps = [b - a for a, b in pairwise(known)] or [0]
    usual = statistics.median(gaps)
    return len(known), sum(abs(gap - usual) <= 0.12 * usual for gap in gaps), usual


def _by_form(words: Sequence[str], form: str) -> float | None:
    text = " ".join(words)
    if "%V" in form:
        text, form = f"{text} 1", f"{form} %u"
    if form.startswith("%Y%m") and len(text) != len(form) + 2:
        return None
    try:
        date = datetime.strptime(text, form)
    except ValueError:
        return None
    return (
        date.toordinal() - datetime(1899, 12, 31).toordinal() if 1900 <= date.year < 2200 else None
    )


def _by_number(words: Sequence[str]) -> float | None:
    """`Q3 2024`, `FY24 Q3` or `Month 7`."""
    for at, (word, number) in enumerate(pairwise(words)):
        if word in _NUMBERED and number.isdigit():
            years = [int(w) % 100 for w in (*words[:at], *words[at + 2 :]) if w.isdigit()]
            year = (years[0] + 50) % 100 + 50 if years else 0
            return year * 365 + int(number) * _NUMBERED[word]
    return None


def _spacing(dates: Sequence[tuple[float, str]], days: float) -> Iterator[str]:
    gaps = [(b - a, first, second) for (a, first), (b, second) in pairwise(dates)]
    if not gaps:
        return
    usual = statistics.median_low(gap for gap, _, _ in gaps)
    regular = [each for each in gaps if abs(each[0] - usual) <= 0.12 * usual]
    apart = statistics.fmean(gap for gap, _, _ in regular)
    # Months differ by a few days, which evens out over many.
    if abs(apart - days) > 0.02 * days + (2.5 / len(regular) if apart >= 28 else 0):
        _, first, second = regular[0]
        yield (
            f"columns '{first}' and '{second}': the headers are about {apart:.3g} days apart, but "
            f"each column is read as the demand of {days:.4g} days. The history's 'period' is the "
            "time that one column covers."
        )
    if uneven := [f"'{a}' and '{b}'" for gap, a, b in gaps if (gap, a, b) not in regular]:
        yield (
            f"columns {listing(uneven)}: they are not one period apart, as the others are. If a "
            "period without demand was left out, add it with zeros, or the rates are too high."
        )
