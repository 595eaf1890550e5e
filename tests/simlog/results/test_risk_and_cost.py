"""The risk of a bad stretch against a Markov chain, and the annual cost against arithmetic."""

import numpy as np
import pytest
from scipy.linalg import expm

import scenarios
import simlog
from scenarios import InputError
from tests.simlog.cases import (
    INFINITE,
    Trace,
    assert_agrees,
    both_engines,
    one_site,
    part,
    run,
    two_echelons,
)

# One system that fails every 20 days, and is back after 5 on average.
MOVES = np.array([[-0.05, 0.05], [0.2, -0.2]])
STEADY = np.array([0.8, 0.2])
ITEM = part(rate=0.05, repair_share_base=1, repair_time_base="exponential(mean=5)")


def steps_down(start, days, steps=1000):
    """The chance of each number of steps down, by the chain with its downtime as a second state."""
    step, chances = expm(MOVES * days / steps), np.zeros((steps + 1, 2))
    chances[0] = start
    for _ in range(steps):
        chances[:, 1] = np.roll(chances[:, 1], 1)
        chances = chances @ step
    return chances.sum(axis=1)


def test_the_risk_of_a_site_is_that_of_one_copy():
    result = run(two_echelons([ITEM], site={"count": 2}), window="30 d", below="70%")
    one = steps_down(STEADY, 30)
    site, fleet = one[301:].sum(), np.convolve(one, one)[601:].sum()
    assert_agrees(result.estimate("risk", "base"), site, wrong=fleet)
    assert_agrees(result.risk, fleet, wrong=site)
    worst = 1 - np.searchsorted(one.cumsum(), 0.95) / 1000
    assert result.spread.percentile(5, "base") == pytest.approx(worst, abs=0.015)
    assert result.spread.shares[None][:700].sum() == pytest.approx(result.risk.mean)
    record = result.to_dict()
    assert record["sites"][0]["risk"] == result.estimate("risk", "base").to_dict()


def test_the_risk_of_a_mission_covers_it_to_its_last_day():
    scenario = one_site([ITEM], mission={"length": 6})
    result = simlog.simulate(scenario, replications=2000, jobs=1, window=4, below=0.9)
    early, late = (steps_down(expm(MOVES * day)[0], 4)[101:].sum() for day in (0, 2))
    assert_agrees(result.risk, (early + late) / 2, wrong=early)


def test_the_interval_of_a_risk_covers():
    exact, scenario = steps_down(STEADY, 30)[601:].sum(), one_site([ITEM])
    runs = (
        run(scenario, days=300, replications=10, seed=n, window=30, below=0.4) for n in range(40)
    )
    assert sum(each.risk.low <= exact <= each.risk.high for each in runs) >= 36


@both_engines
def test_stretches_by_hand(engine):
    """Down on days 18 to 28 and 50 to 60: for 2, 8, 10, 0 and 0 days of each 20."""
    scenario = one_site([part(lead_time=10)])
    failures = [(18, "a"), (50, "a")]
    for below, bad in ((0.6, 1), (0.61, 2), (1, 3)):
        assert Trace(scenario, failures, engine, window=20, below=below).result.risk.mean == bad / 5


def test_asking_for_a_risk_changes_no_other_figure():
    plain, asked = (
        run(one_site([ITEM]), days=900, **more) for more in ({}, {"window": 7, "below": 1})
    )
    assert asked.samples[plain.samples.columns].to_numpy() == pytest.approx(
        plain.samples.to_numpy()
    )
    assert plain.risk is plain.spread is None


def test_a_run_of_open_length_makes_room_for_the_window():
    busy = one_site([part(rate=300, lead_time=0.01)], 5)
    result = simlog.simulate(busy, replications=2, jobs=1, window="2 y", below=0.5)
    assert result.years >= 2


