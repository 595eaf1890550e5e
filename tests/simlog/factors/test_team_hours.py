"""A team's one dial gives the inspections that a timer for each system gives."""

import pytest

import scenarios
import simlog
from simlog.setup.conditions import Conditions
from tests.simlog.cases import assert_same_figures
from tests.simlog.compiled.test_engines_agree import assert_same
from tests.simlog.mixtures import mixture

BRIEFLY = {"years": 1, "warmup_years": 0, "replications": 1}


@pytest.mark.parametrize("others", [set(), {"changing-usage"}, {"phased-deployment"}, None])
def test_against_a_timer_for_each_system(others, monkeypatch):
    scenario = scenarios.load("helicopters")
    if others is not None:
        scenario = mixture(3, {"inspections", *others}, "programme")
    with_dials, made = simlog.simulate(scenario, engine="fast", **BRIEFLY), Conditions.__init__

    def without_dials(conditions, *arguments):
        made(conditions, *arguments)
        assert conditions.has_dials
        conditions.has_dials, conditions.has_timers = False, True

    monkeypatch.setattr(Conditions, "__init__", without_dials)
    assert_same_figures(with_dials, simlog.simulate(scenario, engine="fast", **BRIEFLY))


def test_the_engines_agree_over_decades():
    """Each inspection moves all the others, so a difference in the last digit could grow."""
    scenario = scenarios.load("helicopters").with_scaled("items.mtbf_hours", 100)
    assert_same(scenario, years=40, warmup_years=0, replications=1)
