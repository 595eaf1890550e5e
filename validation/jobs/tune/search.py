"""The course of a tuning: establish the plain alternative, and then try to beat it.

Lists are explored on one seed, chosen on a second, and confirmed on a third. The alternative comes
first, so that wherever the time runs out, the result is never worse than it.
"""

import math
from typing import Any

import analytic
import simlog
from scenarios import InputError, Scenario
from validation.jobs.tune.confirming import Confirmation, Standard
from validation.jobs.tune.exploring import explore
from validation.jobs.tune.formulas import Formulas
from validation.jobs.tune.ladder import cheapest_of_optimize, climb
from validation.jobs.tune.menus import Menus
from validation.jobs.tune.mixing import try_mixes
from validation.jobs.tune.trials import Clock, Goal, Levels, Trial, Trials
from validation.running.verdict import verdict_on

_EXPLORED_FAILURES = {"fast": 3e8, "simpy": 8e6}
_FAILURES_A_CHOICE = {"fast": 6e7, "simpy": 4e6}
_FEWEST_ROUNDS, _MOST_ROUNDS = 12, 60
_FEWEST_EXPLORING_REPLICATIONS = 5
# Added to 1,000 times the user's seed, so that a later `validate` is fresh too.
_EXPLORING_SEED, _CHOOSING_SEED, _CONFIRMING_SEED = 101, 202, 303
_WORST_FIRST = ("misses", "undecided", "meets")


