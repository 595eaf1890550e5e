"""The event log, which the engine empties after each of the kernel's turns."""

from simlog.compiled import hooks
from simlog.compiled.module import Module
from simlog.compiled.records import NONE, State
from simlog.compiled.room import claim
from simlog.setup.conditions import Conditions
from simlog.setup.layout import Layout


class Logged(Module):
    @classmethod
    def is_needed(cls, layout: Layout) -> bool:
        return True

    def prepare(self) -> None:
        self.staged = True

    def is_on(self, conditions: Conditions, is_logged: bool) -> bool:
        return is_logged


@Logged.answers(hooks.log)
def _log(state: State, kind: int, item: int, place: int, system: int) -> None:
    run = state.run
    entry = state.log[claim(run, run.logged, len(state.log))]
    entry.time, entry.kind, entry.item, entry.place = run.now, kind, item, place
    entry.system = NONE if system == NONE else state.systems[system].number
    run.logged += 1
