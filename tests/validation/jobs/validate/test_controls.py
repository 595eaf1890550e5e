"""Control variates keep the intervals honest, and narrow them."""

import pytest
from scipy.stats import binom

import scenarios
import simlog
import validation
from tests.simlog.cases import expected, one_site, part, stationary
from validation.jobs.validate.controls import control_for

SYSTEMS, STOCK = 40, 4
SCENARIO = one_site([part(rate=0.01, lead_time="exponential(10)")], STOCK, SYSTEMS)


def exact_availability():
    def moves(away):
        yield 0.01 * (SYSTEMS - max(0, away - STOCK)), away + 1
        yield away / 10, away - 1

    return 1 - expected(stationary(0, moves), lambda away: max(0, away - STOCK)) / SYSTEMS


def test_controlled_intervals_cover_the_chains_value_and_are_much_narrower():
    control, settings = control_for(SCENARIO), {"years": 10, "replications": 10, "jobs": 1}
    runs = [simlog.simulate(SCENARIO, seed=s, control=control, **settings) for s in range(200)]
    found, exact = [each.operational_availability for each in runs], exact_availability()
    fewest, most = binom(200, 0.95).interval(0.995)
    assert fewest <= sum(each.low <= exact <= each.high for each in found) <= most
    plain = simlog.simulate(SCENARIO, **settings)
    assert (
        sum(each.half_width for each in found) / 200 < plain.operational_availability.half_width / 3
    )
    assert runs[1].failures > 2 * plain.failures


def test_validate_says_that_it_leans_on_the_formulas():
    result = validation.validate(SCENARIO, control_variates=True)
    assert any("lean on an analytic result" in notice for notice in result.notices)


@pytest.mark.parametrize(
    ("setting", "value", "message"),
    [("model.demand", "infinite-source", "only repeat"), ("model.start", "new", "steady state")],
)
def test_where_a_control_would_mislead_it_is_refused(setting, value, message):
    with pytest.raises(scenarios.InputError, match=message):
        validation.validate(SCENARIO.with_setting(setting, value), control_variates=True)
