"""The search for the best list: a line of each item's, by a knapsack over the items' losses.

Losses add up only near one list, so the knapsack is solved again near its own answer. The lists
that come closest to it are then judged by their true figures, which have the last word.
"""

from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Flags, Floats, Integers
from analytic.over_time.history import badness
from analytic.over_time.kits.menu import Menu
from analytic.over_time.model import TimedModel
from analytic.targets.options import Options
from analytic.targets.requirements import Requirement, figures_of

_MOST_AIMS, _MOST_GROWTHS, _MOST_TRIES = 4, 40, 12
_MOST_COMBINED = 60_000
# Lists that are judged at the end: as many as take this many steps of a shelf, within these bounds.
_JUDGED_STEPS, _FEWEST_JUDGED, _MOST_JUDGED = 200_000, 2, 40
# What a step costs in itself, however few the shelves.
_SHELVES_IN_A_STEP = 100
# A list whose losses are this share over their rooms may yet meet its targets.
_DOUBT = 0.1
# A unit must gain this much in the log of the goal, even where money is spare.
_TRIFLE = 1e-7
_ROUNDING = 1e-12


class Aim(NamedTuple):
    """The least of `per_cost` × cost + `per_loss` × each figure's badness, within the bounds."""

    wanted: tuple[Requirement, ...]
    per_cost: float
    per_loss: Floats
    budget: float = np.inf
    must_meet: bool = False  # the value of each that is wanted


class Judged(NamedTuple):
    lines: Integers
    figures: Floats
    merit: float  # less is better
    is_allowed: bool


