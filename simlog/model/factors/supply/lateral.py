"""Lateral resupply (Table 2.1, 5E): places under one parent lend to each other."""

from collections import Counter
from collections.abc import Callable

from simlog.model.factors.stack import policy_for
from simlog.model.sourcing import Sourcing
from simlog.model.things import Request, Shelf
from simlog.setup import draws
from simlog.setup.samplers import draw


@policy_for("lateral-resupply", layer=30)
class LateralResupply(Sourcing):
    def prepare(self) -> None:
        super().prepare()
        pools = [[self.world.places[at] for at in pool] for pool in self.world.layout.lateral_pools]
        self.pool_of = {place: pool for pool in pools for place in pool}
        self.lent: Counter[Shelf] = Counter()  # net of what it has borrowed
        self.coming: Counter[Shelf] = Counter()

    def can_borrow(self, shelf: Shelf) -> bool:
        pool = self.pool_of.get(shelf.place, ())
        is_on_hand = any(place.shelves[shelf.item].on_hand for place in pool)
        return is_on_hand or self._uncovered(shelf) < 0 or super().can_borrow(shelf)

    def ran_short(self, request: Request) -> None:
        shelf = request.shelf
        if shelf.place in self.pool_of and self._uncovered(shelf) > 0:
            fullest = self._with_most(shelf, lambda each: each.on_hand)
            if fullest:
                self._send(fullest, shelf)
        super().ran_short(request)

    def has_spare(self, shelf: Shelf) -> None:
        if shelf.place in self.pool_of:
            receiver = self._with_most(shelf, self._uncovered)
            if receiver is None and self.lent[shelf] < 0:
                receiver = self._with_most(shelf, self.lent.__getitem__)
            if receiver:
                self._send(shelf, receiver)
        if shelf.on_hand:
            super().has_spare(shelf)

    def _with_most(self, shelf: Shelf, units: Callable[[Shelf], int]) -> Shelf | None:
        """The shelf of the pool that has most, if any has some. Equals draw lots."""
        key = self.world.next_key("lateral_shipments", draws.LOANS)
        pool = (place.shelves[shelf.item] for place in self.pool_of[shelf.place])
        return max(
            (each for each in pool if units(each) > 0),
            key=lambda each: units(each) + draws.lot(key, each.place.number),
            default=None,
        )

    def _uncovered(self, shelf: Shelf) -> int:
        return len(shelf.waiting) - self.coming[shelf]

    def _send(self, sender: Shelf, receiver: Shelf) -> None:
        self.world.issue.take(sender)
        self.lent[sender] += 1
        self.lent[receiver] -= 1
        self.coming[receiver] += 1
        receiver.tally.shipments += 1
        time = receiver.place.settings.lateral_time
        assert time
        key = self.world.counted_key("lateral_shipments", draws.LOANS)
        self.world.after(draw(time, key, draws.SHIPMENT), self._land, receiver)

    def _land(self, shelf: Shelf) -> None:
        self.coming[shelf] -= 1
        self.world.issue.receive(shelf)
