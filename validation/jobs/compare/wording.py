"""The report on a comparison of the methods."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from validation.jobs.compare.comparing import Comparison
from validation.reporting import Chart, Column, Report, Table, interval
from validation.reporting.images import NEUTRAL
from validation.views.reading import with_reading
from validation.views.wording import (
    PROJECTION_ASSUMPTIONS,
    method_name,
    money_format,
    percent,
    scenario_assumptions,
    scenario_provenance,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_METHOD = Column("method", lambda row: method_name(row["method"]))
_YARDSTICK = (
    "Exact means by Simple Simon, which is exact for Poisson demand from an infinite source, "
    "constant ship times and ample repair, unless a notice says that a shelf's customers wait "
    "unequally. Simulation shows what the scenario itself gives."
)


def comparison_report(result: Comparison) -> Report:
    scenario, errors, costs = result.scenario, result.errors, result.costs
    simulated = "simulated" in errors
    columns = [
        Column("penalty", ",.10g"),
        _METHOD,
        Column("cost", money_format(errors["cost"])),
        Column("projected", ".2%"),
        Column("exact", ".2%"),
        Column("error_points", "+z.2f", "error, points"),
        *([interval("simulated", ".2%")] if simulated else []),
    ]
    title = "Supply availability of each method's own list"
    tables = [Table("errors", title, errors, columns, len(errors))]
    if len(costs):
        columns = [
            Column("target", lambda row: percent(row["target"])),
            _METHOD,
            Column("cost", money_format(costs["cost"])),
            Column("above_simon", "+z.2%", "against Simple Simon"),
        ]
        note = (
            "Interpolated between each method's two lists that are nearest to the target. Equal by "
            "Simple Simon's formulas, not in simulation; `simlog tune` compares lists by what they "
            "deliver."
        )
        title = "Cost at equal exact supply availability"
        tables.append(Table("costs", title, costs, columns, len(costs), note=note))
    chart = Chart(
        "errors",
        "How far each method's projection is from the exact value",
        lambda figure: draw_errors(errors, figure.subplots()),
    )
    report = Report(
        title=scenario.name,
        answer=_largest_errors(errors),
        tables=tables,
        charts=[chart],
        notices=result.notices,
        assumptions=[
            _YARDSTICK,
            *scenario_assumptions(scenario, simulated),
            *PROJECTION_ASSUMPTIONS,
        ],
        provenance=scenario_provenance(scenario) | {"seed": result.seed},
        inputs=scenario.files,
    )
    return with_reading(report, scenario)


def _largest_errors(errors: pd.DataFrame) -> str:
    worst = ", ".join(
        f"{method_name(str(method))} {max(points, key=abs):+z.2f}"
        for method, points in errors.groupby("method", sort=False)["error_points"]
        if method != "simon"
    )
    return f"The largest errors in projected supply availability, in points, are {worst}."


def draw_errors(errors: pd.DataFrame, axes: Axes) -> None:
    """A line a method: `error_points` against `penalty`. A column `data` picks solid or dashed."""
    import seaborn

    rows = errors[errors["method"] != "simon"].assign(method=errors["method"].map(method_name))
    axes.axhline(0, color=NEUTRAL, linewidth=0.8)
    style = "data" if "data" in rows else None
    seaborn.lineplot(
        rows, x="penalty", y="error_points", hue="method", style=style, marker="o", ax=axes
    )
    axes.set(xscale="log" if rows["penalty"].min() > 0 else "linear", xlabel="penalty (CURPAR)")
    ends = sorted({rows["penalty"].min(), rows["penalty"].max()})
    axes.set_xticks(ends, [f"{end:,.10g}" for end in ends])
    axes.minorticks_off()
    axes.margins(x=0.15)
    axes.set_ylabel("projected minus exact, points")
