"""Exploring a large list: only the items that matter most, in a scenario cut down to them.

In a real list, cheap items make most of the failures and so most of the work, while dear and slow
ones hold the money and the backorders. What is found here is only a proposal, which is chosen and
confirmed on the whole scenario.
"""

from dataclasses import replace

import numpy as np

import analytic
from scenarios import InputError, Scenario
from scenarios.values.durations import Floats
from validation.jobs.tune.exploring import explore
from validation.jobs.tune.formulas import Formulas
from validation.jobs.tune.gauge import Gauge
from validation.jobs.tune.menus import Menus, blocks_of
from validation.jobs.tune.trials import Goal, Levels, Trial, Trials

ROUNDS = 20
# Of the money in stock and in backorders. The rest is not worth its failures.
_ENOUGH_AT_STAKE = 0.9
_MOST_ITEMS, _MOST_LONGER = 1_500, 4


class Cut:
    """The `items` that can be simulated for a `share` of the whole list's failures.

    `scenario` is None if there are none, or if they cannot be run without the others.
    """

    def __init__(self, whole: Scenario, start: analytic.Optimum, share: float) -> None:
        table, blocks = start.projection.items, blocks_of(whole)
        stakes = (table["cost"] + start.penalty * table["backorders"]).to_numpy()
        failures = table["removals_per_year"].to_numpy()
        stake, work, sizes = np.array(
            [(stakes[block].sum(), failures[block].sum(), len(block)) for block in blocks]
        ).T
        stake, work = stake / (stake.sum() or 1.0), work / (work.sum() or 1.0)
        # Each item also costs some work of its own, however seldom it fails.
        order = np.argsort(-stake / (work + share * sizes / _MOST_ITEMS), kind="stable")
        order = order[(work[order] > 0) & (work[order] <= share)]
        is_taken = (np.cumsum(work[order]) <= share) & (np.cumsum(sizes[order]) <= _MOST_ITEMS)
        taken = order[is_taken & (np.cumsum(stake[order]) - stake[order] < _ENOUGH_AT_STAKE)]
        self.items = np.array(sorted(item for at in taken for item in blocks[at]), dtype=np.int64)
        self.stake = float(stake[taken].sum())
        self._longer = int(np.clip(share / (work[taken].sum() or 1.0), 1, _MOST_LONGER))
        self.scenario = _with_only(whole, self.items)

    def explore(
        self, menus: Menus, whole: Trials, held: Levels, budget: float | None, penalty: float
    ) -> None:
        """Look for the service of the list `held` for less, or for more within the `budget`.

        The `menus` get these items' options, with all others as they are in that list.
        """
        assert self.scenario
        gauge, settings = Gauge(self.scenario, whole.gauge.targets), dict(whole.settings)
        settings["replications"] *= self._longer
        trials, own = Trials(gauge, whole.clock, **settings), Menus(gauge)
        anchor = trials.of(held[self.items])
        rest = whole.scenario.with_stock(held).cost - anchor.cost
        goal = Goal(anchor.scores) if budget is None else Goal(None, budget - rest)
        try:
            explore(own, Formulas(self.scenario), trials, goal, penalty, ROUNDS)
        finally:  # What was learned before the time ran out is still of use.
            own.learn(anchor)
            menus.adopt(own, self.items, held, rest, self._scale(whole, trials))

    def _scale(self, whole: Trials, trials: Trials) -> Floats:
        """A fill rate or a wait is a mean over the requests, of which the cut has only some."""
        of_whole, of_cut = (_requests(each.gauge, each.all[0]) for each in (whole, trials))
        return np.where(whole.gauge.is_per_request, of_cut / of_whole, 1.0)


def _requests(gauge: Gauge, trial: Trial) -> Floats:
    return np.maximum(gauge.requests_by_target(trial.simulation), 1e-300)


def _with_only(whole: Scenario, items: Levels) -> Scenario | None:
    is_shared = whole.shop_loads or "list-limits" in whole.factors
    if is_shared or not len(items) or whole.goal_measure != "operational_availability":
        return None
    kept, stock = tuple(whole.items[at] for at in items), tuple(whole.stock[at] for at in items)
    names, groups = {item.item for item in kept}, {item.group for item in kept}
    overrides = tuple(
        each.model_copy(update={"items": tuple(name for name in each.items if name in names)})
        for each in whole.overrides
        if (names.intersection(each.items) if each.items else each.group in {None, *groups})
    )
    try:
        cut = replace(whole, items=kept, stock=stock, overrides=overrides)
    except InputError:  # Some setting names an item that is left out.
        return None
    return cut if Formulas(cut).has_margins else None
