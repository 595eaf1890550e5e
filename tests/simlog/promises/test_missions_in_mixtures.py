"""A mission, its risk and its cost hold together under any mixture of factors."""

import json
from dataclasses import replace

import pytest

import simlog
from scenarios import Costs, Mission
from tests.simlog.mixtures import dealt

DAYS = 30


def missions(mixture, engine):
    scenario = mixture.written().scenario().with_setting("sites.*.shipment_cost", 3)
    mission = Mission(length=DAYS, resupply=scenario.has_given_wholesale or mixture.seed % 2)
    scenario = replace(scenario, mission=mission, costs=Costs(downtime_per_day=1))
    asked = {"window": DAYS, "below": 0.9, "replications": 6, "jobs": 1}
    return simlog.simulate(scenario, engine=engine, seed=mixture.seed, **asked)


@dealt(17, {"fast": 1, "simpy": 1}, demands=("continue-when-down", "stop-when-down"))
def test_the_places_add_up_to_the_fleet_in_both_engines(mixture):
    result = missions(mixture, mixture.engine)
    json.dumps(result.to_dict(), allow_nan=False)
    each = result.samples
    assert (each["risk"] == (each["operational_availability"] < 0.9)).all()
    assert (each["no_shortage"] == 1).all() == (result.fill_rate.mean == 1)
    mean = result.spread.shares[None] @ result.spread.levels
    assert mean == pytest.approx(result.operational_availability.mean, abs=0.001)
    if mixture.engine == "fast":
        reference = missions(mixture, "simpy")
        assert each.to_numpy() == pytest.approx(reference.samples.to_numpy())
        assert result.samples_of("annual_cost") == pytest.approx(
            reference.samples_of("annual_cost")
        )
