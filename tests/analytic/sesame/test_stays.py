"""The sums of stays for all items at once, against those of each item from each home."""

import numpy as np
import pytest

from analytic.sesame.extensions.stays import pairs_of_stays, stays_of
from scenarios import build


@pytest.mark.parametrize("top", [{}, {"fill_rate": 0.8, "delay": "exponential(mean=20)"}])
@pytest.mark.parametrize("ship_time", [6, "uniform(low=1, high=12)"])
def test_the_sums_are_those_of_each_stay(top, ship_time):
    base = {"echelon": "base", "systems": 2}
    sites = [
        {"name": "depot", "systems": 1, **top},
        {"name": "east", "parent": "depot", "echelon": "hub", "ship_time": ship_time},
        {"name": "west", "parent": "depot", "echelon": "hub", "ship_time": 2, "supplies": False},
        {"name": "a", "parent": "east", "ship_time": 3, **base},
        {"name": "b", "parent": "east", "ship_time": 9, **base},
        {"name": "c", "parent": "west", "ship_time": ship_time, **base},
        {"name": "d", "parent": "depot", "ship_time": 4, **base},
    ]
    repairs = {"repair_share_base": 0.2, "repair_time_base": 5, "repair_share_hub": 0.3}
    items = [
        {"item": "pump", "repair_time_hub": "exponential(mean=8)", **repairs},
        {"item": "valve", "repair_time_hub": 4, "replacement_share_hub": 0.5, **repairs},
        {"item": "lamp", "false_removal_rate": 0.5, "false_removal_detection": 1, "retest_time": 1},
    ]
    usual = {"price": 1, "failures_per_year": 1, "lead_time": 90}
    scenario = build(items=[item | usual for item in items], sites=sites)
    arising = np.random.default_rng(0).random((3, 7))
    expected = np.zeros((3, 3, 7))
    for item in range(3):
        for home in scenario.network.homes:
            for site, stay in stays_of(scenario, item, home).items():
                terms = stay.shared_days, stay.ordered**2, stay.demanded**2
                expected[:, item, site] += arising[item, home] * np.array(terms)
    assert pairs_of_stays(scenario, arising) == pytest.approx(expected, rel=1e-12)
