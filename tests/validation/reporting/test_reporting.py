import csv
import io
import json
import math
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scenarios
from validation.reporting import (
    Advice,
    Chart,
    Column,
    Destination,
    Report,
    Section,
    Table,
    interval,
)
from validation.reporting.destination import replacing
from validation.reporting.images import bar_style, line_style, png, short
from validation.reporting.terminal import terminal_text
from validation.reporting.text import strict_json

AWKWARD = ["=1+1", "[red]x[/bold]", "<script>alert(1)</script>", r"$\frac$ 5", "#N/A", "00123"]


def draw(figure):
    axes = figure.subplots()
    axes.barh(AWKWARD, [1, 10, 100, 1000, 5, 5], log=True)


def report(**changes):
    rows = pd.DataFrame({"item": AWKWARD, "share": [0.125, -0.5, math.nan, 1, 2, math.inf]})
    table = Table("items", "Items", rows, [Column("item"), Column("share", ".1%")])
    plain = Report(
        "[b]Fleet</h1>", "It is 90 ± 1.", tables=[table], charts=[Chart("bars", "$x^$", draw)]
    )
    return replace(plain, **changes)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    report(provenance={"seed": 7}).write(folder, "run")
    return folder


def test_every_form_is_written_and_nothing_else(folder):
    assert {path.name for path in folder.iterdir()} == {
        "run-report.html",
        "run-report.xlsx",
        "run-items.csv",
        "run-bars.png",
    }


def test_csv_guards_formulas_and_leaves_numbers_alone(folder):
    rows = list(csv.reader((folder / "run-items.csv").read_text().splitlines()))
    assert rows[:3] == [["item", "share"], ["'=1+1", "0.125"], ["[red]x[/bold]", "-0.5"]]
    assert rows[3][1] == ""


def test_workbook_holds_text_as_text_and_numbers_unrounded(folder):
    book = openpyxl.load_workbook(folder / "run-report.xlsx")
    names = book["items"]["A"][1:]
    assert [cell.value for cell in names] == AWKWARD
    assert {cell.data_type for cell in names} == {"s"}
    assert (book["items"]["B2"].value, book["items"]["B2"].number_format) == (0.125, "0.0%")
    assert ("seed", "7") in book["summary"].values


def test_page_and_notebook_escape_text(folder):
    for html in ((folder / "run-report.html").read_text("utf-8"), report()._repr_html_()):
        assert "<script>alert" not in html
        assert "&lt;script&gt;alert(1)" in html
        assert "[b]Fleet&lt;/h1&gt;" in html
        assert "data:image/png;base64," in html


def test_terminal_shows_markup_as_written_and_no_control_codes():
    text = terminal_text(report(answer="a\x1b[2Jb"))
    assert all(name in text for name in [*AWKWARD, "[b]Fleet", "12.5%"])
    assert "\x1b" not in text


