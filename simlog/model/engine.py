"""One replication of the SimPy model: it stacks the policies, runs, and reads the totals."""

import gc
from collections.abc import Sequence
from typing import TypeVar, cast

import numpy as np

from scenarios.values.durations import Floats
from simlog.model.availability import Availability
from simlog.model.factors import policies_for
from simlog.model.failures import Failures
from simlog.model.issue import Issue
from simlog.model.logged import LOGGING
from simlog.model.policy import Policy
from simlog.model.replacement import Replacement
from simlog.model.shop import Shop
from simlog.model.sourcing import Sourcing
from simlog.model.world import World
from simlog.setup import events
from simlog.setup.conditions import Conditions
from simlog.setup.timeline import Stage
from simlog.setup.totals import GROUP_TOTALS, SHELF_TOTALS, USE_TOTALS, FleetTotals

SEAMS = (Failures, Sourcing, Issue, Shop, Replacement, Availability)

_Seam = TypeVar("_Seam", bound=Policy)


class SimPyEngine(World):
    """`policies` are the user's subclasses of the seams. They come before the factors' own."""

    availability: Availability
    failures: Failures

    def __init__(
        self,
        conditions: Conditions,
        event_log: events.EventLog | None = None,
        policies: Sequence[type[Policy]] = (),
    ) -> None:
        super().__init__(conditions, event_log)
        self._stack = [*policies, *policies_for(conditions), *(LOGGING if event_log else ())]
        self.availability = self._compose(Availability)
        self.sourcing = self._compose(Sourcing)
        self.issue = self._compose(Issue)
        self.shop = self._compose(Shop)
        self.replacement = self._compose(Replacement)
        self.failures = self._compose(Failures)

    def _compose(self, seam: type[_Seam]) -> _Seam:
        layers = [layer for layer in self._stack if issubclass(layer, seam) and layer is not seam]
        return cast(_Seam, type(seam.__name__, (*layers, seam), {})(self))

    def enter(self, stage: Stage) -> None:
        for system, pace, is_deployed in zip(self.systems, stage.pace, stage.deployed, strict=True):
            system.pace, system.is_deployed = float(pace), bool(is_deployed)
        self.failures.fleet_changed()
        for number in self.turns:
            self.failures.pace_changed(self.systems[number])
            self.replacement.system_changed(self.systems[number])
        self.availability.fleet_changed()

    def run_until(self, day: float) -> None:
        # The run makes no cyclic garbage to speak of, but the collector would keep looking.
        thresholds = gc.get_threshold()
        gc.set_threshold(max(thresholds[0], 100_000))
        try:
            if day > self.env.now:
                self.env.run(until=day)
        finally:
            gc.set_threshold(*thresholds)

    def group_totals_on(self, days: Floats) -> Floats:
        totals = []
        for day in days.tolist():
            self.run_until(day)
            by_group = self.fleet_totals().by_group
            totals.append([by_group[name] for name in GROUP_TOTALS])
        return np.array(totals).swapaxes(0, 1)

    def place_totals(self) -> dict[str, Floats]:
        books, up = self.availability, np.zeros(len(self.places))
        for system in self.systems:
            books.settle(system)
            up[system.place.number] += system.is_deployed and not system.blockers
        shortages = np.array(books.shortages_at, dtype=float)
        return {"down": np.array(books.down_at), "shortages": shortages, "up": up}

    def fleet_totals(self) -> FleetTotals:
        books = self.availability
        for system in self.systems:
            books.settle(system)
        by_group = {name: np.zeros(len(self.layout.groups)) for name in GROUP_TOTALS}
        for name in ("down", "supply_down", "inspection", "awaiting_bay"):
            by_group[name] += getattr(books, name)
        for (_, group), area in books.owed.items():
            by_group["owed"][group] += area.until(self.env.now)
        for (_, group), days in books.fitting.items():
            by_group["fitting"][group] += days
        busy = {name: area.until(self.env.now) for name, area in self.busy.items()}
        return FleetTotals(
            by_group | self.failures.totals(), {**self.counts, **busy}, books.ratios()
        )

    def item_totals(self) -> dict[str, Floats]:
        now, books, levels = self.env.now, self.availability, self.scenario.levels
        totals = {name: np.zeros(levels.shape) for name in SHELF_TOTALS}
        totals |= {name: np.zeros((len(levels), len(self.layout.groups))) for name in USE_TOTALS}
        totals["on_hand"] += levels * (np.array(self.scenario.network.copies) * now)
        counted = [name for name in SHELF_TOTALS if name not in ("on_hand", "backorders")]
        for shelf, tally in self.tallies.items():
            totals["on_hand"][shelf] -= tally.off_shelf.until(now)
            totals["backorders"][shelf] = tally.backorders.until(now)
            for name in counted:
                totals[name][shelf] = getattr(tally, name)
        for system in self.systems:
            books.settle(system)
        for use, area in books.owed.items():
            totals["owed"][use] = area.until(now)
        for name in ("requests", "shortages", "blame", "fitting", "induced"):
            for use, total in getattr(books, name).items():
                totals[name][use] = total
        return totals
