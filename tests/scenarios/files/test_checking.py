"""`check` finds all the problems at once, and warns of likely slips."""

import json

import pytest

import scenarios
from tests.scenarios.samples import ITEMS, SITES, STOCK, says, write
from validation.cli import main

HEAD = "item,price,failures_per_year"


def test_problems_of_every_file_come_in_one_list(tmp_path):
    path = write(
        tmp_path,
        f"{HEAD},lead_time,install_time\na,-1,x,soon,\nb,1,1,,\nb,1,1,,\nc,1,1,,8",
        "item,depot,harbour\na,1.5,1\nz,1,1\nb,1,1",
        'target = 2\n[model]\nissue = "lifo"',
        SITES.replace("count = 4", "count = -4"),
    )
    expected = [
        ("key 'target'",),
        ("key 'issue'",),
        ("key 'count'",),
        ("row 2, column 'price'",),
        ("row 2, column 'failures_per_year'",),
        ("row 2, column 'lead_time'",),
        ("row 4", "duplicate"),
        ("no site 'harbour'",),
        ("stock.csv, row 2, column 'depot'",),
        ("'z' is not in the parts list",),
    ]
    findings = scenarios.check(path)
    assert [parts for parts in expected if not says(findings.problems, *parts)] == []
    assert len(findings.problems) == len(expected)
    assert says(findings.warnings, "install_time", "'8 h'")
    assert says(findings.warnings, "no row for c")
    assert findings.scenario is None
    with pytest.raises(scenarios.InputError, match="9 more problems, which `simlog check` lists"):
        scenarios.load(path)


def test_a_broken_network_does_not_hide_the_tables(tmp_path):
    sites = SITES.replace("ship_time = 200", 'parent = "main base"')
    items = f"{HEAD},repair_share_depot,minimum_stock_depot\na,1,1,2,1"
    problems = scenarios.check(write(tmp_path, items, "item,depot\na,-1", sites=sites)).problems
    assert len(problems) == 3
    assert all(says(problems, part) for part in ("cycle", "'repair_share_depot': '2'", "'-1'"))


def test_a_bad_row_is_not_also_called_missing(tmp_path):
    items = f"{HEAD},next_higher_assembly\nunit,x,1,\ncard,1,0.5,unit"
    (problem,) = scenarios.check(write(tmp_path, items, "item,depot\nunit,1")).problems
    assert "column 'price'" in problem


def test_shares_that_contradict_each_other_are_found_before_a_run(tmp_path):
    items = f"{HEAD},repair_share_main_base,replacement_share_depot\na,1,1,0.9,0.5\nb,1,1,1,1"
    problems = scenarios.check(write(tmp_path, items)).problems
    assert [says(problems, f"item '{name}'", "than is removed") for name in "ab"] == [True, True]


@pytest.mark.parametrize("name", scenarios.examples())
def test_the_examples_are_clean(name):
    findings = scenarios.check(name)
    assert (findings.problems, findings.warnings) == ((), ())
    assert findings.scenario == scenarios.load(name)


@pytest.mark.parametrize(
    ("column", "slip", "meant", "parts"),
    [
        ("install_time", "4", "4 d", ["'install_time'", "read as days", "'4 h'"]),
        ("repair_time_depot", "720", "180", ["'repair_time_depot'", "'720 h'"]),
        ("lead_time", "4380", "570", ["'lead_time'", "'4380 h'"]),
        ("lead_time", "0", "1", ["bought in no time"]),
        ("price", "0", "1", ["price is 0 for a"]),
        ("failures_per_year", "2500", "25", ["over 100 times a year", "MTBF"]),
        ("failures_per_year", "0", "1", ["rate is 0 for a"]),
        ("install_time", "60 d", "30 d", ["No stock list can meet", "0.8588"]),
        ("item", "5.98501E+12", "1E5", ["5.98501E+12", "rounded"]),
        ("item", "B", "c", ["B / b", "letter case"]),
    ],
)
def test_slips_in_the_parts_list(tmp_path, column, slip, meant, parts):
    def warnings(cell):
        row = {"item": "a", "price": 1, "failures_per_year": 1, column: cell}
        row |= {"repair_share_depot": 0.5} if column == "repair_time_depot" else {}
        other = dict.fromkeys(row) | {"item": "b", "price": 1, "failures_per_year": 1}
        stock = [STOCK[0], [row["item"], 1, 1], ["b", 1, 1]]
        items = [[*row], [*row.values()], [*other.values()]]
        return scenarios.check(write(tmp_path, items, stock, "target = 0.9")).warnings

    assert says(warnings(slip), *parts)
    assert warnings(meant) == ()


def test_hours_as_days_in_a_ship_time_or_an_mtbf(tmp_path):
    sites = SITES.replace("ship_time = 10", "ship_time = 168")
    findings = scenarios.check(write(tmp_path, "item,price,mtbf_days\na,1,73000", sites=sites))
    assert says(findings.warnings, "'ship_time'", "main base", "'168 h'")
    assert says(findings.warnings, "200 years", "mtbf_hours")


@pytest.mark.parametrize(
    ("channels", "words"), [(19, "past capacity"), (21, "busy 95% of the time"), (30, None)]
)
def test_the_load_on_a_shop(tmp_path, channels, words):
    # 20 systems, a failure in 100 days and a repair of 100 days keep 20 channels busy.
    items = "item,price,mtbf_days,repair_share_depot,repair_time_depot\nNA,1,100,1,100"
    sites = SITES.replace("ship_time = 200", f"repair_channels = {channels}")
    findings = scenarios.check(write(tmp_path, items, [STOCK[0], STOCK[2]], sites=sites))
    assert [words in warning for warning in findings.warnings] == [True] * bool(words)


def test_the_command(tmp_path, capsys):
    path = str(write(tmp_path, ITEMS, STOCK[:-1]))
    assert main(["check", path]) == 0
    assert says(capsys.readouterr().out, "Warning: ", "no row for 5985", "0 errors and 1 warning.")
    write(tmp_path, f"{HEAD}\na,-1,-1")
    assert main(["check", path, "--json"]) == 2
    document = json.loads(capsys.readouterr().out)
    assert (document["ok"], len(document["problems"])) == (False, 2)
