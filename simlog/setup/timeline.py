"""Usage and deployment that change over time, as a list of stages."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios import Network
from scenarios.fleet.spans import change_days as change_days
from scenarios.fleet.spans import usage_on
from scenarios.values.durations import Floats
from simlog.setup.layout import Layout


class Stage(NamedTuple):
    """From `day` on: how much each system runs, against its usual, and which are deployed."""

    day: float
    pace: Floats
    deployed: NDArray[np.bool_]


def stage_from(layout: Layout, day: float) -> Stage:
    """The stage that holds on this day. The warm-up's is that of day −inf."""
    scenario = layout.scenario
    usage = usage_on(scenario, day)
    phase = next((each for each in scenario.deployment if each.until and day < each.until), None)
    deployed = np.ones(layout.first_system[-1], dtype=bool)
    if phase:
        deployed = _deployed(layout, scenario.network_during(phase))
    return Stage(day, usage[layout.site_of_place[layout.place_of_system]] * deployed, deployed)


def peak_paces(layout: Layout) -> Floats:
    """By group. Failures are proposed at this pace, and thinned to the pace of the moment."""
    scenario = layout.scenario
    peaks = np.ones(len(layout.groups))
    for day in [-math.inf, *change_days(scenario)] if scenario.usage else []:
        np.maximum.at(peaks, layout.group_of_system, stage_from(layout, day).pace)
    sorties = scenario.sorties
    return peaks * (sorties.every / sorties.length if sorties else 1)


def _deployed(layout: Layout, network: Network) -> NDArray[np.bool_]:
    """A phase has the first copies under each parent, and the first systems at each copy."""
    is_open = np.ones(layout.first_place[-1], dtype=bool)
    for site in network.top_down:
        places = slice(layout.first_place[site], layout.first_place[site + 1])
        under_parent = layout.copy_of_place[places] % layout.scenario.sites[site].count
        is_open[places] = under_parent < network.sites[site].count
        if site != network.top:
            is_open[places] &= is_open[layout.parent_of_place[places]]
    systems = np.array([site.systems for site in network.sites])[layout.site_of_place]
    places_of = layout.place_of_system
    return np.asarray(is_open[places_of] & (layout.number_of_system < systems[places_of]))
