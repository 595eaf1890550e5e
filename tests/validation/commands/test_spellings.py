import json

import pytest
from typer import BadParameter
from typer.main import get_command

from validation.cli import application, main
from validation.commands import spellings
from validation.jobs import QUESTIONS


@pytest.mark.parametrize(
    ("reader", "text", "value"),
    [
        ("years", "3", 3),
        ("years", "73 d", 0.2),
        ("years", "6 months", 0.5),
        ("days", "30", 30),
        ("days", "2 W", 14),
        ("seconds", "5 min", 300),
        ("seconds", "2 hours", 7200),
        ("seconds", "2 mins", 120),
        ("seconds", "45s", 45),
        ("share", "95%", 0.95),
        ("points", "0.5%", 0.5),
        ("money", "2.5M", 2_500_000),
        ("money", "$2 million", 2_000_000),
        ("money", "2,000,000", 2_000_000),
        ("money", "800k", 800_000),
    ],
)
def test_a_value_is_spelled_as_in_a_file(reader, text, value):
    assert getattr(spellings, f"read_{reader}")(text) == pytest.approx(value)


@pytest.mark.parametrize(
    ("reader", "text"),
    [
        ("years", "exponential(mean=3)"),
        ("years", "3 m"),
        ("share", "120%"),
        ("money", "2,000"),
        ("money", "10%"),
        ("money", "M"),
        ("seconds", "s"),
    ],
)
def test_a_value_that_is_unclear_is_refused(reader, text):
    with pytest.raises(BadParameter, match="cannot be used; give"):
        getattr(spellings, f"read_{reader}")(text)


def test_a_run_is_as_long_as_its_unit_says(capsys):
    flags = ["--years", "73 d", "--warmup-years", "6 mo", "--replications", "2", "--jobs", "1"]
    assert main(["simulate", "four-bases", *flags, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["years"], result["warmup_years"]) == pytest.approx((0.2, 0.5))


def test_the_help_lists_each_command_under_its_question(capsys):
    assert main(["--help"]) == 0
    sections = [part.splitlines() for part in capsys.readouterr().out.split("\n\n")]
    listed = {
        first: [line.split()[0] for line in rest if not line.startswith("   ")]
        for first, *rest in sections
        if first.endswith("?")
    }
    assert listed == {question: list(names) for question, names in QUESTIONS.items()}
    assert set(get_command(application()).commands) == {n for each in listed.values() for n in each}
