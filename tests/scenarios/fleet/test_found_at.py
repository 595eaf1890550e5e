"""Parts whose failure decides where their assembly is repaired."""

import numpy as np
import pytest
from scipy.stats import poisson

import analytic
import scenarios
import simlog

SITES = [
    {"name": "depot", "ship_time": 20},
    {"name": "base", "parent": "depot", "ship_time": 5, "systems": 20},
]
RADIO = {"item": "radio", "price": 5000, "failures_per_year": 4, "repair_share_base": 0.4}
RADIO |= {"repair_time_base": 3, "repair_share_depot": 0.4, "repair_time_depot": 8}
INSIDE = {"next_higher_assembly": "radio", "price": 50, "failures_per_year": 1}
# Of 80 failures a year, 64 are repaired, and each part is in a quarter of those.
REMOVALS = {"fuse": [0, 16], "card": [16, 0], "knob": [12, 4]}


def radio(assembly=None, fuse=None, stock=None):
    items = [
        RADIO | (assembly or {}),
        INSIDE | {"item": "fuse", "found_at_base": 1} | (fuse or {}),
        INSIDE | {"item": "card", "found_at_depot": 1},
        INSIDE | {"item": "knob", "found_at_depot": 0.5},
    ]
    return scenarios.build(
        items=items, sites=SITES, stock=stock, model={"demand": "infinite-source"}
    )


def test_a_part_is_removed_only_where_it_is_found():
    expected = np.array(list(REMOVALS.values()))
    assert radio().workload.removals[1:] * 365 == pytest.approx(expected)


def test_a_repair_waits_only_for_the_parts_of_its_own_shop():
    stock = [{"item": name, "depot": 99, "base": 99} for name in ("card", "knob")]
    scenario = radio(stock=[*stock, {"item": "fuse", "depot": 99, "base": 1}])
    shelves = analytic.evaluate(scenario, "vari-metric").item_sites.set_index(["item", "site"])
    pipeline = 16 * 5 / 365
    waiting = pipeline - 1 + poisson.pmf(0, pipeline)
    assert shelves["awaiting_parts_days"]["radio", "base"] == pytest.approx(waiting / 32 * 365)
    assert shelves["awaiting_parts_days"]["radio", "depot"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("engine", ["simpy", "fast"])
def test_both_engines_find_each_part_at_its_own_shop(engine):
    run = simlog.simulate(radio(), engine=engine, replications=4, years=25, jobs=1)
    removals = run.item_sites.set_index(["item", "site"])["removals_per_year"]
    for part, by_site in REMOVALS.items():
        for site, expected in zip(("depot", "base"), by_site, strict=True):
            assert removals[part, site] == pytest.approx(expected, abs=4 * (expected / 100) ** 0.5)


@pytest.mark.parametrize("place", ["folder", "book.xlsx"])
def test_it_reads_back_the_same(tmp_path, place):
    scenario = radio()
    assert scenarios.load(scenarios.save(scenario, tmp_path / place)[0]).items == scenario.items
    assert scenario.digest != radio(fuse={"found_at_base": 0.9}).digest


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"assembly": {"found_at_base": 1}}, "for a part inside an assembly"),
        ({"fuse": {"found_at_depot": 0.5}}, "add up to 1.5"),
        ({"assembly": {"repair_share_base": 0}}, "never opened there"),
        ({"assembly": {"repair_share_base": 0.05}}, "too few repairs"),
    ],
)
def test_shares_that_cannot_hold_are_refused(changes, message):
    with pytest.raises(scenarios.InputError, match=message):
        radio(**changes)
