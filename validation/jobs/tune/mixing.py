"""From the menus to whole lists, which are simulated, since the menus' sums are only near."""

from validation.jobs.tune.menus import Menus
from validation.jobs.tune.trials import Goal, Trial, Trials, loss_of

_MOST_CORRECTIONS = 5
_FEW_BLOCKS = 8
_MOST_MIXES_TRIED = 20


def try_mixes(menus: Menus, trials: Trials, goal: Goal, anchor: Trial, near: float) -> None:
    """Bring the best mix to the goal, or at most `near` past it. The menus must know `anchor`."""
    middle = goal if goal.aim is None else Goal(goal.aim + near / 2)
    for _ in range(_MOST_CORRECTIONS):
        trial = trials.of(menus.best(middle, menus.offset(anchor)))
        if goal.aim is None or 0 <= trial.availability - goal.aim <= near:
            break
        anchor = trial if menus.knows(trial.levels) else anchor
    if len(menus.blocks) <= _FEW_BLOCKS:
        _try_close_mixes(menus, trials, goal)


def _try_close_mixes(menus: Menus, trials: Trials, goal: Goal) -> None:
    """With few items the steps are large, and the menus' sums are too rough to decide alone."""
    for _ in range(_MOST_MIXES_TRIED):
        best = goal.best(trials.all)
        offsets = [menus.offset(each) for each in trials.all if menus.knows(each.levels)]
        wanted = loss_of(trials.scenario, goal.aim or best.availability)
        doubt = max(offsets) - min(offsets) + 0.1 * wanted
        most = best.cost * (1 - 1e-7) if goal.budget is None else goal.budget
        mixes = menus.mixes_within(most, menus.worth(goal, offsets[-1]))
        levels, loss = next(((m, x) for m, x in mixes if not trials.has(m)), (None, 0.0))
        if levels is None or loss + min(offsets) - doubt > wanted:
            return
        trials.of(levels)
