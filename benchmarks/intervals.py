"""How often the 95% intervals hold the exact value, where that is hard.

    python benchmarks/intervals.py [CASE ...] [--seeds 200] [--jobs 1]

Each case runs with the default settings. The exact values come from birth-death chains and closed
forms, written here with SciPy alone. It fails if a figure is covered in under 90% of the seeds.
"""

import argparse
import sys
import time
from typing import NamedTuple

import numpy as np
from scipy import integrate, special, stats

import scenarios
import simlog

INFINITE = {"demand": "infinite-source"}
LEAST_COVERAGE = 0.9


class Case(NamedTuple):
    """`exact` is operational availability by site; None stands for the fleet."""

    scenario: scenarios.Scenario
    exact: dict[str | None, float]


def one_site(parts, systems, site=None, **settings):
    """`parts` are pairs of an item's columns and its stock."""
    return scenarios.build(
        items=[{"item": f"part {n}", "price": 1, **part} for n, (part, _) in enumerate(parts)],
        sites=[{"name": "base", "systems": systems, **(site or {})}],
        stock=[{"item": f"part {n}", "base": stock} for n, (_, stock) in enumerate(parts)],
        **settings,
    )


def share_up(systems, stock, load, channels=np.inf):
    """By the chain of units in resupply. `load` is one system's failures in a resupply time."""
    away = np.arange(systems + stock + 1)
    up = systems - np.maximum(away - stock, 0)
    steps = np.log(up[:-1] * load / np.minimum(away[1:], channels))
    return float(special.softmax(np.append(0, steps.cumsum())) @ up) / systems


def over_gamma(value, cv):
    """The mean of `value` over a gamma factor with mean 1."""
    factor = stats.gamma(cv**-2, scale=cv**2)
    return integrate.quad(lambda x: value(x) * factor.pdf(x), 0, factor.isf(1e-14), limit=200)[0]


def owed(pipeline, stock):
    return float(pipeline.sf(np.arange(stock, stock + 50_000)).sum())


def uncertain_rate(stock=30):
    pump = {"failures_per_year": 2, "lead_time": 60, "rate_uncertainty": 1.0}
    down = over_gamma(lambda factor: 1 - share_up(20, stock, factor * 2 * 60 / 365), 1.0)
    return Case(one_site([(pump, stock)], 20), {None: 1 - down})


def one_uncertain_rate_among_many():
    """Twenty items are well stocked. The downtime is in the far tail of the other's rate."""
    part = {"failures_per_year": 1, "lead_time": 36.5, "rate_uncertainty": 0.7}
    stocks = [10] + [22] * 20

    def shortage(stock):
        return over_gamma(lambda factor: owed(stats.poisson(2 * factor), stock), 0.7)

    backorders = shortage(10) + 20 * shortage(22)
    scenario = one_site([(part, stock) for stock in stocks], 20, model=INFINITE)
    return Case(scenario, {None: 1 / (1 + backorders / 20)})


def rare_shortages(stock=22):
    """A whole run sees a handful of shortages."""
    part = {"failures_per_year": 2, "lead_time": 60}
    return Case(one_site([(part, stock)], 20), {None: share_up(20, stock, 2 * 60 / 365)})


def long_bursts():
    """A few huge bursts of one item hide behind the frequent small shortages of another."""
    steady = {"failures_per_year": 20, "lead_time": 10}
    bursty = {"failures_per_year": 0.5, "lead_time": 90, "variance_to_mean": 200}
    bursts = stats.nbinom(50 * 0.5 * 90 / 365 / 199, 1 / 200)
    backorders = owed(stats.poisson(50 * 20 * 10 / 365), 38) + owed(bursts, 800)
    scenario = one_site([(steady, 38), (bursty, 800)], 50, model=INFINITE)
    return Case(scenario, {None: 1 / (1 + backorders / 50)})


def busy_shop():
    """One channel at 95% load. Only the queue's longest excursions use up the stock."""
    part = {"failures_per_year": 0.95 * 3.65, "repair_share_base": 1}
    part["repair_time_base"] = "exponential(1)"
    scenario = one_site([(part, 140)], 100, {"repair_channels": 1})
    return Case(scenario, {None: share_up(100, 140, 0.0095, channels=1)})


def very_large_run():
    """So many units are in resupply that the run stops at 10 replications."""
    part = {"failures_per_year": 8.5, "lead_time": 365}
    scenario = one_site([(part, 170_500)], 20_000, model=INFINITE)
    return Case(scenario, {None: 1 / (1 + owed(stats.poisson(170_000), 170_500) / 20_000)})


def single_sites():
    """Each site repairs its own units. The small ones have next to no say in the run's length."""
    sizes = {"large": (200, 20), "small": (2, 2), "remote": (1, 3)}
    part = {"item": "pump", "price": 1, "failures_per_year": 1}
    part |= {"repair_share_base": 1, "repair_time_base": 30}
    sites = [
        {"name": name, "echelon": "base", "parent": "depot", "ship_time": 1, "systems": systems}
        for name, (systems, _) in sizes.items()
    ]
    stock = [{"item": "pump"} | {name: level for name, (_, level) in sizes.items()}]
    scenario = scenarios.build(items=[part], sites=[{"name": "depot"}, *sites], stock=stock)
    return Case(scenario, {name: share_up(*size, 30 / 365) for name, size in sizes.items()})


CASES = {
    "uncertain-rate": uncertain_rate,
    "uncertain-rate-far-tail": lambda: uncertain_rate(stock=55),
    "uncertain-rates-21-items": one_uncertain_rate_among_many,
    "shortages-at-99.9": lambda: rare_shortages(stock=12),
    "rare-shortages": rare_shortages,
    "long-bursts": long_bursts,
    "busy-shop": busy_shop,
    "single-sites": single_sites,
    "very-large-run": very_large_run,
}


def estimate_of(run, site):
    if site is None:
        return run.operational_availability
    row = run.sites.set_index("site").loc[site]
    ends = ("", "_low", "_high")
    return simlog.Estimate(*(row[f"operational_availability{end}"] for end in ends))


def measure(name, seeds, jobs):
    """Print a row for each of the case's figures, and say whether all are covered often enough."""
    case, started = CASES[name](), time.process_time()
    runs = [simlog.simulate(case.scenario, seed=seed + 1, jobs=jobs) for seed in range(seeds)]
    counts = []
    for site, exact in case.exact.items():
        found = [estimate_of(run, site) for run in runs]
        counts.append(sum(each.low <= exact <= each.high for each in found))
        print(
            f"{name + (f': {site}' if site else ''):<26}{exact:>12.6%}{counts[-1]:>5} of {seeds}"
            f"{100 * np.median([each.half_width for each in found]):>12.2g}"
            f"{np.median([run.replications for run in runs]):>14.0f}"
            f"{sum(bool(run.doubts) for run in runs):>9}{time.process_time() - started:>8.0f}",
            flush=True,
        )
    return min(counts) >= LEAST_COVERAGE * seeds


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--seeds", type=int, default=200)
    parser.add_argument("--jobs", type=int, default=1)
    asked = parser.parse_args()
    if unknown := set(asked.cases) - set(CASES):
        parser.error(f"there is no case {', '.join(sorted(unknown))}")
    print(f"{'case':<33}exact     covered   ± points  replications  doubted   CPU s")
    held = [measure(name, asked.seeds, asked.jobs) for name in asked.cases or CASES]
    sys.exit(not all(held))
