"""The report on the Material Flow model."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from analytic import MaterialFlow
from validation.reporting import Chart, Column, Report, Table
from validation.reporting.images import bar_style, legend_below, short
from validation.views.items import with_labels
from validation.views.reading import with_reading
from validation.views.wording import scenario_assumptions, scenario_provenance

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FATES = {
    "retested": "found good",
    "repaired": "repaired",
    "scrapped": "scrapped",
    "sent_to_parent": "sent up",
    "sent_past_parent": "sent past",
}
_FLOWS = (
    Column("removed_from_systems", ",.2f", "from systems"),
    Column("removed_from_assemblies", ",.2f", "from assemblies"),
    Column("received", ",.2f", "from below"),
    *(Column(name, ",.2f", heading) for name, heading in _FATES.items()),
    Column("handled", ",.2f", in_terminal=False),
    Column("demand", ",.2f"),
    Column("orders", ",.2f", in_terminal=False),
)
_ASSUMPTIONS = (
    "The flows are those of Clark 1978, §IV, for a fleet that is never down. The units handled "
    "are its λ.",
    "Demand is a site's own removals and the orders of the sites below. Orders also replace units "
    "that were scrapped below or sent past the site, so demand can exceed the units handled.",
    "A unit is sent up to the parent, or past it to a higher shop.",
    "The loss probability is the share of the units handled that the site does not repair.",
)
_MOST_BARS = 20


def flows_report(flow: MaterialFlow) -> Report:
    scenario, sites = flow.scenario, flow.sites
    fleet = sites.drop(columns=["site", "copies"]).mul(sites["copies"], axis=0).sum()
    items = with_labels(with_labels(flow.table, scenario, "group"), scenario, "description")
    columns = (
        Column("item"),
        *[Column("description", heading="name")] * ("description" in items),
        *[Column("group", in_terminal="description" not in items)] * ("group" in items),
        Column("indenture", in_terminal=False),
        Column("site"),
        *(Column(each.name, each.format, each.heading, in_terminal=False) for each in _FLOWS[:-3]),
        Column("handled", ",.3f"),
        Column("loss_probability", ".1%"),
        Column("demand", ",.3f"),
        Column("orders", ",.3f"),
    )
    report = Report(
        title=scenario.name,
        answer=(
            f"In a year, {fleet['removed_from_systems']:,.1f} units come out of systems and "
            f"{fleet['removed_from_assemblies']:,.1f} out of assemblies: {fleet['repaired']:,.1f} "
            f"are repaired, {fleet['scrapped']:,.1f} scrapped and {fleet['retested']:,.1f} found "
            "good."
        ),
        tables=[
            Table("sites", "Units a year at one copy of a site", sites, (Column("site"), *_FLOWS)),
            Table("items", "The same, by item", items, columns, terminal_rows=15),
        ],
        charts=[_fates_chart(sites)],
        notices=flow.notices,
        assumptions=[*_ASSUMPTIONS, *scenario_assumptions(scenario, simulated=False)[1:]],
        provenance=scenario_provenance(scenario),
        inputs=scenario.files,
    )
    return with_reading(report, flow.scenario)


def _fates_chart(sites: pd.DataFrame) -> Chart:
    fates = sites[list(_FATES)].mul(sites["copies"], axis=0)
    fates = fates.loc[fates.sum(axis=1).nlargest(_MOST_BARS).index.sort_values()]

    def draw(figure: Figure) -> None:
        axes, rows = figure.subplots(), range(len(fates))
        starts = fates.cumsum(axis=1) - fates
        for number, (name, label) in enumerate(_FATES.items()):
            if fates[name].any():
                axes.barh(rows, fates[name], left=starts[name], label=label, **bar_style(number))
        axes.set_yticks(rows, [short(name) for name in sites["site"][fates.index]])
        axes.invert_yaxis()
        axes.set_xlabel("units a year, at all copies of the site")
        legend_below(figure)

    caption = f"The {len(fates)} busiest of {len(sites):,} sites." * (len(fates) < len(sites))
    size = (8.0, 1.8 + 0.35 * len(fates))
    return Chart("fates", "What each site does with the units that reach it", draw, caption, size)
