"""Spelling is not meaning; the input is shown as it was read; nothing is unused without a word."""

import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scenarios
from tests.scenarios.samples import SITES, mapping, says, write, xlsx

DAYS = {"hours": 1 / 24, "days": 1, "weeks": 7, "months": 365 / 12}
TIMES = ("lead_time", "repair_time_depot", "install_time")
# For each column, two values that differ in meaning if the column is used at all.
VALUES = {
    "quantity": (2, 3),
    "required": (1, 2),
    "standby": ("cold", "warm"),
    "lead_time": (30, 60),
    "install_time": ("2 h", "5 h"),
    "repair_share_depot": (0.5, 0.25),
    "repair_time_depot": (20, 40),
    "repair_share_main_base": (0.3, 0.1),
    "repair_time_main_base": (3, 6),
    "repair_time_shop": (3, 6),
    "false_removal_rate": (0.2, 0.4),
    "false_removal_detection": (0.5, 0.9),
    "retest_time": (2, 4),
    "operating_fraction": (0.5, 0.8),
    "mtbf": (100, 200),
    "Supplier": ("Acme", "Bolt"),
}
seeded = settings(max_examples=60, derandomize=True, deadline=None, database=None)


def loaded(items, stock=None, keys="", read_stock=False):
    with tempfile.TemporaryDirectory() as folder:
        path = write(Path(folder), items, stock, keys, SITES)
        return scenarios.load(path, read_stock=read_stock)


@seeded
@given(st.data())
def test_order_headers_and_units_do_not_change_the_meaning(data):
    days = st.integers(1, 300)
    truth = {
        name: {column: data.draw(days) for column in (*TIMES, "mtbf_days")}
        | {"item": name, "price": data.draw(days), "repair_share_depot": 0.5}
        for name in "abc"
    }
    headers, lines, cells, units = {}, [], {}, {}
    for column in data.draw(st.permutations([*truth["a"]])):
        headers[column], cells[column] = column, lambda value: value
        if column not in (*TIMES, "mtbf_days"):
            continue
        unit = data.draw(st.sampled_from([*DAYS]))
        ways = ["ours", "mapped", "loose", "key", *["cell"] * (column in TIMES)]
        way, theirs = data.draw(st.sampled_from(ways)), f"Col{'WXYZ'[len(units)]}"
        units[column] = "days" if way == "cell" else unit
        headers[column] = {
            "ours": f"{column} ({unit})",
            "mapped": f"{theirs} [{unit}]",
            "loose": f"{theirs} in {unit}",
        }.get(way, theirs)
        own_unit = f', unit = "{unit}"' * (way == "key")
        lines += [f'{column} = {{header = "{headers[column]}"{own_unit}}}'] * (way != "ours")
        cells[column] = lambda value, unit=unit, way=way: (
            f"{value / DAYS[unit]!r} {unit}" if way == "cell" else value / DAYS[unit]
        )
    rows = [[*headers.values()]]
    rows += [[cells[c](truth[n][c]) for c in headers] for n in data.draw(st.permutations("abc"))]
    levels = {name: {"item": name, "depot": n, "main base": n + 3} for n, name in enumerate("abc")}
    order = data.draw(st.permutations([*levels["a"]]))
    stock = [order, *([levels[n][c] for c in order] for n in data.draw(st.permutations("abc")))]
    table = xlsx({"x": rows}) if data.draw(st.integers(0, 4)) == 0 else rows
    scenario = loaded(table, stock, mapping("\n".join(lines)), read_stock=True)

    for item, held in zip(scenario.items, scenario.stock, strict=True):
        read = (item.lead_time, item.repairs[0].time, item.install_time)
        found = (*(time.expected for time in read), 365 / item.failures_per_year, item.price)
        assert found == pytest.approx([truth[item.item][c] for c in (*TIMES, "mtbf_days", "price")])
        assert held == (levels[item.item]["depot"], levels[item.item]["main base"])
    shown = {each.column: each for each in scenario.read_as if each.file == "items.csv"}
    assert {column: each.header for column, each in shown.items()} == headers
    assert {column: shown[column].unit for column in units} == units
    lead_time = shown["lead_time"]
    assert float(lead_time.after.split()[0]) in (truth[lead_time.row]["lead_time"], 24)


def what_happens(scenario):
    """The rates, fates and times that an engine is given."""
    item = scenario.items[0]
    routes = [route for route in scenario.routes[0][1] if route.share]
    return item.removals_per_day, item.tolerated_holes, item.install_time, routes


@seeded
@given(st.sets(st.sampled_from(sorted(VALUES)), min_size=1), st.sampled_from(["", 'ignore = "*"']))
def test_each_column_has_an_effect_or_is_named(columns, ignore):
    columns = sorted(columns | ({"quantity"} if "required" in columns else set()))

    def scenario_with(changed):
        row = {"item": "a", "price": 5, "mtbf_days": 90}
        row |= {column: VALUES[column][column == changed] for column in columns}
        keys = mapping('price = "price"\nmtbf_days = "mtbf_days"', ignore)
        return loaded([[*row], [*row.values()]], keys=keys)

    scenario = scenario_with(None)
    words = (*scenario.warnings, *scenario.notices)
    read = {each.header for each in scenario.read_as}
    for column in columns:
        if ignore and column in ("mtbf", "Supplier"):
            continue  # not ours, and left out as asked
        if not says(words, column):
            assert column in read
            assert what_happens(scenario_with(column)) != what_happens(scenario), column
