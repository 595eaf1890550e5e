"""Rows, names, histories and keys that look like slips are named, and their clean twins are not."""

import numpy as np
import pytest

import scenarios
from scenarios.tables.history.periods import period_doubts
from tests.scenarios.samples import SITES, load, mapping, refusal, says, write

HEAD = "item,price,failures_per_year"
THREE = f"{HEAD}\na,820,0.9\nb,145,1.2\nc,46,0.35\n"
DEMAND = np.random.default_rng(5).poisson(3, (12, 6))


def warnings(tmp_path, items, **keys):
    return scenarios.load(write(tmp_path, items, **keys), read_stock=False).warnings


@pytest.mark.parametrize(
    ("rows", "name"),
    [
        *((f"{n},1,1", n) for n in ("Sub-total", "System total", "TOTAL (3 items)", "Summe")),
        ("Hydraulics,1011,2.45", "Hydraulics"),
        ("Hydraulics,1011,2.45\nd,7,1\ne,9,2\nRadios,16,3", "Radios"),
        ("Totalizer,1011,2", None),
        ("Sump,191,1", None),
    ],
)
def test_rows_of_sums(tmp_path, rows, name):
    found = warnings(tmp_path, THREE + rows)
    assert [f"'{name}' (row" in each for each in found] == [True] * bool(name)


def test_round_figures_that_add_up_by_chance_get_no_warning(tmp_path):
    steps = [1, 2, 3, 4, *np.random.default_rng(2).integers(1, 5, 500)]
    rows = "".join(f"\np{n},{100 * step},{step / 10}" for n, step in enumerate(steps))
    assert warnings(tmp_path, HEAD + rows) == ()


def test_a_sum_on_top_is_named_but_an_assembly_is_not(tmp_path):
    rows = "\nall,1011,2.45,\na,820,0.9,{0}\nb,145,1.2,{0}\nc,46,0.35,{0}"
    head = f"{HEAD},next_higher_assembly"
    assert says(warnings(tmp_path, head + rows.format("")), "'all' (row 2)")
    assert warnings(tmp_path, head + rows.format("all")) == ()


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        ("00123", "123", "00123 / 123"),
        ("PUMP-1", "PUMP1", "PUMP-1 / PUMP1"),
        ("5985-01-234-5678", "5985012345678", "separate items"),
        ("a", "3-Mar", "dates"),
        ("a", "#N/A", "'#N/A' is read as a name"),
        ("1-11", "11-1", None),
        ("NA", "1E5", None),
    ],
)
def test_identifiers(tmp_path, first, second, words):
    found = warnings(tmp_path, f"{HEAD}\n{first},1,1\n{second},2,1")
    assert [words in each for each in found] == [True] * bool(words)


def history_warnings(tmp_path, headers, period, demand=DEMAND):
    rows = [["item", "price", *headers], *([f"p{n}", 7, *row] for n, row in enumerate(demand))]
    keys = f'[items.history]\nfirst = "{headers[0]}"\nlast = "{headers[-1]}"\nperiod = "{period}"'
    return warnings(tmp_path, rows, keys=mapping() + keys)


@pytest.mark.parametrize(
    ("headers", "period"),
    [
        ("OCT96 NOV96 DEC96 JAN97 FEB97 MAR97", "1 month"),
        ("Oct Nov Dec Jan Feb Mar", "30 d"),
        ("Mar Feb Jan Dec Nov Oct", "1 month"),
        ("2024-06 2024-05 2024-04 2024-03 2024-02 2024-01", "1 month"),
        ("01/01/2024 01/02/2024 01/03/2024 01/04/2024 01/05/2024 01/06/2024", "1 month"),
        ("1/6/25 1/13/25 1/20/25 1/27/25 2/3/25 2/10/25", "1 week"),
        ("202410 202411 202412 202501 202502 202503", "1 month"),
        ("Q3-23 Q4-23 Q1-24 Q2-24 Q3-24 Q4-24", "1 quarter"),
        ("2020-W51 2020-W52 2020-W53 2021-W01 2021-W02 2021-W03", "1 week"),
        ("FY19 FY20 FY21 FY22 FY23 FY24", "1 year"),
        (" ".join(f"Consumption_{year}" for year in range(2019, 2025)), "1 year"),
    ],
)
def test_dated_headers_against_the_period(tmp_path, headers, period):
    assert history_warnings(tmp_path, headers.split(), period) == ()
    (warning,) = history_warnings(tmp_path, headers.split(), "6 months")
    assert says(warning, "items.csv", "days apart", "182.5 days")


def test_columns_that_are_not_one_period(tmp_path):
    def found(headers, demand=DEMAND):
        (warning,) = history_warnings(tmp_path, headers.split(), "1 month", demand)
        return warning

    assert says(found("Jan Feb Mar May Jun Jul"), "'Mar' and 'May'", "not one period apart")
    assert says(found("Jan Feb Mar Plan Apr May"), "'Plan'", "not headed like the others")
    summed = np.insert(DEMAND, 3, DEMAND[:, :3].sum(axis=1), axis=1)
    assert says(found("a b c x d e f", summed), "'x'", "sum")
    assert says(found("a b c d e f", DEMAND.cumsum(axis=1)), "running totals")
    assert says(found("a b c d e f", DEMAND * [1, 1, 1, 1, 0, 0]), "'e', 'f'", "no item has any")


