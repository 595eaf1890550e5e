"""A proposal asks what the exports do not tell; answered, it reads them as they were meant."""

import datetime
import re
import tomllib
from contextlib import suppress
from importlib.resources import files
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scenarios
import validation
from scenarios.proposing.draft import Section
from scenarios.proposing.meanings import meaning_of
from scenarios.proposing.proposal import propose as proposed
from validation.cli import main

PARTS = "item,price,failures_per_year,lead_time\nA-1,10,0.5,30\nB-2,20,2,60\n"
STOCK = "Part No,Location,Qty\nA-1,Depot,3\nA-1,North,1\nB-2,North,2\n"
NETWORK = {"parent": '"Depot"', "ship_time": "5", "systems": "10", "count": "1"}


@pytest.fixture(autouse=True)
def _here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def propose(place="out", **texts):
    for name, text in texts.items():
        Path(f"{name}.csv").write_text(text, encoding="utf-8")
    return validation.start_from([f"{name}.csv" for name in texts], place)


def answered(proposal, **answers):
    """Each answer is by its line's key, and must be asked for. None deletes the line."""
    lines, asked = [], set()
    for line in proposal.scenario.read_text(encoding="utf-8").splitlines():
        key = line.partition(" = ")[0]
        if '"FILL IN"' in line and not line.startswith("#"):
            asked.add(key)
            answer = (NETWORK | answers)[key]
            line = "" if answer is None else line.replace('"FILL IN"', answer)
        lines.append(line)
    assert asked >= answers.keys()
    assert len(scenarios.check(proposal.scenario).problems) == proposal.questions
    proposal.scenario.write_text("\n".join(lines), encoding="utf-8")
    return scenarios.load(proposal.scenario)


def keys(proposal):
    return tomllib.loads(proposal.scenario.read_text(encoding="utf-8"))


def column(scenario, name):
    return [getattr(each, "expected", each) for i in scenario.items for each in [getattr(i, name)]]


def test_the_helicopters_are_read_as_their_own_scenario_reads_them():
    folder = files("scenarios") / "examples" / "helicopters"
    proposal = validation.start_from([folder / "onhand.csv", folder / "parts.csv"], "out")
    days = {"repair_time_base": '"days"', "repair_time_depot": '"days"'}
    ours = answered(
        proposal, **days, lead_time='"months"', install_time='"hours"', operating_hours="400"
    )
    theirs = scenarios.load("helicopters")
    assert ours.items == theirs.items
    assert ours.stock_table().equals(theirs.stock_table())
    assert not ours.warnings


def test_a_parts_list_in_two_files_and_stock_with_conditions_and_totals():
    proposal = propose(
        prices='Part No,Unit Cost,Buyer\nA-1,"$8,200.00",x\nB-2,TBD,y\nZ-9,$1.00,z\n',
        rates="P/N,QPA,MTBUR (cycles),TAT (weeks),PLT months\na 1,2,900,3,6\nB-2,1,300,2,12\n",
        stores="Stock report\n\nPart No,Location,Condition,Qty\nA-1,Depot,SV,3\nA-1,Depot,US,2\n"
        "Subtotal,,,5\nB-2,North,SV,1\nX-7,North,SV,4\nTotal,,,10\nPrinted on 2025-01-31\n",
    )
    fleet = answered(proposal, price="70", repair_share_depot="0.8", only='"SV"', per_year="450")
    assert column(fleet, "price") == [8200, 70]
    assert column(fleet, "lead_time") == [182.5, 365]
    assert [item.failures_per_year for item in fleet.fitted_by_group[0]] == pytest.approx(
        [0.5, 1.5]
    )
    assert fleet.levels.tolist() == [[3, 0], [0, 1]]


