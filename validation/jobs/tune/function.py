"""`tune`: check what is asked, and run the search."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

import analytic
from scenarios import InputError, Scenario, Target
from scenarios.values import fields
from simlog.results.notices import as_simulated
from simlog.setup.engine_choice import choose_engine
from validation.jobs.tune.deciding import Course
from validation.jobs.tune.formulas import Formulas
from validation.jobs.tune.gauge import coarseness, is_for_the_fleet
from validation.jobs.tune.result import Findings
from validation.jobs.tune.search import Search
from validation.jobs.tune.trials import Clock
from validation.jobs.tune.wording import tuning_report
from validation.reporting import Report
from validation.running.goals import refuse_beside_a_decision
from validation.running.series import notices_on_saved_work
from validation.running.verdict import targets_of

_USUAL_PRECISION = {"fast": 0.05, "simpy": 0.1}
# Other targets get their margins from runs as long as those that will later judge the list.
_PRECISION_OF_VALIDATE = 0.1

_check_seed = fields.number("a whole number from 0 to 1e12", lambda x: 0 <= x <= 1e12, whole=True)


@dataclass(frozen=True, eq=False)
class Tuning(Findings):
    __doc__ = Findings.__doc__

    def report(self) -> Report:
        return tuning_report(self)


def tune(
    scenario: Scenario,
    *,
    target: float | None = None,
    budget: float | None = None,
    spend: float | None = None,
    redistribute: bool = False,
    time_limit: float | None = None,
    precision: float | None = None,
    seed: int = 1,
    progress: Callable[[str], object] | None = None,
    **settings: Any,
) -> Tuning:
    """Find the cheapest list that meets all targets in simulation, or the best within `budget`.

    `target` is the fleet's availability, in place of the scenario's own; its other targets hold.
    `precision` is the confirmation's, in points. `time_limit` is in seconds. `settings` are those
    of `simlog.simulate`. Ctrl-C gives the best list so far.

    With `spend` or `redistribute`, the scenario's stock is kept, and the result's `decision` says
    what to move and to buy, by the rules of `analytic.decide`.
    """
    is_deciding = spend is not None or redistribute
    if is_deciding:
        refuse_beside_a_decision(spend, {"--budget": budget})
    if target is not None and budget is not None:
        raise InputError("give only one of --target and --budget.")
    if budget is not None:
        budget = fields.checked(fields.amount, budget, "--budget")
    if target is not None:
        target = fields.checked(fields.availability, target, "--target")
    targets = tuple(targets_of(scenario, target))
    if not (targets or is_deciding) and budget is None:
        raise InputError("a stock list needs a goal; add --target 0.9 or --budget B.")
    if time_limit is not None:
        time_limit = fields.checked(fields.positive, time_limit, "--time-limit")
    if settings.get("replications") == 1:
        raise InputError("--replications: a confirmation needs an interval; give 2 or more.")
    wanted, has_policies = settings.get("engine", "auto"), bool(settings.get("policies"))
    engine, _ = choose_engine(as_simulated(scenario), wanted, has_policies)
    coarse = coarseness(scenario)
    if precision is None:
        goal = scenario.goal_measure
        highest = max((each.value for each in targets if each.measure == goal), default=0)
        usual = _USUAL_PRECISION[engine]
        if budget is None and not all(map(is_for_the_fleet, targets)):
            usual = _PRECISION_OF_VALIDATE
        precision = min(usual * coarse, 5 * coarse * (1 - highest))
    check = fields.number(
        f"a half-width up to {0.12 * coarse:g} point, so that the margin stays within "
        f"{0.3 * coarse:g}",
        lambda x: 0 < x <= 0.12 * coarse,
    )
    settings["precision"] = fields.checked(check, precision, "--precision")
    seed = fields.checked(_check_seed, seed, "--seed")

    clock = Clock(time_limit, progress or (lambda _: None))
    saved = notices_on_saved_work(settings.get("checkpoint"), settings.get("policies", ()))
    if is_deciding:
        decider = Formulas(scenario).decider(spend, redistribute, target)
        course = Course(decider, targets, clock, engine, 1000 * seed, settings)
        course.notices += saved
        return _decided(course, scenario, targets, clock, seed)
    search = Search(scenario, targets, budget, clock, engine, 1000 * seed, settings)
    search.notices += saved
    try:
        search.run()
    except KeyboardInterrupt:
        return _result(search, interrupted=True)
    return _result(search, interrupted=False)


def _decided(
    course: Course, scenario: Scenario, targets: tuple[Target, ...], clock: Clock, seed: int
) -> Tuning:
    interrupted = False
    try:
        course.run()
    except KeyboardInterrupt:
        interrupted = True
    decision, search = course.decision(), course.search
    plain = search.plain if search and search.budget is not None else None
    return Tuning(
        scenario=decision.scenario,
        given=scenario,
        target=next((each.value for each in targets if is_for_the_fleet(each)), None),
        targets=targets,
        budget=None,
        start=search.start if search else analytic.Optimum(decision.projection, 0.0),
        start_simulated=plain.simulation if plain else None,
        given_simulated=course.before,
        simulated=course.simulated,
        plain=None,
        margin=float(np.max(search.standard.margin)) if search else 0.0,
        confirmations=search.chosen.number if search and search.chosen else int(not interrupted),
        lists_tried=clock.simulations,
        failures=clock.failures,
        seconds=clock.seconds,
        seed=seed,
        hit_time_limit=clock.was_cut_short,
        interrupted=interrupted,
        search_notices=(
            *decision.search_notices,
            *course.notices,
            *(search.notices if search else ()),
        ),
        decision=decision,
    )


def _result(search: Search, interrupted: bool) -> Tuning:
    confirmed = search.chosen.simulation if search.chosen else None
    plain = search.plain.simulation if search.plain else None
    stocked = confirmed.scenario if confirmed else search.scenario.with_stock(search.best_so_far())
    if plain and search.budget is None and plain.scenario.cost < stocked.cost:
        plain = None  # It did not hold, so it is no alternative.
    return Tuning(
        scenario=stocked,
        given=search.scenario,
        target=next((t.value for t in search.targets if is_for_the_fleet(t)), None),
        targets=search.targets,
        budget=search.budget,
        start=search.start,
        start_simulated=search.first.simulation if search.first else None,
        given_simulated=search.current.simulation if search.current else None,
        simulated=confirmed,
        plain=plain,
        margin=float(np.max(search.standard.margin)),
        confirmations=search.chosen.number if search.chosen else 0,
        lists_tried=search.clock.simulations,
        failures=search.clock.failures,
        seconds=search.clock.seconds,
        seed=search.seed // 1000,
        hit_time_limit=search.clock.was_cut_short,
        interrupted=interrupted,
        search_notices=tuple(search.notices),
    )
