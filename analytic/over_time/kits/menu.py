"""Lines of stock that each item could have, with what each costs, takes up and loses."""

from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Floats, Integers
from analytic.over_time.history import History, Losses
from analytic.over_time.model import TimedModel
from analytic.sesame.model import tree_of
from scenarios import Scenario

# Up to so many lines in all, the menu starts with every level that could be of use.
_MOST_LISTED = 4_000
_FIRST_SCORES = (0.0, 1.0, 2.5)
# A mean pipeline over the span is taken to be this far below its peak.
_PEAK = 1.5


class SiteLimit(NamedTuple):
    key: str  # max_lines or max_weight
    site: int
    most: float


def site_limits(scenario: Scenario) -> list[SiteLimit]:
    return [
        SiteLimit(key, position, most)
        for position, site in enumerate(scenario.sites)
        for key in ("max_weight", "max_lines")
        if (most := getattr(site, key)) is not None
    ]


class Menu:
    """Arrays are by line. A list is the position of one line for each item."""

    def __init__(self, model: TimedModel) -> None:
        self.model, self.limits = model, site_limits(model.scenario)
        self.minimum, maximum = model.limits
        self.maximum = np.where(model.flows.demand > 0, maximum, 0).clip(self.minimum)
        self.all_items = np.arange(len(self.minimum))
        self.items, self.stock = self.all_items[:0], self.minimum[:0]
        self.losses = np.zeros((0, 0))
        self._losses: Losses | None = None
        self._known: dict[tuple[int, bytes], int] = {}
        self._explored: set[int] = set()
        self._steps, self._weights = (
            _steps(model),
            np.array([x.weight for x in model.scenario.items]),
        )
        self.first = self._begin()

    @property
    def costs(self) -> Floats:
        return np.asarray(self.model.scenario.prices[self.items] * (self.stock @ self.model.copies))

    @property
    def used(self) -> Floats:
        """By line and limit."""
        levels = self.stock[:, [limit.site for limit in self.limits]]
        by_weight = [limit.key == "max_weight" for limit in self.limits]
        return np.where(by_weight, self._weights[self.items, None] * levels, levels > 0)

    def aim(self, losses: Losses) -> None:
        self._losses, self.losses = losses, losses(self.items, self.stock)

    def add(self, items: Integers, stock: Integers) -> Integers:
        """The positions of these lines, once they are within their bounds."""
        stock, count = stock.clip(self.minimum[items], self.maximum[items]), len(self._known)
        keys = zip(items.tolist(), map(np.ndarray.tobytes, stock), strict=True)
        found = np.array([self._known.setdefault(key, len(self._known)) for key in keys], np.int64)
        positions, new = np.unique(found, return_index=True)
        new = new[positions >= count]
        self.items, self.stock = (
            np.append(self.items, items[new]),
            np.vstack([self.stock, stock[new]]),
        )
        if self._losses:
            self.losses = np.vstack([self.losses, self._losses(items[new], stock[new])])
        return found

    def explore(self, lines: Integers) -> Integers:
        """Add the neighbours of these lines. Return the lines for which that is new."""
        lines = np.array([line for line in lines.tolist() if line not in self._explored], np.int64)
        self._explored.update(lines.tolist())
        self.around(lines, self._steps)
        strides = np.maximum(self.stock[lines] // 4, 2)
        sites = np.eye(self.stock.shape[1], dtype=np.int64)
        self.around(lines, np.vstack([sites, -sites]) * strides[:, None, :])
        return lines

    def around(self, lines: Integers, steps: Integers) -> Integers:
        """By line and step: the position of the line that the step leads to."""
        stock = self.stock[lines, None] + steps
        items = self.items[lines].repeat(stock.shape[1])
        return self.add(items, stock.reshape(-1, stock.shape[2])).reshape(stock.shape[:2])

    def _begin(self) -> Integers:
        """Add lines to start from, and return a list of middling ones."""
        plan, ratios = self.model.plan, self.model.scenario.items
        longest, shortest = (
            _PEAK * History(plan, stock).unslowed.shelves["pipeline"]
            for stock in (0 * self.maximum, self.maximum)
        )
        spread = np.array([[item.variance_to_mean] for item in ratios])
        self.add(self.all_items, self.minimum)
        reach = 1.5 * longest + 6 * np.sqrt(longest * spread) + 4 * spread
        counts = np.ceil(reach).astype(np.int64).clip(self.minimum, self.maximum) - self.minimum + 1
        if np.exp(np.log(counts).sum(axis=1).clip(max=50)).sum() <= _MOST_LISTED:
            for item, each in enumerate(counts.tolist()):
                levels = self.minimum[item] + np.indices(each).reshape(len(each), -1).T
                self.add(np.full(len(levels), item), levels)
        lists = [
            self.add(
                self.all_items,
                np.rint(shortest + score * np.sqrt(shortest * spread)).astype(np.int64),
            )
            for score in _FIRST_SCORES
        ]
        return lists[-1]


def _steps(model: TimedModel) -> Integers:
    """One unit more or less: at a site, or at all sites of one depth; alone, or from above."""
    network, tree = model.scenario.network, tree_of(model.scenario.network)
    sites = np.eye(len(tree), dtype=np.int64)
    depths = [tree["site"][tree["depth"] == depth] for depth in np.unique(tree["depth"])]
    steps = []
    for raised in [*np.arange(len(tree))[:, None], *depths]:
        steps.append(sites[raised].sum(axis=0))
        if network.top not in raised:
            above = np.array(network.suppliers)[raised]
            units = (
                np.rint(model.copies[raised] / model.copies[above]).astype(np.int64) @ sites[above]
            )
            steps += [steps[-1] - units, steps[-1] - (units > 0)]
    return np.unique(np.vstack([steps, -np.array(steps)]), axis=0)