def test_one_export_with_a_title_decimal_commas_and_stock_in_columns():
    proposal = propose(
        export="Spares review, March\n\nPart No;Cost (k€);MTBF years;Lead time;Central;Each base\n"
        "00123;8,2;4;8;14;2\n00456;14,5;0,5;6;12;1\n"
    )
    fleet = answered(proposal, lead_time='"weeks"', parent='"Central"', count="4")
    assert (column(fleet, "price"), fleet.currency) == ([8200, 14500], "€")
    assert column(fleet, "failures_per_year") == pytest.approx([0.25, 2])
    assert fleet.cost == 8200 * (14 + 4 * 2) + 14500 * (12 + 4)


def test_a_header_of_two_rows_over_a_history_with_returns_and_a_footer():
    proposal = propose(
        demand="SKU,cost,lead time,2024,,2025,\n,each,(weeks),week 51,week 52,week 1,week 2\n"
        "1,4.5,7,0,12,,4\n2,9.1,16,5,-1,0,3\n,6.8,,,,,\n"
    )
    assert (keys(proposal)["items"]["header_row"], keys(proposal)["items"]["last_row"]) == (
        [1, 2],
        4,
    )
    fleet = answered(proposal, blanks='"zero"', returns='"zero"')
    assert column(fleet, "lead_time") == [49, 112]
    assert column(fleet, "failures_per_year") == pytest.approx([n / 28 * 365 / 10 for n in (16, 8)])


def test_the_sheets_of_a_workbook_and_identifiers_without_their_prefix():
    book = openpyxl.Workbook()
    book.active.append(["Exported by stores"])
    months = [datetime.date(2024, month, 1) for month in (1, 2, 3)]
    for name, rows in {
        "Usage": [[None, *months, "Total"], [1, 3, 0, 3, 6], [12, 1, 1, 1, 3]],
        "Master": [["Material", "Price", "Lead time (days)"], [1, 5, 30], [12, 6, 40]],
        "Shelves": [["Part", "Depot", "North"], ["PN-001", 4, 1], ["PN-012", 2, 0]],
    }.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("all.xlsx")
    fleet = answered(validation.start_from("all.xlsx", "out"))
    assert fleet.item_names == ("PN-001", "PN-012")
    assert column(fleet, "failures_per_year") == pytest.approx([2.4, 1.2])
    assert fleet.cost == 5 * 5 + 2 * 6


def test_a_table_without_a_header_keeps_its_first_row():
    proposal = propose(list="7\tPump\t8200.5\t0.9\n8\tRadio\t145.5\t0.3\n")
    text = proposal.scenario.read_text()
    assert "column C (8200.5, 145.5)" in text
    text = text.replace('unit = "FILL IN"', 'unit = "per year"')
    proposal.scenario.write_text(
        re.sub("\nlead_time = {.*?}", '\nlead_time = {value="FILL IN"}', text)
    )
    fleet = answered(proposal, price='"C"', failures_per_year='"D"', lead_time="9")
    assert column(fleet, "price") == [8200.5, 145.5]


def test_an_indented_bill_under_its_end_item():
    proposal = propose(
        bill="Level,Part Number,Qty,Unit Cost,Failure rate (FPMH),Lead time (weeks)\n"
        "0,TRUCK,1,,,\n.1,ENG,1,9000,120,20\n..2,INJ,6,200,10,8\n.1,AXLE,2,3000,30,12\n"
    )
    fleet = answered(proposal, operating_hours="1000")
    assert fleet.item_names == ("ENG", "INJ", "AXLE")
    assert [bool(each) for each in column(fleet, "assemblies")] == [False, True, False]


def test_a_stores_export_that_repeats_an_item_for_each_storeroom():
    rows = "I-1,DEPOT,4,10.5,20,1\nI-1,GARAGE,1,10.5,20,1\nI-2,GARAGE,2,7,30,2\n"
    proposal = propose(inv=f"ITEMNUM,LOCATION,CURBAL,AVGCOST,DELIVERYTIME,MTBF (years)\n{rows}")
    assert answered(proposal, lead_time='"days"').levels.tolist() == [[4, 1], [0, 2]]


