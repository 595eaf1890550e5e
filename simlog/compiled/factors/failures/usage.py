"""Failures are proposed at the highest pace of the run, and thinned to that of the moment."""

from simlog.compiled import hooks
from simlog.compiled.module import Module
from simlog.compiled.records import State
from simlog.compiled.steps.pace import pace_of
from simlog.setup import draws
from simlog.setup.draws import branch, uniform


class ChangingPace(Module):
    factors = ("sorties", "changing-usage", "phased-deployment", "programme")


@ChangingPace.answers(hooks.is_thinned)
def _is_thinned(state: State, system: int, key: int) -> bool:
    proposed = hooks.proposed_pace(state, state.groups[state.systems[system].group].peak, system)
    return uniform(branch(key, draws.PACE)) * proposed >= pace_of(state, system)
