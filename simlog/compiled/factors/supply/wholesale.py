"""A top site that is given by its fill rate and its delay, not by its stock."""

import numpy as np

from scenarios.values.durations import NO_TIME
from simlog.compiled import hooks
from simlog.compiled.calendar import draw, schedule
from simlog.compiled.module import Module
from simlog.compiled.records import NONE, State, new_event, record
from simlog.compiled.steps.supply import end_wait
from simlog.setup import draws
from simlog.setup.draws import branch, uniform
from simlog.setup.layout import Layout

WHOLESALE = record("fill_rate", numbers="delay")
_ISSUE = new_event()


class GivenWholesale(Module):
    tables = {"wholesale": (WHOLESALE, 1)}

    @classmethod
    def is_needed(cls, layout: Layout) -> bool:
        return layout.scenario.has_given_wholesale

    def prepare(self) -> None:
        given = (self.scenario.wholesale(item) or (0.0, NO_TIME) for item in self.scenario.items)
        rows = [(fill_rate, self.core.time(delay)) for fill_rate, delay in given]
        self.starts["wholesale"] = np.array(rows, WHOLESALE)


@GivenWholesale.answers(hooks.is_given)
def _is_top(state: State, place: int) -> bool:
    return bool(state.places[place].parent == NONE)


@GivenWholesale.answers(hooks.is_filled_there)
def _is_filled(state: State, item: int, key: int) -> bool:
    return bool(uniform(branch(key, draws.WHOLESALE)) < state.wholesale[item].fill_rate)


@GivenWholesale.answers(hooks.waits_outside)
def _delay(state: State, number: int) -> bool:
    job = state.jobs[number]
    if not _is_top(state, job.place):
        return False
    key = branch(job.key, draws.WHOLESALE)
    days = draw(state, state.wholesale[job.item].delay, key, draws.RESUPPLY)
    schedule(state, days, _ISSUE, job.item, number)
    return True


@GivenWholesale.answers(hooks.happen)
def _issue(state: State, kind: int, item: int, job: int) -> None:
    if kind == _ISSUE:
        end_wait(state, job)
