"""The columns that give a rate, and what each counts: the calendar, hours, or another counter."""

import re
from collections.abc import Iterable

from scenarios.values.declarations import TIME
from scenarios.values.durations import DAYS_PER_YEAR
from scenarios.values.units import size_of

HOURS_PER_YEAR = 24 * DAYS_PER_YEAR
OF_HOURS = "hours"
# The counter of an item whose rows do not agree. No counter can have this name.
MIXED = " mixed"

_HOURS = re.compile(r"(?<![a-z])(?:k?h|fh|k?hrs?|k?hours?|hourly|mins?|minutes?|fpmh|fit)\b")


def is_rate(column: str) -> bool:
    return column in ("failures_per_year", "maintenance_factor") or column.startswith("mtbf_")


def counter_of(column: str) -> str:
    """What a rate in this column counts. Empty for the calendar."""
    is_counted = column.startswith("mtbf_") and column != "mtbf_days"
    return column.removeprefix("mtbf_") if is_counted else ""


def is_in_hours(text: str) -> bool:
    """Whether a unit, or a time with its unit, is in hours and not in days or longer."""
    return bool(_HOURS.search(text.lower()))


def per_year(column: str, value: float) -> float:
    """Failures a year. A counter is taken to advance by 8,760 a year, until a site says."""
    if column.startswith("mtbf"):
        return (DAYS_PER_YEAR if column == "mtbf_days" else HOURS_PER_YEAR) / value
    return value / 100 if column == "maintenance_factor" else value


def uncounted(columns: Iterable[str]) -> str:
    """For a list or a row with no rate: a word on its column whose counter no site has."""
    counters = (counter_of(column) for column in columns)
    counter = next((each for each in counters if each.isalpha() and not _is_time(each)), None)
    if counter is None:
        return ""
    return (
        f" For 'mtbf_{counter}' to count {counter}, give each site with systems its own, as in "
        f"per_year = {{ {counter} = 900 }}."
    )


def _is_time(unit: str) -> bool:
    return is_in_hours(unit) or size_of(unit, TIME) is not None
