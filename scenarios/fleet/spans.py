"""The days over which a scenario with no steady state is judged, and its usage on each."""

import numpy as np

from scenarios.fleet.scenario import Scenario
from scenarios.fleet.structure import Structure
from scenarios.values.durations import DAYS_PER_YEAR, Floats

NEW_FLEET_DAYS = 10 * DAYS_PER_YEAR
# Each of these factors changes what a shortage does, and the formulas leave it out over time.
DECISIVE = frozenset(
    {
        "indentures",
        "redundancy",
        "unlike-redundancy",
        "cannibalization",
        "emergency-supply",
        "phased-deployment",
    }
)


def change_days(scenario: Structure) -> list[float]:
    ends = {phase.until for phase in scenario.deployment if phase.until}
    return sorted(ends | {usage.day for usage in scenario.usage})


def usage_on(scenario: Structure, day: float) -> Floats:
    """By site: how much its systems run, against their usual."""
    usage = np.ones(len(scenario.sites))
    for change in sorted(scenario.usage, key=lambda each: each.day):
        if change.day <= day:
            sites = [scenario.network.find(name, "usage") for name in change.sites]
            usage[sites or slice(None)] = change.factor
    return usage


def programme_days(scenario: Structure) -> float:
    """The last stage has no end, so it gets as long as the one before it.

    That takes in the aftermath of a surge. A change that is there to stay gets at least a year.
    """
    changes = change_days(scenario)
    if not changes:
        return 0.0
    before, last = [0.0, *changes][-2:]
    final = usage_on(scenario, last)
    is_lasting = scenario.deploys_in_time or (final[list(scenario.network.homes)] != 1).any()
    return last + max(last - before, DAYS_PER_YEAR if is_lasting or not last else 0.0)


def span_of(scenario: Structure) -> float:
    """In days, or 0 for a steady state."""
    if scenario.mission:
        return scenario.mission.length
    return max(programme_days(scenario), NEW_FLEET_DAYS * (scenario.model.start == "new"))


def follows_time(scenario: Scenario, adjust: bool = True) -> bool:
    """Whether the formulas do. A change of usage gives way to a factor that is decisive."""
    if scenario.mission:
        return True
    return adjust and "changing-usage" in scenario.factors and DECISIVE.isdisjoint(scenario.factors)
