"""Removal above the system's own site (Table 2.1, 4A): the system makes a round trip."""

from simlog.model.factors.stack import policy_for
from simlog.model.replacement import Replacement
from simlog.model.things import Removal, Request
from simlog.model.waiting import Process
from simlog.setup import draws
from simlog.setup.samplers import draw


@policy_for("evacuation", layer=30)
class Evacuation(Replacement):
    def replace(self, request: Request) -> Process:
        removal, system = request.removal, request.system
        assert system
        if not removal.route.removed:
            yield from super().replace(request)
            return
        system.trips += 1
        self.world.availability.review(system)
        yield from self.spend(system, removal.item, _trip_days(removal, draws.TRIP_OUT))
        yield from super().replace(request)
        yield from self.spend(system, removal.item, _trip_days(removal, draws.TRIP_BACK))
        system.trips -= 1


def _trip_days(removal: Removal, purpose: int) -> float:
    days = 0.0
    for place in removal.origin.way[: removal.route.removed]:
        days += draw(place.settings.trip_time, removal.key, purpose + place.site * draws.BRANCHES)
    return days
