"""Removal above the system's own site: the system makes a round trip."""

from simlog.compiled import hooks
from simlog.compiled.calendar import draw
from simlog.compiled.compiling import called
from simlog.compiled.core_tables import members
from simlog.compiled.module import Module
from simlog.compiled.records import ASKING, FITTED, MEMBER, NONE, State, new_stage
from simlog.compiled.steps.replacement import spend
from simlog.setup import draws

_BACK_HOME = new_stage()


class Evacuation(Module):
    factors = ("evacuation",)
    tables = {"trip_times": (MEMBER, 1)}

    def prepare(self) -> None:
        scenario = self.scenario
        self.starts["trip_times"] = members(self.core.times_by_place(lambda site: site.trip_time))
        self.staged = self.core.items_where(
            lambda i: scenario.evacuates(scenario.positions[i.item])
        )


@Evacuation.answers(hooks.before_asking)
def _set_out(state: State, number: int) -> int:
    job = state.jobs[number]
    if job.stage == ASKING or state.places[job.place].site == state.routes[job.route].removed:
        return NONE
    state.systems[job.system].trips += 1
    hooks.system_changed(state, job.system)
    job.stage = ASKING
    return _travel(state, number, draws.TRIP_OUT)


@Evacuation.answers(hooks.after_installing)
def _go_home(state: State, number: int) -> int:
    job = state.jobs[number]
    if job.place == state.systems[job.system].place:
        return NONE
    job.stage = _BACK_HOME
    return _travel(state, number, draws.TRIP_BACK)


@Evacuation.answers(hooks.carry_on)
def _arrive(state: State, number: int) -> int:
    job = state.jobs[number]
    if job.stage != _BACK_HOME:
        return NONE
    state.systems[job.system].trips -= 1
    job.stage = FITTED
    return number


@called
def _travel(state: State, number: int, purpose: int) -> int:
    """Between the system's own place and the job's, which is where the unit is removed."""
    job = state.jobs[number]
    job.place, days = state.systems[job.system].place, 0.0
    while state.places[job.place].site != state.routes[job.route].removed:
        leg, time = state.places[job.place], state.trip_times[job.place].number
        days += draw(state, time, job.key, purpose + leg.site * draws.BRANCHES)
        job.place = leg.parent
    return spend(state, number, days)
