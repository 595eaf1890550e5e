"""Promise 4: a 95% interval covers 95% of the time, or else the run says that it may not.

A mixture has no exact answer, so each seed's interval is held against the mean of the other seeds.
`benchmarks/intervals.py` holds them against exact answers.
"""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy.stats import binom

import simlog
from simlog.setup.engine_choice import COMPILED_FACTORS
from tests.simlog.cases import estimate_in
from tests.simlog.mixtures import DEMANDS, SWITCHES, mixture

SEEDS = 12
# The other seeds' mean has noise of its own, which makes 95% into 94%.
MOST_MISSES = binom(SEEDS, 0.06).isf(0.001)


def mixtures(examples, factors):
    chosen = st.sets(st.sampled_from(sorted(factors)), min_size=2, max_size=5)
    drawn = given(st.integers(0, 10**6), chosen, st.sampled_from(DEMANDS))
    phases = [Phase.explicit, Phase.generate]
    quick = settings(
        max_examples=examples, deadline=None, derandomize=True, database=None, phases=phases
    )
    return lambda test: quick(drawn(test))


def assert_intervals_cover(scenario, **length):
    runs = [simlog.simulate(scenario, seed=seed, jobs=1, **length) for seed in range(SEEDS)]
    assert sum(bool(run.doubts) for run in runs) <= 2
    figures = [
        [run.operational_availability, run.backorders]
        + [estimate_in(row, "operational_availability") for _, row in run.sites.iterrows()]
        for run in runs
    ]
    for estimates in zip(*figures, strict=True):
        means = np.array([each.mean for each in estimates])
        others = (means.sum() - means) / (SEEDS - 1)
        held = [
            e.low - 1e-12 <= x <= e.high + 1e-12 for e, x in zip(estimates, others, strict=True)
        ]
        assert held.count(False) <= MOST_MISSES, estimates


@mixtures(5, COMPILED_FACTORS.intersection(SWITCHES) - {"uncertain-rates"})
def test_on_the_compiled_engine(seed, factors, demand):
    assert_intervals_cover(mixture(seed, factors, demand), years=3, replications=8)


@mixtures(2, set(SWITCHES) - {"uncertain-rates"})
def test_on_the_simpy_model(seed, factors, demand):
    scenario = mixture(seed, factors, demand, constant_times=True)
    assert_intervals_cover(scenario, engine="simpy", years=0.3, replications=5)


def test_with_uncertain_rates():
    scenario = mixture(1, {"uncertain-rates", "false-removals"}, "stop-when-down")
    assert_intervals_cover(scenario, years=1, replications=160)


@pytest.mark.parametrize("engine", ["fast", "simpy"])
def test_a_few_draws_of_uncertain_rates_are_doubted(engine):
    scenario = mixture(1, {"uncertain-rates"}, "stop-when-down", constant_times=True)
    (doubt,) = simlog.simulate(scenario, engine=engine, years=0.1, replications=5, jobs=1).doubts
    assert "at least 160 replications" in doubt
