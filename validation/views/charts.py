"""Figures of projected and simulated results."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from validation.reporting import Chart
from validation.reporting.images import (
    NEUTRAL,
    PROJECTED,
    SIMULATED,
    legend_below,
    line_style,
    short,
)
from validation.views.wording import (
    decimals_to_tell,
    has_interval,
    in_currency,
    method_name,
    percent,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from simlog import Estimate, Span

_MOST_BARS = 15
# A projection this many times further off than the rest would squeeze them into one spot.
_FAR_OFF = 4


def projected_against_simulated(
    projected: Mapping[str, float],
    simulated: Estimate,
    target: float | None,
    measure: str = "operational availability",
) -> Chart:
    """`projected` is each method's figure for the `measure`, by its name."""

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        mean = 100 * simulated.mean
        ends = [100 * simulated.low, 100 * simulated.high] if has_interval(simulated) else [mean]
        marks = [*ends, *([] if target is None else [100 * target])]
        values = 100 * np.array(list(projected.values()))
        left, right = _span(values, mean, marks)
        decimals = decimals_to_tell(simulated.mean, *projected.values())
        axes.axvspan(ends[0], ends[-1], color=SIMULATED, alpha=0.15, linewidth=0)
        axes.plot(ends, [0] * len(ends), color=SIMULATED, linewidth=2.5)
        for row, value in enumerate([mean, *values]):
            shown = min(max(value, left), right)
            marker = ("D" if row else "o") if shown == value else "<" if value < left else ">"
            axes.plot(shown, row, marker, color=PROJECTED if row else SIMULATED, markersize=9)
            remark = "" if shown == value else " (off the scale)"
            _label(axes, f"{value:.{decimals}f}%{remark}", shown, row)
        if target is not None:
            label = f"target {percent(target)}"
            axes.axvline(100 * target, color=NEUTRAL, linestyle="--", label=label, zorder=1)
            axes.legend(loc="lower right", bbox_to_anchor=(1, 1), frameon=False, borderpad=0)
        margin = 0.12 * (right - left)
        axes.set_yticks(range(len(values) + 1), ["Simulated", *projected])
        axes.set_xlim(left - margin, right + margin)
        axes.set(ylim=(len(values) + 0.5, -0.8), xlabel=f"{measure}, %")

    caption = "Diamonds: what each method promises. Circle: the simulation"
    caption += ", with its 95% interval." if has_interval(simulated) else "."
    size = (8.0, 1.6 + 0.42 * len(projected))
    return Chart("projected-against-simulated", "Projected against simulated", draw, caption, size)


def _span(values: np.ndarray, simulated: float, marks: list[float]) -> tuple[float, float]:
    gaps = np.abs(values - simulated)
    typical = max([*np.sort(gaps)[:-1][-1:], *(abs(mark - simulated) for mark in marks), 1e-4])
    shown = [*values[gaps <= _FAR_OFF * typical], *marks]
    spare = 0.5 * typical * (gaps > _FAR_OFF * typical).any()
    return min(shown) - spare - 1e-4, max(shown) + 1e-4


def _label(axes: Axes, text: str, x: float, y: float) -> None:
    place: dict[str, Any] = {
        "xy": (x, y),
        "xytext": (0, 8),
        "textcoords": "offset points",
        "ha": "center",
    }
    backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.5}
    axes.annotate(text, **place, fontsize="small", bbox=backing)


def worst_first(items: pd.DataFrame) -> pd.DataFrame:
    return items.sort_values("downtime_share", ascending=False, kind="stable")


