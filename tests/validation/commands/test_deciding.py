"""`--spend` and `--redistribute`, as a user types them."""

import json
import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

import scenarios
from tests.analytic.decisions.small import Small, applied
from validation.cli import main

JARGON = re.compile("CURPAR|Lagrangian|fresh seeds|Case A")


@pytest.fixture(autouse=True)
def case(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    case = Small(2, (2, 1), count=2)
    case.owned[:] = [[4, 0, 0], [0, 0, 3]]
    scenarios.save(case.scenario(south={"target": 0.6}, currency="$"), "fleet")
    return case


def test_the_lists_that_are_written_lead_to_the_stock_that_is_written(case, capsys):
    asked = ["--spend", "25", "--redistribute", "--method", "metric", "--out", "out/new.csv"]
    assert main(["optimize", "fleet", *asked]) == 0
    shown, found = capsys.readouterr().out, json.loads(Path("out/new-report.json").read_text())
    before, after = scenarios.load("fleet"), scenarios.load("fleet", "out/new.csv")
    moves, lines = (pd.read_csv(f"out/new-{name}.csv") for name in ("moves", "purchases"))
    assert len(moves)
    assert len(lines) > 1
    assert (applied(before, found["moves"], found["purchases"]) == after.levels).all()
    assert moves.to_dict("records") == found["moves"]
    assert lines["cost"].sum() == found["spent"] == after.cost - before.cost <= 25
    assert found["purchases"][-1]["operational_availability"] == found["operational_availability"]
    for end, scenario in (("before", before), ("after", after)):
        fleet, bases = case.of(scenario.levels)
        assert [row[end] for row in found["before_and_after"]] == pytest.approx([fleet, *bases])
    sheet = openpyxl.load_workbook("out/new-report.xlsx")["purchases"]
    assert [row[2] for row in sheet.values] == ["description", *lines["description"]]
    assert f"for ${found['spent']:.0f}." in shown
    assert f"{lines['description'][0]} ({lines['item'][0]})" in shown
    assert not JARGON.search(shown)


def test_a_sum_that_buys_nothing_says_what_the_cheapest_unit_costs(case, capsys):
    assert main(["optimize", "fleet", "--spend", "1"]) == 0
    shown = capsys.readouterr().out
    assert "$1 buys nothing" in shown
    assert f"costs ${case.prices.min()}." in shown
    assert main(["optimize", "fleet", "--budget", "1"]) == 0
    shown = capsys.readouterr().out
    assert "The budget buys nothing" in shown
    assert "use --spend" in shown
    assert not JARGON.search(shown)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("optimize fleet --spend 5 --budget 50", "--budget does not go with --spend"),
        ("tune fleet --redistribute --budget 50", "--budget does not go with --redistribute"),
        ("optimize fleet --redistribute --curve", "--curve does not go with"),
        ("optimize fleet --spend -5", "--spend"),
        ("tune fleet --spend nan", "--spend"),
    ],
)
def test_what_cannot_be_meant_is_refused(words, message, capsys):
    assert main(words.split()) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    "words",
    ["optimize kit --budget 99", "optimize kit --spend 99"],
)
def test_a_kit_is_chosen_for_the_missions_goal_and_the_limit_that_binds_is_named(words, capsys):
    """With nothing arriving, each item's demand is Poisson until the first shortage."""
    means, weights = np.array([1.5, 0.5]), np.array([1, 2])
    items = [
        {"item": name, "price": 1, "failures_per_year": mean * 10, "weight": weight, "lead_time": 9}
        for name, mean, weight in zip("ab", means.tolist(), weights.tolist(), strict=True)
    ]
    kit = scenarios.build(
        items=items,
        sites=[{"name": "ship", "systems": 1, "max_weight": 5}],
        mission={"length": 36.5, "resupply": False, "goal": "no-shortage"},
    )
    scenarios.save(kit.with_stock([[1], [0]]), "kit")
    kits = np.array([each for each in np.ndindex(6, 3) if weights @ each <= 5])
    best = stats.poisson.cdf(kits, means).prod(axis=1).max()
    assert main(words.split()) == 0
    shown = capsys.readouterr().out
    assert "chance of no shortage" in shown.splitlines()[1]
    assert f"{best:.2%}" in shown
    assert "limit that binds is the weight at ship (5 of 5), and not the money" in shown