def test_terminal_fits_an_ascii_console():
    text = terminal_text(report(title="Größe"), io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert text.isascii()
    assert "90 +/- 1" in text


def test_terminal_says_when_it_cuts_rows_and_never_cuts_a_number():
    rows = pd.DataFrame({f"n{k}": [123456789.25 + k] * 3 for k in range(12)})
    columns = [Column(name, ",.2f") for name in rows]
    text = terminal_text(report(tables=[Table("t", "Wide", rows, columns, terminal_rows=2)]))
    assert "first 2 of 3" in text
    assert all(text.count(f"{123456789.25 + k:,.2f}") == 2 for k in range(12))


def test_interval_shows_three_columns_as_one():
    assert interval("b", ".1f").text({"b": 2.0, "b_low": 1.0, "b_high": 3.0}) == "2.0 (1.0 to 3.0)"


def test_drawing_leaves_matplotlib_as_it_was_and_labels_log_axes_plainly():
    import matplotlib.pyplot as plt

    figures, before = [], plt.rcParams["text.parse_math"]
    png(Chart("bars", "Bars", lambda figure: (draw(figure), figures.append(figure))))
    assert (plt.get_fignums(), plt.rcParams["text.parse_math"]) == ([], before)
    assert "1,000" in [label.get_text() for label in figures[0].axes[0].get_xticklabels()]


def test_long_names_keep_their_ends():
    assert short("x" * 50 + "-001") != short("x" * 50 + "-002")
    assert len(short("x" * 50)) == 32


def test_json_is_strict():
    document = {"a": [math.nan, np.float32("inf")], "b": np.int64(3), "c": np.array([True])}
    assert json.loads(strict_json(document)) == {"a": [None, None], "b": 3, "c": [True]}


def test_an_input_is_never_overwritten(tmp_path):
    source = tmp_path / "run-items.csv"
    source.write_text("mine")
    (tmp_path / "sub").mkdir()
    with pytest.raises(scenarios.InputError, match="is an input"):
        Destination.beside(tmp_path / "sub" / ".." / source.name, [source])
    report(charts=[], inputs=[source]).write(tmp_path, "run")
    assert source.read_text() == "mine"
    assert (tmp_path / "run-items-result.csv").exists()


def test_a_place_that_cannot_be_written_is_refused_at_once(tmp_path):
    (tmp_path / "file").write_text("")
    with pytest.raises(scenarios.InputError, match="not a folder"):
        Destination.in_folder(tmp_path / "file", "run")
    with pytest.raises(scenarios.InputError, match="cannot be written"):
        Destination.in_folder(tmp_path / "file" / "below", "run")
    with pytest.raises(scenarios.InputError, match="not a file"):
        Destination.beside(tmp_path)


def test_a_write_that_is_stopped_leaves_the_old_file(tmp_path):
    def stop_halfway():
        with replacing(tmp_path / "stock.csv") as partial:
            partial.write_text("half")
            raise KeyboardInterrupt

    (tmp_path / "stock.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        stop_halfway()
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("stock.csv", "old")]


NAMES = st.text("=+-@'\",;|\t 01.Eé中aN", min_size=1, max_size=6).map(str.strip).filter(bool)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(NAMES, min_size=1, max_size=4, unique=True), st.sampled_from([".csv", ".tsv"]))
def test_a_written_stock_list_reads_back_the_same(tmp_path_factory, names, suffix):
    folder = tmp_path_factory.mktemp("stock")
    items = pd.DataFrame({"item": names, "price": 1, "failures_per_year": 1})
    Destination.beside(folder / "items.csv").write_table(items)
    (folder / "scenario.toml").write_text(
        'format = 1\nitems = "items.csv"\n[[sites]]\nname = "=top"\nsystems = 1\n'
    )
    stocked = scenarios.load(folder).with_stock([[1000 + n] for n in range(len(names))])
    file = Destination.beside(folder / f"stock{suffix}").write_table(stocked.stock_table())
    again = scenarios.load(folder, file)
    assert (again.item_names, again.stock) == (tuple(names), stocked.stock)


@pytest.mark.parametrize("width", [45, 60, 80])
def test_a_table_wraps_to_a_narrow_terminal_and_keeps_its_numbers_whole(width, monkeypatch):
    monkeypatch.setattr("validation.reporting.terminal._WIDTH_WITHOUT_TERMINAL", width)
    rows = pd.DataFrame(
        {"item": ["a long name " * 4], "mean days of waiting": [1.5], "cost of it all": [1234567.0]}
    )
    shown = str(Report("Fleet", "It is met.", tables=[Table("items", "Items", rows)]))
    assert max(map(len, shown.splitlines())) <= width
    assert shown.count("long") == 4
    assert {"1,234,567", "1.5", "waiting"} < set(shown.split())


def test_sections_place_what_they_name_and_the_rest_follows(tmp_path):
    plain = report(subject=("my fleet",), notices=["A note."])
    seen = Table("seen", "Only seen", pd.DataFrame({"site": ["<North>"], "systems": [3]}))
    first = Section("First", [Advice("Try <this> --flag.", "tune", ["--spend", "5"]), seen])
    second = Section("Second", [*plain.charts, "A sentence."], follows_notices=True)
    laid_out = replace(plain, sections=[first, Section("Empty", []), second])
    page, *others = laid_out.write(tmp_path)
    text, html = terminal_text(laid_out), page.read_text("utf-8")
    for shown, words in (
        (text, ["First", "tune 'my fleet' --spend 5", "<North>", "Second", "Items"]),
        (
            html,
            ["First", "&lt;this&gt; <code>--flag</code>.", "A note.", "Second", "<img", "Items"],
        ),
    ):
        places = [shown.index(each) for each in words]
        assert places == sorted(places)
        assert "Empty" not in shown
    assert html.count("<figure") == 1
    assert not [path for path in others if "seen" in path.name]


def test_series_differ_in_more_than_colour():
    assert len({bar_style(series)["hatch"] for series in range(8)}) == 8
    assert len({line_style(series)["marker"] for series in range(8)}) == 8
