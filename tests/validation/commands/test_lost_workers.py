"""A run that loses workers gives the same figures, or else what it had finished and exit code 3."""

import json
import os
import pickle
import signal
import threading
from contextlib import contextmanager

import pytest

import scenarios
import simlog
from simlog.model import Issue
from simlog.runs import cluster, parcels, workers
from validation.cli import main

FOUR_BASES = scenarios.load("four-bases")
SETTINGS = {"engine": "simpy", "years": 1, "replications": 12}
FLAGS = ["four-bases", "--engine", "simpy", "--years", "1", "--replications", "12", "--json"]

pytestmark = pytest.mark.skipif(os.name == "nt", reason="uses POSIX signals")


@pytest.fixture(autouse=True)
def _impatient(monkeypatch):
    monkeypatch.setattr(workers, "_WORTH_PROCESSES", 0)
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 2)
    monkeypatch.setattr(cluster, "_SECONDS_WITHOUT_WORKERS", 1)
    monkeypatch.setattr(cluster, "_have_worked", set())


def test_a_killed_process_is_replaced(tmp_path, caplog):
    fuse = tmp_path / "fuse"

    class Dying(Issue):
        def prepare(self):
            super().prepare()
            if fuse.exists():
                fuse.unlink(missing_ok=True)
                os.kill(os.getpid(), signal.SIGKILL)

    def progress(state):
        if state.replications == 2:
            fuse.touch()

    run = simlog.simulate(FOUR_BASES, policies=[Dying], jobs=2, progress=progress, **SETTINGS)
    assert "a worker process was killed" in caplog.text
    assert run.samples.equals(simlog.simulate(FOUR_BASES, jobs=1, **SETTINGS).samples)


def test_processes_that_always_die_end_the_run(monkeypatch, capsys):
    monkeypatch.setattr(parcels, "get_ready", lambda _: os._exit(9))
    assert main(["simulate", *FLAGS, "--jobs", "2"]) == 3
    shown = capsys.readouterr()
    assert (shown.out, shown.err.count("Error:")) == ("", 1)
    assert "killed 3 times in a row" in shown.err


def test_stopping_the_processes_just_after_a_task_is_sent_is_quiet(monkeypatch):
    def stop(state):
        if state.replications:
            raise KeyboardInterrupt

    errors = []
    monkeypatch.setattr(threading, "excepthook", errors.append)
    assert simlog.simulate(FOUR_BASES, jobs=2, progress=stop, **SETTINGS).interrupted
    assert not errors


@pytest.fixture
def local():
    distributed = pytest.importorskip("distributed")
    import dask

    with (
        dask.config.set({"distributed.comm.timeouts.connect": "2s"}),
        distributed.LocalCluster(
            n_workers=1,
            threads_per_worker=1,
            processes=False,
            protocol="tcp",
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
        ) as started,
    ):
        yield started


@pytest.fixture
def midway(monkeypatch):
    """Has `simlog simulate` call a function when three replications are finished."""

    def arrange(action):
        @contextmanager
        def progress():
            yield lambda state: state.replications == 3 and action()

        monkeypatch.setattr("validation.jobs.simulate.command.simulation_progress", progress)

    return arrange


@pytest.mark.parametrize(
    ("loss", "words"),
    [
        (lambda local: local.sync(local.scheduler.close), "no longer answers"),
        (lambda local: [local.scale(0), local.sync(local._correct_state)], "lost all its workers"),
    ],
    ids=["scheduler", "workers"],
)
def test_a_lost_cluster_leaves_what_was_finished(local, midway, capsys, loss, words):
    midway(lambda: loss(local))
    assert main(["simulate", *FLAGS, "--scheduler", local.scheduler_address]) == 3
    shown = capsys.readouterr()
    result = json.loads(shown.out)
    assert result["interrupted"]
    assert 3 <= result["replications"] < 12
    assert (words in shown.err, shown.err.count("Error:")) == (True, 1)


def test_a_broken_connection_is_made_again(local, caplog):
    def progress(state):
        if state.replications == 3:
            for stream in list(local.scheduler.client_comms.values()):
                local.loop.add_callback(stream.abort)

    address = local.scheduler_address
    run = simlog.simulate(FOUR_BASES, scheduler=address, progress=progress, **SETTINGS)
    assert "Trying again" in caplog.text
    assert run.samples.equals(simlog.simulate(FOUR_BASES, jobs=1, **SETTINGS).samples)


def test_a_worker_with_other_code_is_refused(local, monkeypatch):
    monkeypatch.setattr(parcels, "packed", lambda *_: pickle.dumps(("other source", b"")))
    with pytest.raises(scenarios.InputError, match="another version of simlog"):
        simlog.simulate(FOUR_BASES, scheduler=local.scheduler_address, **SETTINGS)
