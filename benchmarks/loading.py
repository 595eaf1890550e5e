"""How the time and memory of loading grow with the size of a scenario.

    python benchmarks/loading.py

Each series grows tenfold, so a ratio near 1 means that loading is linear.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

# Items and site entries.
SERIES = {"items": [(10_000, 3), (100_000, 3)], "sites": [(100, 1_000), (100, 10_000)]}
MEASURE = """
import resource, sys, time, scenarios
peak = lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
started, before = time.process_time(), peak()
scenario = scenarios.load(sys.argv[1])
scenario.notices, scenario.digest
megabyte = 2**20 if sys.platform == "darwin" else 2**10
print(time.process_time() - started, (peak() - before) / megabyte)
"""


def write_scenario(folder: Path, items: int, sites: int) -> None:
    names = ["depot", *(f"base-{number}" for number in range(1, sites))]
    entries = "".join(
        f'[[sites]]\nname = "{name}"\nparent = "depot"\nechelon = "base"\nsystems = 2\n'
        for name in names[1:]
    )
    (folder / "scenario.toml").write_text(
        'format = 1\nitems = "items.csv"\nstock = "stock.csv"\n[[sites]]\nname = "depot"\n'
        + entries
    )
    header = "item,price,failures_per_year,repair_share_depot,repair_time_depot,lead_time\n"
    rows = (f"P{n},{n + 0.5},{(n + 1) / items},0.9,{30 + n % 90},{n % 400}\n" for n in range(items))
    (folder / "items.csv").write_text(header + "".join(rows))
    levels = "".join(f"P{n}{f',{n % 4}' * sites}\n" for n in range(items))
    (folder / "stock.csv").write_text(f"item,{','.join(names)}\n{levels}")


def measure(items: int, sites: int) -> tuple[float, float]:
    """CPU seconds and megabytes, in a fresh process."""
    with tempfile.TemporaryDirectory() as folder:
        write_scenario(Path(folder), items, sites)
        output = subprocess.check_output([sys.executable, "-c", MEASURE, folder], text=True)
    seconds, megabytes = map(float, output.split())
    return seconds, megabytes


def main() -> None:
    for name, sizes in SERIES.items():
        small, large = results = [measure(*size) for size in sizes]
        for (items, sites), (seconds, megabytes) in zip(sizes, results, strict=True):
            print(f"{items:>8,} items, {sites:>6,} sites: {seconds:6.2f} s {megabytes:6.0f} MB")
        time, memory = (big / little / 10 for big, little in zip(large, small, strict=True))
        print(f"Ten times the {name}, for each one: time x {time:.2f}, memory x {memory:.2f}\n")


if __name__ == "__main__":
    main()
