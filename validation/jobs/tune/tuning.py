"""`tune`: check what is asked, and run the search."""

from collections.abc import Callable
from typing import Any

from scenarios import InputError, Scenario
from scenarios.values import fields
from simlog.results.notices import as_simulated
from simlog.setup.engine_choice import choose_engine
from validation.jobs.tune.result import Tuning
from validation.jobs.tune.search import Search
from validation.jobs.tune.trials import Clock
from validation.running.series import notices_on_saved_work

_USUAL_PRECISION = {"fast": 0.05, "simpy": 0.1}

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
    of `simlog.simulate`. Ctrl-C gives the best list so far.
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
    search = Search(scenario, target, budget, clock, engine, 1000 * seed, settings)
    search.notices += notices_on_saved_work(
        settings.get("checkpoint"), settings.get("policies", ())
    )
    try:
        search.run()
    except KeyboardInterrupt:
        return search.result(interrupted=True)
    return search.result(interrupted=False)
