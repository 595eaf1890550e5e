"""Factors of replacing and repairing."""

import pytest

from scenarios import InputError
from tests.simlog.cases import (
    INFINITE,
    Trace,
    assert_agrees,
    both_engines,
    expected,
    one_site,
    part,
    run,
    stationary,
    two_echelons,
)

SECOND = {"system": 2}


@both_engines
def test_an_evacuated_system_travels_both_ways(engine):
    item = part(replacement_share_depot=1, lead_time=20, install_time=1)
    scenario = two_echelons([item], 1, 5, site={"evacuation_time": 3})
    trace = Trace(scenario, [(1, "a"), (10, "a")], engine)
    assert (trace.days_of("up"), trace.days_short) == ([8, 24 + 1 + 3], 24 - 13)


@both_engines
@pytest.mark.parametrize(("wait", "days_down"), [(10, 12), (1, 4)])
def test_removal_goes_on_during_the_wait(engine, wait, days_down):
    item = part(lead_time=wait, install_time=4, removal_share=0.5)
    assert Trace(one_site([item]), [(1, "a")], engine).days_down == days_down


@both_engines
def test_suspects_are_tried_in_order_of_their_rates(engine):
    common = {"ambiguity_group": "radio", "lead_time": 30, "retest_time": 6}
    items = [
        part("rare", 0.1, install_time=2, **common),
        part("usual", 0.2, install_time=1, **common),
    ]
    trace = Trace(one_site(items, 1), [(1, "rare"), (5, "usual")], engine)
    # The second failure waits for the good unit that the first one's trial took out.
    assert (trace.days_of("up"), trace.count("trial_replacements")) == ([4, 8], 1)


@both_engines
@pytest.mark.parametrize(
    ("columns", "days_down", "swaps"),
    [
        ({}, 21, 1),
        ({"removal_time": 2}, 21 + 2, 1),
        ({"cannibalize": "no"}, 40, 0),
    ],
)
def test_cannibalization_gathers_the_holes(engine, columns, days_down, swaps):
    items = [part(name, lead_time=20, **columns) for name in "ab"]
    scenario = one_site(items, systems=2, model={"cannibalization": True})
    trace = Trace(scenario, [(1, "a"), (2, "b", SECOND)], engine)
    assert (trace.days_down, trace.count("swaps")) == (days_down, swaps)


@both_engines
@pytest.mark.parametrize("site", [{}, {"fill_rate": 0, "delay": 20}])
def test_a_common_part_is_taken_from_another_type_of_system(engine, site):
    """The van lacks a part of its own from day 1 to 21, and the gun a common one from day 2."""
    items = [part("axle", equipment="van", lead_time=20), part("radio", lead_time=20)]
    site = site | {"systems": {"gun": 1, "van": 1}}
    scenario = one_site(items, site=site, model={"cannibalization": True})
    trace = Trace(scenario, [(1, "axle", SECOND), (2, "radio")], engine)
    assert (trace.days_down, trace.count("swaps")) == (21, 1)


@both_engines
def test_cannibalization_spreads_the_holes_of_a_redundant_item(engine):
    scenario = one_site(
        [part(lead_time=20, quantity=2, required=1)], systems=2, model={"cannibalization": True}
    )
    trace = Trace(scenario, [(1, "a"), (2, "a")], engine)
    assert (trace.days_down, trace.count("swaps")) == (0, 1)


@both_engines
def test_complete_cannibalization_downs_as_many_systems_as_the_worst_item_lacks(engine):
    def moves(state):
        a, b = state
        yield 0.1 * (3 - max(0, a - 1)), (a + 1, b)
        yield 0.05 * (3 - max(0, b - 1)), (a, b + 1)
        yield a / 6, (a - 1, b)
        yield b / 12, (a, b - 1)

    chances = stationary((0, 0), moves)
    down = expected(chances, lambda state: max(0, max(state) - 1)) / 3
    each = expected(chances, lambda state: max(0, state[0] - 1)) / 3
    items = [
        part("a", 0.1, lead_time="exponential(6)"),
        part("b", 0.05, lead_time="exponential(12)"),
    ]
    result = run(one_site(items, 1, 3, model={"cannibalization": True}), engine)
    assert_agrees(result.operational_availability, 1 - down, wrong=(1 - each) ** 2)


@both_engines
@pytest.mark.parametrize(("issue", "days_down"), [("fifo", 22 - 3), ("smart", 21 - 3)])
def test_smart_issue_serves_the_system_that_lacks_most(engine, issue, days_down):
    scenario = one_site([part(lead_time=20, quantity=2, required=1)], 0, 2, model={"issue": issue})
    trace = Trace(scenario, [(1, "a"), (2, "a", SECOND), (3, "a", SECOND)], engine)
    assert trace.days_down == days_down


def repairmen(channels):
    def moves(broken):
        yield 0.1 * (5 - max(0, broken - 1)), broken + 1
        yield min(broken, channels) / 4, broken - 1

    return 1 - expected(stationary(0, moves), lambda broken: max(0, broken - 1)) / 5


@both_engines
def test_repair_channels_make_the_machine_repairman_queue(engine):
    item = part(repair_share_base=1, repair_time_base="exponential(4)")
    result = run(one_site([item], 1, 5, site={"repair_channels": 2}), engine)
    assert_agrees(result.operational_availability, repairmen(2), wrong=repairmen(3))
    assert any("past capacity" in notice for notice in result.notices)


def test_an_overloaded_shop_is_refused_under_infinite_source():
    item = part(repair_share_base=1, repair_time_base=11)
    with pytest.raises(InputError, match="queue has no end"):
        run(one_site([item], site={"repair_channels": 1}, model=INFINITE))


@both_engines
def test_a_bench_adds_the_wait_of_pollaczek_and_khinchine(engine):
    item = part(repair_share_base=1, repair_time_base=8, bench_time_tester=5)
    result = run(one_site([item], site={"benches": {"tester": 1}}, model=INFINITE), engine)
    assert_agrees(result.backorders, 0.1 * (8 + 2.5), wrong=0.1 * 8)
    assert result.shops["utilization"][0] == pytest.approx(0.5, abs=0.01)


@both_engines
def test_a_repair_waits_for_its_part_without_holding_the_channel(engine):
    repaired = {"repair_share_base": 1, "repair_time_base": 4}
    items = [
        part("box", **repaired),
        part("card", next_higher_assembly="box", lead_time=20, install_time=1),
        part("pump", **repaired),
    ]
    trace = Trace(
        one_site(items, 0, 2, {"repair_channels": 1}), [(1, "box"), (2, "pump", SECOND)], engine
    )
    assert trace.days_of("up") == [6, 1 + 20 + 1 + 4]
    assert trace.result.item_sites["awaiting_parts_days"][0] == pytest.approx(20)
