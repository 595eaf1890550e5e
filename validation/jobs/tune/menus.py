"""What the simulation has measured for each item at each of its stock levels, and the best mix.

Items act almost separately, so one simulation can try a change to every item at once. Items that
do not, such as an assembly and its parts, form one *block*.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from analytic.sesame.search.knapsack import best_choice
from scenarios import Scenario
from scenarios.fleet.factors import Trait, factors_with
from scenarios.values.durations import Floats
from validation.jobs.tune.trials import Goal, Levels, Trial, loss_of

_NOT_IN_SERIES = factors_with(Trait.NOT_IN_SERIES)
_MOST_MIXES = 200_000

Option = tuple[int, ...]  # a block's levels, by item and then site


def blocks_of(scenario: Scenario) -> list[list[int]]:
    pairs = [(at, part) for at, own in enumerate(scenario.breakdown.parts) for part, _ in own]
    for column in ("redundancy_group", "ambiguity_group"):
        first: dict[str, int] = {}
        groups = enumerate(getattr(item, column) for item in scenario.items)
        pairs += [(first.setdefault(group, at), at) for at, group in groups if group]
    count = len(scenario.items)
    links = coo_array((np.ones(len(pairs)), np.array(pairs, int).reshape(-1, 2).T), (count, count))
    blocks = defaultdict(list)
    for item, block in enumerate(connected_components(links, directed=False)[1]):
        blocks[block].append(item)
    return list(blocks.values())


class Menus:
    """For each block, the cost and the loss of every option that has been simulated."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.blocks = scenario, blocks_of(scenario)
        self.options: list[dict[Option, tuple[float, float]]] = [{} for _ in self.blocks]
        # A free unit costs a trifle, so that no more are held than help.
        prices = np.maximum(scenario.prices, 1e-9 * (scenario.prices.max() or 1))
        self._prices = np.outer(prices, scenario.network.copies)
        is_finite = scenario.model.demand != "infinite-source"
        self._by_blame = is_finite and bool(_NOT_IN_SERIES.intersection(scenario.factors))

    def split(self, levels: Levels) -> list[Option]:
        return [tuple(levels[block].ravel().tolist()) for block in self.blocks]

    def joined(self, options: list[Option]) -> Levels:
        levels = np.zeros(self.scenario.levels.shape, np.int64)
        for block, option in zip(self.blocks, options, strict=True):
            levels[block] = np.reshape(option, (len(block), -1))
        return levels

    def learn(self, trial: Trial) -> None:
        items = trial.simulation.items
        losses = items["backorders"].to_numpy() / self.scenario.network.system_count
        if self._by_blame:
            losses = items["downtime_share"].to_numpy() * loss_of(self.scenario, trial.availability)
        costs = (trial.levels * self._prices).sum(axis=1)
        for block, menu, option in zip(
            self.blocks, self.options, self.split(trial.levels), strict=True
        ):
            menu[option] = float(costs[block].sum()), float(losses[block].sum())

    def loss(self, levels: Levels) -> float:
        chosen = zip(self.options, self.split(levels), strict=True)
        return sum(menu[option][1] for menu, option in chosen)

    def knows(self, levels: Levels) -> bool:
        return all(o in menu for menu, o in zip(self.options, self.split(levels), strict=True))

    def offset(self, trial: Trial) -> float:
        """What the trial's simulated loss has beyond the sum of its options' losses."""
        return loss_of(self.scenario, trial.availability) - self.loss(trial.levels)

    def _arrays(self) -> tuple[Levels, Floats, Floats]:
        blocks = np.repeat(np.arange(len(self.blocks)), [len(menu) for menu in self.options])
        costs, losses = np.array([each for menu in self.options for each in menu.values()]).T
        return blocks, costs, losses

    def worth(self, goal: Goal, offset: float) -> float:
        """The price of a unit of loss at which the blocks' own choices just meet the goal."""
        blocks, costs, losses = self._arrays()
        starts = np.flatnonzero(np.diff(blocks, prepend=-1))
        low, high = math.log(self._prices.min()) - 5, math.log(self._prices.max()) + 30
        for _ in range(40):
            middle = (low + high) / 2
            chosen = np.lexsort((costs + math.exp(middle) * losses, blocks))[starts]
            if goal.aim is None:
                is_too_much = costs[chosen].sum() > goal.budget
            else:
                is_too_much = losses[chosen].sum() + offset <= loss_of(self.scenario, goal.aim)
            low, high = (low, middle) if is_too_much else (middle, high)
        return math.exp(low if goal.aim is None else high)

    def best(self, goal: Goal, offset: float) -> Levels:
        """The best mix for the goal; or, if none meets it, the nearest."""
        blocks, costs, losses = self._arrays()
        priced = self.worth(goal, offset) * losses
        if goal.aim is None:
            assert goal.budget is not None
            chosen = best_choice(blocks, priced, costs, goal.budget)
        else:
            room = (loss_of(self.scenario, goal.aim) - offset) * self.worth(goal, offset)
            chosen = best_choice(blocks, costs, priced, room)
        if chosen is None:
            starts = np.flatnonzero(np.diff(blocks, prepend=-1))
            chosen = np.lexsort((costs + priced, blocks))[starts]
        options = [option for menu in self.options for option in menu]
        return self.joined([options[at] for at in chosen])

    def mixes_within(self, cost: float, worth: float) -> Iterator[tuple[Levels, float]]:
        """With few blocks: the mixes that cost no more, and their losses, the least loss first."""
        size = int(_MOST_MIXES ** (1 / len(self.blocks)))
        short = [
            sorted(menu, key=lambda option: np.dot(menu[option], (1, worth)))[:size]
            for menu in self.options
        ]
        totals = np.zeros(2)
        for menu, options in zip(self.options, short, strict=True):
            totals = totals[..., np.newaxis, :] + [menu[option] for option in options]
        costs, losses = totals.reshape(-1, 2).T
        within = np.flatnonzero(costs <= cost)
        for at in within[np.argsort(losses[within], kind="stable")]:
            chosen = np.unravel_index(at, totals.shape[:-1])
            yield self.joined([s[k] for s, k in zip(short, chosen, strict=True)]), losses[at]
