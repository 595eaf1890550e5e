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

from analytic.decisions.search import limits_of
from analytic.sesame.search.knapsack import best_choice
from analytic.targets.options import Options
from scenarios import Scenario
from scenarios.values.durations import Floats
from validation.jobs.tune.gauge import Gauge
from validation.jobs.tune.trials import Goal, Levels, Trial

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
    """For each block, the cost of every option that has been simulated, and its loss by target."""

    def __init__(self, gauge: Gauge) -> None:
        self.gauge, scenario = gauge, gauge.scenario
        self.scenario, self.blocks = scenario, blocks_of(scenario)
        self.options: list[dict[Option, tuple[float, Floats]]] = [{} for _ in self.blocks]
        self._taken: list[dict[Option, Floats]] = [{} for _ in self.blocks]
        self._held: Levels | None = None
        self._rest = 0.0
        # A free unit costs a trifle, so that no more are held than help.
        prices = np.maximum(scenario.prices, 1e-9 * (scenario.prices.max() or 1))
        self._prices = np.outer(prices, scenario.network.copies)

    def adopt(self, part: "Menus", items: Levels, held: Levels, rest: float, scale: Floats) -> None:
        """Take the menus of a scenario that has only these `items`, with their losses to `scale`.

        All other items stay as in the list `held`, where they cost the `rest`.
        """
        self.blocks = [items[block].tolist() for block in part.blocks]
        self.options = [
            {option: (cost, losses * scale) for option, (cost, losses) in menu.items()}
            for menu in part.options
        ]
        self._taken, self._held, self._rest = part._taken, held, rest

    @property
    def is_partial(self) -> bool:
        return self._held is not None

    def split(self, levels: Levels) -> list[Option]:
        return [tuple(levels[block].ravel().tolist()) for block in self.blocks]

    def joined(self, options: list[Option]) -> Levels:
        levels = 0 * self.scenario.levels if self._held is None else self._held.copy()
        for block, option in zip(self.blocks, options, strict=True):
            levels[block] = np.reshape(option, (len(block), -1))
        return levels

    def learn(self, trial: Trial) -> None:
        losses = self.gauge.losses_by_item(trial.simulation)
        costs = (trial.levels * self._prices).sum(axis=1)
        taken, _ = limits_of(self.scenario, trial.levels)
        for block, menu, takes, option in zip(
            self.blocks, self.options, self._taken, self.split(trial.levels), strict=True
        ):
            takes[option] = taken[block].sum(axis=0)
            menu[option] = float(costs[block].sum()), losses[block].sum(axis=0)

    def losses(self, levels: Levels) -> Floats:
        chosen = zip(self.options, self.split(levels), strict=True)
        return np.asarray(sum(menu[option][1] for menu, option in chosen))

    def knows(self, levels: Levels) -> bool:
        return all(o in menu for menu, o in zip(self.options, self.split(levels), strict=True))

    def offset(self, trial: Trial) -> Floats:
        """What the trial's simulated losses have beyond the sum of its options' losses."""
        return self.gauge.losses(trial.scores) - self.losses(trial.levels)

    def _arrays(self) -> tuple[Levels, Floats, Floats]:
        blocks = np.repeat(np.arange(len(self.blocks)), [len(menu) for menu in self.options])
        costs, losses = zip(*(each for menu in self.options for each in menu.values()), strict=True)
        return blocks, np.array(costs), np.array(losses)

    def _limits(self) -> tuple[Floats, Floats]:
        """What each option takes of the sites' `max_lines` and `max_weight`, and those limits."""
        taken = [each for menu in self._taken for each in menu.values()]
        return np.array(taken), limits_of(self.scenario, self.scenario.levels)[1]

    def worth(self, goal: Goal, offset: Floats) -> Floats:
        """The price of a unit of each loss at which the blocks' own choices just meet the goal."""
        blocks, costs, losses = self._arrays()
        room = None if goal.aims is None else self.gauge.losses(goal.aims) - offset
        if room is not None and len(room) > 1:
            return Options(blocks, costs, losses).shadow_prices(room)
        starts = np.flatnonzero(np.diff(blocks, prepend=-1))
        low, high = math.log(self._prices.min()) - 5, math.log(self._prices.max()) + 30
        for _ in range(40):
            middle = (low + high) / 2
            chosen = np.lexsort((costs + math.exp(middle) * losses[:, 0], blocks))[starts]
            if room is None:
                is_too_much = costs[chosen].sum() > goal.budget
            else:
                is_too_much = losses[chosen].sum() <= room[0]
            low, high = (low, middle) if is_too_much else (middle, high)
        return np.array([math.exp(low if room is None else high)])

    def best(self, goal: Goal, offset: Floats) -> Levels:
        """The best mix for the goal; or, if none meets it, the nearest."""
        options = [option for menu in self.options for option in menu]
        goal = goal if goal.budget is None else Goal(None, goal.budget - self._rest)
        return self.joined([options[at] for at in self._choice(goal, offset)])

    def _choice(self, goal: Goal, offset: Floats) -> Levels:
        blocks, costs, losses = self._arrays()
        room = None if goal.aims is None else self.gauge.losses(goal.aims) - offset
        taken, limits = self._limits()
        if room is None and len(limits):
            rows, rooms = np.column_stack([costs, taken]), np.append(goal.budget or 0.0, limits)
            return Options(blocks, losses[:, 0], rows).cheapest_within(rooms)
        if room is not None and len(room) + len(limits) > 1:
            rows = np.column_stack([losses, taken])
            return Options(blocks, costs, rows).cheapest_within(np.append(room, limits))
        worth = self.worth(goal, offset)
        priced = losses @ worth
        if room is None:
            assert goal.budget is not None
            chosen = best_choice(blocks, priced, costs, goal.budget)
        else:
            chosen = best_choice(blocks, costs, priced, float(room @ worth))
        if chosen is None:
            starts = np.flatnonzero(np.diff(blocks, prepend=-1))
            chosen = np.lexsort((costs + priced, blocks))[starts]
        return chosen

    def ranked(self, block: int, worth: Floats) -> list[Option]:
        """The block's options, the best at these prices first."""
        menu = self.options[block]
        costs, losses = zip(*menu.values(), strict=True)
        options, order = list(menu), np.argsort(costs + np.array(losses) @ worth, kind="stable")
        return [options[at] for at in order]

    def mixes_within(self, cost: float, worth: Floats, room: Floats) -> Iterator[Levels]:
        """With few blocks: the mixes within a cost and the room for each loss, the safest first."""
        size = int(_MOST_MIXES ** (1 / len(self.blocks)))
        short = [self.ranked(block, worth)[:size] for block in range(len(self.blocks))]
        totals = np.zeros(1 + len(room))
        for menu, options in zip(self.options, short, strict=True):
            totals = totals[..., np.newaxis, :] + [np.append(*menu[each]) for each in options]
        mixes = totals.reshape(-1, 1 + len(room))
        filled = (mixes[:, 1:] / np.maximum(room, 1e-30)).max(axis=1)
        within = np.flatnonzero((mixes[:, 0] <= cost) & (filled <= 1))
        for at in within[np.argsort(filled[within], kind="stable")]:
            chosen = np.unravel_index(at, totals.shape[:-1])
            yield self.joined([s[k] for s, k in zip(short, chosen, strict=True)])
