"""Projections against simulation, in the cases where the formulas should be exact."""

import pytest

import analytic
import simlog
from tests.analytic.reference import fleet, one_site

DEPOT = {"name": "depot", "ship_time": 60}
BASES = {"name": "base", "parent": "depot", "count": 3, "ship_time": 10, "systems": 10}
INFINITE_SOURCE = {"demand": "infinite-source"}
REPLICATIONS = 20


def check(scenario, measure, wrong, years):
    """The projection is within 4 standard errors of the simulation, and the `wrong` one is not."""
    simulation = simlog.simulate(scenario, replications=REPLICATIONS, years=years, jobs=1)
    estimate = getattr(simulation, measure)
    simulated = pytest.approx(estimate.mean, abs=2 * estimate.half_width)
    assert getattr(analytic.evaluate(scenario), measure) == simulated
    assert getattr(wrong, measure) != simulated


def two_echelons(item, stock, depot=DEPOT, bases=BASES):
    return fleet([{"failures_per_year": 2} | item], [depot, bases], [stock], model=INFINITE_SOURCE)


@pytest.mark.parametrize(
    ("install_time", "other_case"), [(80, "exponential(mean=80)"), ("exponential(mean=80)", 80)]
)
def test_failures_during_installation_in_both_cases_of_note_1(install_time, other_case):
    model = {"demand": "stop-when-down", "failures_during_installation": True}
    scenario, other = (
        one_site([{"failures_per_year": 3.65, "install_time": time}], days=30, model=model)
        for time in (install_time, other_case)
    )
    check(scenario, "operational_availability", analytic.evaluate(other), years=200)


def test_bursts_through_an_empty_depot():
    scenario = two_echelons({"variance_to_mean": 3}, [0, 5])
    wrong = analytic.evaluate(scenario.with_setting("items.variance_to_mean", 2.5))
    check(scenario, "backorders", wrong, years=300)


def test_bursts_that_are_one_job():
    item = {"failures_per_year": 0.5, "variance_to_mean": 12, "install_time": 1}
    spread = fleet([item], [DEPOT, BASES], [[6, 3]])
    scenario = spread.with_model(bursts="one-job")
    simulated = simlog.simulate(scenario, replications=REPLICATIONS, years=2000, jobs=1)
    down = pytest.approx(1 - simulated.operational_availability.mean, rel=0.06)
    assert 1 - analytic.evaluate(scenario).rule_operational_availability == down
    assert 1 - analytic.evaluate(spread).rule_operational_availability != down


@pytest.mark.parametrize("stock", [[12, 1], [3, 3]], ids=["full", "released early"])
def test_batch_ordering_at_the_top(stock):
    scenario = two_echelons({"order_quantity_depot": 6}, stock)
    check(scenario, "backorders", analytic.evaluate(scenario, adjust=False), years=20)


def test_a_given_wholesale():
    scenario = two_echelons({}, [0, 2], depot=DEPOT | {"fill_rate": 0.7, "delay": 50})
    check(scenario, "backorders", analytic.evaluate(scenario, "twopt"), years=40)


def test_expediting_to_a_site_without_stock():
    scenario = two_echelons({}, [11, 0], bases=BASES | {"expedited_ship_time": 2})
    check(scenario, "backorders", analytic.evaluate(scenario, adjust=False), years=10)


def test_bypassing_an_empty_echelon():
    middle = {"name": "dsu", "parent": "depot", "count": 2, "ship_time": 20}
    sites = [DEPOT, middle, BASES | {"parent": "dsu", "systems": 5, "bypass_time": 15}]
    scenario = fleet([{"failures_per_year": 2}], sites, [[9, 0, 1]], model=INFINITE_SOURCE)
    check(scenario, "backorders", analytic.evaluate(scenario, adjust=False), years=10)


def test_weibull_lives_on_one_shelf():
    item = {"failures_per_year": 4, "life": "weibull(shape=3)"}
    scenario = one_site([item], [[7]], systems=10, days=60, model=INFINITE_SOURCE)
    wrong = analytic.evaluate(scenario.with_setting("items.life", "weibull(shape=2)"))
    check(scenario, "backorders", wrong, years=40)
