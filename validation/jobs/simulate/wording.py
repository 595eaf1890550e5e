"""The report on a simulation."""

from dataclasses import replace

from scenarios import Scenario
from simlog import Simulation
from validation.reporting import Report, Section
from validation.views.charts import worst_first
from validation.views.downtime import downtime_section
from validation.views.missions import answer_without_target
from validation.views.network import network_chart
from validation.views.reading import with_reading
from validation.views.sections import (
    charts_in,
    further_sections,
    over_time_section,
    run_section,
    simulation_tables,
)
from validation.views.simulation import (
    doubts_in_words,
    measures_table,
    other_notices,
    shops_and_files,
    simulation_provenance,
)
from validation.views.sites import site_tables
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
    fleet |= simulation.measures
    sections = [
        over_time_section(simulation),
        Section("The fleet", [measures_table("", fleet)]),
        downtime_section(simulation, items),
        *further_sections(simulation, items),
        run_section(simulation),
    ]
    report = Report(
        title=scenario.name,
        answer=answer_without_target(simulation, scenario.target),
        details=[*doubts_in_words(simulation), scope(scenario)],
        sections=sections,
        tables=[
            measures_table("The fleet", fleet),
            *(replace(table, terminal_rows=20) for table in site_tables(simulation)),
            *simulation_tables(simulation, items),
            *shops_and_files(simulation, terminal_rows=10),
        ],
        charts=[*charts_in(sections), network_chart(scenario)],
        notices=other_notices(simulation.notices, simulation),
        assumptions=[*scenario_assumptions(scenario), SIMULATION_ASSUMPTION],
        provenance=simulation_provenance(scenario, simulation),
        inputs=scenario.files,
    )
    return with_reading(report, scenario)
