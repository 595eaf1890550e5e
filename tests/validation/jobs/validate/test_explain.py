"""`validate --explain`: each step against its closed form, and their sum against the gap."""

import json

import pytest

import analytic
import scenarios
import validation
from tests.analytic.reference import one_site
from tests.validation.jobs.study.test_study import QUICK, assert_near, exact, shelf, three_echelons
from validation.cli import main

PLAIN_STEPS = ["method-error", "availability-formula", "finite-fleet"]


def explained(scenario, method="twopt", **settings):
    return validation.validate(scenario, method=method, explain=True, **QUICK | settings)


@pytest.mark.parametrize("demand", ["continue-when-down", "stop-when-down"])
def test_the_formula_and_the_finite_fleet_on_paper(demand):
    """Two items with no stock, each with a pipeline of 0.25 for the one system."""
    scenario = one_site([{"failures_per_year": 5}] * 2, days=18.25, model={"demand": demand})
    case_a = 1 / 1.5
    formula, outcome = (case_a, case_a) if demand == "stop-when-down" else (0.75**2, 0.8**2)
    steps = explained(scenario).explanation.steps
    assert steps.step.tolist() == PLAIN_STEPS
    assert_near(steps, "points", [0, 100 * (formula - case_a), 100 * (outcome - formula)])
    assert steps.points_high[2] - steps.points_low[2] < 1


def test_the_methods_own_error_is_the_published_one():
    scenario = scenarios.load("four-bases").with_stock([[16, 4]])
    steps = explained(scenario, "metric").explanation.steps
    error = 100 * (1 / (1 + 0.483016 / 30) - 1 / (1 + 0.4055 / 30))
    assert steps.step.tolist() == [PLAIN_STEPS[0], "beyond-simple-simon", *PLAIN_STEPS[1:]]
    assert steps.points[0] == pytest.approx(error, abs=1e-3)
    assert_near(steps[1:], "points", 0)


def test_a_factors_step_is_what_the_promise_did_not_allow_for():
    scenario = shelf(false_removal_rate=0.5)
    step = explained(scenario).explanation.steps[-1:]
    effect = 100 * (exact(rate=9 / 365) - exact())
    before, after = (
        analytic.evaluate(s, "twopt").operational_availability for s in (shelf(), scenario)
    )
    assert_near(step, "effect_points", effect)
    assert_near(step, "points", effect - 100 * (after - before))


def mixed():
    scenario = three_echelons(lateral_time=1, ship_time="exponential(mean=2)", float_systems=1)
    scenario = scenario.with_setting("sites.depot.repair_channels", 5)
    return scenario.with_setting("items.variance_to_mean", 1.5).with_model(mctbf=40)


def surging():
    return one_site([{"failures_per_year": 6}], [[1]], days=30, usage=[{"day": 9, "factor": 2}])


@pytest.mark.parametrize("make", [mixed, surging, lambda: scenarios.load("ship")])
def test_the_steps_add_up_to_each_methods_gap(make):
    scenario = make()
    result = explained(scenario, replications=3, years=3)
    table = result.explanation.table
    assert table.step.tolist()[-len(scenario.factors) :] == list(scenario.factors)
    assert (table.points_low <= table.points).all()
    assert (table.points <= table.points_high).all()
    gaps = -result.methods.set_index("method").error_points
    assert table.groupby("method").points.sum().to_dict() == pytest.approx(gaps.to_dict())


def test_the_wait_for_parts_is_most_of_what_sesame_misses_on_the_ship():
    table = explained(scenarios.load("ship"), replications=10, years=30).explanation.table
    steps = table.set_index(["method", "step"]).points
    assert steps["twopt"].idxmin() == "indentures"
    assert abs(steps["clark", "indentures"]) < abs(steps["twopt", "indentures"]) / 3


def test_ctrl_c_keeps_the_verdict():
    starts = []

    def stop_the_second_run(progress):
        starts.append(progress.stage == "running" and progress.replications == 0)
        if sum(starts) == 2:
            raise KeyboardInterrupt

    result = explained(shelf(false_removal_rate=0.5), target=0.99, progress=stop_the_second_run)
    assert (result.verdict, result.explanation, result.interrupted) == ("misses", None, True)
    assert "Interrupted before the gap was explained." in result.notices


def test_the_command_shows_the_waterfall(tmp_path, capsys):
    words = [
        "validate",
        "ship",
        "--explain",
        "--method",
        "clark",
        "--replications",
        "3",
        "--years",
        "5",
    ]
    assert main([*words, "--out", str(tmp_path)]) == 0
    shown = capsys.readouterr().out
    assert "order of the steps matters" in shown
    assert "Clark's own formula (equation 7)" in shown
    assert (tmp_path / "validate-waterfall.png").exists()
    assert not list(tmp_path.glob("*.checkpoint"))
    explanation = json.loads((tmp_path / "validate-report.json").read_text())["explanation"]
    assert sum(step["mean"] for step in explanation["steps"]) == pytest.approx(
        explanation["gap"]["mean"]
    )
