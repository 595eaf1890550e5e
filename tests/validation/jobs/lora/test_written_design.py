"""What `lora` writes reads back the same, and can be given another stock list."""

import json
from dataclasses import replace

import numpy as np
import pytest

import analytic
import scenarios
import simlog
import validation
from analytic.oatmeal import design_of, evaluate_policy
from scenarios.lora import DISCARD, Policy
from tests.scenarios.lora.problems import THREE_ECHELONS, radio
from validation.cli import main
from validation.jobs.lora.repair_design import policies_of

BASE = [
    {"name": "depot", "ship_time": 180},
    {"name": "base", "parent": "depot", "ship_time": 5, "systems": 20},
]
TWO_MODULES = [
    {"item": "radio", "price": 5000, "failures_per_year": 2},
    {"item": "fuse", "next_higher_assembly": "radio", "price": 50, "failures_per_year": 1},
    {"item": "card", "next_higher_assembly": "radio", "price": 200, "failures_per_year": 1},
]


def random_design(seed):
    """Two components that share a module, and any policy for each failure mode, split or not."""
    random = np.random.default_rng(seed)

    def item(name, price, rate, **cells):
        false = {"false_removal_rate": 0.2 * random.integers(2)} if name != "card" else {}
        return {"item": name, "price": price, "failures_per_year": rate} | false | cells

    rates = random.uniform(0.2, 0.8, 4)
    items = [
        item("radio", 4000, rates[:2].sum() + 0.2 * random.integers(2), quantity=1 + seed % 2),
        item("radar", 9000, rates[2:].sum()),
        item("fuse", 30, rates[0], next_higher_assembly="radio"),
        item("card", 500, rates[1], next_higher_assembly="radio"),
        item("card", 500, rates[2], next_higher_assembly="radar"),
        item("tube", 900, rates[3], next_higher_assembly="radar"),
        item("grid", 60, rates[3] / 2, next_higher_assembly="tube"),
    ]
    repairs = [
        {"item": name, "repair_time": random.uniform(0.5, 4), "washout": 0.1 * random.integers(2)}
        | {"repetitions": int(random.integers(1, 3))}
        for name in ("radio", "radar", "fuse", "card", "tube")
    ]
    repairs[3] |= {"piece_parts": 2, "piece_part_price": 10}
    middle = THREE_ECHELONS[1] | {"supplies": seed % 5 != 4}
    sites = BASE if seed % 3 == 0 else [THREE_ECHELONS[0], middle, THREE_ECHELONS[2]]
    problem = radio(repairs, items, sites, {"demand": "infinite-source"})
    allocation = []
    for mode in problem.modes:
        chosen = random.choice(len(mode.policies), random.integers(1, 3), replace=False)
        allocation.append({mode.policies[at]: 1 / len(chosen) for at in chosen})
    found = evaluate_policy(problem, tuple(allocation), penalty=20_000)
    return found, design_of(found)


def read_back(design, folder):
    return scenarios.load(scenarios.save(design.scenario, folder)[0])


def delivered(design, levels, **run):
    """In the design itself, where each repair is one failure mode's job."""
    stocked = design.without_benches.with_stock(levels)
    run = {"replications": 6, "years": 6, "warmup_years": 1, "jobs": 1} | run
    return simlog.simulate(stocked, policies=policies_of(design), **run).operational_availability


