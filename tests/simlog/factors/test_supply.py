"""Factors of the support network and of resupply."""

import pytest
from scipy.stats import poisson

from tests.simlog.cases import (
    INFINITE,
    Trace,
    assert_agrees,
    backorders,
    both_engines,
    one_site,
    part,
    run,
    scenario_of,
    two_echelons,
)


def three_echelons(item, stock, middle=None, bottom=None):
    sites = [
        {"name": "depot", "ship_time": 50},
        {"name": "dsu", "parent": "depot", "ship_time": 10, **(middle or {})},
        {"name": "org", "parent": "dsu", "ship_time": 2, "systems": 1, **(bottom or {})},
    ]
    return scenario_of([item], sites, stock)


@both_engines
def test_orders_pass_an_echelon_that_does_not_supply(engine):
    scenario = three_echelons(part(), {"depot": 1, "dsu": 1}, {"supplies": False})
    assert Trace(scenario, [(1, "a")], engine).days_down == 12


@both_engines
def test_such_an_echelon_returns_what_it_repairs(engine):
    item = part(repair_share_dsu=1, repair_time_dsu=7)
    trace = Trace(three_echelons(item, {"dsu": 1}, {"supplies": False}), [(1, "a")], engine)
    assert trace.days_down == 7


@both_engines
@pytest.mark.parametrize(("middle_stock", "days"), [(0, 4), (1, 2)])
def test_only_an_echelon_without_stock_is_bypassed(engine, middle_stock, days):
    scenario = three_echelons(part(), {"depot": 1, "dsu": middle_stock}, bottom={"bypass_time": 4})
    assert Trace(scenario, [(1, "a")], engine).days_down == days


@both_engines
@pytest.mark.parametrize(
    ("rule", "stock", "days_down", "hurried"),
    [
        ("unstocked", 0, 2 + 2, 2),
        ("unstocked", 1, 7, 0),
        # The second order leaves with a routine one under way for the only request that waits.
        ("at-dispatch", 1, 7, 0),
        ("at-dispatch", 0, 2 + 2, 2),
        ("en-route", 1, 2, 1),
    ],
)
def test_the_rules_of_expediting(engine, rule, stock, days_down, hurried):
    site = {"systems": 2, "ship_time": 10, "expedited_ship_time": 2, "expedite": rule}
    scenario = two_echelons([part(lead_time=50)], 9, stock, site=site)
    trace = Trace(scenario, [(1, "a"), (4, "a", {"system": 2})], engine)
    assert (trace.days_down, trace.count("expedited_shipments")) == (days_down, hurried)


@both_engines
def test_a_shipment_is_expedited_although_another_has_just_left_for_the_supplier(engine):
    middle, bottom = {"expedited_ship_time": 5}, {"expedited_ship_time": 1}
    scenario = three_echelons(part(), {"depot": 1, "dsu": 1}, middle, bottom)
    assert Trace(scenario, [(1, "a")], engine).days_down == 1


@both_engines
def test_a_depot_backorder_is_expedited_when_it_leaves(engine):
    site = {"systems": 2, "ship_time": 10, "expedited_ship_time": 2}
    scenario = two_echelons([part(lead_time=20)], 0, 1, site=site)
    assert Trace(scenario, [(1, "a"), (4, "a", {"system": 2})], engine).days_down == 21 + 2 - 4


@both_engines
@pytest.mark.parametrize(
    ("bases", "reorder_point", "quantity", "cost"),
    [(4, 1, 4, 12.97), (32, 33, 4, 85.19), (4, 3, 1, 13.01)],
)
def test_axsaters_costs(engine, bases, reorder_point, quantity, cost):
    """Axsäter 1993, Table II: all stock on hand, and 20 for each backorder at a base."""
    level = 4 if bases == 4 else 3
    item = part(rate=1, lead_time=1, order_quantity_depot=quantity)
    site = {"count": bases, "ship_time": 1}
    result = run(
        two_echelons([item], reorder_point + quantity, level, site=site, model=INFINITE), engine
    )
    depot, base = (row for _, row in result.item_sites.iterrows())
    # On hand is the mean inventory position, less what is due in, plus the backorders.
    position = reorder_point + (quantity + 1) / 2 + bases * level
    found = position - 2 * bases + 21 * result.backorders.mean
    assert abs(found - cost) <= 2 * 21 * result.backorders.half_width + 0.005
    on_hand = depot["on_hand"] + bases * base["on_hand"]
    assert on_hand == pytest.approx(position - 2 * bases + result.backorders.mean, rel=0.02)


@both_engines
def test_batch_ordering_spreads_the_inventory_position(engine):
    result = run(
        one_site([part(rate=1, lead_time=3, order_quantity_base=4)], 5, model=INFINITE), engine
    )
    exact = sum(backorders(poisson(3), position) for position in (2, 3, 4, 5)) / 4
    assert_agrees(result.backorders, exact, wrong=backorders(poisson(3), 4))


@both_engines
def test_a_batch_is_repaired_when_it_is_full(engine):
    item = part(repair_share_base=1, repair_time_base=10, repair_batch_base=2)
    trace = Trace(one_site([item], 2), [(1, "a"), (5, "a"), (8, "a")], engine)
    assert (trace.days_of("receive"), trace.days_down) == ([15, 15], 7)


@both_engines
def test_a_batch_never_keeps_the_last_system_waiting_for_ever(engine):
    trace = Trace(
        one_site([part(lead_time=10, order_quantity_base=5)], 1), [(1, "a"), (5, "a")], engine
    )
    assert trace.days_down == 10


@both_engines
def test_instant_lateral_resupply_makes_one_shelf(engine):
    site = {"count": 3, "lateral_time": 0}
    scenario = two_echelons([part(rate=0.2, lead_time=0)], 0, 1, site=site, model=INFINITE)
    pooled, apart = backorders(poisson(3), 3), 3 * backorders(poisson(1), 1)
    assert_agrees(run(scenario, engine).backorders, pooled, wrong=apart)


@both_engines
def test_a_loan_travels_and_is_repaid(engine):
    site = {"count": 2, "ship_time": 20, "lateral_time": 3}
    trace = Trace(two_echelons([part(lead_time=50)], 9, 1, site=site), [(1, "a"), (2, "a")], engine)
    receipts = [(e.time, e.copy) for e in trace.events if e.kind == "receive" and e.site == "base"]
    assert receipts == [(5, 1), (21, 1), (22, 1), (24, 2)]
    assert (trace.days_down, trace.count("lateral_shipments")) == (3, 2)


@both_engines
@pytest.mark.parametrize(("rule", "days_down"), [("fifo", 22 + 5 - 3), ("neediest", 21 + 5 - 3)])
def test_real_time_distribution_serves_the_base_that_is_short(engine, rule, days_down):
    scenario = two_echelons([part(lead_time=20)], 0, 1, {"distribution": rule}, {"count": 2})
    failures = [(1, "a"), (2, "a", {"copy": 2}), (3, "a", {"copy": 2})]
    assert Trace(scenario, failures, engine).days_down == days_down


@both_engines
def test_a_list_over_its_limit_loses_its_slowest_mover(engine):
    items = [part("fast", 0.2, lead_time=10), part("slow", 0.1, lead_time=7)]
    trace = Trace(one_site(items, 1, site={"max_lines": 1}), [(1, "fast"), (30, "slow")], engine)
    assert trace.days_down == 7
