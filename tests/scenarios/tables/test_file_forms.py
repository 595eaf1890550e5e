"""Each way that a table is saved gives the same scenario, or a message that names the cause."""

import datetime

import pytest

import scenarios
from tests.scenarios.samples import (
    ITEMS,
    STOCK,
    delimited,
    load,
    mapping,
    refusal,
    says,
    write,
    xls,
    xlsx,
)

HEAD = "item,price,failures_per_year\n"


def with_commas(rows):
    return [[str(c).replace(".", ",") if isinstance(c, float) else c for c in row] for row in rows]


def shouted(rows):
    return [[f"  {name.upper().replace('_', ' ')} " for name in rows[0]], *rows[1:]]


def titled(rows):
    return [["Item"], ["Spares, as of March"], [], *rows]


def gapped(rows):
    rows = [[None, *row[:1], None, *row[1:], None] for row in rows]
    return [[], *rows[:2], [None] * 4, [], *rows[2:], []]


FORMS = {
    "bom": lambda rows: delimited(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: delimited(rows, "\t", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda rows: delimited(rows).encode("utf-16-le"),
    "utf-16, big end first": lambda rows: delimited(rows).encode("utf-16-be"),
    "windows-1252": lambda rows: delimited(rows).encode("cp1252"),
    "semicolons": lambda rows: delimited(with_commas(rows), ";"),
    "quoted decimal commas": lambda rows: delimited(with_commas(rows)),
    "sep line": lambda rows: "sep=;\r\n" + delimited(with_commas(rows), ";", "\r\n"),
    "sep line, odd sign": lambda rows: "\ufeffsep=^\n" + delimited(rows, "^"),
    "tabs": lambda rows: delimited(rows, "\t"),
    "old mac line ends": lambda rows: delimited(rows, end="\r"),
    "doubled line ends": lambda rows: delimited(rows, end="\r\r\n"),
    "no last line end": lambda rows: delimited(rows).rstrip(),
    "dos end of file": lambda rows: delimited(rows) + "\x1a",
    "no-break spaces": lambda rows: delimited(rows).replace(" ", "\u00a0"),
    "decomposed accents": lambda rows: delimited(rows).replace("à", "a\u0300"),
    "forced text": lambda rows: delimited([[f'="{row[0]}"', *row[1:]] for row in rows]),
    "headers": lambda rows: delimited(shouted(rows)),
    "title": lambda rows: delimited(titled(rows)),
    "joined exports": lambda rows: delimited([*rows[:3], rows[0], *rows[3:]]),
    "gaps": lambda rows: delimited(gapped(rows)),
    "xlsx": lambda rows: xlsx({"Sheet1": rows}),
    "xlsx, untidy": lambda rows: xlsx({"cover": [["Read me"]], "x": gapped(titled(shouted(rows)))}),
    "xlsx, numbers as text": lambda rows: xlsx({"x": with_commas(rows)}),
    "xls": lambda rows: xls({"Sheet1": titled(rows)}),
}


def test_the_clean_file_gives_the_values_typed(tmp_path):
    scenario = load(tmp_path, ITEMS, STOCK)
    assert scenario.item_names == ("00123", "NA", "1E5", "5985-01-234-5678")
    assert [item.price for item in scenario.items] == [1250, 80.25, 3, 46000]
    assert [r.time.expected for item in scenario.items for r in item.repairs] == [30, 1.5, 7.5]
    assert scenario.stock == ((3, 1), (8, 2), (40, 0), (1, 0))
    assert scenario.cost == 7 * 1250 + 16 * 80.25 + 40 * 3 + 46000
    assert scenario.notices == ()


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_scenario(tmp_path, form):
    clean = load(tmp_path, ITEMS, STOCK)
    saved = load(tmp_path, FORMS[form](ITEMS), FORMS[form](STOCK))
    assert saved == clean
    assert saved.digest == clean.digest
    assert bool(saved.notices) == (form == "windows-1252")


def test_site_names_match_in_any_case_and_spacing(tmp_path):
    clean = load(tmp_path, ITEMS, STOCK)
    text = write(tmp_path, ITEMS, STOCK).read_text()
    text = text.replace('parent = "depot"', 'parent = " DEPOT "').replace("main base", "Main_Base")
    (tmp_path / "scenario.toml").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    assert scenarios.load(tmp_path).digest == clean.digest


@pytest.mark.parametrize(
    ("delimiter", "cell", "other", "value"),
    [
        (",", "$1,250.00", "1", 1250),
        (",", "$1,250", "0.5", 1250),
        (",", "1,250,000", "1", 1_250_000),
        (",", "1.250", "1", 1.25),
        (",", "1 250", "1", 1250),
        (",", "1'250.5", "1", 1250.5),
        (",", "97%", "1", 0.97),
        (",", "1.5E+03", "1", 1500),
        (";", "1.250,00 €", "1", 1250),
        (";", "1,250", "0,5", 1.25),
        (";", "0,250", "1", 0.25),
        (";", "97,5 %", "1", 0.975),
    ],
)
def test_numbers(tmp_path, delimiter, cell, other, value):
    rows = [["item", "price", "failures_per_year"], ["a", cell, other]]
    assert load(tmp_path, delimited(rows, delimiter)).items[0].price == value


@pytest.mark.parametrize(
    ("delimiter", "cell", "other"),
    [
        (",", "1,250", "1"),
        (",", "1,250", "0.5"),
        ("\t", "1,250", "1"),
        (";", "1,250", "1"),
        (";", "1.250", "1"),
        (";", "1.250", "0,5"),
    ],
)
def test_an_ambiguous_number_is_refused_until_the_mark_is_given(tmp_path, delimiter, cell, other):
    rows = [["item", "price", "failures_per_year"], ["a", cell, other]]
    message = refusal(tmp_path, delimited(rows, delimiter))
    assert says(message, "row 2, column 'price'", cell, "ambiguous", "(1250)", "(1.25)")
    rows[1][2] = "1"
    for mark in ".,":
        read = load(tmp_path, delimited(rows, delimiter), keys=mapping(rest=f'decimal = "{mark}"'))
        assert read.items[0].price == (1.25 if mark in cell else 1250)


def test_an_assumed_decimal_mark_is_named(tmp_path):
    tabs = load(tmp_path, (HEAD + "a,1.250,1").replace(",", "\t"))
    assert says(tabs.notices, "'1.250' is read as a decimal mark")
    assert says(load(tmp_path, HEAD + 'a,"1,25",0.5').notices, "both decimal points", "'1,25'")
    assert not says(load(tmp_path, xlsx({"x": [ITEMS[0], ["a", "", 1.125, 1]]})).notices, "decimal")


def test_another_code_page_is_noticed_and_can_be_named(tmp_path):
    data = (HEAD + "Щит,1,1").encode("cp1251")
    assert says(load(tmp_path, data).notices, "Windows-1252", "'encoding'")
    named = load(tmp_path, data, keys=mapping(rest='encoding = "cp1251"'))
    assert named.item_names == ("Щит",)


def test_one_stray_byte_leaves_the_rest_of_a_utf8_file_alone(tmp_path):
    data = (HEAD + "Gehäuse,1,1\nKühler,1,1\n").encode() + "Düse,1,1".encode("cp1252")
    assert load(tmp_path, data).item_names == ("Gehäuse", "Kühler", "Düse")


@pytest.mark.parametrize("book", [xlsx, xls])
def test_an_identifier_that_was_stored_as_a_number(tmp_path, book):
    rows = [["item", "price", "failures_per_year"], [123.0, 1, 1], [5985012345678.0, 1, 1]]
    scenario = load(tmp_path, book({"x": rows}), "item,depot\n123,4\n5985012345678,2")
    assert scenario.item_names == ("123", "5985012345678")
    assert scenario.stock == ((4, 0), (2, 0))


@pytest.mark.parametrize(("kept", "mangled"), [("00123", "123"), ("1E5", "1.00E+05")])
def test_an_identifier_that_a_spreadsheet_rewrote(tmp_path, kept, mangled):
    message = refusal(tmp_path, ITEMS, f"item,depot\n{mangled},1")
    assert says(message, f"Did you mean '{kept}'", "formatted as Text")


@pytest.mark.parametrize(
    ("cell", "cause"), [(datetime.date(2024, 1, 2), "a date"), (1.234567890123456e17, "15 digits")]
)
def test_an_identifier_that_excel_lost(tmp_path, cell, cause):
    rows = [["item", "price", "failures_per_year"], [cell, 1, 1]]
    assert says(refusal(tmp_path, xlsx({"x": rows})), "row 2, column 'item'", cause)


@pytest.mark.parametrize(
    ("book", "cell", "shown"),
    [(xlsx, "#N/A", "#N/A"), (xls, "#N/A", "#N/A"), (xlsx, "=1+1", "formula")],
)
def test_a_cell_without_a_value_does_not_take_the_default(tmp_path, book, cell, shown):
    rows = [[], [None, "item", "price", "failures_per_year", "lead_time"], [None, "a", 1, 1, cell]]
    message = refusal(tmp_path, book({"parts": rows}))
    assert says(message, "sheet 'parts', row 3, column 'lead_time'", shown)


def test_clock_times_and_merged_cells(tmp_path):
    rows = [
        ["item", "price", "failures_per_year", "install_time", "lead_time"],
        ["a", 1, 1, datetime.time(4, 30), 90],
        ["b", 1, 1, datetime.timedelta(hours=36), None],
    ]
    items = load(tmp_path, xlsx({"x": rows}, lambda book: book["x"].merge_cells("E2:E3"))).items
    assert [item.install_time.expected * 24 for item in items] == pytest.approx([4.5, 36])
    assert [item.lead_time.expected for item in items] == [90, 90]


def test_the_choice_of_a_sheet(tmp_path):
    old = [ITEMS[0], ITEMS[1]]
    both = xlsx({"2023": old, "2024": ITEMS})
    assert says(refusal(tmp_path, both), "2023, 2024", "'sheet'")
    assert len(load(tmp_path, both, keys=mapping(rest="sheet = 2024")).items) == 4
    assert says(refusal(tmp_path, both, keys=mapping(rest='sheet = "2O24"')), "mean '2024'")
    named = xlsx({"old": old, "Stock": STOCK, "Items": ITEMS})
    assert load(tmp_path, named, named) == load(tmp_path, ITEMS, STOCK)


@pytest.mark.parametrize(
    ("data", "parts"),
    [
        (b"", ["empty"]),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), ["not a text file"]),
        (b"PK\x03\x04 cut short", ["workbook", "save it again"]),
        (b"\xd0\xcf\x11\xe0 cut short", ["workbook", "save it again"]),
        (HEAD, ["no items"]),
        ("Part No,Cost\na,1", ["no header row has a column 'item'", "'Part No', 'Cost'"]),
        (HEAD + "a,1,250,1", ["row 2", "past the last header", "quotes"]),
        (HEAD + 'a,"1,1\nb,1,1\nc,1,1', ["row 2", "double quote"]),
        ("item,price,Price,mtbf_days\na,1,2,3", ["'price' appears twice"]),
        (HEAD + "a,1,1\nTotal-2,1,", ["row 3", "row of sums"]),
    ],
)
def test_a_broken_table(tmp_path, data, parts):
    assert says(refusal(tmp_path, data), "items.csv", *parts)


def test_remarks_beside_the_stock_are_named_and_not_used(tmp_path):
    scenario = load(tmp_path, HEAD + "a,1,1", "item,Remarks,depot,main base\na,ask first,2,\n")
    assert scenario.stock == ((2, 0),)
    assert says(scenario.notices, "not used", "'Remarks'")
    assert says(scenario.notices, "no levels for main base")


def test_failures_to_replay_from_a_workbook(tmp_path):
    scenario = load(tmp_path)
    rows = [["Time", "Item", "Copy", "Repaired at"], ["48 h", "NA", 4, "Washout"], [1, "00123"]]
    (tmp_path / "failures.xlsx").write_bytes(xlsx({"log": rows}))
    first, second = scenarios.read_failures(tmp_path / "failures.xlsx", scenario)
    assert (first.time, first.item, first.copy, len(first.routes)) == (1, 0, 0, 2)
    assert (second.time, second.item, second.copy) == (2, 1, 3)
    assert [scenario.routes[1][1][each].washes_out for each in second.routes] == [True]
