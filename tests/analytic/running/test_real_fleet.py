"""Demand rules, data by site, inspections and emergency supply, against answers worked apart."""

import pickle

import numpy as np
import pytest
from scipy import optimize, stats

import analytic
import scenarios

METHODS = ("metric", "twopt", "simon", "vari-metric", "clark")


def one_base(rule, *, stock=0, item=None, tables=None, **site):
    """Each system needs a pump twice a year, and a new one takes a tenth of a year."""
    return scenarios.build(
        items=[{"item": "pump", "price": 1, "failures_per_year": 2} | (item or {})],
        sites=[{"name": "base", "ship_time": 36.5, "systems": 4} | site],
        stock=[{"item": "pump", "base": stock}],
        model={"demand": rule},
        **(tables or {}),
    )


def two_bases(items, stock=None, north=None, south=None, **tables):
    base = {"parent": "depot", "echelon": "base", "systems": 1}
    sites = [
        {"name": "depot"},
        {"name": "north", "ship_time": 4} | base | (north or {}),
        {"name": "south", "ship_time": 8} | base | (south or {}),
    ]
    return scenarios.build(items=items, sites=sites, stock=stock, **tables)


def pump_at(site, rate, share, days):
    return {"item": "pump", "site": site, "price": 5, "failures_per_year": rate} | {
        "repair_share_base": share,
        "repair_time_base": days,
        "repair_share_depot": 1 - share,
        "repair_time_depot": 10,
    }


PUMPS = [pump_at("north", 20, 0.5, 4), pump_at("south", 12, 0.7, 6)]


def erlang(servers, load):
    return stats.poisson.pmf(servers, load) / stats.poisson.cdf(servers, load)


def poisson_backorders(mean, level):
    counts = np.arange(level, 200)
    return stats.poisson.pmf(counts, mean) @ (counts - level)


@pytest.mark.parametrize("method", METHODS)
def test_data_by_site_follow_littles_law(method):
    projection = analytic.evaluate(two_bases(PUMPS), method)
    waits = [0.5 * 4 + 0.5 * 14, 0.7 * 6 + 0.3 * 18]
    assert projection.backorders == pytest.approx((20 * waits[0] + 12 * waits[1]) / 365)
    assert round(projection.backorders, 4) == 0.8088
    assert projection.sites.wait_days[1:].tolist() == pytest.approx(waits)
    assert projection.wait_days == pytest.approx((20 * waits[0] + 12 * waits[1]) / 32)
    assert projection.fill_rate == 0


def test_flows_and_shop_loads_follow_the_site():
    scenario = two_bases(PUMPS, north={"repair_channels": 1}, south={"repair_channels": 1})
    assert analytic.material_flow(scenario).table.repaired.tolist() == pytest.approx(
        [13.6, 10, 8.4]
    )
    assert [shop.load for shop in scenario.shop_loads] == pytest.approx([40 / 365, 50.4 / 365])


def test_a_sites_own_repair_times_make_waits_unlike():
    slow = [PUMPS[0], PUMPS[1] | {"repair_time_depot": 90}]
    stock = [{"item": "pump", "depot": 1, "north": 0, "south": 0}]
    exact, shared = (
        analytic.evaluate(two_bases(slow, stock), each) for each in ("simon", "metric")
    )
    assert any("One shelf serves" in notice for notice in shared.notices)
    assert exact.backorders == pytest.approx(shared.backorders)
    assert exact.sites.backorders[1] < shared.sites.backorders[1] - 0.01


@pytest.mark.parametrize("method", ["simon", "clark"])
@pytest.mark.parametrize("cap", [1000, 1200, 2000, 8760])
def test_a_programme_without_stock_is_a_birth_death_chain(method, cap):
    hours = {"operating_hours": 1000, "max_operating_hours": cap}
    projection = analytic.evaluate(
        one_base("programme", item={"install_time": 3.65}, **hours), method
    )
    run = np.minimum(4, np.arange(4, -1, -1) * cap / 1000)
    chances = np.cumprod([1, *(2 * run[:-1] * 0.11 / np.arange(1, 5))])
    chances /= chances.sum()
    assert projection.operational_availability == pytest.approx(1 - chances @ np.arange(5) / 4)
    assert projection.programme_met == pytest.approx(chances @ run / 4)
    assert projection.supply_availability == pytest.approx(1 - 0.2 * chances @ run / 4)
    assert projection.case_a_operational_availability == pytest.approx(1 / 1.22)
    assert projection.case_b_supply_availability == pytest.approx(0.8)


