"""The span of a run that has no steady state, and what has no say in a run's length."""

import json
import re

import pytest
from scipy import integrate
from scipy.stats import poisson

import scenarios
import simlog
import validation
from tests.simlog.cases import INFINITE, assert_agrees, both_engines, one_site, part, scenario_of
from validation.jobs.simulate.wording import simulation_report

PUMP = part("pump", 4 / 365, lead_time=30)
BRACKET = part("bracket", 0.001 / 365, lead_time="5 y")
SURGE = [{"day": 0, "factor": 3}, {"day": 90, "factor": 1}]
LOGGED = one_site([part("pump", 1 / 30, lead_time="2 y", install_time=3)], 20, target=0.5)
CONTRACT = one_site([part(rate=1 / 365, lead_time="100 y")], 3, target=0.85)


def length_of(scenario):
    run = simlog.simulate(scenario, replications=2, jobs=1)
    return run.warmup_years, run.years


def replayed(days, **settings):
    failures = scenarios.read_failures([{"time": day, "item": "pump"} for day in days], LOGGED)
    return simlog.simulate(LOGGED, replay=failures, jobs=1, **settings)


def test_a_surge_is_judged_over_its_own_span_whatever_else_is_listed():
    for items, stock in ([PUMP], 13), ([PUMP, BRACKET], (13, 5)):
        scenario = one_site(items, stock, 24, usage=SURGE, target=0.95)
        result = validation.validate(scenario, replications=30, jobs=1)
        span = result.to_dict()["span"]
        assert result.verdict == "misses"
        assert (span["from_day"], span["until_day"], span["basis"]) == (0, 180, "programme")
        assert re.search(r"days 0 to 180.*worst stretch is days \d+ to", result.report().answer)


def test_the_worst_stretch_is_where_the_pipeline_is_fullest():
    """With no stock, the backorders are the failures of the last 30 days."""
    usage = [{"day": 70, "factor": 4}, {"day": 100, "factor": 1}]
    scenario = one_site([part(rate=0.02, lead_time=30)], 0, 200, usage=usage, model=INFINITE)
    worst = simlog.simulate(scenario, years=200 / 365, replications=30, jobs=1).span.worst
    assert (worst.from_day, worst.until_day) == (90, 110)
    exact = integrate.quad(lambda day: 1 / (1 + 0.02 * (120 - 3 * day)), 0, 10)[0] / 10
    assert_agrees(worst.operational_availability, exact, wrong=1 / (1 + 0.02 * 120))


@pytest.mark.parametrize(
    ("settings", "days"),
    [
        ({"usage": [{"day": 300, "factor": 2}, {"day": 330, "factor": 1}]}, 360),
        ({"usage": [{"day": 0, "factor": 2}]}, 365),
        ({"usage": [{"day": 500, "factor": 2}]}, 1000),
        ({"deployment": [{"name": "few", "systems": {"base": 1}, "until": 100}]}, 465),
        ({"model": {"start": "new"}}, 3650),
    ],
)
def test_no_lead_time_has_a_say_in_a_span(settings, days):
    for lead_time in (10, 5000):
        scenario = one_site([part(rate=0.01, lead_time=lead_time)], 1, 2, **settings)
        assert simlog.simulate(scenario, replications=1).span.until_day == pytest.approx(days)


@pytest.mark.parametrize(
    ("columns", "stock"),
    [
        ({}, 5),
        ({"failures_per_year": 1e-7}, 0),
        ({"failures_per_year": 1e-7, "order_quantity_base": 5}, 5),
        ({"failures_per_year": 1e-7, "rate_uncertainty": 1}, 0),
        ({"failures_per_year": 1e-7, "next_higher_assembly": "pump"}, 0),
    ],
)
def test_an_item_that_all_but_never_fails_has_no_say_in_the_length(columns, stock):
    pump = PUMP | {"repair_share_base": 0.5, "repair_time_base": 20}
    alone = one_site([pump], 13, 24, usage=SURGE)
    assert length_of(one_site([pump, BRACKET | columns], (13, stock), 24, usage=SURGE)) == (
        length_of(alone)
    )


def test_a_slow_item_that_can_run_short_has_a_say():
    assert length_of(one_site([PUMP, BRACKET], (13, 0), 24))[0] == 15


def test_a_site_that_never_runs_has_no_say():
    sites = [{"name": "depot"}, {"name": "base", "parent": "depot", "systems": 9, "ship_time": 5}]
    idle = {"name": "far", "parent": "depot", "systems": 1, "ship_time": 900, "operating_factor": 0}
    assert length_of(scenario_of([PUMP], [*sites, idle])) == length_of(scenario_of([PUMP], sites))


@both_engines
@pytest.mark.parametrize("offset", [0, 45_658])
def test_a_replay_is_measured_over_its_log(engine, offset):
    run = replayed(range(offset + 30, offset + 361, 30), engine=engine)
    assert run.operational_availability.mean == pytest.approx(1 - 36 / 365)
    assert (run.span.from_day, run.span.until_day) == pytest.approx((offset, offset + 365))
    assert any("long empty time" in notice for notice in run.notices) == bool(offset)


def test_a_short_log_ends_when_its_last_failure_is_put_right():
    assert replayed([10, 25, 47]).operational_availability.mean == pytest.approx(1 - 9 / 50)


def test_years_that_miss_the_log_are_doubted():
    assert "No listed failure" in replayed([45_688, 45_718], years=1).doubts[0]


def test_one_run_shows_no_interval_and_has_no_verdict():
    failures = scenarios.read_failures([{"time": 30, "item": "pump"}], LOGGED)
    result = validation.validate(LOGGED, replay=failures, jobs=1)
    assert result.verdict == "undecided"
    json.dumps(result.to_dict(), allow_nan=False)
    for report in (result.report(), simulation_report(LOGGED, result.simulated)):
        texts = [str(report), *(table.rows.to_csv() for table in report.tables)]
        assert not re.search(r"\binf\b|95% interval", "".join(texts))


def test_spares_that_must_last_are_judged_from_full_shelves():
    result = validation.validate(CONTRACT, years=3, warmup_years=0, replications=150, jobs=1)
    exact = integrate.quad(lambda years: poisson(years).cdf(3), 0, 3)[0] / 3
    assert exact == pytest.approx(0.8935, abs=5e-5)
    assert_agrees(result.simulated.operational_availability, exact, wrong=poisson(3).cdf(3))
    assert not result.simulated.doubts
    assert "raise --warmup-years" not in str(result)


def test_a_contract_after_centuries_of_warm_up_gets_no_verdict():
    result = validation.validate(CONTRACT, years=3, replications=40, jobs=1)
    assert result.verdict == "undecided"
    assert "--warmup-years 0" in result.report().details[0]
    assert "raise --warmup-years" not in str(result)
