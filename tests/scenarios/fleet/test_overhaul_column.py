"""The column `replaced_at_overhaul`."""

import pytest

import scenarios
from tests.scenarios.samples import load, refusal, says

ROWS = """item,price,failures_per_year,replace_at_age,next_higher_assembly,replaced_at_overhaul
engine,9,1,{age},,
seal,1,0.1,,,
seal,1,0.1,,engine,{cell}
"""


@pytest.mark.parametrize(
    ("cell", "share"), [("Yes", 1), ("no", 0), ("", 0), ("0.25", 0.25), ("40%", 0.4), ("TRUE", 1)]
)
def test_it_is_read_and_written(tmp_path, cell, share):
    scenario = load(tmp_path, ROWS.format(age=200, cell=cell))
    assert scenario.items[1].replaced_at_overhaul == share
    assert not says(scenario.notices, "replaced_at_overhaul")
    _, items, _ = scenarios.save(scenario, tmp_path / "saved")
    assert ("replaced_at_overhaul" in items.read_text()) == bool(share)
    assert scenarios.load(tmp_path / "saved").items == scenario.items
    without = scenario.with_setting("items.seal.replaced_at_overhaul", "no")
    assert (without.digest == scenario.digest) == (not share)


@pytest.mark.parametrize("cell", ["2", "often"])
def test_other_values_are_refused(tmp_path, cell):
    message = refusal(tmp_path, ROWS.format(age=200, cell=cell))
    assert says(message, "row 4, column 'replaced_at_overhaul'", "yes, no, or a share")


def test_it_needs_planned_removals(tmp_path):
    scenario = load(tmp_path, ROWS.format(age="", cell="yes"))
    assert says(scenario.notices, "replaced_at_overhaul", "no effect on seal")
