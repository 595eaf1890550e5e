"""Sequential replacement: the suspects that fail more often are tried first.

A job's `progress` is one more than the item that it tried last.
"""

import math
from collections import defaultdict

import numpy as np

from simlog.compiled import hooks
from simlog.compiled.compiling import called
from simlog.compiled.core_tables import members
from simlog.compiled.jobs import open_job
from simlog.compiled.module import Module
from simlog.compiled.records import (
    ASKING,
    DIAGNOSING,
    END,
    MEMBER,
    NONE,
    RETEST,
    SETTING_OUT,
    Record,
    State,
    record,
)
from simlog.compiled.steps.availability import take_out
from simlog.compiled.steps.pace import units_in_place
from simlog.setup import draws
from simlog.setup.draws import branch

# By item: the `suspects` of its group.
AMBIGUITY = record(numbers="first suspects")
RATE = record("removals")


class SequentialReplacement(Module):
    factors = ("sequential-replacement",)
    tables = {"ambiguities": (AMBIGUITY, 1), "suspects": (MEMBER, 1), "rates": (RATE, 2)}

    def prepare(self) -> None:
        groups: dict[str, list[int]] = defaultdict(list)
        for position, item in enumerate(self.scenario.items):
            if item.ambiguity_group:
                groups[item.ambiguity_group].append(position)
        ambiguities, suspects = np.zeros(len(self.scenario.items), AMBIGUITY), list[int]()
        for group in groups.values():
            ambiguities[group] = len(suspects), len(group)
            suspects += group
        self.core.add_retests(suspects)
        rates = np.ascontiguousarray(self.layout.removal_rates).view(RATE)
        self.starts = {"ambiguities": ambiguities, "suspects": members(suspects), "rates": rates}
        self.staged = ambiguities["suspects"] > 0


@SequentialReplacement.answers(hooks.before_asking)
def _try_next(state: State, number: int) -> int:
    job = state.jobs[number]
    if job.stage != DIAGNOSING or job.is_preventive or state.routes[job.route].fate == RETEST:
        return NONE
    system, suspect = state.systems[job.system], _next_suspect(state, job)
    if suspect == job.item:
        job.stage, job.progress = SETTING_OUT, 0
        return NONE
    job.progress = suspect + 1
    if not units_in_place(state, system, suspect):
        return number
    use = state.uses[suspect, system.group]
    key = branch(job.key, draws.TRIALS + suspect * draws.BRANCHES)
    state.run.trial_replacements += 1
    use.induced += 1
    take_out(state, job.system, suspect, key, END)
    trial = open_job(state, ASKING, suspect, system.place, use.retest_route, key)
    state.jobs[trial].system, state.jobs[trial].parent = job.system, number
    return trial


@called
def _next_suspect(state: State, job: Record) -> int:
    """Or the failed item itself, if its turn has come."""
    group, found = state.ambiguities[job.item], job.item
    tried = _rank(state, job, job.progress - 1) if job.progress else (-math.inf, 0.0)
    for at in range(group.first, group.first + group.suspects):
        suspect = state.suspects[at].number
        if tried < _rank(state, job, suspect) < _rank(state, job, found):
            found = suspect
    return int(found)


@called
def _rank(state: State, job: Record, item: int) -> tuple[float, float]:
    return -state.rates[item, state.systems[job.system].group].removals, draws.lot(job.key, item)
