"""One replication of the SimPy model: its places, its systems and its six policies."""

import gc
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import TypeVar, cast

import numpy as np

from scenarios.fleet.network import NO_PARENT
from scenarios.values.durations import Floats
from simlog.model.availability import Availability
from simlog.model.environment import Environment
from simlog.model.factors import policies_for
from simlog.model.failures import Failures
from simlog.model.issue import Issue
from simlog.model.logged import LOGGING
from simlog.model.policy import Policy
from simlog.model.replacement import Replacement
from simlog.model.shop import Shop
from simlog.model.short_cuts import short_cuts_under
from simlog.model.sourcing import Sourcing
from simlog.model.things import Area, Place, Shelf, System, Tally
from simlog.setup import events
from simlog.setup.conditions import Conditions
from simlog.setup.draws import branch
from simlog.setup.timeline import Stage
from simlog.setup.totals import SHELF_TOTALS, USE_TOTALS, FleetTotals

SEAMS = (Failures, Sourcing, Issue, Shop, Replacement, Availability)

_Seam = TypeVar("_Seam", bound=Policy)


class _Shelves(dict[int, Shelf]):
    """A place's shelves, each made when it is first used."""

    def __init__(self, world: "World", place: int) -> None:
        self._world, self._place = world, place

    def __missing__(self, item: int) -> Shelf:
        place = self._world.places[self._place]
        level = int(self._world.scenario.levels[item, place.site])
        self[item] = Shelf(item, place, level, level, self._world.tallies[item, place.site])
        return self[item]


class World:
    """`policies` are the user's subclasses of the seams. They come before the factors' own."""

    def __init__(
        self,
        conditions: Conditions,
        event_log: events.EventLog | None = None,
        policies: Sequence[type[Policy]] = (),
    ) -> None:
        self.env = Environment(conditions.layout.fixed_delays)
        self.conditions, self.layout = conditions, conditions.layout
        self.scenario = self.layout.scenario
        self.counts: Counter[str] = Counter()
        self.tallies: dict[tuple[int, int], Tally] = defaultdict(Tally)
        self._event_log = event_log
        self._roots: dict[int, int] = {}
        self.places = self._places()
        self.systems = self._systems()
        count = len(self.systems)
        self.turns = (
            conditions.streams.turns(count).tolist() if conditions.has_clocks else range(count)
        )
        # The channels or benches at work, by the name of their count.
        self.busy: dict[str, Area] = defaultdict(Area)

        self._stack = [*policies, *policies_for(conditions), *(LOGGING if event_log else ())]
        if not (policies or event_log):
            self._stack += short_cuts_under(self._stack)
        self.availability = self._compose(Availability)
        self.sourcing = self._compose(Sourcing)
        self.issue = self._compose(Issue)
        self.shop = self._compose(Shop)
        self.replacement = self._compose(Replacement)
        self.failures = self._compose(Failures)

    def _compose(self, seam: type[_Seam]) -> _Seam:
        layers = [layer for layer in self._stack if issubclass(layer, seam) and layer is not seam]
        return cast(_Seam, type(seam.__name__, (*layers, seam), {})(self))

    def _places(self) -> list[Place]:
        network, parents = self.scenario.network, self.layout.parent_of_place.tolist()
        places = [
            Place(number, site, network.sites[site], _Shelves(self, number))
            for number, site in enumerate(self.layout.site_of_place.tolist())
        ]
        for place in sorted(places, key=lambda each: len(network.ways[each.site])):
            parent, legs = parents[place.number], network.supply_legs[place.site]
            place.way = (place,) if parent == NO_PARENT else (place, *places[parent].way)
            place.supplier = None if parent == NO_PARENT else place.way[len(legs)]
            place.ship_times = tuple((site, network.sites[site].ship_time) for site in legs)
        return places

    def _systems(self) -> list[System]:
        layout, systems = self.layout, []
        by_type = {
            name: tuple(item.tolerated_holes if item else 0 for item in items)
            for name, items in self.scenario.fitted.items()
        }
        tolerated = [by_type[group.equipment] for group in layout.groups]
        homes = zip(layout.group_of_system.tolist(), layout.place_of_system.tolist(), strict=True)
        for number, (group, place) in enumerate(homes):
            systems.append(
                System(number, group, self.places[place], layout.fitted[group], tolerated[group])
            )
            self.places[place].systems.append(systems[-1])
        return systems

    def counted_key(self, name: str, purpose: int) -> int:
        """Count an event that belongs to no one failure, and give it a key."""
        key = self.next_key(name, purpose)
        self.counts[name] += 1
        return key

    def next_key(self, name: str, purpose: int) -> int:
        """The key that the next such event will have."""
        if purpose not in self._roots:
            self._roots[purpose] = self.conditions.streams.key(purpose)
        return branch(self._roots[purpose], self.counts[name] + 1)

    def log(self, kind: int, item: int, place: Place, system: System | None = None) -> None:
        if self._event_log:
            number = system.number if system else events.NONE
            self._event_log.record(self.env.now, kind, item, place.number, number)

    def enter(self, stage: Stage) -> None:
        for number in self.turns:
            system = self.systems[number]
            system.pace, system.is_deployed = (
                float(stage.pace[number]),
                bool(stage.deployed[number]),
            )
            self.failures.pace_changed(system)
            self.replacement.system_changed(system)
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

    def fleet_totals(self) -> FleetTotals:
        books = self.availability
        for system in self.systems:
            books.settle(system)
        owed, fitting = np.zeros((2, len(self.layout.groups)))
        for (_, group), area in books.owed.items():
            owed[group] += area.until(self.env.now)
        for (_, group), days in books.fitting.items():
            fitting[group] += days
        by_group = {
            "down": np.array(books.down),
            "supply_down": np.array(books.supply_down),
            "owed": owed,
            "fitting": fitting,
        }
        busy = {name: area.until(self.env.now) for name, area in self.busy.items()}
        return FleetTotals(by_group, {**self.counts, **busy}, books.ratios())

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
