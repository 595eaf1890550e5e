"""Lateral resupply (Table 2.1, 5E): places under one parent lend to each other."""

from collections import Counter

from simlog import draws
from simlog.model.sourcing import Sourcing
from simlog.model.things import Request, Shelf
from simlog.samplers import draw


class LateralResupply(Sourcing):
    def prepare(self) -> None:
        super().prepare()
        pools = [[self.world.places[at] for at in pool] for pool in self.world.layout.lateral_pools]
        self.pool_of = {place: pool for pool in pools for place in pool}
        self.lent: Counter[Shelf] = Counter()  # net of what it has borrowed
        self.coming: Counter[Shelf] = Counter()

    def ran_short(self, request: Request) -> None:
        shelf = request.shelf
        if shelf.place in self.pool_of and self._uncovered(shelf) > 0:
            fullest = max(self._pool(shelf), key=lambda each: each.on_hand)
            if fullest.on_hand:
                self._send(fullest, shelf)
        super().ran_short(request)

    def has_spare(self, shelf: Shelf) -> None:
        if shelf.place in self.pool_of:
            pool = self._pool(shelf)
            neediest = max(pool, key=self._uncovered)
            if self._uncovered(neediest) > 0:
                self._send(shelf, neediest)
            elif self.lent[shelf] < 0:
                self._send(shelf, max(pool, key=self.lent.__getitem__))
        if shelf.on_hand:
            super().has_spare(shelf)

    def _pool(self, shelf: Shelf) -> list[Shelf]:
        return [place.shelves[shelf.item] for place in self.pool_of[shelf.place]]

    def _uncovered(self, shelf: Shelf) -> int:
        return len(shelf.waiting) - self.coming[shelf]

    def _send(self, sender: Shelf, receiver: Shelf) -> None:
        self.world.issue.take(sender)
        self.lent[sender] += 1
        self.lent[receiver] -= 1
        self.coming[receiver] += 1
        time = receiver.place.settings.lateral_time
        assert time
        key = self.world.counted_key("lateral_shipments", draws.LOANS)
        self.env.after(draw(time, key, draws.SHIPMENT), self._land, receiver)

    def _land(self, shelf: Shelf) -> None:
        self.coming[shelf] -= 1
        self.world.issue.receive(shelf)