def test_a_programme_that_is_all_run_loses_a_system_for_each_backorder():
    scenario = one_base("programme", stock=5, systems=30, operating_hours=400)
    found = analytic.evaluate(scenario).to_dict()
    expected = 1 - poisson_backorders(6, 5) / 30
    for figures in (found, found["sites"][0]):
        assert figures["operational_availability"] == pytest.approx(expected)
        assert figures["rule_operational_availability"] == pytest.approx(expected)
        assert figures["fill_rate"] == pytest.approx(stats.poisson.cdf(4, 6))
        assert figures["wait_days"] == pytest.approx(poisson_backorders(6, 5) * 365 / 60)


@pytest.mark.parametrize(("systems", "stock", "rate"), [(4, 1, 2), (50, 400, 200)])
def test_demand_falls_with_availability_when_systems_stop(systems, stock, rate):
    scenario = one_base(
        "stop-when-down", stock=stock, systems=systems, item={"failures_per_year": rate}
    )

    def down(pace):
        mean, counts = pace * systems * rate / 10, np.arange(stock, 3000)
        return stats.poisson.pmf(counts, mean) @ (counts - stock) / systems

    projection = pickle.loads(pickle.dumps(analytic.evaluate(scenario)))
    expected = optimize.brentq(lambda up: 1 - down(up) - up, 0.01, 1)
    assert projection.rule_operational_availability == pytest.approx(expected, abs=1e-5)
    assert projection.operational_availability == pytest.approx(1 / (1 + down(1)))
    assert projection.programme_met is None


def test_slots_without_stock_are_independent_when_working_parts_run_on():
    scenario = one_base("continue-when-down", item={"quantity": 3, "install_time": 3.65})
    assert analytic.evaluate(scenario).rule_operational_availability == pytest.approx(1.22**-3)


@pytest.mark.parametrize("rule", ["continue-when-down", "stop-when-down", "programme"])
def test_a_redundant_pair_on_one_system_is_not_slowed_twice(rule):
    scenario = one_base(rule, systems=1, item={"quantity": 2, "required": 1})
    found = analytic.evaluate(scenario).rule_operational_availability
    assert found == pytest.approx(1 - (0.2 / 1.2) ** 2, abs=1e-6)


def inspected(rule, *inspections, rate=0, **site):
    named = [{"name": f"check {number}"} | each for number, each in enumerate(inspections)]
    item = {"failures_per_year": rate}
    return one_base(rule, item=item, tables={"inspections": named}, **site)


@pytest.mark.parametrize("method", ["simon", "clark"])
@pytest.mark.parametrize("rule", ["continue-when-down", "stop-when-down", "infinite-source"])
def test_inspections_renew(method, rule):
    by_hours, by_calendar = {"every_hours": 100, "takes": 10}, {"every": 90, "takes": 10}
    for inspections, up in (
        ([by_hours], 50 / 60),
        ([by_calendar], 0.9),
        ([by_calendar, {"every": 28, "takes": 2}], 0.9 * 28 / 30),
    ):
        found = analytic.evaluate(inspected(rule, *inspections, operating_hours=730), method)
        assert found.operational_availability == pytest.approx(up)
        assert found.case_b_operational_availability == pytest.approx(up)
        assert found.rule_operational_availability == pytest.approx(up)
        assert found.rule_supply_availability == 1
        assert found.fill_rate is found.wait_days is None


def test_no_part_fails_in_an_inspection_even_from_an_infinite_source():
    found = analytic.evaluate(inspected("infinite-source", {"every": 30, "takes": 10}, rate=2))
    assert found.rule_operational_availability == pytest.approx(0.75 / 1.2)
    assert found.rule_supply_availability == pytest.approx(1 - 0.75 * 0.2 / 1.2)


