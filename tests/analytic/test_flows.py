"""The rest of SESAME's inputs, each on a case that can be worked out on paper."""

import math

import pytest

import analytic
from tests.analytic.reference import FIVE_METHODS, fleet, one_site

THREE_ECHELONS = [
    {"name": "depot", "ship_time": 100},
    {"name": "dsu", "parent": "depot", "count": 2, "ship_time": 20},
    {"name": "org", "parent": "dsu", "count": 3, "ship_time": 5, "systems": 1},
]


def with_site(name, **changes):
    return [site | changes if site["name"] == name else site for site in THREE_ECHELONS]


def test_a_removal_above_org_waits_there_and_pays_for_the_trip():
    item = {"failures_per_year": 3.65, "replacement_share_dsu": 0.25}
    projection = analytic.evaluate(fleet([item], with_site("org", evacuation_time=2)))
    waits = 0.01 * (0.75 * 125 + 0.25 * 120)
    assert projection.backorders == pytest.approx(6 * waits)
    assert projection.operational_availability == pytest.approx(1 / (1 + waits + 0.01 * 0.25 * 4))
    assert projection.item_sites.demand_per_year.tolist() == pytest.approx([21.9, 10.95, 2.7375])


def test_an_echelon_that_does_not_supply_is_passed_through():
    item = {"failures_per_year": 3.65, "repair_share_dsu": 0.5, "repair_time_dsu": 8}
    scenario = fleet([item], with_site("dsu", supplies=False), [[1000, 1000, 0]])
    assert analytic.evaluate(scenario).backorders == pytest.approx(0.06 * (0.5 * 8 + 0.5 * 25))


def test_the_operating_factor_scales_one_area():
    scenario = fleet([{"failures_per_year": 3.65}], with_site("org", operating_factor=2))
    assert analytic.evaluate(scenario).backorders == pytest.approx(0.12 * 125)


@pytest.mark.parametrize("method", FIVE_METHODS)
def test_a_given_wholesale_adds_its_mean_delay(method):
    sites = with_site("depot", fill_rate=0.85, delay=40)
    projection = analytic.evaluate(fleet([{"failures_per_year": 3.65}], sites, [[9, 0, 0]]), method)
    assert projection.backorders == pytest.approx(0.06 * (25 + 0.15 * 40))
    assert projection.item_sites.fill_rate[0] == pytest.approx(0.85)
    assert projection.cost == 0


def test_twopt_takes_a_given_wholesale_as_its_two_points():
    sites = with_site("depot", fill_rate=0.85, delay=40)
    scenario = fleet([{"failures_per_year": 3.65}], sites, [[0, 1, 0]])
    fill_rate = analytic.evaluate(scenario, "twopt").item_sites.fill_rate[1]
    assert fill_rate == pytest.approx(0.85 * math.exp(-0.6) + 0.15 * math.exp(-1.8))


def test_a_given_mctbf_enters_as_in_equation_4_4_1():
    items = [
        {"failures_per_year": 1, "lead_time": 10, "install_time": 2},
        {"failures_per_year": 3, "lead_time": 30},
    ]
    projection = analytic.evaluate(one_site(items, model={"mctbf": 200}))
    assert projection.operational_availability == pytest.approx(200 / (200 + 25 + 0.5))
    assert projection.backorders == pytest.approx(100 / 365)


@pytest.mark.parametrize("case", [1, 2])
def test_failures_during_installation_follow_note_1(case):
    mtbf, mttr, ldt = 50, 10, 20
    if case == 1:
        fails = 1 - math.exp(-mttr / mtbf)
        lasts = (mtbf - math.exp(-mttr / mtbf) * (mttr + mtbf)) / fails
        total, install = mttr + fails * (lasts + ldt) / (1 - fails), mttr
    else:
        total, install = mttr + mttr / mtbf * ldt, f"exponential(mean={mttr})"
    item = {"mtbf_days": mtbf, "install_time": install}
    scenario = one_site([item], days=ldt, model={"failures_during_installation": True})
    availability = analytic.evaluate(scenario).operational_availability
    assert availability == pytest.approx(mtbf / (mtbf + ldt + total), rel=1e-6)


def test_a_part_is_demanded_where_its_assembly_is_repaired_and_downs_no_system():
    repairs = {"repair_share_dsu": 0.5, "repair_share_depot": 0.25}
    assembly = {"failures_per_year": 4, "repair_time_dsu": 8, "repair_time_depot": 30} | repairs
    part = {"failures_per_year": 1, "next_higher_assembly": "part-0"}
    projection = analytic.evaluate(fleet([assembly, part], THREE_ECHELONS))
    alone = analytic.evaluate(fleet([assembly], THREE_ECHELONS))
    assert projection.item_sites.demand_per_year[3:].tolist() == pytest.approx([4.5, 1.5, 0])
    assert projection.operational_availability == alone.operational_availability
    assert projection.items.backorders[1] == 0


def test_cold_standby_units_do_not_add_demand():
    item = {"failures_per_year": 1, "quantity": 3, "required": 2, "standby": "cold"}
    assert analytic.evaluate(one_site([item])).backorders == pytest.approx(2)
