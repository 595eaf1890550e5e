"""The fast route: a search over stock levels, each judged by a replay of the same scenarios."""

import math
import time
from dataclasses import dataclass

import numpy as np

from scenarios.planning import FailureScenarios, Problem
from scenarios.planning.problem import Whole
from scenarios.values.durations import Floats
from simlog.planning.replay import replayer

_STEPS_PER_PLACE = 400
_ROUNDS = 4


@dataclass(frozen=True, eq=False)
class Search:
    """The best list found. Its `objective` (equation 2) is a lower bound on the program's."""

    stock: Whole
    availabilities: Floats
    objective: float
    lists_tried: int
    finished: bool
    """False if the time limit or Ctrl-C cut the search short."""
    interrupted: bool


def search_stock(
    problem: Problem,
    scenarios: FailureScenarios,
    *,
    seed: int = 1,
    time_limit: float = math.inf,
    effort: float = 1.0,
) -> Search:
    """Buy by gain per unit of price, anneal, and drop the spares that add nothing.

    Marginal analysis alone stalls here: when two parts fail together, neither spare helps without
    the other. `effort` scales the steps of annealing.
    """
    searcher = _Searcher(problem, scenarios, seed, time_limit)
    finished = interrupted = False
    try:
        searcher.buy_by_margin()
        for _ in range(_ROUNDS):
            searcher.anneal(effort)
        searcher.drop_idle_spares()
        finished = True
    except (_OutOfTimeError, KeyboardInterrupt) as stop:
        interrupted = isinstance(stop, KeyboardInterrupt)
    availabilities = searcher.replay(searcher.best)
    objective = problem.objective(availabilities)
    return Search(
        searcher.best, availabilities, objective, len(searcher.values), finished, interrupted
    )


class _OutOfTimeError(Exception):
    pass


class _Searcher:
    """A place is a part at a site, numbered as in a flattened stock list."""

    def __init__(
        self, problem: Problem, scenarios: FailureScenarios, seed: int, time_limit: float
    ) -> None:
        self.problem = problem
        self.replay = replayer(problem, scenarios)
        self.random = np.random.default_rng(seed)
        self.most = scenarios.most_useful_stock(problem).ravel()
        self.prices = np.repeat(problem.prices, len(problem.site_names))
        self.amounts = np.array([purse.amount for purse in problem.purses]) * (1 + 1e-13)
        paying = np.argmax([purse.sites for purse in problem.purses], axis=0)
        self.purses = np.tile(paying, len(problem.parts))
        self.values: dict[bytes, float] = {}
        self.best = np.zeros(problem.holds.shape, dtype=np.int64)
        self.best_value = problem.objective(self.replay(self.best))
        self.deadline = time.monotonic() + time_limit

    def value(self, levels: Whole) -> float:
        """The objective. The best list so far, and of equals the cheapest, is kept."""
        key = levels.astype(np.int32).tobytes()
        if key not in self.values:
            if time.monotonic() > self.deadline:
                raise _OutOfTimeError
            stock = levels.reshape(self.best.shape)
            value = self.values[key] = self.problem.objective(self.replay(stock))
            is_cheaper = self.prices @ levels < self.prices @ self.best.ravel()
            if value > self.best_value + (-1e-12 if is_cheaper else 1e-12):
                self.best, self.best_value = stock, value
        return self.values[key]

    def left(self, levels: Whole) -> Floats:
        """For each place, what remains of the budget that pays for it."""
        spent = np.bincount(self.purses, self.prices * levels, len(self.amounts))
        return np.asarray((self.amounts - spent)[self.purses])

    def affordable(self, levels: Whole) -> Whole:
        return np.flatnonzero((self.prices <= self.left(levels)) & (levels < self.most))

    def buy_by_margin(self) -> None:
        """Gains change slowly, so between full updates only the leaders' are brought up to date."""
        levels = self.best.ravel()
        gains, is_stale = np.zeros(len(levels)), np.ones(len(levels), dtype=bool)
        bought = 0
        while len(places := self.affordable(levels)) and (value := self.value(levels)) < 1:
            if bought % (1 + len(levels) // 8) == 0:
                gains[is_stale] = np.inf
            # Of equals the last: a customer's shelf, where a second spare can then bring a gain.
            place = places[-1 - np.argmax(gains[places][::-1])]
            more = _changed(levels, place, +1)
            if is_stale[place]:
                gains[place] = (self.value(more) - value) / self.prices[place]
                is_stale[place] = False
            else:
                levels, is_stale[:], bought = more, True, bought + 1
        self.value(levels)

    def anneal(self, effort: float) -> None:
        places = np.flatnonzero((self.most > 0) & (self.prices <= self.amounts[self.purses]))
        if not len(places):
            return
        levels, value = self.best.ravel(), self.best_value
        # At first, a move that costs one system 5 points is often taken.
        hottest = 0.05 / len(self.problem.customers)
        steps = math.ceil(effort * _STEPS_PER_PLACE * len(places) / _ROUNDS)
        for temperature in np.geomspace(hottest, hottest / 50, steps):
            if self.best_value >= 1:
                return
            other = self.neighbour(levels, self.pick(places))
            if (tried := self.value(other)) >= value - temperature * self.random.exponential():
                levels, value = other, tried

    def neighbour(self, levels: Whole, place: int) -> Whole:
        """One more at `place`, paid for by others at random, with the change spent at random."""
        if levels[place] == self.most[place]:
            return _changed(levels, place, -1)
        levels = _changed(levels, place, +1)
        while self.left(levels)[place] < 0:
            held = np.flatnonzero((levels > 0) & (self.purses == self.purses[place]))
            levels[self.pick(held[held != place] if len(held) > 1 else held)] -= 1
        while len(places := self.affordable(levels)) and self.random.random() < 0.9:
            levels[self.pick(places)] += 1
        return levels

    def drop_idle_spares(self) -> None:
        before = None
        while before is not self.best:
            before = self.best
            for place in np.argsort(-self.prices, kind="stable"):
                if self.best.flat[place]:
                    self.value(_changed(self.best.ravel(), place, -1))

    def pick(self, places: Whole) -> int:
        return int(places[self.random.integers(len(places))])


def _changed(levels: Whole, place: int, step: int) -> Whole:
    changed = levels.copy()
    changed[place] += step
    return changed
