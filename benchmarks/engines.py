"""Both engines against plain SimPy, and how their time and memory grow.

    python benchmarks/engines.py [alone] [speed] [factors] [memory] [scaling] [controls]
        [--raf SCENARIO]

Speeds are failures a second on `patriot`, the best of three turns taken in rotation. Those
of plain SimPy and the SimPy model are in CPU time, set-up included. So are all those of `alone` and
`factors`, which take release 875676a from Git, and run it in a process of its own.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import plain_simpy

import scenarios
import simlog
from simlog.compiled.kernels import WHOLE, kernel_for
from validation.jobs.study.factors import factor_variants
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
RELEASE = "875676a"
# For each line of settings that it reads, it prints the speed of `patriot` with them.
_IN_THE_RELEASE = """
import json, sys, time
import scenarios, simlog

for line in sys.stdin:
    scenario = scenarios.load("patriot")
    for change in json.loads(line):
        scenario = scenario.with_setting(*change)
    simlog.simulate(scenario, engine="fast", jobs=1, years=1, replications=1)
    started = time.process_time()
    run = simlog.simulate(scenario, engine="fast", jobs=1, years=120, replications=2)
    print(run.failures / (time.process_time() - started), flush=True)
"""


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


@contextmanager
def release():
    """Gives the function that measures it."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(
            ["git", "archive", RELEASE], cwd=Path(__file__).parents[1]
        )
        subprocess.run(["tar", "x"], input=archive, cwd=folder, check=True)
        with subprocess.Popen(
            [sys.executable, "-c", _IN_THE_RELEASE],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": os.pathsep.join([folder, *sys.path])},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        ) as process:

            def measure(*changes) -> float:
                print(json.dumps(changes), file=process.stdin, flush=True)
                return float(process.stdout.readline())

            yield measure


def in_cpu_time(scenario) -> float:
    simlog.simulate(scenario, engine="fast", jobs=1, years=1, replications=1)
    started = time.process_time()
    run = simlog.simulate(scenario, engine="fast", jobs=1, years=120, replications=2)
    return run.failures / (time.process_time() - started)


def with_each_factor() -> dict[str, scenarios.Scenario]:
    """At the strengths of `simlog study`.

    Some need a time to fit a part, or several systems at a site. Those share its running.
    """
    (home,) = (f"sites.{PATRIOT.sites[at].name}" for at in PATRIOT.network.homes)
    shared = PATRIOT.with_setting(f"{home}.operating_factor", 0.25)
    bases = {
        "": PATRIOT,
        ", 4 systems a site": shared.with_setting(f"{home}.systems", 4),
        ", 4 hours to fit": PATRIOT.with_setting("items.install_time", "4 h"),
    }
    cases = {}
    for note, base in bases.items():
        for variant in factor_variants(base, (), "fast")[0]:
            if not variant.years:
                cases.setdefault(name := variant.cells["factor"], (name + note, variant.scenario))
    types = shared.with_setting(f"{home}.systems", {"x": 2, "y": 2})
    return dict(cases.values()) | {
        "cannibalization, 2 types of 2 systems": types.with_model(cannibalization=True),
        "systems-needed": PATRIOT.with_model(systems_needed=PATRIOT.network.system_count // 2),
    }


def against_release(cases, alike, turns) -> None:
    """`alike` has the settings of the cases that the release runs too."""
    with release() as released:
        rates = [
            [plain_speed(), *(released(*each) for each in alike.values())]
            + [in_cpu_time(scenario) for scenario in cases.values()]
            for _ in range(turns)
        ]
    simpy, *best = np.max(rates, axis=0)
    before = dict(zip(alike, best, strict=False))
    print(f"plain SimPy: {simpy:,.0f} a second; the release: {before['plain']:,.0f}")
    for name, rate in zip(cases, best[len(alike) :], strict=True):
        same = f"{rate / before[name]:>6.2f} × the release on this case" if name in before else ""
        print(
            f"{name:<48}{rate:>10,.0f} a second{rate / simpy:>5.0f} × plain SimPy"
            f"{rate / before['plain']:>6.2f} × the release on plain patriot{same}"
        )


def alone(_) -> None:
    """Each on a kernel of its own, unless the cache has the one with all the modules."""
    alike = {"plain": ()} | {name: (FACTORS[name],) for name in list(FACTORS)[-2:]}
    cases = {
        name: PATRIOT.with_setting(*each[0]) if each else PATRIOT for name, each in alike.items()
    }
    against_release(cases, alike, turns=5)


def factors(_) -> None:
    """On the kernel that has all the modules, which is the slowest that a factor can get."""
    kernel_for(WHOLE)
    against_release(with_each_factor(), {"plain": ()}, turns=3)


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
    parts = {part.__name__: part for part in (alone, speed, factors, memory, scaling, controls)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    parser.add_argument("--raf", help="the scenario file of a list of about 5,000 parts")
    options = parser.parse_args()
    for name in options.parts:
        parts[name](options)
