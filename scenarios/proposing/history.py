"""A run of columns that holds past demand, and the `[items.history]` that reads it."""

import math
import re
import statistics
from itertools import groupby, pairwise
from typing import NamedTuple

from scenarios.files.unanswered import UNANSWERED
from scenarios.proposing.draft import Section
from scenarios.proposing.fields import Field, is_blank
from scenarios.proposing.places import is_like_a_site
from scenarios.proposing.sheets import Sheet
from scenarios.tables.history.periods import period_days
from scenarios.values import units
from scenarios.values.dates import read_dates
from scenarios.values.declarations import RATE
from scenarios.values.durations import DAYS_PER_YEAR
from scenarios.values.row_names import is_named_as_sums

_PERIODS = {"1 day": 1, "1 week": 7, "2 weeks": 14, "1 month": 30.4, "1 quarter": 91, "1 year": 365}
# Fewer columns that are merely numbered may be anything.
_LEAST_NUMBERED = 6


class History(NamedTuple):
    """`period` is empty if the headers do not tell it."""

    fields: list[Field]
    period: str
    reason: str


def history_in(sheet: Sheet, key: Field | None) -> History | None:
    def is_free(field: Field) -> bool:
        is_of_figures = field.has_figures or not field.values
        is_meant = field.meaning.name not in ("", "demand", "failure_rate", "quantity")
        return field is not key and is_of_figures and not is_meant

    runs = [[*run] for is_run, run in groupby(sheet.fields, is_free) if is_run]
    found = [each for run in runs if (each := _dated(run) or _numbered(run))]
    return max(found, key=lambda each: len(each.fields), default=None) or _summed(sheet)


def _dated(run: list[Field]) -> History | None:
    run = [f for f in run if f.header != f.letter and not is_like_a_site(f.header)]
    headers = [field.header for field in run]
    days = period_days(headers) if len(run) > 1 else {}
    if not days:  # such as Excel's serial numbers
        read = zip(headers, read_dates(headers).days.tolist(), strict=True)
        days = {header: day for header, day in read if not math.isnan(day)}
    fields = [field for field in run if field.header in days and field.is_unique]
    if len(fields) < 2:
        return None
    gap = statistics.median_low(abs(b - a) for a, b in pairwise(days.values()))
    period = next((name for name, size in _PERIODS.items() if abs(gap / size - 1) < 0.1), "")
    return History(fields, period, f"{len(fields)} columns of numbers are headed by dates")


def _numbered(run: list[Field]) -> History | None:
    """Such as `P1` to `P24`, or columns of counts with no header of their own."""

    def form(field: Field) -> str:
        is_odd = is_like_a_site(field.header) or (field.values and not field.has_counts)
        return "-" if is_odd else re.sub("[0-9]+", "0", field.header) * field.is_named

    run = [field for field in run if not is_named_as_sums(field.header)]
    fields = max(([*like] for each, like in groupby(run, form) if each != "-"), key=len, default=[])
    if len(fields) < _LEAST_NUMBERED:
        return None
    return History(fields, "", f"{len(fields)} like columns in a row hold counts")


def _summed(sheet: Sheet) -> History | None:
    """One column of the whole fleet's demand is a history of one period."""
    fleet = (f for f in sheet.all("failure_rate") if re.search("fleet|total", f.header.lower()))
    field = sheet.first("demand") or next(fleet, None)
    if field is None:
        return None
    unit = units.bracketed(field.header)[1] or units.loose(field.header, "rate")[1]
    days = DAYS_PER_YEAR / (units.size_of(unit, RATE) or 1e-9)
    period = next((name for name, size in _PERIODS.items() if abs(days / size - 1) < 0.01), "")
    return History([field], period, f"{field} is the whole fleet's demand, by its header")


def history_section(history: History) -> Section:
    section, fields = Section("[items.history]"), history.fields
    first, last = fields[0], fields[-1]
    if first.header == first.letter:
        for key, end in (("first", first), ("last", last)):
            question = f"Which is the {key} column of past demand? It may be {end.letter}."
            section.add(key, {"column": UNANSWERED}, question=question)
    else:
        section.add("first", first.short_reference, history.reason)
        section.add("last", last.short_reference)
    if history.period:
        section.add("period", history.period, "by the header" + "s" * (first is not last))
    else:
        question = 'How long a time does one column cover? Such as "1 month".'
        section.add("period", UNANSWERED, question=question)
    if blanks := sum(is_blank(cell) for field in fields for cell in set(field.cells)):
        question = (
            f"There are blanks in {blanks:,} of the columns. Is a blank no demand "
            '("zero"), or no record ("skip")?'
        )
        section.add("blanks", UNANSWERED, question=question)
    if any(number < 0 for field in fields for number in field.numbers):
        question = 'Some demands are negative. Are they returns to subtract ("net"), or "zero"?'
        section.add("returns", UNANSWERED, question=question)
    section.remarks.append(
        "The history is taken for the demand of the systems under [[sites]]. If another number of "
        "systems made it, add that here as 'systems'."
    )
    return section
