"""A burst that is one job keeps one system down, until it has all the units."""

import pytest
from scipy.stats import logser

import scenarios
from tests.simlog.cases import Trace, assert_agrees, both_engines, one_site, part, run

ONE_JOB = {"bursts": "one-job"}


@both_engines
@pytest.mark.parametrize("quantity", [1, 4])
def test_a_system_waits_for_the_slowest_unit_of_its_own_job(quantity, engine):
    """With no stock and a fixed lead time, each system is an alternating renewal process."""
    item = part(rate=0.05 / quantity, quantity=quantity, variance_to_mean=20)
    item |= {"lead_time": 10, "install_time": 2}
    scenario = one_site([item], systems=6, model=ONE_JOB | {"demand": "stop-when-down"})
    result = run(scenario, engine, 1500 if engine == "simpy" else None)
    size = logser(1 - 1 / 20).mean()
    up = 1 / (1 + 12 * 0.05 / size)
    assert_agrees(result.operational_availability, up, wrong=1 / (1 + 12 * 0.05))
    assert_agrees(result.backorders, 6 * up * 0.05 * 10)


@both_engines
def test_a_listed_job_takes_what_is_there_and_waits_for_the_rest(engine):
    """Two of five units are fitted by day 13. The others come on day 30, and are fitted by 33."""
    item, job = part(lead_time=20, install_time=3), [(10, "a")] * 5
    trace = Trace(one_site([item], 2, 3, model=ONE_JOB), job, engine)
    assert trace.days_of("installed") == [13, 13, 33, 33, 33]
    assert (trace.days_short, trace.days_down, trace.result.failures) == (20, 23, 5)
    assert Trace(one_site([item], 2, 3), job, engine).result.failures == 1


@both_engines
@pytest.mark.parametrize(("units", "days"), [(2, 0), (3, 20), (9, 20)])
def test_a_redundant_system_can_do_without_some(units, days, engine):
    item = part(lead_time=20, quantity=3, required=2, bursts="one-job")
    assert Trace(one_site([item], 1), [(10, "a")] * units, engine).days_down == days


@both_engines
@pytest.mark.parametrize(("units", "days"), [(2, 100), (3, 120)])
def test_a_donor_gives_only_the_units_that_it_has(units, days, engine):
    """The second system lacks another item all along, and has two units of this one."""
    items = [part(lead_time=20, quantity=2), part("b", lead_time=200, cannibalize=False)]
    scenario = one_site(items, systems=2, model=ONE_JOB | {"cannibalization": True})
    failures = [(0, "b", {"system": 2}), *[(10, "a")] * units]
    assert Trace(scenario, failures, engine).days_down == days


@both_engines
def test_an_inspection_goes_ahead_during_the_wait(engine):
    inspections = [{"name": "check", "every": 8, "takes": 2}]
    scenario = one_site([part(lead_time=50)], model=ONE_JOB, inspections=inspections)
    trace = Trace(scenario, [(10, "a")] * 4, engine, replications=1)
    assert (trace.days_short, trace.days_down, trace.result.failures) == (40, 60, 4)


@both_engines
def test_the_others_run_the_hours_of_a_system_that_waits(engine):
    """Ten systems are all but never down together, so jobs come at the planned rate: M/D/∞."""
    item = part(rate=0.05, lead_time=10, variance_to_mean=20)
    scenario = one_site([item], systems=10, site={"operating_hours": 500}, model=ONE_JOB)
    result = run(scenario, engine, 1500 if engine == "simpy" else None)
    jobs = 0.05 / logser(1 - 1 / 20).mean()
    assert_agrees(result.operational_availability, 1 - 10 * jobs, wrong=0.5)


@both_engines
def test_a_listed_job_takes_one_system_from_the_float(engine):
    site = {"float_systems": 3, "float_time": 1}
    trace = Trace(one_site([part(lead_time=20)], site=site, model=ONE_JOB), [(10, "a")] * 3, engine)
    assert (trace.days_down, trace.count("float_exchanges")) == (1, 1)


def test_the_model_goes_before_the_item_and_both_read_back(tmp_path):
    own = one_site([part(lead_time=1, bursts="one-job"), part("b", lead_time=1)])
    ruled = own.with_setting("model.bursts", "across-systems")
    for name, scenario, expected in (("own", own, [True, False]), ("ruled", ruled, [False] * 2)):
        scenarios.save(scenario, tmp_path / f"{name}.xlsx")
        again = scenarios.load(tmp_path / f"{name}.xlsx")
        assert list(map(again.bursts_are_one_job, again.items)) == expected
