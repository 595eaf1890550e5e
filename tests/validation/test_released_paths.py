"""What the released manual and packages offered is still found where it was."""

import dataclasses
import pickle
import runpy
from importlib import import_module

import pytest

import scenarios
import validation

RELEASED = {
    "validation": (
        "Comparison Optimization Plan RepairAnalysis Report Reproduction Study Tuning Validation "
        "compare lora optimize plan reproduce study tune validate"
    ),
    "validation.cli": "main",
    "validation.reporting": "Chart Column Destination Report Result Table interval",
    "validation.reporting.images": "NEUTRAL PROJECTED SIMULATED png short",
    "validation.reproduction": "Cell Claim Erratum Interval Printed Reproduced Run printed",
    "validation.reproduction.tr80_2.fitting": "Shape fit misses",
    "validation.tuning": "Tuning tune",
}
RESULTS = [name for name in RELEASED["validation"].split() if name[0].isupper()]


@pytest.mark.parametrize("path", RELEASED)
def test_each_name_imports_from_where_it_did(path):
    module = import_module(path)
    assert [name for name in RELEASED[path].split() if not hasattr(module, name)] == []


def test_both_paths_to_tune_give_the_same_objects():
    tuning = import_module("validation.tuning")
    assert (tuning.tune, tuning.Tuning) == (validation.tune, validation.Tuning)


@pytest.mark.filterwarnings("ignore:.*found in sys.modules:RuntimeWarning")
def test_the_fit_runs_as_a_module(monkeypatch, capsys):
    import_module("validation.reproduction.tr80_2.fitting")  # so that it keeps the real `fit`
    monkeypatch.setattr("validation.jobs.reproduce.tr80_2.fitting.fit", lambda: "the shape")
    runpy.run_module("validation.reproduction.tr80_2.fitting", run_name="__main__")
    assert capsys.readouterr().out == "the shape\n"


@pytest.mark.parametrize("name", RESULTS)
def test_each_public_class_can_be_made_and_is_described(name):
    kind = getattr(validation, name)
    assert not getattr(kind, "__abstractmethods__", ())
    assert dataclasses.fields(kind)
    assert not kind.__doc__.startswith((f"{name}(", "Findings("))  # a dataclass's own filler


def test_a_result_keeps_its_class_and_its_report_when_copied():
    result = validation.optimize(scenarios.load("four-bases"), target=0.9)
    for copy in (dataclasses.replace(result), pickle.loads(pickle.dumps(result))):
        assert type(copy) is validation.Optimization
        assert type(copy.report()) is validation.Report
        assert str(copy) == str(result)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.curve = None
