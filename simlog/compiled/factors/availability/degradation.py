"""Failures that cost capability, but leave the system up."""

import numpy as np

from simlog.compiled import hooks
from simlog.compiled.factors.areas import AREA, add_to, set_level, so_far
from simlog.compiled.module import Module
from simlog.compiled.records import END, State, record
from simlog.compiled.steps.availability import is_up
from simlog.setup.totals import FleetTotals

# By item, the capability that is left without it; and by system, that which it has.
CAPABILITY = record("share")
_MEAN, _FULL, _DEPLOYED = range(3)


class Degradation(Module):
    factors = ("degradation",)
    tables = {"left": (CAPABILITY, 1), "capabilities": (CAPABILITY, 1), "capable": (AREA, 1)}

    def prepare(self) -> None:
        losses = np.array([item.capability_loss for item in self.scenario.items])
        self.core.uses["tolerated"][losses < 1] = np.iinfo(np.int32).max
        left = np.where(losses < 1, 1 - losses, 1.0).view(CAPABILITY)
        self.starts = {"left": left, "capabilities": self.core.systems.shape, "capable": (3,)}

    def report(self, state: State, totals: FleetTotals) -> None:
        mean, full, deployed = (so_far(state, area) for area in state.capable)
        totals.ratios |= {"full_capability": (full, deployed), "mean_capability": (mean, deployed)}


@Degradation.answers(hooks.fleet_changed)
def _recount(state: State) -> None:
    deployed = 0.0
    for system in range(len(state.systems)):
        deployed += state.systems[system].is_deployed
        _count(state, system)
    set_level(state, state.capable[_DEPLOYED], deployed)


@Degradation.answers(hooks.system_changed)
def _count(state: State, number: int) -> None:
    system, own = state.systems[number], state.capabilities[number]
    share, at = 1.0 * is_up(system), system.holes
    while share and at != END:
        hole = state.holes[at]
        if hole.missing > state.uses[hole.item, system.group].spare:
            share *= state.left[hole.item].share
        at = hole.next
    add_to(state, state.capable[_MEAN], share - own.share)
    add_to(state, state.capable[_FULL], 1.0 * (share == 1) - (own.share == 1))
    own.share = share
