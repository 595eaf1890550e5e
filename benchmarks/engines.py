"""Both engines against plain SimPy, and how their time and memory grow.

    python benchmarks/engines.py [speed] [memory] [scaling] [controls] [--raf SCENARIO]

Speeds are failures a second on `patriot`, the best of three turns taken in rotation. Those
of plain SimPy and the SimPy model are in CPU time, set-up included.
"""

import argparse
import time
import tracemalloc
from pathlib import Path

import numpy as np
import plain_simpy

import scenarios
import simlog
from validation.jobs.validate.controls import control_for

PATRIOT = scenarios.load("patriot")
FACTORS = {
    "a factor's kernel, the factor idle": ("model.issue", "smart"),
    "repair channels": ("sites.depot.repair_channels", 3600),
    "lateral resupply": ("sites.dsu.lateral_time", 3),
    "compound demand": ("items.variance_to_mean", 2),
    "exponential repair times": ("items.repair_time_depot", "exponential(180)"),
    "Weibull lives": ("items.life", "weibull(shape=2)"),
}


def plain_speed() -> float:
    started = time.process_time()
    failures, _ = plain_simpy.simulate(Path(PATRIOT.files[0]).parent, 20)
    return failures / (time.process_time() - started)


def speed_of(scenario, engine="fast", jobs=1, years=250, replications=8):
    def measure() -> float:
        started = time.process_time()
        run = simlog.simulate(
            scenario, engine=engine, jobs=jobs, years=years, replications=replications
        )
        seconds = time.process_time() - started if engine == "simpy" else run.seconds
        return run.failures / seconds

    return measure


def speed(_) -> None:
    cases = {
        "plain SimPy": plain_speed,
        "SimPy model": speed_of(PATRIOT, "simpy", years=15, replications=1),
        "compiled": speed_of(PATRIOT),
        "compiled, two cores": speed_of(PATRIOT, jobs=2, replications=16),
    }
    for name, change in FACTORS.items():
        cases[f"compiled, {name}"] = speed_of(PATRIOT.with_setting(*change), replications=2)
    best = np.max([[measure() for measure in cases.values()] for _ in range(3)], axis=0)
    for name, rate in zip(cases, best, strict=True):
        print(f"{name:<46}{rate:>12,.0f} a second{rate / best[0]:>9.1f} × plain")
    print(f"two cores: {best[3] / best[2]:.2f} × one")


def time_and_memory(scenario, **settings) -> tuple[float, float, int]:
    """Seconds with set-up, the peak of allocated MB, and failures."""
    settings = {"replications": 1, "jobs": 1} | settings
    simlog.simulate(PATRIOT, years=1, replications=1)
    started = time.perf_counter()
    failures = simlog.simulate(scenario, **settings).failures
    seconds = time.perf_counter() - started
    tracemalloc.start()
    simlog.simulate(scenario, **settings)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return seconds, peak, failures


def memory(_) -> None:
    for engine, years in (("fast", 500), ("simpy", 5)):
        short, long = (
            time_and_memory(PATRIOT, engine=engine, years=each, replications=2)[1]
            for each in (years, 10 * years)
        )
        print(f"{engine}: {short:.1f} MB for {years} years, {long:.1f} MB for ten times that")


def tenfold_items(scenario):
    items = [item.but(item=f"{item.item}/{n}") for n in range(10) for item in scenario.items]
    return scenarios.Scenario(scenario.name, tuple(items), scenario.network, scenario.stock * 10)


def tenfold_fleet(scenario):
    area = scenario.sites[scenario.network.top_down[1]].name
    top = scenario.sites[scenario.network.top].name
    return scenario.with_scaled(f"sites.{area}.count", 10).with_scaled(f"stock.{top}", 10)


def scaling(options) -> None:
    cases = [("patriot", PATRIOT, 200)]
    cases += [("RAF", scenarios.load(options.raf), 20)] if options.raf else []
    for name, scenario, years in cases:
        seconds, peak, failures = time_and_memory(scenario, years=years, replications=2)
        print(f"{name}: {seconds:.2f} s, {peak:.1f} MB, {failures:,} failures")
        for grown in (tenfold_items, tenfold_fleet):
            large = time_and_memory(grown(scenario), years=years, replications=2)
            ratios = np.divide(large, (seconds, peak, failures))
            print(
                "  {}: {:.1f} × time, {:.1f} × memory, {:.1f} × failures".format(
                    grown.__name__, *ratios
                )
            )


def controls(_) -> None:
    truth = simlog.simulate(PATRIOT, seed=10**6, years=1000, precision=0.005)
    exact = truth.operational_availability.mean
    for name, control in (("plain", None), ("control variates", control_for(PATRIOT))):
        runs = [simlog.simulate(PATRIOT, seed=seed, control=control) for seed in range(200)]
        found = [each.operational_availability for each in runs]
        print(
            f"{name}: {np.mean([each.failures for each in runs]):,.0f} failures for "
            f"±{100 * np.mean([each.half_width for each in found]):.3f} points; "
            f"{sum(each.low <= exact <= each.high for each in found)} of 200 cover {exact:.5f}"
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (speed, memory, scaling, controls)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    parser.add_argument("--raf", help="the scenario file of a list of about 5,000 parts")
    options = parser.parse_args()
    for name in options.parts:
        parts[name](options)
