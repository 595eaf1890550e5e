"""Adjustments that need the distribution of a wait (Kaplan 1980, §7.4, §7.5 and §7.7).

As §7.4 suggests, a wait is 0 with the fill rate, and otherwise uniform from 0 to twice its mean.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Flags, Floats, ratio
from analytic.running.availability import Downtime
from analytic.running.flows import Flows
from scenarios import Scenario
from scenarios.fleet.records.settings import Sorties

_SORTIE_STEPS = 64


class Waits(NamedTuple):
    """Of a system for a part, by item and group of systems."""

    chance: Floats
    longest: Floats


def waits_of(scenario: Scenario, flows: Flows, shortage: Floats, owed: Floats) -> Waits:
    chance = flows.routing.where_removed(shortage)
    return Waits(chance, 2 * ratio(owed, flows.removal_rate * chance))


def removal_during_wait(scenario: Scenario, waits: Waits) -> Floats:
    """The mean of min(LDT, R): the days of each removal that are done before the part comes."""
    removal = scenario.by_item_and_group(lambda x: x.removal_share * x.install_time.expected)
    both = np.minimum(removal, waits.longest)
    return np.asarray(waits.chance * both * (1 - ratio(both, 2 * waits.longest)))


def with_waits_overlapping(
    scenario: Scenario, flows: Flows, waits: Waits, downtime: Downtime, in_series: Flags
) -> Downtime:
    """A system that loses several parts at once is down for the longest of their times (§7.4)."""
    companions = defaultdict(list)
    for each in scenario.dependencies:
        companions[scenario.positions[each.item]].append(
            (scenario.positions[each.other], each.chance)
        )
    fitting = ratio(downtime.maintenance, flows.failure_rate * flows.stops)
    supply, total = downtime.supply.copy(), downtime.supply + downtime.maintenance
    for cause, others in companions.items():
        for group in np.flatnonzero(in_series[cause]):
            hit = [(cause, 1.0), *(each for each in others if in_series[each[0], group])]
            items, chances = map(np.array, zip(*hit, strict=True))
            own = Waits(waits.chance[items, group], waits.longest[items, group])
            for days_down, after in ((supply, 0 * chances), (total, fitting[items, group])):
                alone = chances * (after + own.chance * own.longest / 2)
                overlap = alone.sum() - _mean_longest(chances, own, after)
                saved = flows.causing_rate[cause, group] * overlap * ratio(alone, alone.sum())
                np.subtract.at(days_down[:, group], items, saved * flows.stops[items, 0])
    supply = np.maximum(supply, 0)
    short = np.where(in_series, np.minimum(supply, 1), downtime.short)
    return Downtime(supply, np.maximum(total - supply, 0), short)


def _mean_longest(chances: Floats, waits: Waits, after: Floats) -> float:
    """Each part is needed with its chance, and takes its wait and the days `after` it.

    Between the breaks, the distribution is a polynomial that Gauss's rule integrates exactly.
    """
    breaks = np.unique([0.0, *after, *(after + waits.longest)])
    nodes, weights = np.polynomial.legendre.leggauss(len(chances) // 2 + 1)
    days = (breaks[:-1, None] + np.outer(np.diff(breaks), (nodes + 1) / 2))[..., None]
    waiting = waits.chance * np.clip(1 - ratio(days - after, waits.longest, 1.0), 0, 1)
    all_done = np.prod(1 - chances * np.where(days < after, 1, waiting), axis=-1)
    return float(np.diff(breaks) @ (1 - all_done) @ weights / 2)


def weight_in_sorties(sorties: Sorties, waits: Waits, fitting_days: Floats) -> Floats:
    """The share of an item's down time that falls in sorties, over their share of all time."""
    in_sorties = (1 - waits.chance) * _days_in_sorties(sorties, fitting_days)
    for step in range(_SORTIE_STEPS):
        wait = waits.longest * (step + 0.5) / _SORTIE_STEPS
        in_sorties += waits.chance * _days_in_sorties(sorties, fitting_days + wait) / _SORTIE_STEPS
    days = fitting_days + waits.chance * waits.longest / 2
    return ratio(in_sorties * sorties.every, days * sorties.length, 1.0)


def _days_in_sorties(sorties: Sorties, days_down: Floats) -> Floats:
    """On average, after a failure at any moment of a sortie."""
    length, every = sorties.length, sorties.every
    cycles, rest = np.divmod(days_down, every)
    this, following = np.minimum(rest, length), np.maximum(rest - (every - length), 0)
    days: Floats = cycles * length + this + (following**2 - this**2) / (2 * length)
    return days