def items_behind_downtime(items: pd.DataFrame, simulated: bool) -> list[Chart]:
    """`items` has `item`, `downtime_share` and perhaps `description`, the worst first."""
    worst = items[items["downtime_share"] > 0].head(_MOST_BARS)
    if worst.empty:
        return []
    names = [
        f"{row['description']} ({row['item']})" if row.get("description") else row["item"]
        for row in worst.to_dict("records")
    ]

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        shares = 100 * worst["downtime_share"].to_numpy()
        colour = SIMULATED if simulated else PROJECTED
        axes.barh(range(len(worst)), shares, color=colour, linewidth=0)
        decimals = 1 if shares[0] >= 2 else 2
        for row, share in enumerate(shares):
            axes.text(share, row, f" {share:.{decimals}f}%", va="center", fontsize="small")
        axes.set_yticks(range(len(worst)), [short(name, 40) for name in names])
        axes.set_ylim(len(worst) - 0.5, -0.5)
        axes.grid(axis="y", visible=False)
        axes.set_xlabel(f"{'simulated' if simulated else 'projected'} downtime, % of all")
        axes.margins(x=1.1 / figure.get_figwidth())

    caption = (
        f"{len(worst)} of {len(items):,} items, with {worst['downtime_share'].sum():.0%} of the "
        "downtime between them."
    ) * (len(items) > len(worst))
    size = (8.0, 1.3 + 0.24 * len(worst))
    return [Chart("downtime", "The items behind the downtime", draw, caption, size)]


def availability_over_time(
    steps: pd.DataFrame,
    span: Span | None = None,
    projected: Mapping[str, pd.DataFrame] | None = None,
) -> Chart:
    """`projected` has tables of `day` and `operational_availability`, by their method's name."""

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        mean, low, high = (
            100 * steps[f"operational_availability{e}"] for e in ("", "_low", "_high")
        )
        axes.fill_between(steps["day"], low, high, color=SIMULATED, alpha=0.2, linewidth=0)
        axes.plot(steps["day"], mean, color=SIMULATED, label="simulated" if projected else None)
        for (name, curve), dashes in zip((projected or {}).items(), cycle(("--", ":", "-."))):
            own = curve[curve["day"] <= (span.until_day if span else np.inf)]
            shares = 100 * own["operational_availability"]
            axes.plot(own["day"], shares, dashes, color=PROJECTED, label=f"projected by {name}")
        if span and span.worst.operational_availability.mean < 1:
            days = span.worst.from_day, span.worst.until_day
            axes.axvspan(*days, color=NEUTRAL, alpha=0.15, linewidth=0, label="worst stretch")
        legend_below(figure)
        axes.set(xlabel="day", ylabel="operational availability, %")

    caption = "One run."
    if steps["operational_availability_low"].notna().any():
        caption = "The mean of the simulated runs, and its 95% interval."
    return Chart("over-time", "Availability over time", draw, caption, (8.0, 3.4))


def draw_errors(errors: pd.DataFrame, axes: Axes) -> None:
    """`error_points` against `penalty`. The marks tell the methods apart, and dashes any `data`."""
    rows = errors[errors["method"] != "simon"].sort_values("penalty", kind="stable")
    axes.axhline(0, color=NEUTRAL, linewidth=0.8)
    by_source = list(rows.groupby("data", sort=False)) if "data" in rows else [("", rows)]
    methods = list(rows["method"].unique())
    for (source, own), dashes in zip(by_source, cycle(("-", "--", ":"))):
        for method, line in own.groupby("method", sort=False):
            style: dict[str, Any] = line_style(methods.index(method)) | {"linestyle": dashes}
            style["markerfacecolor"] = style["color"] if dashes == "-" else "white"
            label = ", ".join(filter(None, [method_name(str(method)), str(source)]))
            axes.plot(line["penalty"], line["error_points"], label=label, **style)
    axes.legend()
    axes.set(
        xscale="log" if rows["penalty"].min() > 0 else "linear", xlabel="penalty for each backorder"
    )
    ends = sorted({rows["penalty"].min(), rows["penalty"].max()})
    axes.set_xticks(ends, [f"{end:,.10g}" for end in ends])
    axes.minorticks_off()
    axes.margins(x=0.15)
    axes.set_ylabel("projected minus exact, points")


def cost_against_availability(
    axes: Axes, target: float | None, ticks: int, label: str, currency: str | None = None
) -> None:
    """Label axes on which stock lists are drawn, and mark the target."""
    if target is not None:
        named = f"target {percent(target)}"
        axes.axhline(100 * target, color=NEUTRAL, linestyle="--", linewidth=1, label=named)
    axes.xaxis.set_major_formatter("{x:,.10g}")
    axes.locator_params(axis="x", nbins=ticks)
    axes.set(xlabel=in_currency("cost of the stock", currency), ylabel=label)
