"""Records by line, added up by item."""

from typing import NamedTuple

import numpy as np

from scenarios.estimation.rates import recorded
from scenarios.fleet.records.observed import Observed
from scenarios.values.durations import DAYS_PER_YEAR, Floats


class Tally(NamedTuple):
    """Units removed and unit-years run, by item and period. Both are 0 where there is no record."""

    items: tuple[str, ...]
    counts: Floats
    exposure: Floats


def tally(records: Observed) -> Tally:
    years = np.diff(records.edges) / DAYS_PER_YEAR
    by_line = recorded(records.counts, np.outer(records.units, years))
    positions = {name: at for at, name in enumerate(dict.fromkeys(records.items))}
    if len(positions) == len(records.items):
        return Tally(records.items, *by_line)
    counts, exposure = np.zeros((2, len(positions), len(years)))
    for total, lines in zip((counts, exposure), by_line, strict=True):
        np.add.at(total, [positions[name] for name in records.items], lines)
    return Tally(tuple(positions), counts, exposure)
