"""A unit is never dropped, nor applied where it was not meant."""

import io

import pytest
import xlwt

import scenarios
from tests.scenarios.samples import SITES, load, mapping, refusal, says, xlsx

MONTH = 365 / 12
FIELDS = {
    "lead_time": lambda item: item.lead_time.expected,
    "mtbf_hours": lambda item: 8760 / item.failures_per_year,
    "failures_per_year": lambda item: item.failures_per_year,
    "price": lambda item: item.price,
    "false_removal_rate": lambda item: item.false_removal_rate,
    "quantity": lambda item: item.quantity,
}


def rows_with(column, header, *cells):
    others = {"price": 1} if column != "price" else {}
    others |= {} if column.startswith(("mtbf", "failures")) else {"mtbf_days": 100}
    body = ([f"p{n}", cell, *others.values()] for n, cell in enumerate(cells))
    return [["item", header, *others], *body]


def read(tmp_path, column, header, *cells, line=None, form=list):
    """The column's values, and the warnings about the parts list."""
    keys = mapping(f'{column} = "{header}"' if line is None else line)
    scenario = load(tmp_path, form(rows_with(column, header, *cells)), keys=keys)
    return [*map(FIELDS[column], scenario.items)], [w for w in scenario.warnings if "csv" in w]


@pytest.mark.parametrize(
    ("column", "header", "value"),
    [
        ("lead_time", "PLT [wks]", 56),
        ("lead_time", "PLT \uff08w\uff09", 56),
        ("lead_time", "PLT (in months)", 8 * MONTH),
        ("lead_time", "PLT (mths, avg)", 8 * MONTH),
        ("lead_time", "PLT (calendar days)", 8),
        ("lead_time", "PLT_months", 8 * MONTH),
        ("lead_time", "LeadTimeWeeks", 56),
        ("lead_time", "Weeks to deliver", 56),
        ("lead_time", "Lead time (avg)", 8),
        ("lead_time", "Lead time 2 years ago", 8),
        ("mtbf_hours", "MTBF (years)", 8 * 8760),
        ("lead_time", "PLT (supplier, weeks)", 56),
        ("lead_time", "PLT weeks (supplier)", 56),
        ("mtbf_hours", "MTBF (1000 h)", 8000),
        ("mtbf_hours", "MTBF 1000 hours", 8000),
        ("mtbf_hours", "MTBF (khrs)", 8000),
        ("failures_per_year", "Failures per unit", 8),
        ("failures_per_year", "Failures per unit per month", 96),
        ("failures_per_year", "Failures/1000h", 8 * 8.76),
        ("false_removal_rate", "NFF (% of failures)", 0.08),
        ("mtbf_hours", "mtbf_days", 8 * 24),
        ("failures_per_year", "Rate (FPMH)", 8e-6 * 8760),
        ("failures_per_year", "Rate (1/yr)", 8),
        ("failures_per_year", "Rate (failures per 1,000 hrs)", 8 * 8.76),
        ("failures_per_year", "Removals per month", 96),
        ("failures_per_year", "Monthly removals", 96),
        ("price", "Cost (k€)", 8000),
        ("price", "Cost ($000)", 8000),
        ("price", "Cost $M", 8e6),
        ("price", "Cost (USD each)", 8),
        ("price", "Cost (FY24)", 8),
        ("false_removal_rate", "NFF (%)", 0.08),
        ("false_removal_rate", "NFF %", 0.08),
        ("quantity", "Qty (each)", 8),
    ],
)
def test_the_unit_of_a_mapped_header(tmp_path, column, header, value):
    assert read(tmp_path, column, header, 8) == ([pytest.approx(value)], [])


@pytest.mark.parametrize(
    ("column", "header", "value"),
    [
        ("mtbf_hours", "MTBF (years)", 8 * 8760),
        ("failures_per_year", "Failure rate (per million hours)", 8e-6 * 8760),
        ("failures_per_year", "failures_per_month", 96),
    ],
)
def test_a_rate_with_its_unit_needs_no_mapping(tmp_path, column, header, value):
    assert read(tmp_path, column, header, 8, line="") == ([pytest.approx(value)], [])


@pytest.mark.parametrize(
    ("column", "header", "rest", "cells", "values", "words"),
    [
        ("lead_time", "PLT (months)", ', unit = "weeks"', [8], [56], "header says 'months'"),
        ("lead_time", "PLT (months)", ", scale = 1", [8], [8], "header says 'months'"),
        ("lead_time", "PLT (Monate)", "", [8], [8], "read as days"),
        ("lead_time", "PLT (working days)", "", [8], [8], "'working days' is not known"),
        ("lead_time", "PLT (weeks)", ", value = 90", [8, None], [56, 90], "not read in weeks"),
        ("lead_time", "PLT (years)", "", [1, 240], [365, 87600], "over 10 years, for p1"),
        ("mtbf_hours", "MTBF (FH)", "", [900], [900], "operating_factor"),
        ("mtbf_hours", "Failure rate", "", [900], [900], "suggests a rate"),
        ("failures_per_year", "MTBF", "", [9], [9], "suggests a time between failures"),
        ("failures_per_year", "Rate x10^-6", "", [9], [9], "read as per year"),
        ("failures_per_year", "Rate", "", [1e-4], [1e-4], "failures an hour"),
        ("false_removal_rate", "NFF (per 100)", "", [1], [1], "read as fractions"),
        ("price", "Cost (per 100)", "", [8], [8], "'per 100' is not known"),
        ("price", "Cost (€)", "", ["$8"], [8], "several currencies"),
        ("price", "Cost", "", [999999], [999999], "not known"),
        ("quantity", "Qty on hand", "", [8], [8], "suggests stock"),
        ("quantity", "Qty", "", ["$8"], [8], "cells show '$'"),
        ("false_removal_rate", "NFF (%)", "", [0.3], [0.3], "read as fractions"),
        ("false_removal_rate", "NFF (%)", "", [30, 0.2], [0.3, 0.002], "0.2 is 0.2%, for p1"),
    ],
)
def test_a_unit_in_doubt(tmp_path, column, header, rest, cells, values, words):
    line = f'{column} = {{header = "{header}"{rest}}}'
    found, (warning,) = read(tmp_path, column, header, *cells, line=line)
    assert found == pytest.approx(values)
    assert says(warning, f"items.csv, column '{header}'", words)


