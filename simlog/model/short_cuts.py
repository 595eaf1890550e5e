"""Quicker ways to the same outcome, for where no other policy needs the steps that they skip."""

from collections.abc import Sequence

from simlog.model.issue import Issue
from simlog.model.policy import Policy
from simlog.model.replacement import Replacement
from simlog.model.shop import Shop
from simlog.model.sourcing import Sourcing
from simlog.model.things import Place, Removal, Request
from simlog.setup import draws
from simlog.setup.samplers import draw


class SpareAtHand(Replacement):
    """A system whose spare is on the shelf, and is fitted in no time, is left as it is."""

    def prepare(self) -> None:
        super().prepare()
        self.is_instant = [not item.install_time.expected for item in self.scenario.items]

    def start(self, removal: Removal) -> None:
        shelf, system = removal.origin.shelves[removal.item], removal.system
        if system and shelf.on_hand and self.is_instant[removal.item]:
            self.world.availability.requests[removal.item, system.group] += 1
            self.world.issue.exchange(Request(shelf, removal, None, system))
        else:
            super().start(removal)


class UndisturbedRepair(Shop):
    """A repair that can wait for nothing needs no process."""

    def start(self, place: Place, removal: Removal) -> None:
        days = draw(removal.route.time, removal.key, draws.RESUPPLY)
        self.env.after(days, self.world.issue.receive, removal.restocked)


def short_cuts_under(factors: Sequence[type[Policy]]) -> list[type[Policy]]:
    allowed: dict[type[Policy], bool] = {
        SpareAtHand: all(issubclass(each, (Sourcing, Issue, Shop)) for each in factors),
        UndisturbedRepair: not any(issubclass(each, Shop) for each in factors),
    }
    return [policy for policy, is_allowed in allowed.items() if is_allowed]
