"""A scenario's records, cut into those to fit on and those to test against."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from scenarios import InputError, Scenario
from scenarios.files.loading import read
from scenarios.files.reading import Reading
from scenarios.fleet.records.observed import Observed
from scenarios.tables.history.periods import period_days
from scenarios.tables.log.keys import read_log_keys
from scenarios.tables.log.period import periods
from scenarios.values.dates import as_date, day_of, read_dates
from scenarios.values.durations import Floats
from scenarios.values.errors import suggestion
from scenarios.values.fields import refusal
from scenarios.values.names import label

_FLAG = "--test-from"
_FEWEST_MONTHS = 3
# What the records decide, and so may differ between two fits of the same parts list.
_FITTED = {"failures_per_year", "counter", "fittings", "assemblies", "at_sites", "only_at_sites"}
_FITTED |= {"rate_uncertainty", "variance_to_mean", "bursts", "life"}


class Split(NamedTuple):
    """`earlier` is the scenario as it reads without the later records.

    `records` are all of them, and the test starts on their `day`. The `edges` of
    its periods count from that day.
    """

    earlier: Scenario
    records: Observed
    day: float
    edges: Floats
    labels: tuple[str, ...]
    name: str  # of that day, as a date or a header


def split(scenario: Scenario, records: Observed, test_from: str) -> Split:
    """The files are read again, so that nothing of the later records can reach the fit."""
    if records.start is None:
        return _of_history(scenario, records, test_from)
    first = day_of(records.start)
    day = _day_in(test_from, scenario, records) - first
    if not 0 < day < records.days:
        last = as_date(first + records.days - 1)
        remedy = f"give a date after the log's first day, {records.start}, and up to {last}"
        raise refusal(_FLAG, test_from, remedy)
    start = records.start + timedelta(day)
    assert records.rows is not None
    is_lru = np.array([item.is_lru for item in scenario.items])[records.rows.item]
    is_later = records.rows.day >= day
    for rows, side in ((~is_later, "before"), (is_later, "from")):
        if not (rows & is_lru).any():
            raise InputError(
                f"{_FLAG}: the period {side} {start} is empty: 0 of the {len(rows):,} rows of "
                f"{records.source} are removals from systems then. Choose another date."
            )
    earlier = _refitted(scenario, read(scenario.files[0], read_stock=False, before=first + day))
    edges, labels = periods(start, records.days - day, _FEWEST_MONTHS)
    return Split(earlier, records, day, edges, labels, str(start))


def _day_in(text: str, scenario: Scenario, records: Observed) -> float:
    """A year or a month stands for its first day."""
    if short := re.fullmatch(r"([0-9]{4})(?:[-/]([0-9]{1,2}))?", text.strip()):
        text = f"{short[1]}-{short[2] or 1}-1"
    order = read_log_keys(records.keys, scenario.origin.scenario).date_order
    dates = read_dates([text.strip()], order)
    if math.isnan(dates.days[0]) or dates.either_way:
        raise refusal(_FLAG, text, "give the year, the month and the day, as in 2025-01-31")
    return float(math.floor(dates.days[0]))


def _of_history(scenario: Scenario, records: Observed, test_from: str) -> Split:
    at = _position(test_from, records.labels)
    for counts, side in ((records.counts[:, :at], "before"), (records.counts[:, at:], "from")):
        if not np.nansum(counts):
            raise InputError(
                f"{_FLAG}: the period {side} '{records.labels[at]}' is empty, with no demand in "
                f"its {counts.shape[1]:,} columns of {records.source}. Choose another header."
            )
    placed = {item for item, site in zip(records.items, records.sites, strict=True) if site}
    for item, site in zip(records.items, records.sites, strict=True):
        if item in placed and not site:
            raise InputError(
                f"{_FLAG}: '{item}' has a history for the whole fleet and one for a site, so its "
                "demand would be replayed twice; give it a history for each site, or one for all."
            )
    reading = read(scenario.files[0], read_stock=False, held_back=records.labels[at:])
    systems = reading.how.history and reading.how.history.systems
    network = scenario.network
    running = np.dot(network.systems, [site.operating_factor for site in network.sites])
    if systems and not math.isclose(systems, running, rel_tol=0.01):
        raise InputError(
            f"{_FLAG}: the history is that of {systems:,.6g} systems, so it cannot be replayed on "
            f"the scenario's {running:,.6g}; give the sites the fleet of the history."
        )
    day, labels = float(records.edges[at]), records.labels[at:]
    return Split(
        _refitted(scenario, reading), records, day, records.edges[at:] - day, labels, labels[0]
    )


def _position(text: str, labels: tuple[str, ...]) -> int:
    """Of the header that is spelled so, or of the first whose date is not before that one."""
    names = [label(each) for each in labels]
    if label(text) in names:
        return names.index(label(text))
    dates = read_dates([text.strip() + "-1" * bool(re.fullmatch(r"[0-9]{4}-[0-9]{1,2}", text))])
    is_day = not math.isnan(dates.days[0])
    wanted = period_days([str(as_date(dates.days[0])) if is_day else text]).values()
    days = period_days(labels)
    for day in () if dates.either_way else filter(None, wanted):  # 0 is a date without a year
        later = [header for header in labels if days.get(header, 0) >= day]
        if later and min(days.values()) <= day:
            return labels.index(later[0])
    remedy = f"give the header of the first period to test. {suggestion(text, labels)}"
    raise refusal(_FLAG, text, remedy)


def _refitted(scenario: Scenario, reading: Reading) -> Scenario:
    """The scenario's own stock and settings, with the items of the `reading`."""
    earlier = reading.result()
    pairs = zip(scenario.items, earlier.items, strict=False)
    is_same = scenario.item_names == earlier.item_names and all(
        value == getattr(other, name)
        for item, other in pairs
        for name, value in vars(item).items()
        if name not in _FITTED
    )
    if not is_same or scenario.network.groups != earlier.network.groups:
        raise InputError(
            f"{_FLAG}: the items or the fleet of '{scenario.name}' differ from those in its files, "
            "which a back-test reads again; make the change in the files, and load them."
        )
    origin = replace(scenario.origin, columns=earlier.origin.columns)
    return replace(
        scenario,
        items=earlier.items,
        records=earlier.records,
        reading_notices=earlier.reading_notices,
        origin=origin,
    )
