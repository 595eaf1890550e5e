"""Spare systems, exchanged for those that wait.

The system from the float takes the old one's number. Until it arrives, it has a held hole for each
item that blocked the old one, so that those take the blame.
"""

import numpy as np

from simlog.compiled import hooks
from simlog.compiled.calendar import draw, schedule
from simlog.compiled.compiling import called
from simlog.compiled.core_tables import members
from simlog.compiled.module import Module, Starts
from simlog.compiled.records import END, MEMBER, NONE, Record, State, new_event, record
from simlog.compiled.steps.availability import edit_holes, hole_of, review, settle
from simlog.setup import draws
from simlog.setup.conditions import Conditions
from simlog.setup.draws import branch

# The systems that are ready, in all floats, are linked from `spare` by their `after`.
EXCHANGES = record(keys="stream", numbers="spare")
# By place: the place whose float it is `served_by`. The claims on its own run from `first`.
FLOAT = record(numbers="served_by ready time first last")
# By system. `exchange` tells its latest arrival from an earlier one.
CLAIM = record(numbers="is_made before after exchange is_in_workshop")
_ARRIVAL = new_event()


class Float(Module):
    factors = ("float",)
    tables = {
        "exchanges": (EXCHANGES, 0),
        "floats": (FLOAT, 1),
        "claims": (CLAIM, 1),
        "in_use": (MEMBER, 1),
    }

    def prepare(self) -> None:
        layout, network = self.layout, self.scenario.network
        floats = np.full(len(self.core.places), NONE, FLOAT)
        floats["ready"] = np.array([s.float_systems for s in network.sites])[layout.site_of_place]
        floats["time"] = self.core.times_by_place(lambda site: site.float_time)
        for site in network.top_down:
            places = np.arange(layout.first_place[site], layout.first_place[site + 1])
            above = floats["served_by"][layout.parent_of_place[places]]  # NONE at the top
            floats["served_by"][places] = places if network.sites[site].float_systems else above
        claims = np.zeros(len(self.core.systems), CLAIM)
        claims["after"] = np.arange(len(claims)) + 1
        in_use = members(np.arange(layout.first_system[-1]))
        self.starts, self.staged = {"floats": floats, "claims": claims, "in_use": in_use}, True

    def drawn(self, conditions: Conditions) -> Starts:
        start = conditions.streams.key(draws.EXCHANGES), self.layout.first_system[-1]
        return {"exchanges": np.array([start], EXCHANGES)}


@Float.answers(hooks.fielded)
def _in_use(state: State, number: int) -> int:
    return int(state.in_use[number].number)


@Float.answers(hooks.judge)
def _judge(state: State, number: int) -> None:
    system = state.systems[number]
    if system.is_in_transit:
        system.blockers, system.is_short, at = 0, False, system.holes
        while at != END:
            hole = state.holes[at]
            hole.blocks, at = hole.is_held, hole.next
            system.blockers += hole.blocks
            system.is_short |= hole.owed > 0


@Float.answers(hooks.system_changed)
def _review(state: State, number: int) -> None:
    system, claim = state.systems[number], state.claims[number]
    if state.floats[system.place].served_by == NONE:
        return
    pool = state.floats[state.floats[system.place].served_by]
    if not claim.is_in_workshop:
        _claim(state, pool, number, bool(system.blockers and (system.is_short or system.trips)))
    elif system.holes == END:
        claim.is_in_workshop, claim.after = False, state.exchanges.spare
        state.exchanges.spare, pool.ready = number, pool.ready + 1
    if pool.ready and pool.first != NONE:
        _exchange(state, pool, pool.first)


@called
def _claim(state: State, pool: Record, number: int, is_made: bool) -> None:
    """Join the end of the queue, keep one's place in it, or leave it."""
    claims, claim = state.claims, state.claims[number]
    if claim.is_made == is_made:
        return
    claim.is_made = is_made
    if is_made:
        claim.before, claim.after = pool.last, NONE
    if claim.before == NONE:
        pool.first = number if is_made else claim.after
    else:
        claims[claim.before].after = number if is_made else claim.after
    if claim.after == NONE:
        pool.last = number if is_made else claim.before
    else:
        claims[claim.after].before = claim.before


@called
def _exchange(state: State, pool: Record, leaving: int) -> None:
    run, coming = state.run, state.exchanges.spare
    state.exchanges.spare, pool.ready = state.claims[coming].after, pool.ready - 1
    _claim(state, pool, leaving, False)
    old, new = state.systems[leaving], state.systems[coming]
    settle(state, old)
    state.systems[coming] = old
    new.holes, new.trips, new.is_short, new.is_in_transit, at = END, 0, False, True, old.holes
    while at != END:
        hole = state.holes[at]
        if hole.blocks:
            edit_holes(state, new, hole.item, 1, 0)
            held = hole_of(state.holes, new, hole.item)
            held.missing, held.is_held, held.blocks = 0, True, True
        at = hole.next
    _end_transit(state, old)
    old.pace, old.is_deployed, old.is_fielded = 0.0, False, False
    state.claims[leaving].is_in_workshop, state.in_use[old.number].number = True, coming
    run.float_exchanges += 1
    state.claims[coming].exchange = run.float_exchanges
    days = draw(state, pool.time, branch(state.exchanges.stream, run.float_exchanges), 1)
    schedule(state, days, _ARRIVAL, state.claims[coming].exchange, coming)


@called
def _end_transit(state: State, system: Record) -> None:
    system.is_in_transit, at = False, system.holes
    while at != END:
        hole = state.holes[at]
        hole.is_held, at = False, hole.next
        edit_holes(state, system, hole.item, 0, 0)


@Float.answers(hooks.happen)
def _arrive(state: State, kind: int, exchange: int, number: int) -> None:
    if kind == _ARRIVAL and state.claims[number].exchange == exchange:
        system = state.systems[number]
        if system.is_in_transit:
            settle(state, system)
            _end_transit(state, system)
            review(state, number, True)
