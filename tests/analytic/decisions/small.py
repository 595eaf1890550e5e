"""Small random fleets, and every list of them by METRIC from Poisson sums."""

from itertools import product

import numpy as np
from scipy import stats

import scenarios

SYSTEMS, SHIP_DAYS, DEPOT_DAYS = np.array([3, 2]), np.array([20.0, 45.0]), 60.0
COUNTS = np.arange(60)


class Small:
    """A depot, and two kinds of base with so many `copies` each."""

    def __init__(self, seed, copies=(1, 1), count=3, most=2):
        random = self.random = np.random.default_rng(seed)
        self.copies = np.array([1, *copies])
        self.prices = random.integers(2, 12, count)
        self.rates = random.uniform(0.3, 2.5, count)
        self.weights = random.integers(1, 5, count)
        self.owned = random.integers(0, most + 1, (count, 3))
        self.owned[0, 0] += 1

    def scenario(self, north=(), south=(), columns=(), **keys):
        items = [
            {"item": f"p{at}", "price": price, "failures_per_year": rate, "weight": weight}
            | {"description": f"part {at}", "lead_time": DEPOT_DAYS}
            | dict(columns)
            for at, (price, rate, weight) in enumerate(
                zip(self.prices.tolist(), self.rates.tolist(), self.weights.tolist(), strict=True)
            )
        ]
        sites = [{"name": "depot"}] + [
            {"name": name, "parent": "depot", "echelon": "base", "count": int(self.copies[at + 1])}
            | {"systems": int(SYSTEMS[at]), "ship_time": float(SHIP_DAYS[at])}
            | dict(own)
            for at, (name, own) in enumerate([("north", north), ("south", south)])
        ]
        return scenarios.build(items=items, sites=sites, **keys).with_stock(self.owned)

    def owed(self, item, lines):
        """At one copy of each base."""

        def backorders(mean, level):
            chances = stats.poisson.pmf(COUNTS, mean[..., None])
            return (np.maximum(COUNTS - level[..., None], 0) * chances).sum(-1)

        rates = SYSTEMS * self.rates[item] / 365
        total = rates @ self.copies[1:]
        delay = backorders(np.array(total * DEPOT_DAYS), lines[:, :1]) / total
        return backorders(rates * (SHIP_DAYS + delay), lines[:, 1:])

    def figures(self, options):
        """Of every mix of the items' `options`: the lists, and the fleet's and bases' figures."""
        picks = np.array(list(product(*(range(len(each)) for each in options))))
        lists = np.stack([each[picks[:, at]] for at, each in enumerate(options)], axis=1)
        owed = sum(self.owed(at, each)[picks[:, at]] for at, each in enumerate(options))
        bases, sizes = 1 / (1 + owed / SYSTEMS), SYSTEMS * self.copies[1:]
        return lists, bases @ sizes / sizes.sum(), bases

    def of(self, levels):
        _, fleet, bases = self.figures([line[None] for line in levels])
        return fleet[0], bases[0]

    def every_purchase(self, money):
        options = []
        for line, price in zip(self.owned, self.prices, strict=True):
            added = np.array(list(np.ndindex(*(int(money // price) // self.copies + 1))))
            options.append(line + added[added @ self.copies * price <= money])
        lists, fleet, bases = self.figures(options)
        within = (lists - self.owned) @ self.copies @ self.prices <= money
        return lists[within], fleet[within], bases[within]

    def every_placing(self):
        options = []
        for total in self.owned @ self.copies:
            lines = np.array(list(np.ndindex(*(total // self.copies + 1))))
            options.append(lines[lines @ self.copies == total])
        return self.figures(options)


def applied(scenario, moves=(), purchases=()):
    """The levels that a storekeeper would have after these records."""
    copies, sites = np.array(scenario.network.copies), list(scenario.network.names)
    units = scenario.levels * copies
    for move in moves:
        units[scenario.positions[move["item"]], sites.index(move["from"])] -= move["units"]
        units[scenario.positions[move["item"]], sites.index(move["to"])] += move["units"]
    for line in purchases:
        units[scenario.positions[line["item"]], sites.index(line["site"])] += line["units"]
    assert (units >= 0).all()
    assert not (units % copies).any()
    return units // copies