class Search:
    def __init__(
        self,
        scenario: Scenario,
        target: float | None,
        budget: float | None,
        clock: Clock,
        engine: str,
        seed: int,
        settings: dict[str, Any],
    ) -> None:
        self.scenario, self.target, self.budget, self.clock = scenario, target, budget, clock
        self.engine, self.seed, self.settings, self.notices = engine, seed, settings, list[str]()
        clock.tell("Optimizing by the formulas")
        self.formulas = self.guide = Formulas(scenario)
        self.start = self._analytic_list()
        self.penalty = self.start.penalty
        goal = Goal(target) if budget is None else Goal(None, budget)
        self.standard = Standard(scenario, goal, clock, seed + _CONFIRMING_SEED, settings)
        # Any precision is reached at once, so that exploring takes the fewest replications.
        rough = settings | {"seed": seed + _EXPLORING_SEED, "precision": 100}
        self.exploring = Trials(scenario, clock, **rough)
        self.choosing = Trials(scenario, clock, **settings, seed=seed + _CHOOSING_SEED)
        self.menus = Menus(scenario)
        self.first: Trial | None = None
        self.current: Trial | None = None
        self.plain: Confirmation | None = None
        self.chosen: Confirmation | None = None

    @property
    def goal(self) -> Goal:
        return self.standard.goal

    def _analytic_list(self) -> analytic.Optimum:
        if self.budget is not None:
            return self.formulas.optimum(budget=self.budget)
        try:
            return self.formulas.optimum(target=self.target or 0)
        except InputError as refusal:
            # The formulas leave out factors, such as a float, that may bring the target in reach.
            self.notices.append(f"By the formulas alone: {refusal}")
            return self.formulas.optimum(penalty=1e3 * (1 + float(self.scenario.prices.max())))

    def run(self) -> None:
        with self.clock.during("Finding the plain alternative", 0.75):
            self._first_trial()
            self._establish_plain()
        if self.plain is None:
            self.chosen = self.chosen or self.standard.confirm(self.best_so_far())
            self.plain = None if self.budget is None else self.chosen
            return
        with self.clock.during("Trying changes", 0.45):
            self._explore()
        for tuned in self.standard.confirmations(self._challenger):
            if self._is_better(tuned.simulation, (self.chosen or self.plain).simulation):
                self.chosen = tuned
        self._check_plain(self.plain.simulation)

    def _first_trial(self) -> None:
        """It also sets the size of the exploring runs, and measures the scenario's own list."""
        levels, penalty = self.start.scenario.levels, self.start.penalty
        first = self.first = self.exploring.of(levels, penalty)
        settings = self.exploring.settings
        if self.scenario.levels.any():
            self.current = Trials(self.scenario, self.clock, **settings).of(self.scenario.levels)
        if self.scenario.shop_loads:
            self.guide = self.formulas.with_queues_of(first.simulation)
        excess = min(100 * first.error / self.settings["precision"], 1)
        enough = max(
            math.ceil(settings["replications"] * excess**2), _FEWEST_EXPLORING_REPLICATIONS
        )
        # Uncertain rates are drawn in whole sets, which a few replications would not fill.
        if enough < settings["replications"] and "uncertain-rates" not in self.scenario.factors:
            shorter = Trials(self.scenario, self.clock, **settings | {"replications": enough})
            shorter.of(levels, penalty)  # first, so that the time limit cannot leave it empty
            self.exploring = shorter
        if not (settings := self.choosing.settings).get("replications"):
            runs = max(_FAILURES_A_CHOICE[self.engine] / (first.simulation.failures + 1), 1)
            most = int(min(runs * first.simulation.replications, 1e4))
            settings["max_replications"] = settings.get("max_replications") or most

    def _establish_plain(self) -> None:
        if self.goal.aim is None:
            self.plain = self.chosen = self.standard.confirm(self.start.scenario.levels)
            return
        rough = self._climb_roughly(self.formulas)
        self.standard.allow_for(self.choosing.of(rough.levels, rough.penalty).error)
        for confirmation in self.standard.confirmations(self._list_of_optimize):
            self.chosen = confirmation
        self.plain = self.chosen

    def _climb_roughly(self, formulas: Formulas) -> Trial:
        near = 2 * self.exploring.all[0].error
        trial = climb(formulas, self.exploring, self.goal.aim or 0, self.penalty, near)
        self.penalty = trial.penalty or self.penalty
        return trial

    def _list_of_optimize(self) -> Trial:
        """The cheapest with the margin. Where the margin would cost a large step, or would alone
        rule out what `optimize` gives for the target, a list that meets without it goes first.
        """
        trials, standard, aim = self.choosing, self.standard, self.goal.aim or 0
        best = cheapest_of_optimize(self.formulas, trials, aim, self.penalty, standard.near)
        doubtful = []
        if self.start.cost < best.cost and not self._start_misses():
            doubtful.append(trials.of(self.start.scenario.levels))
        if best.availability > aim + standard.margin:
            doubtful = trials.all
        meeting = [
            each
            for each in doubtful
            if verdict_on(each.simulation, self.target) == "meets" and self.chosen is None
        ]
        return min([self.goal.best(trials.all), *meeting], key=lambda each: each.cost)

    def _start_misses(self) -> bool:
        return bool(self.first and verdict_on(self.first.simulation, self.target) == "misses")

    def best_so_far(self) -> Levels:
        """Dearer than the analytic list only if that is known to miss the target."""
        rough = [each for each in self.exploring.all if not self.choosing.has(each.levels)]
        tried = [*self.choosing.all, *rough]
        if tried and self.budget is None:
            best = self.goal.best(tried)
            holds = best.availability >= (self.goal.aim or 0)
            if self._start_misses() or (holds and best.cost <= self.start.cost):
                return best.levels
        return self.start.scenario.levels

    def _explore(self) -> None:
        self.clock.stop_if_late()
        if self.guide is not self.formulas and self.budget is None:
            self._climb_roughly(self.guide)
        elif self.guide is not self.formulas:
            optimum = self.guide.optimum(budget=self.budget or 0)
            self.penalty = optimum.penalty or self.penalty
            self.exploring.of(optimum.scenario.levels)
        failures = self.exploring.all[0].simulation.failures
        rounds = min(int(_EXPLORED_FAILURES[self.engine] / (failures + 1)), _MOST_ROUNDS)
        if rounds >= _FEWEST_ROUNDS and self.guide.has_margins:
            explore(self.menus, self.guide, self.exploring, self.goal, self.penalty, rounds)
        else:
            self.notices.append(
                "The scenario is too large to try each item's changes in good time, so only the "
                "penalty was tuned. Shorter --years or the fast engine would allow more."
            )

    def _challenger(self) -> Trial | None:
        """Chosen on other random numbers, as what did best in exploring did so partly by luck."""
        assert self.plain
        trials, goal, near = self.choosing, self.goal, self.standard.near
        with self.clock.during("Choosing", 0.6):
            trials.of(self.plain.simulation.scenario.levels)
            if self.current and self._may_be_best(self.current):
                trials.of(self.current.levels)
            anchor = trials.of(goal.best(self.exploring.all).levels)
            if goal.aim is not None and self.guide is not self.formulas:
                climb(self.guide, trials, goal.aim, self.penalty, near)
            if self.menus.knows(anchor.levels):
                try_mixes(self.menus, trials, goal, anchor, near)
        if not trials.all:
            return None
        best, plain = goal.best(trials.all), self.plain.simulation
        must_be_cheaper = self.budget is None and verdict_on(plain, self.target) == "meets"
        return None if must_be_cheaper and best.cost >= plain.scenario.cost else best

    def _may_be_best(self, trial: Trial) -> bool:
        least, most = self.formulas.limits
        if not ((least <= trial.levels) & (trial.levels <= most)).all():
            return False
        if self.budget is not None:
            return trial.cost <= self.budget
        is_cheaper = trial.cost < self.goal.best(self.choosing.all).cost
        return is_cheaper and verdict_on(trial.simulation, self.target) != "misses"

    def _is_better(self, tuned: simlog.Simulation, held: simlog.Simulation) -> bool:
        if self.budget is not None:
            return simlog.difference(tuned, held).mean > 0
        own, other = (_WORST_FIRST.index(verdict_on(x, self.target) or "") for x in (tuned, held))
        return own >= other

    def _check_plain(self, plain: simlog.Simulation) -> None:
        """The search may have come upon a list of `optimize` that the alternative's own missed."""
        assert self.chosen
        tuned = self.chosen.simulation.scenario
        if self.budget is None and tuned.cost < plain.scenario.cost:
            levels = self.formulas.for_budget(tuned.cost * (1 + 1e-9))
            if levels is not None and (levels == tuned.levels).all():
                self.plain = self.chosen
