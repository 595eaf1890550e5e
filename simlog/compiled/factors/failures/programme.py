"""The demand rule `programme`: the systems that are up run the hours of those that are down."""

import numpy as np

from simlog.compiled import hooks
from simlog.compiled.compiling import called
from simlog.compiled.core_tables import members
from simlog.compiled.module import ByItem, Module
from simlog.compiled.records import MEMBER, Record, State, record
from simlog.compiled.steps.availability import is_up
from simlog.setup import draws
from simlog.setup.conditions import Conditions
from simlog.setup.draws import branch, uniform

# The systems of one type at one place. `planned` is in systems at their planned pace, and the
# `hours_` are those of a day at present.
TEAM = record(
    "cap hours_a_day planned pace since hours_planned hours_run",
    numbers="group first_system systems up",
)


class Programme(Module):
    factors = ("programme",)
    tables = {"teams": (TEAM, 1), "team_of": (MEMBER, 1)}

    def prepare(self) -> None:
        layout, edges = self.layout, self.layout.first_of_team
        teams = np.zeros(len(edges) - 1, TEAM)
        teams["first_system"], teams["systems"] = edges[:-1], np.diff(edges)
        groups = teams["group"] = layout.group_of_system[edges[:-1]]
        teams["cap"], teams["hours_a_day"] = layout.pace_caps[groups], layout.hours_a_day[groups]
        team_of = np.repeat(np.arange(len(teams)), teams["systems"])
        self.starts = {"teams": teams, "team_of": members(team_of)}

    def staged_items(self, conditions: Conditions) -> ByItem:
        """A system that is down for no time still changes its team's pace, and so its alarms."""
        return conditions.has_timers or conditions.has_dials


@called
def _team_of(state: State, system: int) -> Record:
    return state.teams[state.team_of[state.systems[system].number].number]


@Programme.answers(hooks.fleet_changed)
def _recount(state: State) -> None:
    for at in range(len(state.teams)):
        team, deployed, pace, up = state.teams[at], 0, 0.0, 0
        for number in range(team.first_system, team.first_system + team.systems):
            system = state.systems[hooks.fielded(state, number)]
            deployed, pace = deployed + system.is_deployed, max(pace, system.pace)
            up += is_up(system)
        team.planned, team.up = deployed * pace, up
        _share_out(state, team)


@Programme.answers(hooks.status_changed)
def _count(state: State, system: int, change: int) -> None:
    team = _team_of(state, system)
    team.up += change
    _share_out(state, team)
    for number in range(team.first_system, team.first_system + team.systems * state.run.has_timers):
        hooks.pace_changed(state, hooks.fielded(state, number))


@Programme.answers(hooks.close_books)
def _share_out_all(state: State) -> None:
    for at in range(len(state.teams)):
        _share_out(state, state.teams[at])


@Programme.answers(hooks.tempo_changed)
def _follow_tempo(state: State) -> None:
    _share_out_all(state)


@called
def _share_out(state: State, team: Record) -> None:
    run, group = state.run, state.groups[team.group]
    elapsed, team.since = run.now - team.since, run.now
    group.hours_planned += elapsed * team.hours_planned
    group.hours_run += elapsed * team.hours_run
    running = min(team.planned, team.up * team.cap) if team.up else 0.0
    team.pace, hours = running / max(1, team.up), run.tempo * team.hours_a_day
    team.hours_planned, team.hours_run = team.planned * hours, running * hours


@Programme.answers(hooks.pace)
def _pace(state: State, pace: float, system: int) -> float:
    return float(_team_of(state, system).pace)


@Programme.answers(hooks.proposed_pace)
def _proposed_pace(state: State, pace: float, system: int) -> float:
    team = _team_of(state, system)
    return float(pace * team.systems / max(1, team.up))


@Programme.answers(hooks.stand_in)
def _stand_in(state: State, number: int, key: int) -> int:
    """The system itself if it is up, or else any of its team that is."""
    team = state.teams[state.team_of[number].number]
    while team.up and not is_up(state.systems[hooks.fielded(state, number)]):
        key = branch(key, draws.STAND_IN)
        number = team.first_system + int(uniform(key) * team.systems)
    return number
