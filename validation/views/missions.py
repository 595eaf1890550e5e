"""A simulated mission, and the figure that a target refers to, as sentences and a table."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from scenarios import Scenario
from validation.reporting import Column, Table, interval
from validation.views.wording import MEASURE_NAMES, availability_in_words, counted, span_in_words

if TYPE_CHECKING:
    from analytic import Projection
    from simlog import Simulation

# The headings of a mission's figures.
MISSION_COLUMNS = {
    "operational_availability": "mean availability",
    "availability_at_end": "up at the end",
    "enough_up_at_end": "enough up at the end",
    "no_shortage": "no shortage",
}
_MOST_SITES = 20


def goal_statement(simulation: Simulation, target: float | None = None) -> str:
    """Such as "availability is 89.06% (95% interval 88.96% to 89.16%)", up to the full stop."""
    scenario, figure = simulation.scenario, availability_in_words(simulation.goal, target)
    if scenario.goal_measure == "operational_availability":
        return f"availability is {figure}{span_in_words(simulation.span, target)}"
    return f"{_chance_of(scenario, scenario.goal_measure)} is {figure}"


def answer_without_target(simulation: Simulation, target: float | None = None) -> str:
    statement = goal_statement(simulation, target)
    if simulation.scenario.goal_measure == "operational_availability":
        return f"The simulated operational {statement}."
    return f"{as_sentence(statement)}."


def as_sentence(words: str) -> str:
    return words[0].upper() + words[1:]


def measure_in_words(measure: str, full: bool = False) -> str:
    """Such as "availability", or in `full` "operational availability"."""
    return (
        "operational " * (full and measure == "operational_availability") + MEASURE_NAMES[measure]
    )


def projected_figure(projection: Projection, measure: str) -> float:
    """Its mean availability, or a figure of its mission. NaN if it has none."""
    holder = projection if measure == "operational_availability" else projection.mission
    figure = getattr(holder, measure) if holder else None
    return math.nan if figure is None else float(figure)


def mission_in_words(simulation: Simulation) -> list[str]:
    """The figures that the headline does not give."""
    scenario, found = simulation.scenario, simulation.mission
    if not (found and scenario.mission):
        return []
    at_end = found.availability_at_end.mean
    mean = f"averages {simulation.operational_availability.mean:.2%} over the mission, and "
    is_headline = scenario.goal_measure == "operational_availability"
    lines = [f"Availability {mean * (not is_headline)}is {at_end:.2%} at the end."]
    chances = [
        f"{_chance_of(scenario, name)} is {chance.mean:.2%}"
        for name in ["enough_up_at_end"] * says_what_is_enough(scenario) + ["no_shortage"]
        if name != scenario.goal_measure and (chance := getattr(found, name))
    ]
    lines += [f"{as_sentence(chance)}." for chance in chances]
    supply = "" if scenario.mission.resupply else ", and nothing arrives from outside"
    return [" ".join(lines), f"The mission starts with full shelves and all systems up{supply}."]


def says_what_is_enough(scenario: Scenario) -> bool:
    return bool(scenario.model.systems_needed or any(s.systems_needed for s in scenario.sites))


def _chance_of(scenario: Scenario, measure: str) -> str:
    days = scenario.mission.length if scenario.mission else 0.0
    if measure == "no_shortage":
        return f"the chance of no shortage in {days:,.6g} day{'s' * (days != 1)}"
    fleet, needed = scenario.network.system_count, scenario.model.systems_needed
    given = [site for site in scenario.sites if site.systems_needed]
    if not needed and len(given) == 1 and given[0].systems == fleet:
        needed = given[0].systems_needed
    if fleet == 1:
        enough = "the system is up"
    elif needed and needed < fleet:
        enough = f"at least {needed:,} of the {fleet:,} systems {'is' if needed == 1 else 'are'} up"
    elif given and not needed:
        enough = "enough systems are up at every site"
    else:
        enough = f"all {counted(fleet, 'system')} are up"
    return f"the chance that {enough} at the end of day {days:,.6g}"


def mission_tables(simulation: Simulation) -> list[Table]:
    """By site, if there is more than one place with systems."""
    network, sites = simulation.scenario.network, simulation.sites
    if not simulation.mission or sum(network.copies[home] for home in network.homes) < 2:
        return []
    names = [
        name for name in MISSION_COLUMNS if name in sites and name != "operational_availability"
    ]
    rows = sites[["site", *(name + end for name in names for end in ("", "_low", "_high"))]]
    columns = [Column("site"), *(interval(name, ".1%", MISSION_COLUMNS[name]) for name in names)]
    has_copies = any(network.copies[home] > 1 for home in network.homes)
    notes = ["Each chance is that of one copy of the site."] * has_copies
    if not all(map(simulation.scenario.systems_needed_at, network.homes)):
        notes.append("Where a site gives no systems_needed, enough is all of its systems.")
    note = " ".join(notes)
    return [Table("mission", "The mission at each site", rows, columns, _MOST_SITES, note=note)]
