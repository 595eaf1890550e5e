"""Work of other code is never mixed into a run, whether it was saved or is done by a worker."""

import hashlib
import importlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import scenarios
import simlog
import validation
from simlog.runs import checkpoint, identity, workers
from simlog.runs.checkpoint import RECOMPUTED
from simlog.runs.identity import PolicyCode
from tests.simlog.cases import one_site, part

SHELF = one_site([part("a", lead_time=20)], 0, 3)
SHORT = {"years": 3, "replications": 3, "jobs": 1}

HELPERS = """
def wait():
    return 0.11
"""
LATE = "DAYS = 0.12"
POLICY = """
import dataclasses, enum, functools, logging, math, re
import numpy as np
import own_helpers
from simlog.model import Replacement

DAYS, NAMES, TABLE = 0.01, {"pump", "valve", "seal"}, np.array([0.02])
PATTERN, LOG = re.compile("a+"), logging.getLogger("own")

class Size(enum.Enum):
    SMALL = 0.13

@dataclasses.dataclass(frozen=True)
class Settings:
    days: float

SETTINGS = Settings(0.14)

@functools.cache
def cached(depth=1):
    return cached(0) if depth else 0.03

def closed(days):
    return lambda: days

class Base(Replacement):
    def inherited(self):
        return 0.04

    def days(self, *_):
        return self.attribute

class Slow(Base):
    attribute = 0.05
    closure = staticmethod(closed(0.06))
    part = functools.partial(max, 0.15)

    @property
    def derived(self):
        return 0.07

    @functools.cached_property
    def once(self):
        return 0.16

    def install_days(self, *_, default=0.08):
        from own_late import DAYS as late
        LOG.debug(PATTERN.match("a") and "pump" in NAMES)
        return math.fsum([
            0.09, DAYS, *TABLE, cached(), self.inherited(), self.attribute, self.closure(),
            self.derived, default, own_helpers.wait(), late, Size.SMALL.value, SETTINGS.days,
            self.part(0), self.once,
        ])
"""
FILES = {"own_helpers": HELPERS, "own_late": LATE, "own_policy": POLICY}


