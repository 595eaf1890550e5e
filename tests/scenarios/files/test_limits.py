"""Sizes well above real use load, and those past a limit are refused before the work."""

import re
from pathlib import Path

import pytest

import scenarios
from scenarios.fleet.columns import to_items
from scenarios.tables.formats import delimited, text_files
from scenarios.values import limits
from tests.scenarios.samples import ITEMS, SITES, refusal, says, xlsx

ITEM = {"item": "a", "price": 1, "failures_per_year": 1}


def star(bases):
    below = {"parent": "depot", "echelon": "base", "systems": 1}
    return [{"name": "depot"}, *({"name": f"base {n}"} | below for n in range(bases))]


def chain(length):
    below = ({"name": f"s{n}", "parent": f"s{n - 1}"} for n in range(1, length))
    return [{"name": "s0", "systems": 1}, *below]


def nested(depth):
    inside = (
        ITEM | {"item": f"p{n}", "next_higher_assembly": f"p{n - 1}"} for n in range(1, depth)
    )
    return [ITEM | {"item": "p0"}, *inside]


def test_ten_thousand_unlike_sites():
    stock = {"item": "a"} | {f"base {n}": n % 3 for n in range(10_000)}
    scenario = scenarios.build(items=[ITEM], sites=star(10_000), stock=[stock])
    assert scenario.cost == sum(n % 3 for n in range(10_000))


def test_a_hundred_thousand_items_are_within_the_limits():
    limits.check_size(100_000, 200)
    with pytest.raises(scenarios.InputError, match="past the limit"):
        limits.check_size(limits.MOST_ITEMS + 1, 1)


def test_too_many_levels_are_refused_before_any_item_is_made(monkeypatch):
    monkeypatch.delattr(to_items, "Item")
    items = [ITEM | {"item": n} for n in range(10_000)]
    with pytest.raises(scenarios.InputError, match=r"20,010,000 stock levels .* 'count'"):
        scenarios.build(items=items, sites=star(2_000))


def test_too_many_site_entries_are_refused_before_any_is_read():
    with pytest.raises(scenarios.InputError, match=r"50,001 site entries .* 'count'\.$"):
        scenarios.build(items=[ITEM], sites=[{"name": 1}] * 50_001)


def test_depth():
    scenario = scenarios.build(items=nested(50), sites=chain(50))
    assert max(scenario.breakdown.indentures) == max(map(len, scenario.network.ways)) == 50
    with pytest.raises(scenarios.InputError, match="51 indentures are past the limit of 50"):
        scenarios.build(items=nested(51), sites=chain(2))
    with pytest.raises(scenarios.InputError, match="limit of 50 sites"):
        scenarios.build(items=[ITEM], sites=chain(51))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("count = 4", "count = 1000000000", "1,000,000,001 copies of sites"),
        ("systems = 5", "systems = 1000000000", "4,000,000,000 systems"),
    ],
)
def test_fleet(tmp_path, old, new, words):
    assert says(refusal(tmp_path, sites=SITES.replace(old, new)), words, "past the limit")


def test_pipeline(tmp_path):
    # 20 systems × 100,000 a day × (200 days to buy + 10 to ship)
    message = refusal(tmp_path, "item,price,mtbf_days\nslow,1,1e15\nfast,1,0.00001")
    assert says(message, "420,000,000 units in resupply", "item 'fast'")


def test_a_stray_cell_in_the_far_corner_of_a_sheet(tmp_path):
    book = xlsx({"x": ITEMS}, lambda book: book["x"].cell(1_048_576, 16_384, "oops"))
    assert says(refusal(tmp_path, book), "sheet 'x'", "17,179,869,184 cells", "stray cells")


def test_files(tmp_path, monkeypatch):
    monkeypatch.delattr(delimited, "decode")
    rows = "item,price\n,\n" + "a,1\n" * 500_001
    assert says(refusal(tmp_path, rows), "items.csv: 500,001 rows are past the limit")
    monkeypatch.setattr(text_files, "MOST_FILE_BYTES", 200)
    assert says(refusal(tmp_path), "items.csv", "bytes are past the limit")


def test_the_manual_states_each_limit():
    page = (Path(__file__).parents[3] / "docs/reference/limits.md").read_text(encoding="utf-8")
    stated = set(re.findall(r"\| ([0-9,]+) \|", page))
    assert {f"{n:,}" for name, n in vars(limits).items() if name.startswith("MOST_")} <= stated
