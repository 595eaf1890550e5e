"""A top site that is given by its fill rate and its delay, not by its stock (Kaplan 1980, §6.2)."""

from simlog.model.factors.stack import policy_for
from simlog.model.issue import Issue
from simlog.model.sourcing import Sourcing
from simlog.model.things import Removal, Request, Shelf
from simlog.setup import draws
from simlog.setup.draws import branch, uniform
from simlog.setup.samplers import draw


@policy_for(layer=10, when=lambda run: run.layout.scenario.has_given_wholesale)
class GivenWholesale(Issue):
    def ask(self, request: Request) -> None:
        given = self.scenario.wholesale(self.scenario.items[request.shelf.item])
        if request.shelf.place.supplier or given is None:
            return super().ask(request)
        fill_rate, delay = given
        key = branch(request.removal.key, draws.WHOLESALE)
        request.shelf.tally.demands += 1
        if uniform(key) < fill_rate:
            return self.hand_over(request)
        self.begin_wait(request)
        return self.world.after(draw(delay, key, draws.RESUPPLY), self.end_wait, request)

    def receive(self, shelf: Shelf) -> None:
        if shelf.place.supplier:
            super().receive(shelf)


@policy_for(layer=10, when=lambda run: run.layout.scenario.has_given_wholesale)
class NoPurchases(Sourcing):
    def order(self, shelf: Shelf, removals: list[Removal]) -> None:
        if shelf.place.supplier:
            super().order(shelf, removals)
