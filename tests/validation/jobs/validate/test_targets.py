"""The verdict on targets for sites, fill rates and waits, and the report on a real fleet."""

import json

import pytest

import validation
from tests.simlog.cases import part, scenario_of
from tests.simlog.results.test_site_figures import EXACT, two_bases
from validation.views.wording import money

RUN = {"years": 30, "replications": 10, "jobs": 1}


def verdicts(result):
    return {(x["site"], x["measure"]): x["verdict"] for x in result.to_dict()["targets"]}


def test_one_miss_decides_and_is_named():
    """North fills 73.6% of its requests, and South's wait 3.37 days."""
    scenario = two_bases({"target_fill_rate": 0.7}, {"target_wait": 3}, target_wait=4)
    result = validation.validate(scenario, **RUN)
    assert verdicts(result) == {
        (None, "wait_days"): "meets",
        ("north", "fill_rate"): "meets",
        ("south", "wait_days"): "misses",
    }
    assert (result.verdict, result.report().passed) == ("misses", False)
    assert "misses 1 of its 3 targets: a mean wait of 3 days at south" in result.report().answer
    json.dumps(result.to_dict()["targets"], allow_nan=False)


def test_a_target_within_the_noise_leaves_the_rest_undecided():
    on_the_line = {"target_wait": EXACT["wait_days", "south"]}
    result = validation.validate(two_bases({"target_fill_rate": 0.7}, on_the_line), **RUN)
    assert (result.verdict, result.report().passed) == ("undecided", None)


def test_site_targets_alone_can_be_met_and_a_given_target_is_added():
    scenario = two_bases({"target": 0.9}, {"target": 0.7})
    assert validation.validate(scenario, **RUN).report().passed
    result = validation.validate(scenario, target=0.9, **RUN)
    assert list(verdicts(result).values()) == ["misses", "meets", "meets"]


def test_a_site_where_nothing_fails_keeps_no_request_waiting():
    result = validation.validate(two_bases({"operating_factor": 0, "target_wait": 1}), **RUN)
    assert result.verdict == "meets"
    assert result.to_dict()["targets"][0]["simulated"]["mean"] is None


def test_a_fleet_that_meets_its_target_names_the_sites_below_it():
    """By Case A, North is at 95.1%, South at 74.8% and the fleet at 81.5%."""
    report = validation.validate(two_bases(), target=0.8, **RUN).report()
    assert report.passed
    assert "Availability is below the target at south (7" in report.answer
    assert "north" not in report.answer
    assert "north" in str(report)


def test_a_run_stops_early_only_if_its_targets_are_clear_and_no_precision_is_asked_for():
    def run(wait, **settings):
        scenario = two_bases(south={"target_wait": wait})
        return validation.validate(scenario, years=100, jobs=1, **settings).simulated

    clear, asked, close = run(9), run(9, precision=0.1), run(EXACT["wait_days", "south"])
    assert (clear.precision, asked.precision, close.precision) == (0.3, 0.1, 0.1)
    assert clear.reached_precision
    assert clear.replications < asked.replications <= close.replications


def test_a_target_that_inspections_put_out_of_reach_is_called_so():
    inspections = [{"name": "check", "every": 90, "takes": 10}]
    report = validation.validate(
        two_bases({"target": 0.95}, inspections=inspections), **RUN
    ).report()
    assert report.details[0] == (
        "No stock can reach 95% availability at north: the time for inspection holds it to 90.00% "
        "or less."
    )


def test_the_steps_of_a_real_fleet_add_up_to_its_gap():
    sites = [
        {"name": "depot"},
        {"name": "north", "parent": "depot", "systems": 8, "ship_time": 5, "operating_hours": 400},
        {"name": "south", "parent": "depot", "systems": 6, "ship_time": 5, "operating_hours": 600}
        | {"emergency_time": 4},
    ]
    scenario = scenario_of(
        [part(rate=0.02, lead_time=30, group="engine"), part("b", 0.01, lead_time=20)],
        sites,
        {"depot": 6, "north": 1, "south": 1},
        overrides=[{"sites": ["north"], "group": "engine", "failures_per_year": "x1.5"}],
        inspections=[{"name": "phase", "every_hours": 300, "takes": 10}],
        currency="£",
    )
    result = validation.validate(scenario, explain=True, **RUN)
    steps = result.explanation.steps.set_index("step")
    assert {"programme", "inspections", "emergency-supply", "data-by-site"} <= {*steps.index}
    assert result.explanation.promise == result.projected["twopt"].operational_availability
    assert steps["level"].iloc[-1] == pytest.approx(result.simulated.operational_availability.mean)
    # 8 × 400 + 6 × 600 hours make 22.7 inspections a year, each of 10 days, among 14 systems.
    assert steps.at["inspections", "effect_points"] == pytest.approx(-4.4, abs=0.7)
    assert "The stock costs £16." in str(result)
    assert "engine" in str(result)


@pytest.mark.parametrize(
    ("cost", "currency", "signed", "text"),
    [
        (1200, "$", True, "+$1,200"),
        (-1200, "A$", False, "-A$1,200"),
        (1200, "EUR", False, "1,200 EUR"),
        (1200, "", False, "1,200"),
    ],
)
def test_money_is_shown_with_its_currency(cost, currency, signed, text):
    assert money(cost, currency, signed) == text
