"""Places under one parent lend to each other."""

import numpy as np

from simlog.compiled import hooks
from simlog.compiled.calendar import draw, schedule
from simlog.compiled.compiling import called
from simlog.compiled.core_tables import members
from simlog.compiled.module import Module, Starts
from simlog.compiled.records import MEMBER, NONE, State, new_event, record
from simlog.compiled.steps.stock import on_hand, take_off, tally_of
from simlog.compiled.steps.supply import receive
from simlog.setup import draws
from simlog.setup.conditions import Conditions
from simlog.setup.draws import branch

LENDING = record(keys="stream")
# By place: the `lenders` of its pool, and the time of a move to it.
POOL = record(numbers="first lenders time")
# By item and place. `uncovered` are the requests that wait, less the loans on their way.
LOAN = record(numbers="lent uncovered")
_ON_HAND, _UNCOVERED, _LENT = range(3)
_LANDING = new_event()


class LateralResupply(Module):
    factors = ("lateral-resupply",)
    tables = {
        "lending": (LENDING, 0),
        "pools": (POOL, 1),
        "lenders": (MEMBER, 1),
        "loans": (LOAN, 2),
    }

    def prepare(self) -> None:
        pools, lenders = np.zeros(len(self.core.places), POOL), list[int]()
        pools["time"] = self.core.times_by_place(lambda site: site.lateral_time)
        for pool in map(list, self.layout.lateral_pools):
            pools["first"][pool], pools["lenders"][pool] = len(lenders), len(pool)
            lenders += pool
        self.starts = {"pools": pools, "lenders": members(lenders), "loans": self.core.shelves}

    def drawn(self, conditions: Conditions) -> Starts:
        return {"lending": np.array([(conditions.streams.key(draws.LOANS),)], LENDING)}


@LateralResupply.answers(hooks.queue_changed)
def _count(state: State, item: int, place: int, change: int) -> None:
    if state.pools[place].lenders:
        state.loans[item, place].uncovered += change


@LateralResupply.answers(hooks.ran_short)
def _borrow(state: State, number: int) -> None:
    item, place = state.jobs[number].item, state.jobs[number].place
    if state.pools[place].lenders and state.loans[item, place].uncovered > 0:
        fullest = _with_most(state, item, place, _ON_HAND)
        if fullest != NONE:
            _send(state, item, fullest, place)


@LateralResupply.answers(hooks.can_borrow)
def _can_borrow(state: State, item: int, place: int) -> bool:
    is_coming = state.loans[item, place].uncovered < 0
    return bool(is_coming or _with_most(state, item, place, _ON_HAND) != NONE)


@LateralResupply.answers(hooks.has_spare)
def _lend(state: State, item: int, place: int) -> None:
    """It goes to the place with most requests uncovered, or else repays a loan."""
    if not state.pools[place].lenders:
        return
    receiver = _with_most(state, item, place, _UNCOVERED)
    if receiver == NONE and state.loans[item, place].lent < 0:
        receiver = _with_most(state, item, place, _LENT)
    if receiver != NONE:
        _send(state, item, place, receiver)


@called
def _with_most(state: State, item: int, place: int, measure: int) -> int:
    """The place of the pool that has most, or NONE if none has any. Equals draw lots."""
    pool, found, best = state.pools[place], NONE, 0.0
    for at in range(pool.first, pool.first + pool.lenders):
        other = state.lenders[at].number
        if measure == _ON_HAND:
            units = on_hand(state, item, other)
        else:
            loan = state.loans[item, other]
            units = loan.uncovered if measure == _UNCOVERED else loan.lent
        if units > 0 and units + 1 > best:
            key = branch(state.lending.stream, state.run.lateral_shipments + 1)
            rank = units + draws.lot(key, other)
            found, best = other if rank > best else found, max(rank, best)
    return found


@called
def _send(state: State, item: int, sender: int, receiver: int) -> None:
    run, time = state.run, state.pools[receiver].time
    take_off(state, item, sender, 1)
    state.loans[item, sender].lent += 1
    state.loans[item, receiver].lent -= 1
    state.loans[item, receiver].uncovered -= 1
    tally_of(state, item, receiver).shipments += 1
    run.lateral_shipments += 1
    days = draw(state, time, branch(state.lending.stream, run.lateral_shipments), draws.SHIPMENT)
    schedule(state, days, _LANDING, item, receiver)


@LateralResupply.answers(hooks.happen)
def _land(state: State, kind: int, item: int, place: int) -> None:
    if kind == _LANDING:
        state.loans[item, place].uncovered += 1
        receive(state, item, place)
