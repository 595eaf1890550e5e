"""Indented bills and lists in several files read as the one plain list that they stand for."""

import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import scenarios
from scenarios.lora import load_repair_problem
from tests.scenarios.samples import SITES, load, mapping, refusal, says

HEAD = "level,item,quantity,price,failures_per_year\n"
PARTS = ["pump,2,900,3", "motor,1,300,1", "brush,4,5,0.1", "seal,2,9,0.2", "radio,1,700,1"]
PARENTS = ["", "pump", "motor", "pump", ""]
NAMED = HEAD.replace("level", "next_higher_assembly")


def bill(levels, parts=PARTS, head=HEAD):
    return head + "".join(f"{level},{part}\n" for level, part in zip(levels, parts, strict=True))


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return load(tmp_path_factory.mktemp("plain"), bill(PARENTS, head=NAMED)).items


@pytest.mark.parametrize(
    "levels",
    [
        "1 2 3 2 1",
        "0 1 2 1 0",
        "01 02 03 02 01",
        "10 20 30 20 10",
        "1.0 2.0 3.0 2.0 1.0",
        ".1 ..2 ...3 ..2 .1",
        "0.1 ..2 ...3 ..2 0.1",
        "* ** *** ** *",
        "L1 L2 L3 L2 L1",
        "1 1.1 1.1.1 1.2 2",
        "1.0 1.1 1.1.1 1.2 2.0",
        "1.1 1.1.1 1.1.1.1 1.1.2 1.2",
    ],
)
def test_ways_to_write_a_level(tmp_path, plain, levels):
    assert load(tmp_path, bill(levels.split())).items == plain


def test_an_outline_may_be_in_any_order(tmp_path, plain):
    items = load(tmp_path, bill(["2", "1.2", "1.1.1", "1.1", "1"], PARTS[::-1])).items
    assert items == plain[::-1]


@pytest.mark.parametrize(
    ("items", "keys"),
    [
        (bill("012321", ["truck,1,,", *PARTS]), ""),
        (bill("012321", ["truck,1,90000,", *PARTS]), ""),
        (bill("012321", ["truck,1,0,0", *PARTS]), ""),
        (bill("123432", ["truck,,N/A,-", *PARTS]), ""),
        (bill(["", *"12321"], ["truck,,,", *PARTS]), ""),
        (bill("012321", ["truck,1,90000,7", *PARTS]), mapping(rest='end_item = "Truck"')),
        (bill("ABCDCB", ["truck,,,", *PARTS]), mapping('level = "level"')),
        (bill([each or "truck" for each in PARENTS], head=NAMED), ""),
        (bill(["", *(each or "truck" for each in PARENTS)], ["truck,,,", *PARTS], NAMED), ""),
        (bill(["truck", *PARENTS[1:4], "TRUCK"], head=NAMED), ""),
        (bill(["truck", *PARENTS[1:]], head=NAMED), mapping(rest='end_item = "truck"')),
    ],
)
def test_the_end_item_is_no_part(tmp_path, plain, items, keys):
    stock = "item,depot,main base\ntruck,0,0\n" + "".join(f"{i.item},1,1\n" for i in plain)
    scenario = load(tmp_path, items, stock, keys)
    assert (scenario.items, scenario.warnings) == (plain, ())
    assert says(scenario.reading_notices, "'truck'", "end item")


def test_named_parents_count_before_levels_in_any_order(tmp_path, plain):
    rows = [f"{parent},{part},{n}" for parent, part, n in zip(PARENTS, PARTS, "12321", strict=True)]
    items = NAMED.replace("\n", ",Depth\n") + "\n".join(rows[1:] + rows[:1])
    scenario = load(tmp_path, items, keys=mapping('level = "Depth"'))
    assert scenario.items == plain[1:] + plain[:1]
    assert says(scenario.reading_notices, "'Depth'", "'next_higher_assembly' instead")


def test_a_root_that_could_be_either_is_doubted(tmp_path):
    rated = load(tmp_path, bill("012321", ["truck,1,90000,7", *PARTS]))
    assert "truck" in rated.item_names
    assert says(rated.warnings, 'end_item = "truck"')
    unrated = load(tmp_path, bill("12", ["pump,1,900,", "seal,1,9,1"]))
    assert says(unrated.warnings, "'pump'", "give it a rate")


