"""The bundled examples of redundancy, cannibalization and wear-out."""

import pytest

import analytic
import scenarios
import simlog


@pytest.mark.parametrize("name", ["redundancy", "cannibalization", "wear-out"])
def test_the_list_is_the_optimizers_and_meets_a_target_that_the_plain_method_denies(name):
    scenario = scenarios.load(name)
    assert analytic.optimize(scenario).scenario.stock == scenario.stock
    delivered = simlog.simulate(scenario, replications=10, years=200, jobs=1)
    assert delivered.operational_availability.high > scenario.target
    plain = analytic.evaluate(scenario, adjust=False).operational_availability
    assert plain < scenario.target - 0.03
