"""Small scenarios with a log of removals."""

from datetime import datetime, timedelta

import numpy as np

import scenarios
from tests.scenarios.samples import delimited

START = datetime(2021, 1, 1)
PERIOD = "from = 2021-01-01\nuntil = 2022-12-31\n"  # 730 days
SITES = """
[[sites]]
name = "depot"

[[sites]]
name = "north"
parent = "depot"
echelon = "base"
ship_time = 5
systems = 6
{north}

[[sites]]
name = "south"
parent = "depot"
echelon = "base"
count = 2
ship_time = 5
systems = 2
{south}
"""
PARTS = "item,price,quantity,lead_time\npump,10,2,30\nradio,5,1,30\n"


def sites(north="", south=""):
    return SITES.format(north=north, south=south)


def stamp(day):
    return f"{START + timedelta(float(day)):%Y-%m-%d %H:%M}"


def evenly(**counts):
    """So many removals of each item, spread over the two years."""
    rows = [
        [stamp(day), item]
        for item, count in counts.items()
        for day in (np.arange(count) + 0.5) * 730 / count
    ]
    return [["date", "item"], *sorted(rows)]


def write(folder, log, parts=PARTS, keys=PERIOD, network=None, rest=""):
    (folder / "log.csv").write_text(log if isinstance(log, str) else delimited(log))
    (folder / "items.csv").write_text(parts)
    (folder / "scenario.toml").write_text(
        f'format = 1\nitems = "items.csv"\n[log]\nfile = "log.csv"\n{keys}\n'
        f"{network or sites()}\n{rest}"
    )
    return folder / "scenario.toml"


def load(folder, *arguments, **keywords):
    return scenarios.load(write(folder, *arguments, **keywords), read_stock=False)


def yearly(scenario):
    """Each item's removals a year."""
    removals = scenario.workload.removals.sum(axis=1) * 365
    return dict(zip(scenario.item_names, removals.tolist(), strict=True))
