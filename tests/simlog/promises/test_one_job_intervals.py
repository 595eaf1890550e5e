"""A long burst that is one job stops few systems, so it widens the interval by little."""

import math

import pytest

import simlog
from simlog.setup.memory import shortage_days
from simlog.setup.samplers import mean_burst_size
from tests.simlog.cases import one_site, part

SYSTEMS, RATIO, DAYS, RATE = 200, 300, 100, 0.002


def fleet(bursts):
    item = part(rate=RATE, lead_time=DAYS, variance_to_mean=RATIO)
    return one_site([item], 0, SYSTEMS, model={"bursts": bursts, "demand": "continue-when-down"})


def test_a_spell_is_the_struck_system_and_the_jobs_behind_it():
    behind = SYSTEMS * RATE * DAYS * math.log(RATIO) / (RATIO - 1)
    assert shortage_days(fleet("one-job"), DAYS, True) == pytest.approx(DAYS * (1 + behind))
    assert shortage_days(fleet("one-job"), DAYS) == pytest.approx(DAYS * RATIO)
    assert shortage_days(fleet("across-systems"), DAYS, True) == pytest.approx(DAYS * RATIO)


def test_the_interval_is_short_and_covers():
    """With no stock, a system is up until its next job, and then down for the lead time."""
    exact = 1 / (1 + DAYS * RATE / mean_burst_size(RATIO))
    runs = [
        simlog.simulate(fleet("one-job"), seed=seed, years=10, replications=10, jobs=1)
        for seed in range(40)
    ]
    found = [run.operational_availability for run in runs]
    assert sum(each.low <= exact <= each.high for each in found) >= 35
    assert max(each.half_width for each in found) < (1 - exact) / 2
