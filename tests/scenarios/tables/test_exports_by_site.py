"""A stock list in the long form, and a parts list with sites and flight hours, as files."""

import pytest

import analytic
import scenarios
from scenarios import InputError

SITES = """
[[sites]]
name = "depot"
ship_time = 30

[[sites]]
name = "north"
parent = "depot"
echelon = "base"
ship_time = 4
systems = 1

[[sites]]
name = "south"
parent = "depot"
echelon = "base"
ship_time = 8
systems = 1
"""
FLOWN = SITES.replace("systems = 1", "systems = 1\noperating_hours = 500")
PARTS = "item,price,failures_per_year\n007,5,2\nseal,1,3\n"


def load(folder, parts=PARTS, stock=None, sites=SITES, keys=""):
    (folder / "items.csv").write_text(parts)
    (folder / "stock.csv").write_text(stock or "")
    head = 'format = 1\nstock = "stock.csv"\n[items]\nfile = "items.csv"\n'
    (folder / "scenario.toml").write_text(head + keys + sites)
    return scenarios.load(folder, read_stock=bool(stock))


def rates(scenario):
    return [
        [item and item.failures_per_year for item in items] for items in scenario.fitted_by_group
    ]


@pytest.mark.parametrize("header", ["item,site,quantity", "Item,Location,Qty"])
def test_repeated_rows_of_the_long_form_add_up(tmp_path, header):
    stock = f"{header}\n007,Depot,3\nseal,south,1\n007,depot,4\n007,NORTH,1\n"
    scenario = load(tmp_path, stock=stock)
    assert (scenario.stock, scenario.warnings) == (((7, 1, 0), (0, 0, 1)), ())
    assert [each.column for each in scenario.read_as[-3:]] == ["item", "site", "quantity"]
    assert any("added up, for 007 at depot" in notice for notice in scenario.notices)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("007,nrth,1", "row 2, column 'site'.*mean 'north'"),
        ("007,,1", "row 2, column 'site': a value is required"),
        ("007,north,-1", "row 2, column 'quantity'.*whole number"),
        ("7,north,1", "row 2, column 'item'.*mean '007'"),
    ],
)
def test_a_bad_row_of_the_long_form_is_named(tmp_path, row, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, stock=f"item,site,quantity\n{row}\n")


def test_a_blank_quantity_gets_a_warning(tmp_path):
    stock = "item,site,quantity\n007,depot,\nseal,north,1\nseal,south,1\n"
    (warning,) = load(tmp_path, stock=stock).warnings
    assert "column 'quantity': a blank is read as 0, for 007" in warning


def test_a_site_may_be_named_site(tmp_path):
    sites = SITES.replace('"north"', '"site"').replace('"south"', '"qty"')
    assert load(tmp_path, stock="item,site,qty\n007,2,3\n", sites=sites).stock[0] == (0, 2, 3)
    assert load(tmp_path, stock="item,site,quantity\n007,site,3\n", sites=sites).stock[0] == (
        0,
        3,
        0,
    )


def test_the_textbook_form_of_metric_input(tmp_path):
    parts = (
        "item,site,price,failures_per_year,repair_share_base,repair_time_base,repair_share_depot,"
        "repair_time_depot\npump,north,5,20,0.5,4,0.5,10\npump,south,5,12,0.7,6,0.3,10\n"
    )
    scenario = load(tmp_path, parts)
    by_littles_law = (20 * (0.5 * 4 + 0.5 * 14) + 12 * (0.7 * 6 + 0.3 * 18)) / 365
    assert analytic.evaluate(scenario).backorders == pytest.approx(by_littles_law)
    assert scenario.warnings == ()


def test_columns_that_only_have_our_names_mean_nothing(tmp_path):
    parts = (
        "item,price,failures_per_year,Site,Group,mtbf_source,maximum_stock_level\n"
        "007,5,2,Plant 4,#N/A,vendor,9\nseal,1,3,north,B,field,\n"
    )
    scenario = load(tmp_path, parts)
    assert scenario.digest == load(tmp_path).digest
    assert any("'Site': it is not used" in warning for warning in scenario.warnings)


@pytest.mark.parametrize(
    ("header", "cell", "keys", "per_year"),
    [
        ("MTBF (FH)", 1000, "", 0.5),
        ("MTBF (flight hours)", 1000, "", 0.5),
        ("MTBF (years)", 2, "", 0.5),
        ("Failure rate (per million hours)", 1000, "", 0.5),
        ("Failure rate (per month)", 1, "", 12),
        ("R", 1, 'columns.failures_per_year = {header = "R", unit = "per 1000 flying hours"}', 0.5),
        ("R", 2, 'columns.mtbf_hours = {header = "R", scale = 1000}', 0.25),
    ],
)
def test_a_rates_unit_says_whether_it_counts_hours(tmp_path, header, cell, keys, per_year):
    scenario = load(tmp_path, f"item,price,{header}\npump,5,{cell}\n", sites=FLOWN, keys=keys)
    assert (rates(scenario), scenario.warnings) == ([[pytest.approx(per_year)]] * 2, ())


def test_an_age_takes_its_hours_from_the_header(tmp_path):
    parts = "item,price,mtbf_hours,Replace at age (FH)\npump,5,900,1000\nseal,5,900,1 y\n"
    scenario = load(tmp_path, parts, sites=FLOWN)
    assert [item.replace_at_age for item in scenario.fitted_by_group[0]] == pytest.approx(
        [730, 365]
    )
    assert scenario.read_as[-1].after == "1,000 operating hours"


def test_a_site_rows_history_is_that_of_its_own_systems(tmp_path):
    parts = "item,site,price,quantity,a,b\npump,north,5,,6,6\npump,south,,,2,2\n"
    parts += "seal,,1,,8,8\nseal,south,,,,\n"
    keys = '[items.history]\nfirst = "a"\nlast = "b"\nperiod = "year"\n'
    assert rates(load(tmp_path, parts, keys=keys)) == [[6, 4], [2, 4]]
    with pytest.raises(InputError, match=r"row 5, column 'quantity'.*a history of its own"):
        load(tmp_path, parts.replace("seal,south,,,,", "seal,south,,2,,"), keys=keys)