def test_end_items_that_are_types_of_system(tmp_path):
    sites = SITES.replace("systems = 5", "systems = { truck = 2, van = 3 }")
    parts = ["TRUCK,,,", "pump,2,900,3", "seal,2,9,1", "VAN,,,", "pump,1,900,3", "seal,2,9,1"]
    named = NAMED.replace("\n", ",equipment\n") + ",pump,2,900,3,truck\n,pump,1,900,3,van\n"
    expected = load(tmp_path, named + "pump,seal,2,9,1,", sites=sites).items
    assert load(tmp_path, bill("012012", parts), sites=sites).items == expected
    assert says(refusal(tmp_path, bill("012012", parts)), "TRUCK, VAN", "end_item")


def test_parts_that_occur_again(tmp_path):
    motor = ["motor,1,300,1", "brush,4,5,0.1"]
    parts = ["pump,1,900,3", *motor, "fan,1,400,2", *motor, "brush,1,5,0.1", "brush,2,5,0.1"]
    scenario = load(tmp_path, bill("12312322", parts))
    inside = {item.item: dict(item.assemblies) for item in scenario.items}
    assert inside["motor"] == {"pump": 1, "fan": 1}
    assert inside["brush"] == pytest.approx({"motor": 0.4, "fan": 0.3})
    assert says(scenario.reading_notices, "counted once", "7")
    scenarios.save(scenario, tmp_path / "saved.xlsx")
    assert scenarios.load(tmp_path / "saved.xlsx").digest == scenario.digest
    twice = load(tmp_path, bill("1212", motor * 2)).items
    assert (twice[0].quantity, dict(twice[1].assemblies)) == (2, {"motor": 0.4})


@pytest.mark.parametrize(
    ("items", "words"),
    [
        (bill(["1", "2", "x", "2", "1"]), ["row 4", "'x'", "..2"]),
        (bill(["1", "2", "", "2", "1"]), ["row 4", "'level'", "required"]),
        (bill(["1", "1.1", "1.3.1", "1.2", "2"]), ["row 4", "add the row 1.3"]),
        (bill("1212", ["a,1,1,1", "b,1,1,0.1", "a,1,1,1", "b,2,1,0.1"]), ["row 4", "other parts"]),
        (bill(["pmup", *PARENTS[1:]], head=NAMED), ["no item 'pmup'", "end_item"]),
    ],
)
def test_a_broken_bill_is_refused(tmp_path, items, words):
    assert says(refusal(tmp_path, items), *words)


@pytest.mark.parametrize(
    ("items", "words"),
    [
        (bill("OIDOO"), ["'level'", "'O' is no level"]),
        (bill("53824"), ["'level'", "starts at 5"]),
        (bill("12321", head=HEAD.replace("level", "BOM Level")), ['level = "BOM Level"']),
    ],
)
def test_a_column_that_is_not_used_as_levels_is_doubted(tmp_path, items, words):
    scenario = load(tmp_path, items)
    assert all(item.is_lru for item in scenario.items)
    assert says(scenario.warnings, *words)


@settings(max_examples=30, deadline=None, derandomize=True, suppress_health_check=[*HealthCheck])
@given(st.lists(st.integers(1, 4), max_size=9))
def test_any_levels_give_the_nearest_row_above_with_a_lower_one(tmp_path, levels):
    levels = [1, *levels]
    parts = [f"p{at},1,{at + 1},{10.0**-level}" for at, level in enumerate(levels)]
    for at, item in enumerate(load(tmp_path, bill(levels, parts)).items):
        above = [f"p{other}" for other in range(at) if levels[other] < levels[at]]
        assert [name for name, _ in item.assemblies] == above[-1:]


BOM = "level,item,quantity\n0,truck,1\n1,pump,2\n2,motor,1\n3,brush,4\n2,seal,2\n1,radio,1\n"
PRICES = "Part;Cost (k$);failures_per_year\nRADIO;0,7;1\nPump;0,9;3\nmotor;0,3;1\nbrush;0,005;0,1\n"
SEAL = "seal;0,009;0,2\n"
KEYS = """
[[items]]
file = "items.csv"

[[items]]
file = "prices.csv"
{}
[items.columns]
item = "Part"
price = "Cost (k$)"
"""


def joined(tmp_path, prices, items=BOM, keys="", read=load):
    (tmp_path / "prices.csv").write_text(prices)
    return read(tmp_path, items, keys=KEYS.format(keys))


