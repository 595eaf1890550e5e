"""The manual's tables of factors say what the declarations do."""

import re

import pytest

from scenarios.fleet.factors import FACTORS, Cover, Kernel, Typical
from tests.docs.pages import ROOT

REFERENCE = "docs/reference/factors.md"


def table(page, header):
    """The rows of the tables whose first line starts with this."""
    parts = (ROOT / page).read_text(encoding="utf-8").split("\n\n")
    lines = [line for part in parts if part.startswith(header) for line in part.splitlines()[2:]]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]


def described():
    """By factor: its row of Table 2.1, and its cell on the formulas."""
    return {
        name[1]: (row, formulas)
        for words, *_, formulas, row in table(REFERENCE, "| to model |")
        if (name := re.search(r"\(`(.+)`\)", words))
    }


def test_the_reference_lists_every_factor_and_every_row_of_the_report():
    assert described().keys() == FACTORS.keys()
    assert len({row for *_, row in table(REFERENCE, "| to model |")} - {"none"}) == 35


@pytest.mark.parametrize("factor", FACTORS.values(), ids=FACTORS)
def test_the_reference_gives_the_row_and_what_covers_the_factor(factor):
    row, formulas = described()[factor.name]
    otherwise = "ignored" if factor.clark is Cover.IGNORED else "Clark"
    words = {Cover.BUILT_IN: "all methods", Cover.ADJUSTED: "adjusted"}
    assert row == (factor.row or "none")
    assert formulas.startswith(words.get(factor.sesame, otherwise))
    assert factor.kernel is not Kernel.NONE or "SimPy only" in formulas


def test_the_reference_lists_the_clashes():
    listed = {
        (this.strip("`"), other.strip("`"))
        for this, others, _ in table(REFERENCE, "| this | with |")
        for other in others.split(", ")
        if this.startswith("`")
    }
    assert listed == {(name, other) for name in FACTORS for other in FACTORS[name].clashes}


def test_the_guide_gives_the_typical_strengths():
    assert table("docs/guides/studies.md", "| factor | typical strength |") == [
        [f"`{name}`", factor.typical.words]
        for name, factor in FACTORS.items()
        if isinstance(factor.typical, Typical)
    ]
