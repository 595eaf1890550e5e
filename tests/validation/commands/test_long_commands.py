"""Long runs at the command line: a kill, Ctrl-C, and a cluster."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

import simlog
from simlog.runs.experiment import Experiment
from validation.cli import main

RUN = ["four-bases", "--engine", "simpy", "--jobs", "1", "--years", "2", "--json"]
REPLICATIONS = 150
LONG = ["simulate", *RUN, "--replications", str(REPLICATIONS)]


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def replications_run(monkeypatch):
    numbers, run = [], Experiment.run

    def counted(experiment, number, *others):
        numbers.append(number)
        return run(experiment, number, *others)

    monkeypatch.setattr(Experiment, "run", counted)
    return numbers


@contextmanager
def midway(*arguments):
    """A process that has saved some replications in the folder `out`."""
    command = [sys.executable, "-m", "validation", *arguments, "--out", "out"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A test runner in the background would pass on its deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            while not list(Path("out").glob("*.checkpoint")):
                assert process.poll() is None, process.stderr.read()
                time.sleep(0.01)
            yield process
        finally:
            process.kill()


def figures(capsys):
    result = json.loads(capsys.readouterr().out)
    return result | {"seconds": None}


@pytest.mark.skipif(os.name == "nt", reason="uses POSIX signals")
def test_a_killed_run_goes_on_from_where_it_was_unless_it_is_changed(capsys, replications_run):
    with midway(*LONG) as process:
        process.kill()
    assert {path.suffix for path in Path("out").glob("[!.]*")} == {".checkpoint"}

    Path("other.csv").write_text("item,depot,base\n")
    for change in (["--seed", "2"], ["--stock", "other.csv"]):
        assert main([*LONG, "--out", "out", *change]) == 2
        assert "cannot be resumed" in capsys.readouterr().err

    assert main([*LONG, "--out", "out"]) == 0
    resumed, first = figures(capsys), replications_run[0]
    assert first > 0
    assert replications_run == list(range(first, REPLICATIONS))
    assert not list(Path("out").glob("*.checkpoint"))
    assert main(LONG) == 0
    assert resumed == figures(capsys)


@pytest.mark.skipif(os.name == "nt", reason="uses POSIX signals")
def test_ctrl_c_reports_what_the_compiled_engine_has_finished():
    with midway("validate", "patriot", "--replications", "1000000") as process:
        process.send_signal(signal.SIGINT)
        shown, errors = process.communicate(timeout=120)
    assert process.returncode == 130
    assert "Interrupted after" in shown
    assert "Traceback" not in errors
    assert "again to go on" in errors
    assert Path("out/validate-report.html").is_file()
    assert list(Path("out").glob("*.checkpoint"))


@pytest.mark.parametrize("command", ["compare", "optimize"])
def test_a_series_of_lists_resumes_at_the_one_that_was_stopped(
    command, capsys, monkeypatch, replications_run
):
    goal = {"compare": ["--out", "out"], "optimize": ["--curve", "--out", "out/list.csv"]}[command]
    arguments = [command, *RUN, "--penalty", "9000", "--simulate", "--replications", "3", *goal]
    simulate = simlog.simulate

    def stopped_at_the_third(*given, **settings):
        if len(replications_run) == 6:
            raise KeyboardInterrupt
        return simulate(*given, **settings)

    with monkeypatch.context() as patch:
        patch.setattr(simlog, "simulate", stopped_at_the_third)
        assert main(arguments) == 130
    assert "Interrupted before every list" in capsys.readouterr().err
    assert main(arguments) == 0
    assert len(replications_run) == 3 * {"compare": 5, "optimize": 6}[command]


def test_a_search_that_is_stopped_repeats_no_replication(capsys, monkeypatch, replications_run):
    arguments = ["tune", "four-bases", "--target", "0.95", "--replications", "4", "--years", "20"]
    arguments += ["--jobs", "1", "--json"]
    assert main(arguments) == 0
    unbroken, in_all = json.loads(capsys.readouterr().out), len(replications_run)
    replications_run.clear()
    simulate = simlog.simulate

    def stopped_halfway(*given, **settings):
        if len(replications_run) >= in_all / 2:
            raise KeyboardInterrupt
        return simulate(*given, **settings)

    with monkeypatch.context() as patch:
        patch.setattr(simlog, "simulate", stopped_halfway)
        assert main([*arguments, "--out", "list.csv"]) == 130
    capsys.readouterr()
    assert main([*arguments, "--out", "list.csv"]) == 0
    assert len(replications_run) == in_all
    assert json.loads(capsys.readouterr().out)["cost"] == unbroken["cost"]


def test_a_cluster_gives_the_local_result(capsys, replications_run):
    distributed = pytest.importorskip("distributed")
    arguments = ["simulate", *RUN, "--replications", "6"]
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert main([*arguments, "--scheduler", cluster.scheduler_address]) == 0
    remote = figures(capsys)
    assert not replications_run
    assert main(arguments) == 0
    assert remote == figures(capsys)
