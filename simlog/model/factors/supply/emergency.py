"""Emergency supply: a request that finds no unit, nor one to borrow, is met from outside.

It orders nothing, and its failed unit leaves the network in exchange. So the shelf is an Erlang
loss system.
"""

from simlog.model.factors.stack import policy_for
from simlog.model.issue import Issue
from simlog.model.shop import Shop
from simlog.model.sourcing import Sourcing
from simlog.model.things import Removal, Request, Shelf
from simlog.setup import draws, events
from simlog.setup.samplers import draw


@policy_for("emergency-supply", layer=15)
class EmergencySupply(Issue):
    def exchange(self, request: Request) -> None:
        # The shelf would otherwise order before it is asked.
        request.removal.is_exchanged = self._is_emergency(request.shelf)
        super().exchange(request)

    def ask(self, request: Request) -> None:
        shelf, time = request.shelf, request.shelf.place.settings.emergency_time
        if time is None or not self._is_emergency(shelf):
            return super().ask(request)
        request.removal.is_exchanged = True
        shelf.tally.demands += 1
        self.begin_wait(request)
        shelf.tally.emergencies += 1
        self.world.counts["emergency_requests"] += 1
        self.world.log(events.EMERGENCY, shelf.item, shelf.place)
        days = draw(time, request.removal.key, draws.EMERGENCY)
        return self.world.after(days, self.end_wait, request)

    def _is_emergency(self, shelf: Shelf) -> bool:
        if shelf.on_hand or shelf.place.settings.emergency_time is None:
            return False
        return not self.world.sourcing.can_borrow(shelf)


@policy_for("emergency-supply", layer=5)
class NoOrderInAnEmergency(Sourcing):
    def replenish(self, shelf: Shelf, removal: Removal) -> None:
        if not removal.is_exchanged:
            super().replenish(shelf, removal)


@policy_for("emergency-supply", layer=5)
class NoRepairInAnEmergency(Shop):
    def accept(self, removal: Removal) -> None:
        if not removal.is_exchanged:
            super().accept(removal)
