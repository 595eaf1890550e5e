"""What only a large fleet gets, tried on small ones by lowering what counts as large."""

import io
import json
import math
import sys
import threading

import pandas as pd
import pytest

import analytic
import scenarios
import simlog
import validation
from analytic import series
from analytic.numerics import threads
from scenarios.values import limits
from simlog.runs.footprint import Footprint, workers_that_fit
from simlog.setup import run_length
from simlog.setup.memory import resupply_paths
from validation.commands import progress
from validation.jobs.validate import function
from validation.reporting.text import strict_json


def one_site(rate=0.02, lead_time=365, systems=1000, **settings):
    items = [
        {"item": f"P{n}", "price": 1, "failures_per_year": rate, "lead_time": lead_time}
        for n in range(5)
    ]
    return scenarios.build(items=items, sites=[{"name": "base", "systems": systems}], **settings)


def length_of(scenario):
    asked = run_length.Asked(None, None, None, None, False)
    return run_length.run_length(scenario, resupply_paths(scenario), "fast", None, asked)


@pytest.mark.parametrize("name", ["helicopters", "patriot"])
def test_methods_in_series_and_on_threads_give_what_each_gives_alone(name, monkeypatch):
    scenario, done = scenarios.load(name), []
    alone = {method: analytic.evaluate(scenario, method) for method in analytic.METHODS}
    monkeypatch.setattr(series, "_MOST_PAIRS_KEPT", 0)
    monkeypatch.setattr(threads, "_CELLS_IN_A_BLOCK", scenario.levels.size // 5)
    projected, refusals = series.evaluate_each(scenario, analytic.METHODS, done.append, jobs=2)
    assert ([*projected], refusals, done) == ([*alone], {}, [0, 1, 2, 3, 4])
    for method, light in projected.items():
        whole, figures = alone[method], light.to_dict()
        for figure in ("operational_availability", "rule_operational_availability", "fill_rate"):
            assert figures[figure] == pytest.approx(getattr(whole, figure), abs=3e-6)
        assert light.far_off == whole.far_off
        assert not vars(light).keys() & {"_outcome", "_whole"}
    pd.testing.assert_frame_equal(projected["simon"].item_sites, alone["simon"].item_sites)


def test_only_a_heavy_run_that_is_sure_to_settle_warms_up_for_less(monkeypatch):
    assert length_of(one_site()).warmup_years == 3
    monkeypatch.setitem(run_length._USUAL_FAILURES, "fast", 10)
    # Each pipeline of 20 is off by 0.02 ** 1.25 / 2.25! = 0.003: 5 × 20 × 0.003² is under 0.01.
    assert (length_of(one_site()).warmup_years, length_of(one_site()).years) == (1.3, 1.3)
    assert length_of(one_site(rate=0.1)).warmup_years == 2
    assert length_of(one_site(rate=2)).warmup_years == 3
    assert length_of(one_site(model={"demand": "stop-when-down"})).warmup_years == 3
    assert length_of(one_site(lead_time="uniform(low=0, high=365)")).warmup_years >= 2.7


def test_the_shorter_warm_up_leaves_no_bias_that_a_long_run_can_see(monkeypatch):
    monkeypatch.setitem(run_length._USUAL_FAILURES, "fast", 10)
    run = simlog.simulate(one_site(rate=0.1), replications=400, jobs=1)
    found = run.operational_availability
    assert run.warmup_years == 2
    assert found.mean == pytest.approx(1.1**-5, abs=1.5 * found.half_width)


def test_a_clear_verdict_ends_a_run_early_only_if_the_rest_is_heavy(monkeypatch):
    def run(target):
        return validation.validate(one_site(systems=30, target=target), years=100, jobs=1).simulated

    assert run(0.5).precision == 0.1
    monkeypatch.setattr(function, "_MOST_FAILURES_WHEN_CLEAR", 1000)
    clear, close = run(0.5), run(1.02**-5)
    assert (clear.precision, close.precision) == (0.3, 0.1)
    assert 0.001 < clear.operational_availability.half_width <= 0.003


def test_a_run_too_large_for_the_memory_is_refused_before_any_projection(monkeypatch):
    monkeypatch.setattr(limits, "memory_for", lambda needed: min(needed, 1000))
    monkeypatch.setattr(function, "evaluate_each", None)
    with pytest.raises(scenarios.InputError, match=r"the simulation needs about .* GB of memory"):
        validation.validate(scenarios.load("patriot"))
    with pytest.raises(scenarios.InputError, match="a projection needs about"):
        analytic.evaluate(scenarios.load("patriot"))


def test_no_more_workers_start_than_the_memory_holds(monkeypatch):
    with pytest.raises(scenarios.InputError, match="GB is free"):
        workers_that_fit(Footprint(1e15, 1))
    monkeypatch.setattr(
        limits,
        "_number_in",
        lambda file, *_: 1e6 if "meminfo" in file else 1e15 * ("status" not in file),
    )
    assert [workers_that_fit(Footprint(3e8, 2e8), jobs) for jobs in (2, 64)] == [2, 3]


def test_a_long_silent_step_shows_what_it_does_and_a_short_one_nothing(monkeypatch):
    was_shown = threading.Event()

    class Log(io.StringIO):
        def flush(self):
            was_shown.set()

    monkeypatch.setattr(sys, "stderr", log := Log())
    with progress.waiting("Reading"):
        pass
    assert not log.getvalue()
    monkeypatch.setattr(progress, "_SECONDS_UNSHOWN", 0.001)
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", 0)
    with progress.waiting("Reading"):
        assert was_shown.wait(60)
    assert log.getvalue().startswith("Reading\n")


@pytest.mark.parametrize("name", ["pump", "pompe à eau", "\udce9"])
def test_a_long_table_is_strict_json_in_ascii(name):
    text = strict_json({"rows": [{"item": name, "x": 0.1 + 0.2, "y": math.nan}] * 2000})
    assert text.isascii()
    assert json.loads(text) == {"rows": [{"item": name, "x": 0.1 + 0.2, "y": None}] * 2000}
