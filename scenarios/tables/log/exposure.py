"""How many removals a fleet makes of each item, at so many times its rate.

The scenario's own workload is the judge, so that whatever shapes its demand is allowed for:
quantities, hours, types of system, data by site, overrides, ages and assemblies.
"""

from dataclasses import replace

import numpy as np

from scenarios.fleet.records.rates import HOURS_PER_YEAR, OF_HOURS
from scenarios.fleet.structure import Structure
from scenarios.fleet.workload import workload_of
from scenarios.values.durations import DAYS_PER_YEAR, Floats
from scenarios.values.names import label

_WIDEST_SEARCH = 40


def scaled(fleet: Structure, factors: Floats) -> Structure:
    pairs = zip(fleet.items, factors.tolist(), strict=True)
    return fleet.with_items(item if by == 1 else item.with_rate_times(by) for item, by in pairs)


def yearly_removals(fleet: Structure, factors: Floats) -> Floats:
    """By item, with each item's rate so many times its own."""
    return np.asarray(workload_of(scaled(fleet, factors)).removals.sum(axis=1) * DAYS_PER_YEAR)


def running_units(fleet: Structure) -> Floats:
    """By item: a year's removals from systems, for each failure a year of one unit."""
    units = np.zeros(len(fleet.items))
    for group, fitted in zip(fleet.network.groups, fleet.fitted_by_group, strict=True):
        systems = group.total * fleet.sites[group.site].operating_factor
        for position, item in enumerate(fitted):
            if item:
                running = item.running_units * item.operating_fraction
                units[position] += systems * running * (1 + item.false_removal_rate)
    return units


def mean_pace(fleet: Structure, counter: str) -> float:
    """A rate by the calendar over the same rate by this counter, for the mean system."""
    counts = [
        site.planned_hours
        if counter == OF_HOURS
        else {label(name): count for name, count in site.per_year}.get(counter, HOURS_PER_YEAR)
        for site in fleet.sites
    ]
    return float(np.average(counts, weights=fleet.network.systems)) / HOURS_PER_YEAR


def factor_for(fleet: Structure, position: int, more: float, guess: float) -> float:
    """For an item whose removals are not in proportion to its rate, as with an age limit.

    At that factor, its systems make `more` removals a year than if it never failed.
    """
    from scipy.optimize import brentq

    item = fleet.items[position].everywhere(lambda each: each.but(assemblies=()))
    alone = replace(fleet, items=(item,), dependencies=())
    wanted = yearly_removals(alone, np.zeros(1))[0] + more

    def excess(factor: float) -> float:
        return float(yearly_removals(alone, np.array([factor]))[0] - wanted)

    for _ in range(_WIDEST_SEARCH):
        if excess(guess) >= 0:
            return float(brentq(excess, 0, guess, rtol=1e-9, xtol=1e-300))
        guess *= 2
    return guess
