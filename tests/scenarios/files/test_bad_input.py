"""Bad input gets one message, with the place, the value and the remedy."""

import subprocess
import sys

import pytest

import scenarios
from tests.scenarios.samples import ITEMS, SITES, load, refusal, says, write

HEAD = "item,price,failures_per_year"


@pytest.mark.parametrize(
    ("columns", "cells", "parts"),
    [
        ("", "a,1,-0.5", ["row 2, column 'failures_per_year'", "'-0.5'", "0 or more"]),
        ("", "a,1,NaN", ["row 2, column 'failures_per_year'", "'NaN'", "not a number"]),
        ("", "a,inf,1", ["row 2, column 'price'", "'inf'"]),
        ("", "a,1e999,1", ["row 2, column 'price'", "up to 1e15"]),
        ("", "a,,1", ["row 2, column 'price'", "required"]),
        ("", ",1,1", ["row 2, column 'item'", "required"]),
        ("", "a,1,", ["row 2", "exactly one of", "none"]),
        ("", "a,1,1\nb,1,1\na,2,1", ["row 4", "'a' is a duplicate of", "row 2"]),
        (",mtbf_days", "a,1,1,365", ["row 2", "failures_per_year '1' and mtbf_days '365'"]),
        (",repair_share_depot", "a,1,1,97", ["column 'repair_share_depot'", "'97'", "25%"]),
        (
            ",repair_share_depot,repair_share_main_base",
            "a,1,1,0.7,0.4",
            ["row 2", "repair_share_depot 0.7 + repair_share_main_base 0.4 = 1.1", "lower"],
        ),
        (",repair_share_deopt", "a,1,1,1", ["Did you mean 'repair_share_depot'"]),
        (",minimum_stock_ship", "a,1,1,1", ["there is no site 'ship'"]),
        (",lead_time", "a,1,1,-3", ["column 'lead_time'", "'-3'", "0 or more"]),
        (",lead_time", "a,1,1,3 fortnights", ["column 'lead_time'", "not a unit of time"]),
        (",lead_time", "a,1,1,lognorm(3)", ["Did you mean 'lognormal'"]),
        (",quantity", "a,1,1,1.5", ["column 'quantity'", "whole number"]),
        (",quantity,required", "a,1,1,2,3", ["'required' is 3 but 'quantity' is 2"]),
        (",standby", "a,1,1,hot", ["column 'standby'", "warm, cold"]),
    ],
)
def test_parts_list(tmp_path, columns, cells, parts):
    assert says(refusal(tmp_path, f"{HEAD}{columns}\n{cells}"), "items.csv", *parts)


@pytest.mark.parametrize(
    ("stock", "parts"),
    [
        ("item,depot\nNB,1", ["row 2", "'NB' is not in the parts list"]),
        ("item,depot\n5985-01-234-5679,1", ["Did you mean '5985-01-234-5678'"]),
        ("item,depto\nNA,1", ["column 'depto'", "Did you mean 'depot'"]),
        ("item,depot\nNA,-1", ["row 2, column 'depot'", "'-1'", "whole number"]),
        ("item,depot\nNA,1.5", ["'1.5'", "whole number"]),
        ("item,depot\nNA,nan", ["'nan'", "not a number"]),
        ("item,depot\nNA,1\nNA,2", ["row 3", "duplicate", "row 2"]),
    ],
)
def test_stock_list(tmp_path, stock, parts):
    assert says(refusal(tmp_path, ITEMS, stock), "stock.csv", *parts)


@pytest.mark.parametrize(
    ("old", "new", "parts"),
    [
        ("ship_time = 200", 'parent = "main base"', ["cycle", "depot -> main base -> depot"]),
        ('parent = "depot"', 'parent = "main base"', ["cycle"]),
        ('parent = "depot"', 'parent = "depto"', ["key 'parent'", "Did you mean 'depot'"]),
        ('parent = "depot"', 'parnet = "depot"', ["'parnet'", "Did you mean 'parent'"]),
        ('parent = "depot"', "", ["depot, main base have no 'parent'"]),
        ('name = "main base"', 'name = "Depot"', ["two sites are named"]),
        ("count = 4", 'echelon = "depot"', ["'depot' appears twice"]),
        ("count = 4", "count = 0", ["'main base', key 'count'", "1 or more"]),
        ("count = 4", 'count = "4"', ["without quotes"]),
        ("ship_time = 10", "ship_time = nan", ["key 'ship_time'", "'nan'"]),
        ("ship_time = 10", "ship_time = 36 h", ["line 13", "need quotes"]),
        ("ship_time = 10", "ship_time = 1,5", ["line 13", "decimal point"]),
        ("ship_time = 10", "ship_time = \u201c36 h\u201d", ["curly quotes"]),
        ("systems = 5", "", ["no site has any systems"]),
        ("systems = 5", "systems = 5\ncurrency = '$'", ["'currency' belongs at the top"]),
    ],
)
def test_sites(tmp_path, old, new, parts):
    assert says(refusal(tmp_path, sites=SITES.replace(old, new)), "scenario.toml", *parts)


@pytest.mark.parametrize(
    ("keys", "parts"),
    [
        ("traget = 0.9", ["'traget'", "Did you mean 'target'"]),
        ("target = 90", ["key 'target'", "0.9 for 90%"]),
        ("cannibalization = true", ["belongs in the [model] table"]),
        ("[model]\ncannibalisation = true", ["Did you mean 'cannibalization'"]),
        ('[model]\ndemand = "infinite"', ["Did you mean 'infinite-source'"]),
        ('stock = "Items.csv.txt"', ["cannot be read", "Did you mean 'items.csv'"]),
        ('stock = "lists\\stock.csv"', ["path with /"]),
    ],
)
def test_keys(tmp_path, keys, parts):
    assert says(refusal(tmp_path, keys=keys), *parts)


def test_a_target_in_percent(tmp_path):
    assert load(tmp_path, keys='target = "97.5%"').target == 0.975


def test_another_format_is_all_that_is_said(tmp_path):
    (tmp_path / "scenario.toml").write_text("format = 2\nfleets = []")
    (problem,) = scenarios.check(tmp_path).problems
    assert says(problem, "format 2 is not known")


def test_what_is_not_a_scenario(tmp_path):
    write(tmp_path)
    assert says(scenarios.check("patriott").problems, "Did you mean 'patriot'")
    assert says(scenarios.check(tmp_path / "items.csv").problems, "a table, not a scenario")


def test_unknown_columns_are_named_in_a_notice(tmp_path):
    scenario = load(tmp_path, f"{HEAD},Supplier,lead_tme\na,1,1,Acme,30")
    assert says(scenario.notices, "'Supplier', 'lead_tme' (did you mean 'lead_time'?)")
    assert scenario.items[0].lead_time is None


@pytest.mark.parametrize(
    ("rows", "parts"),
    [
        ("a,1,1,\nb,1,1,aa", ["there is no item 'aa'", "Did you mean 'a'"]),
        ("a,1,1,b\nb,1,1,a", ["is a cycle"]),
        ("a,1,1,\nb,1,2,a", ["fails 1 times a year, but its parts fail 2"]),
    ],
)
def test_breakdown(tmp_path, rows, parts):
    assert says(refusal(tmp_path, f"{HEAD},next_higher_assembly\n{rows}"), *parts)


def test_loading_an_example_needs_no_slow_library():
    script = (
        "import sys, scenarios; scenarios.load('patriot').notices;"
        "print(*{'pandas', 'scipy', 'openpyxl', 'python_calamine', 'xlrd'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""
