"""A better list than a given one, within a budget, the sites' limits and a floor for each target.

Each block's stock is changed by small steps, at prices for the rows that bind. A knapsack then
picks one of the stocks tried for each block, and the method's true figures judge the whole. Losses
hold only near one list, so the search is made again from near its result.
"""

from typing import NamedTuple

import numpy as np

from analytic.decisions.outlook import Losses, Outlook
from analytic.decisions.steps import Steps, turns_of
from analytic.numerics.arrays import Flags, Floats, Integers
from analytic.targets.options import Options
from analytic.targets.pool import Pool
from scenarios import Scenario

_MOST_PASSES, _MOST_SWEEPS, _MOST_CHOICES = 4, 100, 5
# In shelves evaluated, with a least charge for each evaluation.
_EFFORT_OF_A_PASS, _EFFORT_OF_RUNNERS_UP, _LEAST_EFFORT = 3_000_000, 60_000, 150
_FEW_SHELVES, _MOST_MIXES, _MOST_TRIED_IN_FULL = 60, 4_000, 100
_ROUNDING = 1e-12
# A pass that gains less than this is the last.
_SETTLED = 2e-5
# A unit that is moved costs this share of a move, so that no more go than help.
_UNIT_IN_MOVES = 0.01


class Rules(NamedTuple):
    """`floors` are by score, and the fleet's own has none. Without a `budget`, units only move."""

    least: Integers
    most: Integers
    floors: Floats
    budget: float | None = None


class View:
    """Lists as seen from near one. Usage has the losses, the sites' limits and the moves."""

    def __init__(self, outlook: Outlook, start: Integers, losses: Losses) -> None:
        self.model, self.blocks, self.minimum = outlook, outlook.blocks, outlook.minimum
        self._start, self._losses = start, losses

    def usage(self, stock: Integers) -> Floats:
        moves = moves_in(stock - self._start, self.model.copies)
        taken, _ = limits_of(self.model.scenario, stock)
        return np.column_stack([self._losses(stock), taken, moves])


def moves_in(change: Integers, copies: Integers) -> Floats:
    """By item: about how many moves the change takes."""
    moves = np.maximum((change > 0).sum(axis=1), (change < 0).sum(axis=1))
    return np.asarray(moves + _UNIT_IN_MOVES * (np.maximum(change, 0) @ copies))


def limits_of(scenario: Scenario, stock: Integers) -> tuple[Floats, Floats]:
    """What each item takes of each site's `max_lines` and `max_weight`, and those limits."""
    taken, limits = [np.zeros((len(stock), 0))], []
    for levels, site in zip(stock.T, scenario.sites, strict=True):
        if site.max_lines is not None:
            taken.append(1.0 * (levels > 0))
            limits.append(float(site.max_lines))
        if site.max_weight is not None:
            taken.append(levels * np.array([item.weight for item in scenario.items]))
            limits.append(site.max_weight)
    return np.column_stack(taken), np.array(limits)


