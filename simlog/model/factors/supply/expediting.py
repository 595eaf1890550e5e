"""Expedited resupply (Table 2.1, 5C), by the three rules of Kaplan 1980, §7.6."""

from collections import defaultdict
from dataclasses import dataclass

from simlog.model.factors.stack import policy_for
from simlog.model.sourcing import Sourcing
from simlog.model.things import Removal, Request, Shelf
from simlog.setup import draws
from simlog.setup.samplers import draw


@dataclass(slots=True, eq=False)
class _Shipment:
    customer: Shelf
    removal: Removal
    due: float
    is_expedited: bool


@policy_for("expediting", layer=40)
class Expediting(Sourcing):
    def prepare(self) -> None:
        super().prepare()
        self.under_way: dict[Shelf, list[_Shipment]] = defaultdict(list)

    def ship(self, request: Request, customer: Shelf) -> None:
        settings = customer.place.settings
        if settings.expedited_ship_time is None:
            return super().ship(request, customer)
        days = self.ship_days(request, customer)
        shipment = _Shipment(customer, request.removal, self.env.now + days, False)
        is_needed = len(customer.waiting) > customer.en_route
        customer.en_route += 1
        self.under_way[customer].append(shipment)
        self.world.after(days, self._deliver, shipment)
        if customer.level == 0 if settings.expedite == "unstocked" else is_needed:
            self._hurry(shipment, request)
        return None

    def ran_short(self, request: Request) -> None:
        shelf, rule = request.shelf, request.shelf.place.settings.expedite
        shipments = self.under_way.get(shelf, [])
        routine = [each for each in shipments if not each.is_expedited]
        if rule == "en-route" and routine and len(shelf.waiting) > len(shipments) - len(routine):
            self._hurry(min(routine, key=lambda each: each.due), request)
        elif rule == "at-dispatch" and routine:
            # An order is placed just before the request that causes it joins the queue.
            shipment = shipments[-1]
            has_just_left = shipment.removal is request.removal and shipment is routine[-1]
            if has_just_left and len(shelf.waiting) >= len(shipments):
                self._hurry(shipment, request)
        super().ran_short(request)

    def _hurry(self, shipment: _Shipment, request: Request) -> None:
        place = shipment.customer.place
        assert place.settings.expedited_ship_time
        purpose = draws.EXPEDITED + place.site * draws.BRANCHES
        days = draw(place.settings.expedited_ship_time, request.removal.key, purpose)
        shipment.is_expedited = True
        if self.env.now + days < shipment.due:
            self.world.counts["expedited_shipments"] += 1
            self.world.after(days, self._deliver, shipment)

    def _deliver(self, shipment: _Shipment) -> None:
        """A hurried shipment has two arrival times, of which the first counts."""
        if shipment in self.under_way[shipment.customer]:
            self.under_way[shipment.customer].remove(shipment)
            self.arrive(shipment.customer)
