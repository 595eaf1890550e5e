"""Factors of how failures arise."""

import math

import numpy as np
import pytest
from scipy import integrate
from scipy.stats import binom, nbinom, poisson, weibull_min

from tests.simlog.cases import (
    INFINITE,
    Trace,
    assert_agrees,
    backorders,
    both_engines,
    estimate_in,
    expected,
    one_site,
    part,
    run,
    stationary,
    two_echelons,
)


@both_engines
@pytest.mark.parametrize(("failed", "days"), [(True, 10), (False, 3)])
def test_dependent_removals_add_to_the_other_items_demand(engine, failed, days):
    items = [part("a", 0.3, lead_time=1), part("b", 0.05, lead_time=10, retest_time=3)]
    dependencies = [{"item": "a", "other": "b", "chance": 0.4, "failed": failed}]
    result = run(one_site(items, dependencies=dependencies, model=INFINITE), engine)
    found = estimate_in(result.items.iloc[1], "backorders")
    assert_agrees(found, 0.05 * 10 + 0.3 * 0.4 * days, wrong=0.05 * 10 + 0.3 * 0.4 * (13 - days))


@both_engines
def test_detected_false_removals_come_back_after_a_retest(engine):
    item = part(lead_time=10, false_removal_rate=0.5, false_removal_detection=0.6, retest_time=2)
    result = run(one_site([item], model=INFINITE), engine)
    assert_agrees(result.backorders, 0.1 * (1.2 * 10 + 0.3 * 2), wrong=0.1 * 1.5 * 10)


@both_engines
def test_compound_demand_is_negative_binomial(engine):
    result = run(
        one_site([part(rate=0.2, lead_time=10, variance_to_mean=3)], 3, model=INFINITE), engine
    )
    assert_agrees(result.backorders, backorders(nbinom(1, 1 / 3), 3), backorders(poisson(2), 3))


@both_engines
def test_bursts_keep_the_mean_rate_where_a_site_has_one_unit(engine):
    item = part(rate=0.002, lead_time=0, variance_to_mean=3)
    result = run(two_echelons([item], site={"count": 50, "ship_time": 1}), engine)
    assert_agrees(result.backorders, 50 * 0.002, wrong=50 * 0.002 * math.log(3) / 2)


@both_engines
def test_an_uncertain_rate_is_shared_by_all_sites(engine):
    item = part(rate=0.1, lead_time=10, rate_uncertainty="empirical([0.2, 1.8])")
    scenario = two_echelons([item], 4, site={"count": 4, "ship_time": 0}, model=INFINITE)
    result = run(scenario, engine, days=150, replications=300)
    shared = (backorders(poisson(0.8), 4) + backorders(poisson(7.2), 4)) / 2
    apart = sum(binom(4, 0.5).pmf(k) * backorders(poisson(0.8 + 1.6 * k), 4) for k in range(5))
    assert_agrees(result.backorders, shared, wrong=apart)


def erlang_unit(phases):
    """Availability of one system with a spare. A state has the phase and the units in resupply."""

    def moves(state):
        phase, away = state
        worn = (phase + 1, away) if phase + 1 < phases else (0, away + 1)
        yield 0.1 * phases * (away < 2), worn
        yield away / 8, (phase, away - 1)

    return expected(stationary((0, 0), moves), lambda state: state[1] < 2)


@both_engines
def test_a_gamma_life_agrees_with_the_chain_of_its_phases(engine):
    item = part(life="gamma(shape=3)", lead_time="exponential(8)")
    result = run(one_site([item], 1), engine)
    assert_agrees(result.operational_availability, erlang_unit(3), wrong=erlang_unit(1))


