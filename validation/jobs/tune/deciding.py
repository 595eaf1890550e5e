"""Moving and buying by simulation: try the formulas' moves, and then tune the purchases."""

from dataclasses import replace
from typing import Any

import numpy as np

import analytic
import simlog
from analytic.decisions.deciding import Decider
from analytic.sesame.stockage import keeping_its_stock
from scenarios import Target
from scenarios.values.durations import Floats
from validation.jobs.tune.confirming import Standard
from validation.jobs.tune.gauge import Gauge, is_for_the_fleet
from validation.jobs.tune.search import CHOOSING_SEED, CONFIRMING_SEED, Search
from validation.jobs.tune.trials import Clock, Levels, Trials
from validation.running.verdict import judge

_MOST_TRIES = 4
_COARSER = 1.5  # than the confirmation


class Course:
    """`held` is the stock after the moves, and `levels` the best list so far.

    `simulated` and `before` are the confirmations of that list and of the given one. `search` is
    the one whose list was taken.
    """

    def __init__(
        self,
        decider: Decider,
        targets: tuple[Target, ...],
        clock: Clock,
        engine: str,
        seed: int,
        settings: dict[str, Any],
    ) -> None:
        self._decider, self._targets, self._clock = decider, targets, clock
        self._engine, self._seed, self._settings = engine, seed, settings
        self._scenario = decider.scenario
        self._gauge = Gauge(self._scenario, [Target(None, self._scenario.goal_measure, 0)])
        self.held = self.levels = self._scenario.levels
        self.simulated: simlog.Simulation | None = None
        self.before: simlog.Simulation | None = None
        self.search: Search | None = None
        self.cost_of_targets: float | None = None
        self.notices: list[str] = []

    def run(self) -> None:
        decider = self._decider
        if decider.spend is not None:
            decider.budget_from(self.held)  # A sum that is too small is refused before the work.
        if decider.redistribute:
            self._clock.tell("Finding moves by the formulas")
            with self._clock.within(0.6 if decider.spend is None else 0.25):
                self._move()
        if decider.spend is not None:
            with self._clock.within(0.85):
                self._buy()
        seed = self._seed + CONFIRMING_SEED
        standard = Standard(self._gauge, 0.0, self._clock, seed, self._settings)
        self.simulated = self.simulated or standard.confirm(self.levels).simulation
        self.before = self.simulated
        if (self.levels != self._scenario.levels).any():
            self.before = None
            self.before = standard.confirm(
                self._scenario.levels, self.simulated.seed - seed
            ).simulation

    def _move(self) -> None:
        """Where the simulation finds a target worse off than is allowed, the formulas are asked to
        keep it that much higher. Failing that, a loss that may be chance is let pass."""
        decider, outlook, owned = self._decider, self._decider.outlook, self._scenario.levels
        precision = _COARSER * self._settings["precision"]
        settings = self._settings | {"seed": self._seed + CHOOSING_SEED, "precision": precision}
        trials, moved = Trials(self._gauge, self._clock, **settings), decider.moved()
        if (moved == owned).all():
            return
        floors, is_tried = np.full(len(outlook.targets), -np.inf), False
        with self._clock.during("Trying the moves"):
            before = trials.of(owned).simulation
            for tries in range(_MOST_TRIES):
                if tries and ((moved := decider.moved(floors)) == owned).all():
                    break
                gains, errors, spare = self._effects(before, trials.of(moved).simulation)
                is_short, is_tried = spare < 0, True
                if gains[0] <= 0:
                    break
                if not (is_short & (gains + errors < 0)).any():
                    self.held = self.levels = moved
                if not is_short.any():
                    break
                floors = np.maximum(floors, decider.floors)
                floors[is_short] = (outlook.scores(moved) - spare + errors)[is_short]
        if not is_tried:
            self.held = self.levels = moved
            self.notices.append("There was no time to try the moves before they were confirmed.")
        elif (self.held == owned).all():
            self.notices.append(
                "The formulas suggest moves, but in simulation these gained nothing or hurt a "
                "target, so none is listed."
            )

    def _effects(self, before: simlog.Simulation, after: simlog.Simulation) -> Floats:
        """By score: the gain, the half-width of that, and how far it stays above its floor."""
        outlook, rows = self._decider.outlook, []
        for each, sign, target in zip(
            outlook.measured, outlook.signs, outlook.targets, strict=True
        ):
            gain = simlog.difference(after, before, each.measure, each.site)
            found = before.estimate(each.measure, each.site)
            # A target that is met must still pass its confirmation.
            room = max(sign * found.mean - target - 1.2 * (found.high - found.low), 0.0)
            rows.append([sign * gain.mean, gain.high - gain.mean, sign * gain.mean + room])
        rows[0][2] = 0.0
        return np.asarray(np.nan_to_num(np.array(rows).T))

    def _buy(self) -> None:
        """The targets come first if the money is enough for them, as in `analytic.decide`."""
        decider, spend = self._decider, self._decider.spend
        assert spend is not None
        self._clock.tell("Choosing purchases by the formulas")
        bought, budget = decider.bought(self.held), decider.budget_from(self.held)
        self.levels, self.cost_of_targets = bought.stock, bought.cost_of_targets
        stops = decider.target is not None
        is_out_of_reach = (self.cost_of_targets or 0) > spend or not decider.meets(bought.stock)
        may_aim = stops or not (is_out_of_reach or all(map(is_for_the_fleet, self._targets)))
        if not stops:
            self._take(self._searched(self.held, budget, bought.stock, 0.4 if may_aim else 1.0))
            if not may_aim or self._meets(self.search):
                return
        aimed = (
            None if is_out_of_reach and not stops else self._searched(self.held, None, None, 0.6)
        )
        if aimed and aimed.chosen and self._meets(aimed):
            enough = aimed.chosen.simulation.scenario
            if enough.cost <= budget:
                self._take(aimed)
                self.cost_of_targets = decider.outlook.cost(enough.levels - self.held)
                if not stops and self._meets(rest := self._searched(enough.levels, budget)):
                    self._take(rest)
                return
            self.cost_of_targets = decider.outlook.cost(enough.levels - self.held)
        if stops:
            self._take(self._searched(self.held, budget))

    def _searched(
        self, held: Levels, budget: float | None, start: Levels | None = None, share: float = 1.0
    ) -> Search:
        """A tuning in which no level falls below `held`."""
        kept = keeping_its_stock(self._scenario.with_stock(held))
        with self._clock.within(share):
            search = Search(
                kept, self._targets, budget, self._clock, self._engine, self._seed, self._settings
            )
            if start is not None:
                projection = search.formulas.projection(start)
                search.start = replace(search.start, projection=projection)
            search.run()
        return search

    def _meets(self, search: Search | None) -> bool:
        chosen = search and search.chosen
        return bool(chosen and judge(chosen.simulation, self._targets).verdict in ("meets", None))

    def _take(self, search: Search) -> None:
        assert search.chosen
        self.search, self.simulated = search, search.chosen.simulation
        self.levels = self.simulated.scenario.levels

    def decision(self) -> analytic.Decision:
        self._clock.tell("Putting the lists in order")
        return self._decider.decision(self.held, self.levels, self.cost_of_targets)
