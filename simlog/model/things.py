"""The things that the model moves about. They hold state; the rules are in the policies."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from scenarios import Duration, Item, Site
from scenarios.fleet.flows.routes import Route
from simlog.model.waiting import Handover

# What stands in `System.blockers`, in place of any items, while an inspection is due.
IN_INSPECTION, AWAITING_BAY = -1, -2


@dataclass(slots=True)
class Area:
    """The integral over time of a level that starts at 0."""

    level: float = 0.0
    _offset: float = 0.0

    def add(self, change: float, now: float) -> None:
        self.level += change
        self._offset -= change * now

    def set(self, level: float, now: float) -> None:
        self.add(level - self.level, now)

    def until(self, now: float) -> float:
        return self.level * now + self._offset


@dataclass(slots=True)
class Tally:
    """Of one item, over all copies of one site."""

    demands: int = 0
    unfilled: int = 0
    removals: int = 0
    repairs: int = 0
    washouts: int = 0
    emergencies: int = 0
    shipments: int = 0
    awaiting_parts: float = 0.0
    queueing: float = 0.0
    backorders: Area = field(default_factory=Area)
    off_shelf: Area = field(default_factory=Area)


@dataclass(slots=True, eq=False)
class Place:
    """One copy of a site. `way` is itself, its parent, and so on to the top."""

    number: int
    site: int
    settings: Site
    shelves: dict[int, Shelf]
    way: tuple[Place, ...] = field(default=(), repr=False)
    supplier: Place | None = field(default=None, repr=False)
    ship_times: tuple[tuple[int, Duration], ...] = ()  # of each site on the way from the supplier
    systems: list[System] = field(default_factory=list, repr=False)


@dataclass(slots=True, eq=False)
class Shelf:
    """One item at one place. `en_route` counts the shipments on their way from its supplier."""

    item: int
    place: Place = field(repr=False)
    level: int
    on_hand: int
    tally: Tally = field(repr=False)
    en_route: int = 0
    waiting: list[Request] = field(default_factory=list, repr=False)
    # Units that are due here but held back, each batch with the call that sends it on.
    batches: dict[str, tuple[list[Removal], Callable[[list[Removal]], object]]] = field(
        default_factory=dict, repr=False
    )


@dataclass(slots=True, eq=False)
class System:
    """An end item. Of its `missing` units, some are `owed`; the others are being installed."""

    number: int
    group: int
    place: Place = field(repr=False)
    fitted: tuple[Item | None, ...] = field(repr=False)
    tolerated: tuple[int, ...] = field(repr=False)  # the units of each item that it can do without
    missing: dict[int, int] = field(default_factory=dict)
    owed: dict[int, int] = field(default_factory=dict)
    requests: list[Request] = field(default_factory=list, repr=False)
    blockers: list[int] = field(default_factory=list)  # the items that keep it down
    is_short: bool = False  # down for lack of a part
    since: float = 0.0
    pace: float = 1.0
    is_deployed: bool = True
    is_in_transit: bool = False  # from the float, and so not running
    trips: int = 0  # evacuations in progress
    inspections: int = 0  # that are due
    in_bays: int = 0  # those of them that are in progress

    def item(self, position: int) -> Item:
        item = self.fitted[position]
        assert item is not None
        return item


@dataclass(slots=True, eq=False)
class Removal:
    """A unit taken out of a system or, in a shop, out of an assembly."""

    item: int
    origin: Place
    system: System | None
    route: Route
    key: int
    is_preventive: bool = False
    is_exchanged: bool = False  # for a unit from outside, so that it leaves the network

    @property
    def fitted(self) -> Item:
        """The item as it is on the system that the unit came out of."""
        assert self.system
        return self.system.item(self.item)

    @property
    def restocked(self) -> Shelf:
        """The shelf that gets the repaired unit, or its replacement."""
        return self.origin.way[self.route.restocked].shelves[self.item]


@dataclass(slots=True, eq=False)
class Request:
    """For one unit from `shelf`: by the shelf of a `customer`, by a `system`, or else by a shop."""

    shelf: Shelf
    removal: Removal
    customer: Shelf | None = None
    system: System | None = None
    since: float | None = None  # when it began to wait
    filled: Handover | None = None
