"""Programmes, inspections, emergency supply and data by site, against independent answers."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.stats import poisson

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
    scenario_of,
    stationary,
    two_echelons,
)

STOPPING = {"demand": "stop-when-down"}
CONTINUING = {"demand": "continue-when-down"}
HOUR_A_DAY = {"operating_hours": 365}
NEVER = part(rate=1e-12, lead_time=1)


def brief(scenario, engine, days, **settings):
    """So many days in each of ten replications, or ten times as many if compiled."""
    days *= 10 if engine == "fast" else 1
    return run(scenario, engine, days, replications=10, **settings)


def ready_share(systems, stock, cap, rate, lead_time):
    """Availability and the share of hours run, by a birth-death chain of the units on order."""

    def up(due):
        return systems - max(0, due - stock)

    def moves(due):
        yield rate * min(systems, cap * up(due)), due + 1
        yield due / lead_time, due - 1

    chances = stationary(0, moves)
    flown = expected(chances, lambda due: min(systems, cap * up(due)))
    return expected(chances, up) / systems, flown / systems


@both_engines
@pytest.mark.parametrize(("cap", "wrong_cap"), [(24, 1.3), (1.3, 1)])
def test_a_programme_is_a_birth_death_chain(engine, cap, wrong_cap):
    site = HOUR_A_DAY | {"max_operating_hours": 365 * cap}
    result = brief(one_site([part(rate=0.1, lead_time=8)], 1, 5, site), engine, 1500)
    exact, wrong = (ready_share(5, 1, each, 0.1, 8) for each in (cap, wrong_cap))
    assert_agrees(result.operational_availability, exact[0], wrong[0])
    assert_agrees(result.programme_met, exact[1], wrong[1])
    assert_agrees(result.removals_per_year, 365 * 0.5 * exact[1])


@both_engines
def test_units_that_age_follow_the_same_chain_if_their_lives_are_exponential(engine):
    ageing = part(rate=0.1, lead_time=8, life="weibull(shape=1.000001)")
    site = HOUR_A_DAY | {"max_operating_hours": 365 * 2}
    result = brief(one_site([ageing], 1, 4, site), engine, 600)
    exact, wrong = (ready_share(4, 1, cap, 0.1, 8)[0] for cap in (2, 1))
    assert_agrees(result.operational_availability, exact, wrong)


@both_engines
def test_each_type_of_system_runs_its_own_hours(engine):
    items = [
        part("a", 0.1, lead_time=8, equipment="x"),
        part("b", 0.1, lead_time=0.01, equipment="y"),
    ]
    result = brief(one_site(items, 0, {"x": 3, "y": 3}, HOUR_A_DAY), engine, 400)
    exact, wrong = (ready_share(3, 0, cap, 0.1, 8)[0] for cap in (24, 1))
    assert_agrees(result.measures["x_operational_availability"], exact, wrong)


@both_engines
def test_the_cap_holds_in_a_surge(engine):
    site = HOUR_A_DAY | {"max_operating_hours": 365 * 1.5}
    surge = [{"day": 0, "factor": 2}]
    result = brief(one_site([part(lead_time=0)], 0, 4, site, usage=surge), engine, 200)
    assert result.programme_met.mean == pytest.approx(0.75)
    assert_agrees(result.removals_per_year, 365 * 0.4 * 1.5, 365 * 0.4 * 2)


@both_engines
def test_the_others_wear_out_sooner_while_one_is_down(engine):
    """Two lives of 10 days start together. One system then waits 4 days, and the other doubles."""
    worn = part(rate=1e-9, replace_at_age=10, lead_time=4)
    scenario = one_site([worn], 1, 2, HOUR_A_DAY, model={"start": "new"})
    events = []
    run(scenario, engine, 25, replications=1, warmup_years=0, event_log=events.append)
    failures = [event.time for event in events if event.kind == "failure"]
    assert failures == pytest.approx([10, 10, 16, 24])


@both_engines
@pytest.mark.parametrize(
    ("when", "model", "exact"),
    [
        ({"every": 30}, STOPPING, 30 / 40),
        ({"every": 30}, INFINITE, 30 / 40),
        ({"every": 30}, {}, 30 / 40),
        ({"every_hours": 40}, STOPPING, 40 / 50),
        ({"every_hours": 40}, {}, 1 - 10 / 40),  # the others run its hours
    ],
)
def test_inspections_alone_are_a_renewal_cycle(engine, when, model, exact):
    """With no warm-up, which the staggered start makes needless."""
    inspections = [{"name": "phase", "takes": 10} | when]
    scenario = one_site([NEVER], 1, 20, HOUR_A_DAY, model=model, inspections=inspections)
    result = run(scenario, engine, 17, replications=3, warmup_years=0)
    assert result.operational_availability.mean == pytest.approx(exact, abs=1e-6)
    assert result.supply_availability.mean == pytest.approx(1)


@both_engines
def test_two_kinds_overlap_by_chance(engine):
    kinds = [{"name": "a", "every": 9, "takes": 3}, {"name": "b", "every": 16, "takes": 8}]
    result = brief(one_site([NEVER], 1, 40, inspections=kinds), engine, 48)
    assert_agrees(result.operational_availability, 3 / 4 * 2 / 3, 1 - 1 / 4 - 1 / 3)


@both_engines
def test_a_system_neither_fails_nor_counts_hours_while_it_is_down(engine):
    """For each day run, it spends 0.1 × 5 days waiting and 10 / 40 in inspection."""
    inspections = [{"name": "phase", "every_hours": 40, "takes": 10}]
    scenario = one_site(
        [part(lead_time=5)], 0, 5, HOUR_A_DAY, model=STOPPING, inspections=inspections
    )
    result = brief(scenario, engine, 700)
    assert_agrees(result.operational_availability, 1 / 1.75, 1 / 1.5 * 0.8)
    assert_agrees(result.supply_availability, 1 - 0.5 / 1.75)


@both_engines
def test_one_bay_makes_a_machine_repair_queue(engine):
    """With one server and exponential service, the queue depends only on the mean time between."""
    inspections = [{"name": "phase", "every": 20, "takes": "exponential(4)", "bays": 1}]
    result = brief(one_site([NEVER], 1, 5, inspections=inspections), engine, 1000)
    chances = stationary(0, lambda n: [((5 - n) / 20, n + 1), ((n > 0) / 4, n - 1)])
    assert_agrees(result.operational_availability, 1 - expected(chances, int) / 5, 20 / 24)


@both_engines
def test_inspections_start_evenly_spaced(engine):
    inspections = [{"name": "phase", "every": 35, "takes": 5}]
    events = []
    scenario = one_site([NEVER], 1, 4, inspections=inspections)
    run(scenario, engine, 100, replications=1, warmup_years=0, event_log=events.append)
    starts = [event.time for event in events if event.kind == "inspection" and event.time]
    assert [b - a for a, b in pairwise(starts)] == pytest.approx([10] * 9)


def erlang_loss(servers, load):
    return poisson.pmf(servers, load) / poisson.cdf(servers, load)


@both_engines
def test_a_shelf_with_emergency_supply_is_a_loss_system(engine):
    item = part(repair_share_base=0.5, repair_time_base="lognormal(mean=4, cv=1)", lead_time=8)
    result = brief(one_site([item], 3, 5, {"emergency_time": 2}, model=INFINITE), engine, 700)
    lost = erlang_loss(3, 0.5 * 6)
    assert_agrees(result.fill_rate, 1 - lost, poisson.cdf(2, 3))
    assert_agrees(result.wait_days, 2 * lost)
    assert result.item_sites.repairs_per_year[0] == pytest.approx(365 / 4 * (1 - lost), rel=0.06)


@both_engines
def test_a_depot_meets_orders_from_outside_too(engine):
    item, top = (
        part(rate=0.5, lead_time=6),
        {"emergency_time": 2, "systems": 1, "operating_factor": 0},
    )
    result = brief(two_echelons([item], 3, 0, top, model=INFINITE), engine, 700)
    assert_agrees(result.wait_days, 5 + 2 * erlang_loss(3, 3), 5 + backorders(poisson(3), 3) / 0.5)


@both_engines
def test_a_loan_comes_before_an_emergency(engine):
    site = {"count": 2, "systems": 3, "lateral_time": 1, "emergency_time": 3}
    scenario = two_echelons([part(lead_time=20)], 0, 1, site=site)
    trace = Trace(scenario, [(day, "a", {"copy": 1, "system": day}) for day in (1, 2, 3)], engine)
    assert trace.days_of("installed") == [1, 3, 6]
    assert trace.days_of("emergency") == [3]
    assert trace.result.item_sites.washouts_per_year.sum() == pytest.approx(2 * 3.65)


@both_engines
def test_each_site_has_the_pipeline_of_its_own_data(engine):
    """Little's law: with no stock, the backorders are the rate times the time to resupply."""
    item = part(rate=0.1, repair_share_base=0.5, repair_time_base=2, lead_time=10)
    base = {"parent": "depot", "echelon": "base", "systems": 2, "ship_time": 4}
    sites = [{"name": "depot"}, {"name": "east", **base}, {"name": "west", **base}]
    changes = {"failures_per_year": "x2", "repair_share_base": 0.75, "repair_time_base": 6}
    overrides = [{"sites": ["west"], "install_time": 1, **changes}]
    result = brief(scenario_of([item], sites, model=INFINITE, overrides=overrides), engine, 700)
    pipelines = np.array([0.2 * (0.5 * 2 + 0.5 * 14), 0.4 * (0.75 * 6 + 0.25 * 14)])
    for (_, row), owed, fitting in zip(result.sites.iterrows(), pipelines, (0, 0.4), strict=True):
        assert_agrees(estimate_in(row, "backorders"), owed)
        assert_agrees(estimate_in(row, "operational_availability"), 2 / (2 + owed + fitting))


