"""The dates of a log, the period that it covers, and the stretches in which it is silent."""

import math
from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np

from scenarios.tables.log.cells import LogCells, Mask
from scenarios.tables.log.keys import ASK_FOR_ORDER, LogSource
from scenarios.values.cells import Dated
from scenarios.values.dates import as_date, day_of, read_dates
from scenarios.values.durations import Floats
from scenarios.values.errors import Doubt, InputError, listing

# A stretch without records is remarked on if it is longer than a holiday, and if chance would leave
# one so long in only this share of logs.
_LONGEST_HOLIDAY, _UNLIKELY = 21, 1e-3
_FEWEST_PERIODS = 12


def dates_of(cells: LogCells, how: LogSource, notices: list[str]) -> Floats:
    texts, place = cells.column("date"), cells.place("date")
    dates = read_dates(texts, how.date_order)
    if (wrong := np.isnan(dates.days)).any():
        first = cells.first("date", wrong)
        remedy = "Write it as in 2025-01-31, with day and month in one order throughout."
        if not wrong[: np.argmax(wrong)].any() and wrong[np.argmax(wrong) :].all() and not wrong[0]:
            remedy += (
                f" If the table ends above, give [log] last_row = {cells.numbers[~wrong][-1]}."
            )
        example = f", as with '{first}'" if first else ""
        raise InputError(f"{place}: there is no date in {cells.count(wrong)}{example}. {remedy}")
    if dates.either_way:
        rows = np.array([text.startswith(dates.either_way) for text in texts])
        raise InputError(
            f"{place}, row {cells.numbers[rows][0]}: which is the day and which the month in "
            f"'{dates.either_way}'? No date in the column tells, so {ASK_FOR_ORDER}."
        )
    if _is_half_converted(texts, dates.days):
        notices.append(
            Doubt(
                f"{place}: the dates up to the 12th are Excel's own, and the later ones are text. "
                "Excel does that when it swaps day and month; import the export again, as text."
            )
        )
    return dates.days


def _is_half_converted(texts: list[str], days: Floats) -> bool:
    is_dated = np.array([isinstance(text, Dated) for text in texts])
    if is_dated.all() or not is_dated.any():
        return False
    return all((as_date(day).day <= 12) == dated for day, dated in zip(days, is_dated, strict=True))


def period_of(
    cells: LogCells, how: LogSource, days: Floats, notices: list[str]
) -> tuple[float, float, Mask]:
    """Its first day, the day after its last, and the rows within it."""
    place, (since, until) = cells.place("date"), how.bounds()
    first = math.floor(days.min()) if since is None else since
    end = math.floor(days.max()) + 1 if until is None else until
    inside = (days >= first) & (days < end)
    if not inside.any():
        raise InputError(
            f"{place}: the period under [log] is empty. The dates of its {cells.count(~inside)} "
            f"run from {as_date(days.min())} to {as_date(days.max())}; correct 'from' or 'until'."
        )
    # A day's grace, since the log may come from another time zone.
    future = day_of(date.today()) + 2
    if (early := days >= future).any():
        what = f"{place}: the date is in the future in {cells.count(early)}, as with "
        what += f"'{cells.first('date', early)}'."
        if until is None:
            raise InputError(f"{what} Correct it, or give the log's last day as [log] 'until'.")
        fate = "Those up to 'until' are counted" if inside[early].any() else "They are left out"
        notices.append(Doubt(f"{what} {fate}; correct them."))
    if end > future and _is_unlikely(end - days[inside].max(), days[inside]):
        raise InputError(
            f"{cells.source}: [log] has 'until' = {as_date(end - 1)}, which is in the future, so "
            "the rates would be too low; give the last day that the log covers."
        )
    if end > future and not early.any():
        notices.append(
            Doubt(
                f"{cells.source}: [log] has 'until' = {as_date(end - 1)}, which is in the future."
            )
        )
    for rows, side in (
        (days < first, f"before 'from' ({as_date(first)})"),
        ((days >= end) & ~early, f"after 'until' ({as_date(end - 1)})"),
    ):
        if rows.any():
            what = f"{place}: the date is {side} in {cells.count(rows)}. These rows are left out"
            remedy = 'if that is meant, write outside = "skip" under [log]'
            notices.append(f"{what}." if how.outside else Doubt(f"{what}; {remedy}."))
    return float(first), float(end), inside


def _is_unlikely(gap: float, days: Floats) -> bool:
    """Rows of one day count once, since they may be one job or one day's paperwork."""
    busy = np.unique(np.floor(days))
    span = busy[-1] - busy[0] + 1
    return bool(gap > _LONGEST_HOLIDAY and (1 + gap / span) ** (1 - len(busy)) < _UNLIKELY)


def gaps(cells: LogCells, days: Floats, kept: Mask, first: float, end: float) -> Iterator[str]:
    """A stretch that was not recorded still counts as exposure, and so lowers every rate."""
    busy, firsts = np.unique(np.floor(days[kept]), return_index=True)
    edges = np.array([first - 1, *busy, end])
    lengths = np.diff(edges) - 1
    # The chance that the longest of n + 1 random spacings is as long.
    chances = len(lengths) * (1 - lengths / (end - first)) ** len(busy)
    empty = np.flatnonzero((lengths > _LONGEST_HOLIDAY) & (chances < _UNLIKELY))
    if empty.size:
        numbers = cells.numbers[kept][firsts]
        stretches = [
            f"{as_date(edges[at] + 1)} to {as_date(edges[at + 1] - 1)} ("
            + (f"before row {numbers[at]})" if at < len(busy) else f"after row {numbers[-1]})")
            for at in empty
        ]
        yield Doubt(
            f"{cells.place('date')}: there are no records in {len(empty):,} empty "
            f"period{'s' * (len(empty) > 1)} of {lengths[empty].sum():,.0f} days in all: "
            f"{listing(stretches)}. That counts as time without removals. If records are missing, "
            "the rates are too low; move 'from' or 'until' under [log]."
        )


def periods(
    start: date, days: float, fewest: int = _FEWEST_PERIODS
) -> tuple[Floats, tuple[str, ...]]:
    """The edges and names of calendar months; or of weeks or days, if there are too few."""
    months = np.arange(
        np.datetime64(start, "M"), np.datetime64(start + timedelta(days - 1), "M") + 1
    )
    step = 30 if len(months) >= fewest else 7 if days >= 7 * fewest else 1
    starts = np.arange(0, days, step)
    if step == 30:
        starts = (months.astype("datetime64[D]") - np.datetime64(start)).astype(float)
    # A short piece at either end joins the period beside it.
    inner = starts[(starts >= step / 2) & (starts <= days - step / 2)]
    edges = np.array([0.0, *inner, days])
    if step == 30:
        return edges, tuple(
            f"{start + timedelta(day):%Y-%m}" for day in (edges[1:] + edges[:-1]) / 2
        )
    return edges, tuple(str(start + timedelta(day)) for day in edges[:-1])
