"""The sections that the reports of `validate` and `simulate` share."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from validation.reporting import Chart, Section, Table
from validation.reporting.contents import Part
from validation.views.charts import availability_over_time, items_behind_downtime
from validation.views.costs import cost_in_words, cost_tables, has_running_costs
from validation.views.items import with_labels
from validation.views.missions import mission_in_words, mission_tables
from validation.views.risk import risk_charts, risk_in_words, risk_tables
from validation.views.simulation import group_tables, items_table, run_in_words
from validation.views.sites import site_charts

if TYPE_CHECKING:
    from simlog import Simulation


def over_time_section(
    simulation: Simulation, projected: Mapping[str, pd.DataFrame] | None = None
) -> Section:
    """`projected` has curves to set beside the simulated one, by their method's name."""
    steps = simulation.over_time
    parts: list[Part] = [
        *mission_in_words(simulation),
        *([] if steps is None else [availability_over_time(steps, simulation.span, projected)]),
        *mission_tables(simulation),
    ]
    return Section("The mission, day by day" if simulation.mission else "Day by day", parts)


def further_sections(
    simulation: Simulation, items: pd.DataFrame, target: float | None = None
) -> list[Section]:
    """The risk, the cost and the downtime's figures. `items` has the most downtime first."""
    scenario = simulation.scenario
    risk: list[Part] = [
        *risk_in_words(simulation),
        *risk_tables(simulation),
        *risk_charts(simulation),
    ]
    cost: list[Part] = [
        *cost_in_words(simulation),
        *(replace(x, title="") for x in cost_tables(simulation)),
    ]
    lost: list[Part] = [
        *site_charts(simulation, target or scenario.target),
        *items_behind_downtime(with_labels(items, scenario, "description"), simulated=True),
        *group_tables(scenario, items),
    ]
    return [
        Section("How bad a bad stretch can be", risk),
        Section("What it costs to run", cost * has_running_costs(scenario)),
        Section("Where the time is lost", lost),
    ]


def run_section(simulation: Simulation) -> Section:
    return Section("The run", run_in_words(simulation), follows_notices=True)


def simulation_tables(simulation: Simulation, items: pd.DataFrame) -> list[Table]:
    """Those to be filed. The terminal has the worst items in a section, and so not here."""
    every_item = items_table(simulation.scenario, items)
    return [
        *mission_tables(simulation),
        *risk_tables(simulation),
        *cost_tables(simulation),
        replace(every_item, title="Every item, by downtime", terminal_rows=0),
        *group_tables(simulation.scenario, items),
    ]


def charts_in(sections: Iterable[Section]) -> list[Chart]:
    parts: Iterable[Part] = (part for section in sections for part in section.parts)
    return [part for part in parts if isinstance(part, Chart)]
