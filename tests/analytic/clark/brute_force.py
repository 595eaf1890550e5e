"""Every stock list up to a cost, on cases that are small enough, and the optimizer beside them."""

import numpy as np
import pandas as pd
from scipy.special import gammainc

import analytic
from analytic.clark.model import IndentureModel
from tests.analytic.clark.printed import random_rates
from tests.analytic.reference import fleet

MOST_LISTS = 100_000


def small_case(seed):
    """Three items, in two indentures or three, at a depot and one to three ships."""
    random = np.random.default_rng(seed)
    ship = {"name": "ship", "parent": "depot", "count": 1 + seed % 3, "ship_time": 15, "systems": 2}
    rates = random.uniform(1, 4) * np.array([1, random.uniform(0.4, 0.6), random.uniform(0.2, 0.4)])
    prices = random.integers([15, 6, 2], [30, 14, 6]).tolist()
    items = [
        random_rates(random, ["depot", "ship"]) | {"failures_per_year": rate, "price": price}
        for rate, price in zip(rates, prices, strict=True)
    ]
    items[1]["next_higher_assembly"] = "part-0"
    items[2]["next_higher_assembly"] = f"part-{seed % 2}"
    return fleet(items, [{"name": "depot", "ship_time": 120}, ship])


def lists_within(costs, budget):
    lists = np.zeros((1, 0), dtype=int)
    for shelf, cost in enumerate(costs):
        room = ((budget - lists @ costs[:shelf]) // cost).astype(int) + 1
        levels = np.arange(room.sum()) - np.repeat(np.cumsum(room) - room, room)
        lists = np.column_stack([np.repeat(lists, room, axis=0), levels])
    return lists


def every_list(scenario):
    """The cost, backorders and availability by Clark's model of all lists up to some cost."""
    shelves, links, _, (group,), _ = IndentureModel(scenario, "clark").web
    budget = 50
    while len(lists := lists_within(shelves["cost"], budget)) < MOST_LISTS / 2:
        budget = int(budget * 1.12)
    pipelines, owed = np.tile(shelves["undelayed"], (len(lists), 1)), 0
    for shelf, mean, level in zip(shelves, pipelines.T, lists.T, strict=True):
        at_least = np.where(level > 0, gammainc(np.maximum(level, 1), mean), 1)
        backorders = mean * at_least - level * gammainc(level + 1, mean)
        owed += shelf["to_systems"] * backorders
        for to, share in links[shelf["first_link"] : shelf["end_link"]]:
            pipelines[:, to] += share * backorders
    availability = 1 / (1 + owed / scenario.network.system_count + group["fitting"])
    return lists @ shelves["cost"], owed, availability


def distances(seeds):
    """A row for each case, goal and procedure: points of availability lost, or cost added in %."""
    rows = []
    for seed in seeds:
        scenario = small_case(seed)
        costs, _, availabilities = every_list(scenario)
        for budget in (costs.max() * share // 1 for share in (0.4, 0.7, 1)):
            best = availabilities[costs <= budget].max()
            target = 1 - 1.1 * (1 - best)
            least = costs[availabilities >= target].min()
            for refine in (False, True):
                bought = analytic.optimize(scenario, "clark", budget=budget, refine=refine)
                reached = analytic.optimize(scenario, "clark", target=target, refine=refine)
                assert bought.cost <= budget
                assert reached.projection.operational_availability >= target
                lost = best - bought.projection.operational_availability
                rows.append(("budget", refine, 100 * lost))
                rows.append(("target", refine, 100 * (reached.cost / least - 1)))
    return pd.DataFrame(rows, columns=["goal", "refined", "distance"])
