"""An explanation, as lines, tables and a figure for the report on a validation."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from validation.jobs.validate.explaining import (
    BEYOND_SIMON,
    FINITE_FLEET,
    FORMULA,
    METHOD_ERROR,
    ORDER_MATTERS,
    THE_REST,
    Explanation,
)
from validation.reporting import Chart, Column, Table, interval
from validation.reporting.contents import Part
from validation.reporting.images import GAIN, LOSS, NEUTRAL, PROJECTED, SIMULATED
from validation.views.wording import has_interval, method_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LABELS = {
    METHOD_ERROR: "error against Simple Simon",
    BEYOND_SIMON: "beyond Simple Simon",
    FORMULA: "availability formula",
    FINITE_FLEET: "finite fleet",
    "programme": "programme, against stop-when-down",
    THE_REST: "all that Simple Simon leaves out",
}
_MEANINGS = {
    METHOD_ERROR: "Simple Simon's projection minus the method's, with no factor. It has no noise.",
    BEYOND_SIMON: (
        "A simulation with an infinite source and no factor, minus Simple Simon. It holds noise, "
        "and any effect of random ship times, a given wholesale or a new fleet."
    ),
    FORMULA: (
        "Case B minus Case A, on Simple Simon's backorders, if parts go on failing while their "
        "system is down; and the effect of a given mctbf. It has no noise."
    ),
    FINITE_FLEET: "The simulation with no factor, minus the level so far. Empty slots cannot fail.",
}
_FACTORS = "A factor's step is its simulated effect, less what the promise had already allowed for."


def explanation_parts(explanation: Explanation) -> list[Part]:
    steps, method = explanation.steps, method_name(explanation.method)
    largest = steps.iloc[int(np.argmax(steps["points"].abs()))]
    summary = (
        f"The outcome is {100 * explanation.gap.mean:+z.2f} points from {method}'s promise of "
        f"{explanation.promise:.2%}."
    )
    if round(largest["points"], 2):
        summary += f" The largest step is {_label(largest['step'])}, {largest['points']:+.2f}."
    columns = [
        Column("step", lambda row: _label(row["step"])),
        interval("points", "+z.2f", "points (95% interval)"),
        Column("level", ".2%", "leaves"),
    ]
    if has_factors := steps["effect_points"].notna().any():
        columns.append(Column("effect_points", "+z.2f", "simulated effect"))
        columns.append(Column("foreseen_points", "+z.2f", f"foreseen by {method}"))
    note = f"{_FACTORS} {ORDER_MATTERS}" if has_factors else ORDER_MATTERS
    title = f"From {method}'s promise to the outcome"
    of_all = (Column("method", lambda row: method_name(row["method"])), *columns[:3])
    tables = [
        Table("waterfall", title, steps, columns, len(steps), note=note),
        Table("waterfalls", "The same for each method", explanation.table, of_all, terminal_rows=0),
    ]
    size = (8.0, 2.0 + 0.42 * len(steps))
    chart = Chart("waterfall", title, lambda figure: _draw(figure, explanation), size=size)
    return [summary, tables[0], chart, tables[1]]


def steps_in_words(explanation: Explanation) -> list[str]:
    """What the steps that are no factors mean."""
    return [
        f"{_LABELS[name][0].upper()}{_LABELS[name][1:]}. {_MEANINGS[name]}"
        for name in explanation.steps["step"]
        if name in _MEANINGS
    ]


def outline_chart(outline: Explanation) -> Chart:
    title = f"From {method_name(outline.method)}'s promise to the outcome"
    caption = "With --explain, the second step is split into the finite fleet and each factor."
    return Chart("waterfall", title, lambda figure: _draw(figure, outline), caption, (8.0, 2.6))


def _label(step: str) -> str:
    return _LABELS.get(step, step)


def _draw(figure: Figure, explanation: Explanation) -> None:
    axes, steps, outcome = figure.subplots(), explanation.steps, explanation.outcome
    promise, rows = 100 * explanation.promise, np.arange(len(steps)) + 1
    ends = 100 * steps["level"].to_numpy()
    starts = ends - steps["points"].to_numpy()
    colours = [GAIN if points > 0 else LOSS for points in steps["points"]]
    hatches = ["" if points > 0 else "///" for points in steps["points"]]
    axes.barh(rows, ends - starts, 0.6, starts, color=colours, hatch=hatches, linewidth=0)
    axes.vlines([promise, *ends], [0, *rows], [*rows, len(rows) + 1], NEUTRAL, linewidth=0.7)
    axes.hlines(rows, starts + steps["points_low"], starts + steps["points_high"], "black")
    axes.plot(promise, 0, "D", color=PROJECTED, markersize=9)
    axes.plot(100 * outcome.mean, len(rows) + 1, "o", color=SIMULATED, markersize=9)
    if has_interval(outcome):
        axes.hlines(len(rows) + 1, 100 * outcome.low, 100 * outcome.high, SIMULATED)
    names = [
        f"{method_name(explanation.method)}'s promise",
        *map(_label, steps["step"]),
        "simulated",
    ]
    axes.set_yticks(range(len(names)), names)
    axes.use_sticky_edges = False
    axes.margins(x=0.06)
    axes.set(ylim=(len(rows) + 1.6, -0.6), xlabel="operational availability, %")
    figures = [f"{promise:.2f}%", *(f"{points:+z.2f}" for points in steps["points"])]
    beside = axes.secondary_yaxis("right")
    beside.set_yticks(range(len(names)), [*figures, f"{outcome.mean:.2%}"])
    beside.tick_params(length=0)
