"""The figures of a study: a tornado, a sweep, a grid, and lists side by side."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from validation.jobs.study.result import Findings, Kind
from validation.jobs.study.variants import multiple_in
from validation.reporting import Chart
from validation.reporting.images import GAIN, LOSS, NEUTRAL, PROJECTED, SIMULATED, line_style, short
from validation.views.missions import measure_in_words
from validation.views.wording import method_name, money

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


_DIFFERENCE = "difference from the baseline, points"
_MOST_LINES = 8


def tornado(ranking: pd.DataFrame, method: str, kind: Kind, measure: str) -> Chart:
    if kind == "levers":
        names = [short(each.removeprefix("half the "), 48) for each in ranking["variant"]]
        title = "What halving each would give"
    else:
        names = [*ranking["factor"] + np.where(ranking["switched"] == "off", " (as set)", "")]
        title = "What each complicating factor does"

    def draw(figure: Figure) -> None:
        axes, rows, effects = figure.subplots(), np.arange(len(ranking)), ranking["effect_points"]
        axes.barh(rows, effects, 0.7, color=[GAIN if each > 0 else LOSS for each in effects])
        axes.hlines(rows, ranking["effect_points_low"], ranking["effect_points_high"], "black")
        foreseen = f"foreseen by {method_name(method)}"
        axes.plot(
            ranking["foreseen_points"],
            rows,
            "D",
            color=PROJECTED,
            mec="black",
            ms=5,
            label=foreseen,
        )
        axes.axvline(0, color=NEUTRAL, linewidth=0.8)
        axes.set_yticks(rows, names)
        axes.use_sticky_edges = False
        axes.set(
            ylim=(len(rows) - 0.4, -0.6),
            xlabel=f"effect on {measure_in_words(measure, True)}, points",
        )
        beside = axes.secondary_yaxis("right")
        beside.set_yticks(rows, [f"{each:+z.2f}" for each in effects])
        beside.tick_params(length=0)
        figure.legend(loc="outside lower right", frameon=False)

    caption = (
        "Bars: the simulated effect of each alone, with its 95% interval. A diamond that is "
        "far from the end of its bar marks one that the method misjudges."
    )
    size = (8.0, 1.7 + 0.27 * len(ranking))
    return Chart("tornado", title, draw, caption, size)


def sweep_chart(study: Findings) -> Chart:
    """With two settings, a line for each value of the second; or a map, if they are many."""
    rows, (along, *second) = study.by_method[1:], study.settings
    if second and rows[second[0]].nunique() > _MOST_LINES:
        return _grid_map(rows, along, second[0], _title(study))

    def draw(figure: Figure) -> None:
        levels, differences = figure.subplots(1, 2, sharex=True)
        placed = rows.assign(x=_positions(rows[along], levels)).sort_values("x", kind="stable")
        lines = placed.groupby(second[0], sort=False) if second else [("simulated", placed)]
        for number, (value, line) in enumerate(lines):
            style = line_style(number)
            _with_interval(levels, line, "simulated", 100, style, short(str(value)))
            _with_interval(differences, line, "difference_points", 1, style)
            style |= {"linestyle": "--", "markerfacecolor": "none", "markersize": 8}
            style |= {} if second else {"color": PROJECTED, "marker": "D"}
            label = "" if second else method_name(study.method)
            levels.plot(line["x"], 100 * line["projected"], label=label, **style)
            differences.plot(line["x"], line["foreseen_points"], **style)
        if second:
            levels.plot([], [], "--", color=NEUTRAL, label=method_name(study.method))
        differences.axhline(0, color=NEUTRAL, linewidth=0.8)
        levels.set(xlabel=short(along, 44), ylabel=_level(study))
        differences.set(xlabel=short(along, 44), ylabel=_DIFFERENCE)
        title = short(second[0], 60) if second else None
        figure.legend(loc="outside lower center", ncols=4, frameon=False, title=title)

    caption = f"Solid: simulated, with 95% intervals. Dashed: {method_name(study.method)}."
    return Chart(
        "sweep", f"{_title(study)} by {' and '.join(study.settings)}", draw, caption, (9, 4.4)
    )


def _level(study: Findings) -> str:
    return f"{measure_in_words(study.measure, True)}, %"


def _title(study: Findings) -> str:
    return measure_in_words(study.measure).capitalize()


def _positions(values: pd.Series, axes: Axes) -> list[float]:
    """Numbers and multiples go on a scale. Other values go side by side."""
    multiples = [multiple_in(each) for each in values]
    if None not in multiples:
        axes.xaxis.set_major_formatter("×{x:g}")
        return [each or 0.0 for each in multiples]
    if not any(isinstance(each, str) for each in values):
        return [float(each) for each in values]
    names = list(dict.fromkeys(values))
    axes.set_xticks(range(len(names)), [short(str(each), 22) for each in names])
    for each in axes.figure.axes:
        each.tick_params(axis="x", labelrotation=20)
    return [names.index(each) for each in values]


def _with_interval(
    axes: Axes, line: pd.DataFrame, name: str, scale: float, style: dict[str, Any], label: str = ""
) -> None:
    axes.plot(line["x"], scale * line[name], markersize=5, label=label, **style)
    low, high = (scale * line[f"{name}_{end}"] for end in ("low", "high"))
    axes.vlines(line["x"], low, high, style["color"])


def _grid_map(rows: pd.DataFrame, along: str, second: str, title: str) -> Chart:
    def draw(figure: Figure) -> None:
        import seaborn

        grid = rows.pivot_table("difference_points", second, along, sort=False)
        grid = grid.rename(index=lambda v: short(str(v), 22), columns=lambda v: short(str(v), 22))
        bar, annotated = {"label": _DIFFERENCE}, grid.shape[1] <= 10 and len(grid) <= 20
        axes = figure.subplots()
        seaborn.heatmap(grid, cmap="cividis", annot=annotated, fmt="+.2f", cbar_kws=bar, ax=axes)
        axes.tick_params(axis="y", labelrotation=0)

    caption = "Simulated. The table has the intervals."
    return Chart(
        "sweep", f"{title} by {along} and {second}", draw, caption, (8, 5.5), narrows=False
    )


def lists_chart(study: Findings) -> Chart:
    rows = study.by_method

    def draw(figure: Figure) -> None:
        levels, differences = figure.subplots(1, 2, sharey=True)
        at = np.arange(len(rows))
        for axes, name, scale in (
            (levels, "simulated", 100),
            (differences, "difference_points", 1),
        ):
            label = "simulated" if axes is levels else ""
            axes.plot(scale * rows[name], at, "o", color=SIMULATED, label=label)
            axes.hlines(at, scale * rows[f"{name}_low"], scale * rows[f"{name}_high"], SIMULATED)
        label = f"projected by {method_name(study.method)}"
        levels.plot(100 * rows["projected"], at, "D", color=PROJECTED, label=label)
        differences.axvline(0, color=NEUTRAL, linewidth=0.8)
        names = zip(rows["variant"], rows["cost"], strict=True)
        levels.set_yticks(
            at,
            [f"{short(name)}\ncost {money(cost, study.scenario.currency)}" for name, cost in names],
        )
        levels.set(ylim=(len(rows) - 0.5, -0.5), xlabel=_level(study))
        differences.set_xlabel(_DIFFERENCE)
        figure.legend(loc="outside lower center", ncols=2, frameon=False)

    caption = "Simulated figures have a 95% interval, which may be smaller than the dot."
    return Chart("lists", "The stock lists side by side", draw, caption, (9, 1.8 + 0.5 * len(rows)))
