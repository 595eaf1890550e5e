"""Filling the menus: the analytic margins propose a change for each block, and a trial tests it."""

from collections import defaultdict

import numpy as np

from scenarios.values.durations import Floats
from validation.jobs.tune.formulas import Formulas
from validation.jobs.tune.ladder import MOST_PENALTY
from validation.jobs.tune.menus import Menus, Option
from validation.jobs.tune.trials import Goal, Levels, Trial, Trials


def explore(
    menus: Menus, formulas: Formulas, trials: Trials, goal: Goal, penalty: float, rounds: int
) -> None:
    """Start from the lists around `penalty`. Every tenth round tries the best mix so far."""
    for factor in (0.3, 0.6, 1.6, 3):
        trials.of(formulas.for_penalty(min(penalty * factor, MOST_PENALTY)))
    anchor = goal.best(trials.all)
    for trial in [*trials.all, anchor]:
        menus.learn(trial)
    explorer = Explorer(menus, formulas)
    for number in range(1, rounds + 1):
        if number % 10 and number < rounds:
            worth = menus.worth(goal, menus.offset(anchor))
            menus.learn(trials.of(explorer.proposal(worth, anchor)))
        else:
            before, anchor = anchor, trials.of(menus.best(goal, menus.offset(anchor)))
            menus.learn(anchor)
            if number > 10 and (anchor.levels == before.levels).all():
                return


class Explorer:
    """Each block works outward from its best option that still has an untried neighbour."""

    def __init__(self, menus: Menus, formulas: Formulas) -> None:
        self._menus, self._formulas = menus, formulas
        self._least, self._most = (menus.split(each) for each in formulas.limits)
        self._proposed: list[set[Option]] = [set() for _ in menus.blocks]
        self._exhausted: list[set[Option]] = [set() for _ in menus.blocks]
        self._last_moves: dict[int, tuple[Option, Option]] = {}
        self._places = {
            menus.scenario.item_names[item]: (number, at * len(menus.scenario.sites))
            for number, block in enumerate(menus.blocks)
            for at, item in enumerate(block)
        }

    def proposal(self, worth: Floats, anchor: Trial) -> Levels:
        """A list with something new for every block. `worth` is the price of each loss."""
        bases = [self._base(block, worth) for block in range(len(self._menus.blocks))]
        by_site = self._menus.gauge.worth_by_site(anchor.simulation, worth)
        if self._menus.scenario.model.demand != "programme":
            by_site /= max(anchor.availability, 0.01)
        moves = self._moves(self._menus.joined(bases), by_site)
        options = []
        for block, base in enumerate(bases):
            # A move that paid is tried again, twice as far.
            before, after = self._last_moves.get(block, (base, ()))
            again = [2 * np.subtract(after, before)] if after == base != before else []
            reached = (tuple(np.add(base, move).tolist()) for move in again + moves[block])
            option = next((each for each in reached if self._is_new(block, each)), base)
            if option == base:
                self._exhausted[block].add(base)
            self._proposed[block].add(option)
            self._last_moves[block] = base, option
            options.append(option)
        return self._menus.joined(options)

    def _base(self, block: int, worth: Floats) -> Option:
        return min(self._menus.ranked(block, worth), key=self._exhausted[block].__contains__)

    def _is_new(self, block: int, option: Option) -> bool:
        if option in self._proposed[block] or option in self._menus.options[block]:
            return False
        limits = zip(self._least[block], option, self._most[block], strict=True)
        return all(least <= level <= most for least, level, most in limits)

    def _moves(self, levels: Levels, worth: Floats) -> dict[int, list[Levels]]:
        """By block, the most promising first. `worth` is the price of availability, by site."""
        margins = self._formulas.margins(levels)
        sites = {name: at for at, name in enumerate(self._menus.scenario.network.names)}
        gains = worth[margins["site"].map(sites).to_numpy(dtype=int)] * margins["availability"]
        order = (margins["cost"] - gains).argsort(kind="stable")
        columns = ["item", "site", "step", "supplier", "supplier_step"]
        moves = defaultdict(list)
        for item, site, step, supplier, supplier_step in margins[columns].to_numpy()[order]:
            block, start = self._places[item]
            move = np.zeros(len(self._least[block]), np.int64)
            move[start + sites[site]] = step
            if supplier_step:
                move[start + sites[supplier]] = supplier_step
            moves[block].append(move)
        return moves
