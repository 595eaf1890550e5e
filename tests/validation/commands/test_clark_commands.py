"""`flows`, and `--method clark` in the other commands."""

import json

import pandas as pd
import pytest

import scenarios
from validation.cli import main


def answer(capsys, *words):
    assert main([*words, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_flows_gives_a_row_for_each_item_and_site(tmp_path, capsys):
    flows = answer(capsys, "flows", "ship", "--out", str(tmp_path))["flows"]
    row = next(each for each in flows if (each["item"], each["site"]) == ("transmitter", "ship"))
    failures = 2 * 0.7 * 8760 / 1930
    assert (row["handled"], row["loss_probability"]) == pytest.approx((1.05 * failures, 0.35))
    assert len(pd.read_csv(tmp_path / "flows-items.csv")) == len(flows) == 34 * 3


def test_validate_adds_clark_to_a_flat_list(capsys):
    words = ["four-bases", "--method", "clark", "--replications", "2", "--years", "2"]
    projected = answer(capsys, "validate", *words)["projected"]
    assert projected["clark"]["backorders"] == pytest.approx(projected["metric"]["backorders"])
    assert projected["clark"]["clark_availability"] < projected["clark"]["operational_availability"]


def test_optimize_adds_to_the_current_assets(tmp_path, capsys):
    words = ["optimize", "ship", "--method", "clark", "--target", "0.9"]
    fresh = answer(capsys, *words)
    added = answer(capsys, *words, "--from-stock", "--out", str(tmp_path / "more.csv"))
    held = scenarios.load("ship")
    assert (scenarios.load("ship", tmp_path / "more.csv").levels >= held.levels).all()
    assert added["current_assets"] == held.cost < fresh["cost"] < added["cost"]
    assert answer(capsys, *words, "--no-refine")["cost"] > fresh["cost"]
