"""Both engines against a trace, closed forms, published figures and Markov chains."""

import itertools

import pytest
from scipy.stats import poisson

import scenarios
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


def depot_repair():
    item = part(repair_share_depot=1, repair_time_depot=20, install_time=1)
    return two_echelons([item], depot=1, base=1, site={"systems": 2})


@both_engines
def test_event_log_of_a_trace(engine):
    trace = Trace(depot_repair(), [(10, "a"), (12, "a", {"system": 2})], engine)
    assert [(e.time, e.kind, e.site, e.system) for e in trace.events] == [
        (10, "failure", "base", 1),
        (10, "down", "base", 1),
        (10, "order", "base", None),
        (10, "issue", "depot", None),
        (10, "issue", "base", None),
        (11, "installed", "base", 1),
        (11, "up", "base", 1),
        (12, "failure", "base", 2),
        (12, "down", "base", 2),
        (12, "order", "base", None),
        (12, "backorder", "depot", None),
        (12, "backorder", "base", None),
        (15, "receive", "base", None),
        (15, "issue", "base", None),
        (16, "installed", "base", 2),
        (16, "up", "base", 2),
        (30, "receive", "depot", None),
        (30, "issue", "depot", None),
        (32, "receive", "depot", None),
        (35, "receive", "base", None),
    ]


@both_engines
def test_measures_of_a_trace(engine):
    trace = Trace(depot_repair(), [(10, "a"), (12, "a", {"system": 2})], engine)
    assert (trace.days_down, trace.days_short) == (5, 3)
    item = trace.result.items.iloc[0]
    assert [*item[["backorders", "fill_rate", "wait_days", "points_lost"]]] == pytest.approx(
        [0.03, 0.5, 1.5, 2.5]
    )
    shelves = trace.result.item_sites
    assert [*shelves["wait_days"]] == pytest.approx([9, 1.5])
    assert [*shelves["on_hand"]] == pytest.approx([0.78, 0.75])
    assert [*shelves["repairs_per_year"]] == pytest.approx([7.3, 0])


@both_engines
def test_a_part_that_arrives_at_the_moment_of_a_failure_is_in_time(engine):
    trace = Trace(one_site([part(lead_time=10)], stock=1), [(5, "a"), (15, "a")], engine)
    assert trace.result.items["fill_rate"][0] == 1


@both_engines
def test_items_that_block_together_share_the_downtime(engine):
    scenario = one_site([part("a", lead_time=10), part("b", lead_time=20)])
    trace = Trace(scenario, [(0, "a"), (4, "b"), (5, "a")], engine)
    assert trace.days_down == 24
    assert [*trace.result.items["downtime_share"]] == pytest.approx([7 / 24, 17 / 24])
    assert any("1 listed failures found no running unit" in n for n in trace.result.notices)


@both_engines
@pytest.mark.parametrize(
    "time",
    [
        60,
        "exponential(mean=60)",
        "lognormal(mean=60, cv=1)",
        "empirical([10, 110])",
    ],
)
def test_four_bases_agree_with_simple_simon_and_not_with_metric(engine, time):
    scenario = scenarios.load("four-bases").with_setting("items.repair_time_depot", time)
    result = run(scenario, engine, days=None if engine == "fast" else 12_000)
    assert_agrees(result.backorders, 4 * 0.483016, wrong=4 * 0.4055)


def test_patriot_has_the_exact_backorders():
    result = run(scenarios.load("patriot").with_model(**INFINITE), days=7000)
    assert_agrees(result.backorders, 11.7908, wrong=10.6917)
    assert result.supply_availability.mean == pytest.approx(1 / (1 + result.backorders.mean / 96))


