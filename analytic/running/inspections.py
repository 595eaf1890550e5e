"""The time that systems spend in inspections, by the renewal-reward theorem, with no queue."""

from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Floats, ratio
from scenarios import Scenario


class Inspecting(NamedTuple):
    """By group of systems."""

    free: Floats  # the share of time outside inspections by the calendar
    calendar_days: Floats  # that one of those takes
    by_hours: Floats  # days in inspections by hours, for each day run at the planned pace
    hours_days: Floats  # that one of those takes


def inspecting_of(scenario: Scenario) -> Inspecting:
    """Several kinds are independent, and their lengths are weighted by their time."""
    homes = [group.site for group in scenario.network.groups]
    free, (odds, days) = np.ones(len(scenario.sites)), np.zeros((2, 2, len(scenario.sites)))
    for home in scenario.network.homes if scenario.inspections else ():
        for inspection in scenario.inspections_at(home):
            takes, kind = inspection.takes.expected, int(inspection.every is None)
            own = takes / inspection.interval_at(scenario.sites[home])
            free[home] /= 1 + own * (kind == 0)
            odds[kind, home] += own
            days[kind, home] += own * takes
    lengths = ratio(days, odds)[:, homes]
    return Inspecting(free[homes], lengths[0], odds[1, homes], lengths[1])


def share_overlapped(stop_days: Floats, inspection_days: Floats) -> Floats:
    """The share of an inspection that a stop fills, if it is under way as the inspection begins.

    The stop is taken to be exponential, with a mean of `stop_days`.
    """
    lengths = ratio(inspection_days, stop_days, np.inf)
    return ratio(-np.expm1(-lengths), lengths, 1.0)


def queue_left_out(scenario: Scenario) -> dict[str, str]:
    """The factor with its notice, if it is allowed for only in part."""
    if not any(inspection.bays for inspection in scenario.inspections):
        return {}
    return {
        "inspections": "The formulas count the time in inspections, but ignore any wait for a "
        "bay; only a simulation shows that."
    }
