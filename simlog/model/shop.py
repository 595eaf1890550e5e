"""Seam: how a shop repairs."""

from simlog.model.policy import Policy
from simlog.model.things import Place, Removal
from simlog.model.waiting import Process
from simlog.setup import draws
from simlog.setup.samplers import draw


class Shop(Policy):
    """Ample capacity: every repair starts at once."""

    def accept(self, removal: Removal) -> None:
        route = removal.route
        place = removal.origin.way[route.repaired]
        if route.washes_out:
            place.shelves[removal.item].tally.washouts += 1
        elif route.is_retest:
            days = draw(route.time, removal.key, draws.RESUPPLY)
            self.world.after(days, self.world.issue.receive, removal.restocked)
        else:
            place.shelves[removal.item].tally.repairs += 1
            self.start(place, removal)

    def start(self, place: Place, removal: Removal) -> None:
        self.env.process(self.repair(place, removal))

    def repair(self, place: Place, removal: Removal) -> Process:
        """All that happens between the removal and the unit's return to a shelf."""
        days = draw(removal.route.time, removal.key, draws.RESUPPLY)
        yield from self.work(place, [removal], days)

    def work(self, place: Place, units: list[Removal], days: float) -> Process:
        """One job, on units of one item that have all the parts that they need."""
        yield self.env.timeout(days)
        for unit in units:
            self.world.issue.receive(unit.restocked)
