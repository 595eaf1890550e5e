"""Whether intervals cover with the shorter warm-up and replications that a heavy run gets.

    python benchmarks/heavy_runs.py [SEEDS]

A heavy run has 10 million failures, too many to repeat. So a small stand-in fleet is made to count
as heavy. Its samples are further from normal than a large fleet's, so this is the harder test.
"""

import sys

import numpy as np

import scenarios
import simlog
from simlog.setup import run_length

ITEMS, SYSTEMS, SHIP_DAYS = 60, 400, 10


def fleet(has_stock: bool) -> tuple[scenarios.Scenario, float]:
    """With its exact availability if it has no stock: each slot then fills and empties alone."""
    random = np.random.default_rng(2)
    rates, days = random.lognormal(-4, 1, ITEMS), random.uniform(60, 360, ITEMS).round()
    items = [
        {"item": f"P{at}", "price": 1, "failures_per_year": rates[at], "lead_time": days[at]}
        for at in range(ITEMS)
    ]
    levels = (SYSTEMS * rates * days / 365 * has_stock).round()
    stock = [{"item": f"P{at}", "depot": levels[at], "base": has_stock * 1} for at in range(ITEMS)]
    base = {"name": "base", "parent": "depot", "count": 4, "ship_time": SHIP_DAYS}
    sites = [{"name": "depot"}, base | {"systems": SYSTEMS // 4}]
    exact = float(np.prod(1 / (1 + rates * (days + SHIP_DAYS) / 365)))
    return scenarios.build(items=items, stock=stock, sites=sites, target=0.99), exact


def main() -> None:
    seeds = range(int(sys.argv[1]) if sys.argv[1:] else 400)
    for has_stock in (False, True):
        scenario, truth = fleet(has_stock)
        if has_stock:
            long = simlog.simulate(scenario, years=2000, warmup_years=10, replications=20, seed=999)
            truth = long.operational_availability.mean
        run_length._USUAL_FAILURES["fast"], usual = 50, run_length._USUAL_FAILURES["fast"]
        stops = {"at 10 replications": {"precision": 50.0}, "when clear": {"rough_precision": 0.6}}
        for name, stop in stops.items():
            runs = [simlog.simulate(scenario, seed=seed, jobs=1, **stop) for seed in seeds]
            found = [run.operational_availability for run in runs]
            errors = 100 * (np.array([each.mean for each in found]) - truth)
            print(
                f"{'with' if has_stock else 'no'} stock, stopping {name}: "
                f"{sum(each.low <= truth <= each.high for each in found)} of {len(found)} cover; "
                f"mean error {errors.mean():+.3f} ± {2 * errors.std() / len(found) ** 0.5:.3f} "
                f"points; warm-up {runs[0].warmup_years}, years {runs[0].years}, "
                f"{np.mean([run.replications for run in runs]):.0f} replications",
                flush=True,
            )
        run_length._USUAL_FAILURES["fast"] = usual


if __name__ == "__main__":
    main()
