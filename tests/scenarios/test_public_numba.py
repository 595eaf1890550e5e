"""Numba's private parts are used in one module, and the kernels can do without it."""

import ast
import json
import os
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np
import pytest

from scenarios import machine_code
from scenarios.machine_code import internals, public

ROOT = Path(__file__).parents[2]
PUBLIC = {"numba", "numba.extending"}
PRIVATE_OPTIONS = re.compile(r"\b(_nrt|no_c\w+_wrapper)\b")


def uses_internals(file):
    text, imported = file.read_text(encoding="utf-8"), set()
    for node in ast.walk(ast.parse(text)) if re.search("numba|llvmlite", text) else ():
        if isinstance(node, ast.Import):
            imported |= {each.name for each in node.names}
        elif isinstance(node, ast.ImportFrom):
            imported.add(node.module)
    private = {name for name in imported if re.match("numba|llvmlite", name)} - PUBLIC
    return bool(private or PRIVATE_OPTIONS.search(text))


def test_one_module_uses_the_internals():
    packages = ("scenarios", "analytic", "simlog", "validation")
    files = [file for package in packages for file in (ROOT / package).rglob("*.py")]
    assert [file.name for file in files if uses_internals(file)] == ["internals.py"]


@pytest.mark.parametrize(
    ("version", "asked", "expected"),
    [
        (machine_code.OLDEST_NUMBA, "", internals),
        (machine_code.NEWEST_NUMBA, "", internals),
        (machine_code.NEWEST_NUMBA, "1", public),
        ((0, machine_code.NEWEST_NUMBA[1] + 1), "", public),
        ((1, 0), "", public),
    ],
)
def test_the_internals_are_used_with_the_tested_versions(monkeypatch, version, asked, expected):
    monkeypatch.setattr(numba, "version_info", numba.version_info._replace(short=version))
    monkeypatch.setenv("SIMLOG_PUBLIC_NUMBA", asked)
    assert machine_code._chosen() is expected


def test_internals_that_have_moved_are_done_without(monkeypatch):
    monkeypatch.delitem(sys.modules, internals.__name__)
    monkeypatch.setitem(sys.modules, "numba.core.typing.templates", None)
    assert machine_code._chosen() is public


class Arrays(NamedTuple):
    run: np.record
    rows: np.ndarray


@pytest.mark.parametrize("way", [internals, public], ids=["internals", "public"])
def test_a_small_kernel_runs_either_way(way, tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    as_tables, prefetch = way.as_tables, way.prefetch

    def shift(arrays):
        tables = as_tables(arrays)
        for at in range(1, len(tables.rows)):
            prefetch(tables.rows, at + 99)
            tables.rows[at - 1] = tables.rows[at]
            tables.run.days += tables.rows[at].days

    rows = np.array([(1,), (2,), (4,)], np.dtype((np.record, [("days", float)])))
    arrays = Arrays(np.zeros(1, rows.dtype)[0], rows)
    way.entry_point(way.with_cache(shift, way.NO_REFERENCE_COUNTS), arrays)(arrays)
    assert (arrays.run.days, rows["days"].tolist()) == (6, [2, 4, 4])


RUN = """
import json, sys
import scenarios, simlog
from tests.simlog.mixtures import mixture

factors = {"cannibalization", "lateral-resupply", "repair-channels", "non-exponential-lives"}
runs = [
    simlog.simulate(scenario, engine="fast", years=2, replications=2, jobs=1)
    for scenario in (mixture(1, factors, "stop-when-down"), scenarios.load("patriot"))
]
found = [getattr(run, name).to_csv() for run in runs for name in ("samples", "item_sites")]
"""


@pytest.mark.skipif(
    not os.environ.get("SIMLOG_TEST_FALLBACK"),
    reason="compiles for minutes; needs SIMLOG_TEST_FALLBACK=1",
)
def test_the_simulation_gives_the_same_digits_on_the_public_api():
    here = {}
    exec(RUN, here)
    show = f"print(json.dumps([found, {internals.__name__!r} in sys.modules]))"
    shown = subprocess.check_output(
        [sys.executable, "-c", RUN + show], cwd=ROOT, env=os.environ | {"SIMLOG_PUBLIC_NUMBA": "1"}
    )
    assert all(run.failures > 100 for run in here["runs"])
    assert json.loads(shown) == [here["found"], False]
