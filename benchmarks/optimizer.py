"""The optimizer's speed, once compiled, in seconds of processor time.

Usage: python benchmarks/optimizer.py [LARGE_SCENARIO]
Optimizes `patriot` to 90% by each method, and a large scenario by TWOPT and Simple Simon: the one
given, or else 17 varied copies of `patriot`'s parts. Then times a whole process that evaluates
`patriot` by all five methods. Exits with 1 if a goal is missed: Simple Simon on `patriot` in under
5 seconds and at most twice TWOPT's time, and TWOPT on the large scenario in under a minute.
"""

import os
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np

import analytic
import scenarios

TARGET = 0.9
COPIES = 17
EVALUATE_ALL = """
import analytic, scenarios
patriot = scenarios.load("patriot")
for method in analytic.METHODS:
    analytic.evaluate(patriot, method).to_dict()
"""


def seconds_to_optimize(scenario: scenarios.Scenario, method: str, repeats: int) -> float:
    times = []
    for _ in range(repeats):
        started = time.process_time()
        optimum = analytic.optimize(scenario, method, target=TARGET)
        times.append(time.process_time() - started)
    gap = "no bound" if optimum.gap is None else f"{optimum.gap:.4%} above the bound"
    print(f"  {method:12}{min(times):7.2f} s   cost {optimum.cost:,.0f}, {gap}")
    return min(times)


def enlarged(patriot: scenarios.Scenario) -> scenarios.Scenario:
    """Stand-in data: each copy of a part has its own price, and a share of the failure rate."""
    random = np.random.default_rng(1)
    items = tuple(
        item.with_rate_times(random.uniform(0, 2 / COPIES)).but(
            item=f"{item.item}-{copy}", price=item.price * random.lognormal()
        )
        for item in patriot.items
        for copy in range(COPIES)
    )
    return replace(patriot, name="Patriot, enlarged", items=items, stock=patriot.stock * COPIES)


def seconds_as_a_process(code: str) -> float:
    before = os.times()
    subprocess.run([sys.executable, "-c", code], check=True)
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4])


def main(path: str | None = None) -> int:
    patriot = scenarios.load("patriot")
    analytic.optimize(patriot, penalty=1e6)
    print(f"patriot to {TARGET:.0%}")
    small = {method: seconds_to_optimize(patriot, method, 3) for method in analytic.METHODS}
    print(f"  Simple Simon takes {small['simon'] / small['twopt']:.2f} times as long as TWOPT")
    scenario = scenarios.load(path) if path else enlarged(patriot)
    print(f"{scenario.name} ({len(scenario.items):,} items) to {TARGET:.0%}")
    large = {method: seconds_to_optimize(scenario, method, 1) for method in ("twopt", "simon")}
    print(f"  Simple Simon takes {large['simon'] / large['twopt']:.2f} times as long as TWOPT")
    whole = min(seconds_as_a_process(EVALUATE_ALL) for _ in range(3))
    imports = min(seconds_as_a_process("import numba, pandas, pydantic") for _ in range(3))
    print(f"five projections of patriot, as a process: {whole:.2f} s (libraries: {imports:.2f} s)")
    return int(small["simon"] >= min(5, 2 * small["twopt"]) or large["twopt"] >= 60)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