@pytest.mark.parametrize("seed", range(40))
def test_each_shop_has_the_evaluators_removals_and_repairs(seed, tmp_path):
    found, design = random_design(seed)
    written, problem, lines = read_back(design, tmp_path), found.problem, found.lines
    assert written.digest == design.scenario.digest
    assert not design.approximations
    assert not written.warnings
    names = [unit.name for unit in problem.units]
    unit_of = [
        names.index(max(filter(name.startswith, names), key=len)) for name in written.item_names
    ]
    fleet = problem.served * written.network.copies
    for actual, expected in (
        (written.workload.removals, lines.removals + lines.repairs_in_place),
        (written.workload.repairs, lines.repairs + lines.repairs_in_place),
    ):
        by_unit = np.zeros((len(names), len(fleet)))
        np.add.at(by_unit, unit_of, 365 * actual)
        assert by_unit == pytest.approx(expected[:, problem.echelon_of_site] * fleet, abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_a_list_that_is_optimized_for_the_written_design_delivers_in_the_design(seed, tmp_path):
    found, design = random_design(seed)
    ceiling = 1 / (1 + (found.downtime.total - found.downtime.logistics)[0])
    optimum = analytic.optimize(read_back(design, tmp_path), "vari-metric", target=ceiling - 0.02)
    simulated = delivered(design, optimum.scenario.levels)
    # VARI-METRIC is itself an approximation, good to a few tenths of a point here.
    allowed = 2 * simulated.half_width + 0.003
    assert simulated.mean == pytest.approx(optimum.projection.operational_availability, abs=allowed)
    assert allowed < 0.025


@pytest.fixture(scope="module")
def two_shops():
    repairs = [{"item": "radio", "washout": 0.01, "repair_time": 3}]
    repairs += [{"item": name, "repair_time": 1} for name in ("fuse", "card")]
    problem = radio(repairs, TWO_MODULES, BASE)
    return validation.lora(problem, policy=({Policy(0, 0, DISCARD): 1}, {Policy(0, 1, DISCARD): 1}))


@pytest.mark.parametrize("job", ["optimize", "tune"])
def test_modules_that_send_their_component_to_different_shops_are_restocked(
    two_shops, job, tmp_path
):
    written = read_back(two_shops.design, tmp_path)
    if job == "tune":
        tuned = validation.tune(written, target=0.95, precision=0.12, years=100, jobs=1)
        levels = tuned.scenario.levels
    else:
        levels = analytic.optimize(written, "vari-metric", target=0.95).scenario.levels
    simulated = delivered(two_shops.design, levels, replications=10, years=20)
    assert simulated.high >= 0.95
    assert simulated.half_width < 0.015


def test_vari_metrics_figure_is_that_of_the_written_design(tmp_path, capfd):
    assert main(["lora", "audio", "--json", "--strict", "--out", str(tmp_path)]) == 0
    document = json.loads(capfd.readouterr().out)
    design = str(tmp_path / "lora-design")
    assert main(["evaluate", design, "--method", "vari-metric", "--json", "--strict"]) == 0
    second = json.loads(capfd.readouterr().out)["operational_availability"]
    assert document["vari_metric_availability"] == pytest.approx(second)
    assert second < document["operational_availability"] - 0.005
    assert f"{second:.2%}" in (tmp_path / "lora-report.html").read_text()


def test_a_design_that_version_0_1_wrote_opens_with_a_warning(two_shops):
    items = [
        item if item.is_lru else item.with_rate_times(0).but(found_at=())
        for item in two_shops.design.scenario.items
    ]
    old = replace(two_shops.design.scenario, items=tuple(items))
    assert any("fuse, card" in each and "lora --out" in each for each in old.warnings)


def test_a_design_that_leaves_out_a_queue_says_so_in_its_name():
    repairs = [{"item": "radio", "repair_time": 3, "replace_hours_crane": 10}]
    problem = radio(repairs, TWO_MODULES[:1], BASE, equipment=[{"name": "crane", "price": 1}])
    scenario = validation.lora(problem, policy=({Policy(0, 1, DISCARD): 1},)).design.scenario
    assert scenario.name.endswith("without its queues for fitting")
    assert scenario.items[0].install_time.expected == pytest.approx(10 * 365 / 2000)


def test_false_removals_are_each_items_own_as_in_section_2_4_1():
    items = [each | {"failures_per_year": 5, "false_removal_rate": 0.1} for each in TWO_MODULES]
    chip = {"item": "chip", "next_higher_assembly": "card", "price": 1}
    problem = radio(
        [{"item": "radio", "repair_time": 3}, {"item": "card", "repair_time": 1}],
        [items[0], items[2], items[2] | chip],
        BASE,
    )
    repaired = validation.lora(problem, policy=({Policy(0, 1, 1): 1},))
    removals = 20 * repaired.task_distributions["removals_per_system_year"]
    assert removals.tolist() == pytest.approx([110, 110, 110])
    assert 365 * repaired.design.scenario.workload.removals.sum(axis=1) == pytest.approx(110)
    thrown = validation.lora(problem, policy=({Policy(0, 1, DISCARD): 1},))
    assert thrown.to_dict()["costs"]["throw-away"] == pytest.approx(149_866, abs=0.5)
