"""Enough items of a group must work, not all."""

from collections import Counter

import numpy as np

from scenarios.fleet.columns.calendar_time import Fitted
from simlog.compiled import hooks
from simlog.compiled.module import Module
from simlog.compiled.records import END, NONE, State, record

# By item and group of systems: its `circle` of items, and how many of those can be lost.
BACKUP = record(numbers="circle can_lose")


class UnlikeRedundancy(Module):
    factors = ("unlike-redundancy",)
    tables = {"backups": (BACKUP, 2)}

    def prepare(self) -> None:
        required = dict(self.scenario.redundancy_groups)

        def backups(items: Fitted) -> list[tuple[int, int]]:
            names = [item.redundancy_group if item else None for item in items]
            circles = {
                name: (circle, size - required.get(name, 1))
                for circle, (name, size) in enumerate(Counter(filter(None, names)).items())
            }
            return [circles[name] if name else (NONE, 0) for name in names]

        self.starts["backups"] = np.array(self.layout.by_group(backups), BACKUP).T.copy()


@UnlikeRedundancy.answers(hooks.judge)
def _judge(state: State, number: int) -> None:
    system, holes = state.systems[number], state.holes
    system.blockers, system.is_short, at = 0, False, system.holes
    while at != END:
        hole = holes[at]
        own, is_short = state.backups[hole.item, system.group], hole.owed > hole.tolerated
        if own.circle != NONE:
            failed, short, other = 0, 0, system.holes
            while other != END:
                if state.backups[holes[other].item, system.group].circle == own.circle:
                    failed += holes[other].missing > holes[other].tolerated
                    short += holes[other].owed > holes[other].tolerated
                other = holes[other].next
            hole.blocks &= failed > own.can_lose
            is_short &= short > own.can_lose
        system.blockers += hole.blocks
        system.is_short |= is_short
        at = hole.next
