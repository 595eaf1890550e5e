"""Fill rate, wait, removals and the causes of downtime, for the fleet and each site."""

import pytest
from scipy.stats import poisson

import simlog
from scenarios import InputError
from tests.simlog.cases import (
    INFINITE,
    Trace,
    assert_agrees,
    backorders,
    one_site,
    part,
    run,
    scenario_of,
)


def two_bases(north=None, south=None, **settings):
    """A depot that is never short. The pipelines are Poisson, with means of 1 and 4."""
    sites = [
        {"name": "depot"},
        {"name": "north", "parent": "depot", "systems": 2, "ship_time": 5, **(north or {})},
        {"name": "south", "parent": "depot", "systems": 4, "ship_time": 10, **(south or {})},
    ]
    stock = {"depot": 99, "north": 2, "south": 3}
    return scenario_of([part(lead_time=1)], sites, stock, model=INFINITE, **settings)


FILLED = {"north": poisson(1).cdf(1), "south": poisson(4).cdf(2)}
OWED = {"north": backorders(poisson(1), 2), "south": backorders(poisson(4), 3)}
ASKED = {"north": 0.2, "south": 0.4}
EXACT = {
    **{("fill_rate", site): FILLED[site] for site in ASKED},
    **{("wait_days", site): OWED[site] / ASKED[site] for site in ASKED},
    **{("removals_per_year", site): 365 * ASKED[site] for site in ASKED},
    ("fill_rate", None): (FILLED["north"] + 2 * FILLED["south"]) / 3,
    ("wait_days", None): sum(OWED.values()) / 0.6,
    ("removals_per_year", None): 365 * 0.6,
}


def test_the_figures_are_those_of_poisson_pipelines():
    result = run(two_bases())
    for (measure, site), exact in EXACT.items():
        assert_agrees(result.estimate(measure, site), exact)
    assert_agrees(result.fill_rate, EXACT["fill_rate", None], wrong=sum(FILLED.values()) / 2)
    document = result.to_dict()
    assert document["wait_days"] == result.wait_days.to_dict()
    assert document["sites"][1]["fill_rate"] == result.estimate("fill_rate", 2).to_dict()
    assert result.programme_met is None
    with pytest.raises(InputError, match="site 'depot' has no systems"):
        result.estimate("fill_rate", "depot")


def test_their_intervals_cover():
    scenario, seeds = two_bases(), range(40)
    results = [run(scenario, days=700, replications=8, seed=seed) for seed in seeds]
    for (measure, site), exact in EXACT.items():
        found = [each.estimate(measure, site) for each in results]
        assert sum(each.low <= exact <= each.high for each in found) >= 34, (measure, site)


def test_a_shelf_that_was_never_short_is_not_called_perfect():
    result = run(one_site([part(lead_time=10)], 8, model=INFINITE), days=100, replications=5)
    assert result.fill_rate.mean == 1
    assert result.fill_rate.low < poisson(1).cdf(7)
    assert result.wait_days.high > backorders(poisson(1), 8) / 0.1


def test_downtime_is_split_as_worked_out_by_hand():
    """Both failures take 2 days to fit. The second waits from day 15 until day 20."""
    scenario = one_site([part(lead_time=10, install_time=2)], 1)
    result = Trace(scenario, [(10, "a"), (15, "a")]).result
    assert result.estimate("down_for_parts").mean == pytest.approx(0.05)
    assert result.estimate("down_for_fitting").mean == pytest.approx(0.04)
    assert (result.fill_rate.mean, result.wait_days.mean) == pytest.approx((0.5, 2.5))


@pytest.mark.parametrize("demand", ["infinite-source", "continue-when-down", "stop-when-down"])
def test_inspections_take_their_share_of_time_and_of_removals(demand):
    inspections = [{"name": "check", "every": 80, "takes": 20}]
    items, model = [part(rate=0.01, lead_time=1, install_time=1)], {"demand": demand}
    result = run(one_site(items, 99, 5, inspections=inspections, model=model), days=5000)
    parts, fitting, inspection = (
        result.estimate(f"down_for_{cause}").mean for cause in ("parts", "fitting", "inspection")
    )
    assert (parts, fitting, inspection) == pytest.approx((0, 0.008, 0.2), abs=0.002)
    assert result.operational_availability.mean == pytest.approx(1 - fitting - inspection)
    assert any("systems do not run during inspections" in notice for notice in result.notices)


def test_a_lone_system_runs_its_programme_while_it_is_up():
    """It cannot exceed its plan, so it is up for 10 days and then down for 5."""
    site = {"operating_hours": 500, "max_operating_hours": 500}
    result = run(one_site([part(lead_time=5)], site=site), days=20_000)
    assert_agrees(result.programme_met, 2 / 3)
    assert_agrees(result.removals_per_year, 36.5 * 2 / 3)
    assert result.to_dict()["sites"][0]["programme_met"]["mean"] == result.programme_met.mean
    assert any("the programme was not flown in full" in notice for notice in result.notices)


def test_a_run_goes_on_only_while_a_target_is_too_close_to_call():
    def replications(target):
        scenario = two_bases(north={"target_fill_rate": target})
        return simlog.simulate(scenario, years=3, precision=1, max_replications=500, jobs=1)

    exact = FILLED["north"]
    far, near = replications(0.3), replications(round(exact - 0.01, 4))
    unaimed = simlog.simulate(two_bases(), years=3, precision=1, max_replications=500, jobs=1)
    assert far.replications == unaimed.replications < near.replications <= 4 * far.replications


def test_the_warm_up_allows_for_a_site_of_its_own_and_for_emergency_supply():
    def warmup(scenario):
        return 365 * simlog.simulate(scenario, years=0.1, replications=2, jobs=1).warmup_years

    slow = [{"sites": ["south"], "install_time": 100}]
    assert warmup(two_bases()) < 100
    assert warmup(two_bases(overrides=slow)) > 300
    assert warmup(two_bases(south={"emergency_time": 100})) >= 300
