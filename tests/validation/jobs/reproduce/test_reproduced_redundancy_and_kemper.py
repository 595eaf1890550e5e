from dataclasses import replace

import pytest
from scipy.stats import poisson

import validation


@pytest.fixture(scope="module")
def tr79_4():
    return validation.reproduce("tr79-4", simulate=False)


def test_every_cell_of_tr79_4_matches_or_is_a_known_erratum(tr79_4):
    assert tr79_4.holds
    errata = tr79_4.cells.query("status != 'matches'")
    assert set(errata["status"]) == {"erratum"}
    assert errata.groupby(["table", "column"]).size().to_dict() == {
        ("tr79-4/table-2", "adjusted cold s=1"): 4,
        ("tr79-4/table-2", "adjusted warm s=1"): 1,
        ("tr79-4/table-3", "adjusted cold s=1"): 4,
    }


def test_the_slip_is_shown_both_ways(tr79_4):
    cells = tr79_4.cells.query("row == '.795' and column == 'adjusted cold s=1'")
    # One running unit and three in all, so the units in resupply are Poisson, cut off at 3.
    rate = 0.01 * 1.2**24
    weights = poisson.pmf(range(4), rate)
    _, _, one_owed, down = weights / weights.sum()
    mean = rate * (1 - down)
    by_hand = [poisson.sf(2, mean) / down, (mean - poisson.sf(0, mean)) / (one_owed + 2 * down)]
    assert cells["computed"].tolist() == pytest.approx(by_hand)
    assert cells["computed_as_printed"].tolist() == pytest.approx([0.82, 0.84], abs=0.005)


def test_the_corrected_values_are_those_worked_out_by_hand(tr79_4):
    corrected = tr79_4.cells.query("row == '.795' and status == 'erratum'")["corrected"]
    # The last is E(X − 1)⁺ for a Poisson mean of 0.76464, over the chain's backorders.
    assert corrected.tolist() == pytest.approx([1.11, 1.57, 0.23014 / 0.22028], abs=0.005)


def test_no_erratum_passes_another_value(tr79_4):
    tables = [
        *tr79_4.tables.values(),
        *validation.reproduce("tr80-2/4.4.3", simulate=False).tables.values(),
    ]
    errata = [cell for table in tables for cell in table.cells if cell.status == "erratum"]
    assert len(errata) == 10
    for cell in errata:
        for wrong in (999, 1.001 * cell.computed, float(cell.printed)):
            assert replace(cell, computed=wrong).status == "differs"


def test_unavailabilities_are_simulated_unless_too_rare():
    result = validation.reproduce("tr79-4/table-1", jobs=1)
    assert result.holds
    cells = result.cells
    assert cells.query("computed > 0.01")["simulated"].notna().all()
    assert cells[cells["simulated"].isna()]["not_simulated"].str.contains("too rare").all()
    assert cells["simulated"].isna().any()


def test_figure_8_is_exactly_half():
    result = validation.reproduce("kemper/figure-8")
    assert result.holds
    assert result.cells["computed"].tolist() == [50, 50]


@pytest.mark.parametrize("name", ["figure-9", "table-3", "figure-14", "table-7"])
def test_kempers_conclusions_hold_on_the_stand_ins(name):
    result = validation.reproduce(f"kemper/{name}")
    assert result.holds
    assert set(result.cells["status"]) == {"stand-in"}
