"""`lora` refuses or names what OATMEAL has no term for."""

import shutil

import pytest

from scenarios import InputError
from scenarios.lora import load_repair_problem

AUDIO = load_repair_problem("audio")


def audio_with(folder, site_keys="", tables=""):
    shutil.copytree(AUDIO.files[0].parent, folder, dirs_exist_ok=True)
    (file,) = (each for each in folder.glob("*.toml") if "[[sites]]" in each.read_text())
    text = file.read_text().replace("\nsystems =", f"\n{site_keys}\nsystems =")
    file.write_text(f"{text}\n{tables}\n")
    return load_repair_problem(folder)


@pytest.mark.parametrize(
    ("site_keys", "tables", "words"),
    [
        ("operating_hours = 400", "", "'operating_hours'.*operating_factor"),
        ("per_year = { landings = 9 }", "", "'per_year'"),
        ("", '[[overrides]]\nitems = ["speaker"]\ninstall_time = "x2"', "overrides.*same data"),
    ],
)
def test_rates_that_it_would_misread_are_refused(tmp_path, site_keys, tables, words):
    with pytest.raises(InputError, match=words):
        audio_with(tmp_path, site_keys, tables)


@pytest.mark.parametrize(
    ("site_keys", "tables", "words"),
    [
        ("emergency_time = 2", "", "ignores these factors: emergency-supply"),
        ("", '[[inspections]]\nname = "a"\nevery = 90\ntakes = 1', "factors: inspections"),
        ("target_fill_rate = 0.9", "", "aims only at the fleet's availability"),
    ],
)
def test_what_it_leaves_out_is_named(tmp_path, site_keys, tables, words):
    assert words in " ".join(audio_with(tmp_path, site_keys, tables).notices)