@pytest.fixture
def policy(tmp_path, monkeypatch):
    """Writes the user's files with one change, and imports them afresh."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")

    def written(old="", new=""):
        for name, text in FILES.items():
            (tmp_path / f"{name}.py").write_text(text.replace(old, new))
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        return importlib.import_module("own_policy").Slow

    yield written
    for name in FILES:
        sys.modules.pop(name, None)


def availability(policy, **settings):
    return simlog.simulate(SHELF, policies=[policy], **SHORT | settings).operational_availability


@pytest.mark.parametrize(
    ("old", "new"),
    [*((f"0.{n:02}", "9.0") for n in range(1, 17) if n != 10), ("seal", "hose"), ("fsum", "prod")],
)
def test_a_change_to_anything_that_a_policy_reaches_shows(policy, old, new):
    before = PolicyCode([policy()]).digest
    assert PolicyCode([policy("\nclass ", "\n# A comment.\nclass ")]).digest == before
    assert PolicyCode([policy(old, new)]).digest != before


def test_an_unchanged_policy_is_known_in_another_process(policy, tmp_path):
    script = (
        "import own_policy, simlog.runs.identity as i; "
        "print(i.PolicyCode([own_policy.Slow]).digest)"
    )
    digest = PolicyCode([policy()]).digest
    path = os.pathsep.join([str(tmp_path), str(Path(simlog.__file__).parents[1])])
    environment = os.environ | {"PYTHONPATH": path, "PYTHONHASHSEED": "7"}
    shown = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert shown.strip() == digest


def test_a_policy_that_cannot_be_compared_matches_nothing(policy):
    slow = policy("attribute = 0.05", "attribute = (each for each in 'ab')")
    assert PolicyCode([slow]).digest != PolicyCode([slow]).digest


def test_the_work_of_a_changed_policy_is_recomputed_with_a_notice(policy, tmp_path):
    settings = SHORT | {"checkpoint": tmp_path / "run.checkpoint"}
    first = simlog.simulate(SHELF, policies=[policy()], **settings)
    again = simlog.simulate(SHELF, policies=[policy()], **settings)
    assert (again.seconds, RECOMPUTED in again.notices) == (first.seconds, False)

    slower = policy("0.11", "30.0")
    changed = simlog.simulate(SHELF, policies=[slower], **settings)
    assert RECOMPUTED in changed.notices
    assert changed.operational_availability == availability(slower)
    assert changed.operational_availability.mean < first.operational_availability.mean


def test_workers_run_the_policy_as_it_is_now(policy, monkeypatch, caplog):
    monkeypatch.setattr(workers, "_WORTH_PROCESSES", 0)
    before = availability(policy(), jobs=2)
    slow = policy("0.12", "20.0")
    assert availability(slow, jobs=2) == availability(slow) != before
    assert not caplog.text
    slow.attribute = 10.0
    assert availability(slow, jobs=2) == availability(slow)
    assert "one core" in caplog.text


def test_a_policy_that_uses_no_whole_module_is_sent_with_its_values(policy, monkeypatch, caplog):
    monkeypatch.setattr(workers, "_WORTH_PROCESSES", 0)
    slow = policy()
    slow.install_days = slow.days
    del slow.once  # It has a lock, which cannot be copied.
    before, slow.attribute = availability(slow), 10.0
    assert availability(slow, jobs=2) == availability(slow) != before
    assert not caplog.text


def test_a_policy_that_cannot_be_sent_runs_here(policy, monkeypatch, caplog):
    monkeypatch.setattr(workers, "_WORTH_PROCESSES", 0)

    class Holding(policy()):
        unsendable = (each for each in "ab")

    assert availability(Holding, jobs=2) == availability(Holding)
    assert "cannot be sent" in caplog.text


@pytest.mark.parametrize("file", ["simlog/model/shop.py", "scenarios/fleet/flows/routes.py"])
def test_an_edit_to_the_source_shows(tmp_path, monkeypatch, file):
    root, ignored = Path(simlog.__file__).parents[1], shutil.ignore_patterns("__pycache__")
    for package in ("simlog", "scenarios"):
        shutil.copytree(root / package, tmp_path / package, ignore=ignored)
    monkeypatch.setattr(identity, "__file__", str(tmp_path / "simlog/runs/identity.py"))
    assert identity._source_digest() == identity.SOURCE_DIGEST
    (tmp_path / file).write_bytes((root / file).read_bytes() + b"\nEDITED = True\n")
    assert identity._source_digest() != identity.SOURCE_DIGEST


def saved_by_release_0_1(file):
    header = {"fingerprint": hashlib.sha256().hexdigest(), "replications": 2, "counts": [{}, {}]}
    with file.open("wb") as opened:
        np.savez(opened, header=np.frombuffer(json.dumps(header).encode(), np.uint8), windows=[1])


def test_the_work_of_release_0_1_is_recomputed(tmp_path):
    saved_by_release_0_1(file := tmp_path / "run.checkpoint")
    run = simlog.simulate(SHELF, checkpoint=file, **SHORT)
    assert RECOMPUTED in run.notices
    assert run.backorders == simlog.simulate(SHELF, **SHORT).backorders


def test_a_study_tells_of_a_run_that_another_version_filed_under_another_name(tmp_path):
    saved_by_release_0_1(tmp_path / "run-0123456789abcdef.checkpoint")
    settings = SHORT | {"vary": {"stock": [1]}, "checkpoint": tmp_path / "run.checkpoint"}
    assert RECOMPUTED in validation.study(SHELF, **settings).notices


JOBS = {
    "validate": lambda fleet, **saved: validation.validate(fleet, explain=True, **SHORT, **saved),
    "study": lambda fleet, **saved: validation.study(fleet, vary={"stock": [1]}, **SHORT, **saved),
    "compare": lambda fleet, **saved: validation.compare(fleet, simulate=True, **SHORT, **saved),
}


@pytest.mark.parametrize("job", JOBS)
def test_each_job_recomputes_the_work_of_another_program(tmp_path, monkeypatch, job):
    def notices():
        fleet = scenarios.load("four-bases")
        return JOBS[job](fleet, checkpoint=tmp_path / "run.checkpoint").report().notices

    assert RECOMPUTED not in [*notices(), *notices()]
    monkeypatch.setattr(checkpoint, "_program", lambda: "another")
    assert [each for each in notices() if RECOMPUTED in each] == [RECOMPUTED]
