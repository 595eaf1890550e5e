"""A unit can fail while it is being fitted, and the system starts over with another.

A job's `progress` counts its new starts.
"""

import numpy as np

from simlog.compiled import hooks
from simlog.compiled.calendar import draw, schedule
from simlog.compiled.jobs import wake
from simlog.compiled.module import Module, Starts
from simlog.compiled.records import ASKING, END, NEXT_STAGE, NONE, State, new_stage, record
from simlog.compiled.steps.shop import pick_route
from simlog.setup import draws, events
from simlog.setup.conditions import Conditions
from simlog.setup.draws import branch

# By item and group: a unit's failures a day, and the shape of its life.
INFANCY = record("rate", numbers="life")
_FAILING = new_stage()


class InstallationFailures(Module):
    factors = ("failures-during-installation",)
    tables = {"infancies": (INFANCY, 2)}

    def prepare(self) -> None:
        self._infancies = np.zeros(self.core.uses.shape, INFANCY)
        self._infancies["rate"] = self.scenario.by_item_and_group(
            lambda item: item.failures_per_day, is_rate=True
        )
        self._infancies["life"] = self.core.times_by_use(lambda item: item.life)

    def drawn(self, conditions: Conditions) -> Starts:
        infancies = self._infancies.copy()
        infancies["rate"] *= conditions.rate_factors[:, np.newaxis]
        return {"infancies": infancies}


@InstallationFailures.answers(hooks.install_days)
def _until_failure(state: State, days: float, number: int) -> float:
    job = state.jobs[number]
    infancy = state.infancies[job.item, state.systems[job.system].group]
    if not (days and infancy.rate):
        return days
    life: float = draw(state, infancy.life, job.key, draws.INFANCY) / infancy.rate
    if life < days:
        job.stage = _FAILING
    return min(life, days)


@InstallationFailures.answers(hooks.carry_on)
def _start_over(state: State, number: int) -> int:
    job = state.jobs[number]
    if job.stage != _FAILING:
        return NONE
    system = state.systems[job.system]
    use = state.uses[job.item, system.group]
    state.run.failures += 1
    use.induced += 1
    hooks.log(state, events.FAILURE, job.item, system.place, job.system)
    job.key = branch(job.key, draws.INFANCY + draws.BRANCHES)
    job.route = pick_route(state, use.route, job.key)
    job.stage, job.progress, job.is_preventive = ASKING, job.progress + 1, False
    wake(state, number)
    return END


@InstallationFailures.answers(hooks.after_installing)
def _wind_up(state: State, number: int) -> int:
    """In the model each new start is a process, whose end lets all else that is due go first."""
    job = state.jobs[number]
    if not job.progress:
        return NONE
    job.progress -= 1
    schedule(state, 0.0, NEXT_STAGE, job.item, number)
    return END
