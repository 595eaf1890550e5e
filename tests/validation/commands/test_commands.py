"""evaluate, simulate, validate, optimize, compare and new, as a user types them."""

import json
import math
import re
from importlib.metadata import version
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import scenarios
import validation
from simlog import Estimate
from validation.cli import main
from validation.running.verdict import verdict_of

SHORT = ("--replications", "4", "--years", "20")
PROJECTION_KEYS = {"method", "cost", "backorders", "supply_availability", "items"}
PROJECTION_KEYS |= {"operational_availability"}


@pytest.fixture(autouse=True)
def fleet(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["new", "fleet"]) == 0
    capsys.readouterr()
    return Path("fleet")


@pytest.fixture
def as_json(capsys):
    def run(*arguments, code=0):
        assert main([*arguments, "--json"]) == code
        return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)

    return run


def edit(path, old, new):
    assert old in path.read_text("utf-8")
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")


def contents(folder):
    return {path: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("low", "high", "verdict"),
    [
        (0.9, 0.92, "meets"),
        (0.88, 0.9, "undecided"),
        (0.88, 0.8999, "misses"),
        (-math.inf, math.inf, "undecided"),
    ],
)
def test_the_whole_interval_decides_the_verdict(low, high, verdict):
    assert verdict_of(Estimate(0.95, low, high), 0.9) == verdict


def test_patriot_misses_what_metric_promised_and_says_so_on_one_screen(capsys):
    assert main(["validate", "patriot", "--check"]) == 1
    lines = capsys.readouterr().out.splitlines()
    assert lines[1].startswith("The list misses the 90% target")
    at = next(at for at, line in enumerate(lines) if line.startswith("For the analyst"))
    assert "METRIC (90.87%)" in lines[at + 1]
    assert " at org, " in lines[6]
    assert len(list(filter(None, lines[:at]))) <= 24
    assert max(map(len, lines)) <= 100
    assert sum(line.startswith("LRU-") for line in lines[:at]) == 5


def test_the_json_of_validate_holds_that_of_evaluate_and_simulate(as_json):
    result = as_json("validate", "fleet", "--seed", "7", *SHORT)
    assert list(result["projected"]) == ["metric", "acclogtrom", "twopt", "simon", "vari-metric"]
    for method, projection in result["projected"].items():
        assert projection.keys() >= PROJECTION_KEYS
        assert projection == as_json("evaluate", "fleet", "--method", method)
    simulated, alone = result["simulated"], as_json("simulate", "fleet", "--seed", "7", *SHORT)
    assert simulated | {"seconds": 0} == alone | {"seconds": 0}
    assert (simulated["seed"], simulated["replications"], simulated["years"]) == (7, 4, 20)
    assert simulated["items"][0]["backorders"].keys() == {"mean", "low", "high"}
    assert result["provenance"]["version"] == version("simlog-testbed")


def test_the_digest_follows_the_input(fleet, as_json):
    before = as_json("evaluate", "fleet")["provenance"]["digest"]
    edit(fleet / "stock.csv", "PUMP-1,11", "PUMP-1,12")
    assert as_json("evaluate", "fleet")["provenance"]["digest"] != before


@pytest.mark.parametrize(
    ("flags", "verdict", "code"),
    [
        (("--target", "0.9", *SHORT), "meets", 0),
        (("--target", "0.999", *SHORT), "misses", 1),
        (("--target", "0.9", "--replications", "1", "--years", "1"), "undecided", 1),
    ],
)
def test_only_a_list_that_meets_its_target_passes_the_check(as_json, flags, verdict, code):
    assert as_json("validate", "fleet", *flags)["verdict"] == verdict
    assert as_json("validate", "fleet", *flags, "--check", code=code)["verdict"] == verdict


def test_there_is_no_verdict_without_a_target(as_json):
    assert as_json("validate", "four-bases", *SHORT)["verdict"] is None


def test_notices_stay_out_of_the_json_stream(fleet, capsys):
    edit(fleet / "items.csv", "description", "colour")
    assert main(["validate", "fleet", "--json", *SHORT]) == 0
    shown = capsys.readouterr()
    assert "colour" in shown.err
    assert any("colour" in notice for notice in json.loads(shown.out)["notices"])


def test_out_hands_on_the_same_figures_in_every_form(as_json):
    result = as_json("validate", "fleet", "--out", "report", *SHORT)
    share = result["simulated"]["operational_availability"]["mean"]
    figures = {"projected-against-simulated", "waterfall", "downtime", "network"}
    assert {path.stem for path in Path("report").glob("*.png")} == {
        f"validate-{name}" for name in figures
    }
    assert json.loads(Path("report/validate-report.json").read_text()) == result
    from_csv = pd.read_csv("report/validate-methods.csv", index_col="method")
    from_book = pd.read_excel(
        "report/validate-report.xlsx", "methods", index_col=0, engine="calamine"
    )
    for table in (from_csv, from_book):
        assert table["operational_availability"]["simulated"] == pytest.approx(share, rel=1e-12)
    page = Path("report/validate-report.html").read_text("utf-8")
    parts = [f"{share:.2%}", "<table", "<img", "Assumptions", "simlog validate fleet --out report"]
    places = [page.index(part) for part in (*parts, result["provenance"]["digest"])]
    assert places == sorted(places)
    assert "Hydraulic pump" in page
    assert not list(Path("report").glob("*.checkpoint"))


