"""The cheapest list for several targets, by column generation (Dantzig and Wolfe 1960).

Each target has a multiplier, as each type of system has its CURPAR in Kaplan 1980, §7.8. A linear
program sets them from the stock tried so far, and the method's own optimizer answers with the best
list at those prices. An integer program then picks each block's stock, and the judge has the last
word on whether the targets are met.
"""

from itertools import islice

import numpy as np

from analytic.numerics.arrays import Flags, Floats, Integers
from analytic.optimum import Judge
from analytic.targets.guides import Guide
from analytic.targets.nearby import MOST_EXPLORED, Nearby
from analytic.targets.pool import Pool
from analytic.targets.requirements import Requirement, figures_of
from analytic.targets.rows import Gauge, rows_of

_GROWTH = 4.0  # of a multiplier in one step, at most
_MOST_STEPS = 40
_SETTLED = 2e-5  # a gain in the bound that is not worth another step, as a share of the cost
_STALE = 0.01  # a change in the rooms that outdates the multipliers, likewise
_MOST_RUNS = 2
_MOST_CHOICES = 8
_LEAST_OF_A_BLOCK, _MOST_FOR_THE_MULTIPLIERS = 6, 3_000  # columns
_MOST_OFFERED, _MOST_NODES = 400, 100
_ROUNDING = 1e-9


