"""How failures arise: one Poisson clock proposes them, at the whole fleet's full rate."""

import math

from scenarios.machine_code import prefetch
from simlog.compiled import hooks
from simlog.compiled.compiling import called, inlined
from simlog.compiled.records import END, NONE, PROPOSALS_AHEAD, State
from simlog.compiled.steps.pace import running_units
from simlog.compiled.steps.replacement import fail
from simlog.compiled.steps.shop import pick_route
from simlog.setup import draws
from simlog.setup.draws import branch, uniform


@inlined
def next_failure(state: State) -> None:
    if hooks.gives_failure(state):
        given = state.given
        system, item, route, key = given.system, given.item, given.route, given.key
    else:
        system, item, route, key = _proposed(state)
    if system != NONE:
        fail(state, system, item, route, key)


@inlined
def await_proposal(state: State) -> None:
    run = state.run
    if run.proposals % PROPOSALS_AHEAD == 0:
        _draw_proposals(state)
    proposal = state.proposals[run.proposals % PROPOSALS_AHEAD]
    run.next_failure = run.now + proposal.gap
    place = state.systems[proposal.system].place
    prefetch(state.shelves, (proposal.item, place))
    prefetch(state.shelves, (proposal.item, state.places[place].supplier))
    run.proposals += 1


@called
def _draw_proposals(state: State) -> None:
    """They depend on no event, so the processor can overlap the work on many."""
    run = state.run
    for at in range(PROPOSALS_AHEAD):
        proposal = state.proposals[at]
        key = proposal.key = branch(run.failure_stream, run.proposals + at + 1)
        proposal.gap = -math.log(uniform(key)) * run.mean_gap
    for at in range(PROPOSALS_AHEAD):
        proposal = state.proposals[at]
        chance = uniform(branch(proposal.key, draws.SOURCE))
        guess = state.guide[int(chance * len(state.guide))]
        item, group = guess.item, guess.group
        while state.uses[item, group].reached <= chance:
            item, group = (item, group + 1) if group + 1 < len(state.groups) else (item + 1, 0)
        position = uniform(branch(proposal.key, draws.SYSTEM)) * state.groups[group].total
        proposal.item, proposal.unit = item, position - int(position)
        proposal.system = state.groups[group].first_system + int(position)
        proposal.route = pick_route(state, state.uses[item, group].route, proposal.key)


@inlined
def _proposed(state: State) -> tuple[int, int, int, int]:
    """Its system, item, route and key. The system is NONE if no running unit is hit."""
    proposal = state.proposals[(state.run.proposals - 1) % PROPOSALS_AHEAD]
    item, route, key = proposal.item, proposal.route, proposal.key
    number = hooks.fielded(state, hooks.stand_in(state, proposal.system, key))
    system = state.systems[number]
    if hooks.is_thinned(state, number, key):
        number = NONE
    elif (system.holes != END) | (system.inspections > 0):
        unit = proposal.unit * state.uses[item, system.group].running
        number = number if unit < running_units(state, system, item) else NONE
    if number == NONE or not hooks.more_follow(state, number, item, key):
        await_proposal(state)
    return number, item, route, key


@called
def still_in_hand(state: State, last: int, number: int) -> int:
    """Who needs the next unit of a job of the system `last`, which had this number.

    One that has gone to the float, and is whole again, is no longer a system in use.
    """
    system = state.systems[last]
    return last if system.number == number and system.holes else hooks.fielded(state, number)