@both_engines
@pytest.mark.parametrize(
    ("demand", "days"), [("continue-when-down", [10, 14]), ("stop-when-down", [10, 17])]
)
def test_a_unit_ages_only_while_it_runs_and_keeps_its_own_clock(engine, demand, days):
    items = [
        part("a", 1 / 10, life="empirical([1])", lead_time=3),
        part("b", 1 / 14, life="empirical([1])", lead_time=3),
    ]
    events = []
    scenario = one_site(items, model={"demand": demand, "start": "new"})
    run(scenario, engine, days=20, replications=1, event_log=events.append)
    assert [event.time for event in events if event.kind == "failure"] == pytest.approx(days)


@both_engines
def test_a_cold_spare_does_not_age(engine):
    item = part(life="empirical([1])", lead_time=99, quantity=2, required=1, standby="cold")
    events = []
    run(
        one_site([item], model={"start": "new"}),
        engine,
        50,
        replications=1,
        event_log=events.append,
    )
    assert [e.time for e in events if e.kind in ("failure", "down")] == pytest.approx([10, 20, 20])


@both_engines
@pytest.mark.parametrize("start", ["equilibrium", "new"])
def test_a_fleet_starts_in_equilibrium_or_new(engine, start):
    item = part(rate=0.01, life="weibull(shape=3)", lead_time=0)
    scenario = one_site([item], systems=400, model={"start": start})
    failures = run(scenario, engine, days=40, warmup_years=0).failures
    each = 0.4 if start == "equilibrium" else weibull_min(3, scale=100 / math.gamma(4 / 3)).cdf(40)
    assert abs(failures - 8000 * each) < 4 * math.sqrt(8000 * each)


@both_engines
def test_age_replacement_follows_the_renewal_reward_theorem(engine):
    item = part(life="weibull(shape=3)", replace_at_age=6, lead_time=0, install_time=4)
    result = run(one_site([item | {"preventive_install_time": 0.5}], 1), engine)
    life = weibull_min(3, scale=10 / math.gamma(4 / 3))
    runs = integrate.quad(life.sf, 0, 6)[0]
    cycle = runs + 4 * life.cdf(6) + 0.5 * life.sf(6)
    assert_agrees(result.operational_availability, runs / cycle, wrong=10 / 14)
    assert_agrees(result.measures["preventive_replacements_per_year"], 365 * life.sf(6) / cycle)


@both_engines
def test_a_failure_during_installation_starts_it_over(engine):
    item = part(lead_time=0, install_time=5)
    result = run(one_site([item], 1, model={"failures_during_installation": True}), engine)
    assert_agrees(result.operational_availability, math.exp(-0.5), wrong=1 / 1.5)


@both_engines
def test_a_surge_fills_the_pipeline_over_one_lead_time(engine):
    usage = [{"day": 20, "factor": 3}]
    scenario = one_site([part(rate=0.02, lead_time=20)], systems=40, usage=usage, model=INFINITE)
    over_time = run(scenario, engine, days=60, replications=100).over_time
    owed = 0.02 * np.interp(over_time["day"], [20, 40], [20, 60])
    for (_, window), exact in zip(over_time.iterrows(), 1 / (1 + owed), strict=True):
        found = estimate_in(window, "operational_availability")
        assert_agrees(found, exact, wrong=1 / 1.4 if window["day"] > 25 else 1 / 2.2)


@both_engines
def test_systems_neither_fail_nor_count_before_they_are_deployed(engine):
    deployment = [{"name": "first", "count": {"base": 1}, "until": 40}]
    scenario = two_echelons([part()], 9, site={"count": 3}, deployment=deployment)
    failures = [(10, "a"), (20, "a", {"copy": 2}), (50, "a", {"copy": 2})]
    availability = Trace(scenario, failures, engine).result.operational_availability
    assert availability.mean == pytest.approx(1 - 10 / (40 + 3 * 60))


@both_engines
def test_availability_in_sorties(engine):
    scenario = one_site([part(rate=0.2, lead_time=2)], systems=5, sorties={"length": 1, "every": 4})
    measures = run(scenario, engine).measures
    assert_agrees(measures["sortie_availability"], -math.expm1(-0.8) / 0.8, -math.expm1(-0.2) / 0.2)
    assert measures["ready_at_launch"].mean == 1
