"""A wrong model must make `reproduce --check` fail, through each kind of cell and each claim.

The tables are cut down to keep this quick, so each is first shown to pass with the right model.
"""

import json
from dataclasses import replace
from functools import cache
from pkgutil import resolve_name

import pandas as pd
import pytest

from tests.validation.jobs.reproduce.wrong_models import HERE, WRONG
from validation.cli import main
from validation.jobs.reproduce.cells import Interval
from validation.jobs.reproduce.oatmeal.stand_ins import stand_in
from validation.jobs.reproduce.prints import printed
from validation.jobs.reproduce.tr79_4 import installation
from validation.jobs.reproduce.tr80_2 import cost_comparison, projection_error
from validation.jobs.reproduce.tr80_2.stand_in import data_base
from validation.reporting import Table

stockings = cache(projection_error._stockings)
RIGHT_COSTS = cost_comparison._costs


@cache
def costs(rows):
    return RIGHT_COSTS(cost_comparison._lists(), rows)


@cache
def fewer_items():
    whole = data_base("patriot")
    return replace(whole, items=whole.items[:3] + whole.items[3::4], stock=whole.stock[:78])


def cut_down(patch):
    """Fewer rows, draws and steps; and Tables 5.2 and 5.3 optimize their lists only once."""
    c_2, table_5_3 = printed("oatmeal/c.2"), cost_comparison._PRINT
    for name, value in {
        "tr80_2.projection_error._stockings": lambda *_, **__: stockings(projection_error._METHODS),
        "tr80_2.projection_error._other_draws": lambda: (Table("none", "", pd.DataFrame()), []),
        "tr80_2.cost_comparison._PRINT": replace(table_5_3, rows=table_5_3.rows[:1]),
        "tr80_2.cost_comparison._costs": lambda *_: costs(table_5_3.rows[:1]),
        "tr80_2.cost_comparison._ROWS_OF_DRAWS": table_5_3.rows[:1],
        "tr80_2.cost_comparison.DRAWS": (1,),
        "tr80_2.uncertain_rates.data_base": lambda _: fewer_items(),
        "tr79_4.installation._POOLS": installation._POOLS[::2],
        "oatmeal.looping.printed": lambda _: replace(c_2, rows=c_2.rows[2:]),
        "oatmeal.looping.stand_in": lambda _: stand_in("simple radar"),
        "kemper.stand_ins.EFFORT": 0.01,
        "kemper.networks._BUDGETS": (0, 35),
        "kemper.budgets._GRID": (0, 50),
        "kemper.budgets._TOTALS": (0, 50, 100, 160),
        "kemper.sampling.EFFORT": 0.02,
        "kemper.sampling._REPLICATIONS": 12,
        "kemper.sampling.FRESH_SCENARIOS": 300,
    }.items():
        patch.setattr(f"{HERE}.{name}", value)


def checked(capsys, table, *flags):
    """The exit code of `--check`, and the cells and claims that fail."""
    code = main(["reproduce", table, "--check", "--json", *flags])
    (found,) = json.loads(capsys.readouterr().out)["tables"]
    cells = (cell for cell in found["cells"] if cell["status"] == "differs")
    claims = [claim["statement"] for claim in found["claims"] if not claim["holds"]]
    return code, [*(f"{cell['row']} {cell['column']}" for cell in cells), *claims]


TABLES = sorted({table for table, _, _ in WRONG.values()})


def test_every_table_has_a_wrong_model():
    assert sorted(resolve_name(f"{HERE}.registry.TABLES")) == TABLES


@pytest.mark.parametrize("table", TABLES)
def test_the_right_model_passes(table, monkeypatch, capsys):
    cut_down(monkeypatch)
    assert checked(capsys, table, "--no-simulate") == (0, [])


@pytest.mark.parametrize(("table", "make_wrong", "expected"), WRONG.values(), ids=WRONG)
def test_a_wrong_model_fails(table, make_wrong, expected, monkeypatch, capsys):
    cut_down(monkeypatch)
    make_wrong(monkeypatch)
    code, failures = checked(capsys, table, "--no-simulate")
    assert [words for words in expected if not any(words in each for each in failures)] == []
    assert code == 1


@pytest.mark.parametrize(
    ("table", "simulator"),
    [
        ("tr80-2/4.6", "tr80_2.availability.simulated_supply"),
        ("tr80-2/5.2", "tr80_2.projection_error.simulated_supply"),
        ("tr79-4/table-1", "tr79_4.appendixes.simulated_unavailability"),
        ("tr79-4/installation", "tr79_4.installation.simulated_unavailability"),
    ],
)
def test_a_simulation_that_bears_nothing_out_fails(table, simulator, monkeypatch, capsys):
    cut_down(monkeypatch)
    monkeypatch.setattr(f"{HERE}.{simulator}", lambda *_, **__: Interval(50, 49.9, 50.1))
    code, (failure,) = checked(capsys, table)
    assert (code, failure[:17]) == (1, "Simulation agrees")
