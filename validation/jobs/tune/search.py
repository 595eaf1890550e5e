"""The course of a tuning: establish the plain alternative, and then try to beat it.

Lists are explored on one seed, chosen on a second, and confirmed on a third. The alternative comes
first, so that wherever the time runs out, the result is never worse than it.
"""

import math
from typing import Any

import numpy as np

import analytic
import simlog
from scenarios import InputError, Scenario, Target
from scenarios.fleet.factors import Cover, factors_where
from scenarios.values.durations import Floats
from validation.jobs.tune.aims import cheapest_by_aims, follow_aims
from validation.jobs.tune.confirming import Confirmation, Standard
from validation.jobs.tune.cutting import ROUNDS, Cut
from validation.jobs.tune.exploring import explore
from validation.jobs.tune.formulas import Formulas
from validation.jobs.tune.gauge import Gauge
from validation.jobs.tune.ladder import FEW_ITEMS, cheapest_of_optimize, climb
from validation.jobs.tune.menus import Menus
from validation.jobs.tune.mixing import try_mixes
from validation.jobs.tune.trials import Clock, Goal, Levels, Trial, Trials

_EXPLORED_FAILURES = {"fast": 3e8, "simpy": 8e6}
_FAILURES_A_CHOICE = {"fast": 6e7, "simpy": 4e6}
_WORK_OF_A_REPLICATION = {"fast": 2_000, "simpy": 100}
# A cut is explored for this share of the failures, as the rest of its search takes long too.
_MANY_ITEMS, _SHARE_FOR_A_CUT = 1_000, 0.25
_FEWEST_ROUNDS, _MOST_ROUNDS = 12, 60
_FEWEST_EXPLORING_REPLICATIONS = 5
# Added to 1,000 times the user's seed, so that a later `validate` is fresh too.
EXPLORING_SEED, CHOOSING_SEED, CONFIRMING_SEED = 101, 202, 303
# Than the confirmation: a sixth more margin, for runs of less than half the length.
_COARSER_FOR_SEVERAL = 1.5
_APPROXIMATED = factors_where(lambda factor: factor.sesame is not Cover.BUILT_IN)
_SLIGHT_ERROR = 0.01  # as a share of the loss
_WORST_FIRST = ("misses", "undecided", "meets")


