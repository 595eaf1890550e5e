"""Compound Poisson demand (Table 2.1, 3B): failures come in bursts, at one system or one place."""

from functools import partial
from itertools import chain

from simlog.model.factors.stack import policy_for
from simlog.model.failures import Failures
from simlog.model.things import System
from simlog.model.waiting import Process
from simlog.setup import draws
from simlog.setup.draws import branch, uniform
from simlog.setup.samplers import burst_size


@policy_for("compound-demand", layer=30)
class Bursts(Failures):
    def prepare(self) -> None:
        super().prepare()
        self.peers = {at: each.systems for each in self.world.layout.peers for at in each.groups}

    def strike(self, system: System, item: int, key: int) -> Process:
        ratio = self.scenario.items[item].variance_to_mean
        more = burst_size(ratio, branch(key, draws.BURST)) - 1 if ratio > 1 else 0
        yield from super().strike(system, item, key)
        for _ in range(more):
            yield from self.after_all_else()
            key = branch(key, draws.BURST + draws.BRANCHES)
            if self.scenario.bursts_are_one_job(self.scenario.items[item]):
                system = self.still_in_hand(system)
            else:
                system = self._victim(system, item, branch(key, draws.SYSTEM))
            yield from super().strike(system, item, key)

    def _victim(self, last: System, item: int, key: int) -> System:
        """A random system with a unit running: of the same type and place, or else among its peers.

        If there is none, the last one needs the rest of the burst too, so that none of it is lost.
        """
        layout, systems, peers = self.world.layout, self.world.systems, self.peers[last.group]
        size = layout.groups[last.group].systems
        here = last.number - (last.number - layout.first_system[last.group]) % size
        drawn = int(uniform(key) * size)
        beside = (here + (drawn + step) % size for step in range(size))
        chances = (uniform(branch(key, attempt + 1)) for attempt in range(draws.GUESSES))
        for number in chain(beside, (peers[int(chance * len(peers))] for chance in chances)):
            if self.running_units(systems[number], item):
                return systems[number]
        if running := [each for each in peers if self.running_units(systems[each], item)]:
            return systems[max(running, key=partial(draws.lot, key))]
        return self.still_in_hand(last)