def test_the_users_text_stays_text_from_the_list_to_every_output(fleet, capsys):
    names = {"RADIO-2": "=1+1", "GEAR-3": "[red]$x^$", "PUMP-1": "<b>pump", "BOARD-5": "00123"}
    for old, new in names.items():
        edit(fleet / "items.csv", old, new)
        edit(fleet / "stock.csv", old, new)
    edit(fleet / "scenario.toml", "My fleet", "[/bold] <i>$1 & $2")
    assert main(["validate", "fleet", "--out", "report", *SHORT]) == 0
    shown = capsys.readouterr().out
    assert all(name in shown for name in ("[/bold] <i>$1 & $2", *names.values()))
    page = Path("report/validate-report.html").read_text("utf-8")
    assert "&lt;b&gt;pump" in page
    assert not re.search("<[bi]>", page)
    assert not re.search("^=", Path("report/validate-items.csv").read_text(), re.MULTILINE)
    cells = openpyxl.load_workbook("report/validate-report.xlsx")["items"]["A"]
    assert {cell.value for cell in cells if cell.data_type == "s"} > set(names.values())


def test_a_result_shows_itself_in_a_notebook():
    result = validation.validate(scenarios.load("fleet"), replications=4, years=20)
    shown = result._repr_html_()
    assert "The list meets" in shown
    assert shown.count("<img") == 4
    assert "<html" not in shown
    assert len(repr(result)) < 1000
    optimum = validation.optimize(result.scenario).optimum
    assert all(part in optimum._repr_html_() for part in ("operational_availability", "GEAR-3"))


def test_a_replay_writes_the_events_worked_out_step_by_step(as_json):
    Path("failures.csv").write_text("time,item,site\n10,SENSOR-4,base\n")
    files = ("--replay", "failures.csv", "--event-log", "events.csv")
    as_json("simulate", "fleet", "--engine", "simpy", *files)
    events = pd.read_csv("events.csv")
    first = events.groupby("kind")["time"].first()
    assert (first["down"], first["up"]) == (10, pytest.approx(10 + 2 / 24))
    assert list(events[events["kind"] == "receive"]["time"]) == [20, 130]


@pytest.mark.parametrize("file", ["new/list.csv", "list.xlsx"])
def test_an_optimized_list_reads_back_with_its_projection(as_json, file):
    chosen = as_json("optimize", "fleet", "--method", "twopt", "--target", "0.97", "--out", file)
    read = as_json("evaluate", "fleet", "--method", "twopt", "--stock", file)
    assert chosen["operational_availability"] >= 0.97
    assert chosen["penalty"] > 0
    assert all(chosen[key] == read[key] for key in PROJECTION_KEYS)
    assert Path(file).with_name("list-report.html").is_file()


@pytest.mark.parametrize("file", ["items.csv", "stock.csv", "scenario.toml", "../fleet/items.csv"])
def test_optimize_never_replaces_a_file_of_the_scenario(fleet, file, capsys):
    before = contents(fleet)
    assert main(["optimize", "fleet", "--out", f"fleet/{file}"]) == 2
    assert "is an input" in capsys.readouterr().err
    assert contents(fleet) == before


def test_optimize_can_write_the_list_that_a_scenario_still_lacks(fleet, as_json):
    (fleet / "stock.csv").unlink()
    chosen = as_json("optimize", "fleet", "--out", "fleet/stock.csv")
    assert as_json("evaluate", "fleet")["cost"] == chosen["cost"]


def test_the_curve_rises_and_its_simulated_points_lie_on_it(fleet, as_json):
    edit(fleet / "scenario.toml", 'demand = "continue-when-down"', 'demand = "infinite-source"')
    flags = ("--budget", "600000", "--points", "12", "--simulate", "--out", "list.csv")
    result = as_json("optimize", "fleet", *flags, "--replications", "20", "--years", "100")
    assert result["cost"] <= 600_000
    curve = pd.DataFrame(result["curve"])
    assert curve["cost"].is_monotonic_increasing
    assert curve["operational_availability"].is_monotonic_increasing
    points = curve.dropna(subset="simulated")
    distances = (points["simulated"] - points["operational_availability"]).abs()
    assert len(points) == 5
    assert (distances <= points["simulated_high"] - points["simulated_low"]).all()
    assert Path("list-curve.png").is_file()


def test_the_phases_of_a_deployment_buy_the_final_list_between_them(fleet, as_json):
    with (fleet / "scenario.toml").open("a") as file:
        file.write('\n[[deployment]]\nname = "first base"\ncount = {base = 1}\n')
    result = as_json("optimize", "fleet", "--penalty", "50000")
    first, last = result["phases"]
    assert (first["systems"], last["systems"]) == (12, 48)
    assert 0 < first["purchase"] == first["cost"] < result["cost"]
    assert first["purchase"] + last["purchase"] == pytest.approx(result["cost"])


def test_compare_gives_each_methods_error_on_the_users_scenario(as_json):
    result = as_json("compare", "fleet", "--penalty", "50000", "--target", "0.95")
    metric, *_, simon = result["errors"]
    as_json("optimize", "fleet", "--method", "metric", "--penalty", "50000", "--out", "list.csv")
    exact = as_json("evaluate", "fleet", "--stock", "list.csv")["supply_availability"]
    assert metric["projected"] > metric["exact"] == exact
    assert simon["error_points"] == pytest.approx(0, abs=1e-9)
    assert min(row["above_simon"] for row in result["costs"]) == pytest.approx(0, abs=1e-3)


def test_new_replaces_nothing(fleet):
    (fleet / "scenario.toml").unlink()
    edit(fleet / "items.csv", "8200", "9999")
    before = contents(fleet)
    assert main(["new", "fleet"]) == 2
    assert contents(fleet) == before
