import json

import pandas as pd
import pytest

import scenarios
import validation
from scenarios.lora import allocation_of
from tests.scenarios.lora.problems import radio
from validation.cli import main
from validation.jobs.reproduce.oatmeal.stand_ins import stand_in


def test_the_policy_that_is_written_evaluates_to_the_same_cost(tmp_path, capfd):
    assert main(["lora", "audio", "--one-pass", "--json", "--out", str(tmp_path)]) == 0
    chosen = json.loads(capfd.readouterr().out)
    assert sum(chosen["costs"].values()) == pytest.approx(chosen["cost"])
    design = scenarios.load(tmp_path / "lora-design" / "scenario.toml")
    assert design.cost == pytest.approx(chosen["costs"]["stock"])
    sheets = pd.read_excel(tmp_path / "lora-report.xlsx", None, engine="calamine")
    assert sheets.keys() >= {"policy", "costs", "tasks"}
    assert main(["lora", "audio", "--json", "--policy", str(tmp_path / "lora-policy.csv")]) == 0
    given = json.loads(capfd.readouterr().out)
    assert (given["cost"], given["gap"]) == (pytest.approx(chosen["cost"]), None)


def test_a_saving_is_against_the_plain_policy_itself():
    problem = radio()
    result = validation.lora(problem)
    savings = result.savings.set_index("policy")
    for name, place in (("all-depot", "depot"), ("throw-away", "discard")):
        places = {"system_repair": "org", "component_repair": place, "module_repair": place}
        plain = validation.lora(
            problem, policy=allocation_of(problem, [{"item": "radio", **places}])
        )
        assert savings["saving"][name] == pytest.approx(plain.cost - result.cost)


def test_a_plain_policy_out_of_reach_shows_its_ceiling():
    report = str(validation.lora(radio(), target=0.98))
    assert f"cannot pass {1 / (1 + 3 * 4.1 / 365):.2%}" in report


def test_equipment_that_is_planned_full_gets_a_warning():
    repairs = [{"item": "radio", "repair_time": 20, "hours_tester": 22}]
    problem = radio(repairs, equipment=[{"name": "tester", "price": 1}], policies=["org/depot/*"])
    assert any("tester at depot" in notice for notice in validation.lora(problem).notices)


def test_the_audio_design_misses_once_its_waits_and_queues_count(capfd):
    run = ["--replications", "4", "--years", "1.5", "--warmup-years", "1.5", "--jobs", "1"]
    assert main(["lora", "audio", "--simulate", "--check", "--json", *run]) == 1
    document = json.loads(capfd.readouterr().out)
    assert document["simulated"]["operational_availability"]["mean"] < 0.945
    assert document["operational_availability"] >= 0.95
    busiest = max(document["resources"], key=lambda each: each["utilization"])
    assert busiest["queue_days"] == max(each["queue_days"] for each in document["resources"])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["patriot"], "neither a level-of-repair file"),
        (["audio", "--target", "0.9999"], "out of reach"),
        (["audio", "--target", "95"], "target"),
        (["audio", "--target", "0.9", "--penalty", "5"], "not both"),
        (["audio", "--gap", "-1"], "--gap"),
        (["audio", "--time-limit", "0"], "time limit"),
        (["audio", "--method", "clark"], "use one of metric"),
        (["audio", "--policy", "p.csv", "--one-pass"], "no effect with --policy"),
        (["audio", "--policy", "p.csv"], "p.csv"),
        (["audio", "--years", "5"], "without --simulate"),
        (["audio", "--one-pass", "--simulate", "--engine", "fast"], "jobs and queues"),
        (["audio", "--check"], "add --simulate"),
    ],
)
def test_bad_flags_exit_with_2(capsys, flags, message):
    assert main(["lora", *flags]) == 2
    assert message in capsys.readouterr().err


def test_the_worked_examples_match():
    result = validation.reproduce("oatmeal/examples")
    assert result.holds
    assert set(result.cells["status"]) == {"matches"}


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("tactical radio", (19, 61, 15)),
        ("simple radar", (3, 16, 1)),
        ("complex radar", (11, 37, 5)),
    ],
)
def test_the_stand_ins_have_the_sizes_of_table_c_1(name, sizes):
    problem = stand_in(name)
    components = {mode.component for mode in problem.modes}
    assert (len(components), len(problem.modes), len(problem.resources)) == sizes
    assert not problem.notices


def test_the_conclusions_of_table_c_2_hold_on_the_stand_ins():
    result = validation.reproduce("oatmeal/c.2")
    assert result.holds
    assert set(result.cells["status"]) == {"stand-in"}