def test_a_log_asks_for_the_order_of_its_dates_its_period_and_its_removals():
    proposal = propose(
        parts="item,price,lead_time\nA,10,30\nB,20,30\n",
        jobs="Date,Base,Tail,Part,Action\n01/02/2025,North,T1,A,Off\n01/02/2025,North,T1,A,On\n"
        "03/04/2025,North,T2,B,Off\n05/12/2025,North,T1,A,Off\n",
    )
    period = {"from": '"2025-01-01"', "until": '"2025-06-30"'}
    fleet = answered(proposal, date_order='"month-first"', only='"Off"', **period)
    assert fleet.records.counts.sum(axis=1).tolist() == [2, 1]


def test_a_log_with_returns_asks_what_they_mean():
    proposal = propose(
        parts="item,price,lead_time\nA,10,30\nB,20,30\n",
        log="Removed on,Part,Qty\n2025-01-02,A,3\n2025-02-03,A,-1\n2025-03-04,B,1\n",
    )
    period = {"from": '"2025-01-01"', "until": '"2025-06-30"'}
    fleet = answered(proposal, returns='"net"', **period)
    assert fleet.records.counts.sum(axis=1).tolist() == [2, 1]


def test_a_log_alone_gets_a_list_of_its_items():
    days = [datetime.date(2020, 1, 1) + datetime.timedelta(3 * n) for n in range(120)]
    rows = "".join(f"{day} 06:00:00,{n % 10},comp{n % 2}\n" for n, day in enumerate(days))
    proposal = propose(maint=f"datetime,machineID,failure\n{rows}")
    assert (keys(proposal)["log"]["from"], keys(proposal)["log"]["until"]) == (
        "2020-01-01",
        "2020-12-23",
    )
    fleet = answered(proposal, price="100", lead_time="30")
    assert column(fleet, "failures_per_year") == pytest.approx([6 * 365 / 358] * 2, rel=0.02)


@pytest.mark.parametrize(
    ("header", "cell", "place"),
    [
        ("Quantity", "14", "items.columns.quantity"),
        ("Lead time", "60", "items.columns.lead_time.unit"),
        ("PLT (working days)", "60", "items.columns.lead_time.unit"),
        ("install_time", "4", "items.columns.install_time.unit"),
        ("Removals per year", "40", "items.columns.failures_per_year.unit"),
        ("Depot repair %", "0.8", "items.columns.repair_share_depot.scale"),
        ("Weight", '"1,250"', "items.decimal"),
    ],
)
def test_what_could_mean_two_things_is_asked(header, cell, place):
    proposal = propose(parts=f"Part No,Cost,{header}\nA-1,10,{cell}\nB-2,20,{cell}\n")
    assert any(f"{place} is still" in each for each in scenarios.check(proposal.scenario).problems)


@pytest.mark.parametrize(
    ("text", "role", "mapping"),
    [
        ("Part,Price,Date\nA-1,5,2025-01-02\nB-2,6,2025-03-04", "items", {"price": "Price"}),
        ("Part,Site,Qty avail\nA-1,X,3\nA-1,Y,1", "stock", {"quantity": "Qty avail"}),
        ("Part,Site,Qty,Date\nA-1,X,3,2025-01-31\nB-2,Y,1,2025-01-31", "stock", {"site": "Site"}),
        ("Part,Date,Qty used\nA-1,2025-01-02,3\nA-1,2025-02-13,1", "log", {"quantity": "Qty used"}),
    ],
)
def test_tables_that_look_alike_are_told_apart(text, role, mapping):
    entry = keys(propose(a="item,mtbf_days\nA-1,100\nB-2,200\n", b=text))[role]
    assert (entry[1] if role == "items" else entry)["columns"].items() >= mapping.items()


def test_rows_may_give_their_rates_in_different_columns():
    proposal = propose(
        parts="item,price,mtbf_days,failures_per_year,lead_time\nA,1,73,,9\nB,1,,2,9"
    )
    assert column(answered(proposal), "failures_per_year") == pytest.approx([5, 2])


