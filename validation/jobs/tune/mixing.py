"""From the menus to whole lists, which are simulated, since the menus' sums are only near."""

import numpy as np

from scenarios.values.durations import Floats
from validation.jobs.tune.menus import Menus
from validation.jobs.tune.trials import Goal, Trial, Trials

_MOST_CORRECTIONS, _MOST_FOR_A_LARGE_LIST = 5, 3
_FEW_BLOCKS = 8
_MOST_MIXES_TRIED = 20


def try_mixes(menus: Menus, trials: Trials, goal: Goal, anchor: Trial, near: Floats) -> None:
    """Bring the best mix to the goal, or at most `near` past it. The menus must know `anchor`."""
    middle = goal if goal.aims is None else Goal(goal.aims + near / 2)
    for _ in range(_MOST_FOR_A_LARGE_LIST if menus.is_partial else _MOST_CORRECTIONS):
        trial = trials.of(menus.best(middle, menus.offset(anchor)))
        if goal.aims is None or (
            goal.is_met_by(trial) and (trial.scores <= goal.aims + near).any()
        ):
            break
        anchor = trial if menus.knows(trial.levels) else anchor
    if len(menus.blocks) <= _FEW_BLOCKS and not menus.is_partial:
        _try_close_mixes(menus, trials, goal)


def _try_close_mixes(menus: Menus, trials: Trials, goal: Goal) -> None:
    """With few items the steps are large, and the menus' sums are too rough to decide alone."""
    for _ in range(_MOST_MIXES_TRIED):
        best = goal.best(trials.all)
        offsets = np.array([menus.offset(each) for each in trials.all if menus.knows(each.levels)])
        wanted = menus.gauge.losses(best.scores if goal.aims is None else goal.aims)
        doubt = np.ptp(offsets, axis=0) + 0.1 * wanted
        most = best.cost * (1 - 1e-7) if goal.budget is None else goal.budget
        room = wanted + doubt - offsets.min(axis=0)
        mixes = menus.mixes_within(most, menus.worth(goal, offsets[-1]), room)
        levels = next((each for each in mixes if not trials.has(each)), None)
        if levels is None:
            return
        trials.of(levels)
