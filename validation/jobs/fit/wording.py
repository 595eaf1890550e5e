"""The report on rates that were fitted to records."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from scenarios.estimation.changes import FALSE_SHARE
from scenarios.estimation.rates import LEVEL
from scenarios.estimation.tallies import tally
from scenarios.values.durations import DAYS_PER_YEAR
from validation.jobs.fit.backtest.wording import with_back_test
from validation.jobs.fit.result import Findings
from validation.reporting import Chart, Column, Report, Table
from validation.reporting.contents import Row
from validation.views.reading import with_reading
from validation.views.wording import counted, scenario_provenance

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_TICKS = 8
_ASSUMPTIONS = (
    "A rate is that of one installed unit, for a year of the planned programme. The records are "
    "taken to hold every removal, from systems that ran that programme throughout.",
    "An item with few removals borrows strength from the others (empirical Bayes). One with its "
    "own rate and a rate_uncertainty is updated by a log alone.",
    "A variance-to-mean ratio is 1 unless the records clearly show bursts.",
)


def fit_report(result: Findings) -> Report:
    scenario = result.scenario
    chart = Chart("removals", "Removals of all items", lambda figure: _draw(result, figure))
    report = Report(
        title=scenario.name,
        answer=_answer(result),
        details=_details(result),
        tables=[_rates(result), *[_changes(result)] * bool(len(result.changes))],
        charts=[chart],
        notices=result.notices,
        assumptions=_ASSUMPTIONS,
        provenance=scenario_provenance(scenario),
        inputs=scenario.files,
    )
    if result.backtest:
        report = with_back_test(report, result.backtest)
    return with_reading(report, scenario)


def _answer(result: Findings) -> str:
    own = result.items[result.items["rate_from"] == "records"]
    years = result.records.days / DAYS_PER_YEAR
    span = f"{years:.1f} years" if years >= 1 else f"{result.records.days:.0f} days"
    if own.empty:
        return f"No rate comes from the {span} of records, since every item has its own."
    removals = counted(round(own["removals"].sum()), "removal")
    return f"{removals} in {span} give the rates of {counted(len(own), 'item')}."


def _details(result: Findings) -> list[str]:
    items = result.items
    is_own = items["rate_from"] == "records"
    own = items[is_own]
    cases = (
        ("Never seen to fail, and given a small rate", (own["removals"] == 0).sum()),
        ("Demand in bursts", (own["variance_to_mean"] > 1).sum()),
        ("Failures that depend on age", own["life"].notna().sum()),
        ("A trend or a step", len(result.changes)),
        ("Kept at the parts list's own rate", (~is_own).sum()),
    )
    lines = [f"{words}: {counted(int(count), 'item')}." for words, count in cases if count]
    if result.records.rows is None:
        lines.append(
            "Other commands take a history's plain means. To give them these rates and their "
            "uncertainty, run them on the scenario that --out writes."
        )
    return lines


def _rates(result: Findings) -> Table:
    rows = result.items.astype({"removals": float})
    rows = rows.sort_values("removals", ascending=False, kind="stable")
    columns = [
        Column("item"),
        Column("removals", ",.10g"),
        Column("failures_per_year", _rate, "failures a year"),
        Column("low", _interval, f"{LEVEL:.0%} interval"),
        Column("variance_to_mean", ",.2f"),
        Column("rate_uncertainty", ".2f", in_terminal=False),
        *(Column(name) for name in ("life", "change") if rows[name].notna().any()),
        Column("rate_from", in_terminal=False),
    ]
    return Table("rates", "Rates of one unit, most removed first", rows, columns)


def _changes(result: Findings) -> Table:
    columns = [
        Column("item"),
        Column("change"),
        Column("from"),
        Column("before", lambda row: _figure(row["before"]), "failures a year, before"),
        Column("after", lambda row: _figure(row["after"]), "after"),
    ]
    note = (
        "The fitted rate is that of the whole period. If a change will last, fit on the records "
        f"since it. At most about {FALSE_SHARE:.0%} of such flags are chance."
    )
    return Table("changes", "Demand that has changed", result.changes, columns, 5, note=note)


def _figure(rate: float) -> str:
    return np.format_float_positional(rate, 3, unique=False, fractional=False, trim="-")


def _rate(row: Row) -> str:
    return _figure(row["failures_per_year"])


def _interval(row: Row) -> str:
    low = row["low"] if row["low"] > row["high"] / 1e4 else 0.0
    return f"{_figure(low)} to {_figure(row['high'])}" if row["low"] < row["high"] else ""


def _draw(result: Findings, figure: Figure) -> None:
    records, axes = result.records, figure.subplots()
    days = np.diff(records.edges)
    per_year = tally(records).counts.sum(axis=0) / days * DAYS_PER_YEAR
    axes.stairs(per_year, records.edges, baseline=None, label="recorded")
    axes.axhline(np.average(per_year, weights=days), color="grey", linestyle="--", label="mean")
    step = -(-len(days) // _MOST_TICKS)
    axes.set_xticks(records.edges[:-1:step], records.labels[::step])
    axes.set(ylabel="removals, at a yearly rate", ylim=(0, 1.25 * per_year.max() or 1))
    axes.legend(ncols=2)
