"""A value that is still to fill in stops the scenario, and is named with its question."""

import pytest

import scenarios

TEXT = """format = 1
# A comment may say "FILL IN".
[items]
file = "items.csv"
[items.columns]
lead_time = { header = "PLT #1", unit = "FILL IN" }  # Days or months?
[[sites]]
name = "depot"
[[sites]]
name = "north"
parent = "depot"
systems = 'FILL IN'
"""


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_each_is_named_with_its_line_and_question(tmp_path, end):
    file = tmp_path / "scenario.toml"
    file.write_text(TEXT, newline=end)
    assert scenarios.check(file).problems == (
        f"{file}, line 6: items.columns.lead_time.unit is still to fill in. Days or months?",
        f"{file}, line 12: sites.north.systems is still to fill in. "
        'Replace "FILL IN" with a value.',
    )
    with pytest.raises(scenarios.InputError, match="line 6"):
        scenarios.load(file, read_stock=False)
