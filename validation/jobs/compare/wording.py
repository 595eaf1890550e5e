"""The report on a comparison of the methods."""

from __future__ import annotations

import pandas as pd

from validation.jobs.compare.result import Findings
from validation.reporting import Chart, Column, Report, Table, interval
from validation.views.charts import draw_errors
from validation.views.reading import with_reading
from validation.views.wording import (
    method_name,
    money_column,
    percent,
    projection_assumptions,
    scenario_assumptions,
    scenario_provenance,
)

_METHOD = Column("method", lambda row: method_name(row["method"]))
_YARDSTICK = (
    "Exact means by Simple Simon, which is exact for Poisson demand from an infinite source, "
    "constant ship times and ample repair, unless a notice says that a shelf's customers wait "
    "unequally. Simulation shows what the scenario itself gives."
)


def comparison_report(result: Findings) -> Report:
    scenario, errors, costs = result.scenario, result.errors, result.costs
    simulated = "simulated" in errors
    columns = [
        Column("penalty", ",.10g"),
        _METHOD,
        money_column("cost", errors["cost"], scenario.currency),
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
            money_column("cost", costs["cost"], scenario.currency),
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
            *projection_assumptions(scenario),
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
