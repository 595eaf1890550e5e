"""What the policies of one replication share: the clock, the places and the systems."""

from collections import Counter, defaultdict
from collections.abc import Callable
from typing import TypeVar

import simpy

import simlog.model.calls as calls
from scenarios.fleet.records.network import NO_PARENT
from simlog.model.things import Area, Place, Shelf, System, Tally
from simlog.setup import events
from simlog.setup.conditions import Conditions
from simlog.setup.draws import branch

_Subject = TypeVar("_Subject")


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
    """A policy's `self.world`. The engine gives it its six seams."""

    failures: calls.Failures
    replacement: calls.Replacement
    issue: calls.Issue
    sourcing: calls.Sourcing
    shop: calls.Shop
    availability: calls.Availability

    def __init__(self, conditions: Conditions, event_log: events.EventLog | None = None) -> None:
        self.env = simpy.Environment()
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
        tolerated = layout.by_group(
            lambda items: tuple(item.tolerated_holes if item else 0 for item in items)
        )
        homes = zip(layout.group_of_system.tolist(), layout.place_of_system.tolist(), strict=True)
        for number, (group, place) in enumerate(homes):
            systems.append(
                System(number, group, self.places[place], layout.fitted[group], tolerated[group])
            )
            self.places[place].systems.append(systems[-1])
        return systems

    def after(self, days: float, action: Callable[[_Subject], None], subject: _Subject) -> None:
        """Call `action(subject)` in so many days. A journey needs no process of its own."""
        self.env.timeout(days).callbacks.append(lambda _: action(subject))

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