def test_prices_in_one_file_and_quantities_in_another(tmp_path, plain):
    scenario = joined(tmp_path, PRICES + SEAL + SEAL + "Total;1,914;5,3")
    assert scenario.items == plain
    read = {each.column: (each.file, each.header) for each in scenario.read_as}
    assert read["price"] == ("prices.csv", "Cost (k$)")
    assert read["quantity"] == ("items.csv", "quantity")
    assert [each.name for each in scenario.files] == ["scenario.toml", "items.csv", "prices.csv"]
    assert not says(scenario.warnings, "prices.csv")


def test_a_plain_list_of_files_with_the_bill_last(tmp_path, plain):
    (tmp_path / "bom.csv").write_text(BOM)
    prices = "".join(f"{p.split(',')[0]},{p.split(',', 2)[2]}\n" for p in PARTS)
    (tmp_path / "a.csv").write_text("item,price,failures_per_year\n" + prices)
    assert load(tmp_path, None, keys='items = ["a.csv", "bom.csv"]').items == plain


def test_unmatched_rows_are_named(tmp_path):
    extra = PRICES + SEAL + "bolt;1;1\n"
    assert says(joined(tmp_path, extra).warnings, "prices.csv", "1 row is left out", "bolt")
    quiet = joined(tmp_path, extra, keys='unknown_items = "skip"')
    assert says(quiet.reading_notices, "bolt")
    assert not says(quiet.warnings, "bolt")
    assert says(joined(tmp_path, PRICES, read=refusal), "prices.csv has no row for seal")
    own = "item,failures_per_year,price\npump,3,\nbolt,1,2000"
    assert says(refusal(tmp_path, own, keys=KEYS.format("")), "both the price", "different units")


@pytest.mark.parametrize(
    ("prices", "items", "words"),
    [
        (PRICES + "seal;x;0,2", BOM, ["prices.csv, row 6, column 'Cost (k$)'", "'x'"]),
        (PRICES + "seal;N/A;0,2", BOM, ["prices.csv, row 6, column 'Cost (k$)'", "required"]),
        (PRICES + "seal;-1;0,2", BOM, ["prices.csv, row 6, column 'Cost (k$)'"]),
        (PRICES + SEAL + "seal;1;0,2", BOM, ["prices.csv, row 7", "'0,009' in row 6"]),
        (PRICES, "item,failures_per_year\npump,4", ["row 3", "'3'", "'4' in /items.csv, row 2"]),
    ],
)
def test_clashes_name_the_file_that_they_are_in(tmp_path, prices, items, words):
    assert says(joined(tmp_path, prices, items, read=refusal), *words)


def test_a_history_in_a_file_of_its_own(tmp_path):
    (tmp_path / "demand.csv").write_text("item,2023,2024\na,30,50\nb,0,0\n")
    keys = '[[items]]\nfile = "items.csv"\n[[items]]\nfile = "demand.csv"\n'
    keys += 'history = { first = 2023, last = 2024, period = "year" }'
    scenario = load(tmp_path, "item,price,quantity\na,5,2\nb,0,1", keys=keys)
    assert scenario.items[0].failures_per_year == pytest.approx(40 / 20 / 2)
    assert says(scenario.warnings, "items.csv, column 'price'", "b")
    shared = "item,price,application\na,5,left\na,5,right\nb,1,"
    assert says(refusal(tmp_path, shared, keys=keys), "one history", "several rows")


def test_the_repairs_of_a_level_of_repair_study_take_the_same_keys(tmp_path):
    folder = shutil.copytree(
        Path(scenarios.__file__).parent / "lora/examples/audio", tmp_path / "a"
    )
    clean = load_repair_problem(folder)
    header, *rows = (folder / "repairs.csv").read_text().splitlines()
    rows = [row[:2].swapcase() + row[2:] for row in rows] + ["other" + "," * header.count(",")]
    (folder / "repairs.csv").write_text("\n".join(["Repairs", header[4:], *rows, "Signed"]))
    lines = (folder / "lora.toml").read_text().splitlines()
    keys = (
        f'\n[repairs]\nheader_row = 2\nlast_row = {len(rows) + 2}\nunknown_items = "skip"\n'
        'columns.item.column = "A"'
    )
    (folder / "lora.toml").write_text("\n".join(x for x in lines if "repairs =" not in x) + keys)
    problem = load_repair_problem(folder)
    assert (problem.units, problem.modes) == (clean.units, clean.modes)
