"""A method that is known to be far off says why, and stays out of the headlines."""

import pytest

import analytic
import scenarios
from tests.analytic.reference import fleet, one_site
from validation import optimize
from validation.jobs.evaluate.wording import projection_report

WASHER_SITES = [
    {"name": "depot"},
    {"name": "base", "parent": "depot", "count": 4, "ship_time": 3, "systems": 200},
]


def washers(ratio):
    item = {"failures_per_year": 0.2, "lead_time": 60, "variance_to_mean": ratio}
    return fleet([item], WASHER_SITES, [[40, 4]])


def test_acclogtrom_ignores_bursts_and_says_so():
    steady, bursty = (analytic.evaluate(washers(ratio), "acclogtrom") for ratio in (1, 100))
    assert bursty.backorders == pytest.approx(steady.backorders)
    assert bursty.ignored == ("compound-demand",)
    assert "compound-demand" in bursty.to_dict()["far_off"][0]
    assert not steady.far_off
    report = projection_report(bursty)
    assert report.answer.startswith("Simple Simon projects an operational availability of 98.")
    assert report.details[0].startswith("ACCLOGTROM gives 100.00%, but is far off")


def test_on_patriot_only_acclogtrom_is_far_off():
    patriot = scenarios.load("patriot")
    far_off = [each for each in analytic.METHODS if analytic.evaluate(patriot, each).far_off]
    assert far_off == ["acclogtrom"]


@pytest.mark.parametrize("goal", [{"target": 0.995}, {"curve_points": 3}])
def test_optimize_keeps_it_out_of_the_headline(goal):
    report = optimize(washers(20), "acclogtrom", **goal).report()
    assert "ACCLOGTROM" not in report.answer
    assert "Simple Simon" in report.answer
    assert "is far off here" in report.details[0]


@pytest.mark.parametrize(("channels", "is_overloaded"), [(2, True), (3, False)])
def test_no_formula_holds_for_an_overloaded_shop(channels, is_overloaded):
    item = {"failures_per_year": 36.5, "repair_share_base": 1, "repair_time_base": 25}
    scenario = fleet([item], [{"name": "base", "systems": 1, "repair_channels": channels}], [[6]])
    projection = analytic.evaluate(scenario)
    assert (projection.trusted is None) == is_overloaded
    assert ("%" not in projection_report(projection).answer) == is_overloaded
    assert ("projects" not in optimize(scenario, budget=6).report().answer) == is_overloaded


def test_a_method_is_far_off_by_what_it_leaves_out_of_a_breakdown():
    unit = {"failures_per_year": 0.2, "repair_share_base": 1, "repair_time_base": 2}
    card = {"failures_per_year": 0.2, "next_higher_assembly": "part-0"}
    nested = one_site([unit, card], systems=5)
    assert analytic.evaluate(nested, "simon").trusted.method == "vari-metric"
    pump = {"failures_per_year": 0.2, "quantity": 2, "required": 1}
    both = one_site([unit, card, pump], systems=5)
    assert "indentures" in analytic.evaluate(both, "simon").far_off[0]
    assert "redundancy" in analytic.evaluate(both, "vari-metric").far_off[0]
