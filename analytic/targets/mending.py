"""A list for a penalty or a budget, where the method's own optimizer only comes near the truth.

That is so with emergency supply, and for Clark's budget under a programme or with inspections.
It is also so where a site's limit on lines or weight binds beside the goal.
"""

from itertools import islice

import numpy as np

from analytic.numerics.arrays import Floats, Integers
from analytic.optimum import Goal, Judge
from analytic.sesame.search.knapsack import best_choice
from analytic.sesame.search.penalties import HIGHEST_PENALTY
from analytic.targets.guides import Guide, ItemGuide
from analytic.targets.nearby import MOST_EXPLORED, Nearby
from analytic.targets.options import Options
from analytic.targets.pool import Pool
from analytic.targets.requirements import AVAILABILITY, Requirement
from analytic.targets.rows import rows_of

_MOST_STEPS = 12
_HALVINGS, _MOST_PRICINGS = 40, 20
_ROUNDING = 1e-13
# The curve ends where this share is left of the availability that stock can buy.
_LEFT_AT_THE_END = 1e-3


class _Steps:
    """The stock tried so far, whose first row of usage is the systems down."""

    def __init__(self, guide: Guide, near: Integers | None) -> None:
        scenario = guide.model.scenario
        fleet, slopes = (Requirement(AVAILABILITY, 1.0),), np.ones(len(scenario.network.groups))
        self._rows, self.limits = rows_of(scenario, fleet, slopes)
        guide.aim(self._rows, near)
        self._guide, self.pool, self._nearby = guide, Pool(guide), Nearby(guide)
        self._explored, self._affordable = set[int](), MOST_EXPLORED // guide.minimum.size

    def guessed(self, penalty: float, on_limits: Floats | None = None) -> Integers:
        multipliers = np.append(penalty, 0 * self.limits if on_limits is None else on_limits)
        return self._guide.cheapest(self._rows.priced(multipliers))

    def best(self, penalty: float, surcharges: Floats | None = None) -> Integers:
        pool = self.pool
        penalties = penalty if surcharges is None else penalty + surcharges[pool.block]
        return pool.least(pool.cost + penalties * pool.usage[:, 0])

    def explore(self, columns: Integers) -> bool:
        if self._explored.issuperset(columns.tolist()) or self._affordable <= 0:
            return False
        self._explored.update(columns.tolist())
        self.pool.add(islice(self._nearby.of(self.pool.listed(columns)), self._affordable))
        self._affordable -= len(self._nearby)
        return True

    def penalty_for(self, budget: float, highest: float) -> float:
        """The highest at which the best of the pool is within the budget."""
        low, high = highest * 1e-30, highest
        for _ in range(_HALVINGS):
            middle = float(np.sqrt(low * high))
            is_within = self.pool.cost[self.best(middle)].sum() <= budget
            low, high = (middle, high) if is_within else (low, middle)
        return low


def mended(guide: Guide, goal: Goal, stock: Integers, penalty: float) -> tuple[Integers, float]:
    """A list at least as good as `stock`, which was found at `penalty`, and its own penalty."""
    steps, model = _Steps(guide, stock), guide.model
    pool, prices = steps.pool, model.scenario.prices
    pool.add([steps.guessed(0.0), steps.guessed(penalty), stock])
    own = penalty
    if goal.budget is None:
        surcharges = prices if isinstance(guide, ItemGuide) else None  # Kaplan 1980, §6.3
        for _ in range(_MOST_STEPS):
            if not steps.explore(steps.best(penalty, surcharges)):
                break
        columns: Integers | None = steps.best(penalty, surcharges)
    else:
        highest = _highest(guide)
        while (
            own < highest and model.cost(pool.listed(pool.add([steps.guessed(own)]))) < goal.budget
        ):
            own = max(3 * own, float(prices.max()), 1.0)
        for _ in range(_MOST_STEPS):
            pool.add([steps.guessed(steps.penalty_for(goal.budget, highest))])
            if not steps.explore(steps.best(own := steps.penalty_for(goal.budget, highest))):
                break
        columns = best_choice(pool.block, own * pool.usage[:, 0], pool.cost, goal.budget)
    if columns is None or (pool.usage[columns, 1:].sum(axis=0) > steps.limits).any():
        return stock, penalty
    found = pool.listed(columns)
    if goal.budget is None:
        return found, penalty
    is_better = model.cost(found) <= goal.budget
    is_better &= model.availability(found) > model.availability(stock)
    return (found, own) if is_better else (stock, penalty)


def within_limits(
    guide: Guide, judge: Judge, goal: Goal, stock: Integers, penalty: float
) -> Integers:
    """A list at least as good as `stock` for a budget or a target, with the sites' limits priced
    together with the goal. Taken in turns, a limit's room can go to what the money cannot buy."""
    steps, highest = _Steps(guide, stock), _highest(guide)
    pool, prices = steps.pool, None
    own = pool.add([guide.minimum, steps.guessed(penalty), stock])
    rooms = np.append(goal.budget or pool.usage[own, 0].sum(), steps.limits * (1 + _ROUNDING))

    def options() -> Options:
        if goal.budget is None:
            return Options(pool.block, pool.cost, pool.usage)
        return Options(
            pool.block, pool.usage[:, 0], np.column_stack([pool.cost, pool.usage[:, 1:]])
        )

    for _ in range(_MOST_PRICINGS):
        count, prices = len(pool.cost), options().shadow_prices(rooms, prices)
        worth = 1.0 if goal.budget is None else 1 / max(prices[0], 1 / highest)
        guess = steps.guessed(prices[0] if goal.budget is None else worth, worth * prices[1:])
        best = pool.add([guess])
        if len(pool.cost) == count and not steps.explore(best):
            break
    columns = options().cheapest_within(rooms, also=own)
    found = pool.listed(columns)
    if (options().usage[columns].sum(axis=0) > rooms).any():
        return stock
    if goal.target is None:
        return found if judge.availability(found) > judge.availability(stock) else stock
    is_better = judge.availability(found) >= goal.target and judge.cost(found) < judge.cost(stock)
    return found if is_better else stock


def curve_penalties(guide: Guide, points: int) -> list[float]:
    """Penalties whose lists spread about evenly along the curve of cost against availability."""
    steps, model = _Steps(guide, None), guide.model
    least, ceiling = model.availability(guide.minimum), model.availability(guide.maximum)
    prices = model.scenario.prices
    penalty = float(prices[prices > 0].min(initial=_highest(guide))) / 2
    tried = [(penalty / 2, model.cost(guide.minimum), least)]
    while tried[-1][2] < ceiling - _LEFT_AT_THE_END * (ceiling - least) and penalty < _highest(
        guide
    ):
        stock = steps.guessed(penalty)
        tried.append((penalty, model.cost(stock), model.availability(stock)))
        penalty *= 2
    penalties, *figures = np.array(tried).T
    spans = (np.diff(each) / (np.ptp(each) or 1.0) for each in figures)
    along = np.append(0.0, np.cumsum(np.hypot(*spans)))
    stops = np.linspace(0, along[-1], points)[1:]
    return sorted({0.0, *np.exp(np.interp(stops, along, np.log(penalties))).tolist()})


def _highest(guide: Guide) -> float:
    return HIGHEST_PENALTY * max(float(guide.model.scenario.prices.max()), 1.0)
