"""Failures during installation (Kaplan 1980, Note 1): the system starts over with another unit."""

from simlog.model.factors.stack import policy_for
from simlog.model.replacement import Replacement
from simlog.model.things import Request
from simlog.model.waiting import Process
from simlog.setup import draws, events
from simlog.setup.draws import branch
from simlog.setup.samplers import draw


@policy_for("failures-during-installation", layer=40)
class InstallationFailures(Replacement):
    def install(self, request: Request, days: float) -> Process:
        system, item, key = request.system, request.removal.item, request.removal.key
        assert system
        fitted = system.item(item)
        rate = fitted.failures_per_day * self.world.conditions.rate_factors[item]
        life = draw(fitted.life, key, draws.INFANCY) / float(rate) if rate else days
        yield from super().install(request, min(life, days))
        if life < days:
            self.world.counts["failures"] += 1
            self.world.availability.induced[item, system.group] += 1
            self.world.log(events.FAILURE, item, system.place, system)
            key = branch(key, draws.INFANCY + draws.BRANCHES)
            request.removal, request.since = self.world.failures.removal(system, item, key), None
            request.filled = None
            # A process of its own, so that a long run of bad luck does not nest generators.
            yield self.env.process(self.replace(request))
