"""How `lora` tells of its input, and how it ends when time is up."""

import json
import shutil

import pytest

import validation
from analytic.oatmeal.choosing import plain
from scenarios.lora import allocation_of, load_repair_problem
from tests.scenarios.lora.problems import RADIO, radio
from validation.cli import main

AUDIO = load_repair_problem("audio")
PLACES = {"system_repair": "org", "component_repair": "depot", "module_repair": "depot"}


def test_the_example_has_no_warning():
    assert AUDIO.warnings == ()


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("repairs.csv", "speaker,,0.3,5,25", "speaker,,0.3,5,600", "'repair_time_depot': 600"),
        ("repairs.csv", "speaker,,0.3,5,25", "speaker,,0.3,,25", "speaker at org, dsu, gsu"),
        ("repairs.csv", "speaker,,0.3,5,25,5", "speaker,,0.3,5,25,3000", "'labor_hours'"),
        ("lora.toml", "working_hours = 1500", "working_hours = 40", "'working_hours'"),
        ("lora.toml", ", labor_rate = 55", "", "Labor is free at depot"),
        ("lora.toml", "manual_page = 200", "", "Manuals are free"),
        ("lora.toml", "42000, gsu = 42000, depot = 55000", "42, gsu = 42, depot = 55", "'salary'"),
        ("items.csv", "0.4,1 h,18", "0.4,1 h,", "Transport is free for speaker"),
        ("items.csv", "2.6,1 h", "2.6,4", "'install_time'"),
    ],
)
def test_a_slip_in_any_file_is_a_warning_that_strict_refuses(
    tmp_path, capsys, file, old, new, words
):
    shutil.copytree(AUDIO.files[0].parent, tmp_path, dirs_exist_ok=True)
    (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new))
    (warning,) = load_repair_problem(tmp_path).warnings
    assert words in warning
    assert file in warning
    assert main(["lora", str(tmp_path), "--strict"]) == 2
    assert words in capsys.readouterr().err


def test_shops_that_the_policy_replaces_get_no_warning():
    items = [RADIO[0] | {"repair_share_base": 1, "repair_time_base": 50}]
    sites = [{"name": "base", "ship_time": 50, "systems": 30, "repair_channels": 1}]
    problem = radio(items=items, sites=sites)
    assert problem.scenario.warnings
    assert not problem.warnings


def test_a_policy_file_is_shown_as_read_and_its_idle_rows_are_named(tmp_path, capfd):
    rows = [f"{item},,org,depot,depot" for item in ("turntable", "amplifier", "tuner", "speaker")]
    rows += [f"tuner,{module},org,gsu,gsu" for module in ("power supply", "receiver board")]
    policy = tmp_path / "ours.csv"
    policy.write_text("\n".join([f"Item,module,{','.join(PLACES)}", *rows]))
    assert main(["lora", "audio", "--policy", str(policy), "--strict"]) == 2
    assert main(["lora", "audio", "--policy", str(policy), "--json"]) == 0
    document = json.loads(capfd.readouterr().out)
    (warning,) = document["warnings"]
    assert "ours.csv: the row with no module is not used for tuner" in warning
    read = {(e["file"], e["header"], e["column"], e["unit"]) for e in document["read_as"]}
    assert read >= {
        ("ours.csv", "Item", "item", ""),
        ("repairs.csv", "repair_time_depot", "repair_time_depot", "days"),
        ("items.csv", "install_time", "install_time", "days"),
    }


def test_the_time_limit_covers_the_simulation(capfd):
    run = ["--simulate", "--replications", "2", "--years", "5000", "--jobs", "1"]
    assert main(["lora", "audio", "--time-limit", "1", "--json", *run]) == 0
    document = json.loads(capfd.readouterr().out)
    assert (document["simulated"], document["interrupted"]) == (None, False)
    assert any("time limit stopped the simulation" in each for each in document["notices"])


@pytest.mark.parametrize("is_supplied", [False, True])
def test_ctrl_c_among_the_plain_policies_keeps_what_was_costed(monkeypatch, is_supplied):
    evaluated, calls = plain.evaluated, []

    def interrupt_the_second(*arguments):
        calls.append(arguments)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return evaluated(*arguments)

    monkeypatch.setattr(plain, "evaluated", interrupt_the_second)
    problem = radio()
    policy = allocation_of(problem, [{"item": "radio", **PLACES}]) if is_supplied else None
    result = validation.lora(problem, policy=policy)
    assert result.interrupted
    assert result.savings["policy"].tolist() == ["all-depot"]
    assert sum("nterrupted" in each for each in result.notices) == 1
