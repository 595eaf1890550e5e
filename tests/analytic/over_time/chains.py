"""One site's items as a Markov chain in time, and scenarios to match."""

from dataclasses import replace
from itertools import product

import numpy as np
from scipy import linalg

import scenarios
from scenarios.fleet.records.settings import Usage


def fleet(items, sites, stock=None, length=None, usage=(), resupply=True, goal=None, **model):
    rows = [{"item": f"part {at}", "price": 1} | each for at, each in enumerate(items)]
    built = scenarios.build(items=rows, sites=sites).with_model(**model)
    if length:
        mission = scenarios.Mission(length=length, resupply=resupply, goal=goal or "availability")
        built = replace(built, mission=mission)
    built = replace(built, usage=tuple(Usage(day=d, factor=f) for d, f in usage))
    return built if stock is None else built.with_stock(np.array(stock))


class Chain:
    """A state is each item's units in resupply. Only a system that is up fails."""

    def __init__(self, rates, stock, systems, days, fastest=1):
        counts = product(*(range(level + systems + 1) for level in stock))
        self.states = [x for x in counts if np.maximum(np.subtract(x, stock), 0).sum() <= systems]
        self.down = np.maximum(np.subtract(self.states, stock), 0).sum(axis=1)
        self.systems, self.failing, self.returning = (
            systems,
            *np.zeros((2, *[len(self.states)] * 2)),
        )
        at = {state: row for row, state in enumerate(self.states)}
        for (state, row), (item, rate) in product(at.items(), enumerate(rates)):
            running = min(systems, (systems - self.down[row]) * fastest)
            for step, matrix, speed in (
                (1, self.failing, rate / 365 * running),
                (-1, self.returning, state[item] / days),
            ):
                if speed:
                    after = tuple(count + step * (k == item) for k, count in enumerate(state))
                    matrix[row, at[after]] += speed
                    matrix[row, row] -= speed
        self.full = np.eye(len(at))[0]

    def steady(self):
        found = linalg.null_space((self.failing + self.returning).T)[:, 0]
        return found / found.sum()

    def run(self, start, days, usage=1, steps=60):
        """The chances of the states at even steps, from the start on."""
        move = linalg.expm((usage * self.failing + self.returning) * days / steps)
        chances = [start]
        for _ in range(steps):
            chances.append(chances[-1] @ move)
        return np.array(chances)

    def up(self, chances):
        return 1 - chances @ self.down / self.systems

    def no_shortage(self, days):
        clear = np.ix_(self.down == 0, self.down == 0)
        return linalg.expm((self.failing + self.returning)[clear] * days)[0].sum()