@pytest.mark.parametrize(
    ("column", "header"),
    [
        ("failures_per_year", "Rate (per 1000 landings)"),
        ("mtbf_hours", "MTBF (cycles)"),
    ],
)
def test_a_unit_that_cannot_be_converted_is_refused(tmp_path, column, header):
    keys = mapping(f'{column} = "{header}"')
    assert says(refusal(tmp_path, rows_with(column, header, 8), keys=keys), header, "'scale'")


def test_a_value_for_blanks_does_not_hide_the_column(tmp_path):
    line = 'lead_time = {value = "90 d"}'
    assert read(tmp_path, "lead_time", "Lead time (weeks)", 8, None, line=line) == ([56, 90], [])


def test_a_percentage_of_failures_keeps_its_period(tmp_path):
    values, _ = read(tmp_path, "failures_per_year", "Rate (per month)", "5%")
    assert values == pytest.approx([0.6])


def as_xlsx(code):
    def edit(book):
        book["x"]["B2"].number_format = code

    return lambda rows: xlsx({"x": rows}, edit)


def as_xls(code):
    def form(rows):
        book, data = xlwt.Workbook(), io.BytesIO()
        sheet = book.add_sheet("x")
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                style = xlwt.easyxf(num_format_str=code if (r, c) == (1, 1) else "General")
                sheet.write(r, c, cell, style)
        book.save(data)
        return data.getvalue()

    return form


@pytest.mark.parametrize("book", [as_xlsx, as_xls])
@pytest.mark.parametrize(
    ("column", "header", "code", "cells", "values", "words"),
    [
        ("lead_time", "PLT", '0 "weeks"', [8, 8], [56, 8], None),
        ("lead_time", "PLT (weeks)", '0.0" d"', [8, 8], [8, 56], None),
        ("lead_time", "PLT", '0 "Monate"', [8], [8], "cells show 'Monate'"),
        ("mtbf_hours", "MTBF", '#,##0 "yrs"', [2], [17520], None),
        ("false_removal_rate", "NFF (%)", "0.0%", [0.3, 20], [0.3, 0.2], None),
        ("false_removal_rate", "NFF", '0"%"', [30], [0.3], None),
        ("price", "Cost", '#,##0,"k"', [8000], [8000], None),
        ("price", "Cost (k$)", '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\)', [8], [8000], None),
        ("price", "Cost", "#,##0.00\\ [$€-407]", [8, "$8"], [8, 8], "several currencies"),
    ],
)
def test_number_formats(tmp_path, book, column, header, code, cells, values, words):
    found, warnings = read(tmp_path, column, header, *cells, form=book(code))
    assert found == pytest.approx(values)
    assert [words in each for each in warnings] == [True] * bool(words)


def test_units_in_the_other_sheets_of_a_workbook(tmp_path):
    def edit(book):
        book["sites"]["E3"].number_format = '0 "h"'

    sheets = {
        "scenario": [["setting", "value", "Unit"], ["model.mctbf", 50, "hours"]],
        "sites": [
            ["name", "parent", "systems", "Ship time (weeks)", "evacuation_time"],
            ["depot", None, None, 30],
            ["base", "depot", 2, "3 d", 36],
        ],
        "items": rows_with("price", "price", 1),
    }
    (tmp_path / "scenario.xlsx").write_bytes(xlsx(sheets, edit))
    scenario = scenarios.load(tmp_path, read_stock=False)
    assert [site.ship_time.expected for site in scenario.sites] == [210, 3]
    assert scenario.sites[1].evacuation_time.expected == 1.5
    assert [says(each, "sheet 'scenario'", "'Unit'") for each in scenario.warnings] == [True]
    reading = next(each for each in scenario.read_as if each.column == "ship_time")
    assert (reading.sheet, reading.unit, reading.after) == ("sites", "weeks", "210 days")


def test_advice_keeps_the_unit(tmp_path):
    flown = rows_with("mtbf_hours", "MTBF (1000 FH)", 8)
    assert says(refusal(tmp_path, flown), 'unit = "1000 hours"')
    rows = rows_with("lead_time", "lead_time_months", 8)
    assert says(load(tmp_path, rows).warnings, "did you mean 'lead_time (months)'")
    message = refusal(tmp_path, rows, keys=mapping('lead_time_months = "lead_time_months"'))
    assert says(message, 'unit = "months"')
    sites = SITES.replace("ship_time = 10", "ship_time_hours = 36")
    assert says(refusal(tmp_path, sites=sites), "'ship_time'", '"2 hours"')
    assert says(refusal(tmp_path, "item,price,MTBF\na,1,9"), "'MTBF'", "By its unit")
    titled = "All prices in $000\nitem,price,mtbf_days\na,1,9"
    assert says(load(tmp_path, titled).warnings, "row 1", "in $000", "not read")
