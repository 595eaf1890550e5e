"""The manual's tables of factors say what the declarations do."""

import pytest

from scenarios.fleet.factors import FACTORS, Cover, Kernel, Typical
from tests.docs.pages import ROOT

REFERENCE = "docs/reference/factors.md"


def table(page, header):
    """The rows of the table whose first line starts with this."""
    text = (ROOT / page).read_text(encoding="utf-8")
    lines = text[text.index(f"\n{header}") :].strip().split("\n\n")[0].splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines[2:]]


def described():
    """By factor: its row of Table 2.1, and its cells on formulas and engines."""
    found, last = {}, ""
    for row, name, *_, formulas, engines in table(REFERENCE, "| row | factor |"):
        last = row or last
        if name.startswith("`"):
            found[name.strip("`")] = last, formulas, engines
    return found


def test_the_reference_lists_the_factors_in_order():
    assert list(described()) == list(FACTORS)


@pytest.mark.parametrize("factor", FACTORS.values(), ids=FACTORS)
def test_the_reference_gives_the_row_and_what_covers_the_factor(factor):
    row, formulas, engines = described()[factor.name]
    otherwise = "ignored" if factor.clark is Cover.IGNORED else "Clark"
    words = {Cover.BUILT_IN: "all methods", Cover.ADJUSTED: "adjusted"}
    assert row == (factor.row or "none")
    assert formulas.startswith(words.get(factor.sesame, otherwise))
    assert engines.startswith("SimPy" if factor.kernel is Kernel.NONE else "both")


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
