"""The back-test's part of the report on a fit."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from scenarios.estimation.predictive import RANGE
from validation.jobs.fit.backtest.result import BackTest
from validation.reporting import Chart, Column, Report, Table
from validation.reporting.contents import Row, formatted, interval, interval_columns
from validation.reporting.images import PROJECTED, SIMULATED, short
from validation.views.wording import counted, decimals_to_tell

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_TICKS = 8
_SURPRISES = 5
_SIDES = ("predicted", "replayed")
_ASSUMPTIONS = (
    "The replay puts the recorded removals through the scenario's stock and times. So it tests "
    "the forecast of demand, and is not the availability that the real fleet had.",
    "The replay starts with the pipelines that the earlier records leave. The prediction starts "
    "from as long a run of the fitted model.",
)


def with_back_test(report: Report, test: BackTest) -> Report:
    """The `report` is that on the fit to the earlier records."""
    settings = ("engine", "seed", "replications", "replays", "test_from")
    return replace(
        report,
        answer=_answer(test),
        details=[_coverage(test), f"Before {test.test_from}: {report.answer}", *report.details],
        tables=[
            _side_by_side(test),
            _surprises(test),
            _scores(test),
            _by_period(test),
            *(replace(table, terminal_rows=0) for table in report.tables),
        ],
        charts=[_chart(test), *report.charts],
        assumptions=[*_ASSUMPTIONS, *report.assumptions],
        provenance={**report.provenance, **{name: getattr(test, name) for name in settings}},
    )


def _availability_format(test: BackTest) -> str:
    predicted = test.predicted["operational_availability"]
    return f".{decimals_to_tell(predicted.low, predicted.high)}%"


def _answer(test: BackTest) -> str:
    predicted, replayed = (getattr(test, side)["operational_availability"] for side in _SIDES)
    where, spec = "within", _availability_format(test)
    if not predicted.low - 1e-12 <= replayed.mean <= predicted.high + 1e-12:
        where = "below" if replayed.mean < predicted.low else "above"
    return (
        f"From {test.test_from}, the real removals give an availability of {replayed.mean:{spec}}. "
        f"That is {where} the {predicted.low:{spec}} to {predicted.high:{spec}} that the earlier "
        "records predict."
    )


def _coverage(test: BackTest) -> str:
    return (
        f"Later demand lay in its {RANGE:.0%} range for {test.coverage:.1%} of "
        f"{counted(len(test.items), 'item')}; with plain Poisson rates, for "
        f"{test.poisson.coverage:.1%}."
    )


def _side_by_side(test: BackTest) -> Table:
    formats = {
        "operational_availability": _availability_format(test),
        "fill_rate": ".1%",
        "backorders": ",.2f" if test.predicted["backorders"].mean < 100 else ",.0f",
        "removals": ",.0f",
    }
    rows = [
        {"measure": name}
        | interval_columns("predicted", test.predicted[name])
        | interval_columns("replayed", test.replayed[name])
        for name in formats
    ]

    def side(name: str, heading: str) -> Column:
        return Column(name, lambda row: interval(name, formats[row["measure"]]).text(row), heading)

    columns = [
        Column("measure", lambda row: row["measure"].replace("_", " ")),
        side("predicted", f"predicted ({RANGE:.0%} range)"),
        side("replayed", "replayed (least to most)"),
    ]
    note = (
        f"The range is that of {test.replications:,} simulated periods. The {test.replays} replays "
        "differ in what the records do not say, such as the fate of each unit."
    )
    title = f"The {test.days:,.0f} days from {test.test_from}"
    return Table("backtest", title, pd.DataFrame(rows), columns, note=note)


def _surprises(test: BackTest) -> Table:
    def predicted(row: Row) -> str:
        return f"{row['predicted']:,.1f} ({row['low']:,.0f} to {row['high']:,.0f})"

    def chance(row: Row) -> str:
        return "under 1 in a million" if row["chance"] < 1e-6 else f"1 in {1 / row['chance']:,.0f}"

    columns = [
        Column("item"),
        Column("earlier", ",.10g", "removed before"),
        Column("predicted", predicted, f"predicted ({RANGE:.0%} range)"),
        Column("removals", ",.10g", "removed"),
        Column("chance", chance, "chance of so many, or so few"),
    ]
    note = f"Among {counted(len(test.items), 'item')}, 1 in {2 * len(test.items):,} is no surprise."
    return Table(
        "surprises", "Items that surprised most", test.items, columns, _SURPRISES, note=note
    )


def _scores(test: BackTest) -> Table:
    scores = {"this fit": test.score, "plain Poisson": test.poisson}
    rows = pd.DataFrame([{"fit": name} | score._asdict() for name, score in scores.items()])
    columns = [
        Column("fit"),
        Column("coverage", ".1%"),
        Column("mean_width", ",.1f", "mean width"),
        Column("interval_score", ",.1f"),
        Column("mean_absolute_error", ",.2f", "mean error"),
        Column("root_mean_square_error", ",.2f", in_terminal=False),
        Column("log_score", lambda row: formatted(row["log_score"], ",.2f"), in_terminal=False),
    ]
    note = "The interval score is a range's width plus 20 times any miss. Less is better."
    return Table("scores", "Forecasts of each item's demand, in units", rows, columns, note=note)


def _by_period(test: BackTest) -> Table:
    spec = _availability_format(test)
    columns = [Column("period"), *(interval(side, spec) for side in _SIDES)]
    return Table("periods", "Operational availability by period", test.periods, columns, 0)


def _chart(test: BackTest) -> Chart:
    def draw(figure: Figure) -> None:
        axes, rows = figure.subplots(), test.periods
        middles = (rows["from_day"] + rows["until_day"]) / 2
        low, high = 100 * rows["predicted_low"], 100 * rows["predicted_high"]
        edges = [*rows["from_day"], test.days]
        band = f"predicted, {RANGE:.0%} range"
        axes.stairs(high, edges, baseline=low, fill=True, color=PROJECTED, alpha=0.25, label=band)
        mean = 100 * rows["predicted"]
        axes.stairs(mean, edges, baseline=None, color=PROJECTED, label="predicted, mean")
        replayed = 100 * rows["replayed"]
        spread = np.abs([100 * rows[f"replayed_{end}"] - replayed for end in ("low", "high")])
        axes.errorbar(
            middles, replayed, spread, marker="o", color=SIMULATED, elinewidth=0.8, label="replayed"
        )
        step = -(-len(rows) // _MOST_TICKS)
        axes.set_xticks(middles[::step], [short(name, 12) for name in rows["period"][::step]])
        axes.use_sticky_edges = False
        axes.set(xlim=(0, test.days), ylabel="operational availability, %")
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), frameon=False, borderpad=0, ncols=3)

    caption = (
        "The band: what the earlier records predict for each period. The dots: the recorded "
        "removals against the same stock, with the least and the most of the replays."
    )
    return Chart("backtest", "Availability, predicted and replayed", draw, caption)
