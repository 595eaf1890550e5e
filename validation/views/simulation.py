"""The report on a simulation."""

from collections.abc import Mapping

import pandas as pd

from scenarios import Scenario
from simlog import Estimate, Simulation
from validation.reporting import Chart, Column, Report, Table, interval
from validation.views.charts import availability_over_time, items_behind_downtime
from validation.views.network import network_chart
from validation.views.wording import (
    SIMULATION_ASSUMPTION,
    availability_in_words,
    counted,
    has_interval,
    scenario_assumptions,
    scenario_provenance,
    scope,
)

ITEM_COLUMNS = (
    Column("item"),
    Column("points_lost", ".2f"),
    Column("downtime_share", ".1%", "share of downtime"),
    interval("backorders", ",.4f"),
    Column("fill_rate", ".1%"),
    Column("wait_days", ",.2f", "mean wait, days"),
)
_SHARES = ("availability", "fill_rate", "share", "utilization")


def simulation_report(scenario: Scenario, simulation: Simulation) -> Report:
    items = simulation.items.sort_values("downtime_share", ascending=False, kind="stable")
    availability = availability_in_words(simulation.operational_availability, scenario.target)
    fleet = {
        "operational_availability": simulation.operational_availability,
        "supply_availability": simulation.supply_availability,
        "backorders": simulation.backorders,
    }
    return Report(
        title=scenario.name,
        answer=f"The simulated operational availability is {availability}.",
        details=[scope(scenario), *run_in_words(simulation)],
        tables=[
            measures_table("The fleet", fleet | dict(simulation.measures)),
            Table("items", "Items, by downtime", items, ITEM_COLUMNS, terminal_rows=5),
            *further_tables(simulation, terminal_rows=10),
        ],
        charts=simulation_charts(scenario, simulation, items),
        notices=simulation.notices,
        assumptions=[*scenario_assumptions(scenario), SIMULATION_ASSUMPTION],
        provenance=simulation_provenance(scenario, simulation),
        inputs=scenario.files,
    )


def run_in_words(simulation: Simulation) -> list[str]:
    """What was run, and by which engine."""
    start = "Interrupted after" if simulation.interrupted else "Simulated"
    return [
        f"{start} {counted(simulation.replications, 'replication')} of {simulation.years:,.4g} "
        f"years (warm-up {simulation.warmup_years:,.3g}): {simulation.failures:,} failures in "
        f"{simulation.seconds:,.1f} s.",
        f"Engine: {simulation.engine} ({simulation.engine_reason.rstrip('.')}).",
    ]


def simulation_provenance(scenario: Scenario, simulation: Simulation) -> dict[str, object]:
    settings = ("engine", "seed", "replications", "years", "warmup_years")
    return scenario_provenance(scenario) | {name: getattr(simulation, name) for name in settings}


def simulation_charts(
    scenario: Scenario, simulation: Simulation, items: pd.DataFrame
) -> list[Chart]:
    over_time = simulation.over_time
    return [
        *([] if over_time is None else [availability_over_time(over_time)]),
        *items_behind_downtime(items, simulated=True),
        network_chart(scenario),
    ]


def estimate_text(name: str, estimate: Estimate) -> str:
    spec = _format_of(name)
    ends = f" ({estimate.low:{spec}} to {estimate.high:{spec}})" if has_interval(estimate) else ""
    return f"{estimate.mean:{spec}}{ends}"


def measures_table(title: str, measures: Mapping[str, Estimate]) -> Table:
    rows = pd.DataFrame(
        [(name, each.mean, each.low, each.high) for name, each in measures.items()],
        columns=["measure", "mean", "low", "high"],
    )
    columns = (
        Column("measure", lambda row: row["measure"].replace("_", " ")),
        Column(
            "mean",
            lambda row: estimate_text(row["measure"], measures[row["measure"]]),
            "mean (95% interval)",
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
