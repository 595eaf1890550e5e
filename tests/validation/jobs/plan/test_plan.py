import json

import numpy as np
import pandas as pd
import pytest

import validation
from analytic.kemper import solving
from scenarios.planning import draw_scenarios, load_problem
from simlog.planning import replay
from tests.scenarios.planning.problems import one_customer
from validation.cli import main


@pytest.fixture(scope="module")
def planned():
    return validation.plan(load_problem("kemper-4").but(scenarios=5))


def test_foresight_promises_more_than_the_rule_delivers(planned):
    fast, program = planned.routes.to_dict("records")
    assert planned.program.gap == 0
    assert fast["promised"] == fast["replayed"]
    assert program["objective"] > fast["objective"]
    assert program["promised"] > program["replayed"]


def test_the_fresh_figure_holds_on_yet_other_scenarios(planned):
    others = draw_scenarios(planned.problem, 50_000, seed=99)
    truth = replay(planned.problem, planned.stock.to_numpy(), others).mean()
    fresh = planned.to_dict()["availability"]
    assert fresh["mean"] == pytest.approx(truth, abs=fresh["high"] - fresh["low"])
    assert 0.002 < fresh["high"] - fresh["low"] < 0.006


def test_planning_on_one_scenario_is_optimistic():
    problem = load_problem("kemper-5").but(scenarios=1)
    plans = [validation.plan(problem, program=False, fresh_scenarios=50, seed=n) for n in range(6)]
    assert np.mean([each.routes["optimism"][0] for each in plans]) > 0.03


def test_with_nothing_random_the_promise_is_kept():
    # Both parts fail after periods 3 and 6, so one spare alone would gain nothing.
    result = validation.plan(one_customer(budget={"total": 2}))
    assert result.stock.to_dict("list") == {"depot": [0, 0], "center": [0, 0], "ship": [1, 1]}
    assert result.routes[["promised", "fresh"]].to_numpy() == pytest.approx(7 / 8)


def test_a_program_too_large_is_named_and_left_out(monkeypatch):
    monkeypatch.setattr(solving, "MOST_ROWS", 1)
    result = validation.plan(one_customer())
    assert result.to_dict()["gap"] is None
    assert "program was left out" in result.notices[0]


def test_ctrl_c_keeps_the_best_list_so_far(monkeypatch, capsys):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(solving, "_good_shipping", interrupt)
    assert main(["plan", "kemper-4", "--json"]) == 130
    document = json.loads(capsys.readouterr().out)
    assert (document["interrupted"], document["bound"]) == (True, 1)
    assert document["cost"] > 0


def test_the_command_writes_the_list_that_it_prints(tmp_path, capfd):
    flags = ["--retail", "14", "--scenarios", "2", "--timing", "same-period", "--json"]
    assert main(["plan", "kemper-4", *flags, "--out", str(tmp_path)]) == 0
    document = json.loads(capfd.readouterr().out)
    assert document["budget"] == {"wholesale": 5, "retail": 14}
    assert document["provenance"]["timing"] == "same-period"
    written = pd.read_csv(tmp_path / "plan-stock.csv", index_col="part")
    assert written.to_dict("index") == document["stock"]
    assert written.sum(axis=1) @ [6, 1] == document["cost"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["patriot"], "neither a planning file"),
        (["kemper-4", "--budget", "5", "--retail", "5"], "either 'total'"),
        (["kemper-4", "--budget", "-5"], "0 or more"),
        (["kemper-4", "--scenarios", "0"], "scenarios"),
        (["kemper-4", "--fresh-scenarios", "1"], "2 or more"),
        (["kemper-4", "--time-limit", "nan"], "time limit"),
        (["kemper-4", "--timing", "soon"], "timing"),
        (["kemper-4", "--seed", "-1"], "seed"),
    ],
)
def test_bad_flags_exit_with_2(capsys, flags, message):
    assert main(["plan", *flags]) == 2
    assert message in capsys.readouterr().err
