"""All running falls in sorties. As in the model, their measures have events of their own."""

import numpy as np

from simlog.compiled import hooks
from simlog.compiled.calendar import schedule
from simlog.compiled.compiling import called
from simlog.compiled.factors.areas import AREA, set_level, so_far
from simlog.compiled.jobs import close_job, open_job, wake
from simlog.compiled.module import Module
from simlog.compiled.records import END, NONE, State, new_event, new_stage, record
from simlog.compiled.steps.availability import is_up
from simlog.setup.totals import FleetTotals

SORTIES = record("length every launched wanted", numbers="is_flying up deployed")
_UP, _DEPLOYED = range(2)  # the system-days in sorties
# Their subject says whether a sortie begins.
_METERING, _TEMPO = new_event(), new_event()
_RETIMING = new_stage()


class Sorties(Module):
    factors = ("sorties",)
    tables = {"sorties": (SORTIES, 0), "in_sorties": (AREA, 1)}

    def prepare(self) -> None:
        assert self.scenario.sorties
        sorties = np.zeros(1, SORTIES)
        sorties["length"] = self.scenario.sorties.length
        sorties["every"] = self.scenario.sorties.every
        self.starts = {"sorties": sorties, "in_sorties": (2,)}

    def report(self, state: State, totals: FleetTotals) -> None:
        if self.layout.is_finite:
            up, wanted = (so_far(state, area) for area in state.in_sorties)
            totals.ratios["sortie_availability"] = up, wanted
            totals.ratios["ready_at_launch"] = state.sorties["launched"], state.sorties["wanted"]


@Sorties.answers(hooks.begin)
def _begin(state: State) -> None:
    schedule(state, 0.0, _METERING, NONE, 1)
    schedule(state, 0.0, _TEMPO, NONE, 1)


@Sorties.answers(hooks.happen)
def _launch_or_land(state: State, kind: int, item: int, is_flying: int) -> None:
    run, sorties = state.run, state.sorties
    if kind == _METERING:
        sorties.is_flying = is_flying
        sorties.launched += sorties.up * is_flying
        sorties.wanted += sorties.deployed * is_flying
        _meter(state)
        _await_next(state, kind, is_flying)
    elif kind == _TEMPO:
        run.tempo = is_flying * sorties.every / sorties.length
        hooks.tempo_changed(state)
        wake(state, open_job(state, _RETIMING, NONE, NONE, NONE, run.failure_stream))


@Sorties.answers(hooks.carry_on)
def _retime(state: State, number: int) -> int:
    """It is a job, so that it can pause when the systems' new alarms need more room."""
    run, job = state.run, state.jobs[number]
    if job.stage != _RETIMING:
        return NONE
    while job.progress < run.systems * run.has_timers:
        hooks.pace_changed(state, hooks.fielded(state, hooks.in_turn(state, job.progress)))
        job.progress += 1
        run.steps_left -= 1
        if run.steps_left <= 0:
            wake(state, number)
            return END
    close_job(state, number)
    _await_next(state, _TEMPO, int(run.tempo > 0))
    return END


@called
def _await_next(state: State, kind: int, is_flying: int) -> None:
    length, rest = state.sorties.length, state.sorties.every - state.sorties.length
    schedule(state, length if is_flying else rest, kind, NONE, int(not (is_flying and rest)))


@Sorties.answers(hooks.fleet_changed)
def _recount(state: State) -> None:
    sorties = state.sorties
    sorties.up = sorties.deployed = 0
    for system in range(len(state.systems)):
        sorties.up += is_up(state.systems[system])
        sorties.deployed += state.systems[system].is_deployed
    _meter(state)


@Sorties.answers(hooks.status_changed)
def _count(state: State, system: int, change: int) -> None:
    state.sorties.up += change
    _meter(state)


@called
def _meter(state: State) -> None:
    sorties = state.sorties
    set_level(state, state.in_sorties[_UP], float(sorties.up * sorties.is_flying))
    set_level(state, state.in_sorties[_DEPLOYED], float(sorties.deployed * sorties.is_flying))