class Search:
    def __init__(
        self,
        scenario: Scenario,
        targets: tuple[Target, ...],
        budget: float | None,
        clock: Clock,
        engine: str,
        seed: int,
        settings: dict[str, Any],
    ) -> None:
        self.scenario, self.targets, self.budget, self.clock = scenario, targets, budget, clock
        self.engine, self.seed, self.settings, self.notices = engine, seed, settings, list[str]()
        # A budget buys the fleet's availability, whatever the targets are.
        fleet = [Target(None, scenario.goal_measure, 0)]
        self.gauge = Gauge(scenario, targets if budget is None else fleet)
        self.refusal: InputError | None = None
        clock.tell("Optimizing by the formulas")
        self.formulas = self.guide = Formulas(scenario)
        self.start = self._analytic_list()
        self.penalty = self.start.penalty
        self.standard = Standard(self.gauge, budget, clock, seed + CONFIRMING_SEED, settings)
        # Any precision is reached at once, so that exploring takes the fewest replications.
        rough = settings | {"seed": seed + EXPLORING_SEED, "precision": 100}
        self.exploring = Trials(self.gauge, clock, **rough)
        is_fine = self.gauge.is_one_availability and not scenario.mission
        coarser = 1.0 if is_fine else _COARSER_FOR_SEVERAL
        choice = {"seed": seed + CHOOSING_SEED, "precision": coarser * settings["precision"]}
        self.choosing = Trials(self.gauge, clock, **settings | choice)
        self.menus = Menus(self.gauge)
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
            return self.formulas.for_targets(self.targets)
        except InputError as refusal:
            # The formulas leave out factors, such as a float, that may bring the target in reach.
            self.refusal = refusal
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
        if self.gauge.verdict(plain := self.plain.simulation) == "meets" and self._is_settled(
            plain
        ):
            self.notices.append(
                "The formulas agree with the simulation at every target, so no changes to their "
                "list were tried."
            )
            return
        with self.clock.during("Trying changes", 0.45):
            self._explore()
        for tuned in self.standard.confirmations(self._challenger):
            if self._is_better(tuned.simulation, (self.chosen or self.plain).simulation):
                self.chosen = tuned
        self._check_plain(self.plain.simulation)

    def _is_settled(self, plain: simlog.Simulation) -> bool:
        return self._formulas_hold(plain) and not (self.current and self._may_be_best(self.current))

    def _first_trial(self) -> None:
        """It also sets the size of the exploring runs, and measures the scenario's own list."""
        levels, penalty = self.start.scenario.levels, self.start.penalty
        first = self.first = self.exploring.of(levels, penalty)
        if self.refusal and not self.gauge.is_one_availability and self._start_misses():
            raise self.refusal
        settings = self.exploring.settings
        if self.scenario.levels.any():
            self.current = Trials(self.gauge, self.clock, **settings).of(self.scenario.levels)
        if self.scenario.shop_loads:
            self.guide = self.formulas.with_queues_of(first.simulation)
        if self.scenario.mission:  # Its replications are short, and come in pools.
            return
        excess = min(100 * first.error / self.settings["precision"], 1)
        enough = max(
            math.ceil(settings["replications"] * excess**2), _FEWEST_EXPLORING_REPLICATIONS
        )
        # Uncertain rates are drawn in whole sets, which a few replications would not fill.
        if enough < settings["replications"] and "uncertain-rates" not in self.scenario.factors:
            shorter = Trials(self.gauge, self.clock, **settings | {"replications": enough})
            shorter.of(levels, penalty)  # first, so that the time limit cannot leave it empty
            self.exploring = shorter
        if not (settings := self.choosing.settings).get("replications"):
            runs = max(_FAILURES_A_CHOICE[self.engine] / self._work_of(first.simulation), 1)
            most = int(min(runs * first.simulation.replications, 1e4))
            settings["max_replications"] = settings.get("max_replications") or most

    def _establish_plain(self) -> None:
        if self.budget is not None:
            self.plain = self.chosen = self.standard.confirm(self.start.scenario.levels)
            return
        rough = self.exploring.all[0]
        if not self._formulas_hold(rough.simulation):
            rough = self._climb_roughly(self.formulas)
        self.standard.allow_for(self.choosing.of(rough.levels, rough.penalty))
        for confirmation in self.standard.confirmations(self._list_of_optimize):
            self.chosen = confirmation
        self.plain = self.chosen

    def _formulas_hold(self, simulation: simlog.Simulation) -> bool:
        """They model every factor, and this run shows no error at any of several targets.

        With few items, their errors do not average out, and searching is cheap.
        """
        projection = self.start.projection
        if self.gauge.is_one_availability or len(self.scenario.items) <= FEW_ITEMS:
            return False
        if projection.ignored or _APPROXIMATED.intersection(self.scenario.factors):
            return False
        scores, errors = self.gauge.simulated(simulation)
        projected = self.formulas.projected(self.gauge, simulation.scenario.levels)
        return bool((abs(projected - scores) <= 2 * errors + _SLIGHT_ERROR * (1 - scores)).all())

    def _climb_roughly(self, formulas: Formulas) -> Trial:
        trial = self._climb(formulas, self.exploring, 2 * self.exploring.all[0].errors)
        self.penalty = trial.penalty or self.penalty
        return trial

    def _climb(self, formulas: Formulas, trials: Trials, near: Floats) -> Trial:
        aims = self.standard.aims
        if self.gauge.is_one_availability:
            return climb(formulas, trials, aims[0], self.penalty, near[0])
        return follow_aims(formulas, trials, aims, near, self.goal.best(trials.all))

    def _list_of_optimize(self) -> Trial:
        """The cheapest with the margin. Where the margin would cost a large step, or would alone
        rule out what `optimize` gives for the target, a list that meets without it goes first.
        """
        trials, aims, near = self.choosing, self.standard.aims, self.standard.near
        if self.gauge.is_one_availability:
            best = cheapest_of_optimize(self.formulas, trials, aims[0], self.penalty, near[0])
        else:
            best = cheapest_by_aims(self.formulas, trials, aims, near)
        doubtful = []
        if self.start.cost < best.cost and not self._start_misses():
            doubtful.append(trials.of(self.start.scenario.levels))
        if np.any(best.scores > aims + self.standard.margin):
            doubtful = trials.all
        meeting = [
            each
            for each in doubtful
            if self.gauge.verdict(each.simulation) == "meets" and self.chosen is None
        ]
        return min([self.goal.best(trials.all), *meeting], key=lambda each: each.cost)

    def _start_misses(self) -> bool:
        return bool(self.first and self.gauge.verdict(self.first.simulation) == "misses")

    def best_so_far(self) -> Levels:
        """Dearer than the analytic list only if that is known to miss the target."""
        rough = [each for each in self.exploring.all if not self.choosing.has(each.levels)]
        tried = [*self.choosing.all, *rough]
        if tried and self.budget is None:
            best = self.goal.best(tried)
            holds = self.goal.is_met_by(best)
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
        first = self.exploring.all[0].simulation
        runs = _EXPLORED_FAILURES[self.engine] / self._work_of(first)
        rounds = min(int(runs), _MOST_ROUNDS)
        is_large = first.failures * _MOST_ROUNDS > _EXPLORED_FAILURES[self.engine]
        is_large &= len(self.scenario.items) > _MANY_ITEMS
        if (is_large or runs < _FEWEST_ROUNDS) and self._explores_a_cut(runs):
            return
        if rounds >= _FEWEST_ROUNDS and self.guide.has_margins:
            explore(self.menus, self.guide, self.exploring, self.goal, self.penalty, rounds)
        else:
            self.notices.append(
                "The scenario is too large to try each item's changes in good time, so only the "
                "penalty was tuned. Shorter --years or the fast engine would allow more."
            )

    def _work_of(self, simulation: simlog.Simulation) -> float:
        """In failures. Many short replications take longer than their failures say."""
        return simulation.failures + _WORK_OF_A_REPLICATION[self.engine] * simulation.replications

    def _explores_a_cut(self, runs: float) -> bool:
        """`runs` of the whole scenario could be afforded."""
        assert self.plain
        first, count = self.exploring.all[0].simulation, len(self.scenario.items)
        if count <= FEW_ITEMS or 2 * first.failures < self._work_of(first):
            return False
        cut = Cut(self.scenario, self.start, min(_SHARE_FOR_A_CUT * runs / ROUNDS, 1))
        if cut.scenario is None:
            return False
        self.notices.append(
            f"The list is large, so changes were tried for {len(cut.items):,} of its {count:,} "
            f"items, which hold {cut.stake:.0%} of the money in stock and in backorders. They were "
            "simulated without the others, and the result was then tried on the whole list."
        )
        held = self.plain.simulation.scenario.levels
        cut.explore(self.menus, self.exploring, held, self.budget, self.penalty)
        return True

    def _challenger(self) -> Trial | None:
        """Chosen on other random numbers, as what did best in exploring did so partly by luck."""
        assert self.plain
        trials, goal, near = self.choosing, self.goal, self.standard.near
        with self.clock.during("Choosing", 0.6):
            anchor = trials.of(self.plain.simulation.scenario.levels)
            if self.current and self._may_be_best(self.current):
                trials.of(self.current.levels)
            if not self.menus.is_partial:
                anchor = trials.of(goal.best(self.exploring.all).levels)
            if self.budget is None and self.guide is not self.formulas:
                self._climb(self.guide, trials, near)
            if self.menus.knows(anchor.levels):
                try_mixes(self.menus, trials, goal, anchor, near)
        if not trials.all:
            return None
        best, plain = goal.best(trials.all), self.plain.simulation
        must_be_cheaper = self.budget is None and self.gauge.verdict(plain) == "meets"
        return None if must_be_cheaper and best.cost >= plain.scenario.cost else best

    def _may_be_best(self, trial: Trial) -> bool:
        least, most = self.formulas.limits
        if not ((least <= trial.levels) & (trial.levels <= most)).all():
            return False
        if self.budget is not None:
            return trial.cost <= self.budget
        is_cheaper = trial.cost < self.goal.best(self.choosing.all).cost
        return is_cheaper and self.gauge.verdict(trial.simulation) != "misses"

    def _is_better(self, tuned: simlog.Simulation, held: simlog.Simulation) -> bool:
        if self.budget is not None:
            return simlog.difference(tuned, held, self.scenario.goal_measure).mean > 0
        own, other = (_WORST_FIRST.index(self.gauge.verdict(x) or "") for x in (tuned, held))
        return own >= other

    def _check_plain(self, plain: simlog.Simulation) -> None:
        """The search may have come upon a list of `optimize` that the alternative's own missed."""
        assert self.chosen
        tuned = self.chosen.simulation.scenario
        if self.budget is None and tuned.cost < plain.scenario.cost:
            if self.gauge.is_one_availability:
                levels = self.formulas.for_budget(tuned.cost * (1 + 1e-9))
            else:
                given = self.formulas.projected(self.gauge, tuned.levels)
                levels = self.formulas.for_scores(self.gauge, given - 1e-9)
            if levels is not None and (levels == tuned.levels).all():
                self.plain = self.chosen
