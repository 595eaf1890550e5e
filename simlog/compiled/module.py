"""A module: the tables and the steps of one factor, which only some kernels have.

The type of `state.modules` names the modules that a kernel is compiled with, and its values say
which of them are on. A hook calls their answers to it, in that order, and is empty without any.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from scenarios.machine_code import step
from simlog.compiled.compiling import Function, called
from simlog.compiled.core_tables import CoreTables
from simlog.compiled.records import Records, State, Table
from simlog.setup.conditions import Conditions
from simlog.setup.layout import Layout
from simlog.setup.totals import FleetTotals

# How tables start, by name: an array, which is copied, or the shape of one that is all zeros.
Starts = dict[str, Records | tuple[int, ...]]
ByItem = NDArray[np.bool_] | bool

_Step = Callable[..., Any]
_ANSWERS: dict[_Step, dict[str, _Step]] = {}


class Module:
    """One is made for each scenario that needs it, and serves all its replications."""

    factors: ClassVar[tuple[str, ...]] = ()
    tables: ClassVar[dict[str, Table]] = {}

    def __init__(self, core: CoreTables) -> None:
        self.core, self.layout, self.scenario = core, core.layout, core.scenario
        self.starts: Starts = {}
        self.staged: ByItem = False
        self.prepare()

    @classmethod
    def is_needed(cls, layout: Layout) -> bool:
        return any(name in layout.scenario.factors for name in cls.factors)

    def prepare(self) -> None:
        """Fill in the `starts` that all replications share, and the items that are `staged`."""

    def is_on(self, conditions: Conditions, is_logged: bool) -> bool:
        return True

    def drawn(self, conditions: Conditions) -> Starts:
        """The other tables, which are this replication's own."""
        return {}

    def staged_items(self, conditions: Conditions) -> ByItem:
        """Those that are not plain: each failure of theirs goes through the stages of a job."""
        return self.staged

    def report(self, state: State, totals: FleetTotals) -> None:
        """Add any counts and ratios of its own."""

    @classmethod
    def has_answer(cls, hook: _Step) -> bool:
        return cls.__name__ in _ANSWERS[hook]

    @classmethod
    def answers(cls, hook: _Step) -> Callable[[Function], Function]:
        def register(function: Function) -> Function:
            _ANSWERS[hook][cls.__name__] = function
            return called(function)

        return register


def notice(hook: Function) -> Function:
    """A hook that tells every module."""
    return _hook(hook, _telling, _nothing)


def question(usual: int) -> Callable[[Function], Function]:
    """A hook that gives the first answer which is not the `usual` one, or else that."""
    unanswered = called(lambda state, *arguments: usual)
    return lambda hook: _hook(hook, partial(_asking, usual), unanswered)


def adjustment(hook: Function) -> Function:
    """A hook that gives its second argument, after each module has had its turn to change it."""
    return _hook(hook, _adjusting, _unchanged)


def _hook(hook: Function, link: Callable[[str, _Step, _Step], _Step], last: _Step) -> Function:
    answers = _ANSWERS[hook] = {}

    def chain(state: Any) -> _Step:
        first = last
        for name in reversed(state.types[state.fields.index("modules")].fields):
            if name in answers:
                first = called(link(name, answers[name], first))
        return first

    step(hook, False, chain)
    return hook


@called
def _nothing(state: State, *arguments: object) -> None:
    pass


@called
def _unchanged(state: State, value: object, *arguments: object) -> object:
    return value


def _telling(name: str, answer: _Step, others: _Step) -> _Step:
    def tell(state: State, *arguments: object) -> None:
        if state.modules[name]:
            answer(state, *arguments)
        others(state, *arguments)

    return tell


def _asking(usual: int, name: str, answer: _Step, others: _Step) -> _Step:
    def ask(state: State, *arguments: object) -> object:
        given = answer(state, *arguments) if state.modules[name] else usual
        return others(state, *arguments) if given == usual else given

    return ask


def _adjusting(name: str, answer: _Step, others: _Step) -> _Step:
    def adjust(state: State, value: object, *arguments: object) -> object:
        changed = answer(state, value, *arguments) if state.modules[name] else value
        return others(state, changed, *arguments)

    return adjust
