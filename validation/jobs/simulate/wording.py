"""The report on a simulation."""

from dataclasses import replace

from scenarios import Scenario
from simlog import Simulation
from validation.reporting import Report
from validation.views.charts import worst_first
from validation.views.costs import cost_in_words, cost_tables
from validation.views.missions import answer_without_target, mission_in_words, mission_tables
from validation.views.reading import with_reading
from validation.views.risk import risk_in_words, risk_tables
from validation.views.simulation import (
    doubts_in_words,
    group_tables,
    items_table,
    measures_table,
    other_notices,
    run_in_words,
    shops_and_files,
    simulation_charts,
    simulation_provenance,
)
from validation.views.sites import downtime_in_words, site_tables
from validation.views.wording import (
    SIMULATION_ASSUMPTION,
    scenario_assumptions,
    scope,
)


def simulation_report(scenario: Scenario, simulation: Simulation) -> Report:
    items = worst_first(simulation.items)
    fleet = {
        "operational_availability": simulation.operational_availability,
        "supply_availability": simulation.supply_availability,
        "backorders": simulation.backorders,
        "fill_rate": simulation.fill_rate,
        "wait_days": simulation.wait_days,
        "removals_per_year": simulation.removals_per_year,
    }
    if simulation.programme_met:
        fleet["programme_met"] = simulation.programme_met
    if simulation.mission:
        fleet |= {name: each for name, each in vars(simulation.mission).items() if each}
    report = Report(
        title=scenario.name,
        answer=answer_without_target(simulation, scenario.target),
        details=[
            *doubts_in_words(simulation),
            *mission_in_words(simulation),
            *risk_in_words(simulation),
            *downtime_in_words(simulation),
            *cost_in_words(simulation),
            scope(scenario),
            *run_in_words(simulation),
        ],
        tables=[
            measures_table("The fleet", fleet | dict(simulation.measures)),
            *(replace(table, terminal_rows=20) for table in site_tables(simulation)),
            *mission_tables(simulation),
            *risk_tables(simulation),
            *cost_tables(simulation),
            items_table(scenario, items),
            *group_tables(scenario, items),
            *shops_and_files(simulation, terminal_rows=10),
        ],
        charts=simulation_charts(scenario, simulation, items),
        notices=other_notices(simulation.notices, simulation),
        assumptions=[*scenario_assumptions(scenario), SIMULATION_ASSUMPTION],
        provenance=simulation_provenance(scenario, simulation),
        inputs=scenario.files,
    )
    return with_reading(report, scenario)
