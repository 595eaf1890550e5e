"""Time and peak memory of `validate` on large stand-in fleets, which this script invents.

    python benchmarks/large.py [FLEET ...] [--scale 0.1] [--against FOLDER] [--keep FOLDER]

`--scale` multiplies the number of items. `--against` is another checkout, such as a release,
which is timed on the same files. Each run is made once on `patriot` first, so that it is compiled.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import psutil
from scipy.stats import poisson

SHOWN = "{:<12}{:<10}{:>9}{:>9}{:>9}{:>14}  {}"
FAILURES_A_SYSTEM_YEAR = 40
HOURS = 1500


class Fleet(NamedTuple):
    items: int
    bases: int
    are_alike: bool = False
    hubs: int = 0
    has_hours: bool = False
    has_stock: bool = True


FLEETS = {
    "sites": Fleet(5_000, 300),
    "hubs": Fleet(5_000, 300, hubs=15),
    "hours": Fleet(5_000, 300, has_hours=True),
    "unstocked": Fleet(5_000, 300, has_stock=False),
    "items": Fleet(50_000, 10, are_alike=True),
}


def sites_of(fleet: Fleet, random: np.random.Generator) -> list[dict[str, object]]:
    sites: list[dict[str, object]] = [{"name": "depot"}]
    for number in range(fleet.hubs):
        hub = {"name": f"hub-{number}", "parent": "depot", "echelon": "hub"}
        sites.append(hub | {"ship_time": int(random.integers(5, 20))})
    if fleet.are_alike:
        base = {"name": "base", "parent": "depot", "count": fleet.bases}
        return [*sites, base | {"systems": 24, "ship_time": 7}]
    for number in range(fleet.bases):
        parent = f"hub-{number % fleet.hubs}" if fleet.hubs else "depot"
        usage = float(random.uniform(0.5, 1.5))
        sites.append(
            {"name": f"base-{number}", "parent": parent, "echelon": "base"}
            | {"systems": int(random.integers(2, 25))}
            | {"ship_time": round(float(random.uniform(2, 15)), 1)}
            | (
                {"operating_hours": round(HOURS * usage)}
                if fleet.has_hours
                else {"operating_factor": round(usage / 1.5, 2)}
            )
        )
    return sites


def write_fleet(folder: Path, fleet: Fleet) -> None:
    """Each item has its own rate, repair times and lead time."""
    random, count = np.random.default_rng(1), fleet.items
    sites = sites_of(fleet, random)
    rates = random.lognormal(0, 1.3, count)
    rates *= FAILURES_A_SYSTEM_YEAR / rates.sum()
    at_base = random.choice([0, 0.2, 0.5], count)
    items = pd.DataFrame(
        {
            "item": [f"P{number:06}" for number in range(count)],
            "price": random.lognormal(6, 1.5, count).round(2),
            **({"mtbf_hours": HOURS / rates} if fleet.has_hours else {"failures_per_year": rates}),
            "repair_share_base": at_base,
            "repair_time_base": random.uniform(2, 10, count).round(1) * (at_base > 0),
            "repair_share_depot": (random.uniform(0.6, 1, count) * (1 - at_base)).round(2),
            "repair_time_depot": random.uniform(20, 90, count).round(1),
            "lead_time": random.uniform(60, 400, count).round(),
        }
    )
    items.to_csv(folder / "items.csv", index=False, float_format="%.6g")
    lines = ['format = 1\nname = "A stand-in fleet"\ntarget = 0.9\nitems = "items.csv"']
    if fleet.has_stock:
        stock_of(items, rates, sites).to_csv(folder / "stock.csv", index=False)
        lines.append('stock = "stock.csv"')
    for site in sites:
        lines += ["[[sites]]", *(f"{key} = {json.dumps(value)}" for key, value in site.items())]
    (folder / "scenario.toml").write_text("\n".join(lines) + "\n")


def stock_of(
    items: pd.DataFrame, rates: np.ndarray, sites: list[dict[str, object]]
) -> pd.DataFrame:
    """A rough list: each shelf covers its own resupply time, more surely in a longer list."""
    table = pd.DataFrame(sites).set_index("name")
    running = (table["systems"] * table.get("count", 1)).fillna(0)
    below = running.groupby(table["parent"]).sum()
    bought = 1 - items["repair_share_base"] - items["repair_share_depot"]
    at_depot = items["repair_share_depot"] * items["repair_time_depot"]
    pipelines = {"depot": running.sum() * (at_depot + bought * items["lead_time"]).to_numpy()}
    for name, site in table.iloc[1:].iterrows():
        pipelines[name] = below.get(name, site["systems"]) * site["ship_time"]
    risk = 0.01 * min(1.0, (running.sum() / len(items)) ** 0.7)
    levels = {
        name: poisson.ppf(1 - (30 if name == "depot" else 0.3) * risk, rates / 365 * days).astype(
            int
        )
        for name, days in pipelines.items()
    }
    return pd.DataFrame({"item": items["item"]} | levels)


def measure(scenario: str, checkout: Path, options: argparse.Namespace) -> tuple[str, ...]:
    """Seconds by the clock and of the processor, peak megabytes, replications and the result."""
    command = [sys.executable, "-m", "validation", "validate", scenario, "--json"]
    command += ["--jobs", str(options.jobs)] if options.jobs else []
    path = os.pathsep.join([str(checkout), os.environ.get("PYTHONPATH", "")])
    with tempfile.TemporaryFile() as output:
        started, peak, used = time.perf_counter(), 0, 0.0
        child = psutil.Popen(
            command,
            cwd=checkout,
            stdout=output,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": path},
        )
        while child.poll() is None and used < options.patience:
            try:
                peak, used = max(peak, child.memory_info().rss), sum(child.cpu_times()[:2])
            except psutil.Error:
                break
            time.sleep(0.02)
        figures = f"{time.perf_counter() - started:.1f}", f"{used:.1f}", f"{peak / 1e6:.0f}"
        if used >= options.patience:
            child.kill()
        if code := child.wait():
            return *figures, "", "not done" if used >= options.patience else f"exit code {code}"
        output.seek(0)
        result = json.load(output)
    simulated = result["simulated"]
    found = "{mean:.4f} ({low:.4f} to {high:.4f})".format(**simulated["operational_availability"])
    return *figures, str(simulated["replications"]), f"{result['verdict']}, {found}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fleets", nargs="*", help=f"of {', '.join(FLEETS)}, or a scenario's path")
    parser.add_argument("--scale", type=float, default=1.0)
    parser.add_argument("--against", type=Path)
    parser.add_argument("--keep", type=Path, help="only write the fleets, into this folder")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--patience", type=float, default=170, help="seconds of processor time")
    options = parser.parse_args()
    checkouts = {"this": Path(__file__).resolve().parents[1]}
    checkouts |= {"other": options.against.resolve()} if options.against else {}
    if not options.keep:
        for checkout in checkouts.values():
            measure("patriot", checkout, options)
        print(SHOWN.format("fleet", "code", "seconds", "CPU", "peak MB", "replications", "result"))
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.fleets or FLEETS:
            folder = Path(name).resolve()
            if fleet := FLEETS.get(name):
                (folder := Path(options.keep or scratch, name)).mkdir(parents=True, exist_ok=True)
                write_fleet(folder, fleet._replace(items=round(fleet.items * options.scale)))
            for code, checkout in () if options.keep else checkouts.items():
                figures = measure(str(folder), checkout, options)
                print(SHOWN.format(folder.name, code, *figures), flush=True)


if __name__ == "__main__":
    main()
