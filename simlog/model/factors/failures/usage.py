"""Running that varies over time: deployment and surges (Table 2.1, 6B, 6C), and sorties (6D)."""

from collections.abc import Callable

import simpy

from scenarios import Scenario
from simlog.model.availability import Availability
from simlog.model.factors.stack import policy_for
from simlog.model.failures import Failures
from simlog.model.things import Area, System
from simlog.model.waiting import Process
from simlog.setup import draws
from simlog.setup.draws import branch, uniform


@policy_for("sorties", "changing-usage", "phased-deployment", "programme", layer=20)
class ChangingPace(Failures):
    """Failures are proposed at the highest pace of the run, and thinned to that of the moment."""

    def strikes(self, system: System, item: int, unit: float, key: int) -> bool:
        proposed = uniform(branch(key, draws.PACE)) * self.proposed_pace(system)
        return bool(proposed < self.pace(system)) and super().strikes(system, item, unit, key)


def _fly(env: simpy.Environment, scenario: Scenario, tell: Callable[[bool], None]) -> Process:
    assert scenario.sorties
    while True:
        tell(True)
        yield env.timeout(scenario.sorties.length)
        if rest := scenario.sorties.every - scenario.sorties.length:
            tell(False)
            yield env.timeout(rest)


@policy_for("sorties", layer=10)
class Sorties(Failures):
    def prepare(self) -> None:
        super().prepare()
        self.env.process(_fly(self.env, self.scenario, self._set_tempo))

    def _set_tempo(self, is_flying: bool) -> None:
        assert self.scenario.sorties
        self.tempo = is_flying * self.scenario.sorties.every / self.scenario.sorties.length
        self.fleet_changed()
        for number in self.world.turns if self.has_timers else ():
            self.pace_changed(self.world.systems[number])

    def pace(self, system: System) -> float:
        return super().pace(system) * self.tempo


@policy_for(
    "sorties", layer=20, when=lambda run: bool(run.layout.scenario.sorties) and run.layout.is_finite
)
class SortieAvailability(Availability):
    def prepare(self) -> None:
        super().prepare()
        self.is_flying = False
        self.up = self.deployed = len(self.world.systems)
        self.up_in_sorties, self.wanted_in_sorties = Area(), Area()
        self.launched = self.wanted_at_launch = 0
        self.env.process(_fly(self.env, self.scenario, self._set_flying))

    def _set_flying(self, is_flying: bool) -> None:
        self.is_flying = is_flying
        self.launched += self.up * is_flying
        self.wanted_at_launch += self.deployed * is_flying
        self._meter()

    def status_changed(self, system: System) -> None:
        super().status_changed(system)
        self.up += -1 if system.blockers else 1
        self._meter()

    def fleet_changed(self) -> None:
        super().fleet_changed()
        deployed = [system for system in self.world.systems if system.is_deployed]
        self.up, self.deployed = sum(not system.blockers for system in deployed), len(deployed)
        self._meter()

    def _meter(self) -> None:
        self.up_in_sorties.set(self.up * self.is_flying, self.env.now)
        self.wanted_in_sorties.set(self.deployed * self.is_flying, self.env.now)

    def ratios(self) -> dict[str, tuple[float, float]]:
        now = self.env.now
        return super().ratios() | {
            "sortie_availability": (
                self.up_in_sorties.until(now),
                self.wanted_in_sorties.until(now),
            ),
            "ready_at_launch": (self.launched, self.wanted_at_launch),
        }
