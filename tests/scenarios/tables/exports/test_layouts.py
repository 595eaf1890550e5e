"""Headers, footers, totals, placeholders and spellings: each form reads as its clean twin."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scenarios
from scenarios.tables.formats.header_rows import Letter, joined_header
from scenarios.tables.history.returns import without_returns
from scenarios.tables.sources import History
from scenarios.tables.table import Table, table_of
from scenarios.values.matching import Matcher
from tests.scenarios.samples import load, mapping, refusal, says, xlsx

HEAD = "item,price,failures_per_year,lead_time\n"
ROWS = "P-1,820.5,0.9,30\nP-2,145,1.2,60\nP-3,46,0.35,90\n"
STOCK = "item,depot,main base\nP-1,3,1\nP-2,4,0\nP-3,5,2\n"
LETTERS = "\n".join(
    f'{name} = {{ column = "{letter}" }}'
    for name, letter in zip(HEAD.strip().split(","), "ABCD", strict=True)
)
quick = settings(max_examples=60, deadline=None, derandomize=True)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return load(tmp_path_factory.mktemp("clean"), HEAD + ROWS, STOCK)


def is_twin(scenario, clean):
    return (scenario.items, scenario.stock) == (clean.items, clean.stock)


@pytest.mark.parametrize(
    ("items", "keys"),
    [
        (ROWS, mapping(LETTERS, "header_row = 0")),
        (ROWS.replace(",", ";").replace(".", ","), mapping(LETTERS, "header_row = 0")),
        (ROWS.replace(",", "\t").replace("\n", "\tx, y\n"), mapping(LETTERS, "header_row = 0")),
        ("Spares\n\nA,B,C,D\n" + ROWS, mapping(LETTERS)),
        ("h,d,w,k\n" + ROWS, mapping(LETTERS.replace('"D"', '"D", unit = "d"'), "header_row = 1")),
        ("item,old\n\n" + HEAD + ROWS, mapping(rest="header_row = 3")),
        ("sep=,\nSpares\n" + HEAD + ROWS + "x,y", mapping(rest="header_row = 2\nlast_row = 5")),
        ("Part,Figures,,\n" + HEAD + ROWS, mapping(rest="header_row = [1, 2]")),
        (HEAD + ",,,days\n" + ROWS + HEAD + ",,,days\n", mapping(rest="header_row = [1, 2]")),
        (HEAD + "Pumps,,,\n" + ROWS, mapping(rest="skip_rows = 2")),
        (
            HEAD.replace("\n", ",price\n") + ROWS.replace("\n", ",1\n"),
            mapping(rest='ignore = [{ column = "E" }]'),
        ),
        (
            HEAD.replace("\n", ",price\n") + ROWS.replace("\n", ",1\n"),
            mapping('price = { column = "B" }'),
        ),
        (
            HEAD.replace("\n", ",Status\n") + ROWS.replace("\n", ",live\n") + "P-4,1,1,1,old",
            mapping(rest='only = { Status = "Live" }'),
        ),
        (
            ROWS.replace("\n", ",\n") + "P-1,1,1,1,2021-05-16",
            mapping(LETTERS, 'header_row = 0\nonly.E = ""'),
        ),
        (HEAD + ROWS + ROWS, mapping(rest='repeats = "merge"')),
    ],
)
def test_a_layout_reads_as_its_clean_twin(tmp_path, clean, items, keys):
    scenario = load(tmp_path, items, STOCK, keys)
    assert is_twin(scenario, clean)
    assert scenario.warnings == ()


@pytest.mark.parametrize(
    ("items", "keys", "words"),
    [
        (ROWS, mapping(LETTERS), ["'820.5' looks like a value", "'header_row'"]),
        (ROWS, mapping('item = "A"', "header_row = 0"), ['{ column = "A" }']),
        (ROWS + "P-4,1,250,1,9", mapping(LETTERS, "header_row = 0"), ["row 4", "past the last"]),
        (HEAD + ROWS, mapping('price = { column = "Z" }'), ["'Z'", "last column is D"]),
        (HEAD + ROWS, mapping('item = { column = "Z" }'), ["'Z'", "last column is D"]),
        (HEAD + ROWS, mapping("price = { column = 2 }"), ["letter", '"C"']),
        (HEAD + ROWS, mapping(rest="header_row = 9"), ["row 9", "empty"]),
        (HEAD + ROWS, mapping(rest="header_row = 2"), ["row 2", "no column 'item'"]),
        (HEAD + ROWS, mapping(rest="header_row = [0, 1]"), ["'header_row'", "[1, 2]"]),
        (HEAD + ROWS, mapping(rest="last_row = 1"), ["'last_row' is 1"]),
        (HEAD + ROWS, mapping(rest="skip_rows = [9]"), ["'skip_rows' names row 9"]),
        (HEAD + ROWS, mapping(rest="only = { item = 7 }"), ["every row", "'P-1'"]),
        (HEAD + ROWS, mapping(rest='unknown_items = "skip"'), ["'unknown_items'", "[stock]"]),
        (HEAD + "Pumps,,,\n" + ROWS, "", ["row 2", "'Pumps' is a heading", "'skip_rows'"]),
        (HEAD + ROWS + ",7,1,30", "", ["row 5", "if the row is a part"]),
        (HEAD + ROWS + "P-4,N/A,1,30", "", ["row 5", "'price'", "required"]),
        (HEAD + ROWS + "P-4,1,-,30", "", ["row 5", "this row has none"]),
        (HEAD + ROWS + "P-4,1,1,#N/A", "", ["row 5", "'#N/A'"]),
    ],
)
def test_what_cannot_be_told_is_refused(tmp_path, items, keys, words):
    assert says(refusal(tmp_path, items, keys=keys), *words)


def test_a_last_row_that_cuts_off_items_is_doubted(tmp_path):
    scenario = load(tmp_path, HEAD + ROWS, keys=mapping(rest="last_row = 3"))
    assert says(scenario.warnings, "row 4", "'P-3' looks like one more item")


def test_years_that_are_merged_over_their_months(tmp_path):
    rows = [
        ["Part", "Cost", 2024, None, 2025, None, "Remark"],
        [None, None, "Nov", "Dec", "Jan", "Feb", None],
        ["a", 5, 1, 2, 3, 6, "x"],
    ]

    def merge(book):
        for cells in ("A1:A2", "B1:B2", "C1:D1", "E1:F1"):
            book.active.merge_cells(cells)

    keys = mapping('item = "Part"\nprice = "Cost"', "header_row = [1, 2]")
    keys += '[items.history]\nfirst = "2024 Nov"\nlast = 2025\nperiod = "month"\n'
    for items in (rows, xlsx({"items": rows}, merge)):
        scenario = load(tmp_path, items, "item,depot,main base\na,1,1", keys)
        periods = [each.header for each in scenario.read_as if each.column == "history"]
        assert periods == ["2024 Nov", "2024 Dec", "2025 Jan", "2025 Feb"]
        assert scenario.items[0].failures_per_year == pytest.approx(3 * 12 / 20)
        assert scenario.warnings == ()


def test_a_history_by_letters_needs_no_headers_of_its_own(tmp_path):
    history = '[items.history]\nfirst.column = "C"\nlast.column = "E"\nperiod = "1 year"\n'
    columns = 'item.column = "A"\nprice.column = "B"'
    for head, row in (("", 0), ("id,cost,2024,2024,\n", 1)):
        keys = mapping(columns, f"header_row = {row}") + history
        scenario = load(tmp_path, head + "a,5,10,20,30", keys=keys)
        assert scenario.items[0].failures_per_year == pytest.approx(20 / 20)


def test_an_upper_header_ends_where_the_one_above_it_does():
    rows = [["A", "", "B", ""], ["x", "", "", "y"], ["1", "2", "3", "4"]]
    assert joined_header(rows) == ["A x 1", "A x 2", "B 3", "B y 4"]


def test_a_unit_that_is_carried_over_from_the_left_is_doubted(tmp_path):
    items = "item,price,Lead time (months),\n,,planned,MTBF\na,1,2,1000"
    keys = mapping('lead_time = "planned"\nmtbf_hours = "MTBF"', "header_row = [1, 2]")
    doubts = [each for each in load(tmp_path, items, keys=keys).warnings if "its left" in each]
    assert [says(each, "MTBF", "'months'") for each in doubts] == [True]


def test_letters():
    assert [Letter.at(at) for at in (0, 25, 26, 701, 702)] == ["A", "Z", "AA", "ZZ", "AAA"]
    assert all(Letter.at(at).position == at for at in range(800))


@pytest.mark.parametrize(
    "rows",
    [
        "Total,1011.5,2.45,180",
        "Grand Total,5,5,5",
        "Hydraulics Total,1011.5,2.45,60",
        "Hydraulics Total,5,5,5",
        "Total pumps,,2.45,",
        "Total pumps,1011.5,9,9",
        "Mean,337,0.8,60\nSD,420,0.4,30",
        ",1011.5,2.45,",
        ",337.2,,60",
        ",Subtotal,2.45,",
        "Average,337,0.8,60",
        "\nPrinted on 3 May 2025",
        "Page 1 of 1,,,",
        "Prices are those of last year,,,",
        "(3 rows affected)",
    ],
)
def test_a_total_or_a_footer_is_no_item_and_is_named(tmp_path, clean, rows):
    items, row = HEAD + ROWS + rows, 5 + rows.count("\n")
    scenario = load(tmp_path, items, STOCK)
    assert is_twin(scenario, clean)
    assert says(scenario.warnings, "left out", f"row {row}")
    quiet = load(tmp_path, items, STOCK, mapping(rest='totals = "skip"'))
    assert quiet.warnings == ()
    assert says(quiet.reading_notices, "left out", f"row {row}")


def test_subtotals_between_the_items(tmp_path, clean):
    one, two, three = ROWS.splitlines(keepends=True)
    items = f"{HEAD}{one}{two}A Total,965.5,2.1,90\n{three}B Total,46,0.35,90\n"
    items += "All total,1011.5,2.45,180"
    assert is_twin(load(tmp_path, items, STOCK), clean)


@pytest.mark.parametrize("name", ["Total pressure probe", "TOTAL-7", "Page 2 printer", "CV"])
def test_a_part_with_such_a_name_is_kept(tmp_path, name):
    assert name in load(tmp_path, f"{HEAD}{ROWS}{name},70,0.1,30").item_names


def test_sums_without_a_name_are_left_out_only_when_asked(tmp_path, clean):
    items = HEAD + ROWS + "Hydraulics,1011.5,2.45,180"
    assert says(load(tmp_path, items, STOCK).warnings, "'Hydraulics'", 'totals = "skip"')
    assert is_twin(load(tmp_path, items, STOCK, mapping(rest='totals = "skip"')), clean)
    kept = load(tmp_path, items, STOCK + "Hydraulics,1,1", mapping(rest='totals = "keep"'))
    assert (len(kept.items), kept.warnings) == (4, ())


LONG = (
    "item,location,qty\nP-1,depot,3\nP-1,main base,1\nP-2,depot,4\nP-3,depot,5\nP-3,main base,2\n"
)


@pytest.mark.parametrize(
    ("stock", "keys", "words"),
    [
        (STOCK + "Total,12,3", "", ["left out", "row 5"]),
        (STOCK + ",12,3", "", ["left out", "row 5"]),
        (STOCK.replace("main base", "Main-Base"), "", ["'Main-Base' as 'main base'"]),
        ("Part,On hand,\n" + STOCK, "header_row = [1, 2]", []),
        (LONG + "P-3,Total,7", "", ["left out", "row 7"]),
        (LONG + "P-3 Total,,7", "", ["left out", "row 7"]),
        (LONG.replace("P-3,main base", "p 3,MainBase"), "", ["'MainBase' as 'main base'"]),
        (LONG + "X,moon,n.a.", 'unknown_items = "skip"', ["1 row is left out", "X"]),
        (LONG + "P-1,moon,9", 'only.location = ["depot", "main base"]', ["1 of 6 rows", "'moon'"]),
        (LONG + "P-2,main base,TBD", 'blank_texts = "tbd"', ["'TBD' is read as a blank"]),
    ],
)
def test_a_stock_list_reads_as_its_clean_twin(tmp_path, clean, stock, keys, words):
    scenario = load(tmp_path, HEAD + ROWS, stock, f'[stock]\nfile = "stock.csv"\n{keys}')
    assert is_twin(scenario, clean)
    assert not words or says(scenario.stock_notices, *words)


def test_a_row_that_only_lacks_its_identifier_is_no_total(tmp_path):
    stock = "item,site,quantity\nP-1,depot,1\nP-2,depot,1\n,main base,2"
    assert says(refusal(tmp_path, HEAD + ROWS, stock), "row 4", "'item'", "required")
    assert says(refusal(tmp_path, HEAD + "a,5,1,9\nb,5,1,9\n,5,1,9"), "row 4", "required")


def test_skipping_hides_no_item_of_the_study(tmp_path):
    keys = '[stock]\nfile = "stock.csv"\nunknown_items = "skip"'
    items = HEAD + "0012,1,1,9\nAB-1,1,1,9\nab1,1,1,9"
    assert says(load(tmp_path, items, "item,depot\n12,4", keys).warnings, "'12' ('0012')")
    assert says(refusal(tmp_path, items, "item,depot\nAb 1,4", keys), "'AB-1', 'ab1'")


def test_a_placeholder_that_makes_a_zero_is_doubted(tmp_path):
    keys = mapping("price.value = 0\nfailures_per_year.value = 0")
    found = load(tmp_path, HEAD + ROWS + "P-4,-,1,9\nP-5,1,N/A,9", keys=keys).warnings
    assert says(found, "'price'", "P-4")
    assert says(found, "'failures_per_year'", "P-5")


def test_a_placeholder_is_no_group_and_no_assembly(tmp_path):
    head = "item,price,failures_per_year,next_higher_assembly,redundancy_group\n"
    scenario = load(tmp_path, head + "a,1,1,-,N/A\nb,1,1,N/A,N/A")
    assert [(item.is_lru, item.redundancy_group) for item in scenario.items] == [(True, None)] * 2


def test_parents_overrides_and_sites_are_matched_too(tmp_path):
    items = "item,price,failures_per_year,next_higher_assembly,site\n"
    items += "PUMP-1,9,2,,\nPUMP-1,9,3,,{site}\nSEAL-2,1,1,{pump},"
    keys = '[[overrides]]\nitems = ["{pump}"]\nsites = ["{site}"]\nlead_time = 5'
    exact, loose = (
        load(tmp_path, items.format(**names), keys=keys.format(**names))
        for names in (
            {"pump": "PUMP-1", "site": "main base"},
            {"pump": "pump 1", "site": "Main-Base"},
        )
    )
    assert loose.digest == exact.digest
    assert says(loose.reading_notices, "scenario.toml", "'pump 1' as 'PUMP-1'")


def test_digits_are_not_regrouped():
    matcher = Matcher(["11-1", "5985-01-234-5678"])
    names = ["111", "1-11", "5985012345678", "5985 01 2345678"]
    assert [matcher.find(name, "") for name in names] == ["11-1", None, *["5985-01-234-5678"] * 2]


@quick
@given(
    st.lists(st.integers(-6, 9), min_size=1, max_size=8), st.sampled_from(["-{}", "({})", "{}-"])
)
def test_netting_keeps_the_total_and_leaves_no_negative(counts, minus):
    cells = {f"p{at}": minus.format(-n) if n < 0 else n for at, n in enumerate(counts)}
    read = table_of("t", [{"item": "a", **cells}])
    table = Table("t", read.columns, read.rows, periods=tuple(cells))
    netted, _ = without_returns(table, History(first="a", last="b", period=1, returns="net"))
    left = [netted.rows[0].quietly(column) for column in cells]
    assert sum(left) == max(sum(counts), 0)
    assert all(0 <= after <= max(before, 0) for after, before in zip(left, counts, strict=True))


def test_the_keys_in_one_workbook(tmp_path, clean):
    rows = [line.split(",") for line in ROWS.split()]
    keys = {
        "items.header_row": "1, 2",
        "items.skip_rows": 3,
        "items.columns.price.column": "B",
        "items.2.sheet": "rates",
        "items.2.header_row": 0,
        "items.2.blank_texts": "TBD, ?",
        "items.2.columns.item.column": "A",
        "items.2.columns.failures_per_year.column": "B",
        "items.2.columns.lead_time.column": "C",
        "stock.unknown_items": "skip",
        "stock.only.depot": "3, 4, 5, 1",
    }
    sheets = {
        "scenario": [["setting", "value"], *map(list, keys.items())],
        "sites": [
            ["name", "parent", "ship_time", "count", "systems"],
            ["depot", None, 200],
            ["main base", "depot", 10, 4, 5],
        ],
        "items": [["item", "Cost"], [None, "each"], ["Pumps"], *(row[:2] for row in rows)],
        "rates": [[row[0], *row[2:]] for row in rows],
        "stock": [line.split(",") for line in (STOCK + "X,1,1\nP-1,9,9").splitlines()],
    }
    (tmp_path / "book.xlsx").write_bytes(xlsx(sheets))
    scenario = scenarios.load(tmp_path / "book.xlsx")
    assert (scenario.items, scenario.stock) == (clean.items, clean.stock)
    assert not says(scenario.reading_notices, "sheets are not used")
