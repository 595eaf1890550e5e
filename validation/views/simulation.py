"""The tables, figures and sentences of any report that shows a simulation."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from scenarios import Scenario
from validation.reporting import Chart, Column, Table, interval
from validation.reporting.contents import formatted
from validation.views.charts import availability_over_time, items_behind_downtime, worst_first
from validation.views.downtime import are_close
from validation.views.items import with_labels
from validation.views.network import network_chart
from validation.views.sites import site_charts, site_tables
from validation.views.wording import (
    counted,
    has_interval,
    scenario_provenance,
)

if TYPE_CHECKING:
    from simlog import Estimate, Simulation

_WORST_ITEMS = 5
_SHARES = ("availability", "fill_rate", "share", "utilization", "programme_met")
_OF_A_MISSION = ("availability_at_end", "enough_up_at_end", "no_shortage")


def items_table(scenario: Scenario, items: pd.DataFrame) -> Table:
    """`items` is the simulation's table, the most downtime first."""
    items = with_labels(with_labels(items, scenario, "group"), scenario, "description")
    is_spread_thin = items["downtime_share"].max() < 0.02
    columns = (
        Column("item"),
        Column("description", heading="name"),
        Column("group", in_terminal="description" not in items),
        Column("points_lost", ".3f" if is_spread_thin else ".2f"),
        Column("downtime_share", ".2%" if is_spread_thin else ".1%", "of downtime"),
        interval("backorders", ",.4f"),
        Column("backorders_simon", ",.4f", "by Simple Simon", in_terminal=False),
        Column("fill_rate", ".1%"),
        Column("wait_days", ",.2f", "wait, days"),
    )
    notes = {
        "The shares of downtime leave out inspections.": bool(scenario.inspections),
        "These items are so close that their order is partly chance.": are_close(items),
    }
    return Table(
        "items",
        "The items that cost most availability",
        items,
        [column for column in columns if column.name in items],
        _WORST_ITEMS,
        note=" ".join(note for note, holds in notes.items() if holds),
    )


def group_tables(scenario: Scenario, items: pd.DataFrame) -> list[Table]:
    """The simulation's `items`, added up by the parts list's groups, if it has some."""
    items = with_labels(items, scenario, "group")
    if "group" not in items or items["group"].nunique() < 2:
        return []
    sums = items.assign(items=1).groupby("group", as_index=False)
    rows = worst_first(sums[["items", "points_lost", "downtime_share", "backorders"]].sum())
    columns = (
        Column("group", lambda row: row["group"] or "(none)"),
        Column("items"),
        Column("points_lost", ".2f"),
        Column("downtime_share", ".1%", "of downtime"),
        Column("backorders", ",.4f"),
    )
    return [Table("groups", "Groups of items", rows, columns, _WORST_ITEMS)]


def doubts_in_words(simulation: Simulation) -> list[str]:
    return [f"The figure cannot be trusted. {doubt}" for doubt in simulation.doubts]


def other_notices(notices: Sequence[str], simulation: Simulation) -> list[str]:
    """Those that do not already stand beside the answer."""
    return [notice for notice in notices if notice not in simulation.doubts]


def run_in_words(simulation: Simulation) -> list[str]:
    """What was run, and by which engine."""
    start = "Interrupted after" if simulation.interrupted else "Simulated"
    length = f"{formatted(float(simulation.years))} year" + ("" if simulation.years == 1 else "s")
    runs = f"{counted(simulation.replications, 'replication')} of {length}"
    runs += f" (warm-up {simulation.warmup_years:,.3g})"
    if simulation.mission:
        runs = counted(simulation.replications, "mission")
    return [
        f"{start} {runs}: {simulation.failures:,} failures in {simulation.seconds:,.1f} s.",
        f"Engine: {simulation.engine} ({simulation.engine_reason.rstrip('.')}). "
        f"Seed: {simulation.seed}.",
    ]


def simulation_provenance(scenario: Scenario, simulation: Simulation) -> dict[str, object]:
    settings = ("engine", "seed", "replications", "years", "warmup_years", "precision")
    return scenario_provenance(scenario) | {name: getattr(simulation, name) for name in settings}


def simulation_charts(
    scenario: Scenario, simulation: Simulation, items: pd.DataFrame
) -> list[Chart]:
    """For a report whose subject is not the simulation."""
    steps = simulation.over_time
    return [
        *([] if steps is None else [availability_over_time(steps, simulation.span)]),
        *site_charts(simulation, scenario.target),
        *items_behind_downtime(with_labels(items, scenario, "description"), simulated=True),
        network_chart(scenario),
    ]


def estimate_text(name: str, estimate: Estimate) -> str:
    if math.isnan(estimate.mean):
        return ""
    spec = _format_of(name)
    ends = f" ({estimate.low:{spec}} to {estimate.high:{spec}})" if has_interval(estimate) else ""
    return f"{estimate.mean:{spec}}{ends}"


def measures_table(title: str, measures: Mapping[str, Estimate]) -> Table:
    rows = pd.DataFrame(
        [each.to_dict() for each in measures.values()], columns=["mean", "low", "high"], dtype=float
    )
    rows.insert(0, "measure", list(measures))
    columns = (
        Column("measure", lambda row: _name_of(row["measure"])),
        Column(
            "mean",
            lambda row: estimate_text(row["measure"], measures[row["measure"]]),
            "mean (95% interval)" if rows["low"].notna().any() else "mean",
        ),
    )
    return Table("measures", title, rows, columns, terminal_rows=len(rows))


def further_tables(simulation: Simulation, terminal_rows: int) -> list[Table]:
    """For a report whose subject is not the simulation: its sites, and its `shops_and_files`."""
    sites = [replace(table, terminal_rows=terminal_rows) for table in site_tables(simulation)]
    return [*sites, *shops_and_files(simulation, terminal_rows)]


def shops_and_files(simulation: Simulation, terminal_rows: int) -> list[Table]:
    """Shops for people; shelves, replications and time steps for the files alone."""
    shops = simulation.shops
    seen = Table("shops", "Repair shops", shops, _columns_of(shops), terminal_rows)
    filed = (
        ("item-sites", "Each shelf", lambda: simulation.item_sites),
        (
            "replications",
            "Each sample" if simulation.mission else "Each replication",
            simulation.samples,
        ),
        ("over-time", "Over time", simulation.over_time),
    )
    return [
        *([seen] if len(shops) else []),
        *(
            Table(name, title, rows, terminal_rows=0, page_rows=0)
            for name, title, rows in filed
            if rows is not None
        ),
    ]


def _name_of(measure: str) -> str:
    """A bare "enough up" would be taken for a mission's chance at its end."""
    words = measure.replace("_", " ")
    return f"{words}, share of the time" if measure.endswith("enough_up") else words


def _format_of(name: str) -> str:
    is_share = name.endswith(_SHARES) or name in _OF_A_MISSION
    return ".2%" if is_share else ",.4f" if "backorders" in name else ",.3f"


def _columns_of(rows: pd.DataFrame) -> list[Column]:
    """The columns depend on the scenario's factors, so their formats follow from their names."""
    return [
        interval(name, _format_of(name))
        if f"{name}_low" in rows
        else Column(name, _format_of(name) if rows[name].dtype.kind == "f" else "")
        for name in rows.columns
        if not name.endswith(("_low", "_high"))
    ]
