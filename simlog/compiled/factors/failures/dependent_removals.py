"""A failure may take a unit of another item out of the same system."""

import numpy as np

from simlog.compiled import hooks
from simlog.compiled.core_tables import members
from simlog.compiled.module import Module
from simlog.compiled.records import MEMBER, State, record
from simlog.compiled.steps.pace import units_in_place
from simlog.compiled.steps.replacement import remove
from simlog.compiled.steps.shop import pick_route
from simlog.setup import draws
from simlog.setup.draws import branch, uniform

DEPENDENT = record("chance", numbers="cause item has_failed")


class DependentRemovals(Module):
    factors = ("dependent-removals",)
    # An item's dependents end where those of the next begin.
    tables = {"dependents": (DEPENDENT, 1), "first_dependents": (MEMBER, 1)}

    def prepare(self) -> None:
        at = self.scenario.positions
        rows = [(d.chance, at[d.item], at[d.other], d.failed) for d in self.scenario.dependencies]
        dependents = np.array(sorted(rows, key=lambda row: row[1]), DEPENDENT)
        firsts = np.searchsorted(dependents["cause"], np.arange(len(at) + 1))
        self.core.add_retests(item for _, _, item, has_failed in rows if not has_failed)
        self.starts = {"dependents": dependents, "first_dependents": members(firsts)}
        self.staged = np.diff(firsts) > 0


@DependentRemovals.answers(hooks.failed)
def _remove_dependents(state: State, number: int) -> None:
    """It is one event, so the other unit is hit even if the first has stopped the system."""
    job = state.jobs[number]
    if job.is_preventive:
        return
    system, first = state.systems[job.system], state.first_dependents[job.item].number
    for at in range(first, state.first_dependents[job.item + 1].number):
        other = state.dependents[at]
        key = branch(job.key, draws.DEPENDENTS + (at - first) * draws.BRANCHES)
        if uniform(key) < other.chance and units_in_place(state, system, other.item):
            use = state.uses[other.item, system.group]
            use.induced += 1
            route = pick_route(state, use.route, key) if other.has_failed else use.retest_route
            remove(state, job.system, other.item, route, key)
