"""Compound Poisson demand: failures come in bursts, at one system or one place."""

import numpy as np

from simlog.compiled import hooks
from simlog.compiled.compiling import called
from simlog.compiled.core_tables import members
from simlog.compiled.module import Module
from simlog.compiled.records import MEMBER, State, record
from simlog.compiled.steps.failures import await_proposal, still_in_hand
from simlog.compiled.steps.pace import running_units
from simlog.compiled.steps.shop import pick_route
from simlog.setup import draws
from simlog.setup.conditions import Conditions
from simlog.setup.draws import branch, uniform
from simlog.setup.samplers import burst_size

RATIO = record("variance_to_mean")
# By group: the `peers` that its bursts can spread to.
CROWD = record(numbers="first peers")
# The units that are `left` of the burst in progress, and the number of the system struck last.
BURST = record(counts="left", numbers="number")


class Bursts(Module):
    factors = ("compound-demand",)
    tables = {
        "ratios": (RATIO, 1),
        "crowds": (CROWD, 1),
        "peers": (MEMBER, 1),
        "burst": (BURST, 0),
    }

    def prepare(self) -> None:
        crowds, peers = np.zeros(len(self.layout.groups), CROWD), list[int]()
        for groups, systems in self.layout.peers:
            crowds[groups] = len(peers), len(systems)
            peers += systems
        ratios = np.array([(item.variance_to_mean,) for item in self.scenario.items], RATIO)
        self.starts = {"ratios": ratios, "crowds": crowds, "peers": members(peers), "burst": (1,)}

    def is_on(self, conditions: Conditions, is_logged: bool) -> bool:
        return not conditions.replay


@Bursts.answers(hooks.more_follow)
def _begin_burst(state: State, system: int, item: int, key: int) -> bool:
    ratio, burst, given = state.ratios[item].variance_to_mean, state.burst, state.given
    if ratio > 1:
        burst.left = burst_size(ratio, branch(key, draws.BURST)) - 1
        burst.number = state.systems[system].number
        given.system, given.item, given.key = system, item, key
    return bool(burst.left > 0)


@Bursts.answers(hooks.gives_failure)
def _give_next(state: State) -> bool:
    burst, given = state.burst, state.given
    if not burst.left:
        return False
    given.key = branch(given.key, draws.BURST + draws.BRANCHES)
    given.system = _victim(state, given.item, branch(given.key, draws.SYSTEM))
    system = state.systems[given.system]
    given.route = pick_route(state, state.uses[given.item, system.group].route, given.key)
    burst.left, burst.number = burst.left - 1, system.number
    if not burst.left:
        await_proposal(state)
    return True


@called
def _victim(state: State, item: int, key: int) -> int:
    """A system with a unit running: beside the last one, or else any peer. Or the last again."""
    last = state.burst.number
    victim = still_in_hand(state, state.given.system, last)
    if state.items[item].is_one_job:
        return victim
    group = state.groups[state.systems[victim].group]
    crowd = state.crowds[state.systems[victim].group]
    here = last - (last - group.first_system) % group.systems
    drawn = int(uniform(key) * group.systems)
    for step in range(group.systems):
        number = here + (drawn + step) % group.systems
        if _runs(state, number, item):
            return hooks.fielded(state, number)
    for attempt in range(1, draws.GUESSES + 1):
        number = state.peers[crowd.first + int(uniform(branch(key, attempt)) * crowd.peers)].number
        if _runs(state, number, item):
            return hooks.fielded(state, number)
    best = 0.0
    for at in range(crowd.first, crowd.first + crowd.peers):
        number = state.peers[at].number
        if _runs(state, number, item) and draws.lot(key, number) > best:
            victim, best = hooks.fielded(state, number), draws.lot(key, number)
    return victim


@called
def _runs(state: State, number: int, item: int) -> bool:
    return running_units(state, state.systems[hooks.fielded(state, number)], item) > 0
