"""Requests that are met from outside the network. They wait in a list of their own."""

from simlog.compiled.calendar import draw, log, schedule
from simlog.compiled.compiling import called, inlined
from simlog.compiled.jobs import joined, without
from simlog.compiled.records import EMERGENCY_ISSUE, NONE, Extras, State
from simlog.compiled.steps import lateral
from simlog.compiled.steps.stock import on_hand
from simlog.setup import draws, events


@inlined
def is_emergency(state: State, extras: Extras, item: int, place: int) -> bool:
    """Whether a request now would find no unit, nor one to borrow, where there is such supply."""
    if extras.emergency_times[place].number == NONE or on_hand(state, item, place):
        return False
    return not (state.places[place].lenders and lateral.can_borrow(state, extras, item, place))


@called
def send_for(state: State, extras: Extras, number: int) -> None:
    job = state.jobs[number]
    place, outside = state.places[job.place], extras.emergencies[job.item, job.place]
    state.shop_tallies[job.item, place.site].emergencies += 1
    state.run.emergency_requests += 1
    log(state.run, extras, events.EMERGENCY, job.item, job.place, NONE)
    outside.waiting = joined(state.jobs, outside.waiting, number)
    days = draw(state, extras.emergency_times[job.place].number, job.key, draws.EMERGENCY)
    schedule(state, days, NONE, EMERGENCY_ISSUE, job.item, number)


@inlined
def arrive(state: State, extras: Extras, number: int) -> None:
    outside = extras.emergencies[state.jobs[number].item, state.jobs[number].place]
    outside.waiting = without(state.jobs, outside.waiting, number)
