"""Factors of what counts as available."""

from scipy.stats import binom, poisson

from tests.simlog.cases import (
    Trace,
    assert_agrees,
    backorders,
    both_engines,
    one_site,
    part,
    run,
)

# With no spares, each unit is missing for lead time / (life + lead time), independently.
THIRD, HALF = {"lead_time": 5}, {"lead_time": 10}


@both_engines
def test_two_out_of_three_is_binomial(engine):
    result = run(one_site([part(quantity=3, required=2, **THIRD)]), engine)
    assert_agrees(result.operational_availability, binom(3, 1 / 3).cdf(1), wrong=(2 / 3) ** 2)


@both_engines
def test_one_of_two_unlike_items_is_enough(engine):
    items = [part("a", redundancy_group="g", **THIRD), part("b", redundancy_group="g", **HALF)]
    assert_agrees(run(one_site(items), engine).operational_availability, 1 - 1 / 6, wrong=2 / 3)


@both_engines
def test_the_chance_that_enough_systems_are_up(engine):
    site = {"systems_needed": 2}
    measures = run(
        one_site([part(**THIRD)], 0, 4, site, model={"systems_needed": 3}), engine
    ).measures
    up = binom(4, 2 / 3)
    assert_agrees(measures["enough_up"], up.sf(2), wrong=up.sf(1))
    assert_agrees(measures["enough_up_at_base"], up.sf(1), wrong=up.sf(2))


@both_engines
def test_a_degraded_system_stays_up(engine):
    result = run(one_site([part("a", **THIRD), part("b", capability_loss=0.4, **HALF)]), engine)
    assert_agrees(result.operational_availability, 2 / 3, wrong=1 / 3)
    assert_agrees(result.measures["full_capability"], 1 / 3, wrong=2 / 3)
    assert_agrees(result.measures["mean_capability"], 2 / 3 * 0.8, wrong=2 / 3 * 0.7)


@both_engines
def test_a_float_system_is_a_cold_spare(engine):
    result = run(one_site([part(lead_time="exponential(10)")], site={"float_systems": 1}), engine)
    assert_agrees(result.operational_availability, 1 - 0.5 / (1 + 1 + 0.5), wrong=0.5)


@both_engines
def test_a_float_system_takes_time_to_come_and_is_replaced_by_the_mended_one(engine):
    scenario = one_site([part(lead_time=20)], site={"float_systems": 1, "float_time": 2})
    trace = Trace(scenario, [(1, "a"), (10, "a")], engine)
    assert (trace.days_of("up"), trace.count("float_exchanges")) == ([3, 23], 2)


@both_engines
def test_types_of_system_share_a_shelf(engine):
    items = [
        part(rate=rate, equipment=kind, **HALF) for kind, rate in (("gun", 0.1), ("van", 0.05))
    ]
    scenario = one_site(items, 2, {"gun": 1, "van": 2}, model={"demand": "infinite-source"})
    result, owed = run(scenario, engine), backorders(poisson(2), 2)
    assert_agrees(result.backorders, owed, wrong=2 * backorders(poisson(1), 1))
    gun, van = 1 / (1 + owed / 2), 1 / (1 + owed / 4)
    assert_agrees(result.measures["gun_operational_availability"], gun, wrong=van)
    assert_agrees(result.operational_availability, (gun + 2 * van) / 3)


def test_infinite_source_names_the_factors_that_it_leaves_out():
    model = {"demand": "infinite-source"}
    plain = run(one_site([part(**HALF)], 1, 2, model=model), replications=2)
    swapped = run(
        one_site([part(**HALF)], 1, 2, model=model | {"cannibalization": True}), replications=2
    )
    assert swapped.backorders == plain.backorders
    assert any("leaves out cannibalization" in notice for notice in swapped.notices)
