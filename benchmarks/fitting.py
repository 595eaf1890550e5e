"""The time and memory of `simlog fit` on a log of a million rows.

    python benchmarks/fitting.py

The log has day-first dates with times, tail numbers, sites and work orders, under its own headers.
"""

import json
import subprocess
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

ROWS, ITEMS, SITES, SYSTEMS_AT_A_SITE, DAYS = 1_000_000, 2_000, 10, 50, 3_652
MOST_SECONDS, MOST_MEGABYTES = 30, 1_000
SCENARIO = """format = 1
items = "items.csv"

[log]
file = "log.csv"
from = 2015-01-01
until = 2024-12-30

[log.columns]
date = "Removed on"
item = "Part No"
site = "Base"
system = "Tail"

[[sites]]
name = "depot"
"""
MEASURE = """
import resource, sys, time
from validation.cli import main
code = main(["fit", sys.argv[1], "--json"])
megabyte = 2**20 if sys.platform == "darwin" else 2**10
print(time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / megabyte)
sys.exit(code)
"""


def write_scenario(folder: Path) -> None:
    generator = np.random.default_rng(1)
    shares = generator.lognormal(0, 1.5, ITEMS)
    items = generator.choice(ITEMS, ROWS, p=shares / shares.sum())
    systems = generator.integers(SITES * SYSTEMS_AT_A_SITE, size=ROWS)
    minutes = np.sort(generator.integers(DAYS * 24 * 60, size=ROWS))
    with (folder / "log.csv").open("w") as log:
        log.write("Removed on,Tail,Base,Part No,Work order\n")
        for order, (minute, system, item) in enumerate(zip(minutes, systems, items, strict=True)):
            when = datetime(2015, 1, 1) + timedelta(minutes=int(minute))
            site = system // SYSTEMS_AT_A_SITE
            log.write(f"{when:%d/%m/%Y %H:%M},T-{system},base-{site},PN-{item:05},WO-{order}\n")
    parts = "".join(f"PN-{item:05},100,90\n" for item in range(ITEMS))
    (folder / "items.csv").write_text(f"item,price,lead_time\n{parts}")
    sites = "".join(
        f'[[sites]]\nname = "base-{site}"\nparent = "depot"\nechelon = "base"\nship_time = 5\n'
        f"systems = {SYSTEMS_AT_A_SITE}\n"
        for site in range(SITES)
    )
    (folder / "scenario.toml").write_text(SCENARIO + sites)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        write_scenario(Path(folder))
        output = subprocess.check_output([sys.executable, "-c", MEASURE, folder], text=True)
    result, _, usage = output.rstrip().rpartition("\n")
    removals = sum(item["removals"] for item in json.loads(result)["items"])
    seconds, megabytes = map(float, usage.split())
    print(f"{removals:,.0f} removals of {ITEMS:,} items, in a fresh process:")
    print(f"{seconds:6.1f} s of CPU (the goal is under {MOST_SECONDS})")
    print(f"{megabytes:6.0f} MB at the peak (the goal is under {MOST_MEGABYTES:,})")


if __name__ == "__main__":
    main()
