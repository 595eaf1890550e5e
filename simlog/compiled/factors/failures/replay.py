"""Failures from a list."""

import math

import numpy as np

from simlog.compiled import hooks
from simlog.compiled.module import Module, Starts
from simlog.compiled.records import NONE, State, record
from simlog.compiled.steps.failures import still_in_hand
from simlog.compiled.steps.pace import running_units
from simlog.setup.conditions import Conditions
from simlog.setup.draws import branch
from simlog.setup.layout import Layout

LISTED = record("gap", numbers="item system route")
# How many are `done`, and the system that the last was for.
REPLAY = record(counts="done", numbers="system")


class Replay(Module):
    tables = {"listed": (LISTED, 1), "replay": (REPLAY, 0)}

    @classmethod
    def is_needed(cls, layout: Layout) -> bool:
        return True

    def is_on(self, conditions: Conditions, is_logged: bool) -> bool:
        return bool(conditions.replay)

    def drawn(self, conditions: Conditions) -> Starts:
        listed = np.array(list(map(tuple, conditions.replay or ())), LISTED)
        return {"listed": listed, "replay": (1,)}


@Replay.answers(hooks.begin)
def _await_first(state: State) -> None:
    state.run.next_failure = state.listed[0].gap


@Replay.answers(hooks.gives_failure)
def _give_next(state: State) -> bool:
    """A job may need more units than are fitted, so a one-job item's are never lost."""
    run, replay, given = state.run, state.replay, state.given
    listed, last = state.listed[replay.done], state.listed[max(0, replay.done - 1)]
    number = hooks.fielded(state, listed.system)
    strikes = running_units(state, state.systems[number], listed.item) > 0
    if state.items[listed.item].is_one_job:
        strikes = state.systems[number].is_deployed > 0
        is_alike = last.item == listed.item and last.system == listed.system
        if replay.done and is_alike and not listed.gap:
            number = still_in_hand(state, replay.system, listed.system)
    replay.done, replay.system = replay.done + 1, number
    is_last = replay.done == len(state.listed)
    run.next_failure = math.inf if is_last else run.now + state.listed[replay.done].gap
    run.lost += not strikes
    given.system, given.item = number if strikes else NONE, listed.item
    given.route = state.uses[listed.item, state.systems[number].group].route + listed.route
    given.key = branch(run.failure_stream, replay.done)
    return True
