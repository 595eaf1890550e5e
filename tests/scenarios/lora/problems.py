"""Small level-of-repair problems."""

import numpy as np

import scenarios
from scenarios.lora import build_repair_problem

THREE_ECHELONS = [
    {"name": "depot", "ship_time": 100},
    {"name": "dsu", "parent": "depot", "count": 2, "ship_time": 10},
    {
        "name": "org",
        "parent": "dsu",
        "count": 3,
        "ship_time": 2,
        "evacuation_time": 1,
        "systems": 5,
    },
]
RADIO = [
    {"item": "radio", "price": 1000, "failures_per_year": 3, "install_time": 0.1, "weight": 10},
    {"item": "card", "next_higher_assembly": "radio", "price": 200, "failures_per_year": 2},
    {"item": "fuse", "next_higher_assembly": "radio", "price": 10, "failures_per_year": 1},
]


def radio(repairs=None, items=RADIO, sites=THREE_ECHELONS, model=None, **settings):
    """30 systems, each with one component of two modules."""
    scenario = scenarios.build(items=items, sites=sites, target=0.95, model=model or {})
    repairs = repairs or [{"item": each["item"], "repair_time": 4} for each in items]
    return build_repair_problem(scenario, repairs=repairs, **settings)


def at_random(seed, **settings):
    """Two failure modes that share two testers, with loads that make whole numbers matter."""
    random = np.random.default_rng(seed)
    prices, rates = 300 * random.lognormal(0, 1, 2), random.uniform(0.3, 3, 2)
    items = [RADIO[0] | {"price": 2 * prices.sum(), "failures_per_year": rates.sum()}]
    items += [
        each | {"price": price, "failures_per_year": rate}
        for each, price, rate in zip(RADIO[1:], prices, rates, strict=True)
    ]
    repairs = [
        {"item": each["item"], "repair_time": random.uniform(1, 9), "labor_hours": 2}
        | {"manual_pages": 10, f"hours_t{random.integers(2)}": random.uniform(1, 40)}
        for each in items
    ]
    repairs[0] |= {"washout": 0.02 * (seed % 2), "replace_hours_t0": seed % 3 // 2}
    equipment = [
        {"name": "t0", "price": 5000 * random.lognormal(0, 1)},
        {"name": "t1", "price": 5000 * random.lognormal(0, 1), "common_from": "depot"},
    ]
    echelons = {"org": {"labor_rate": 30}, "dsu": {"labor_rate": 35}, "depot": {"labor_rate": 50}}
    costs = {"holding_rate": 0.03, "bin": 20, "manual_page": 200}
    return radio(repairs, items, equipment=equipment, echelons=echelons, costs=costs, **settings)
