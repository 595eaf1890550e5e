"""How failures arise: from one Poisson clock, in bursts, from a list, or by wear."""

import math

from scenarios.machine_code import prefetch
from simlog.compiled.compiling import called, inlined
from simlog.compiled.records import END, NONE, PROPOSALS_AHEAD, Extras, Record, State
from simlog.compiled.steps import ageing, pace
from simlog.compiled.steps.availability import hole_of
from simlog.compiled.steps.replacement import fail, start
from simlog.compiled.steps.shop import pick_route
from simlog.setup import draws
from simlog.setup.draws import branch, uniform
from simlog.setup.samplers import burst_size


@inlined
def next_failure(state: State, extras: Extras | None) -> None:
    run = state.run
    if extras is not None and run.is_replay:
        system, item, route, key = _listed(state, extras)
    elif extras is not None and run.burst_left:
        system, item, route, key = _next_of_burst(state, extras)
    else:
        system, item, route, key = _proposed(state, extras)
    if system != NONE:
        fail(state, extras, system, item, route, key)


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
def _proposed(state: State, extras: Extras | None) -> tuple[int, int, int, int]:
    """Its system, item, route and key. The system is NONE if no running unit is hit."""
    run = state.run
    proposal = state.proposals[(run.proposals - 1) % PROPOSALS_AHEAD]
    number, item, route, key = proposal.system, proposal.item, proposal.route, proposal.key
    if extras is not None and run.has_programme:
        number = pace.stand_in(state, extras.teams[state.systems[number].team], number, key)
    system = state.systems[number]
    if system.holes != END or (extras is not None and system.inspections):
        unit = proposal.unit * state.uses[item, system.group].running
        number = number if unit < _running_units(state, system, item) else NONE
    if extras is not None:
        if run.has_paces and _is_thinned(state, extras, system, key):
            number = NONE
        ratio = state.items[item].variance_to_mean
        if ratio > 1 and number != NONE:
            run.burst_left = burst_size(ratio, branch(key, draws.BURST)) - 1
            run.burst_system, run.burst_item, run.burst_key = number, item, key
    if extras is None or not run.burst_left:
        await_proposal(state)
    return number, item, route, key


@inlined
def _is_thinned(state: State, extras: Extras, system: Record, key: int) -> bool:
    """Failures are proposed at the highest pace of the run, and thinned to that of the moment."""
    proposed, actual = state.groups[system.group].peak, system.pace
    if state.run.has_programme:
        team = extras.teams[system.team]
        proposed, actual = proposed * team.systems / max(1, team.up), team.pace
    return bool(uniform(branch(key, draws.PACE)) * proposed >= actual)


@inlined
def _running_units(state: State, system: Record, item: int) -> int:
    use = state.uses[item, system.group]
    in_place = max(0, use.quantity - hole_of(state.holes, system, item).missing)
    return int(min(in_place, use.running)) if pace.is_running(state.run, system) else 0


@inlined
def _next_of_burst(state: State, extras: Extras) -> tuple[int, int, int, int]:
    run = state.run
    key = run.burst_key = branch(run.burst_key, draws.BURST + draws.BRANCHES)
    if not state.items[run.burst_item].is_one_job:
        run.burst_system = _victim(state, extras, run.burst_system, run.burst_item, key)
    run.burst_left -= 1
    if not run.burst_left:
        await_proposal(state)
    routes = state.uses[run.burst_item, state.systems[run.burst_system].group].route
    return run.burst_system, run.burst_item, pick_route(state, routes, key), key


@inlined
def _victim(state: State, extras: Extras, last: int, item: int, key: int) -> int:
    """A system with a unit running: beside the last one, or else any peer. Or the last again."""
    group, key = state.groups[state.systems[last].group], branch(key, draws.SYSTEM)
    here = last - (last - group.first_system) % group.systems
    drawn = int(uniform(key) * group.systems)
    for step in range(group.systems):
        number = here + (drawn + step) % group.systems
        if _running_units(state, state.systems[number], item):
            return int(number)
    for attempt in range(1, draws.GUESSES + 1):
        at = group.first_peer + int(uniform(branch(key, attempt)) * group.peers)
        number = extras.peers[at].number
        if _running_units(state, state.systems[number], item):
            return int(number)
    victim, best = last, 0.0
    for at in range(group.first_peer, group.first_peer + group.peers):
        number = extras.peers[at].number
        if _running_units(state, state.systems[number], item) and draws.lot(key, number) > best:
            victim, best = number, draws.lot(key, number)
    return victim


@inlined
def _listed(state: State, extras: Extras) -> tuple[int, int, int, int]:
    run = state.run
    listed, key = extras.replayed[run.proposals - 1], branch(run.failure_stream, run.proposals)
    is_last = run.proposals == len(extras.replayed)
    run.next_failure = math.inf if is_last else run.now + extras.replayed[run.proposals].gap
    run.proposals += 1
    system = state.systems[listed.system]
    strikes = _running_units(state, system, listed.item) > 0
    if state.items[listed.item].is_one_job:
        strikes = system.is_deployed > 0
    run.lost += not strikes
    route = state.uses[listed.item, system.group].route + listed.route
    return listed.system if strikes else NONE, listed.item, route, key


@called
def ring(state: State, extras: Extras, number: int) -> None:
    run, system = state.run, state.systems[number]
    if run.now != system.alarm:
        return
    system.alarm = math.inf
    if ageing.has_worn_out(run, extras.units, system):
        unit = extras.units[system.first_unit]
        item, key, is_preventive = unit.item, unit.key, unit.is_preventive
        route = pick_route(state, state.uses[item, system.group].route, key)
        state.jobs[start(state, extras, number, item, route, key)].is_preventive = is_preventive
        run.preventive_replacements += is_preventive
    ageing.set_alarm(state, extras.units, number)
