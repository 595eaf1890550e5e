"""What holds for any mixture of factors, and that a factor at its neutral setting does nothing."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simlog
from scenarios.fleet.factors import FACTORS
from simlog.model.engine import SimPyEngine
from simlog.results.notices import as_simulated
from simlog.setup.conditions import Conditions
from simlog.setup.draws import Streams
from simlog.setup.layout import Layout
from simlog.setup.timeline import change_days, peak_paces, stage_from
from tests.simlog.mixtures import DEMANDS, SWITCHES, mixture, written

LAST_DAY = 60


def shelves_of(world):
    return [shelf for place in world.places for shelf in place.shelves.values()]


def step_until(world, day):
    while world.env.peek() < day:
        world.env.step()
        for shelf in shelves_of(world):
            assert shelf.on_hand >= 0
            assert not (shelf.on_hand and shelf.waiting)
    world.run_until(day)


@settings(max_examples=120, deadline=None, derandomize=True, database=None)
@given(
    st.integers(0, 10**6), st.sets(st.sampled_from(SWITCHES), max_size=10), st.sampled_from(DEMANDS)
)
def test_parts_are_conserved_and_none_is_kept_from_a_request(seed, factors, demand):
    """Once the systems stop running, every part must find its way back to a slot or a shelf."""
    if demand == "infinite-source":
        factors -= {"repair-channels", "test-benches"}
    stop = {"usage": [{"day": LAST_DAY, "factor": 0}]}
    layout = Layout(as_simulated(mixture(seed, factors, demand, changes=stop)))
    world = SimPyEngine(Conditions(layout, peak_paces(layout), Streams(seed, 0), None))
    world.enter(stage_from(layout, -1))
    for day in change_days(layout.scenario):
        step_until(world, day)
        world.fleet_totals()
        world.enter(stage_from(layout, day))
    world.run_until(LAST_DAY + 1500)

    assert world.counts["failures"] > 0
    assert not any(system.missing for system in world.systems)
    assert "inspections" in factors or not any(system.blockers for system in world.systems)
    surplus = Counter()

    def count(shelf, units):
        owner = shelf.place.way[1:2] if "lateral-resupply" in factors else shelf.place
        if shelf.place.supplier or "wholesale" not in factors:
            surplus[shelf.item, owner] += units

    for shelf in shelves_of(world):
        assert not shelf.waiting
        assert shelf.en_route == 0
        count(shelf, shelf.on_hand - shelf.level)
        for name, (batch, _) in shelf.batches.items():
            count(shelf, len(batch))
            for removal in batch:
                # The failed unit does not wait for the order that it caused.
                if name == "orders" and not removal.route.washes_out:
                    count(removal.restocked, -1)
    assert not any(surplus.values())
    down = world.fleet_totals().by_group
    assert (down["supply_down"] <= down["down"] + 1e-9).all()
    for_parts = down["down"].sum() - np.sum(down.get("inspection", 0))
    assert world.item_totals()["blame"].sum() == pytest.approx(for_parts)


NEVER = 1e9
# Where it can, a neutral setting still switches the factor's code on.
NEUTRAL = {
    "non-supplying-echelon": {"org": {"supplies": False}},
    "bypass": {"dsu": {"bypass_time": 1}},
    "indentures": {"card": {"next_higher_assembly": "a", "failures_per_year": 0}},
    "redundancy": {"b": {"required": 1, "standby": "cold"}},
    "smart-issue": {"model": {"issue": "smart"}},
    "unlike-redundancy": {"a": {"redundancy_group": "alone"}},
    "dependent-removals": {"dependencies": [{"item": "a", "other": "b", "chance": 0}]},
    "false-removals": {"a": {"false_removal_rate": 1e-13}},
    "compound-demand": {"a": {"variance_to_mean": 1 + 1e-13}},
    "non-exponential-lives": {"a": {"life": "exponential"}},
    "uncertain-rates": {"a": {"rate_uncertainty": "empirical([1])"}},
    "evacuation": {"a": {"replacement_share_dsu": 1e-8}},
    "preventive-replacement": {"card": {"replace_at_age": NEVER}},
    "cannibalization": {"model": {"cannibalization": True}},
    "diagnosis-before-removal": {"a": {"removal_share": 1e-13}},
    "sequential-replacement": {"a": {"ambiguity_group": "alone"}},
    "expediting": {"org": {"expedited_ship_time": NEVER, "expedite": "en-route"}},
    "batch-ordering": {"a": {"order_quantity_depot": 1}, "card": {"order_quantity_depot": 2}},
    "batch-repair": {"a": {"repair_batch_depot": 1}, "card": {"repair_batch_depot": 2}},
    "lateral-resupply": {"dsu": {"lateral_time": 1}},
    "real-time-distribution": {"org": {"distribution": "neediest"}},
    "phased-deployment": {"deployment": [{"name": "all", "until": 30}]},
    "changing-usage": {"usage": [{"day": 30, "factor": 1}]},
    "sorties": {"sorties": {"length": 2, "every": 2}},
    "systems-needed": {"model": {"systems_needed": 1}},
    "degradation": {"card": {"capability_loss": 0.5}},
    "list-limits": {"org": {"max_lines": 5}},
    "float": {"dsu": {"float_systems": 0}},
    "repair-channels": {"depot": {"repair_channels": 1000}},
    "test-benches": {"dsu": {"benches": {"rig": 1000}}, "a": {"bench_time_rig": 0}},
    "failures-during-installation": {"model": {"failures_during_installation": True}},
    "inspections": {"inspections": [{"name": "glance", "every": 7, "takes": 0}]},
    "emergency-supply": {"store": {"emergency_time": 1}},
    "data-by-site": {"overrides": [{"sites": ["org"], "items": ["a"], "mtbf_hours": "x1"}]},
    # A system that is alone at its site has nobody to take over its hours.
    "programme": {"model": {"demand": "programme"}, "org": {"operating_hours": 500}},
}


def availability(changes, demand):
    """One system at each place, one area, no installation time, two parts that never fail, and a
    store that nobody asks.
    """
    plain = {name: {"install_time": 0} for name in "abc"}
    plain |= {
        name: {"next_higher_assembly": "", "failures_per_year": 0} for name in ("card", "chip")
    }
    plain |= {"dsu": {"count": 1}, "org": {"systems": 1}}
    merged = plain | {k: plain[k] | v if k in plain else v for k, v in changes.items()}
    store = {"name": "store", "parent": "depot", **merged.pop("store", {})}
    fleet = written(3, {"indentures"}, demand, changes=merged)
    scenario = fleet._replace(sites=[*fleet.sites, store], stock=fleet.stock | {"store": (0,) * 5})
    scenario = scenario.scenario()
    result = simlog.simulate(scenario, engine="simpy", years=3, warmup_years=0.1, replications=1)
    return result.operational_availability.mean


@pytest.mark.parametrize("factor", FACTORS)
def test_a_neutral_setting_changes_nothing(factor):
    demand = "stop-when-down" if factor == "programme" else "continue-when-down"
    plain = availability({}, demand)
    assert 0.3 < plain < 0.99
    assert availability(NEUTRAL[factor], demand) == pytest.approx(plain, abs=1e-9)


def test_every_factor_is_mixed_in():
    assert set(SWITCHES) >= FACTORS.keys()
