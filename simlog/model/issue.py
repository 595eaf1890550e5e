"""Seam: who gets a part."""

from simlog.model.policy import Policy
from simlog.model.things import Request, Shelf
from simlog.model.waiting import Handover, Process


class Issue(Policy):
    """A shelf serves first come, first served."""

    def ask(self, request: Request) -> None:
        shelf = request.shelf
        shelf.tally.demands += 1
        if shelf.on_hand:
            self.take(shelf)
            self.hand_over(request)
        else:
            shelf.waiting.append(request)
            self.begin_wait(request)
            self.world.sourcing.ran_short(request)

    def exchange(self, request: Request) -> None:
        """Ask for a unit in place of a removed one, which goes its own way."""
        request.shelf.tally.removals += 1
        self.world.sourcing.replenish(request.shelf, request.removal)
        self.ask(request)
        self.world.shop.accept(request.removal)

    def obtain(self, request: Request) -> Process:
        """Exchange the unit, and wait if there is none."""
        self.exchange(request)
        if request.since is not None:
            request.filled = Handover(self.env)
            yield from request.filled.wait()

    def receive(self, shelf: Shelf) -> None:
        if shelf.waiting:
            request = self.choose(shelf)
            shelf.waiting.remove(request)
            self.end_wait(request)
        else:
            shelf.on_hand += 1
            shelf.tally.off_shelf.add(-1, self.env.now)
            self.world.sourcing.has_spare(shelf)

    def choose(self, shelf: Shelf) -> Request:
        """Which of the requests in `shelf.waiting`, oldest first, gets an arriving unit."""
        return shelf.waiting[0]

    def take(self, shelf: Shelf) -> None:
        shelf.on_hand -= 1
        shelf.tally.off_shelf.add(1, self.env.now)

    def begin_wait(self, request: Request) -> None:
        shelf, request.since = request.shelf, self.env.now
        shelf.tally.unfilled += 1
        shelf.tally.backorders.add(1, request.since)
        if request.system:
            self.world.availability.shortages[shelf.item, request.system.group] += 1
            self.world.availability.shortages_at[request.system.place.number] += 1
            self.world.availability.owe(request.system, request)

    def end_wait(self, request: Request) -> None:
        request.shelf.tally.backorders.add(-1, self.env.now)
        if request.system:
            self.world.availability.stop_owing(request.system, request)
        self.hand_over(request)

    def hand_over(self, request: Request) -> None:
        if request.customer:
            request.customer.tally.shipments += 1
            self.world.sourcing.ship(request, request.customer)
        elif request.filled:
            request.filled.happen()
