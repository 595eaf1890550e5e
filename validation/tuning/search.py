"""The course of a tuning: explore on one seed, choose on a second, confirm on a third."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import analytic
import simlog
from scenarios import InputError, Scenario, fields
from simlog.caveats import as_simulated
from simlog.coverage import choose_engine
from validation.series import simulate_among_many
from validation.tuning.exploring import Explorer
from validation.tuning.formulas import Formulas
from validation.tuning.ladder import MOST_PENALTY, climb
from validation.tuning.menus import Menus
from validation.tuning.result import Tuning
from validation.tuning.trials import Clock, Goal, Levels, OutOfTime, Trial, Trials, loss_of

# A list may pass its aim by this share of the margin.
_NEAR_IN_MARGINS = 0.2
_WIDEST_MARGIN = 0.003 / (1 + _NEAR_IN_MARGINS)
_MOST_CORRECTIONS = 5
_USUAL_PRECISION = {"fast": 0.05, "simpy": 0.1}
_EXPLORED_FAILURES = {"fast": 3e8, "simpy": 8e6}
_FAILURES_A_CHOICE = {"fast": 6e7, "simpy": 4e6}
_FEWEST_ROUNDS, _MOST_ROUNDS = 12, 60
_FEWEST_EXPLORING_REPLICATIONS = 5
_FEW_BLOCKS = 8
_MOST_MIXES_TRIED = 20
_MOST_CONFIRMATIONS = 3
# Added to 1,000 times the user's seed, so that a later `validate` is fresh too.
_EXPLORING_SEED, _CHOOSING_SEED, _CONFIRMING_SEED = 101, 202, 303

_check_precision = fields.number(
    "a half-width up to 0.12 point, so that the margin stays within 0.3", lambda x: 0 < x <= 0.12
)
_check_seed = fields.number("a whole number from 0 to 1e12", lambda x: 0 <= x <= 1e12, whole=True)


def tune(
    scenario: Scenario,
    *,
    target: float | None = None,
    budget: float | None = None,
    time_limit: float | None = None,
    precision: float | None = None,
    seed: int = 1,
    progress: Callable[[str], object] | None = None,
    **settings: Any,
) -> Tuning:
    """Find the cheapest list that meets `target` in simulation, or the best within `budget`.

    `precision` is the confirmation's, in points. `time_limit` is in seconds. `settings` are those
    of `simlog.simulate`. Ctrl-C gives the best list so far, unconfirmed.
    """
    if target is not None and budget is not None:
        raise InputError("give only one of --target and --budget.")
    if budget is not None:
        budget = fields.checked(fields.amount, budget, "--budget")
    if target is None:
        target = scenario.target
    else:
        target = fields.checked(fields.availability, target, "--target")
    if target is None and budget is None:
        raise InputError("a stock list needs a goal; add --target 0.9 or --budget B.")
    if time_limit is not None:
        time_limit = fields.checked(fields.positive, time_limit, "--time-limit")
    if settings.get("replications") == 1:
        raise InputError("--replications: a confirmation needs an interval; give 2 or more.")
    wanted, has_policies = settings.get("engine", "auto"), bool(settings.get("policies"))
    engine, _ = choose_engine(as_simulated(scenario), wanted, has_policies)
    if precision is None:
        precision = min(_USUAL_PRECISION[engine], 5 * (1 - (target or 0)))
    settings["precision"] = fields.checked(_check_precision, precision, "--precision")
    seed = fields.checked(_check_seed, seed, "--seed")

    clock = Clock(time_limit, progress or (lambda _: None))
    search = _Search(scenario, target, budget, clock, engine, 1000 * seed, settings)
    try:
        search.run()
    except KeyboardInterrupt:
        return search.result(interrupted=True)
    return search.result(interrupted=False)


class _Search:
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
        self.scenario, self.target, self.clock = scenario, target, clock
        self.engine, self.seed, self.notices = engine, seed, list[str]()
        clock.tell("Optimizing by the formulas")
        self.formulas = self.guide = Formulas(scenario)
        self.start = self._analytic_list(budget)
        self.goal = Goal(target) if budget is None else Goal(None, budget)
        self.settings, self.margin = settings, 0.0
        # Any precision is reached at once, so that exploring takes the fewest replications.
        rough = settings | {"seed": seed + _EXPLORING_SEED, "precision": 100}
        self.exploring = Trials(scenario, clock, **rough)
        self.choosing = Trials(scenario, clock, **settings, seed=seed + _CHOOSING_SEED)
        self.menus = Menus(scenario)
        self.first: Trial | None = None
        self.current: simlog.Simulation | None = None
        self.plain: Trial | None = None
        self.confirmed: simlog.Simulation | None = None
        self.plain_confirmed: simlog.Simulation | None = None
        self.confirmations = 0

    def _analytic_list(self, budget: float | None) -> analytic.Optimum:
        if budget is not None:
            return self.formulas.optimum(budget=budget)
        try:
            return self.formulas.optimum(target=self.target or 0)
        except InputError as refusal:
            # The formulas leave out factors, such as a float, that may bring the target in reach.
            self.notices.append(f"By the formulas alone: {refusal}")
            return self.formulas.optimum(penalty=1e3 * (1 + float(self.scenario.prices.max())))

    @contextmanager
    def _stage(self, name: str, ends_at_share: float) -> Iterator[None]:
        self.clock.begin(name, ends_at_share)
        with suppress(OutOfTime):
            yield

    def run(self) -> None:
        with self._stage("Simulating the analytic list", 0.75):
            first = self.first = self._first_trial()
            if self.scenario.shop_loads:
                self.guide = self.formulas.with_queues_of(first.simulation)
            with self._stage("Trying changes", 0.45):
                self._explore()
            with self._stage("Choosing", 0.75):
                self._choose()
        with self._stage("Confirming on fresh seeds", 1.0):
            self._confirm()

    def _first_trial(self) -> Trial:
        """It also sets the size of the exploring runs, and measures the scenario's own list."""
        levels, penalty = self.start.scenario.levels, self.start.penalty
        first, settings = self.exploring.of(levels, penalty), self.exploring.settings
        if self.scenario.levels.any():
            own = Trials(self.scenario, self.clock, **settings)
            self.current = own.of(self.scenario.levels).simulation
        excess = (
            100 * first.simulation.operational_availability.half_width / self.settings["precision"]
        )
        enough = max(
            math.ceil(settings["replications"] * excess**2), _FEWEST_EXPLORING_REPLICATIONS
        )
        if enough < settings["replications"]:
            shorter = Trials(self.scenario, self.clock, **settings | {"replications": enough})
            shorter.of(levels, penalty)  # first, so that the time limit cannot leave it empty
            self.exploring = shorter
        return first

    def _explore(self) -> None:
        trials, menus, guide = self.exploring, self.menus, self.guide
        penalty, first = self.start.penalty, trials.all[0]
        if self.goal.aim is not None:
            near = first.simulation.operational_availability.half_width
            penalty = climb(guide, trials, self.goal.aim, penalty, 2 * near).penalty or penalty
        elif guide is not self.formulas:
            optimum = guide.optimum(budget=self.goal.budget or 0)
            penalty = trials.of(optimum.scenario.levels, optimum.penalty).penalty or penalty
        rounds = min(
            int(_EXPLORED_FAILURES[self.engine] / (first.simulation.failures + 1)), _MOST_ROUNDS
        )
        if rounds < _FEWEST_ROUNDS or not guide.has_margins:
            self.notices.append(
                "The scenario is too large to try each item's changes in good time, so only the "
                "penalty was tuned. Shorter --years or the fast engine would allow more."
            )
            return
        for factor in (0.3, 0.6, 1.6, 3):
            trials.of(guide.for_penalty(min(penalty * factor, MOST_PENALTY)))
        anchor = self.goal.best(trials.all)
        for trial in [*trials.all, anchor]:
            menus.learn(trial)
        explorer = Explorer(menus, guide)
        for number in range(1, rounds + 1):
            if number % 10 and number < rounds:
                worth = menus.worth(self.goal, menus.offset(anchor))
                menus.learn(trials.of(explorer.proposal(worth, max(anchor.availability, 0.01))))
            else:
                before, anchor = anchor, trials.of(menus.best(self.goal, menus.offset(anchor)))
                menus.learn(anchor)
                if number > 10 and (anchor.levels == before.levels).all():
                    return

    def _choose(self) -> None:
        """On other random numbers, as the lists that did best so far did so partly by luck."""
        best, settings = self.goal.best(self.exploring.all), self.choosing.settings
        if not (settings.get("replications") or settings.get("max_replications")):
            runs = _FAILURES_A_CHOICE[self.engine] / (best.simulation.failures + 1)
            settings["max_replications"] = int(
                min(max(runs, 1) * best.simulation.replications, 1e4)
            )
        first = self.choosing.of(best.levels)
        if self.goal.budget is not None:
            self.plain = self.choosing.of(self.start.scenario.levels)
        else:
            # The confirmation's half-width, and that of the difference between it and this run.
            own = first.simulation.operational_availability.half_width
            confirming = min(own, settings["precision"] / 100)
            self.margin = min(confirming + math.hypot(own, confirming), _WIDEST_MARGIN)
            self.goal = Goal(min((self.target or 0) + self.margin, 1.0))
        self._settle(first)

    def _settle(self, anchor: Trial) -> None:
        """Bring the best mix of the menus, and the formulas' lists, to the goal."""
        has_menus = self.menus.knows(anchor.levels)
        if has_menus:
            self._settle_mix(anchor)
        if self.goal.aim is not None:
            self._settle_penalty(self.goal.aim)
        if has_menus and len(self.menus.blocks) <= _FEW_BLOCKS:
            self._try_close_mixes()

    def _settle_mix(self, anchor: Trial) -> None:
        aim, near = self.goal.aim, self.margin * _NEAR_IN_MARGINS
        middle = self.goal if aim is None else Goal(aim + near / 2)
        for _ in range(_MOST_CORRECTIONS):
            trial = self.choosing.of(self.menus.best(middle, self.menus.offset(anchor)))
            if aim is None or 0 <= trial.availability - aim <= near:
                return
            anchor = trial if self.menus.knows(trial.levels) else anchor

    def _settle_penalty(self, aim: float) -> None:
        """The plain alternative only ever raises the penalty; the search may lower it too."""
        trials, near, least = self.choosing, self.margin * _NEAR_IN_MARGINS, self.start.penalty
        from_formulas = [each for each in self.exploring.all if each.penalty is not None]
        penalty = self.goal.best(from_formulas).penalty or 0.0
        may_pass_as_it_is = penalty < 1.5 * least
        start = trials.of(self.start.scenario.levels, least) if may_pass_as_it_is else None
        if start and start.availability >= aim:
            self.plain = start
        else:
            self.plain = climb(self.formulas, trials, aim, penalty, near, least)
        if self.plain is start or self.guide is not self.formulas:
            climb(self.guide, trials, aim, penalty, near)

    def _try_close_mixes(self) -> None:
        """With few items the steps are large, and the menus' sums are too rough to decide alone."""
        trials, menus = self.choosing, self.menus
        for _ in range(_MOST_MIXES_TRIED):
            best = self.goal.best(trials.all)
            offsets = [menus.offset(each) for each in trials.all if menus.knows(each.levels)]
            wanted = loss_of(self.scenario, self.goal.aim or best.availability)
            doubt = max(offsets) - min(offsets) + 0.1 * wanted
            most = best.cost * (1 - 1e-7) if self.goal.budget is None else self.goal.budget
            mixes = menus.mixes_within(most, menus.worth(self.goal, offsets[-1]))
            levels, loss = next(((m, x) for m, x in mixes if not trials.has(m)), (None, 0.0))
            if levels is None or loss + min(offsets) - doubt > wanted:
                return
            trials.of(levels)

    def _best_levels(self) -> Levels:
        trials = self.choosing.all or self.exploring.all
        return self.goal.best(trials).levels if trials else self.start.scenario.levels

    def _confirm(self) -> None:
        """No list is confirmed twice, and no seed is used for two of them."""
        while True:
            self.confirmed = None
            self.confirmations += 1
            self.confirmed = self._fresh_run(self._best_levels())
            if self.confirmations == _MOST_CONFIRMATIONS or not self._finds_better(self.confirmed):
                break
        self._confirm_plain(self.confirmed)

    def _finds_better(self, confirmed: simlog.Simulation) -> bool:
        """After a failed confirmation: whether more margin gives another list to try."""
        aim, target = self.goal.aim, self.target or 0
        shortfall = target - confirmed.operational_availability.low
        if aim is None or shortfall <= 0 or not self.choosing.all or self.clock.is_late():
            return False
        failed = self.goal.best(self.choosing.all)
        margin = min(failed.availability - target + shortfall + self.margin / 4, _WIDEST_MARGIN)
        if not aim <= failed.availability < target + margin:
            return False
        self.margin, self.goal = margin, Goal(min(target + margin, 1.0))
        self._settle(failed)
        return self.goal.best(self.choosing.all).availability > failed.availability

    def _confirm_plain(self, confirmed: simlog.Simulation) -> None:
        aim, target = self.goal.aim, self.target or 0
        for _ in range(_MOST_CONFIRMATIONS if self.plain else 0):
            assert self.plain
            is_same = (self.plain.levels == confirmed.scenario.levels).all()
            if not is_same and self.clock.is_late():
                return
            self.plain_confirmed = confirmed if is_same else self._fresh_run(self.plain.levels)
            shortfall = target - self.plain_confirmed.operational_availability.low
            if aim is None or shortfall <= 0 or is_same or self.plain.availability < aim:
                return
            aim, penalty = self.plain.availability + shortfall, self.plain.penalty or 0.0
            self.plain = climb(
                self.formulas, self.choosing, aim, penalty, self.margin * _NEAR_IN_MARGINS, penalty
            )

    def _fresh_run(self, levels: Levels) -> simlog.Simulation:
        """At the time limit it stops with the replications that it has, once they are two."""

        def follow(progress: simlog.Progress) -> None:
            self.clock.tell(f"{self.clock.stage}: {progress.replications} replications")
            if 2 <= progress.replications < progress.expected and self.clock.is_late():
                is_late.append(True)
                raise KeyboardInterrupt

        is_late: list[bool] = []
        settings: dict[str, Any] = self.settings | {
            "seed": self.seed + _CONFIRMING_SEED + self.confirmations
        }
        simulation = simulate_among_many(
            self.scenario.with_stock(levels), progress=follow, **settings
        )
        if simulation.interrupted and not is_late:
            raise KeyboardInterrupt
        self.clock.failures += simulation.failures
        return simulation

    def result(self, interrupted: bool) -> Tuning:
        confirmed, plain = self.confirmed, self.plain_confirmed
        return Tuning(
            scenario=confirmed.scenario
            if confirmed
            else self.scenario.with_stock(self._best_levels()),
            given=self.scenario,
            target=self.target,
            budget=self.goal.budget,
            start=self.start,
            start_simulated=self.first.simulation if self.first else None,
            given_simulated=self.current,
            simulated=confirmed,
            plain=plain,
            margin=self.margin,
            confirmations=self.confirmations,
            lists_tried=self.clock.simulations,
            failures=self.clock.failures,
            seconds=self.clock.seconds,
            seed=self.seed // 1000,
            hit_time_limit=self.clock.was_cut_short,
            interrupted=interrupted,
            search_notices=tuple(self.notices),
        )
