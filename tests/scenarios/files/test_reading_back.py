"""Promise 8: what is written reads back the same, in every form; or else nothing is written."""

import io
import re

import pandas as pd
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

import scenarios
from scenarios.fleet.plain import item_rows, settings_of, stock_rows
from scenarios.tables.formats import sheet_cells
from scenarios.values.names import label
from tests.simlog.mixtures import DEMANDS, SWITCHES, mixture
from validation.reporting import Destination, Report, Table, sheets

ESCAPES = ["_x000D_a", "_x005F_", "a_x0041_x0042_", "_x4e2d_", "_x005F_x000D_"]
AWKWARD = [
    *ESCAPES,
    *("007", "1E5", "1.50", "1,5", "50%", "2024-03-01", "3 h", "NA", "TRUE", "nan", "#N/A", "-"),
    *("=1+1", "'=x", "-5", "@a", '="7"', "'a", 'a"b', "a,b", "a;b", "a|b", "a=b", "a.b", "a&<b>"),
    *("é€", "中", "😀", "a\\b", "{a}", "Fort A (north)", "Base (h)", "Yard [2]", "Total", "sep=;"),
    *("description", "price", "note", "a  b"),
]
# What `mixture` calls its items, sites, groups and bench.
PLAIN = ("a", "b", "c", "card", "chip", "depot", "dsu", "org", "g", "rig", "one")
names = st.lists(
    st.sampled_from(AWKWARD), min_size=len(PLAIN), max_size=len(PLAIN), unique_by=label
)


def renamed(scenario, new):
    def rename(value):
        if isinstance(value, dict):
            return {column(key): rename(each) for key, each in value.items()}
        if isinstance(value, list):
            return [*map(rename, value)]
        return new.get(value, value)

    def column(key):
        return new.get(key) or re.sub("(?<=_)(depot|dsu|org|rig)$", lambda m: new[m[0]], key)

    tables = {"items": item_rows(scenario), "stock": stock_rows(scenario)}
    return scenarios.build(**rename(settings_of(scenario) | tables))


@settings(
    max_examples=25,
    deadline=None,
    derandomize=True,
    suppress_health_check=list(HealthCheck),
    phases=[Phase.generate],  # Shrinking takes minutes.
)
@given(
    st.integers(0, 10**6),
    st.sets(st.sampled_from(SWITCHES), max_size=8),
    st.sampled_from(DEMANDS),
    names,
)
def test_any_mixture_with_any_names_reads_back(tmp_path_factory, seed, factors, demand, names):
    folder = tmp_path_factory.mktemp("written")
    new = dict(zip(PLAIN, names, strict=True))
    new["rig"] = new["rig"].rstrip(")]")  # A bracket at the end of its column would be a unit.
    scenario = renamed(mixture(seed, factors, demand), new)
    for place in ("text", "book.xlsx"):
        try:
            scenarios.save(scenario, folder / place)
        except scenarios.InputError:
            # One cell lists several sites or benches, and so cannot take these signs in a name.
            assert place == "book.xlsx"
            assert re.search('[,"{]', new["dsu"] + new["org"] + new["rig"])
            assert not (folder / place).exists()
            continue
        back = scenarios.load(folder / place)
        assert (back.items, back.sites, back.stock) == (
            scenario.items,
            scenario.sites,
            scenario.stock,
        )
        assert (back.digest, back.factors) == (scenario.digest, scenario.factors)
    restocked = scenario.with_stock(scenario.levels[::-1] * 1000 + 1)
    for suffix in ("csv", "tsv", "xlsx"):
        file = Destination.beside(folder / f"best.{suffix}").write_table(restocked.stock_table())
        assert (scenarios.load(folder / "text", stock=file).levels == restocked.levels).all()


def fleet(name="pump", bases=1):
    below = [{"name": f"base {n}", "parent": "depot", "systems": 1} for n in range(bases)]
    return scenarios.build(
        items=[{"item": name, "price": 0.1 + 0.2, "failures_per_year": 1}],
        sites=[{"name": "depot"}, *below],
    )


@pytest.mark.parametrize("place", ["text", "book.xlsx"])
@pytest.mark.parametrize("time", ["3 d", "exponential(mean=3 d)", "uniform(2 d, 4 d)"])
def test_a_time_that_was_not_doubted_is_not_doubted_once_saved(tmp_path, place, time):
    scenario = fleet().with_setting("items.install_time", time)
    scenarios.save(scenario, tmp_path / place)
    back = scenarios.load(tmp_path / place)
    assert (back.digest, back.reading_notices) == (scenario.digest, ())


def sheets_of(data):
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_a_report_s_workbook_keeps_awkward_text():
    rows = pd.DataFrame({ESCAPES[0]: AWKWARD, "units": 1})
    read = sheets_of(sheets.report_workbook(Report("_x0041_", "", tables=[Table("t", "", rows)])))
    assert [row[0] for row in read["t"]] == [ESCAPES[0], *AWKWARD]
    assert read["summary"][0] == ["report", "_x0041_"]


def test_a_report_s_workbook_says_what_it_has_cut(monkeypatch):
    assert (sheets.MOST_COLUMNS, sheet_cells.MOST_ROWS) == (2**14, 2**20)
    monkeypatch.setattr(sheets, "MOST_COLUMNS", 20)
    wide = pd.DataFrame([range(21)]).rename(columns=str)
    report = Report("wide", "_x0041_ " * 5000, tables=[Table("t", "Stock", wide)])
    read = sheets_of(sheets.report_workbook(report))
    summary = dict(read["summary"])
    assert len(read["t"][0]) == 20
    assert "The first 20 columns; the CSV file has all" in summary["sheet t"]
    assert re.fullmatch(r"(_x0041_ )+\S* \.\.\. \(cut short.*\)", summary["answer"])


@pytest.mark.parametrize(
    ("limit", "made", "words"),
    [
        ({"MOST_COLUMNS": 20}, {"bases": 19}, "needs 21 columns"),
        ({"MOST_ROWS": 1}, {}, "rows, and can have 1"),
        ({}, {"name": "n" * 32_768}, "longer than a cell's 32,767"),
    ],
)
def test_what_a_sheet_cannot_hold_is_refused(tmp_path, monkeypatch, limit, made, words):
    for name, most in limit.items():
        monkeypatch.setattr(sheet_cells, name, most)
    scenario = fleet(**made)
    with pytest.raises(scenarios.InputError, match=f"{words}.*save it to a folder"):
        scenarios.save(scenario, tmp_path / "book.xlsx")
    with pytest.raises(scenarios.InputError, match=rf"{words}.*best-stock\.csv"):
        Destination.beside(tmp_path / "best.xlsx").write_table(scenario.stock_table())
    assert [path.name for path in tmp_path.iterdir()] == ["best-stock.csv"]
