"""Small exports of each kind, unedited, give the figures that were worked out by hand."""

import shutil
from pathlib import Path

import pytest

import analytic
import scenarios
from tests.scenarios.samples import says

FILES = Path(__file__).parent / "files"
STOCK = ((10, 2), (6, 1), (2, 1))


@pytest.fixture
def export(tmp_path):
    """Load a copy, with some texts of its scenario file replaced. It must also read back."""

    def load(name, *edits):
        folder, file = name.split("/")
        shutil.copytree(FILES / folder, tmp_path / folder, dirs_exist_ok=True)
        path = tmp_path / folder / f"{file}.toml"
        text = path.read_text()
        for old, new in edits:
            assert old in text
            text = text.replace(old, new)
        path.write_text(text)
        scenario = scenarios.load(path)
        scenarios.save(scenario, tmp_path / "saved", replace=True)
        assert scenarios.load(tmp_path / "saved").digest == scenario.digest
        return scenario

    return load


def refusal(export, *arguments):
    with pytest.raises(scenarios.InputError) as raised:
        export(*arguments)
    return raised.value.problems


def assemblies(scenario):
    return {item.item: [name for name, _ in item.assemblies] for item in scenario.items}


@pytest.mark.parametrize(
    ("first", "last"),
    [
        ('"2024"', '"2025"'),
        ('"2024 week 51"', '"week 2"'),
        ('{ column = "D" }', '{ column = "g" }'),
    ],
)
def test_a_header_of_two_rows_and_a_row_of_means(export, first, last):
    scenario = export(
        "headers-and-footers/scenario",
        ('ignore = "*"', 'ignore = "*"\nheader_row = [1, 2]\nlast_row = 4'),
        ('price = "cost"', 'price = "cost"\nlead_time = { column = "C" }'),
        ('first = "2024"\nlast = "2025"', f"first = {first}\nlast = {last}"),
    )
    assert [(i.item, i.price, i.lead_time.expected) for i in scenario.items] == [
        ("1", 4.5, 49),
        ("2", 9.1, 112),
    ]
    rates = [item.failures_per_year for item in scenario.items]
    assert rates == pytest.approx([15 / 28 * 365 / 24, 1 / 28 * 365 / 24])
    assert says(scenario.reading_notices, "row 5", "below the 'last_row'")
    assert [each for each in scenario.warnings if "no stock list" not in each] == []


def test_without_the_keys_the_message_names_them(export):
    assert says(refusal(export, "headers-and-footers/scenario"), "header_row = [1, 2]")
    assert says(refusal(export, "headers-and-footers/blank"), 'item = { column = "A" }')


def test_identifiers_under_no_header(export):
    keys = 'items = { file = "blank.csv", columns.item.column = "A" }'
    scenario = export("headers-and-footers/blank", ('items = "blank.csv"', keys))
    assert [(i.item, i.price, i.failures_per_year) for i in scenario.items] == [
        ("PUMP-1", 8200, 0.9)
    ]
    assert (scenario.read_as[0].header, scenario.read_as[0].column) == ("A", "item")


def test_an_indented_bill(export):
    scenario = export("indented-bill/scenario")
    assert assemblies(scenario) == {"PUMP-1": [], "SEAL-2": ["PUMP-1"], "ROTOR-3": ["PUMP-1"]}
    assert [item.is_lru for item in scenario.items] == [True, False, False]
    assert [(c.header, c.after) for c in scenario.read_as if c.column == "level"] == [
        ("Level", "inside PUMP-1")
    ]
    assert scenario.warnings == ()


def test_the_end_item_as_a_parent(export):
    scenario = export("indented-bill/root")
    assert assemblies(scenario) == {"PUMP-1": [], "SEAL-2": ["PUMP-1"]}
    assert says(scenario.reading_notices, "'TRUCK'", "end item")


def test_a_pattern_holds_for_parents(export):
    assert assemblies(export("indented-bill/pattern")) == {"PN-001": [], "PN-002": ["PN-001"]}


def test_a_row_for_each_item_and_base(export, tmp_path):
    rows = (FILES / "item-by-base/items.csv").read_text().replace("equipment", "site")
    (tmp_path / "by-site.csv").write_text(rows)
    edits = [("items.csv", "../by-site.csv"), ("{north = 1}", "1"), ("{south = 1}", "1")]
    backorders = (20 * (0.5 * 4 + 0.5 * 14) + 12 * (0.7 * 6 + 0.3 * 18)) / 365
    for scenario in (export("item-by-base/scenario", *edits), export("item-by-base/works")):
        assert analytic.evaluate(scenario).backorders == pytest.approx(backorders)


def test_stock_in_the_long_form(export):
    assert export("long-form-stock/scenario").stock == ((10, 2), (6, 1), (2, 0))


def test_stock_of_other_parts(export):
    assert says(refusal(export, "long-form-stock/extra"), "'BOLT-9'", 'unknown_items = "skip"')
    keys = 'stock = { file = "extra.csv", unknown_items = "skip" }'
    scenario = export("long-form-stock/extra", ('stock = "extra.csv"', keys))
    assert (scenario.stock, scenario.warnings) == (STOCK, ())
    assert says(scenario.stock_notices, "2 rows are left out", "BOLT-9, NUT-7")


def test_placeholders(export):
    scenario = export("placeholders-and-spellings/scenario")
    assert (scenario.items[0].repairs, scenario.stock) == ((), ((10, 2), (0, 1), (2, 1)))
    assert says(scenario.reading_notices, "'N/A'", "'repair_share_depot' (row 2)")
    assert says(scenario.stock_notices, "'-'", "'depot' (row 3)")


def test_another_letter_case(export):
    scenario = export("placeholders-and-spellings/case")
    assert (scenario.stock, scenario.warnings) == (STOCK, ())
    assert says(scenario.stock_notices, "lower.csv", "'pump-1' as 'PUMP-1'")


@pytest.mark.parametrize(("returns", "demand"), [("net", 10), ("zero", 11)])
def test_returns(export, returns, demand):
    (problem,) = refusal(export, "returns-in-history/scenario")
    assert says(problem, "row 2", "'2025-02-01'", 'returns = "net"')
    edit = ("[items.history]", f'[items.history]\nreturns = "{returns}"')
    scenario = export("returns-in-history/scenario", edit)
    rates = [item.failures_per_year for item in scenario.items]
    assert rates == pytest.approx([each * 3 / 24 for each in (demand, 9, 4)])
    assert says(scenario.reading_notices, "returns (1 in all)", "PUMP-1")