@pytest.mark.parametrize(
    ("columns", "cells", "words"),
    [
        ("repair_share_depot", "1", "no repair time for a"),
        ("repair_share_shop,repair_time_shop", "1,9", "'shop' is not on the way up"),
        ("repair_share_shop,repair_time_shop", "1,9", "makes these repairs, leave the column out"),
        ("repair_time", "9", "'repair_time_<echelon>'"),
        ("Supplier lead time", "9", "did you mean 'lead_time'"),
        ("MTTR", "4", "did you mean 'install_time'"),
        ("lead_time,Lead time (weeks)", "4,4", "not used: 'Lead time (weeks)'"),
        ("false_removal_detection", "0.5", "there is no false_removal_rate"),
        ("standby", "cold", "all its units are required"),
        ("redundancy_group", "radios", "no other item has that group"),
        ("install_time", "exponential(mean=4)", "'4 h'"),
        ("replace_at_age", "8000", "over 10 mean lives"),
        ("rate_uncertainty", "10", "0.1 for 10%"),
    ],
)
def test_columns(tmp_path, columns, cells, words):
    (warning,) = warnings(tmp_path, f"{HEAD},{columns}\na,1,1,{cells}")
    assert says(warning, "items.csv", words)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("ship_time = 200", "ship_time = 200\noperating_factor = 0.1", "do not inherit"),
        ("ship_time = 200", "ship_time = 200\nrepair_channels = 3", "no item has a repair share"),
        ("ship_time = 200", "ship_time = 4380", "'4380 h'"),
        ("systems = 5", 'systems = 5\n[[sites]]\nname = "x"\nparent = "depot"', "at or below 'x'"),
        ("systems = 5", "systems = 5\n[[usage]]\nday = 9\nfactor = 150", "1.5 for 150%"),
    ],
)
def test_keys(tmp_path, old, new, words):
    (warning,) = warnings(tmp_path, THREE, sites=SITES.replace(old, new))
    assert says(warning, "scenario.toml", words)


def test_an_export_s_other_columns_get_a_note_and_no_warning(tmp_path):
    others = "Line,Height,Location,Quality,Shelf life,Quantity on hand,Descriptions"
    scenario = load(
        tmp_path, f"{HEAD},{others}\na,1,1,1,2,x,y,3,4,z", "item,depot,main base\na,1,1"
    )
    assert scenario.warnings == ()
    assert says(scenario.notices, *others.split(","))


def test_a_stock_list_s_headers(tmp_path):
    keys = '[stock]\nfile = "stock.csv"\nignore = "*"\ncolumns."main base" = "All bases"'
    found = load(tmp_path, f"{HEAD}\na,1,1", "item,Depot,All bases\na,1,8", keys).warnings
    assert says(found, "stock.csv, column 'All bases'", "each of the 4 copies")
    assert says(found, "stock.csv", "leaves out 'Depot'")


def test_required_in_an_export(tmp_path):
    rows = "Part,price,mtbf_days,quantity,Required\na,1,99,3,2"
    assert says(warnings(tmp_path, rows, keys=mapping('item = "Part"')), "'Required'", "must work")
    assert warnings(tmp_path, rows, keys=mapping('item = "Part"\nrequired = "Required"')) == ()


def test_many_rows_with_one_fault_give_one_message(tmp_path):
    rows = "".join(f"p{n},-{n + 1},{'x' if n < 40 else 1}\n" for n in range(500))
    price, rate = sorted(scenarios.check(write(tmp_path, f"{HEAD}\n{rows}")).problems, reverse=True)
    assert says(price, "row 2, column 'price'", "500 rows have this problem")
    assert says(rate, "row 2, column 'failures_per_year'", "40 rows have this problem")
    (warning,) = warnings(tmp_path, HEAD + "".join(f"\np{n},0,1" for n in range(500)))
    assert says(warning, "p0, p1, p2", "500 in all")


def test_advice_loses_no_data(tmp_path):
    assert says(refusal(tmp_path, THREE, "item,depot\na,1\na,2"), "add them up")
    pumps = f"{HEAD}\npump-1,1,1\npump-2,1,1"
    assert "Did you mean" not in refusal(
        tmp_path, pumps, "item,depot\npump-1,1\npump-2,1\npump-3,1"
    )
    assert says(refusal(tmp_path, THREE + ",1000,2.45"), "add one if the row is a part", "sums")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("target = 95%", '"95%"'),
        ("target = 1.", "digit after"),
        ("target: 0.9", "Write ="),
        ("target =", "a value"),
        ("target = 300/8760", "arithmetic"),
        ('name = "x', "Close the quotes"),
        ("name = My fleet", "need quotes"),
    ],
)
def test_broken_toml(tmp_path, line, words):
    assert says(refusal(tmp_path, keys=line), words)


def test_week_1_follows_week_52():
    def doubts(*weeks):
        return [*period_doubts([f"week {week}" for week in weeks], 7, np.ones((1, len(weeks))))]

    assert not doubts(51, 52, 1, 2)
    assert says(doubts(50, 51, 1, 2), "not one period apart")
