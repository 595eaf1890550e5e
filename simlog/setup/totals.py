"""What an engine has counted since its start. The difference of two readings is a measurement."""

from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from scenarios.values.durations import Floats
from simlog.setup.timeline import Stage

# Counted by item and site. `backorders` and `on_hand` are unit-days; the last two are days waited.
# The failed unit of an emergency is neither repaired nor washed out. `shipments` are those sent to
# the site, loans included.
SHELF_TOTALS = (
    "demands",
    "unfilled",
    "backorders",
    "on_hand",
    "removals",
    "repairs",
    "washouts",
    "emergencies",
    "shipments",
    "awaiting_parts",
    "queueing",
)
# Counted by item and group: requests, those that waited, unit-days owed, system-days down, and
# days of installation and travel. `induced` are the requests that another removal brought about.
USE_TOTALS = ("requests", "shortages", "owed", "blame", "fitting", "induced")
# Counted by group. The first six are in days. `down` includes `supply_down` and `inspection`, which
# never overlap, and `inspection` includes `awaiting_bay`. Hours are counted under `programme`.
GROUP_TOTALS = (
    "down",
    "supply_down",
    "owed",
    "fitting",
    "inspection",
    "awaiting_bay",
    "hours_run",
    "hours_planned",
)
# Below this size the tests cost more than the memory, and a mission makes them very often.
_WORTH_SAVING = 10_000


def lean(totals: NDArray[Any]) -> NDArray[Any]:
    """A copy in as little memory as holds it exactly. Many totals are all 0, and take none."""
    if totals.size < _WORTH_SAVING:
        return totals.astype(float)
    if not (copy := np.array(totals)).any():
        return np.broadcast_to(0.0, copy.shape)
    return copy.astype(np.int32) if copy.dtype == np.int64 and copy.max() < 2**31 else copy


def busy_days(site: int, resource: str) -> str:
    """The name of a count: the days worked by a site's channels, or by its benches of one kind."""
    return f"busy {site} {resource}"


@dataclass
class FleetTotals:
    """The small part of the totals, which is read often.

    `ratios` has the numerator and the denominator of each measure that a factor adds.
    """

    by_group: dict[str, Floats]
    counts: dict[str, float]
    ratios: dict[str, tuple[float, float]] = field(default_factory=dict)


class Engine(Protocol):
    """One replication in progress. Its clock starts at 0, with all stock on hand."""

    def enter(self, stage: Stage) -> None: ...

    def run_until(self, day: float) -> None:
        """Handle every event before this day."""

    def group_totals_on(self, days: Floats) -> Floats:
        """Run until each of these days in turn. Gives the `GROUP_TOTALS`, by day and group."""

    def fleet_totals(self) -> FleetTotals: ...

    def place_totals(self) -> dict[str, Floats]:
        """Of each place's own systems: days `down`, `shortages` so far, and how many are `up`."""

    def item_totals(self) -> dict[str, Floats]:
        """The `SHELF_TOTALS` and the `USE_TOTALS`. Counts may be whole numbers."""
