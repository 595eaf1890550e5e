"""Missions, risk and cost in the jobs. One system with three spares has closed forms."""

import json

import pytest
from scipy.stats import poisson

import scenarios
import validation
from scenarios import InputError
from tests.simlog.cases import assert_agrees, one_site, part, two_echelons
from validation.cli import main

MISSION = {"length": 30, "resupply": False, "goal": "no-shortage"}
QUICK = {"replications": 600, "jobs": 1}
CHANCE = poisson.cdf(3, 3)


def kit(**more):
    return one_site([part()], 3, **{"mission": MISSION} | more)


@pytest.mark.parametrize("given", [({"target": 0.8}, None), ({}, 0.8)])
def test_the_verdict_is_on_the_goal_and_not_on_the_mean(given):
    result = validation.validate(kit(**given[0]), target=given[1], **QUICK)
    assert result.simulated.operational_availability.low > 0.8
    assert_agrees(result.simulated.goal, CHANCE)
    record = result.to_dict()
    assert (record["verdict"], record["targets"][0]["measure"]) == ("misses", "no_shortage")
    assert record["targets"][0]["simulated"] == record["simulated"]["mission"]["no_shortage"]
    assert result.report().answer.startswith(
        "The list misses the 80% target: the chance of no shortage in 30 days is 6"
    )


def test_a_sites_target_refers_to_the_goal_at_one_copy():
    scenario = two_echelons([part()], 0, 3, site={"count": 3, "target": 0.55}, mission=MISSION)
    result = validation.validate(scenario, **QUICK)
    assert result.verdict == "meets"
    assert_agrees(result.judgement.targets[0].simulated, CHANCE, wrong=CHANCE**3)
    assert "a 55% chance of no shortage at base" in result.report().answer


def test_a_study_of_a_mission_compares_its_goal():
    study = validation.study(kit(), vary={"mission.length": [20], "stock": [4]}, **QUICK)
    gain = study.outcomes[1].pair.difference()
    assert_agrees(gain, poisson.cdf(4, 2) - CHANCE, wrong=poisson.cdf(4, 3) - CHANCE)
    assert study.to_dict()["measure"] == "no_shortage"
    assert study.report().answer.startswith("Against the baseline, the chance of no shortage is +")


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (lambda: validation.validate(kit(), explain=True), "--explain rests on"),
        (lambda: validation.validate(kit(), control_variates=True), "--control-variates rests"),
        (lambda: validation.compare(kit()), "exact in the long run"),
        (lambda: validation.study(kit(), vary={"stock": [4]}, warmup_years=1), "has no warm-up"),
        (
            lambda: validation.study(one_site([part()]), vary={"mission.length": [9]}),
            "cannot be compared with the long run",
        ),
    ],
)
def test_what_needs_a_steady_state_refuses_a_mission(job, message):
    with pytest.raises(InputError, match=message):
        job()


@pytest.mark.parametrize("command", ["simulate", "validate"])
def test_the_commands_give_the_risk_and_the_cost(command, tmp_path, capsys):
    item = part(lead_time=5, price=100)
    costs = {"costs": {"holding_rate": 0.25}, "currency": "EUR"}
    scenarios.save(two_echelons([item], 2, 1, site={"count": 2}, **costs), tmp_path)
    words = [command, str(tmp_path), "--window", "2 w", "--below", "70%", "--years", "3"]
    assert main([*words, "--replications", "10", "--json"]) == 0
    record = json.loads(capsys.readouterr().out)
    record = record.get("simulated", record)
    assert (record["spread"]["window_days"], record["spread"]["below"]) == (14, 0.7)
    assert 0 < record["risk"]["mean"] < record["sites"][0]["risk"]["mean"]
    assert record["annual_cost"]["holding"] == {"mean": 100, "low": 100, "high": 100}
    assert main([*words, "--replications", "10"]) == 0
    text = capsys.readouterr().out
    assert "availability over 14 days is below 70%" in text
    assert "EUR a year to run" in text
    assert "Not priced, and so counted as 0: shipments to base" in text
    assert main(words[:4]) == 2


def test_the_projection_of_a_mission_stands_beside_the_simulation():
    result = validation.validate(kit(), **QUICK)
    row = result.methods.set_index("method").loc["simon"]
    assert row["no_shortage"] == pytest.approx(CHANCE, abs=1e-3)
    assert row["error_points"] == pytest.approx(
        100 * (CHANCE - result.simulated.goal.mean), abs=0.1
    )
    assert "steady state" not in str(result)


def test_a_surge_is_projected_over_the_years_that_are_simulated():
    usage = [{"day": 0, "factor": 3}, {"day": 30, "factor": 1}]
    scenario = one_site([part(lead_time=10)], 6, 4, usage=usage, model={"demand": "stop-when-down"})
    result = validation.validate(scenario, years=120 / 365, explain=True, replications=150, jobs=1)
    promise = result.projected["simon"]
    assert promise.over_time["day"].max() == pytest.approx(120)
    own_span = validation.validate(scenario, replications=2, jobs=1).projected["simon"]
    simulated = result.simulated.operational_availability
    assert_agrees(simulated, promise.operational_availability, own_span.operational_availability)
    assert result.explanation.promises["simon"] == pytest.approx(promise.operational_availability)


@pytest.mark.parametrize("model", [{}, {"systems_needed": 2}])
def test_the_report_says_when_enough_is_all_of_the_systems(model):
    cruise = one_site([part()], systems=3, model=model, mission={"length": 20})
    text = " ".join(str(validation.validate(cruise, replications=20, jobs=1)).split())
    assert ("enough is all of the systems" in text) != bool(model)
