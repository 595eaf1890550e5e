"""The stock for a target, against every list that could be cheaper."""

from itertools import product

import numpy as np
import pytest

from analytic.oatmeal import choose_policy, evaluate_policy
from analytic.oatmeal.costing import total_by_line
from analytic.oatmeal.downtime import fleet_sizes, logistics_downtime
from analytic.oatmeal.stocking import Stocker
from scenarios.lora import DISCARD, Policy
from tests.scenarios.lora.problems import radio


def test_one_at_each_org_is_the_best_list_of_no_multiplier():
    sites = [
        {"name": "depot", "ship_time": 100},
        {"name": "dsu", "parent": "depot", "count": 2, "ship_time": 7},
        {"name": "org", "parent": "dsu", "count": 2, "ship_time": 5, "systems": 1},
    ]
    # The shop's 18 days and the 12 on the way there make a turnaround of 30.
    problem = radio(
        [{"item": "pump", "repair_time": 18}],
        [{"item": "pump", "price": 2100, "failures_per_year": 0.96}],
        sites,
        wholesale="optimal",
        policies=["org/depot/*"],
        costs={"requisition": 0},
    )
    found = choose_policy(problem, target=0.99).best
    assert found.stocked.levels.tolist() == [[0, 0, 1]]
    assert found.cost == pytest.approx(8400)
    pipeline = 0.96 * 42 / 365
    assert found.availability == pytest.approx(1 / (pipeline + np.exp(-pipeline)))


def small_problem(random):
    """One to three items at up to three sites, which may be unlike."""

    def site(name, parent, **keys):
        days, count = random.uniform(1, 12), int(random.integers(1, 4))
        return {"name": name, "parent": parent, "ship_time": days, "count": count} | keys

    def home(name, parent):
        return site(name, parent, echelon="org", systems=int(random.integers(1, 4)))

    shapes = [
        [home("org", "depot")],
        [site("dsu", "depot"), home("org", "dsu")],
        [home("east", "depot"), home("west", "depot")],
    ]
    sites = [{"name": "depot", "ship_time": 60}, *shapes[random.integers(3)]]
    items = [
        {"item": name, "price": round(1000 * random.lognormal(0, 1))}
        | {"failures_per_year": random.uniform(0.2, 1.5), "install_time": random.uniform(0, 0.2)}
        for name in "abc"[: random.integers(1, 4)]
    ]
    repairs = [{"item": each["item"], "repair_time": random.uniform(3, 30)} for each in items]
    costs = {"holding_rate": 0.03, "bin": 40 * random.integers(2)}
    return radio(repairs, items, sites, wholesale="optimal", costs=costs)


def least_by_brute_force(found, method, target):
    problem, stocker = found.problem, Stocker(found.lines, method)
    lines, sites = found.stocked.levels.shape
    costs, downtimes = [], []
    for levels in product(range(9), *[range(5)] * (sites - 1)):
        stocked = stocker.with_levels(np.tile(levels, (lines, 1)))
        costs.append(total_by_line(stocker, stocked))
        downtimes.append(logistics_downtime(problem, found.lines.holding_up, stocked.wait_days))
    cost, downtime = np.zeros(1), (found.downtime.total - found.downtime.logistics)[None]
    for line in range(lines):
        cost = np.add.outer(cost, np.array(costs)[:, line]).ravel()
        downtime = (downtime[:, None] + np.array(downtimes)[:, line]).reshape(len(cost), -1)
        meets = np.average(1 / (1 + downtime), axis=1, weights=fleet_sizes(problem)) >= target
        kept = meets & (cost <= 1.01 * found.cost)
        cost, downtime = cost[kept], downtime[kept]
    return cost.min(initial=np.inf)


@pytest.mark.parametrize("seed", range(20))
def test_no_list_that_meets_the_target_is_cheaper(seed):
    random = np.random.default_rng(seed)
    problem, target = small_problem(random), random.uniform(0.93, 0.995)
    method = ("simon", "metric", "vari-metric")[seed % 3]
    policy = Policy(0, len(problem.echelons) - 1, DISCARD)
    found = evaluate_policy(problem, ({policy: 1.0},) * len(problem.modes), method, target=target)
    assert found.availability >= target
    assert found.cost <= least_by_brute_force(found, method, target) * (1 + 1e-9)
