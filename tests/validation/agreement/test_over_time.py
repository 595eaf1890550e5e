"""The formulas that follow time against simulation, through a depot and its bases."""

import numpy as np
import pytest

import analytic
import simlog
from tests.analytic.over_time.chains import fleet

ITEMS = [{"failures_per_year": rate, "lead_time": 40, "install_time": 0.3} for rate in (3, 2, 1)]
SITES = [
    {"name": "depot"},
    {"name": "base", "parent": "depot", "count": 3, "ship_time": 8, "systems": 6},
]
STOCK = [[6, 1], [4, 1], [2, 1]]


@pytest.mark.parametrize("demand", ["continue-when-down", "stop-when-down"])
@pytest.mark.parametrize(
    "course",
    [{"length": 100, "resupply": False}, {"usage": [(10, 2), (70, 1)]}],
    ids=["mission", "surge"],
)
def test_the_curve_is_near_the_simulated_one(demand, course):
    scenario = fleet(ITEMS, SITES, STOCK, demand=demand, **course)
    simulated, projected = (
        simlog.simulate(scenario, replications=600, jobs=1).over_time,
        analytic.evaluate(scenario).over_time,
    )
    mean, high = (simulated[f"operational_availability{end}"] for end in ("", "_high"))
    assert np.ptp(mean) > 0.15
    curve = np.interp(simulated.day, projected.day, projected.operational_availability)
    # Four standard errors, and a point for the formulas' own error.
    assert (abs(curve - mean) < 2 * (high - mean) + 0.01).all()
