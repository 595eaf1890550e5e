"""Uncertain rates, drawn in stratified sets."""

import numpy as np
import pytest
from scipy import integrate, special, stats

import simlog
import validation
from simlog.setup.rates import stratified
from tests.simlog.cases import one_site, part

PUMP = part("pump", 2 / 365, lead_time=60, rate_uncertainty=1.0)
FLEET = one_site([PUMP], 30, 20, target=0.999)


def figures(simulation):
    return simulation.to_dict() | {"seconds": None}


def share_down(factor):
    """By the birth-death chain of the units on order."""
    away = np.arange(51)
    down = np.maximum(away - 30, 0)
    steps = np.log((20 - down[:-1]) * factor * 2 * 60 / 365 / away[1:])
    return special.softmax(np.append(0, steps.cumsum())) @ down / 20


def test_a_list_that_fails_only_at_high_rates_misses_its_target():
    exact = 1 - integrate.quad(lambda x: share_down(x) * stats.expon.pdf(x), 0, 40)[0]
    assert exact == pytest.approx(0.99817, abs=5e-6)
    result = validation.validate(FLEET, jobs=1)
    found = result.simulated.operational_availability
    assert result.verdict == "misses"
    assert abs(found.mean - exact) < 2 * found.half_width < 0.0004


@pytest.mark.parametrize("size", [2, 16, 23])
def test_the_weighted_quantiles_are_independent_and_uniform(size):
    generator, shares = np.random.default_rng(1), np.array([0.7, 0.25, 0.05])
    means = []
    for _ in range(1500):
        weights, u = stratified(shares, size, generator)
        events = [*(u > 0.9).T, *(u < 0.3).T, (u[:, 0] > 0.8) & (u[:, 1] > 0.5), u.max(1) < 0.5]
        means.append(np.array(events) @ weights)
    assert weights.sum() == pytest.approx(1)
    errors = np.mean(means, axis=0) - [0.1, 0.1, 0.1, 0.3, 0.3, 0.3, 0.1, 0.125]
    assert (abs(errors) < 4 * stats.sem(means)).all()


def test_neither_jobs_nor_an_interruption_changes_the_result(tmp_path):
    def interrupt(state):
        if state.replications == 48:
            raise KeyboardInterrupt

    settings, file = {"years": 1, "replications": 165}, tmp_path / "run.checkpoint"
    whole = simlog.simulate(FLEET, jobs=1, **settings)
    assert (whole.replications, len(whole.samples), whole.doubts) == (165, 10, ())
    stopped = simlog.simulate(FLEET, jobs=1, checkpoint=file, progress=interrupt, **settings)
    assert (stopped.replications, len(stopped.doubts)) == (48, 1)
    assert figures(simlog.simulate(FLEET, jobs=3, checkpoint=file, **settings)) == figures(whole)


def test_both_engines_draw_the_same_sets():
    fast, simpy = (
        simlog.simulate(FLEET.with_stock([[8]]), engine=name, years=0.5, replications=30, jobs=1)
        for name in ("fast", "simpy")
    )
    assert vars(fast.backorders) == pytest.approx(vars(simpy.backorders))
    assert fast.backorders.mean > 0


def test_a_few_draws_give_no_verdict_however_good_they_look():
    result = validation.validate(FLEET.with_stock([[200]]), target=0.9, replications=20, jobs=1)
    assert result.simulated.operational_availability.low > 0.9
    assert result.verdict == result.to_dict()["verdict"] == "undecided"
    assert "too few draws" in result.report().details[0]
    assert result.to_dict()["doubts"] == list(result.simulated.doubts)
