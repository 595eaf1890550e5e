"""Every command that gives a figure says how the input was read, and what looks like a slip."""

import json
from pathlib import Path

import openpyxl
import pytest

from validation.cli import main

SHORT = ("--replications", "3", "--years", "5", "--jobs", "1")
RUNS = {
    "evaluate": (),
    "flows": (),
    "simulate": SHORT,
    "validate": SHORT,
    "optimize": (),
    "compare": ("--penalty", "50000", "--target", "90%"),
    "study": ("--vary", "sites.base.ship_time=5,9", *SHORT),
    "tune": SHORT,
}
SCENARIO = """
format = 1
target = 0.9
[items]
file = "items.csv"
[items.columns]
install_time = "Fitting"
[stock]
file = "stock.csv"
[[sites]]
name = "depot"
[[sites]]
name = "base"
parent = "depot"
systems = 8
ship_time = 5
"""
each_command = pytest.mark.parametrize("command", RUNS)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("scenario.toml").write_text(SCENARIO)
    Path("stock.csv").write_text("item,depot,base\npump,2,1\nradio,1,1\n")
    fitting_takes("4")


def fitting_takes(cell):
    header = "item,price,failures_per_year,lead_time,Fitting"
    Path("items.csv").write_text(f"{header}\npump,900,2,30,{cell}\nradio,400,1,40,{cell}\n")


@each_command
def test_the_warning_of_check_stands_under_the_answer_in_every_form(command, capsys):
    assert main(["check", ".", "--json"]) == 0
    (warning,) = json.loads(capsys.readouterr().out)["warnings"]
    assert "items.csv, column 'Fitting'" in warning

    place = "out/list.csv" if command in ("optimize", "tune") else "out"
    assert main([command, ".", *RUNS[command], "--out", place]) == 0
    shown = capsys.readouterr()
    assert shown.out.splitlines()[2] == f"Warning: {warning}"
    assert warning not in shown.err

    (stem,) = (page.with_suffix("") for page in Path("out").glob("*-report.html"))
    document = json.loads(stem.with_suffix(".json").read_text())
    assert document["warnings"] == [warning]
    read = {
        (each["file"], each["header"], each["column"], each["unit"]) for each in document["read_as"]
    }
    assert ("items.csv", "Fitting", "install_time", "days") in read
    page = stem.with_suffix(".html").read_text()
    assert page.index('class="answer') < page.index("is read as days") < page.index("<h2>")
    assert "<td>Fitting</td>" in page
    summary = openpyxl.load_workbook(stem.with_suffix(".xlsx"))["summary"]
    assert ("warning", warning) in summary.values


@each_command
def test_strict_refuses_before_anything_is_written(command, capsys):
    assert main([command, ".", *RUNS[command], "--strict", "--out", "out/list.csv"]) == 2
    shown = capsys.readouterr()
    assert "column 'Fitting'" in shown.err
    assert not shown.out
    assert not Path("out").exists()


@each_command
def test_strict_passes_clean_input(command, capsys):
    fitting_takes("4 h")
    assert main([command, ".", *RUNS[command], "--strict", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["warnings"] == []


@pytest.mark.parametrize(
    "words",
    [
        ("study", ".", "--against", "short.csv", *SHORT),
        ("optimize", ".", "--from-stock", "--stock", "short.csv"),
        ("tune", ".", "--stock", "short.csv", *SHORT),
    ],
    ids=lambda words: words[0],
)
def test_a_stock_list_that_a_flag_names_is_checked_too(words, capsys):
    fitting_takes("4 h")
    Path("short.csv").write_text("item,depot,base\npump,2,1\n")
    assert main([*words, "--json"]) == 0
    shown = capsys.readouterr()
    (warning,) = json.loads(shown.out)["warnings"]
    assert "short.csv" in warning
    assert f"Warning: {warning}" in shown.err
    assert main([*words, "--strict"]) == 2


@pytest.mark.parametrize("target", ["0.95", "95%"])
def test_a_target_may_be_a_percentage(target, capsys):
    assert main(["optimize", ".", "--target", target, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["goal"] == {"target": 0.95}
