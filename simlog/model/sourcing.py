"""Seam: where a demand is sourced, and how the unit travels."""

from simlog.model.policy import Policy
from simlog.model.things import Removal, Request, Shelf
from simlog.setup import draws
from simlog.setup.samplers import draw


class Sourcing(Policy):
    """(S−1, S): a shelf that will not get the failed unit back orders one at once."""

    def replenish(self, shelf: Shelf, removal: Removal) -> None:
        """The shelf has been asked for a unit, because of this removal."""
        route = removal.route
        if route.washes_out or shelf.place is not removal.origin.way[route.restocked]:
            self.order(shelf, [removal])

    def order(self, shelf: Shelf, removals: list[Removal]) -> None:
        for removal in removals:
            if shelf.place.supplier:
                source = self.source(shelf, removal)
                self.world.issue.ask(Request(source, removal, shelf))
                self.replenish(source, removal)
        if not shelf.place.supplier:
            self.buy(shelf, removals)

    def source(self, shelf: Shelf, removal: Removal) -> Shelf:
        """The shelf that an order goes to. It must not lie above `removal.restocked`."""
        assert shelf.place.supplier
        return shelf.place.supplier.shelves[shelf.item]

    def buy(self, shelf: Shelf, removals: list[Removal]) -> None:
        lead_time = draw(removals[-1].route.time, removals[-1].key, draws.RESUPPLY)
        for _ in removals:
            self.world.after(lead_time, self.world.issue.receive, shelf)

    def ship(self, request: Request, customer: Shelf) -> None:
        customer.en_route += 1
        self.world.after(self.ship_days(request, customer), self.arrive, customer)

    def ship_days(self, request: Request, customer: Shelf) -> float:
        days = 0.0
        for site, time in customer.place.ship_times:
            days += draw(time, request.removal.key, draws.SHIPMENT + site * draws.BRANCHES)
        return days

    def arrive(self, shelf: Shelf) -> None:
        shelf.en_route -= 1
        self.world.issue.receive(shelf)

    def can_borrow(self, shelf: Shelf) -> bool:
        """Whether a loan would cover one more request at this empty shelf."""
        return False

    def ran_short(self, request: Request) -> None:
        """The request has begun to wait."""

    def has_spare(self, shelf: Shelf) -> None:
        """A unit has arrived for which nothing waits at this shelf."""
