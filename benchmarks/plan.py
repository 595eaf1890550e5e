"""Kemper's largest size (8 sites, 3 parts, 15 periods, 15 scenarios), by both routes.

Usage: python benchmarks/plan.py [SECONDS_FOR_THE_PROGRAM]
Times the whole `simlog plan` command, first with nothing compiled. Exits with 1 if the fast route
takes 10 seconds or more once compiled.
"""

import json
import os
import subprocess
import sys
import tempfile
import time


def run(cache: str, *flags: str) -> tuple[dict, float]:
    command = [sys.executable, "-m", "validation", "plan", "kemper-8", "--json", *flags]
    started = time.perf_counter()
    done = subprocess.run(
        command, env=os.environ | {"NUMBA_CACHE_DIR": cache}, capture_output=True, check=True
    )
    return json.loads(done.stdout), time.perf_counter() - started


def main(time_limit: str = "60") -> int:
    with tempfile.TemporaryDirectory() as cache:
        _, first = run(cache, "--no-program")
        _, compiled = run(cache, "--no-program")
        print(f"fast route: {compiled:.1f} s ({first:.1f} s the first time, with compilation)")
        plan, seconds = run(cache, "--time-limit", time_limit)
    print(
        f"program: gap {100 * plan['gap']:.1f} points, bound {plan['bound']:.1%}, {seconds:.0f} s"
    )
    for name, route in plan["routes"].items():
        print(
            f"{name}: objective {route['objective']:.1%}, promised {route['promised']:.1%}, "
            f"replayed {route['replayed']:.1%}, fresh {route['fresh']['mean']:.1%}"
        )
    return int(compiled >= 10)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
