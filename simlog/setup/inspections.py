"""When each system's inspections fall due."""

import math

import numpy as np

from scenarios.values.durations import Floats
from simlog.setup import draws
from simlog.setup.draws import Streams
from simlog.setup.layout import Layout


def periods(layout: Layout) -> Floats:
    """By group and kind: the days between inspections, which are infinite where there are none.

    For a kind that goes by hours, they are days of running at the planned pace.
    """
    scenario = layout.scenario
    days = np.full((len(layout.groups), len(scenario.inspections)), math.inf)
    for at, group in enumerate(layout.groups):
        held = scenario.inspections_at(group.site)
        for kind, inspection in enumerate(scenario.inspections):
            if inspection in held:
                days[at, kind] = inspection.interval_at(scenario.sites[group.site])
    return days


def first_inspections(layout: Layout, streams: Streams) -> tuple[Floats, Floats]:
    """By system and kind: the days until the first one, and the share of it that is left to do.

    A place's systems are spaced evenly over the whole cycle, so that some start in an inspection.
    Each kind has its own order and offset. Cycles of a fixed length would never forget a start
    that favoured some part of them. A mission starts with all systems up, so none is in one.
    """
    places, between = layout.place_of_system, periods(layout)
    generator, crowds = streams.generator(draws.STAGGER), np.bincount(places)
    shape = (len(places), len(layout.scenario.inspections))
    days, to_do = np.full(shape, math.inf), np.ones(shape)
    shares = _shares_in_inspection(layout, between) * (layout.scenario.mission is None)
    for kind, busy in enumerate(shares.T):
        ranks = np.empty(len(places))
        ranks[np.lexsort((generator.random(len(places)), places))] = np.arange(len(places))
        ranks -= (np.cumsum(crowds) - crowds)[places]
        phases = (ranks + 1 - generator.random(len(crowds))[places]) / crowds[places]
        period, share = between[layout.group_of_system, kind], busy[layout.group_of_system]
        is_in = phases <= share
        days[:, kind] = np.where(is_in, 0.0, period) * np.where(is_in, 1.0, phases - share)
        days[:, kind] /= 1 - share
        to_do[is_in, kind] = phases[is_in] / share[is_in]
    return days, to_do


def _shares_in_inspection(layout: Layout, between: Floats) -> Floats:
    """Of a system's time, by group and kind, if nothing else takes it down."""
    kinds = layout.scenario.inspections
    takes = np.array([each.takes.expected for each in kinds])
    shares = takes / (between + takes)
    if layout.has_programme:
        # The others fly its hours, as far as they can.
        fastest = np.minimum(layout.pace_caps, [group.systems for group in layout.groups])
        capped = takes / (between / fastest[:, np.newaxis] + takes)
        by_hours = [each.every is None for each in kinds]
        shares = np.where(by_hours, np.minimum(takes / between, capped), shares)
    return np.asarray(shares)
