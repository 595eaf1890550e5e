"""The arrays of routes and of fitted items, against a walk through each item at each site."""

import numpy as np
import pytest

import scenarios
from scenarios.fleet.flows.routes import routes_from


@pytest.fixture(scope="module")
def uneven():
    """Bases under hubs and under the depot, a hub with systems, and one that does not supply."""
    base = {"echelon": "base", "systems": 2, "ship_time": 3}
    sites = [
        {"name": "a", "parent": "east", "operating_hours": 500, **base},
        {"name": "depot"},
        {"name": "east", "parent": "depot", "echelon": "hub", "systems": 1, "operating_hours": 90},
        {"name": "b", "parent": "depot", "operating_hours": 2000, **base},
        {"name": "west", "parent": "depot", "echelon": "hub", "supplies": False},
        {"name": "c", "parent": "west", "operating_hours": 500, **base},
        {"name": "d", "parent": "east", "operating_hours": 1000, "count": 3, **base},
    ]
    shop = {"price": 1, "repair_share_hub": 0.3, "repair_time_hub": 9, "lead_time": 100}
    items = [
        {"item": "pump", "mtbf_hours": 1000, **shop},
        {"item": "twin", "failures_per_year": 2, **shop},
        {"item": "seal", "mtbf_hours": 400, "price": 1, "replace_at_age": "300 h"},
        {"item": "lamp", "failures_per_year": 1, "false_removal_rate": 0.5, **shop}
        | {"false_removal_detection": 0.5},
    ]
    return scenarios.build(items=items, sites=sites)


def test_origins_of_one_kind_share_the_routes_that_each_would_get(uneven):
    assert uneven.route_table.kind_count == 4
    for at, item in enumerate(uneven.items):
        for home in uneven.network.homes:
            assert uneven.routes[at][home] == routes_from(uneven.network, home, item)


@pytest.mark.parametrize("end", ["removed", "repaired", "restocked"])
def test_sums_over_the_table_are_those_over_each_route(uneven, end):
    table, network = uneven.route_table, uneven.network
    values = np.random.default_rng(0).random(uneven.levels.shape)
    arising = values * (np.array(network.systems) > 0)
    carried, met = np.zeros((2, *values.shape))
    for at, by_home in enumerate(uneven.routes):
        for home, routes in by_home.items():
            for route in routes:
                site = network.ways[home][getattr(route, end)]
                carried[at, site] += arising[at, home] * route.share
                met[at, home] += values[at, site] * route.share
    steps, homes = getattr(table, end), [*network.homes]
    assert table.carried(arising, table.share, steps) == pytest.approx(carried)
    assert table.met(values, table.share, steps)[:, homes] == pytest.approx(met[:, homes])


def test_rates_and_ages_follow_the_hours_of_each_site(uneven):
    hours = np.array([500, 90, 2000, 500, 1000])
    rates = uneven.by_item_and_group(lambda item: item.failures_per_year, is_rate=True)
    assert rates == pytest.approx(np.array([hours / 1000, [2] * 5, hours / 400, [1] * 5]))
    ages = uneven.by_item_and_group(lambda item: item.replace_at_age or 0)
    assert ages[2] == pytest.approx(365 * 300 / hours)
    assert uneven.fitted_by_group[0] is uneven.fitted_by_group[3]