@both_engines
def test_a_lone_shelf_follows_palm(engine):
    item = part(rate=0.05, repair_share_base=0.6, repair_time_base="uniform(5, 15)", lead_time=35)
    result = run(one_site([item | {"install_time": 2}], 4, 3, model=INFINITE), engine)
    pipeline = poisson(3 * 0.05 * (0.6 * 10 + 0.4 * 35))
    owed, row = backorders(pipeline, 4), result.items.iloc[0]
    assert_agrees(result.backorders, owed, wrong=backorders(pipeline, 3))
    assert_agrees(estimate_in(row, "fill_rate"), pipeline.cdf(3), wrong=pipeline.cdf(4))
    assert_agrees(estimate_in(row, "wait_days"), owed / 0.15)
    assert_agrees(result.operational_availability, 1 / (1.1 + owed / 3), wrong=1 / (1 + owed / 3))
    # The days of fitting are those that the run counted, and no table shows them.
    system_days = 3 * result.replications * result.years * 365
    fitting = result._findings._ledger.sums["fitting"].sum() / system_days
    by_formula = 1 / (1 + result.backorders.mean / 3 + fitting)
    assert result.operational_availability.mean == pytest.approx(by_formula)
    assert result.items["points_lost"].sum() == pytest.approx(100 * (1 - by_formula))


def two_items(stops):
    """One system and a spare of each item. A state has the units of each that are in resupply."""
    rates, days = (0.1, 0.2), (8, 5)

    def moves(state):
        for at, step in itertools.product(range(2), (1, -1)):
            runs = state[at] < 2 and not (stops and 2 in state)
            rate = rates[at] * runs if step == 1 else state[at] / days[at]
            yield rate, tuple(n + step * (k == at) for k, n in enumerate(state))

    return expected(stationary((0, 0), moves), lambda state: 2 not in state)


@both_engines
@pytest.mark.parametrize("demand", ["stop-when-down", "continue-when-down"])
def test_cases_a_and_b_agree_with_their_chains(engine, demand):
    items = [part("a", 0.1, lead_time="exponential(8)"), part("b", 0.2, lead_time="exponential(5)")]
    result = run(one_site(items, 1, model={"demand": demand}), engine, days=20_000)
    stops = demand == "stop-when-down"
    assert_agrees(result.operational_availability, two_items(stops), wrong=two_items(not stops))


@both_engines
def test_a_finite_fleet_on_two_echelons_agrees_with_its_chain(engine):
    systems, rate, repair, ship, install = 3, 0.1, 6, 3, 1

    def moves(state):
        repairing, shipping, installing = state
        short = max(0, max(0, repairing - 1) + shipping - 1)
        failing = rate * (systems - short - installing)
        at_hand = max(0, repairing - 1) + shipping < 1
        yield failing, (repairing + 1, shipping + (repairing < 1), installing + at_hand)
        yield repairing / repair, (repairing - 1, shipping + (repairing > 1), installing)
        yield shipping / ship, (repairing, shipping - 1, installing + (short > 0))
        yield installing / install, (repairing, shipping, installing - 1)

    chances = stationary((0, 0, 0), moves)
    short = expected(chances, lambda s: max(0, max(0, s[0] - 1) + s[1] - 1)) / systems
    fitting = expected(chances, lambda state: state[2]) / systems
    item = part(repair_share_depot=1, repair_time_depot="exponential(6)")
    site = {"systems": systems, "ship_time": "exponential(3)"}
    result = run(two_echelons([item | {"install_time": "exponential(1)"}], 1, 1, site=site), engine)
    assert_agrees(result.supply_availability, 1 - short, wrong=1 - short - fitting)
    assert_agrees(result.operational_availability, 1 - short - fitting, wrong=1 - short)


@both_engines
def test_like_sites_are_treated_alike_and_unlike_ones_are_not(engine):
    bases = [
        {"name": name, "parent": "depot", "systems": 2, "ship_time": days, "echelon": "base"}
        for name, days in (("east", 2), ("west", 2), ("far", 6))
    ]
    sites = [{"name": "depot", "ship_time": 4}, *bases]
    by_site = run(scenario_of([part()], sites, {"depot": 50}), engine).sites.set_index("site")
    for name, days, other in (("east", 2, 6), ("west", 2, 6), ("far", 6, 2)):
        found = estimate_in(by_site.loc[name], "operational_availability")
        assert_agrees(found, 10 / (10 + days), wrong=10 / (10 + other))


@both_engines
def test_a_given_wholesale_adds_its_delay(engine):
    top = {"fill_rate": 0.8, "delay": "exponential(20)"}
    result = run(two_echelons([part()], top=top, model=INFINITE), engine)
    assert_agrees(result.backorders, 0.1 * (5 + 0.2 * 20), wrong=0.1 * 5)
