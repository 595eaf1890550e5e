"""The user's own headers, units and demand history."""

import datetime
import statistics

import numpy as np
import pytest

from tests.scenarios.samples import SITES, load, mapping, refusal, says, xls, xlsx

FLEET = 20
MONTHS = ["JAN", "FEB", "MAR", "APR"]


def history(rest="", first="JAN", last="APR"):
    return (
        mapping() + f'[items.history]\nfirst = "{first}"\nlast = "{last}"\nperiod = "month"\n{rest}'
    )


def one_item(tmp_path, header, cell, columns=""):
    rate = [] if "mtbf" in columns or "failures" in columns else ["failures_per_year"]
    rows = [["item", "price", header, *rate], ["a", 1, cell, *[1] * len(rate)]]
    return load(tmp_path, rows, keys=mapping(columns)).items[0]


def test_headers_constants_and_patterns(tmp_path):
    rows = [["Ref", "Cost (k£)", "Rate", "Qty", "Bin"], [7.0, 1.5, 2, None, 4], ["X1", 2, 1, 3, 5]]
    columns = """
        item = {header = "ref", pattern = "PN-000"}
        price = {header = "Cost (k£)", scale = 1000}
        failures_per_year = "Rate"
        quantity = {header = "Qty", value = 2}
        repair_share_depot = {value = "90%"}
        repair_time_depot = {value = "2 w"}
    """
    scenario = load(tmp_path, xls({"x": rows}), keys=mapping(columns, 'ignore = ["bin"]'))
    assert [(i.item, i.price, i.quantity) for i in scenario.items] == [
        ("PN-007", 1500, 2),
        ("X1", 2000, 3),
    ]
    assert {(r.share, r.time.expected) for i in scenario.items for r in i.repairs} == {(0.9, 14)}
    assert scenario.reading_notices == ()


@pytest.mark.parametrize(
    ("column", "unit", "cell", "per_year"),
    [
        ("failures_per_year", "per month", 2, 24),
        ("failures_per_year", "per 1000 h", 2, 17.52),
        ("failures_per_year", "per million hours", 500, 4.38),
        ("mtbf_days", "weeks", 10, 365 / 70),
        ("mtbf_hours", "years", 4, 0.25),
    ],
)
def test_units_of_rates(tmp_path, column, unit, cell, per_year):
    item = one_item(tmp_path, "x", cell, f'{column} = {{header = "x", unit = "{unit}"}}')
    assert item.failures_per_year == pytest.approx(per_year)


@pytest.mark.parametrize(
    ("cell", "spelled"),
    [
        (3, "21.0"),
        ("36 h", "1.5"),
        ("lognormal(mean=2, cv=0.5)", "lognormal(mean=14.0, cv=0.5)"),
        ("uniform(3 d, 1)", "uniform(low=3.0, high=7.0)"),
    ],
)
def test_a_column_s_unit_is_for_the_times_that_have_none(tmp_path, cell, spelled):
    mapped = one_item(tmp_path, "PLT", cell, 'lead_time = {header = "PLT", unit = "weeks"}')
    assert str(mapped.lead_time) == spelled
    assert one_item(tmp_path, "Lead Time (weeks)", cell) == mapped
    assert one_item(tmp_path, "lead-time [w]", cell) == mapped


def test_a_column_of_percentages(tmp_path):
    for cell in (97, "97%"):
        assert one_item(tmp_path, "Repair share depot (%)", cell).repairs[0].share == 0.97
    rows = [["item", "price", "mtbf_days", "Repair share depot (%)"], ["a", 1, 1, 0.97]]
    assert says(refusal(tmp_path, xlsx({"x": rows})), "ambiguous", "0.97% or 97%")


@pytest.mark.parametrize(
    ("header", "cell", "columns", "parts"),
    [
        ("PLT", -1, 'lead_time = "PLT"', ["row 2, column 'PLT'", "'-1'"]),
        ("PLT", 1, 'lead_time = "PTL"', ["no column 'PTL'", "Did you mean 'PLT'"]),
        ("PLT", 1, 'leadtime = "PLT"', ["'leadtime'", "Did you mean 'lead_time'"]),
        ("PLT", 1, 'lead_time = {header = "PLT", units = "w"}', ["Did you mean 'unit'"]),
        ("PLT", 1, 'lead_time = {header = "PLT", unit = "moons"}', ["'moons'", "unit of time"]),
        ("Cost", 1, 'price = "Cost"', ["'price' and 'Cost' are both", "ignore"]),
        ("Lead time (working days)", 1, "", ["column 'Lead time (working days)'"]),
        ("Weight (lb)", 1, "", ["'lb' is not known", "scale"]),
    ],
)
def test_a_mapping_that_cannot_be_used(tmp_path, header, cell, columns, parts):
    rows = [["item", "price", "mtbf_days", header], ["a", 1, 1, cell]]
    assert says(refusal(tmp_path, rows, keys=mapping(columns)), *parts)


def test_stock_in_the_columns_of_the_parts_list(tmp_path):
    rows = [["NSN", "price", "mtbf_days", "Wholesale", "Retail"], ["a", 5, 100, 7, 2]]
    keys = mapping('item = "NSN"') + (
        '[stock]\nfile = "items.csv"\nignore = "*"\n'
        '[stock.columns]\nitem = "NSN"\ndepot = "Wholesale"\n"main base" = "Retail"'
    )
    assert load(tmp_path, rows, keys=keys).stock == ((7, 2),)