class Search:
    """`judge` gives the true figures. The menu's model may take coarser steps."""

    def __init__(self, menu: Menu, judge: TimedModel, aim: Aim) -> None:
        self.menu, self.judge, self.aim = menu, judge, aim
        self._targets = np.array([badness(each.measure, each.value) for each in aim.wanted])
        self._judged: dict[bytes, Judged] = {}
        self._rooms = np.zeros(len(aim.wanted) * aim.must_meet)
        self.prices: Floats | None = None  # of the rows: money, the sites' limits, any targets

    @property
    def best(self) -> Judged | None:
        allowed = (each for each in self._judged.values() if each.is_allowed)
        return min(allowed, key=lambda each: each.merit, default=None)

    def run(self, start: Integers) -> Judged | None:
        menu, last, aimed = self.menu, self.judged(start), set[bytes]()
        for _ in range(_MOST_AIMS):
            aimed.add(last.lines.tobytes())
            menu.aim(menu.model.delivered(menu.stock[last.lines]).losses(self.aim.wanted))
            self._calibrate(last)
            self._grow()
            before, last = self.best, self.judged(self.chosen())
            is_stuck = before is not None and before is self.best and last.is_allowed
            if last.lines.tobytes() in aimed or (is_stuck and len(aimed) > 1):
                break
        for attempt in range(_MOST_TRIES * self.aim.must_meet):
            # After each miss, the rooms are a little tighter than the last list suggests.
            self._calibrate(last, 0 if last.is_allowed else 1e-4 * 2.2**attempt)
            self._grow()
            known, last = len(self._judged), self.judged(self.chosen())
            if self.best and (len(self._judged) == known or attempt >= _MOST_AIMS):
                break
        if best := self.best:
            self._judge_rivals(best)
        return self.best

    def judged(self, lines: Integers) -> Judged:
        if (key := lines.tobytes()) not in self._judged:
            aim, stock = self.aim, self.menu.stock[lines]
            figures = figures_of(self.judge, aim.wanted, stock)
            is_allowed = bool(self._fits(self._fixed_rows()[lines].sum(axis=0)))
            if aim.must_meet:
                pairs = zip(aim.wanted, figures, strict=True)
                is_allowed &= all(each.shortfall(figure) <= 0 for each, figure in pairs)
            merit = self._paid()[lines].sum() + aim.per_loss @ self._badness(figures)
            self._judged[key] = Judged(lines, figures, float(merit), is_allowed)
        return self._judged[key]

    def _badness(self, figures: Floats) -> Floats:
        pairs = zip(self.aim.wanted, figures, strict=True)
        return np.array([badness(each.measure, figure) for each, figure in pairs])

    def _paid(self) -> Floats:
        """By line. A token for each unit keeps out those that gain nothing, even if free."""
        aim, menu = self.aim, self.menu
        prices = menu.model.scenario.prices
        token = aim.per_loss.sum() or aim.per_cost * prices.min(where=prices > 0, initial=1.0)
        return np.asarray(aim.per_cost * menu.costs + _TRIFLE * token * menu.stock.sum(axis=1))

    def _fixed_rows(self) -> Floats:
        return np.column_stack([self.menu.costs, self.menu.used])

    @property
    def fixed_rooms(self) -> Floats:
        return np.array([self.aim.budget, *(limit.most for limit in self.menu.limits)])

    def _fits(self, used: Floats) -> Flags:
        return np.asarray((used <= self.fixed_rooms * (1 + _ROUNDING)).all(axis=-1))

    def _problem(self, without: int | None = None) -> tuple[Options, Floats]:
        """The knapsack and its rooms, `without` one of the fixed rows."""
        menu, rooms = self.menu, self.fixed_rooms * (1 + _ROUNDING / 2)
        usage = np.column_stack([self._fixed_rows(), menu.losses[:, : len(self._rooms)]])
        if without is not None:
            rooms[without] = np.inf
        rooms = np.minimum(
            np.append(rooms, self._rooms), len(menu.all_items) * usage.max(axis=0) + 1
        )
        return Options(menu.items, self._paid() + menu.losses @ self.aim.per_loss, usage), rooms

    def _calibrate(self, near: Judged, margin: float = 0.0) -> None:
        """Each target's room: the losses of a known list, in proportion to how far it is off."""
        if self.aim.must_meet:
            used, bad = self.menu.losses[near.lines].sum(axis=0), self._badness(near.figures)
            self._rooms = np.maximum(used + self._targets - bad, used / 4) * (1 - margin)

    def _grow(self) -> None:
        """Add neighbours of the lines that are best at the shadow prices, until none is better."""
        menu, sites = self.menu, np.eye(self.menu.stock.shape[1], dtype=np.int64)
        steps = np.vstack([sites, -sites])
        for _ in range(_MOST_GROWTHS):
            options, rooms = self._problem()
            self.prices = options.shadow_prices(rooms, self.prices)
            count, lines = len(menu.items), menu.explore(options.least(options.priced(self.prices)))
            if len(menu.items) == count:
                return
            # Sites that each gain by a step mostly gain by taking them together.
            priced = self._problem()[0].priced(self.prices)
            gains = priced[menu.around(lines, steps)] < priced[lines, None]
            menu.add(menu.items[lines], menu.stock[lines] + gains @ steps)

    def chosen(self, without: int | None = None) -> Integers:
        options, rooms = self._problem(without)
        lines = options.cheapest_within(rooms, self.prices if without is None else None)
        return _brought_within(options, rooms, lines, len(self.fixed_rooms))

    def binds(self, row: int, best: Judged) -> bool:
        """Whether the list would go past this fixed row if it could, and gain by that."""
        options, _ = self._problem()
        lines = self.chosen(without=row)
        is_past = options.usage[lines, row].sum() > self.fixed_rooms[row] * (1 + _ROUNDING)
        gain = options.cost[best.lines].sum() - options.cost[lines].sum()
        return bool(
            is_past
            and gain > 1e-4 * max(options.cost[best.lines].sum(), self.aim.per_loss.sum() / 10)
        )

    def _judge_rivals(self, best: Judged) -> None:
        """Judge the most promising mixtures of the lines that are nearly as good as the best's."""
        self.menu.explore(best.lines)
        self._calibrate(best)
        options, rooms = self._problem()
        assert self.prices is not None
        lists = _mixtures(options, options.reduced(self.prices), best.lines)
        used, cost = (lists.total(values, best.lines) for values in (options.usage, options.cost))
        fixed = len(self.fixed_rooms)
        over = (used[:, fixed:] / np.maximum(rooms[fixed:], 1e-300) - 1).max(axis=1, initial=-1)
        is_open = self._fits(used[:, :fixed]) & (over <= _DOUBT)
        order = np.lexsort((cost, np.maximum(over, 0)))
        work = (self.menu.minimum.size + _SHELVES_IN_A_STEP) * len(self.judge.plan.course.days)
        left = np.clip(_JUDGED_STEPS // work, _FEWEST_JUDGED, _MOST_JUDGED)
        for rival in order[is_open[order]].tolist():
            if self.aim.must_meet and cost[rival] >= best.merit * (1 - _ROUNDING):
                continue
            found = self.judged(lists.listed(rival, best.lines))
            best = found if found.is_allowed and found.merit < best.merit else best
            if not (left := left - 1):
                return


class _Mixtures(NamedTuple):
    items: Integers
    lines: Integers  # by mixture, for each of the items

    def total(self, values: Floats, base: Integers) -> Floats:
        total = np.tile(
            values[np.delete(base, self.items)].sum(axis=0),
            (len(self.lines), *[1] * (values.ndim - 1)),
        )
        for lines in self.lines.T:
            total += values[lines]
        return total

    def listed(self, mixture: int, base: Integers) -> Integers:
        lines = base.copy()
        lines[self.items] = self.lines[mixture]
        return lines


def _mixtures(options: Options, reduced: Floats, base: Integers) -> _Mixtures:
    """Every choice among the base's lines and as many others as can be afforded, the best first."""
    offered: dict[int, list[int]] = {}
    count = 1
    for line in np.argsort(reduced, kind="stable").tolist():
        item = int(options.block[line])
        own = offered.get(item, [int(base[item])])
        if line != own[0]:
            if (count := count // len(own) * (len(own) + 1)) > _MOST_COMBINED:
                break
            offered[item] = [*own, line]
    if not offered:
        return _Mixtures(np.zeros(0, np.int64), np.zeros((1, 0), np.int64))
    grids = np.meshgrid(*offered.values(), indexing="ij")
    return _Mixtures(np.array(list(offered)), np.column_stack([each.ravel() for each in grids]))


def _brought_within(options: Options, rooms: Floats, lines: Integers, rows: int) -> Integers:
    """Change one line at a time, for the least cost, until the first so many rows are kept."""
    usage, rooms, lines = options.usage[:, :rows], rooms[:rows], lines.copy()

    def excess(used: Floats) -> Floats:
        return np.asarray((np.maximum(used - rooms, 0) / np.maximum(rooms, 1e-9)).sum(axis=-1))

    while (now := excess(used := usage[lines].sum(axis=0))) > 0:
        own = lines[options.block]
        relief = now - excess(used + usage - usage[own])
        if not (relief > _ROUNDING * now).any():
            return options.least(usage @ (1 / np.maximum(rooms, 1e-9)))
        cost = options.cost - options.cost[own]
        line = np.argmin(
            np.where(relief > _ROUNDING * now, cost / np.maximum(relief, 1e-100), np.inf)
        )
        lines[options.block[line]] = line
    return lines
