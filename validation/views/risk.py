"""The risk of a bad stretch, as a sentence, a table and a figure."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from validation.reporting import Chart, Column, Table, interval
from validation.reporting.contents import interval_columns
from validation.reporting.images import NEUTRAL, PROJECTED, SIMULATED, short
from validation.views.wording import has_interval, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from simlog import Estimate, Simulation, Spread

_FLEET = "the fleet"
_MOST_SITES = 20
_BARS = 40


def risk_in_words(simulation: Simulation) -> list[str]:
    risk, spread = simulation.risk, simulation.spread
    if not (risk and spread) or math.isnan(risk.mean):
        return []
    within = " of the mission" if simulation.mission else " of the span" * bool(simulation.span)
    sentence = (
        f"The chance that the fleet's availability over {_days(spread)}{within} is below "
        f"{percent(spread.below)} is {_chance(risk)}. One such stretch in 20 is at "
        f"{spread.percentile(5):.1%} or worse."
    )
    sites = _rows(simulation, spread)[1:].dropna(subset="risk")
    if len(sites) and sites["risk"].max() > risk.mean:
        site = str(sites["site"].iloc[0])
        worst = simulation.estimate("risk", site)
        network = simulation.scenario.network
        where = "one copy of " * (network.copies[network.find(site, "site")] > 1) + site
        sentence += f" The chance is highest at {where}: {_chance(worst)}."
    return [sentence]


def risk_tables(simulation: Simulation) -> list[Table]:
    spread = simulation.spread
    if spread is None:
        return []
    rows = _rows(simulation, spread)
    columns = (
        Column("site"),
        interval("risk", ".2%", f"chance below {percent(spread.below)}"),
        Column("median", ".1%", "typical stretch"),
        Column("worst_1_in_20", ".1%", "worst 1 in 20"),
        Column("worst_1_in_100", ".1%", "worst 1 in 100"),
    )
    note = "A site's figures are those of one copy." * any(
        simulation.scenario.network.copies[home] > 1 for home in simulation.scenario.network.homes
    )
    title, shown = f"Availability over {_days(spread)}", (_MOST_SITES + 1) * (len(rows) > 1)
    return [Table("risk", title, rows, columns, shown, note=note)]


def risk_charts(simulation: Simulation) -> list[Chart]:
    spread = simulation.spread
    if spread is None or math.isnan(spread.percentile(50)):
        return []
    sites = _rows(simulation, spread)["site"][1 : _MOST_SITES + 1].tolist()
    least = min(
        spread.below, *(np.nan_to_num(spread.percentile(0.5, s), nan=1) for s in [None, *sites])
    )

    def draw(figure: Figure) -> None:
        heights = [2.4, 0.4 + 0.3 * len(sites)][: 1 + bool(sites)]
        panels = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)
        _draw_fleet(panels[0, 0], spread, least)
        if sites:
            _draw_sites(panels[1, 0], spread, sites)
        for axes in panels[:, 0]:
            mark = axes.axvline(100 * spread.below, color=NEUTRAL, linestyle="--")
        mark.set_label(f"the mark, {percent(spread.below)}")
        axes.set_xlabel(f"availability over {_days(spread)}, %")
        figure.legend(loc="outside lower center", ncols=3, frameon=False)

    caption = "How often the fleet's stretches fall at each level."
    if sites:
        caption += (
            " For each site, the dot is a typical stretch, the bar holds half of them, and the "
            "line 9 in 10."
        )
    size = (8.0, 3.6 + (0.4 + 0.3 * len(sites)) * bool(sites))
    return [Chart("spread", f"Good and bad stretches of {_days(spread)}", draw, caption, size)]


def _draw_fleet(axes: Axes, spread: Spread, least: float) -> None:
    """The mark is an edge of a bar, so that no bar is partly bad."""
    steps = len(spread.levels) - 1
    width, mark = max(round((1 - least) * steps / _BARS), 1), round(spread.below * steps)
    first = mark - width * math.ceil((mark - least * steps) / width)
    edges = np.unique(np.append(np.arange(first, steps, width), steps).clip(0))
    edges = edges if len(edges) > 1 else np.array([steps - 1, steps])
    # The first bar takes in the far tail.
    shares = np.histogram(np.arange(steps + 1).clip(edges[0]), edges, weights=spread.shares[None])[
        0
    ]
    for is_bad, label in ((True, "below the mark"), (False, "at or above it")):
        own = (edges[:-1] < mark) == is_bad
        axes.bar(
            100 * edges[:-1][own] / steps,
            100 * shares[own],
            100 * np.diff(edges)[own] / steps,
            align="edge",
            color=PROJECTED if is_bad else SIMULATED,
            hatch="///" * is_bad,
            label=label if own.any() else None,
        )
    axes.set_ylabel("the fleet's stretches, %")


def _draw_sites(axes: Axes, spread: Spread, sites: list[str]) -> None:
    rows = np.arange(len(sites))
    at = {n: [100 * spread.percentile(n, site) for site in sites] for n in (5, 25, 50, 75, 95)}
    axes.hlines(rows, at[5], at[95], color=SIMULATED, linewidth=1.5)
    axes.hlines(rows, at[25], at[75], color=SIMULATED, linewidth=7)
    axes.plot(at[50], rows, "o", color="white", markeredgecolor="black")
    axes.set_yticks(rows, [short(site) for site in sites])
    axes.set_ylim(len(sites) - 0.4, -0.6)


def _rows(simulation: Simulation, spread: Spread) -> pd.DataFrame:
    """The fleet, and then each site, the riskiest first. A site that is the fleet is left out."""
    network = simulation.scenario.network
    has_others = sum(network.copies[home] for home in network.homes) > 1
    fleet, *sites = (
        {"site": site or _FLEET}
        | interval_columns("risk", simulation.estimate("risk", site))
        | {
            "median": spread.percentile(50, site),
            "worst_1_in_20": spread.percentile(5, site),
            "worst_1_in_100": spread.percentile(1, site),
        }
        for site in (spread.shares if has_others else [None])
    )
    return pd.DataFrame([fleet, *sorted(sites, key=lambda row: -np.nan_to_num(row["risk"]))])


def _days(spread: Spread) -> str:
    return f"{spread.window_days:,.4g} day" + "s" * (spread.window_days != 1)


def _chance(risk: Estimate) -> str:
    if not has_interval(risk):
        return f"{risk.mean:.2%}"
    spec = f".{max(1, 1 - math.floor(math.log10(100 * risk.high)))}%"
    return f"{risk.mean:{spec}} (95% interval {risk.low:{spec}} to {risk.high:{spec}})"
