"""The engines agree where a factor has several of each thing, and where many factors meet."""

import random
from contextlib import suppress

import numpy as np
import pytest

from scenarios import InputError
from simlog.compiled.engine import CompiledEngine
from simlog.compiled.tables import Tables
from simlog.model.engine import SimPyEngine
from simlog.results.notices import as_simulated
from simlog.setup.conditions import Conditions
from simlog.setup.draws import Streams
from simlog.setup.events import EventLog
from simlog.setup.layout import Layout
from simlog.setup.timeline import change_days, peak_paces, stage_from
from tests.simlog.compiled.test_engines_agree import replay_of
from tests.simlog.mixtures import SWITCHES, written

BENCHES = {"benches": {"rig": 1, "oven": 2}}
CROWDED = {
    "benches": {
        "dsu": BENCHES,
        "depot": {"benches": {"oven": 1}},
        "a": {"bench_time_rig": 1, "bench_time_oven": 2, "repair_batch_dsu": 2},
        "b": {"bench_time_oven": 1, "bench_time_lathe": 3, "bench_time_rig": 0},
    },
    "dependents": {
        "dependencies": [
            {"item": "c", "other": "a", "chance": 0.4, "failed": False},
            {"item": "b", "other": "c", "chance": 0.3},
            {"item": "c", "other": "b", "chance": 0.6},
        ]
    },
    "suspects": {name: {"ambiguity_group": "g", "failures_per_year": 9} for name in "abc"},
    "two of three": {name: {"redundancy_group": "g"} for name in "abc"}
    | {"redundancy_groups": {"g": 2}},
    "floats": {
        "org": {"float_systems": 1, "float_time": 4},
        "depot": {"float_systems": 2, "float_time": 1},
        "model": {"bursts": "one-job"},
    },
    "batches": {
        name: {f"order_quantity_{site}": 2 for site in ("org", "dsu", "depot")}
        | {"repair_batch_org": 2, "repair_batch_dsu": 2, "repair_batch_depot": 3}
        for name in "ab"
    },
    "unlike types": {
        "model": {"cannibalization": True},
        "dsu": {"systems": {"x": 1, "y": 1}},
        "org": {"systems": {"x": 2, "y": 2, "z": 1}},
    },
    "a fleet that grows": {
        "org": {"systems_needed": 2},
        "dsu": {"distribution": "neediest", "systems_needed": 1},
        "sorties": {"length": 2, "every": 2},
        "deployment": [
            {"name": "first", "count": {"dsu": 1, "org": 1}, "until": 30},
            {"name": "second", "count": {"org": 1}, "until": 45},
        ],
    },
    "instant fitting": {name: {"install_time": 0} for name in "abc"},
    "slow fitting": {
        "model": {"failures_during_installation": True},
        "a": {"install_time": 9, "quantity": 2},
    },
}


def crowded(name, seed):
    """With as many of 12 other factors as go with it. Odd seeds have constant times."""
    generator, factors = random.Random(f"{name} {seed}"), set()
    demand = generator.choice(["continue-when-down", "stop-when-down"])
    scenario = written(seed, factors, demand, seed % 2, CROWDED[name]).scenario()
    for other in generator.sample([each for each in SWITCHES if each not in CROWDED[name]], 12):
        with suppress(InputError):
            scenario = written(seed, factors | {other}, demand, seed % 2, CROWDED[name]).scenario()
            factors.add(other)
    return Layout(as_simulated(scenario))


def totals(engine, layout):
    if days := change_days(layout.scenario):
        engine.enter(stage_from(layout, -np.inf))
    for day in days:
        engine.group_totals_on(np.array([day], float))
        engine.enter(stage_from(layout, day))
    engine.run_until(100)
    fleet = engine.fleet_totals()
    counts = {name: count for name, count in fleet.counts.items() if count}
    return [fleet.by_group, counts, fleet.ratios, engine.item_totals(), engine.place_totals()]


def assert_same_totals(first, second):
    for one, other in zip(first, second, strict=True):
        assert one.keys() == other.keys()
        for name in one:
            np.testing.assert_allclose(one[name], other[name], 1e-8, 1e-7, err_msg=name)


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("name", CROWDED)
def test_in_every_total_and_event_and_after_a_restart(name, seed):
    """Seed 1 is a logged replay, and seed 2 the second replication of one engine."""
    layout, events = crowded(name, seed), ([], [])
    replay = replay_of(layout.scenario, seed) if seed == 1 else None
    first, second = (
        Conditions(layout, peak_paces(layout), Streams(seed, n), replay) for n in (0, 1)
    )
    logs = [EventLog(layout, each.append) if replay else None for each in events]
    engine = CompiledEngine(Tables(layout), first, logs[0])
    if not replay:
        totals(engine, layout)
        engine.restart(first := second)
    assert_same_totals(totals(engine, layout), totals(SimPyEngine(first, logs[1]), layout))
    assert [each[1:] for each in events[0]] == [each[1:] for each in events[1]]
