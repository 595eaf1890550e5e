"""A level-of-repair design, simulated."""

import numpy as np
import pytest

import scenarios
import simlog
import validation
from analytic.oatmeal import design_of, evaluate_policy
from scenarios.lora import DISCARD, Policy, load_repair_problem
from tests.scenarios.lora.problems import RADIO, THREE_ECHELONS, radio
from validation.jobs.lora.repair_design import policies_of, queue_measure, simulate_design

POISSON = {"demand": "infinite-source"}
BASE = [{"name": "base", "ship_time": 20, "systems": 30}]
RUN = {"replications": 10, "years": 8, "warmup_years": 1, "jobs": 1}


def designed(problem, *policies, penalty=5000):
    found = evaluate_policy(problem, tuple({Policy(*p): 1.0} for p in policies), penalty=penalty)
    return found, design_of(found)


def near(estimate):
    return pytest.approx(estimate.mean, abs=2 * estimate.half_width)


@pytest.mark.parametrize(
    "policies",
    [
        [(0, 0, 2), (0, 0, DISCARD)],
        [(1, 1, 1), (0, 0, 1)],
        [(0, DISCARD, DISCARD)] * 2,
    ],
)
def test_where_nothing_is_left_out_the_projection_holds(policies):
    found, design = designed(radio(model=POISSON), *policies)
    simulation = simlog.simulate(design.scenario, replications=20, years=100, jobs=1)
    assert found.availability == near(simulation.operational_availability)
    assert simulation.operational_availability.half_width < 0.001


def test_the_waits_for_modules_that_are_only_priced_cost_availability():
    found, design = designed(radio(model=POISSON), (0, 1, 2), (0, 1, DISCARD))
    simulated = simulate_design(design, replications=20, years=100, jobs=1)
    assert simulated.engine == "fast"
    assert simulated.operational_availability.high < found.availability
    shelves = simulated.item_sites.set_index(["item", "site"])
    assert shelves["awaiting_parts_days"]["radio", "dsu"] == pytest.approx(
        found.stocked.wait_days[1:, 1] @ [2 / 3, 1 / 3], rel=0.15
    )


def test_each_module_goes_where_its_own_policy_sends_it():
    # The cards' radios go to the depot, and the fuses' to the DSU.
    _, design = designed(radio(model=POISSON), (0, 2, 2), (0, 1, DISCARD))
    assert not design.approximations
    shelves = simulate_design(design, **RUN).item_sites.set_index(["item", "site"])
    removals = shelves["removals_per_year"]
    assert removals["card", "dsu"] == removals["fuse", "depot"] == 0
    assert removals["card", "depot"] == pytest.approx(60, rel=0.06)
    assert removals["fuse", "dsu"] * 2 == pytest.approx(30, rel=0.08)


@pytest.mark.parametrize("column", ["hours_tester", "replace_hours_tester"])
def test_the_queue_at_a_tester_is_pollaczek_and_khinchines(column):
    # Jobs of 1 and 4 days come at 60 and 30 a year.
    items = [{"item": "a", "failures_per_year": 2}, {"item": "b", "failures_per_year": 1}]
    repairs = [{"item": "a", column: 24}, {"item": "b", column: 96}]
    problem = radio(
        repairs,
        [each | {"price": 0.01} for each in items],
        BASE,
        POISSON,
        equipment=[{"name": "tester", "price": 1}],
        echelons={"base": {"working_hours": 8760}},
        promote_modules=False,
    )
    _, design = designed(problem, *[(0, 0, DISCARD)] * 2, penalty=1e6)
    simulation = simulate_design(design, **RUN | {"years": 15})
    wait = simulation.measures[queue_measure("tester", "base")]
    assert near(wait) == (60 * 1 + 30 * 16) / 365 / (2 * (1 - 180 / 365))
    assert wait.half_width < 0.25
    assert design.slowed_items == ["a", "b"]


def test_the_written_scenario_has_the_same_queues_and_waits(tmp_path):
    repairs = [
        {"item": "radio", "repair_time": 6, "hours_tester": 30},
        {"item": "card", "repair_time": 5, "piece_parts": 2, "piece_part_price": 5},
    ]
    problem = radio(repairs, equipment=[{"name": "tester", "price": 1}])
    _, design = designed(problem, (0, 1, 1), (0, 1, DISCARD))
    assert not design.approximations
    written = scenarios.load(scenarios.save(design.scenario, tmp_path)[0])
    plain, full = simlog.simulate(written, **RUN), simulate_design(design, **RUN)
    gap = simlog.difference(plain, full, "operational_availability")
    assert near(gap) == 0
    unqueued = simlog.simulate(design.without_benches, engine="simpy", **RUN)
    assert simlog.difference(unqueued, full, "operational_availability").low > 2 * gap.half_width


def test_the_design_has_the_evaluators_stock_and_flows():
    items = [
        RADIO[0] | {"quantity": 2, "false_removal_rate": 0.1},
        RADIO[1] | {"false_removal_rate": 0.2},
        RADIO[2],
    ]
    repairs = [
        {"item": "radio", "repair_time": 2, "washout": 0.1, "repetitions": 2},
        {"item": "card", "repair_time": 5, "repetitions": 3, "washout": 0.2}
        | {"piece_parts": 2, "piece_part_price": 5},
    ]
    sites = [*THREE_ECHELONS[:2], THREE_ECHELONS[2] | {"operating_factor": 0.5}]
    found, design = designed(radio(repairs, items, sites), (0, 1, 2), (0, 1, DISCARD))
    assert design.scenario.cost == pytest.approx(found.line_costs["stock"].sum())
    a_year = design.scenario.workload.removals.sum(axis=1) * 365
    by_unit = np.add.reduceat(a_year, [0, 2, 5, 6])
    assert by_unit == pytest.approx(15 * found.lines.removals.sum(axis=1))


def test_the_policies_travel_to_other_processes():
    from joblib.externals.loky.backend.reduction import dumps, loads

    design = validation.lora(load_repair_problem("audio"), loop=False).design
    shop, *_ = loads(dumps(policies_of(design)))
    assert shop.design.jobs == design.jobs
