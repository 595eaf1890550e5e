"""The compiled engine gives the SimPy model's results: on replays, and under one seed."""

import random

import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

import scenarios
import simlog
from simlog.setup import engine_choice
from simlog.setup.engine_choice import COMPILED_FACTORS
from tests.simlog.cases import assert_same_figures, one_site, part
from tests.simlog.mixtures import DEMANDS, mixture

VARIANTS = ("wholesale", "overhauled-parts", "one-job", "two-types")
COVERED = sorted({*COMPILED_FACTORS, *VARIANTS})
seeds, demands = st.integers(0, 10**6), st.sampled_from(DEMANDS)
factor_sets = st.sets(st.sampled_from(COVERED), max_size=6)
quick = settings(max_examples=60, deadline=None, derandomize=True, database=None)


def assert_same(scenario, logged=False, **keywords):
    logs = {"fast": [], "simpy": []}
    try:
        fast, slow = (
            simlog.simulate(
                scenario, engine=e, jobs=1, event_log=log.append if logged else None, **keywords
            )
            for e, log in logs.items()
        )
    except scenarios.InputError as refusal:
        if "queue has no end" in str(refusal):
            reject()
        raise
    assert_same_figures(fast, slow)
    assert [event[1:] for event in logs["fast"]] == [event[1:] for event in logs["simpy"]]


@quick
@given(seeds, factor_sets, demands, st.booleans())
def test_under_one_seed(seed, factors, demand, logged):
    scenario = mixture(seed, factors, demand)
    assert_same(scenario, logged, seed=seed, years=0.3, warmup_years=0.05, replications=1)


def replay_of(scenario, seed):
    """On whole days, so that many events fall together."""
    draw = random.Random(seed).randint
    rows = [
        {"time": draw(0, 60), "item": "abc"[draw(0, 2)], "site": "org"}
        | {"copy": draw(1, 4), "system": draw(1, 2)}
        for _ in range(90)
    ]
    return scenarios.read_failures(rows, scenario)


@quick
@given(seeds, factor_sets, demands, st.booleans())
def test_on_a_replay(seed, factors, demand, logged):
    scenario = mixture(seed, factors, demand, constant_times=True)
    assert_same(scenario, logged, replay=replay_of(scenario, seed))


@pytest.mark.parametrize("factor", COVERED)
def test_each_factor_alone(factor):
    scenario = mixture(1, {factor}, "continue-when-down", constant_times=True)
    assert factor in (*scenario.factors, *VARIANTS)
    assert_same(scenario, replay=replay_of(scenario, 1))
    assert_same(scenario, years=1, replications=2)


def test_on_patriot():
    assert_same(scenarios.load("patriot"), years=1, warmup_years=1, replications=1)


@pytest.mark.parametrize("lead_time", [300, "exponential(300)"])
def test_when_the_kernels_arrays_have_to_grow(lead_time):
    scenario = one_site([part(rate=0.01, lead_time=lead_time, variance_to_mean=500)], 9, 9000)
    assert_same(scenario, years=1, warmup_years=0, replications=1)


def test_auto_says_which_engine_ran_and_why(monkeypatch):
    """As for a new factor, which has no module at first."""
    monkeypatch.setattr(engine_choice, "COMPILED_FACTORS", COMPILED_FACTORS - {"batch-ordering"})
    scenario = one_site([part(lead_time=1, order_quantity_base=2)], 3)
    result = simlog.simulate(scenario, years=1, replications=2)
    assert result.engine == "simpy"
    assert result.engine_reason == "the fast engine does not cover batch-ordering"
    with pytest.raises(scenarios.InputError, match="does not cover batch-ordering; use auto"):
        simlog.simulate(scenario, engine="fast")