def test_rate_and_ratio_from_history(tmp_path):
    rows = [["item", "price", "quantity", *MONTHS], ["a", 1, 2, 0, 9, 0, 3]]
    (item,) = load(tmp_path, rows, keys=history()).items
    assert item.failures_per_year == pytest.approx(3 * 12 / FLEET / 2)
    assert item.variance_to_mean == pytest.approx(statistics.variance([0, 9, 0, 3]) / 3)
    (item,) = load(tmp_path, rows, keys=history("systems = 6\nvariance_to_mean = false")).items
    assert (item.failures_per_year, item.variance_to_mean) == (pytest.approx(3), 1)


def test_the_fleet_then_makes_the_demand_of_its_history(tmp_path):
    header = ["item", "price", "quantity", "required", "standby", "operating_fraction"]
    rows = [
        [*header, "false_removal_rate", "equipment", *MONTHS],
        ["a", 1, 3, 2, "cold", 0.5, 0.25, "radar", 1, 2, 3, 4],
        ["b", 1, 1, 1, "warm", 1, 0, None, 5, 0, 0, 0],
    ]
    sites = SITES.replace("systems = 5", "systems = {radar = 2, gun = 3}\noperating_factor = 0.7")
    removals = load(tmp_path, rows, keys=history(), sites=sites).workload.removals
    assert removals.sum(axis=1) * 365 == pytest.approx([30, 15])


def test_a_negative_binomial_history_gives_back_its_ratio(tmp_path):
    periods, items, mean, ratio = 200, 60, 4, 3
    draws = np.random.default_rng(1).negative_binomial(
        mean / (ratio - 1), 1 / ratio, (items, periods)
    )
    rows = [["item", "price", *(f"p{n}" for n in range(periods))]]
    rows += [[f"part {n}", 1, *row] for n, row in enumerate(draws)]
    scenario = load(tmp_path, rows, keys=history(first="p0", last=f"p{periods - 1}"))
    ratios = [item.variance_to_mean for item in scenario.items]
    assert abs(np.mean(ratios) - ratio) < 3 * np.std(ratios) / items**0.5


def test_history_that_is_not_used_as_it_stands_is_named(tmp_path):
    rows = [
        ["item", "price", "mtbf_days", *MONTHS],
        ["steady", 1, None, 2, 2, 2, 2],
        ["idle", 1, None, 0, 0, 0, 0],
        ["own", 1, 365, 0, 9, 0, 0],
        ["new", 1, 730, None, None, None, None],
    ]
    scenario = load(tmp_path, rows, keys=history())
    assert [item.failures_per_year for item in scenario.items] == pytest.approx([1.2, 0, 1, 0.5])
    assert {item.variance_to_mean for item in scenario.items} == {1}
    for words in ("taken as Poisson, for steady.", "rate is 0, for idle.", "history, for own."):
        assert says(scenario.notices, words)


def test_a_blank_period_is_never_guessed(tmp_path):
    rows = [["item", "price", *MONTHS], ["a", 1, None, None, 4, 6]]
    assert says(refusal(tmp_path, rows, keys=history()), "column 'JAN'", "ambiguous", "blanks")
    for blanks, monthly in (("zero", 2.5), ("skip", 5)):
        (item,) = load(tmp_path, rows, keys=history(f'blanks = "{blanks}"')).items
        assert item.failures_per_year == pytest.approx(monthly * 12 / FLEET)


def test_ignoring_the_other_columns_keeps_the_history(tmp_path):
    rows = [["item", "Bin", "price", "JAN", "FEB", "Total Q1", "APR"], ["a", 9, 1, 4, 6, 10, 5]]
    keys = history().replace("[items.columns]", 'ignore = ["*", "total*"]\ncolumns.price = "price"')
    scenario = load(tmp_path, rows, keys=keys)
    assert scenario.items[0].failures_per_year == pytest.approx(5 * 12 / FLEET)
    assert not says(scenario.notices, "Bin")


def test_periods_headed_by_dates(tmp_path):
    days = [datetime.datetime(2024, month, 1) for month in (1, 2, 3)]
    book = xlsx({"x": [["item", "price", *days], ["a", 1, 5, 5, 5]]})
    keys = mapping() + '[items.history]\nfirst = 2024-01-01\nlast = 2024-03-01\nperiod = "1 mo"'
    assert load(tmp_path, book, keys=keys).items[0].failures_per_year == pytest.approx(3)


@pytest.mark.parametrize(
    ("header", "cells", "parts"),
    [
        (MONTHS, [1, -2, 1, 1], ["row 2, column 'FEB'", "'-2'"]),
        (["JAN", "FEB", "Total", "APR"], [1, 1, 2, 1], ["'Total'", "not one period's demand"]),
        (["JAN", "FEB", "MAR", "APRIL"], [1, 1, 1, 1], ["'last'", "Did you mean 'APRIL'"]),
    ],
)
def test_history_that_cannot_be_used(tmp_path, header, cells, parts):
    rows = [["item", "price", *header], ["a", 1, *cells]]
    assert says(refusal(tmp_path, rows, keys=history()), *parts)
