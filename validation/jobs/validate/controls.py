"""A control variate for the simulation: a twin scenario that Simple Simon solves exactly."""

from dataclasses import replace

import analytic
from scenarios import InputError, Network, Scenario
from scenarios.values.durations import Constant
from scenarios.values.errors import listing
from simlog import Control


def control_for(scenario: Scenario) -> Control:
    if scenario.has_given_wholesale:
        raise InputError(
            "--control-variates needs the top site's stock, not a given fill_rate; drop the flag."
        )
    twin = scenario.with_stock(scenario.levels)
    while twin.factors:
        twin = twin.without(twin.factors[0])
    sites = tuple(site.but(ship_time=Constant(site.ship_time.expected)) for site in twin.sites)
    twin = replace(twin, network=Network(sites)).with_model(demand="infinite-source")
    if unlike := analytic.items_with_unlike_waits(twin):
        raise InputError(
            f"--control-variates would bias the result: one shelf serves sites whose failed units "
            f"of {listing(unlike)} are repaired in different shares, and Simple Simon is not exact "
            "for that; drop the flag."
        )
    has_same_ship_times = all(isinstance(site.ship_time, Constant) for site in scenario.sites)
    if scenario.model.demand == "infinite-source" and not scenario.factors and has_same_ship_times:
        raise InputError(
            "--control-variates would only repeat Simple Simon's figure, which is exact for this "
            "scenario; drop the flag."
        )
    return Control(twin, analytic.evaluate(twin, "simon", adjust=False).backorders)
