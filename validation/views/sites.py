"""A simulation's sites and the causes of its downtime, as sentences, tables and a figure."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from validation.reporting import Chart, Column, Table, interval
from validation.reporting.images import bar_style, legend_below, short
from validation.views.wording import decimals_to_tell, method_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from analytic import Projection
    from simlog import Simulation

_CAUSES = {
    "down_for_parts": "waiting for parts",
    "down_for_fitting": "fitting parts",
    "down_for_inspection": "inspection",
}
_AVAILABILITY = "operational_availability"
_MOST_SITES = 20


def downtime_in_words(simulation: Simulation) -> list[str]:
    causes, down = _causes(simulation), 1 - simulation.operational_availability.mean
    if not causes:
        return []
    spec = f".{decimals_to_tell(1 - down)}%"
    start = f"Systems are down {down:{spec}} of the time"
    if list(causes) == ["down_for_parts"]:
        return [f"{start}, all of it waiting for parts."]
    shares = (f"{causes[name]} {simulation.estimate(name).mean:{spec}}" for name in causes)
    return [f"{start}: {', '.join(shares)}."]


def service_in_words(simulation: Simulation) -> list[str]:
    """How the fleet's requests fared, and the share of its programme that was run."""
    lines, sites = [], simulation.sites["site"]
    if not math.isnan(fill_rate := simulation.fill_rate.mean):
        removals = simulation.removals_per_year.mean
        where = f" at {sites[0]}" * (len(sites) == 1)
        lines.append(
            f"Of {removals:{',.0f' if removals >= 100 else '.3g'}} parts removed a year{where}, "
            f"{fill_rate:.{decimals_to_tell(fill_rate)}%} find a spare at once. The mean wait is "
            f"{simulation.wait_days.mean:,.2f} days."
        )
    if (met := simulation.programme_met) and not math.isnan(met.mean):
        lines.append(f"The systems ran {met.mean:.2%} of their planned hours.")
    return lines


def site_tables(simulation: Simulation, projection: Projection | None = None) -> list[Table]:
    """With a `projection`, its figure for the demand rule stands beside each site's.

    A lone site has the fleet's figures, so the terminal does not repeat them.
    """
    sites, causes = _in_order(simulation.sites), _causes(simulation)
    beside = Column("supply_availability", ".2%", "supply")
    if projection:
        projected = projection.sites.set_index("site")["rule_operational_availability"]
        sites = sites.assign(projected=sites["site"].map(projected))
        beside = Column("projected", ".2%", method_name(projection.method))
    columns = (
        Column("site"),
        Column("systems"),
        interval(_AVAILABILITY, f".{decimals_to_tell(*sites[_AVAILABILITY])}%"),
        beside,
        Column("backorders", ",.4f", in_terminal=False),
        Column("fill_rate", ".1%"),
        Column("wait_days", ",.2f", "wait, days"),
        Column("removals_per_year", ",.1f", "removals a year"),
        Column("programme_met", ".2%"),
    )
    shown = [column for column in columns if column.name in sites]
    in_terminal = _MOST_SITES * (len(sites) > 1)
    tables = [Table("sites", "Sites", sites, shown, in_terminal)]
    if len(causes) > 1:
        split = [Column("site"), *(interval(name, ".2%", words) for name, words in causes.items())]
        rows = sites[["site", *sites.filter(like="down_for_")]]
        tables.append(Table("time-down", "Time down, by cause", rows, split, in_terminal))
    return tables


def site_charts(simulation: Simulation, target: float | None = None) -> list[Chart]:
    """`target` is the fleet's, which stands in for a site's own. A lone site has no figure."""
    sites, causes = _in_order(simulation.sites).head(_MOST_SITES), _causes(simulation)
    if len(sites) < 2 or not causes:
        return []
    own = {site.name: site.target or target or math.nan for site in simulation.scenario.sites}
    allowed = 100 * (1 - sites["site"].map(own))
    if simulation.scenario.goal_measure != _AVAILABILITY:
        allowed *= math.nan

    def draw(figure: Figure) -> None:
        axes, rows, shares = figure.subplots(), np.arange(len(sites)), 100 * sites[list(causes)]
        starts = shares.cumsum(axis=1) - shares
        for name, words in causes.items():
            style = bar_style(list(_CAUSES).index(name))
            axes.barh(rows, shares[name], 0.6, starts[name], label=words, **style)
        least, most = (100 * (1 - sites[f"{_AVAILABILITY}_{end}"]) for end in ("high", "low"))
        axes.hlines(rows, least, most, color="black")
        if allowed.notna().any():
            label = "the most that the target allows"
            axes.vlines(allowed, rows - 0.45, rows + 0.45, "black", linestyles="--", label=label)
        axes.set_yticks(rows, [short(name) for name in sites["site"]])
        axes.invert_yaxis()
        axes.set_xlabel("time down, %")
        legend_below(figure)

    caption = "The line at the end of a bar is its 95% interval."
    if len(sites) < len(simulation.sites):
        caption += f" These are the worst {len(sites)} of {len(simulation.sites):,} sites."
    size = (8.0, 1.8 + 0.35 * len(sites))
    return [Chart("sites", "Downtime at each site", draw, caption, size)]


def _causes(simulation: Simulation) -> dict[str, str]:
    return {name: words for name, words in _CAUSES.items() if simulation.estimate(name).mean > 0}


def _in_order(sites: pd.DataFrame) -> pd.DataFrame:
    """The worst first, if there are too many to show."""
    return sites.sort_values(_AVAILABILITY, kind="stable") if len(sites) > _MOST_SITES else sites
