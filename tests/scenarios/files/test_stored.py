"""Files that version 0.1 wrote still open, with no warning, and mean what they meant."""

from pathlib import Path

import pytest

import scenarios

# The digests that version 0.1 gives them.
DIGESTS = {
    "ship": "06a0301db3bf",
    "ship.xlsx": "06a0301db3bf",
    "starter": "b50596afa2be",
    "starter-workbook": "b50596afa2be",
    "wear-out": "061ffdd57f2a",
}


@pytest.mark.parametrize("name", DIGESTS)
def test_a_stored_scenario(name):
    scenario = scenarios.load(Path(__file__).parent / "stored" / name)
    assert (scenario.digest[:12], scenario.warnings) == (DIGESTS[name], ())
