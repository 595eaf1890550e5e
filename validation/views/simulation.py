"""The tables, figures and sentences of any report that shows a simulation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from scenarios import Scenario
from validation.reporting import Chart, Column, Table, interval
from validation.reporting.contents import formatted
from validation.views.charts import availability_over_time, items_behind_downtime
from validation.views.network import network_chart
from validation.views.wording import (
    counted,
    has_interval,
    scenario_provenance,
)

if TYPE_CHECKING:
    from simlog import Estimate, Simulation

_WORST_ITEMS = 5
_SHARES = ("availability", "fill_rate", "share", "utilization")


def items_table(scenario: Scenario, items: pd.DataFrame) -> Table:
    """`items` is the simulation's table, the most downtime first."""
    items, by_name = items.copy(), {item.item: item.description for item in scenario.items}
    if any(by_name.values()):
        items.insert(1, "description", items["item"].map(by_name))
    is_spread_thin = items["downtime_share"].max() < 0.02
    columns = (
        Column("item"),
        Column("description", in_terminal=False),
        Column("points_lost", ".3f" if is_spread_thin else ".2f"),
        Column("downtime_share", ".2%" if is_spread_thin else ".1%", "of downtime"),
        interval("backorders", ",.4f"),
        Column("backorders_simon", ",.4f", "by Simple Simon", in_terminal=False),
        Column("fill_rate", ".1%"),
        Column("wait_days", ",.2f", "wait, days"),
    )
    return Table(
        "items",
        "The items that cost most availability",
        items,
        [column for column in columns if column.name in items],
        _WORST_ITEMS,
        note="These items are so close that their order is partly chance." * _are_close(items),
    )


def _are_close(items: pd.DataFrame) -> bool:
    """Whether the worst item's own noise could drop it out of those that the terminal shows."""
    worst, rival = items.iloc[0], items["downtime_share"].iloc[_WORST_ITEMS:].max()
    if not (worst["backorders"] > 0 and rival > 0):
        return False
    return bool(worst["downtime_share"] * worst["backorders_low"] / worst["backorders"] <= rival)


def doubts_in_words(simulation: Simulation) -> list[str]:
    return [f"The figure cannot be trusted. {doubt}" for doubt in simulation.doubts]


def other_notices(notices: Sequence[str], simulation: Simulation) -> list[str]:
    """Those that do not already stand beside the answer."""
    return [notice for notice in notices if notice not in simulation.doubts]


def run_in_words(simulation: Simulation) -> list[str]:
    """What was run, and by which engine."""
    start = "Interrupted after" if simulation.interrupted else "Simulated"
    length = f"{formatted(float(simulation.years))} year" + ("" if simulation.years == 1 else "s")
    return [
        f"{start} {counted(simulation.replications, 'replication')} of {length} "
        f"(warm-up {simulation.warmup_years:,.3g}): {simulation.failures:,} failures in "
        f"{simulation.seconds:,.1f} s.",
        f"Engine: {simulation.engine} ({simulation.engine_reason.rstrip('.')}). "
        f"Seed: {simulation.seed}.",
    ]


def simulation_provenance(scenario: Scenario, simulation: Simulation) -> dict[str, object]:
    settings = ("engine", "seed", "replications", "years", "warmup_years", "precision")
    return scenario_provenance(scenario) | {name: getattr(simulation, name) for name in settings}


def simulation_charts(
    scenario: Scenario, simulation: Simulation, items: pd.DataFrame
) -> list[Chart]:
    over_time = simulation.over_time
    return [
        *([] if over_time is None else [availability_over_time(over_time, simulation.span)]),
        *items_behind_downtime(items, simulated=True),
        network_chart(scenario),
    ]


def estimate_text(name: str, estimate: Estimate) -> str:
    spec = _format_of(name)
    ends = f" ({estimate.low:{spec}} to {estimate.high:{spec}})" if has_interval(estimate) else ""
    return f"{estimate.mean:{spec}}{ends}"


def measures_table(title: str, measures: Mapping[str, Estimate]) -> Table:
    rows = pd.DataFrame(
        [each.to_dict() for each in measures.values()], columns=["mean", "low", "high"], dtype=float
    )
    rows.insert(0, "measure", list(measures))
    columns = (
        Column("measure", lambda row: row["measure"].replace("_", " ")),
        Column(
            "mean",
            lambda row: estimate_text(row["measure"], measures[row["measure"]]),
            "mean (95% interval)" if rows["low"].notna().any() else "mean",
        ),
    )
    return Table("measures", title, rows, columns, terminal_rows=len(rows))


def further_tables(simulation: Simulation, terminal_rows: int) -> list[Table]:
    """Sites and shops for people; shelves, replications and time steps for the files alone."""
    seen = (("sites", "Sites", simulation.sites), ("shops", "Repair shops", simulation.shops))
    filed = (
        ("item-sites", "Each shelf", simulation.item_sites),
        ("replications", "Each replication", simulation.samples),
        ("over-time", "Over time", simulation.over_time),
    )
    return [
        *(Table(*table, _columns_of(table[2]), terminal_rows) for table in seen if len(table[2])),
        *(
            Table(name, title, rows, terminal_rows=0, page_rows=0)
            for name, title, rows in filed
            if rows is not None
        ),
    ]


def _format_of(name: str) -> str:
    return ".2%" if name.endswith(_SHARES) else ",.4f" if "backorders" in name else ",.3f"


def _columns_of(rows: pd.DataFrame) -> list[Column]:
    """The columns depend on the scenario's factors, so their formats follow from their names."""
    return [
        interval(name, _format_of(name))
        if f"{name}_low" in rows
        else Column(name, _format_of(name) if rows[name].dtype.kind == "f" else "")
        for name in rows.columns
        if not name.endswith(("_low", "_high"))
    ]
