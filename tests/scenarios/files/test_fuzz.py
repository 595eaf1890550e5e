"""Whatever is read gives a result or a clear error, and never a traceback."""

import math
import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import scenarios
from scenarios.files.documents import SETTINGS
from scenarios.fleet.columns import catalogue
from scenarios.fleet.columns.catalogue import ARRAYS, TABLES
from scenarios.tables.sources import Column, History, Source
from scenarios.values.grammar import parse_life
from scenarios.values.numerals import parse_number
from tests.scenarios.samples import ITEMS, STOCK, delimited, write, xls, xlsx

fuzz = settings(
    max_examples=100, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)

EDGES = ["0", "1", "2", "-1", "0.5", "1e-320", "1e-170", "1e9", "1e15", "1e308", "1e999", "nan"]
KINDS = [
    "constant",
    "exponential",
    "uniform",
    "triangular",
    "gamma",
    "lognormal",
    "weibull",
    "empirical",
]
PARAMETERS = ["", "mean=", "cv=", "shape=", "scale=", "low=", "high=", "values=", "weights="]
quantities = st.builds(
    "{}{}".format,
    st.sampled_from(EDGES) | st.floats(0, 1e3).map(repr),
    st.sampled_from(["", "", "", " h", "y", "%"]),
)
arguments = st.builds("{}{}".format, st.sampled_from(PARAMETERS), quantities)
calls = st.builds(
    lambda kind, given: f"{kind}({', '.join(given)})",
    st.sampled_from(KINDS),
    st.lists(arguments, max_size=3),
)
spellings = calls | quantities | st.text("()[]=,;. 01eh-", max_size=12) | st.text(max_size=8)
words = st.sampled_from(["", "a", "NA", "depot", "main base", "1,250", "$5", "true", "cold", '"'])
cells = st.sampled_from(EDGES) | words | spellings
HEADERS = [
    *catalogue.PLAIN_COLUMNS,
    *(prefix + site for prefix in catalogue.PREFIXES for site in ("depot", "main base", "", "x")),
    "lead time (h)",
    "mtbf_days (0 d)",
    "repair_share_depot (%)",
]


def assert_result_or_clear_error(path):
    findings = scenarios.check(path)
    assert (findings.scenario is None) == bool(findings.problems)
    assert all(problem.endswith((".", "?")) for problem in findings.problems)
    if findings.scenario:
        assert math.isfinite(findings.scenario.cost + findings.scenario.workload.removals.sum())


@pytest.mark.parametrize("parse", [scenarios.parse_duration, parse_life])
@settings(fuzz, max_examples=400)
@given(spellings)
def test_the_grammar(parse, text):
    try:
        duration = parse(text)
    except ValueError as error:
        duration = str(error)
    if isinstance(duration, str):
        assert re.search("give|write|use|must|mean|remove|name", duration, re.IGNORECASE)
        return
    assert 0 <= duration.expected < math.inf
    assert duration.expected > 1e9 or scenarios.parse_duration(str(duration)) == duration


@fuzz
@given(st.integers(0, 10**13))
def test_money_in_both_conventions(cents):
    english = f"{cents / 100:,.2f}"
    german = english.translate(str.maketrans(",.", ".,"))
    assert parse_number(f"${english}", "unknown") == cents / 100
    assert parse_number(f"{german} €", "unknown") == cents / 100


@settings(fuzz, max_examples=200)
@given(
    st.lists(st.dictionaries(st.sampled_from(HEADERS), cells, max_size=3), min_size=1, max_size=2)
)
def test_any_cells(tmp_path, changes):
    rows = [{"item": "NA", "price": 1, "failures_per_year": 1} | change for change in changes]
    header = [*{column: None for row in rows for column in row}]
    table = delimited([header, *([row.get(column) for column in header] for row in rows)])
    assert_result_or_clear_error(write(tmp_path, table.encode(errors="replace")))


SAVED = {
    "csv": delimited(ITEMS).encode(),
    "utf-16": delimited(ITEMS, ";").encode("utf-16"),
    "xlsx": xlsx({"x": ITEMS}),
    "xls": xls({"x": ITEMS}),
}
splices = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.integers(0, 3),
        st.binary(max_size=3) | st.sampled_from([b'"', b",", b";", b"\r", b"\n", b"sep=", b"\0"]),
    ),
    max_size=3,
)


def spliced(data, edits):
    for share, length, insert in edits:
        at = int(share * len(data))
        data = data[:at] + insert + data[at + length :]
    return data


@pytest.mark.parametrize("form", SAVED)
@fuzz
@given(splices, splices)
def test_damaged_tables(tmp_path, form, edits, stock_edits):
    stock = spliced(delimited(STOCK).encode(), stock_edits)
    assert_result_or_clear_error(write(tmp_path, spliced(SAVED[form], edits), stock))


KINDS_OF_RECORD = (*ARRAYS.values(), *TABLES.values(), Source, Column, History)
KEYS = sorted({key for kind in KINDS_OF_RECORD for key in kind.model_fields} | {*SETTINGS})
VALUES = [
    *EDGES,
    "true",
    '"a"',
    '""',
    '"depot"',
    "[]",
    "[1]",
    "{}",
    "{a = 1}",
    "[{}]",
    "1979-05-27",
]
TABLE_NAMES = [
    *(f"[[{name}]]" for name in ARRAYS),
    *(f"[{name}]" for name in (*TABLES, "redundancy_groups", "stock.columns", "stock.history")),
    *(f"[items.{name}]" for name in ("columns", "columns.price", "history")),
]


@settings(fuzz, max_examples=200)
@given(
    st.sampled_from(["", *TABLE_NAMES]),
    st.dictionaries(st.sampled_from(KEYS), st.sampled_from(VALUES), max_size=2),
    st.integers(0, 2),
)
def test_any_keys(tmp_path, table, keys, position):
    parts = [
        'format = 1\nitems.file = "items.csv"',
        '[[sites]]\nname = "depot"',
        '[[sites]]\nname = "base"\nparent = "depot"\nsystems = 2',
    ]
    parts[position] += f"\n{table}\n" + "\n".join(f"{key} = {value}" for key, value in keys.items())
    path = write(tmp_path)
    path.write_text("\n".join(parts))
    assert_result_or_clear_error(path)