class Search:
    """One search, with each target's usage as it is `near` one list.

    `best` is the cheapest list found that meets all the targets and limits, if any.
    """

    def __init__(
        self,
        guide: Guide,
        judge: Judge,
        requirements: tuple[Requirement, ...],
        near: Integers | None = None,
    ) -> None:
        self.guide, self._judge, self._requirements = guide, judge, requirements
        model, scenario = guide.model, guide.model.scenario
        is_case_a = scenario.model.demand != "programme"
        slopes = np.ones(len(scenario.network.groups))
        if is_case_a and near is not None:
            slopes = np.maximum(model.scale * judge.by_group(near) ** 2, _ROUNDING)
        self.rows, self._limits = rows_of(scenario, requirements, slopes)
        guide.aim(self.rows, near)
        self.pool, self._nearby = Pool(guide), Nearby(guide)
        self._gauge, self._explored = Gauge(requirements, is_case_a), set[int]()
        self._effort = MOST_EXPLORED
        self.best: Integers | None = None
        self.cost = np.inf
        self.multipliers: Floats = np.zeros(len(self.rows.down))
        greatest = guide.usage(guide.maximum).sum(axis=0)
        self._gauge.note(greatest, figures_of(judge, requirements, guide.maximum))
        self.judged(guide.minimum, is_offered=False)

    def run(self, gap: float, explorations: int, start: Floats | None = None) -> None:
        """Until the list is within a `gap` of the best of the pool, as a share of its cost."""
        self._reach_the_targets(start)
        for _ in range(_MOST_RUNS):
            self._settle_multipliers()
            self.judged(self.guide.cheapest(self.rows.priced(self.multipliers), thorough=True))
            for _ in range(explorations):
                if not self._explore():
                    break
                self.multipliers = self._next_multipliers()
            rooms = self.rooms()
            self._round_up()
            self.choose(gap)
            if self.multipliers @ np.abs(self.rooms() - rooms) <= _STALE * self._money:
                return

    def rooms(self) -> Floats:
        return np.append(self._gauge.rooms(), self._limits)

    def judged(self, stock: Integers, is_offered: bool = True) -> Flags:
        """Which rows the list breaks. It is kept if it is the best so far."""
        if is_offered:
            columns = self.pool.add([stock])
            usage = self.pool.usage[columns].sum(axis=0)
        else:
            usage = self.guide.usage(stock).sum(axis=0)
        figures = figures_of(self._judge, self._requirements, stock)
        self._gauge.note(usage, figures)
        is_missed = [
            each.shortfall(figure) > 0
            for each, figure in zip(self._requirements, figures, strict=True)
        ]
        is_broken = np.append(is_missed, usage[len(figures) :] > self._limits * (1 + 1e-12))
        cost = self.guide.model.cost(stock)
        if is_offered and not is_broken.any() and cost < self.cost:
            self.best, self.cost = stock, cost
        return is_broken

    def choose(self, gap: float) -> None:
        """Pick a list, learn from the judge's figures for it how the rooms were off, and again."""
        rooms, margins = self.rooms(), np.zeros(len(self.multipliers))
        for _ in range(_MOST_CHOICES):
            enough = gap * self._money
            if self.cost - self.pool.bound(self.multipliers, rooms) <= enough:
                return
            offered = self._offered(rooms)
            choice = self.pool.choose(
                offered, rooms * (1 + _ROUNDING) - margins, enough, _MOST_NODES
            )
            if choice is None:
                return
            before, stock = self.cost, self.pool.listed(choice.columns)
            is_broken = self.judged(stock)
            used, tried = self.pool.usage[choice.columns].sum(axis=0), rooms - margins
            rooms = self.rooms()
            # The next list must differ from one that missed, even if by the solver's tolerance.
            over = np.maximum(used - rooms, 1e-6 * np.abs(rooms))
            margins = np.where(is_broken, 2 * margins + 0.5 * over, margins)
            if is_broken.any():
                continue
            is_roomier = self.multipliers @ np.maximum(rooms - tried, 0) > 2 * enough + _ROUNDING
            is_small = len(offered) < _MOST_OFFERED
            has_grown = is_small and self._explore(choice.columns)
            if not has_grown and (self.cost >= before or not is_roomier):
                return

    @property
    def _money(self) -> float:
        """About what the list will cost, and never 0."""
        pool = self.pool
        return max(float(pool.cost[pool.least(pool.priced(self.multipliers))].sum()), self._price)

    @property
    def _price(self) -> float:
        """Of a typical item."""
        model = self.guide.model
        prices = model.scenario.prices[model.flows.demand.any(axis=1)]
        return float(np.median(prices[prices > 0])) if prices.any() else 1.0

    def _answer(self, multipliers: Floats) -> Flags:
        return self.judged(self.guide.cheapest(self.rows.priced(multipliers)))

    def _reach_the_targets(self, start: Floats | None) -> None:
        """Raise the multiplier of each target that is missed, until none is."""
        self._answer(self.multipliers)
        is_target = np.arange(len(self.multipliers)) < len(self._requirements)
        self.multipliers = np.array(is_target * self._price if start is None else start)
        for _ in range(_MOST_STEPS):
            if not (is_missed := self._answer(self.multipliers) & is_target).any():
                break
            raised = np.maximum(self.multipliers * _GROWTH, self._price)
            self.multipliers = np.where(is_missed, raised, self.multipliers)

    def _settle_multipliers(self) -> None:
        for _ in range(_MOST_STEPS):
            (least, most), rooms = self._limits_of_a_step(), self.rooms()
            self.multipliers = self._next_multipliers()
            hoped = self.pool.bound(self.multipliers, rooms)
            self._answer(self.multipliers)
            moved = self.multipliers @ np.abs(self.rooms() - rooms)
            fallen = hoped - self.pool.bound(self.multipliers, rooms)
            is_held_back = (
                (self.multipliers > 0.99 * most) | (self.multipliers < 1.01 * least)
            ).any()
            if fallen + moved / 20 <= _SETTLED * self._money and not is_held_back:
                return

    def _limits_of_a_step(self) -> Floats:
        """The least and the most of each multiplier. A small one may go to 0, and come back."""
        fair = self._money / np.maximum(np.abs(self.rooms()), _ROUNDING) / len(self.multipliers)
        small, present = 0.01 * fair, self.multipliers
        return np.array(
            [present / _GROWTH * (present > small), _GROWTH * np.maximum(present, small)]
        )

    def _next_multipliers(self) -> Floats:
        """From the best few columns of each block, which keeps the linear program small."""
        pool = self.pool
        order = np.lexsort((pool.priced(self.multipliers), pool.block))
        ranks = np.arange(len(order)) - np.searchsorted(pool.block[order], pool.block[order])
        columns = order[ranks < _LEAST_OF_A_BLOCK + _MOST_FOR_THE_MULTIPLIERS // pool.count]
        return self.pool.multipliers(columns, self.rooms(), self._limits_of_a_step(), self._money)

    def _explore(self, columns: Integers | None = None) -> bool:
        """Add the neighbours of these columns, or of each block's best that are not yet explored.
        Say whether there were any."""
        pool = self.pool
        if columns is None:
            reduced = pool.reduced(self.multipliers)
            reduced[list(self._explored)] += 2 * reduced.max() + 1
            columns = pool.least(reduced)
        affordable = self._effort // self.guide.minimum.size
        if self._explored.issuperset(columns.tolist()) or affordable <= 0:
            return False
        self._explored.update(columns.tolist())
        self._effort -= len(self._nearby) * max(self.guide.minimum.size, 200)
        before = len(pool.cost)
        pool.add(islice(self._nearby.of(pool.listed(columns)), affordable))
        return len(pool.cost) > before

    def _round_up(self) -> None:
        """A list to fall back on: the pool's best at prices a little higher where it misses."""
        multipliers, step, most = self.multipliers.copy(), 1.003, self._limits_of_a_step()[1]
        for _ in range(_MOST_STEPS // 2):
            columns = self.pool.least(self.pool.priced(multipliers))
            if self.pool.cost[columns].sum() >= self.cost:
                return
            is_broken = self.pool.usage[columns].sum(axis=0) > self.rooms()
            if not is_broken.any():
                is_broken = self.judged(self.pool.listed(columns))
            raised = np.where(multipliers > 0, multipliers * step, most * (step - 1))
            multipliers, step = np.where(is_broken, raised, multipliers), step**1.4

    def _offered(self, rooms: Floats) -> Integers:
        """The columns that could be in a cheaper list, or the likeliest of them."""
        pool, reduced = self.pool, self.pool.reduced(self.multipliers)
        reach = self.cost - pool.bound(self.multipliers, rooms)
        # Where the columns of cheap blocks abound, those of dear ones must still have a place.
        sizes = np.abs(pool.cost - pool.cost[pool.least(reduced)][pool.block])
        merit = reduced / np.sqrt(np.maximum(sizes, _ROUNDING * self._price))
        likeliest = np.argsort(np.where(reduced <= reach, merit, np.inf), kind="stable")
        likeliest = likeliest[: min(pool.count + _MOST_OFFERED, int((reduced <= reach).sum()))]
        held = [] if self.best is None else [pool.add([self.best])]
        return np.unique(np.concatenate([likeliest, pool.least(reduced), *held]))
