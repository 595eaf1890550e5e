"""Where a burst goes, and who wins a tie, do not depend on how the input is written."""

import pytest
from scipy.stats import logser

from tests.simlog.cases import (
    Trace,
    assert_agrees,
    both_engines,
    estimate_in,
    expected,
    one_site,
    part,
    run,
    scenario_of,
    stationary,
)

REPAIRED = part("p", 2 / 365, repair_share_depot=1, repair_time_depot=45)


def network(item, depot, entries, stock=1, **settings):
    sites = [
        {"name": f"s{at}", "parent": "depot", "ship_time": 10, "systems": 1} | entry
        for at, entry in enumerate(entries)
    ]
    levels = {"depot": depot} | {site["name"]: stock for site in sites}
    return scenario_of([item], [{"name": "depot"}, *sites], levels, **settings)


def briefly(engine):
    return 7000 if engine == "simpy" else None


def assert_all_agree(result, name):
    """Each site, with the mean of them all."""
    for _, site in result.sites.iterrows():
        assert_agrees(estimate_in(site, name), result.sites[name].mean())


@both_engines
@pytest.mark.parametrize("ships", [[{"count": 8}], [{}] * 8, [{"count": 5}, {}, {"count": 2}]])
def test_eight_ships_get_the_same_bursts_however_they_are_written(ships, engine):
    """Only a ship that is down starts no burst, so removals are the input's × availability."""
    result = run(network(REPAIRED | {"variance_to_mean": 3}, 3, ships), engine, briefly(engine))
    assert_agrees(result.operational_availability, 0.9654, wrong=0.9843)
    assert_all_agree(result, "operational_availability")
    removals = result.item_sites["demands_per_year"][0]
    error = (3 / result.failures) ** 0.5
    assert removals == pytest.approx(16 * result.operational_availability.mean, rel=4 * error)


@both_engines
def test_a_lone_system_waits_for_all_of_a_burst(engine):
    sizes, bursts = logser(2 / 3), 0.05 / logser(2 / 3).mean()

    def moves(away):
        for size in range(1, 50):
            yield bursts * sizes.pmf(size) * (away <= 1), away + size
        yield away / 10, away - 1

    chances = stationary(0, moves)
    item = part(rate=0.05, lead_time="exponential(10)", variance_to_mean=3)
    result = run(one_site([item], 1), engine, briefly(engine))
    down = expected(chances, lambda away: away > 1)
    assert_agrees(result.operational_availability, 1 - down)
    assert_agrees(result.backorders, expected(chances, lambda away: max(away - 1, 0)), wrong=down)


def test_a_small_site_keeps_its_demand_beside_a_large_one():
    item = part(rate=0.001, lead_time=0, variance_to_mean=4)
    sites = [{"systems": 1}, {"systems": 12}, {"systems": 1, "operating_factor": 0}]
    result = run(network(item, 0, [each | {"ship_time": 1} for each in sites], stock=0), "fast")
    removals = result.item_sites["removals_per_year"].tolist()
    error = (4 * 13 / result.failures) ** 0.5
    assert removals == pytest.approx([0, 0.365, 12 * 0.365, 0], rel=4 * error + 0.002)


@both_engines
def test_like_bases_lend_and_borrow_alike(engine):
    result = run(
        network(REPAIRED, 0, [{"systems": 4, "lateral_time": 2}] * 6), engine, briefly(engine)
    )
    assert_all_agree(result, "operational_availability")
    assert estimate_in(result.sites.iloc[0], "operational_availability").half_width < 0.008


@both_engines
def test_units_that_fall_due_together_do_not_favour_the_first_site(engine):
    """All four are removed on day 30, and the depot's one spare saves one of them 40 days."""
    item = part(rate=0, replace_at_age=30, lead_time=40)
    scenario = network(item, 1, [{"ship_time": 0}] * 4, stock=0, model={"start": "new"})
    result = run(scenario, engine, days=50, replications=80)
    for _, site in result.sites.iterrows():
        assert_agrees(estimate_in(site, "operational_availability"), 1 - 0.75 * 20 / 50, wrong=1)


@both_engines
def test_like_types_of_system_give_and_get_parts_alike(engine):
    """Each of two systems lacks a part that the other has, so either can be brought up."""
    items, types = [part(name, lead_time=200) for name in "ab"], {"systems": {"x": 1, "y": 1}}
    scenario = one_site(items, site=types, model={"cannibalization": True})
    result = Trace(scenario, [(0, "a"), (0, "b", {"system": 2})], engine, replications=100).result
    assert_agrees(result.measures["x_operational_availability"], 0.5, wrong=1)


@both_engines
def test_like_suspects_are_tried_first_equally_often(engine):
    items = [part(name, lead_time=0, ambiguity_group="g") for name in "ab"]
    result = run(one_site(items, 5), engine, days=4000)
    assert result.item_sites["removals_per_year"].tolist() == pytest.approx([54.75] * 2, rel=0.04)