def test_inspections_by_hours_keep_up_with_a_programme():
    phase = {"every_hours": 300, "takes": 10}
    found = analytic.evaluate(
        inspected("programme", phase, rate=1, systems=24, operating_hours=600)
    )
    assert found.operational_availability == pytest.approx(1 - 0.1 - 20 / 365)


@pytest.mark.parametrize("method", ["simon", "clark"])
def test_the_queue_for_bays_is_named_as_ignored(method):
    scenario = inspected("stop-when-down", {"every": 90, "takes": 10, "bays": 1})
    found = analytic.evaluate(scenario, method)
    assert "inspections" in found.ignored
    assert sum("wait for a bay" in notice for notice in found.notices) == 1
    assert found.operational_availability == pytest.approx(0.9)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("stock", [0, 1, 3])
def test_a_shelf_with_emergency_supply_is_erlangs_loss_system(method, stock):
    found = analytic.evaluate(one_base("infinite-source", stock=stock, emergency_time=2), method)
    loss = erlang(stock, 0.8)
    assert found.fill_rate == pytest.approx(1 - loss)
    assert found.wait_days == pytest.approx(2 * loss, rel=1e-5)
    assert found.items.removals_per_year[0] == pytest.approx(8)
    assert found.item_sites.pipeline[0] == pytest.approx(0.8 * (1 - loss), rel=1e-5)


@pytest.mark.parametrize("method", ["metric", "clark"])
def test_requests_that_are_met_from_outside_spare_the_depot(method):
    stock = [{"item": "pump", "depot": 1, "north": 1, "south": 0}]
    found = analytic.evaluate(two_bases(PUMPS, stock, north={"emergency_time": 1}), method)

    def depot(loss):
        demand = (10 * (1 - loss) + 3.6) / 365
        return demand, poisson_backorders(demand * 10, 1) / demand

    loss = optimize.brentq(lambda e: erlang(1, 20 / 365 * (4 + depot(e)[1] / 2)) - e, 0, 1)
    demand, delay = depot(loss)
    assert found.item_sites.demand_per_year[0] == pytest.approx(demand * 365)
    assert found.sites.wait_days[1:].tolist() == pytest.approx(
        [loss, 4.2 + 0.3 * (8 + delay)], 1e-5
    )


@pytest.mark.parametrize("method", ["simon", "clark"])
def test_a_depots_emergency_supply_meets_the_orders_of_its_bases(method):
    scenario = two_bases(PUMPS, [{"item": "pump", "depot": 1, "north": 0, "south": 0}])
    found = analytic.evaluate(scenario.with_setting("sites.depot.emergency_time", 3), method)
    delay = 3 * erlang(1, 136 / 365)
    assert found.sites.wait_days[1] == pytest.approx(2 + 0.5 * (4 + delay))


def test_repairs_that_wait_for_parts_lengthen_the_loss_systems_resupply():
    repaired = {"repair_share_base": 1, "repair_time_base": 20}
    scenario = scenarios.build(
        items=[
            {"item": "pump", "price": 9, "failures_per_year": 2} | repaired,
            {"item": "seal", "price": 1, "failures_per_year": 2, "next_higher_assembly": "pump"},
        ],
        sites=[
            {"name": "depot", "ship_time": 10, "systems": 4, "emergency_time": 5, "echelon": "base"}
        ],
        stock=[{"item": "pump", "depot": 1}, {"item": "seal", "depot": 0}],
    )
    found = analytic.evaluate(scenario, "clark")
    assert found.fill_rate == pytest.approx(1 - erlang(1, 8 * (20 + 5) / 365))


def test_an_empty_shelf_does_not_stall_the_loss_formula():
    found = analytic.evaluate(one_base("stop-when-down", emergency_time=3.65))
    assert found.rule_operational_availability == pytest.approx(1 / 1.02)
    assert found.operational_availability == pytest.approx(1 / 1.02)
