"""Diagnosis before removal (Table 2.1, 4E), and by sequential replacement (4F)."""

from collections import defaultdict

from scenarios.fleet.flows.routes import retest_route
from simlog.model.factors.stack import policy_for
from simlog.model.replacement import Replacement
from simlog.model.things import Removal, Request, System
from simlog.model.waiting import Process
from simlog.setup import draws
from simlog.setup.draws import branch


@policy_for("diagnosis-before-removal", layer=50)
class DiagnosisBeforeRemoval(Replacement):
    """The part is ordered first, so removal goes on during the wait (Kaplan 1980, §7.5)."""

    def install_days(self, request: Request) -> float:
        days = super().install_days(request)
        waited = 0.0 if request.since is None else self.env.now - request.since
        return days - min(waited, days * self.scenario.items[request.removal.item].removal_share)


@policy_for("sequential-replacement", layer=20)
class SequentialReplacement(Replacement):
    def prepare(self) -> None:
        super().prepare()
        self.suspects: dict[str | None, list[int]] = defaultdict(list)
        for position, item in enumerate(self.scenario.items):
            if item.ambiguity_group:
                self.suspects[item.ambiguity_group].append(position)

    def restore(self, system: System, removal: Removal) -> Process:
        for suspect in self._tried_first(system, removal):
            if self.world.failures.units_in_place(system, suspect):
                key = branch(removal.key, draws.TRIALS + suspect * draws.BRANCHES)
                trial = Removal(
                    suspect, system.place, system, retest_route(system.item(suspect)), key
                )
                self.world.counts["trial_replacements"] += 1
                self.world.availability.induced[suspect, system.group] += 1
                self.take_out(system, suspect, key)
                yield from super().restore(system, trial)
        yield from super().restore(system, removal)

    def _tried_first(self, system: System, removal: Removal) -> list[int]:
        """Those that fail more often on this type of system. Equals draw lots."""
        group = system.item(removal.item).ambiguity_group
        if group is None or removal.is_preventive or removal.route.is_retest:
            return []
        rates = self.world.layout.removal_rates[:, system.group]
        order = sorted(
            self.suspects[group], key=lambda each: (-rates[each], draws.lot(removal.key, each))
        )
        return order[: order.index(removal.item)]
