"""Dependent failures and multiple removals (Table 2.1, 3B)."""

from collections import defaultdict

from scenarios.fleet.flows.routes import retest_route
from scenarios.fleet.records.settings import Dependency
from simlog.model.factors.stack import policy_for
from simlog.model.failures import Failures
from simlog.model.things import Removal
from simlog.setup import draws
from simlog.setup.draws import branch, uniform


@policy_for("dependent-removals", layer=40)
class DependentRemovals(Failures):
    def prepare(self) -> None:
        super().prepare()
        self.dependents: dict[int, list[tuple[int, Dependency]]] = defaultdict(list)
        for each in self.scenario.dependencies:
            cause, other = self.scenario.positions[each.item], self.scenario.positions[each.other]
            self.dependents[cause].append((other, each))

    def fail(self, removal: Removal) -> None:
        super().fail(removal)
        system = removal.system
        if system is None or removal.is_preventive:
            return
        for number, (other, dependency) in enumerate(self.dependents.get(removal.item, ())):
            key = branch(removal.key, draws.DEPENDENTS + number * draws.BRANCHES)
            # It is one event, so the other unit is hit even if the first has stopped the system.
            if uniform(key) < dependency.chance and self.units_in_place(system, other):
                induced = self.removal(system, other, key)
                if not dependency.failed:
                    induced.route = retest_route(system.item(other))
                self.world.availability.induced[other, system.group] += 1
                super().fail(induced)