@pytest.mark.parametrize(
    ("model", "flags", "message"),
    [
        ({}, {"window": 30}, "go together"),
        ({}, {"below": 0.7}, "go together"),
        ({}, {"window": 0, "below": 0.7}, "--window: '0' cannot be used"),
        ({}, {"window": 30, "below": 70}, "--below: '70' cannot be used"),
        ({}, {"window": 400, "below": 0.7, "years": 1}, "longer than the measured run"),
        (INFINITE, {"window": 30, "below": 0.7}, "infinite-source does not follow"),
    ],
)
def test_a_risk_that_cannot_be_measured_is_refused(model, flags, message):
    with pytest.raises(InputError, match=message):
        simlog.simulate(one_site([ITEM], model=model), **flags)


def priced(**site):
    shares = {"repair_share_base": 0.5, "repair_share_depot": 0.3, "lead_time": 30, "price": 1000}
    times = {"repair_time_base": 3, "repair_time_depot": 10, "install_time": 1}
    item = part(**shares, **times, repair_cost_base=40, repair_cost_depot=200)
    site = {"count": 2, "systems": 2, "shipment_cost": 25} | site
    costs = {"holding_rate": "20%", "downtime_per_day": 70}
    return two_echelons([item], 3, 2, {"shipment_cost": 5}, site, costs=costs)


@both_engines
def test_the_annual_cost_is_that_of_the_flows(engine):
    result = run(priced().with_model(**INFINITE), engine, days=1500)
    cost, removals = result.annual_cost, 4 * 36.5
    assert cost.holding == simlog.Estimate(1400, 1400, 1400)
    assert_agrees(cost.repair, removals * (0.5 * 40 + 0.3 * 200), wrong=removals * 0.8 * 200)
    assert_agrees(cost.purchases, removals * 0.2 * 1000, wrong=0)
    assert_agrees(cost.shipping, removals * (0.5 * 25 + 0.2 * 5), wrong=removals * 25)
    down = 4 * 365 * (1 - result.operational_availability.mean)
    assert cost.downtime.mean == pytest.approx(70 * down)
    parts = [each["mean"] for each in cost.to_dict().values()]
    assert sum(parts[:-1]) == pytest.approx(result.samples_of("annual_cost").mean())
    assert cost.not_priced == ()


@both_engines
def test_costs_by_hand(engine):
    """The base's unit, then a loan from its neighbour, then an emergency, which buys nothing."""
    site = {"count": 2, "systems": 3, "lateral_time": 1, "emergency_time": 2}
    site |= {"shipment_cost": 10, "emergency_cost": 500}
    scenario = two_echelons([part(lead_time=200, price=7)], 0, 1, site=site)
    failures = [(day, "a", {"site": "base", "copy": 1, "system": day}) for day in (1, 2, 3)]
    cost = Trace(scenario, failures, engine).result.annual_cost
    assert cost.purchases.mean == pytest.approx(2 * 7 * 3.65)
    assert cost.shipping.mean == pytest.approx((10 + 500) * 3.65)


def test_what_has_no_price_is_named():
    items = [ITEM | {"repair_cost_base": 0}, ITEM | {"item": "b"}]
    result = run(two_echelons(items, 1, site={"emergency_time": 1}), days=50)
    assert result.annual_cost.total.mean == 0
    assert [each.partition(" (")[0] for each in result.annual_cost.not_priced] == [
        "holding the stock",
        "repairs of b at base",
        "shipments to base",
        "emergency supply at base",
        "downtime",
    ]


def test_a_dear_unit_that_was_never_scrapped_is_within_the_interval():
    items = [part(lead_time=1), part("engine", rate=1e-5, price=1e7, lead_time=1)]
    purchases = run(one_site(items, 2), days=100).annual_cost.purchases
    assert purchases.mean < 50 < 36.5 + 365 * 1e-5 * 1e7 < purchases.high


@pytest.mark.parametrize("place", ["folder", "book.xlsx"])
def test_missions_and_costs_read_back_the_same(tmp_path, place):
    scenario = priced(emergency_time=1, emergency_cost=0).with_setting("mission.length", "36 h")
    scenario = scenario.with_setting("mission.resupply", False)
    scenario = scenario.with_setting("mission.goal", "no-shortage")
    scenarios.save(scenario, tmp_path / place)
    assert scenarios.load(tmp_path / place) == scenario
