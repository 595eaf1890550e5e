"""The cheapest stock that meets a target, which is seldom the list of any one multiplier.

A multiplier's list overshoots the target (Kaplan and Orr, Table C.2), and a cheaper one may have
levels that are best for no multiplier. But it has none whose *value*, the cost plus the multiplier
times the systems down, exceeds its line's least by more than the *gap* between the best list so far
and the Lagrangian bound. So each line's levels are listed in order of value: SESAME finds the best
within a box of levels, and the rest of the box is split into smaller ones. A knapsack then
picks one from each line. The result is exact if the boxes run out before the allowed work.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from analytic.numerics.arrays import Flags, Floats, Integers
from analytic.numerics.deadline import time_left
from analytic.oatmeal.downtime import allowed_growth, availabilities, fleet_sizes, home_scales
from analytic.oatmeal.stocking import Stocker
from analytic.sesame.search.knapsack import best_choice

# Multiples of the multiplier whose lists are the first candidates.
_NEARBY = 1.5 ** np.arange(-7, 6)
_NEGLIGIBLE_GAP = 1e-5  # as a share of the cost of the stock that systems wait for
_ROUNDING = 1e-9
# Limits on the work: stock levels (boxes × sites) in all, and boxes of one line in a round.
_MOST_LEVELS = 6_000
_MOST_ROUNDS = 40
_SPLIT_AT_ONCE = 6
_MOST_COMBINATIONS = 500_000


class _Options(NamedTuple):
    """Levels that a line could have, with their cost, and their downtime by site with systems."""

    line: Integers
    levels: Integers
    cost: Floats
    downtime: Floats

    def only(self, rows: Integers | Flags) -> Self:
        return self._replace(**{name: each[rows] for name, each in self._asdict().items()})

    def joined(self, other: Self) -> Self:
        pairs = zip(self._fields, zip(self, other, strict=True), strict=True)
        return self._replace(**{name: np.concatenate(pair) for name, pair in pairs})


class _Boxes(NamedTuple):
    """A line's levels from `low` to `high`, of which `best` has the least value."""

    line: Integers
    low: Integers
    high: Integers
    best: Integers
    value: Floats
    least_cost: Floats
    least_down: Floats

    def only(self, rows: Integers | Flags) -> Self:
        return self._replace(**{name: each[rows] for name, each in self._asdict().items()})

    def joined(self, other: Self) -> Self:
        pairs = zip(self._fields, zip(self, other, strict=True), strict=True)
        return self._replace(**{name: np.concatenate(pair) for name, pair in pairs})


def cheapest_levels(stocker: Stocker, multiplier: float, fixed: Floats, target: float) -> Integers:
    """The multiplier's own list must meet the target. `fixed` is the downtime beside waits."""
    levels = stocker.stock(multiplier).levels
    if multiplier and len(stocker.awaited) and time_left() > 0:
        search = _Search(stocker, multiplier, fixed, target, levels[stocker.awaited])
        search.mix_nearby_lists()
        levels[stocker.awaited] = search.best.levels
        search.explore(*stocker.limits(multiplier, levels))
        levels[stocker.awaited] = search.best.levels
    return levels


