"""Compound Poisson demand (Table 2.1, 3B): failures come in bursts at one place."""

from simlog import draws
from simlog.draws import branch, uniform
from simlog.model.environment import Process
from simlog.model.failures import Failures
from simlog.model.things import System
from simlog.samplers import burst_size


class Bursts(Failures):
    def strike(self, system: System, item: int, key: int) -> Process:
        ratio = self.scenario.items[item].variance_to_mean
        more = burst_size(ratio, branch(key, draws.BURST)) - 1 if ratio > 1 else 0
        yield from super().strike(system, item, key)
        for left in range(more, 0, -1):
            yield from self.after_all_else()
            key = branch(key, draws.BURST + draws.BRANCHES)
            victim = self._neighbour(system, item, key)
            if victim is None:
                self.world.counts["lost"] += left
                return
            yield from super().strike(victim, item, key)

    def _neighbour(self, system: System, item: int, key: int) -> System | None:
        """A random system of the same type and place, or the next that has a unit running.

        If the place has none, the burst spreads to the following copies of the site, so that the
        item keeps its mean rate.
        """
        layout = self.world.layout
        group, first = layout.groups[system.group], layout.first_system[system.group]
        here = (system.number - first) // group.systems * group.systems
        drawn = int(uniform(branch(key, draws.SYSTEM)) * group.systems)
        for step in range(group.total):
            within = (drawn + step) % group.systems if step < group.systems else step
            neighbour = self.world.systems[first + (here + within) % group.total]
            if self.running_units(neighbour, item):
                return neighbour
        return None
