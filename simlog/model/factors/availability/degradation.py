"""Partial degradation (Table 2.1, 6E): failures that cost capability, but leave the system up."""

import math

from simlog.model.availability import Availability
from simlog.model.factors.stack import policy_for
from simlog.model.things import Area, System


@policy_for("degradation", layer=50)
class Degradation(Availability):
    def prepare(self) -> None:
        super().prepare()
        self.capabilities = [0.0] * len(self.world.systems)
        self.capability, self.fully_capable, self.fielded = Area(), Area(), Area()
        self._count_all()

    def blockers(self, system: System, holes: dict[int, int]) -> list[int]:
        failed = super().blockers(system, holes)
        return [item for item in failed if system.item(item).capability_loss == 1]

    def review(self, system: System) -> None:
        super().review(system)
        self._count_one(self.world.systems[system.number])

    def fleet_changed(self) -> None:
        super().fleet_changed()
        self._count_all()

    def _count_all(self) -> None:
        self.fielded.set(sum(system.is_deployed for system in self.world.systems), self.env.now)
        for system in self.world.systems:
            self._count_one(system)

    def _count_one(self, system: System) -> None:
        capability = float(system.is_deployed and not system.blockers)
        failed = super().blockers(system, system.missing)
        losses = (system.item(item).capability_loss for item in failed)
        capability *= math.prod(1 - loss for loss in losses if loss < 1)
        before, self.capabilities[system.number] = self.capabilities[system.number], capability
        self.capability.add(capability - before, self.env.now)
        self.fully_capable.add((capability == 1) - (before == 1), self.env.now)

    def ratios(self) -> dict[str, tuple[float, float]]:
        now = self.env.now
        return super().ratios() | {
            "full_capability": (self.fully_capable.until(now), self.fielded.until(now)),
            "mean_capability": (self.capability.until(now), self.fielded.until(now)),
        }
