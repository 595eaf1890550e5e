"""Seam: how a part is replaced."""

from simlog.model.policy import Policy
from simlog.model.things import Removal, Request, System
from simlog.model.waiting import Process
from simlog.setup import draws
from simlog.setup.samplers import draw


class Replacement(Policy):
    """Take the unit out, ask the shelf, wait, install."""

    def start(self, removal: Removal) -> None:
        assert removal.system
        self.take_out(removal.system, removal.item, removal.key)
        self.env.process(self.restore(removal.system, removal))

    def restore(self, system: System, removal: Removal) -> Process:
        """All that happens until the slot has a working unit again."""
        shelf = removal.origin.way[removal.route.removed].shelves[removal.item]
        request = Request(shelf, removal, None, system)
        yield from self.replace(request)
        assert request.system  # cannibalization may have moved the hole to another
        self.put_in(request.system, removal.item, removal.key)

    def replace(self, request: Request) -> Process:
        """Ask the shelf, wait for the unit, and install it."""
        assert request.system
        self.world.availability.requests[request.shelf.item, request.system.group] += 1
        yield from self.world.issue.obtain(request)
        if days := self.install_days(request):
            yield from self.install(request, days)

    def install_days(self, request: Request) -> float:
        removal = request.removal
        return draw(removal.fitted.install_time, removal.key, draws.INSTALL)

    def install(self, request: Request, days: float) -> Process:
        assert request.system
        yield from self.spend(request.system, request.removal.item, days)

    def spend(self, system: System, item: int, days: float) -> Process:
        """Time on a system that is not a wait for a part."""
        if days:
            self.world.availability.fitting[item, system.group] += days
            yield self.env.timeout(days)

    def take_out(self, system: System, item: int, key: int) -> object:
        unit = self.world.failures.unit_removed(system, item, key)
        system.missing[item] = system.missing.get(item, 0) + 1
        self.world.availability.review(system)
        return unit

    def put_in(self, system: System, item: int, key: int, unit: object = None) -> None:
        if still_missing := system.missing.pop(item) - 1:
            system.missing[item] = still_missing
        self.world.failures.unit_fitted(system, item, key, unit)
        self.world.availability.review(system)

    def system_changed(self, system: System) -> None:
        """Its holes, or what it is owed, have changed."""
