"""The formulas that follow time, against closed forms and a Markov chain."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import analytic
from scenarios import InputError
from tests.analytic.over_time.chains import Chain, fleet

RULES = ["continue-when-down", "stop-when-down"]
TREE = [{"name": "depot"}, {"name": "base", "parent": "depot", "count": 3, "ship_time": 10}]
TREE[1]["systems"] = 6


def ship(systems, **keys):
    return [{"name": "ship", "systems": systems} | keys]


@pytest.mark.parametrize("demand", RULES)
@pytest.mark.parametrize("method", ["simon", "metric", "clark"])
def test_a_lifetime_buy_is_exact(demand, method):
    buy = fleet([{"mtbf_hours": 8760}], ship(1), [[3]], 3 * 365, resupply=False, demand=demand)
    projection = analytic.evaluate(buy, method)
    mean = integrate.quad(lambda years: stats.poisson.cdf(3, years), 0, 3)[0] / 3
    assert projection.operational_availability == pytest.approx(mean, abs=3e-5)
    assert f"{projection.operational_availability:.2%}" == "89.35%"
    assert projection.mission == pytest.approx([stats.poisson.cdf(3, 3)] * 3, abs=1e-4)
    curve = projection.over_time
    exact = stats.poisson.cdf(3, curve.day / 365)
    assert curve.operational_availability.to_numpy() == pytest.approx(exact, abs=1e-4)


@pytest.mark.parametrize(
    ("systems", "stock", "days", "cap", "within"),
    [
        (1, [2, 1, 0], np.inf, 1, 3e-4),
        (4, [0, 0, 0], np.inf, 1, 3e-4),
        (4, [0, 0, 0], 40, 1, 2e-3),
        (4, [4, 2, 1], np.inf, 1, 0.01),
        (4, [2, 1, 1], 40, 1, 0.01),
        (4, [2, 1, 1], 40, 2, 0.01),
    ],
)
def test_a_mission_follows_the_markov_chain(systems, stock, days, cap, within):
    rates, has_resupply, needed = [3, 1.5, 0.7], days < np.inf, max(1, systems - 1)
    times = {"lead_time": f"exponential(mean={days})"} if has_resupply else {}
    hours = {"operating_hours": 1000, "max_operating_hours": 1000 * cap} if cap > 1 else {}
    scenario = fleet(
        [{"failures_per_year": rate} | times for rate in rates],
        ship(systems, systems_needed=needed, **hours),
        np.c_[stock],
        120,
        resupply=has_resupply,
        demand="programme" if cap > 1 else "stop-when-down",
    )
    projection, chain = analytic.evaluate(scenario), Chain(rates, stock, systems, days, cap)
    chances = chain.run(chain.full, 120, steps=90)
    curve = projection.over_time.operational_availability.to_numpy()
    assert curve == pytest.approx(chain.up(chances), abs=within)
    enough = chances[-1] @ (systems - chain.down >= needed)
    assert projection.enough_up_at_end == pytest.approx(enough, abs=3 * within)
    assert projection.no_shortage == pytest.approx(
        chain.no_shortage(120), abs=0.015 if has_resupply and any(stock) else 1e-4
    )


def test_a_surge_follows_the_markov_chain_from_its_steady_state():
    item = {"failures_per_year": 4, "lead_time": "exponential(mean=30)"}
    surge = fleet([item], ship(24), [[13]], usage=[(0, 3), (90, 1)])
    chain = Chain([4], [13], 24, 30)
    during = chain.run(chain.steady(), 90, 3, 45)
    exact = chain.up(np.vstack([during, chain.run(during[-1], 90, 1, 45)[1:]]))
    projection = analytic.evaluate(surge)
    assert projection.over_time.operational_availability.to_numpy() == pytest.approx(
        exact, abs=8e-3
    )
    assert projection.mission is None
    assert projection.adjusted == ("changing-usage",)
    first_half = analytic.evaluate(surge, years=90 / 365).operational_availability
    assert first_half == pytest.approx(np.trapezoid(exact[:46]) / 45, abs=3e-3)
    assert analytic.evaluate(surge, adjust=False).over_time is None


def test_the_depot_s_backorders_reach_a_base_a_ship_time_later():
    item = {"failures_per_year": 3.65, "lead_time": 30}
    scenario = fleet([item], TREE, [[4, 0]], 90, [(0, 1), (20, 2)], demand="infinite-source")

    def asked(start, end):
        return 0.18 * (max(end, 0) - max(start, 0) + max(end - 20, 0) - max(start - 20, 0))

    def owed(day):
        counts = np.arange(80)
        at_depot = stats.poisson.pmf(counts, asked(day - 40, day - 10)) @ np.maximum(counts - 4, 0)
        return asked(day - 10, day) + at_depot

    curve = analytic.evaluate(scenario).over_time
    assert curve.backorders.to_numpy() == pytest.approx([*map(owed, curve.day)], abs=1e-6)


@settings(max_examples=12, derandomize=True, deadline=None)
@given(
    st.sampled_from(["metric", "vari-metric"]),
    st.tuples(st.integers(0, 6), st.integers(0, 3)),
    st.sampled_from([{}, {"variance_to_mean": 3}, {"rate_uncertainty": 0.4}]),
    st.sampled_from([{}, {"repair_share_base": 0.5, "repair_time_base": "exponential(mean=9)"}]),
)
def test_a_change_to_the_usual_usage_is_the_steady_state(method, stock, spread, repair):
    item = {"failures_per_year": 2, "lead_time": 40} | spread | repair
    steady = fleet([item], TREE, [stock], demand="infinite-source")
    unchanged = fleet([item], TREE, [stock], usage=[(50, 1)], demand="infinite-source")
    expected, found = (analytic.evaluate(each, method) for each in (steady, unchanged))
    assert found.over_time.backorders.to_numpy() == pytest.approx(expected.backorders, rel=1e-5)
    assert found.operational_availability == pytest.approx(expected.operational_availability)


@pytest.mark.parametrize("demand", RULES)
def test_fitting_and_waiting_settle_where_the_steady_formulas_do(demand):
    items = [{"failures_per_year": r, "lead_time": 20, "install_time": 4} for r in (3, 2)]
    found = analytic.evaluate(fleet(items, ship(3), length=600, demand=demand))
    steady = analytic.evaluate(fleet(items, ship(3), demand=demand))
    assert found.mission.availability_at_end == pytest.approx(
        steady.rule_operational_availability, abs=3e-4
    )


def test_bursts_and_uncertain_rates_widen_the_demand_of_a_mission():
    def chance(**columns):
        item = {"failures_per_year": 1} | columns
        scenario = fleet([item], ship(4), [[6]], 365, resupply=False, bursts="one-job")
        return analytic.evaluate(scenario).no_shortage

    assert chance(variance_to_mean=3) == pytest.approx(stats.nbinom.cdf(6, 2, 1 / 3), abs=2e-4)
    mixed = chance(rate_uncertainty="gamma(cv=0.5)")
    assert mixed == pytest.approx(stats.nbinom.cdf(6, 4, 1 / 2), abs=5e-4)


def test_named_sites_and_idle_items_change_nothing():
    item, idle = {"failures_per_year": 3, "lead_time": 40}, {"failures_per_year": 0}
    named = [TREE[0], *(TREE[1] | {"name": name, "count": 1} for name in "abc")]
    keys = {"length": 80, "demand": "stop-when-down", "systems_needed": 15}
    counted = analytic.evaluate(fleet([item], TREE, [[4, 1]], **keys))
    spelled = analytic.evaluate(fleet([item, idle], named, [[4, 1, 1, 1], [0] * 4], **keys))
    assert spelled.mission == pytest.approx(counted.mission, rel=1e-4)
    assert spelled.sites.no_shortage[1:].prod() == pytest.approx(counted.no_shortage, rel=1e-4)


def test_what_is_left_out_is_named():
    item = {"failures_per_year": 2, "lead_time": 30, "quantity": 2, "required": 1}
    mission = fleet([item], ship(2), length=90)
    projection = analytic.evaluate(mission)
    assert projection.ignored == ("redundancy",)
    assert "redundancy" in " ".join(projection.far_off)
    surge = analytic.evaluate(fleet([item], ship(2), usage=[(0, 2)]))
    assert (surge.ignored, surge.over_time) == (("changing-usage",), None)
    with pytest.raises(InputError, match="own length"):
        analytic.evaluate(mission, years=2)
    endless = replace(mission, model=mission.model.but(demand="infinite-source"))
    assert analytic.evaluate(endless).to_dict()["mission"]["enough_up_at_end"] is None
