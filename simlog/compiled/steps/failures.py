"""How failures arise: one Poisson clock proposes them, at the whole fleet's full rate."""

import math

from scenarios.machine_code import prefetch
from simlog.compiled import hooks
from simlog.compiled.compiling import apart, called, inlined
from simlog.compiled.records import END, NONE, PROPOSALS_AHEAD, State
from simlog.compiled.steps.foresight import foresee_failures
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
    run.next_failure = run.now + state.proposals[run.proposals % PROPOSALS_AHEAD].gap
    foresee_failures(state)
    run.proposals += 1


@apart
def _draw_proposals(state: State) -> None:
    """They depend on no event, so the processor can overlap the work on many.

    Each pass fetches what the next one needs. Until the last, `unit` holds the chance that picks
    the use, and `system` its group.
    """
    stream, drawn, mean_gap = state.run.failure_stream, state.run.proposals, state.run.mean_gap
    for at in range(PROPOSALS_AHEAD):
        proposal = state.proposals[at]
        key = proposal.key = branch(stream, drawn + at + 1)
        proposal.gap, proposal.unit = uniform(key), uniform(branch(key, draws.SOURCE))
        prefetch(state.guide, int(proposal.unit * len(state.guide)))
    for at in range(PROPOSALS_AHEAD):
        proposal = state.proposals[at]
        guess = state.guide[int(proposal.unit * len(state.guide))]
        proposal.item, proposal.system = guess.item, guess.group
        prefetch(state.uses, (proposal.item, proposal.system))
        proposal.gap = -math.log(proposal.gap) * mean_gap
    for at in range(PROPOSALS_AHEAD):
        proposal = state.proposals[at]
        item, group = proposal.item, proposal.system
        while state.uses[item, group].reached <= proposal.unit:
            item, group = (item, group + 1) if group + 1 < len(state.groups) else (item + 1, 0)
        position = uniform(branch(proposal.key, draws.SYSTEM)) * state.groups[group].total
        proposal.item, proposal.unit = item, position - int(position)
        proposal.system = state.groups[group].first_system + int(position)
        proposal.place = state.systems[proposal.system].place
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
