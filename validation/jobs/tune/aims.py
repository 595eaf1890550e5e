"""The plain way to meet several targets: ask `optimize` for more or less of each, until all hold.

The formulas' error at each target is measured on one list, and allowed for in the next.
"""

import numpy as np

from scenarios.values.durations import Floats
from validation.jobs.tune.formulas import Formulas
from validation.jobs.tune.ladder import FEW_ITEMS
from validation.jobs.tune.trials import Goal, Trial, Trials

_MOST_CORRECTIONS = 4
_MOST_RAISES = 8
_MOST_HALVINGS = 8
_NARROW_GAP = 0.01  # as a share of the cost
# As shares of an aim's loss.
_FIRST_RAISE = 0.004
_LOOSENINGS = (0.3, 0.1, 0.03, 0.01)
_MOST_LOOSENINGS = 40


def follow_aims(
    formulas: Formulas, trials: Trials, aims: Floats, near: Floats, start: Trial
) -> Trial:
    """The cheapest list found that reaches all the `aims`; or, if none does, the nearest.

    It stops at a list that is within `near` of each aim that binds.
    """
    goal, seen = Goal(aims), [start]
    for _ in range(_MOST_CORRECTIONS):
        asked = _corrected(formulas, trials, seen[-1], aims + near / 2)
        trial = _asking(formulas, trials, asked)
        if trial is None or any(trial.levels.tobytes() == e.levels.tobytes() for e in seen):
            break
        seen.append(trial)
        # An aim that the formulas' own list passes with room to spare is not what it pays for.
        spare = formulas.projected(trials.gauge, trial.levels) - asked
        if goal.is_met_by(trial) and (trial.scores - np.maximum(spare, 0) <= aims + near).all():
            break
    asked = _corrected(formulas, trials, seen[-1], aims + near / 2)
    for number in range(_MOST_RAISES):
        if any(map(goal.is_met_by, seen)):
            break
        # Whole units, or chance, left it short: ask ever more where it is, and no less elsewhere.
        given = formulas.projected(trials.gauge, seen[-1].levels)
        more = np.maximum(asked, _corrected(formulas, trials, seen[-1], aims + near / 2))
        raised = 1 - (1 - np.maximum(more, given)) * (1 - _FIRST_RAISE * 2**number)
        asked = np.where(seen[-1].scores < aims, raised, asked)
        if (trial := _asking(formulas, trials, asked)) is None:
            break
        seen.append(trial)
    _halve_the_gap(formulas, trials, goal, seen)
    return goal.best(seen)


def _halve_the_gap(formulas: Formulas, trials: Trials, goal: Goal, seen: list[Trial]) -> None:
    """Where the formulas are far off, the corrections overshoot to both sides.

    So it asks for what lies between the best list and the nearest cheaper one, and adds to `seen`.
    """
    for _ in range(_MOST_HALVINGS):
        best = goal.best(seen)
        cheaper = [each for each in seen if each.cost < best.cost]
        short = max(cheaper, key=goal.surplus, default=None)
        if not (short and goal.is_met_by(best)) or short.cost > best.cost * (1 - _NARROW_GAP):
            return
        high, low = (formulas.projected(trials.gauge, each.levels) for each in (best, short))
        trial = _asking(formulas, trials, (high + low) / 2, below=best.cost)
        if trial is None or any(trial.simulation is each.simulation for each in seen):
            return
        seen.append(trial)


def cheapest_by_aims(formulas: Formulas, trials: Trials, aims: Floats, near: Floats) -> Trial:
    """As `follow_aims`. Every list in `trials` must be one of `optimize`."""
    follow_aims(formulas, trials, aims, near, Goal(aims).best(trials.all))
    if len(trials.scenario.items) <= FEW_ITEMS:
        for _ in range(_MOST_LOOSENINGS):
            if not _finds_cheaper(formulas, trials, aims):
                break
    return Goal(aims).best(trials.all)


def _finds_cheaper(formulas: Formulas, trials: Trials, aims: Floats) -> bool:
    """With few items the formulas' errors do not average out, so lower aims are sampled too.

    They are lowered all together, and then each alone.
    """
    goal = Goal(aims)
    best = goal.best(trials.all)
    if not goal.is_met_by(best):
        return False
    given = formulas.projected(trials.gauge, best.levels)
    allowed = np.minimum(given, _corrected(formulas, trials, best, aims))
    directions = np.unique(np.vstack([np.ones(len(given)), np.eye(len(given))]), axis=0)[::-1]
    for direction in directions:
        for share in _LOOSENINGS if direction.all() else _LOOSENINGS[1::2]:
            asked = allowed - (1 - allowed) * share * direction
            trial = _asking(formulas, trials, asked, below=best.cost)
            if trial and goal.is_met_by(trial):
                return True
    return False


def _corrected(formulas: Formulas, trials: Trials, trial: Trial, wanted: Floats) -> Floats:
    """What to ask of the formulas, if they stay as far off, in proportion, as on this list."""
    given = formulas.projected(trials.gauge, trial.levels)
    ratio = np.clip((1 - given + 1e-9) / (1 - trial.scores + 1e-9), 0.01, 100)
    return np.asarray(1 - (1 - wanted) * ratio)


def _asking(
    formulas: Formulas, trials: Trials, asked: Floats, below: float = np.inf
) -> Trial | None:
    """None if the formulas have no such list that costs less than `below`."""
    trials.clock.stop_if_late()
    levels = formulas.for_scores(trials.gauge, asked)
    if levels is None or trials.scenario.with_stock(levels).cost >= below:
        return None
    return trials.of(levels)
