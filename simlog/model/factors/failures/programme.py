"""The demand rule `programme`: the systems that are up run the hours of those that are down."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from scenarios.values.durations import Floats
from simlog.model.factors.stack import policy_for
from simlog.model.failures import Failures
from simlog.model.things import Area, System
from simlog.setup import draws
from simlog.setup.draws import branch, uniform


@dataclass(slots=True)
class Team:
    """The systems of one type at one place. Running is in systems at their planned pace."""

    numbers: range
    group: int
    cap: float
    planned: float = 0.0
    up: set[int] = field(default_factory=set)
    pace: float = 0.0
    days_planned: Area = field(default_factory=Area)
    days_missed: Area = field(default_factory=Area)


@policy_for("programme", layer=15)
class Programme(Failures):
    """A proposal for a system that is down goes to one of its team that is up."""

    def prepare(self) -> None:
        layout, systems = self.world.layout, self.world.systems
        self.teams = [
            Team(range(first, end), group, float(layout.pace_caps[group]))
            for first, end in pairwise(layout.first_of_team.tolist())
            for group in [systems[first].group]
        ]
        self.team_of = [team for team in self.teams for _ in team.numbers]
        self.fleet_changed()
        super().prepare()
        for number in self.world.turns:
            self.pace_changed(systems[number])

    def fleet_changed(self) -> None:
        super().fleet_changed()
        for team in self.teams:
            systems = [self.world.systems[number] for number in team.numbers]
            deployed = [system for system in systems if system.is_deployed]
            team.planned = len(deployed) * max(system.pace for system in systems)
            team.up = {system.number for system in deployed if not system.blockers}
            self._share_out(team)

    def pace_changed(self, system: System) -> None:
        team = self.team_of[system.number]
        if (system.number in team.up) == (system.is_deployed and not system.blockers):
            return super().pace_changed(system)
        team.up ^= {system.number}
        self._share_out(team)
        for number in team.numbers if self.has_timers else [system.number]:
            self.pace_changed(self.world.systems[number])
        return None

    def _share_out(self, team: Team) -> None:
        run = min(team.planned, len(team.up) * team.cap) if team.up else 0.0
        team.pace = run / len(team.up) if team.up else 0.0
        team.days_planned.set(team.planned * self.tempo, self.env.now)
        team.days_missed.set((team.planned - run) * self.tempo, self.env.now)

    def pace(self, system: System) -> float:
        return self.team_of[system.number].pace if super().pace(system) else 0.0

    def proposed_for(self, number: int, key: int) -> System:
        team = self.team_of[number]
        while team.up and number not in team.up:
            key = branch(key, draws.STAND_IN)
            number = team.numbers[int(uniform(key) * len(team.numbers))]
        return super().proposed_for(number, key)

    def proposed_pace(self, system: System) -> float:
        team = self.team_of[system.number]
        return super().proposed_pace(system) * len(team.numbers) / max(1, len(team.up))

    def totals(self) -> dict[str, Floats]:
        layout = self.world.layout
        planned, missed = np.zeros((2, len(layout.groups)))
        for team in self.teams:
            planned[team.group] += team.days_planned.until(self.env.now)
            missed[team.group] += team.days_missed.until(self.env.now)
        return super().totals() | layout.hours(planned, missed)