def test_a_quantity_by_the_year_is_the_fleets_demand():
    fleet = answered(propose(parts="item,price,lead_time,Qty per year\nA,1,9,40\nB,1,9,5\n"))
    assert column(fleet, "failures_per_year") == pytest.approx([4, 0.5], rel=0.1)


def test_a_history_under_serial_numbers():
    proposal = propose(parts="SKU,Price,45292,45323,45352\nA,1,3,0,3\nB,1,1,1,1\n")
    assert keys(proposal)["items"]["history"] == {
        "first": "45292",
        "last": "45352",
        "period": "1 month",
    }


CELLS = ["", "1", "2", "-3", "0,5", "A-1", "Total", "N/A", "2025-01-02", "Depot", "Part No", "Qty"]
CELLS += ["Price", "MTBF", "Level", "Date", "Site", "Stock", "TAT", "Jan 24", "Feb 24", "Tail"]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=5), max_size=5))
def test_any_table_is_refused_or_gives_a_scenario_with_questions(rows):
    Path("any.csv").write_text("\n".join(map(";".join, rows)))
    with suppress(scenarios.InputError):
        files = proposed([Path("any.csv")], Path("scenario.toml")).files
        assert "FILL IN" in str(tomllib.loads(files[Path("scenario.toml")]))


def test_of_two_stock_lists_neither_is_taken_in_silence():
    proposal = propose(parts=PARTS, east=STOCK, west=STOCK.replace("North", "West"))
    assert keys(proposal)["stock"]["file"] == "FILL IN"


def test_the_last_item_is_not_taken_for_a_footer():
    fleet = answered(propose(parts=PARTS + "Total pressure probe,5,1,30\nSEAL,5,1,30\n"))
    assert len(fleet.items) == 4


@pytest.mark.parametrize(
    "header", ["Repair cost", "Total price", "Repair order", "Minimum stock level", "Safety stock"]
)
def test_headers_that_are_none_of_ours(header):
    assert not meaning_of(header).name


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.text(), st.text())
def test_any_header_is_written_so_that_it_reads_back(key, text):
    section = Section("", remarks=[text])
    section.add(key, {key: [text]}, text, text)
    assert tomllib.loads("\n".join(section.lines())) == {key: {key: [text]}}


class TestCommand:
    @pytest.fixture(autouse=True)
    def _exports(self, _here):
        Path("parts.csv").write_text(PARTS)
        Path("stock.csv").write_text(STOCK)

    @pytest.mark.parametrize(
        ("words", "written"),
        [
            ("a --from parts.csv stock.csv", "a/scenario.toml"),
            ("a --from stock.csv --from parts.csv", "a/scenario.toml"),
            ("--from parts.csv stock.csv a/b.toml", "a/b.toml"),
            ("--from parts.csv stock.csv", "scenario.toml"),
        ],
    )
    def test_it_writes_one_file_that_gives_no_figure(self, words, written, capsys):
        assert main(["new", *words.split()]) == 0
        assert {p.as_posix() for p in Path().rglob("*.*")} == {"parts.csv", "stock.csv", written}
        assert tomllib.loads(Path(written).read_text())["stock"]["file"].endswith("stock.csv")
        assert (Path("parts.csv").read_text(), Path("stock.csv").read_text()) == (PARTS, STOCK)
        assert main(["evaluate", written]) == 2
        assert "sites.North.parent is still to fill in" in capsys.readouterr().err

    @pytest.mark.parametrize(
        ("words", "message"),
        [
            ("--from parts.csv", "already exists"),
            ("a --from parts.csv stok.csv", "Did you mean 'stock.csv'"),
            ("a --from parts.csv --xlsx", "leave out --xlsx"),
            ("a b --from parts.csv", "name one folder"),
            ("a --from empty.csv", "empty.csv"),
        ],
    )
    def test_bad_input_writes_nothing(self, words, message, capsys):
        Path("scenario.toml").write_text("mine")
        Path("empty.csv").touch()
        assert main(["new", *words.split()]) == 2
        assert message in capsys.readouterr().err
        assert Path("scenario.toml").read_text() == "mine"
        assert len([*Path().iterdir()]) == 4
