"""The result is the same on any workers, and survives an interruption or a kill."""

import os
import signal
import subprocess
import sys
import threading
import time

import pytest

import scenarios
import simlog
from simlog.model import Issue
from simlog.runs import workers
from simlog.runs.experiment import Experiment
from tests.simlog.cases import both_engines, one_site, part

FOUR_BASES = scenarios.load("four-bases")
SHORT = {"years": 2, "precision": 0.2}


def figures(simulation):
    return simulation.to_dict() | {"seconds": None}


def interrupt_at(count):
    def progress(state):
        if state.replications == count:
            raise KeyboardInterrupt

    return progress


@both_engines
def test_the_number_of_jobs_changes_nothing(engine):
    alone, shared = (simlog.simulate(FOUR_BASES, engine=engine, jobs=n, **SHORT) for n in (1, 3))
    assert alone.replications > 20
    assert figures(alone) == figures(shared)
    assert figures(alone) != figures(simlog.simulate(FOUR_BASES, seed=2, **SHORT))


def test_a_policy_of_ones_own_runs_in_other_processes(monkeypatch):
    class NewestFirst(Issue):
        def choose(self, shelf):
            return shelf.waiting[-1]

    monkeypatch.setattr(workers, "_WORTH_PROCESSES", 0)
    scenario = one_site([part(name, lead_time=20, quantity=2, required=1) for name in "ab"], 0, 3)
    settings = {"years": 2, "replications": 3}
    alone, shared = (
        simlog.simulate(scenario, policies=[NewestFirst], jobs=n, **settings) for n in (1, 2)
    )
    assert (alone.engine, figures(alone)) == ("simpy", figures(shared))
    usual = simlog.simulate(scenario, engine="simpy", jobs=1, **settings)
    assert alone.operational_availability.mean != usual.operational_availability.mean


def test_an_interrupted_run_reports_what_is_finished_and_resumes(tmp_path, monkeypatch):
    file, whole = tmp_path / "run.checkpoint", simlog.simulate(FOUR_BASES, **SHORT)
    part_way = simlog.simulate(FOUR_BASES, checkpoint=file, progress=interrupt_at(23), **SHORT)
    assert (part_way.interrupted, part_way.replications) == (True, 23)

    numbers, run = [], Experiment.run
    monkeypatch.setattr(Experiment, "run", lambda self, n: numbers.append(n) or run(self, n))
    resumed = simlog.simulate(FOUR_BASES, checkpoint=file, jobs=1, **SHORT)
    assert numbers == [*range(23, whole.replications)]
    assert figures(resumed) == figures(whole)


@pytest.mark.parametrize("change", ["stock", "seed", "file"])
def test_a_changed_run_is_not_resumed(tmp_path, change):
    file = tmp_path / "run.checkpoint"
    simlog.simulate(FOUR_BASES, checkpoint=file, progress=interrupt_at(3), **SHORT)
    if change == "file":
        file.write_bytes(file.read_bytes()[:100])
    saved = file.read_bytes()
    scenario = FOUR_BASES.with_stock([[17, 4]]) if change == "stock" else FOUR_BASES
    with pytest.raises(scenarios.InputError, match="delete it to start afresh"):
        simlog.simulate(scenario, seed=1 + (change == "seed"), checkpoint=file, **SHORT)
    assert file.read_bytes() == saved


def test_a_killed_process_resumes(tmp_path):
    file, settings = tmp_path / "run.checkpoint", {"years": 10, "replications": 40, "jobs": 1}
    script = (
        "import scenarios, simlog, time; simlog.simulate(scenarios.load('four-bases'), "
        f"checkpoint={str(file)!r}, progress=lambda _: time.sleep(0.5), **{settings})"
    )
    with subprocess.Popen([sys.executable, "-c", script]) as process:
        while not file.exists() and process.poll() is None:
            time.sleep(0.05)
        process.kill()
    seen = []
    resumed = simlog.simulate(FOUR_BASES, checkpoint=file, progress=seen.append, **settings)
    assert 0 < next(each.replications for each in seen if each.stage == "running") < 40
    assert figures(resumed) == figures(simlog.simulate(FOUR_BASES, **settings))


@pytest.mark.parametrize(("engine", "jobs"), [("fast", 1), ("fast", 2), ("simpy", 2)])
def test_ctrl_c_stops_a_replication_that_would_take_very_long(engine, jobs):
    def progress(state):
        if state.stage == "running":
            threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    years = 9e5 if engine == "fast" else 1e5
    try:
        with pytest.raises(KeyboardInterrupt):
            simlog.simulate(
                scenarios.load("patriot"), engine=engine, jobs=jobs, years=years, progress=progress
            )
    finally:
        signal.signal(signal.SIGINT, before)


def test_a_cluster_that_loses_a_worker_gives_the_local_result():
    distributed = pytest.importorskip("distributed")
    settings = {"engine": "simpy", "years": 3, "replications": 30}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        victims = [next(iter(cluster.workers.values())).pid]

        def progress(state):
            if state.replications == 8:
                os.kill(victims.pop(), signal.SIGKILL)

        address = cluster.scheduler_address
        remote = simlog.simulate(FOUR_BASES, scheduler=address, progress=progress, **settings)
    assert not victims
    assert figures(remote) == figures(simlog.simulate(FOUR_BASES, jobs=1, **settings))


def test_a_scheduler_address_that_is_no_address_is_refused():
    pytest.importorskip("distributed")
    with pytest.raises(scenarios.InputError, match="no Dask scheduler answers"):
        simlog.simulate(FOUR_BASES, scheduler="nonsense://", **SHORT)
