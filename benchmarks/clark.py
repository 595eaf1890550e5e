"""Clark's model: its speed, its distance from brute force, and its error against simulation.

Usage: python -m benchmarks.clark [speed | distance | accuracy]
Exits with 1 if 2,000 items in three indentures on 20 unlike sites take a minute of processor time
or more, or if ten times the items take over twelve times as long.
"""

import sys
import time

import numpy as np

import analytic
import scenarios
import simlog
from tests.analytic.clark.brute_force import distances

FAMILY = (None, 0, 0, 0, 1, 1, 2, 2, 3, 3)  # each item's assembly


def fleet(items: int) -> scenarios.Scenario:
    """A depot, 3 tenders and 16 ships, all unlike. Each item is as busy at any size."""
    random = np.random.default_rng(1)
    sites: list[dict] = [{"name": "depot", "ship_time": 200}]
    for number in range(3):
        tender = {"name": f"tender-{number}", "echelon": "tender", "parent": "depot"}
        sites.append(tender | {"ship_time": random.uniform(15, 30)})
    for number in range(16):
        ship = {"name": f"ship-{number}", "echelon": "ship", "parent": f"tender-{number % 3}"}
        sites.append(ship | {"ship_time": random.uniform(3, 12), "systems": 1 + number % 4})
    rows = []
    for first in range(0, items, len(FAMILY)):
        rates = random.lognormal(-3, 1, len(FAMILY))
        prices = random.lognormal(6, 1, len(FAMILY))
        for part in reversed(range(1, len(FAMILY))):
            rates[FAMILY[part]] += rates[part]
            prices[FAMILY[part]] += 1.5 * prices[part]
        for part, assembly in enumerate(FAMILY):
            row = {"item": f"part-{first + part}", "price": prices[part]}
            row |= {"failures_per_year": rates[part], "bcm_rate_ship": random.uniform(0.4, 1)}
            row |= {"bcm_rate_tender": 0.3, "scrap_rate_depot": 0.1, "repair_time_ship": 3}
            row |= {"repair_time_tender": 15, "repair_time_depot": 60}
            if assembly is not None:
                row["next_higher_assembly"] = f"part-{first + assembly}"
            rows.append(row)
    return scenarios.build(items=rows, sites=sites)


def timed(items: int, method: str, goal: str) -> float:
    scenario = fleet(items)
    # The same backorders for each item, so that ten times the items need ten times the units.
    value = {"target": 1 / (1 + items / 40_000), "budget": 2.5e4 * items}[goal]
    started = time.process_time()
    optimum = analytic.optimize(scenario, method, **{goal: value})
    seconds = time.process_time() - started
    if items >= 2000:
        print(
            f"{method}, {goal}, {items:,} items: {seconds:.1f} s, "
            f"{optimum.scenario.levels.sum():,} units, "
            f"availability {optimum.projection.operational_availability:.1%}"
        )
    return seconds


def speed() -> bool:
    timed(10, "clark", "target")  # compiles
    holds = True
    for method, goal in (("clark", "target"), ("clark", "budget"), ("vari-metric", "target")):
        small, large = timed(2000, method, goal), timed(20_000, method, goal)
        print(f"    ratio {large / small:.1f}")
        holds &= small < 60 and large <= 12 * small
    return holds


def distance() -> bool:
    found = distances(range(100)).groupby(["goal", "refined"])["distance"]
    print("Points of availability lost at a budget, and % of cost added at a target:")
    table = found.agg(
        cases="size", optimal=lambda each: np.mean(each < 1e-9), mean="mean", worst="max"
    )
    print(table.round(3))
    return True


def accuracy() -> bool:
    ship = scenarios.load("ship").with_model(demand="infinite-source")
    better = analytic.optimize(ship, "vari-metric", budget=ship.cost).scenario
    cases = [("TWOPT", ship, 1), *(("VARI-METRIC", better, ratio) for ratio in (1, 2, 4))]
    for chooser, plain, ratio in cases:
        case = plain.with_items(
            i.but(variance_to_mean=ratio) if i.is_lru else i for i in plain.items
        )
        clark, vari_metric = (
            analytic.evaluate(case, m).backorders for m in ("clark", "vari-metric")
        )
        simulated = simlog.simulate(case, replications=20, years=200).backorders
        print(
            f"{chooser}'s list, ratio {ratio}: Clark {clark:.2f}, VARI-METRIC {vari_metric:.2f}, "
            f"simulated {simulated.mean:.2f} ± {simulated.half_width:.2f} backorders"
        )
    return True


if __name__ == "__main__":
    parts = {"speed": speed, "distance": distance, "accuracy": accuracy}
    outcomes = [parts[name]() for name in sys.argv[1:] or parts]
    sys.exit(not all(outcomes))