class _Search:
    """Over the lines that systems wait for. `best` has an option for each, and meets the target."""

    def __init__(
        self, stocker: Stocker, multiplier: float, fixed: Floats, target: float, levels: Integers
    ) -> None:
        self.stocker, self.multiplier, self.fixed, self.target = stocker, multiplier, fixed, target
        self.problem, self.lines = stocker.lines.problem, stocker.awaited
        self.sizes = fleet_sizes(self.problem)
        self.best = self.options = self.priced(self.lines, levels)
        self.allowed = self.allowed_down(self.best)
        # A day down counts for more at a site that is seldom down: by at most about this factor.
        scales = home_scales(self.problem)
        worst = 1.5 * (scales * (fixed + self.best.downtime.sum(axis=0))).max()
        self.spread = (1 + worst) ** 2 * scales.max() / scales.min() if len(scales) > 1 else 1.0

    def priced(self, lines: Integers, levels: Integers) -> _Options:
        return _Options(lines, levels, *self.stocker.cost_and_downtime(lines, levels))

    def down(self, options: _Options) -> Floats:
        return options.downtime @ self.sizes

    def allowed_down(self, like: _Options) -> float:
        """The systems down for parts that just meet the target, if shared out as in this list."""
        downtime = self.fixed + like.downtime.sum(axis=0)
        growth = allowed_growth(self.problem, downtime, self.target)
        return float((growth * downtime - self.fixed) @ self.sizes)

    def meets(self, downtime: Floats) -> Flags:
        return availabilities(self.problem, self.fixed + downtime) >= self.target + 1e-14

    def mix_nearby_lists(self) -> None:
        for each in _NEARBY:
            if time_left() > 0:
                levels = self.stocker.stock(self.multiplier * each).levels[self.lines]
                self.options = self.options.joined(self.priced(self.lines, levels))
        self.choose()

    def choose(self) -> None:
        """Take the cheapest mix of the options, if it is better."""
        options, allowed = self.options, self.allowed
        weights = self.multiplier * self.down(options)
        for _ in range(3):
            chosen = best_choice(options.line, options.cost, weights, self.multiplier * allowed)
            if chosen is None or options.cost[chosen].sum() >= self.best.cost.sum():
                return
            mix = options.only(chosen)
            allowed = self.allowed_down(mix)
            if self.meets(mix.downtime.sum(axis=0)):
                self.best, self.allowed = mix, allowed
                return

    def explore(self, low: Integers, high: Integers) -> None:
        boxes = self.solved(self.lines, low[self.lines], high[self.lines])
        least = np.zeros(len(low))
        least[self.lines] = boxes.value
        work = _MOST_LEVELS
        for _ in range(_MOST_ROUNDS):
            self.choose()
            fixed_down = float(self.fixed @ self.sizes)
            most_down = self.spread * (self.allowed + fixed_down) - fixed_down
            gap = self.best.cost.sum() - (least.sum() - self.multiplier * most_down)
            gap -= _NEGLIGIBLE_GAP * self.best.cost.sum()
            values = self.options.cost + self.multiplier * self.down(self.options)
            self.options = self.options.only(values - least[self.options.line] < gap)
            self.options = self.undominated(self.options.joined(self.best))
            boxes = boxes.only(boxes.value - least[boxes.line] < gap)
            boxes = boxes.only(self.may_hold_more(boxes))
            if not len(boxes.line) or work <= 0 or time_left() <= 0:
                break
            is_next = self.next_to_split(boxes, max(1, work // (2 * low.shape[1] ** 2)))
            smaller = self.solved(*self.split(boxes.only(is_next)))
            boxes, work = boxes.only(~is_next).joined(smaller), work - smaller.best.size
        if len(self.sizes) > 1:
            self.try_every_mix()

    def solved(self, lines: Integers, low: Integers, high: Integers) -> _Boxes:
        best = self.priced(lines, self.stocker.cheapest_within(self.multiplier, lines, low, high))
        self.options = self.options.joined(best)
        value = best.cost + self.multiplier * self.down(best)
        least = self.stocker.cost_of_holding(lines, low), self.down(self.priced(lines, high))
        return _Boxes(lines, low, high, best.levels, value, *least)

    def next_to_split(self, boxes: _Boxes, most: int) -> Flags:
        """Each line's best few. Dear lines go first, since their steps make the gap."""
        order = np.lexsort((boxes.value, boxes.line))
        lines = boxes.line[order]
        ranks = np.arange(len(order)) - np.searchsorted(lines, lines)
        turns = np.lexsort((-self.stocker.lines.prices[lines], ranks))
        is_next = np.zeros(len(order), dtype=bool)
        is_next[order[turns[ranks[turns] < _SPLIT_AT_ONCE][:most]]] = True
        return is_next

    def split(self, boxes: _Boxes) -> tuple[Integers, Integers, Integers]:
        """All of each box but its best: by the first site that differs, below it or above."""
        low, high, parts = boxes.low.copy(), boxes.high.copy(), []
        for site in reversed(self.problem.scenario.network.top_down):
            level = boxes.best[:, site]
            below, above = high.copy(), low.copy()
            below[:, site], above[:, site] = level - 1, level + 1
            for least, most in ((low, below), (above, high)):
                is_box = least[:, site] <= most[:, site]
                parts.append((boxes.line[is_box], least[is_box], most[is_box]))
            low[:, site] = high[:, site] = level
        lines, lows, highs = map(np.concatenate, zip(*parts, strict=True))
        return lines, lows, highs

    def undominated(self, options: _Options) -> _Options:
        """In order of line and cost, without those that a cheaper one is sure to match."""
        _, distinct = np.unique(np.column_stack(options[:2]), axis=0, return_index=True)
        options = options.only(distinct)
        options = options.only(np.lexsort((self.down(options), options.cost, options.line)))
        kept = []
        for down in np.split(self.down(options), np.flatnonzero(np.diff(options.line)) + 1):
            kept.append(down < self.spread * np.minimum.accumulate(np.append(np.inf, down))[:-1])
        return options.only(np.concatenate(kept))

    def may_hold_more(self, boxes: _Boxes) -> Flags:
        """Whether a box reaches below a corner of the staircase that its line's options make."""
        may = np.zeros(len(boxes.line), dtype=bool)
        for line in np.unique(boxes.line):
            own, at = self.options.only(self.options.line == line), boxes.line == line
            costs = np.append(own.cost, np.inf) * (1 - _ROUNDING)
            downs = self.spread * np.minimum.accumulate(np.append(np.inf, self.down(own)))
            may[at] = (
                (costs > boxes.least_cost[at, None])
                & (downs - _ROUNDING * self.allowed > boxes.least_down[at, None])
                & (costs + self.multiplier * downs > boxes.value[at, None])
            ).any(axis=1)
        return may

    def try_every_mix(self) -> None:
        """At unlike sites, the systems down do not quite fix the fleet's availability."""
        options = self.options
        rows = [np.flatnonzero(options.line == line) for line in self.lines]
        if math.prod(map(len, rows)) * len(self.sizes) > _MOST_COMBINATIONS:
            return
        cost, downtime = np.zeros(1), np.zeros((1, len(self.sizes)))
        for own in rows:
            cost = np.add.outer(cost, options.cost[own]).ravel()
            downtime = (downtime[:, None] + options.downtime[own]).reshape(len(cost), -1)
        cost[~self.meets(downtime)] = np.inf
        if cost.min() < self.best.cost.sum():
            left, chosen = int(cost.argmin()), []
            for own in reversed(rows):
                left, place = divmod(left, len(own))
                chosen.append(own[place])
            self.best = options.only(np.array(chosen[::-1]))