class Search:
    """`best` is the best list found that keeps the rules, or else the start."""

    def __init__(self, outlook: Outlook, start: Integers, rules: Rules) -> None:
        self._outlook, self._start, self._rules = outlook, start, rules
        self._steps = Steps(outlook.copies, rules.least, rules.most, rules.budget is None)
        is_open = np.asarray((rules.least < rules.most).any(axis=1))
        if rules.budget is None:
            is_open &= (start > rules.least).any(axis=1)
        self._turns = turns_of(outlook.blocks, is_open, outlook.scenario.prices)
        self._floored = np.flatnonzero(np.isfinite(rules.floors))
        self._limits = limits_of(outlook.scenario, start)[1] * (1 + _ROUNDING / 2)
        self.best, self.price_of_a_move, self.was_cut_short = start, 0.0, False
        self._prices: Floats | None = None
        # A site that is far down gains little from one unit, and would be left as it is.
        self._look_from(start, evenly=rules.budget is None)

    def run(self) -> Integers:
        start = self._worth(self._start)
        for number in range(_MOST_PASSES):
            if number:
                self._look_from(self._last)
            before, near = self._worth(self.best), self._last
            self.explore()
            self._choose()
            is_same = (near == self._last).all()
            if (is_same and (number or self._rules.budget is not None)) or (
                number and before > start and self._worth(self.best) < before + _SETTLED
            ):
                break
        for _ in range(_MOST_PASSES * (self._start.size <= _FEW_SHELVES)):
            if not self._try_in_full():
                break
            self._look_from(self.best)
            self.explore()
        return self.best

    def explore(self) -> None:
        """Step from each block's best stock until none gains, and then from its runners-up."""
        explored, self.was_cut_short = set[int](), False
        self._effort, last = _EFFORT_OF_A_PASS, self._last
        spare = _EFFORT_OF_RUNNERS_UP // self._outlook.effort_of_losses
        for _ in range(_MOST_SWEEPS):
            priced = self._priced()
            columns, effort = self._pool.least(priced), self._effort
            if is_settled := explored.issuperset(columns.tolist()):
                priced[list(explored)] = np.inf
                columns = self._pool.least(priced)
                if spare <= 0 or explored.issuperset(columns.tolist()):
                    return
            elif self._effort <= 0:
                self.was_cut_short = True
                return
            explored.update(columns.tolist())
            stock = self._pool.listed(columns)
            self._sweep(columns, stock - last)
            last, spare = stock, spare - is_settled * (effort - self._effort)

    def gain_at(self, price_of_a_move: float) -> float:
        """About what the fleet would gain from the moves that are worth this price."""
        options, prices = self._options(price_of_a_move), self._shadow_prices()
        harm = self._pool.usage[:, 0] + options.usage @ prices
        return float(
            self._pool.usage[self._pool.add([self._start]), 0].sum()
            - harm[options.least(options.priced(prices))].sum()
            + prices @ self._rooms
        )

    def _look_from(self, near: Integers, evenly: bool = False) -> None:
        self._view = View(self._outlook, self._start, self._outlook.near(near, evenly))
        self._pool = Pool(self._view)
        self._pool.add([self._start, self.best])
        self._learn_rooms(near)

    def _learn_rooms(self, stock: Integers) -> Flags:
        """From the list's true figures. Say which floors it breaks, and keep it if it is best."""
        columns, floored = self._pool.add([stock]), self._floored
        above = self._outlook.scores(stock)[floored] - self._rules.floors[floored]
        rooms = self._pool.usage[columns].sum(axis=0)[floored] + above + _ROUNDING
        budget = [] if self._rules.budget is None else [self._rules.budget]
        self._rooms, self._last = np.concatenate([rooms, self._limits, budget]), stock
        self._offer(stock)
        return np.asarray(above < -_ROUNDING)

    def _offer(self, stock: Integers) -> bool:
        is_better = self._worth(stock) > self._worth(self.best) + _ROUNDING
        self.best = stock if is_better else self.best
        return is_better

    def _worth(self, stock: Integers) -> float:
        rules, scores = self._rules, self._outlook.scores(stock)
        is_within = rules.budget is None or self._outlook.cost(stock) <= rules.budget
        taken, _ = limits_of(self._outlook.scenario, stock)
        is_within &= (taken.sum(axis=0) <= self._limits).all()
        if not (is_within and (scores >= rules.floors - _ROUNDING).all()):
            return -np.inf
        moves = moves_in(stock - self._start, self._outlook.copies).sum()
        return float(scores[0] - self.price_of_a_move * moves)

    def _split(self, cost: Floats, usage: Floats, price: float) -> tuple[Floats, Floats]:
        """What is to be made least, and the rows."""
        rows = [usage[:, self._floored], usage[:, len(self._rules.floors) : -1]]
        money = [] if self._rules.budget is None else [cost]
        return usage[:, 0] + price * usage[:, -1], np.column_stack([*rows, *money])

    def _options(self, price: float | None = None) -> Options:
        pool, price = self._pool, self.price_of_a_move if price is None else price
        harm, rows = self._split(pool.cost, pool.usage, price)
        return Options(pool.block, harm - harm[pool.least(harm)][pool.block], rows)

    def _shadow_prices(self) -> Floats:
        self._prices = self._options().shadow_prices(self._rooms, self._prices)
        return self._prices

    def _priced(self) -> Floats:
        return self._options().priced(self._shadow_prices())

    def _harm(self, stock: Integers) -> Floats:
        """By item: that of its block, at the present prices, whatever is moved."""
        assert self._prices is not None
        cost = self._outlook.scenario.prices * (stock @ self._outlook.copies)
        harm, rows = self._split(cost, self._view.usage(stock), 0.0)
        self._effort -= max(stock.size, _LEAST_EFFORT)
        blocks = self._outlook.blocks
        return np.bincount(blocks, harm + rows @ self._prices)[blocks].astype(float)

    def _sweep(self, columns: Integers, stride: Integers) -> None:
        """A block's items take turns, and each starts from the best that the last one found."""
        pool, stock = self._pool, self._pool.listed(columns)
        # A step that paid is tried again, further.
        pool.add(self._steps.taken(stock, times * stride) for times in (1, 3))
        for items in self._turns:
            if self._effort <= 0:
                return
            lists, known = list(self._steps.around(stock, items, self._harm)), len(pool.cost)
            self._effort -= len(lists) * max(stock.size, _LEAST_EFFORT)
            pool.add(lists)
            if items is not self._turns[-1]:
                assert self._prices is not None
                priced = self._options().priced(self._prices)
                priced[np.setdiff1d(np.arange(known), columns)] = np.inf
                stock = pool.listed(columns := pool.least(priced))

    def _choose(self) -> None:
        """Pick a list, learn from its true figures how the rooms were off, and pick again."""
        margins, tried = np.zeros(len(self._rooms)), set[bytes]()
        for _ in range(_MOST_CHOICES):
            held, prices = self._pool.add([self.best]), self._shadow_prices()
            options, rooms = self._options(), self._rooms
            columns = options.cheapest_within(rooms - margins, prices, held)
            if columns.tobytes() in tried:
                return
            tried.add(columns.tobytes())
            is_broken = self._learn_rooms(self._pool.listed(columns))
            if not is_broken.any() and prices @ (self._rooms - rooms + margins) < _SETTLED:
                return
            over = np.maximum(options.usage[columns].sum(axis=0) - self._rooms, 1e-9)
            at = np.flatnonzero(is_broken)
            margins[at] = 2 * margins[at] + over[at] / 4

    def _try_in_full(self) -> bool:
        """With few shelves each step is large, and the losses are too rough to decide alone. So the
        likeliest mixes are judged one by one. Say whether any was better."""
        prices, options, floors = self._shadow_prices(), self._options(), len(self._floored)
        mixes = options.likeliest_mixes(prices, self._rooms, _MOST_MIXES)
        over = np.maximum(options.usage[mixes].sum(axis=1) - self._rooms, 0)
        harm = options.cost[mixes].sum(axis=1) + over[:, :floors] @ (1 + 2 * prices[:floors])
        order = np.argsort(harm, kind="stable")
        order = order[~over[order, floors:].any(axis=1)][:_MOST_TRIED_IN_FULL]
        return sum(self._offer(self._pool.listed(columns)) for columns in mixes[order]) > 0
