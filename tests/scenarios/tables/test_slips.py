"""Ordinary slips, each a folder in `slips/`, are read rightly, warned of, or refused by name."""

import json
from pathlib import Path

import pytest

import scenarios
from tests.scenarios.samples import says
from validation.cli import main

SLIPS = Path(__file__).parent / "slips"
WARNED = {
    "ignore-drops-our-columns/scenario": ["items.csv", "'Quantity', 'Lead time (months)'"],
    "mixed-currencies/scenario": ["items.csv, column 'price'", "$ for PUMP-1", "¥", "€"],
    "on-hand-read-as-installed/scenario": ["items.csv, column 'Quantity'", "stock on hand"],
    "period-against-dates/scenario": ["items.csv", "'2025-01-01'", "30 days apart", "121.7"],
    "period-against-dates/fy": ["fy.csv, column 'FY24'", "sum"],
    "repair-time-without-share/scenario": ["'repair_time_depot'", "PUMP-1, RADIO-2, GEAR-3"],
    "total-rows/scenario": ["items.csv", "'Hydraulics Total' (row 5)", "sums"],
    "usage-and-percent-slips/scenario": ["scenario.toml", "'operating_factor': 300", "8,760"],
    "usage-and-percent-slips/factor25": ["factor25.toml", "'operating_factor': 25"],
    "usage-and-percent-slips/false": ["false.csv, column 'false_removal_rate'", "30%"],
    "warnings-only-in-check/scenario": ["items.csv, column 'install_time'", "'4 h'"],
    "warnings-only-in-check/free": ["free.csv, column 'price'", "PUMP-1"],
}
REFUSED = {
    "error-cells/ods": ["items.ods", "#N/A", "save it as .xlsx"],
    "error-cells/xlsb": ["items.xlsb", "#N/A", "save it as .xlsx"],
    "misleading-messages/dot": ["line 4", "0 before the decimal point"],
    "misleading-messages/uncertain": ["'rate_uncertainty'", "coefficient of variation", "0.3"],
    "misleading-messages/unit": ["'Rate'", "'per 1000 flight hours'", "operating_factor"],
    "misleading-messages/html": ["export.xls", "HTML"],
    "usage-and-percent-slips/hours": ["'flying_hours'", "Did you mean 'operating_hours'"],
}
SAME = {
    "mapped-header-loses-unit/scenario": "unmapped",
    "misleading-messages/mtbf": "scenario",
    "number-formats/percent": "scenario",
}


def path_of(name):
    return SLIPS / f"{name}.toml"


@pytest.mark.parametrize("name", WARNED)
def test_a_slip_gets_a_warning(name):
    assert says(scenarios.load(path_of(name)).warnings, *WARNED[name])


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_names_its_cause(name):
    (problem,) = scenarios.check(path_of(name)).problems
    assert says(problem, *REFUSED[name])


@pytest.mark.parametrize("name", SAME)
def test_a_unit_is_kept(name):
    read, meant = map(scenarios.load, (path_of(name), path_of(name).with_stem(SAME[name])))
    assert (read.digest, read.warnings) == (meant.digest, ())


def test_units_of_a_rate_and_of_a_number_format():
    pump = scenarios.load(path_of("mapped-header-loses-unit/rate")).items[0]
    assert pump.failures_per_year == pytest.approx(10.3e-6 * 8760)
    items = scenarios.load(path_of("number-formats/format")).items
    assert [item.lead_time.expected for item in items] == pytest.approx([243.33333, 182.5, 365])


@pytest.mark.parametrize("path", sorted(SLIPS.glob("*/right.toml")), ids=lambda p: p.parent.name)
def test_the_corrected_input_is_clean(path):
    assert scenarios.load(path).warnings == ()


def test_check_shows_each_column_and_default(capsys):
    path = str(path_of("mapped-header-loses-unit/scenario"))
    assert main(["check", path, "--strict"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert says(lines, "'Lead time (months)' = lead_time [months]", "PUMP-1: 8 -> 243.33 days")
    assert says(lines, "'MTBF' = mtbf_hours [hours]", "9700 -> 0.9031 failures a year")
    assert says(lines, "'base' [units]", "each of the 2 copies")
    assert says(lines, "quantity for PUMP-1, RADIO-2, GEAR-3: 1")
    main(["check", path, "--json"])
    read_as = json.loads(capsys.readouterr().out)["read_as"]
    assert [read_as[3][key] for key in ("file", "header", "column", "unit")] == [
        "items.csv",
        "Lead time (months)",
        "lead_time",
        "months",
    ]


def test_strict_refuses_a_warning(capsys):
    path = str(path_of("total-rows/scenario"))
    assert (main(["check", path]), main(["check", path, "--strict"])) == (0, 2)
    assert "refused by --strict: 0 errors and 1 warning" in capsys.readouterr().out


def test_another_stock_list_keeps_only_the_warnings_of_the_parts(tmp_path):
    (tmp_path / "short.csv").write_text("item,depot,base\nPUMP-1,1,1")
    scenario = scenarios.load(path_of("total-rows/scenario"), tmp_path / "short.csv")
    assert len(scenario.warnings) == 2
    restocked = scenario.with_stock(scenario.levels)
    assert restocked.warnings == scenario.warnings[:1]
    assert {each.file for each in restocked.read_as} == {"items.csv"}
    assert scenario.with_model(demand="stop-when-down").warnings == scenario.warnings
    assert scenarios.load(path_of("total-rows/right"), read_stock=False).warnings == ()
