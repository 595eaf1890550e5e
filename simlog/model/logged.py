"""The event log, as the innermost layer of the seams, so that it costs nothing when it is off."""

from simlog.model.availability import Availability
from simlog.model.failures import Failures
from simlog.model.issue import Issue
from simlog.model.replacement import Replacement
from simlog.model.sourcing import Sourcing
from simlog.model.things import Removal, Request, Shelf, System
from simlog.setup import events


class _Failures(Failures):
    def fail(self, removal: Removal) -> None:
        self.world.log(events.FAILURE, removal.item, removal.origin, removal.system)
        super().fail(removal)


class _Sourcing(Sourcing):
    def order(self, shelf: Shelf, removals: list[Removal]) -> None:
        for _ in removals:
            self.world.log(events.ORDER, shelf.item, shelf.place)
        super().order(shelf, removals)


class _Issue(Issue):
    def receive(self, shelf: Shelf) -> None:
        self.world.log(events.RECEIVE, shelf.item, shelf.place)
        super().receive(shelf)

    def begin_wait(self, request: Request) -> None:
        self.world.log(events.BACKORDER, request.shelf.item, request.shelf.place)
        super().begin_wait(request)

    def hand_over(self, request: Request) -> None:
        self.world.log(events.ISSUE, request.shelf.item, request.shelf.place)
        super().hand_over(request)


class _Replacement(Replacement):
    def put_in(self, system: System, item: int, key: int, unit: object = None) -> None:
        self.world.log(events.INSTALLED, item, system.place, system)
        super().put_in(system, item, key, unit)


class _Availability(Availability):
    def status_changed(self, system: System) -> None:
        kind = events.DOWN if system.blockers else events.UP
        self.world.log(kind, events.NONE, system.place, system)
        super().status_changed(system)


LOGGING = (_Failures, _Sourcing, _Issue, _Replacement, _Availability)
