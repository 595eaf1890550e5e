"""The availability that fits each demand rule, and the demand that it leaves.

An outcome is worked out at some pace of demand. Its time down is taken to be in proportion to that
pace, which is exact where no stock is held. `settling` repeats the step until the pace stays.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from analytic.numerics.arrays import Floats, ratio
from analytic.running.availability import Outcome, availability_of, failure_scale
from analytic.running.inspections import Inspecting, inspecting_of, share_overlapped
from scenarios import Scenario

PROGRAMME = "programme"
_LEAST_UP = 1e-9


class Running(NamedTuple):
    """By group of systems."""

    supply: Floats
    operational: Floats
    pace: Floats  # the share of the planned hours that are run
    item_pace: Floats  # by item too: its removals for each hour run, over the planned ones


def running_of(scenario: Scenario, outcome: Outcome) -> Running:
    if scenario.model.demand == "infinite-source":
        return _with_everything_running(scenario, outcome)
    if scenario.model.demand == "continue-when-down":
        return _with_working_parts_running(scenario, outcome)
    return _with_systems_stopping(scenario, outcome)


def pace_of_programme(systems: int, fastest: float, load: float) -> float:
    """The share of the programme that is run, if `load` systems were down when all of it is.

    The number down is a birth-death process. With n up, systems go down at min(1, n × fastest /
    systems) times the planned rate, and each comes back at its own rate.
    """
    down = np.arange(systems + 1)
    paces = np.append(np.minimum(1, (systems - down[:-1]) * fastest / systems), 0.0)
    births = np.append(0.0, np.cumsum(np.log(paces[:-1])))
    logs = special.xlogy(down, load) - special.gammaln(down + 1) + births
    chances = np.exp(logs - logs.max())
    return float(chances @ paces / chances.sum())


def _with_systems_stopping(scenario: Scenario, outcome: Outcome) -> Running:
    """Only a system that is up fails, so stops never overlap, and their times add up."""
    inspecting, pace = inspecting_of(scenario), outcome.flows.pace.systems
    free, days = inspecting.free, inspecting.calendar_days
    supply, maintenance = _outside_inspections(scenario, outcome, free, days)
    lacking = (supply * ~outcome.flows.is_tabled).sum(0) + 1 - _clear_of_tabled(outcome)
    by_hours = inspecting.by_hours * pace
    by_hours /= free + (1 - free) * share_overlapped(inspecting.hours_days / 2, days)
    down = 1 - free + free * (lacking + maintenance.sum(0) + by_hours)
    load = down / pace
    run = 1 / (1 + load)
    if scenario.model.demand == PROGRAMME:
        for column, group in enumerate(scenario.network.groups):
            fastest = scenario.sites[group.site].most_pace
            run[column] = pace_of_programme(group.systems, fastest, group.systems * load[column])
    # A table that slows an item's failures by itself already allows for that item's own stops.
    own = np.maximum(1 - outcome.downtime.short * outcome.flows.is_slowed, run)
    up = np.maximum(1 - load * run, 0)
    return Running(np.maximum(1 - free * lacking / pace * run, up), up, run, 1 / own)


def _with_working_parts_running(scenario: Scenario, outcome: Outcome) -> Running:
    """Each slot is filled or empty independently of the others, and an empty one cannot fail."""
    flows, (free, days) = outcome.flows, _all_inspections(inspecting_of(scenario))
    slots = np.maximum(flows.running_units, 1)
    holes = (outcome.owed + flows.failure_rate * flows.fitting_days) * flows.stops
    speeding = free / (flows.pace.systems * flows.pace.items)
    supply, maintenance = _outside_inspections(scenario, outcome, free, days)
    down = np.where(flows.is_slowed, 0, supply + maintenance)
    odds = np.where(flows.is_tabled | (down == 0), holes, down) * speeding / slots
    filled = np.where(flows.is_slowed, 1, 1 / (1 + odds))
    lacking, fitting = (each * speeding * filled / slots for each in (supply, maintenance))
    lacking[flows.is_tabled] = 0
    fitting = np.where(flows.is_slowed, 1 - (1 + maintenance) ** (-1 / slots), fitting)
    supplied, up = (
        _clear_of_tabled(outcome) * np.prod(np.maximum(1 - empty, 0) ** slots, axis=0)
        for empty in (lacking, lacking + fitting)
    )
    return Running(1 - free * (1 - supplied), free * up, free, filled)


def _with_everything_running(scenario: Scenario, outcome: Outcome) -> Running:
    """Case A holds for the time outside inspections, in which nothing else stops a failure."""
    flows, (free, _) = outcome.flows, _all_inspections(inspecting_of(scenario))
    cases = availability_of(outcome.downtime, failure_scale(scenario, flows) / flows.pace.systems)
    return Running(1 - free * (1 - cases.supply), free * cases.operational, free, flows.pace.items)


def _all_inspections(inspecting: Inspecting) -> tuple[Floats, Floats]:
    """The share of time outside them, and their length, where hours go on whatever is down."""
    free, calendar_days, by_hours, hours_days = inspecting
    odds = 1 / free - 1
    days = ratio(odds * calendar_days + by_hours * hours_days, odds + by_hours)
    return free / (1 + by_hours), days


def _outside_inspections(
    scenario: Scenario, outcome: Outcome, free: Floats, days: Floats
) -> tuple[Floats, Floats]:
    """By item and group: the time down for a part, and to fit it, as shares of the `free` time.

    Inspections of so many `days` take the rest, and begin whether the system is up or not.
    """
    flows, downtime = outcome.flows, outcome.downtime
    scale = failure_scale(scenario, flows)
    supply, maintenance = scale * downtime.supply, scale * downtime.maintenance
    if (free == 1).all():
        return supply, maintenance
    waiting = flows.removal_rate * flows.routing.where_removed(outcome.service.shortage)
    waits = ratio(outcome.owed, waiting)
    return (
        supply / (free + (1 - free) * share_overlapped(waits, days)),
        maintenance / (free + (1 - free) * share_overlapped(flows.fitting_days / 2, days)),
    )


def _clear_of_tabled(outcome: Outcome) -> Floats:
    """The chance that a system lacks no redundant or cannibalized item."""
    short = outcome.downtime.short * outcome.flows.is_tabled
    return np.asarray(np.prod(np.maximum(1 - short, _LEAST_UP), axis=0))
