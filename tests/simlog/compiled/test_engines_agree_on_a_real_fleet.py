"""The engines agree when the factors of a real fleet meet each other, and the other factors."""

import random

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.simlog.compiled.test_engines_agree import assert_same, replay_of
from tests.simlog.mixtures import mixture

OTHERS = (
    *("cannibalization", "lateral-resupply", "compound-demand", "non-exponential-lives"),
    *("preventive-replacement", "redundancy", "changing-usage", "phased-deployment"),
    *("indentures", "evacuation", "smart-issue", "false-removals", "wholesale", "one-job"),
)
RULES = ("programme", "programme", "stop-when-down", "continue-when-down", "infinite-source")


def changes_of(seed):
    draw = random.Random(seed).choice
    hours = {"operating_hours": 730, "max_operating_hours": draw([730, 900, 8760])}
    outside = [{}, {"emergency_time": draw([0, 2, "exponential(3)"])}]
    kinds = [
        {"name": "phase", "every_hours": 30, "takes": "uniform(0, 4)", "bays": draw([1, 2])},
        {"name": "wash", "every": 11, "takes": draw([0, 2]), "sites": ["org"], "bays": 1},
    ]
    override = {"sites": ["org"], "failures_per_year": "x1.5", "install_time": draw([0, 1])}
    return {
        "org": hours | draw(outside),
        "dsu": hours | draw(outside),
        "inspections": draw([[], kinds[:1], kinds[1:], kinds, kinds]),
        "overrides": draw([[], [override | {"items": ["a", "b"]}]]),
    }


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(
    st.integers(0, 10**6),
    st.sets(st.sampled_from(OTHERS), max_size=6),
    st.sampled_from(RULES),
    st.booleans(),
    st.booleans(),
)
def test_under_one_seed_and_on_a_replay(seed, factors, demand, logged, replays):
    scenario = mixture(seed, factors, demand, replays, changes_of(seed))
    if replays:
        assert_same(scenario, logged, replay=replay_of(scenario, seed))
    else:
        assert_same(scenario, logged, seed=seed, years=0.3, warmup_years=0.05, replications=1)
