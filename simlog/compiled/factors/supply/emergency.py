"""A request that finds no unit, nor one to borrow, is met from outside the network."""

from simlog.compiled import hooks
from simlog.compiled.calendar import draw, schedule
from simlog.compiled.core_tables import members
from simlog.compiled.module import Module
from simlog.compiled.records import MEMBER, NONE, State, new_event
from simlog.compiled.steps.stock import on_hand
from simlog.compiled.steps.supply import end_wait
from simlog.setup import draws, events

_ISSUE = new_event()


class EmergencySupply(Module):
    factors = ("emergency-supply",)
    tables = {"emergency_times": (MEMBER, 1)}

    def prepare(self) -> None:
        times = self.core.times_by_place(lambda site: site.emergency_time)
        self.starts["emergency_times"], self.staged = members(times), True


@EmergencySupply.answers(hooks.is_emergency)
def _is_emergency(state: State, item: int, place: int) -> bool:
    if state.emergency_times[place].number == NONE or on_hand(state, item, place):
        return False
    return not hooks.can_borrow(state, item, place)


@EmergencySupply.answers(hooks.waits_outside)
def _send_for(state: State, number: int) -> bool:
    job = state.jobs[number]
    if not _is_emergency(state, job.item, job.place):
        return False
    state.shop_tallies[job.item, state.places[job.place].site].emergencies += 1
    state.run.emergency_requests += 1
    hooks.log(state, events.EMERGENCY, job.item, job.place, NONE)
    days = draw(state, state.emergency_times[job.place].number, job.key, draws.EMERGENCY)
    schedule(state, days, _ISSUE, job.item, number)
    return True


@EmergencySupply.answers(hooks.happen)
def _issue(state: State, kind: int, item: int, job: int) -> None:
    if kind == _ISSUE:
        end_wait(state, job)
