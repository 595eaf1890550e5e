"""A kernel has only the modules that are needed, and no result depends on which kernel runs."""

import ast
import inspect
import sys

import pytest

import scenarios
import simlog
from simlog.compiled import kernels, records
from simlog.compiled.factors import MODULES, Inspections, Programme, TeamHours
from simlog.compiled.kernels import WHOLE
from simlog.compiled.tables import Tables
from simlog.setup.engine_choice import EXTRA_FACTORS
from simlog.setup.layout import Layout
from simlog.setup.totals import GROUP_TOTALS
from tests.simlog.mixtures import written

PLAIN, LATERAL, BYPASS = frozenset(), frozenset({"LateralResupply"}), frozenset({"Bypass"})


def test_every_factor_that_is_declared_so_has_a_module():
    assert {name for module in MODULES for name in module.factors} == EXTRA_FACTORS


def test_a_group_has_the_totals_in_the_order_in_which_they_are_read():
    assert records.GROUP.names[: len(GROUP_TOTALS)] == GROUP_TOTALS


@pytest.mark.parametrize("module", MODULES, ids=lambda module: module.__name__)
def test_a_module_uses_only_tables_that_are_compiled_with_it(module):
    """Compiling each alone would show the same, but takes minutes."""
    source = sys.modules[module.__module__]
    definitions = {
        node.name: node
        for node in ast.parse(inspect.getsource(source)).body
        if hasattr(node, "name")
    }
    answers = f"{module.__name__}.answers"
    reached = [node for node in definitions.values() if answers in ast.unparse(node)]
    used = set()
    for node in reached:
        for each in ast.walk(node):
            if isinstance(each, ast.Attribute) and ast.unparse(each.value) == "state":
                used.add(each.attr)
            called = definitions.get(getattr(each, "id", None))
            if isinstance(called, ast.FunctionDef) and called not in reached:
                reached.append(called)
    implied = [m for m in MODULES if module.factors and {*module.factors} <= {*m.factors}]
    implied += [Programme, Inspections] * (module is TeamHours)
    assert used
    assert used <= {*records.TABLES, *(name for m in (module, *implied) for name in m.tables)}


def test_a_scenario_needs_only_the_modules_of_its_factors():
    scenario = written(1, {"bypass", "redundancy", "expediting"}, "stop-when-down").scenario()
    needed = {type(module).__name__ for module in Tables(Layout(scenario)).modules}
    assert needed - {"Logged", "Replay"} == {"Bypass", "Expediting", "Positions"}


def test_the_whole_kernel_gives_the_digits_of_the_plain_one(monkeypatch):
    def digits():
        run = simlog.simulate(scenarios.load("patriot"), years=3, replications=2, jobs=1)
        return run.samples.to_csv(), run.item_sites.to_csv()

    plain = digits()
    assert kernels.kernel_for(PLAIN).advance is not kernels.kernel_for(WHOLE).advance
    monkeypatch.setitem(kernels._LOADED, PLAIN, kernels.kernel_for(WHOLE))
    assert digits() == plain


@pytest.mark.parametrize(
    ("cached", "asked", "compiled"),
    [
        ([], [PLAIN, LATERAL, LATERAL], [PLAIN, LATERAL]),
        ([], [LATERAL | BYPASS, LATERAL, BYPASS], [LATERAL | BYPASS]),
        ([], [LATERAL, BYPASS, LATERAL | BYPASS], [LATERAL, WHOLE]),
        ([LATERAL], [LATERAL, BYPASS], [BYPASS]),
        ([WHOLE], [LATERAL, BYPASS, PLAIN], [PLAIN]),
    ],
)
def test_what_is_compiled(cached, asked, compiled, monkeypatch):
    done = list(cached)

    def modules_of(state):
        return frozenset(state.modules.dtype.names) & WHOLE

    def entry_point(_, state, *others):
        done.extend({modules_of(state)} - {*done})

    monkeypatch.setattr(kernels, "_LOADED", {})
    monkeypatch.setattr(kernels, "_COMPILED_HERE", [])
    monkeypatch.setattr(kernels, "entry_point", entry_point)
    monkeypatch.setattr(kernels, "is_compiled", lambda _, state, *others: modules_of(state) in done)
    for needed in asked:
        assert modules_of(kernels.kernel_for(needed).idle) >= needed
    assert done[len(cached) :] == compiled
