"""What is written reads back the same, and a whole scenario can be one workbook."""

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import scenarios
from tests.scenarios.samples import ITEMS, STOCK, load, says, xls, xlsx
from validation.cli import main
from validation.reporting import Destination

AWKWARD = ["00123", "NA", "1E5", "=1+1", "'=x", "-5", "@a", '="7"', "#N/A", 'a,"b";c', "TRUE", "é€"]
SITES = [
    ["Name", "Parent", "Count", "Ship time", "Systems"],
    ["depot", None, None, 200, None],
    ["main base", "Depot", 4.0, "240 h", 5],
]


def intricate():
    common = {
        "price": 10.5,
        "repair_share_depot": 0.8,
        "repair_time_depot": "gamma(mean=9, cv=0.5)",
    }
    return scenarios.build(
        name="=All at once",
        target=0.9,
        model={"demand": "stop-when-down", "issue": "smart"},
        sorties={"length": "2 h", "every": 1},
        redundancy_groups={"Radios 1.2": 1},
        sites=[
            {"name": "Depot", "ship_time": "uniform(100, 300)", "benches": {"tester": 2}},
            {"name": "7", "parent": "Depot", "count": 2, "systems": {"radar": 2, "gun": 1}},
        ],
        deployment=[{"name": "first", "count": {"7": 1}, "until": 100}],
        usage=[{"day": 30, "factor": 1.5, "sites": ["7"]}],
        dependencies=[{"item": "007", "other": "b", "chance": 0.125, "failed": False}],
        items=[
            common | {"item": "007", "mtbf_hours": 700, "bench_time_tester": "3 h"},
            common | {"item": "b", "mtbf_days": 90, "redundancy_group": "Radios 1.2"},
            common | {"item": "c", "mtbf_days": 70, "equipment": "radar", "quantity": 3},
            common | {"item": "c", "mtbf_days": 50, "equipment": "gun"},
            common | {"item": "d", "mtbf_days": 900, "next_higher_assembly": "007"},
            common | {"item": "e", "maintenance_factor": 40, "life": "weibull(shape=2)"},
        ],
        stock=[{"item": "007", "7": 2, "Depot": 1250}],
    )


def named(names):
    return scenarios.build(
        items=[{"item": name, "price": 1, "failures_per_year": 1} for name in names],
        sites=[{"name": "=top", "systems": 1}],
        stock=[{"item": name, "=top": level} for level, name in enumerate(names, start=998)],
    )


@pytest.mark.parametrize("place", ["folder", "book.xlsx"])
@pytest.mark.parametrize("name", ["intricate", "awkward", *scenarios.examples()])
def test_a_saved_scenario_reads_back(tmp_path, name, place):
    made = {"intricate": intricate, "awkward": lambda: named(AWKWARD)}
    scenario = made[name]() if name in made else scenarios.load(name)
    scenarios.save(scenario, tmp_path / place)
    back = scenarios.load(tmp_path / place)
    assert (back.name, back.item_names, back.stock) == (
        scenario.name,
        scenario.item_names,
        scenario.stock,
    )
    assert back.digest == scenario.digest
    assert back.workload.removals == pytest.approx(scenario.workload.removals)
    assert back.reading_notices == ()


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
@settings(max_examples=15, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(st.lists(st.text("'=+-@\",;|#01E. aé", min_size=1, max_size=6).map(str.strip).filter(bool)))
def test_a_stock_list_that_we_write_reads_back(tmp_path, suffix, names):
    scenario = named([*dict.fromkeys([*AWKWARD, *names])])
    scenarios.save(scenario.with_scaled("stock", 0), tmp_path, replace=True)
    file = Destination.beside(tmp_path / f"best.{suffix}").write_table(scenario.stock_table())
    assert scenarios.load(tmp_path, stock=file) == scenario


def test_no_file_is_replaced_unasked_and_an_input_never(tmp_path):
    scenario = load(tmp_path)
    before = (tmp_path / "items.csv").read_bytes()
    with pytest.raises(scenarios.InputError, match="exists already"):
        scenarios.save(intricate(), tmp_path)
    with pytest.raises(scenarios.InputError, match="is an input"):
        scenarios.save(scenario, tmp_path, replace=True)
    assert (tmp_path / "items.csv").read_bytes() == before
    assert sorted(path.name for path in tmp_path.iterdir()) == ["items.csv", "scenario.toml"]


@pytest.mark.parametrize("book", [xlsx, xls])
def test_a_workbook_typed_by_hand(tmp_path, book):
    settings_sheet = [["My study"], ["Setting", "Value"], ["Target", "97,5%"], ["issue", "Smart"]]
    sheets = {"Scenario": settings_sheet, "Sites": SITES, "Items": ITEMS, "Stock": STOCK}
    (tmp_path / "study.xls").write_bytes(book(sheets | {"Usages": [["day"]]}))
    scenario = scenarios.load(tmp_path / "study.xls")
    assert (
        scenario.digest
        == load(tmp_path, ITEMS, STOCK, 'target = 0.975\nmodel.issue = "smart"').digest
    )
    assert says(scenario.notices, "'Usages' (did you mean 'usage'?)")


def test_a_workbook_maps_its_own_headers(tmp_path):
    keys = [
        ["items.sheet", "export"],
        ["items.columns.item", "NSN"],
        ["items.columns.mtbf_days.header", "MTBF"],
        ["items.columns.mtbf_days.unit", "years"],
    ]
    export = [["NSN", "Price", "MTBF"], ["a", 1, 4]]
    sheets = {"scenario": [["setting", "value"], *keys], "sites": SITES, "export": export}
    (tmp_path / "scenario.xlsx").write_bytes(xlsx(sheets))
    scenario = scenarios.load(tmp_path)
    assert (scenario.items[0].failures_per_year, scenario.reading_notices) == (0.25, ())


def test_a_workbook_s_problems_name_the_sheet_and_row(tmp_path):
    keys = [["setting", "value"], ["target", 0.9], ["Target", 0.8]]
    sheets = {"scenario": keys, "sites": [*SITES, ["ship", "depot", -1]], "items": ITEMS}
    (tmp_path / "scenario.xlsx").write_bytes(xlsx(sheets))
    first, second = scenarios.check(tmp_path).problems
    assert says(first, "sheet 'scenario', row 3", "set twice")
    assert says(second, "sheet 'sites', row 4", "'count'", "'-1'")
    (tmp_path / "scenario.xlsx").write_bytes(xlsx({"items": ITEMS}))
    assert says(scenarios.check(tmp_path).problems, "no sheet 'sites'")


def test_the_template_is_the_starter_with_a_note_on_every_column(tmp_path):
    assert main(["new", str(tmp_path / "text")]) == main(["new", "--xlsx", str(tmp_path)]) == 0
    assert scenarios.load(tmp_path).digest == scenarios.load(tmp_path / "text").digest
    book = openpyxl.load_workbook(tmp_path / "scenario.xlsx")
    assert all(cell.comment for sheet in ("sites", "items", "stock") for cell in book[sheet][1])
    assert [*book["items"].values][1][-1] == "4 h"
    assert book["items"].column_dimensions["A"].number_format == "@"
    assert main(["new", "--xlsx", str(tmp_path)]) == 2
