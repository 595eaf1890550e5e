"""The share of time that enough systems are up: in the fleet, and at each copy of a site."""

import numpy as np

from simlog.compiled import hooks
from simlog.compiled.compiling import called
from simlog.compiled.factors.areas import AREA, add_to, set_level, so_far
from simlog.compiled.module import Module
from simlog.compiled.records import Record, State, record
from simlog.compiled.steps.availability import is_up
from simlog.setup.totals import FleetTotals

# By place, and last for the fleet. Each adds to one `row` of `enough`; 0 are `needed` if any do.
QUORUM = record(numbers="needed up is_open row")
# By site, and last for the fleet: the places with enough systems up, and those with any deployed.
_ENOUGH, _OPEN = range(2)


class SystemsNeeded(Module):
    factors = ("systems-needed",)
    tables = {"quorums": (QUORUM, 1), "enough": (AREA, 2)}

    def prepare(self) -> None:
        sites, model = self.scenario.sites, self.scenario.model
        quorums = np.zeros(len(self.core.places) + 1, QUORUM)
        quorums["row"] = np.append(self.layout.site_of_place, len(sites))
        needed = [*(site.systems_needed or 0 for site in sites), model.systems_needed or 0]
        quorums["needed"] = np.array(needed)[quorums["row"]]
        self.starts = {"quorums": quorums, "enough": (len(needed), 2)}

    def report(self, state: State, totals: FleetTotals) -> None:
        if self.scenario.model.systems_needed:
            totals.ratios["enough_up"] = so_far(state, state.enough[-1, _ENOUGH]), state.run["now"]
        for at, site in enumerate(self.scenario.sites):
            if site.systems_needed:
                enough, is_open = (so_far(state, area) for area in state.enough[at])
                totals.ratios[f"enough_up_at_{site.name}"] = enough, is_open


@SystemsNeeded.answers(hooks.fleet_changed)
def _recount(state: State) -> None:
    for at in range(len(state.quorums)):
        quorum = state.quorums[at]
        _add(state, quorum, -quorum.up)
        quorum.is_open = False
        set_level(state, state.enough[quorum.row, _OPEN], 0.0)
    for number in range(len(state.systems)):
        system = state.systems[number]
        quorum = state.quorums[system.place]
        if system.is_deployed and not quorum.is_open:
            quorum.is_open = True
            add_to(state, state.enough[quorum.row, _OPEN], 1.0)
        _count(state, number, int(is_up(system)))


@SystemsNeeded.answers(hooks.status_changed)
def _count(state: State, system: int, change: int) -> None:
    _add(state, state.quorums[state.systems[system].place], change)
    _add(state, state.quorums[len(state.quorums) - 1], change)


@called
def _add(state: State, quorum: Record, change: int) -> None:
    gained = int(quorum.up + change >= quorum.needed) - int(quorum.up >= quorum.needed)
    quorum.up += change
    if gained:
        add_to(state, state.enough[quorum.row, _ENOUGH], float(gained))
