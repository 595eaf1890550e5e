"""Issue by need instead of by age: among customers, and among systems."""

import numpy as np

from simlog.compiled import hooks
from simlog.compiled.core_tables import members
from simlog.compiled.jobs import following, oldest
from simlog.compiled.module import Module
from simlog.compiled.records import END, MEMBER, NONE, State
from simlog.compiled.steps.availability import hole_of
from simlog.compiled.steps.stock import on_hand


class NeediestCustomerFirst(Module):
    factors = ("real-time-distribution",)
    tables = {"goes_by_need": (MEMBER, 1)}

    def prepare(self) -> None:
        by_site = np.array([site.distribution != "fifo" for site in self.scenario.sites])
        self.starts["goes_by_need"] = members(by_site[self.layout.site_of_place])


class SmartIssue(Module):
    factors = ("smart-issue",)


@NeediestCustomerFirst.answers(hooks.choose)
def _least_covered(state: State, usual: int, queue: int) -> int:
    """The place's own systems and shop go first."""
    jobs, best, least = state.jobs, usual, 2**62
    at = oldest(jobs, queue) if state.goes_by_need[jobs[usual].place].number else END
    while at != END:
        item, customer = jobs[at].item, jobs[at].customer
        if customer == NONE:
            return at
        position = state.positions[item, customer]
        cover = on_hand(state, item, customer) + position.en_route - position.waiting
        if cover < least:
            best, least = at, cover
        at = following(jobs, queue, at)
    return best


@SmartIssue.answers(hooks.choose)
def _most_owed(state: State, usual: int, queue: int) -> int:
    """When it is a system's turn."""
    jobs, best, most = state.jobs, usual, 0
    at = END if jobs[usual].system == NONE else oldest(jobs, queue)
    while at != END:
        if jobs[at].system != NONE:
            owed = hole_of(state.holes, state.systems[jobs[at].system], jobs[at].item).owed
            if owed > most:
                best, most = at, owed
        at = following(jobs, queue, at)
    return best
