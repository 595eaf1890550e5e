"""Numba's private parts are used in one module, and the kernels can do without it."""

import ast
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numba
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


RUN = """
import json, sys
import scenarios, simlog
from tests.simlog.mixtures import mixture

factors = {"cannibalization", "lateral-resupply", "repair-channels", "non-exponential-lives"}
result = simlog.simulate(mixture(1, factors, "stop-when-down"), engine="fast", years=2,
                         replications=2, jobs=1)
tables = [getattr(result, name).to_csv() for name in ("samples", "item_sites", "shops")]
found = [result.failures, tables, "scenarios.machine_code.internals" in sys.modules]
"""


def test_the_public_api_gives_the_same_digits():
    here = {}
    exec(RUN, here)
    shown = subprocess.check_output(
        [sys.executable, "-c", RUN + "print(json.dumps(found))"],
        cwd=ROOT,
        env=os.environ | {"SIMLOG_PUBLIC_NUMBA": "1"},
    )
    assert here["found"][0] > 100
    assert json.loads(shown) == [*here["found"][:2], False]