@both_engines
def test_bursts_do_not_carry_failures_to_a_site_with_other_data(engine):
    item = part(rate=0.02, variance_to_mean=4, lead_time=0.01)
    base = {"parent": "depot", "systems": 1, "ship_time": 0}
    sites = [{"name": "depot"}, {"name": "east", **base}, {"name": "west", **base}]
    overrides = [{"sites": ["west"], "failures_per_year": "x10"}]
    result = brief(scenario_of([item], sites, model=CONTINUING, overrides=overrides), engine, 2000)
    assert_agrees(result.estimate("removals_per_year", "east"), 7.3, 14.6)


def test_hours_are_missed_only_during_sorties():
    """Sorties are on days 0 to 5, 10 to 15 and so on. The system is down from day 3 to day 9."""
    sorties = {"length": 5, "every": 10}
    trace = Trace(one_site([part(lead_time=6)], 0, 1, HOUR_A_DAY, sorties=sorties), [(3, "a")])
    assert trace.result.programme_met.mean == pytest.approx(1 - 2 / 50)


def test_a_float_system_takes_its_share_of_the_programme():
    """It is like one more spare, with a chain of the units on order."""
    site = HOUR_A_DAY | {"max_operating_hours": 730, "float_systems": 1, "float_time": 0}
    result = brief(one_site([part(lead_time=8)], 0, 4, site), "simpy", 700)
    exact, wrong = (ready_share(4, 1, cap, 0.1, 8) for cap in (2, 1))
    assert_agrees(result.operational_availability, exact[0], wrong[0])
    assert_agrees(result.programme_met, exact[1], wrong[1])


@both_engines
def test_parts_are_moved_to_the_system_that_is_not_in_inspection(engine):
    """One of the two is always in an inspection, and the other can take its parts."""
    items = [part("a", lead_time=500), part("b", lead_time=500)]
    inspections = [{"name": "phase", "every": 10, "takes": 10}]
    model = CONTINUING | {"cannibalization": True}
    scenario = one_site(items, 0, 2, model=model, inspections=inspections)
    days = [(day, item, {"system": at}) for day in (0, 10) for at, item in ((1, "a"), (2, "b"))]
    donors = set()
    for seed in range(6):
        events = Trace(scenario, days, engine, seed=seed).events
        first = next(event.system for event in events if event.kind == "failure")
        assert [(e.time, e.system) for e in events if e.kind == "swap"] == [(10, first)]
        donors.add(first)
    assert donors == {1, 2}
