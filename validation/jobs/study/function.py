"""`study`: what a setting, a factor or another stock list does to availability."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import analytic
import simlog
from analytic.methods import known_method
from scenarios import InputError, Scenario
from scenarios.values import fields
from simlog.simulating import check_settings
from validation.jobs.study.factors import factor_variants
from validation.jobs.study.levers import WORST_ITEMS, lever_variants
from validation.jobs.study.pairing import Pair, PairedRuns
from validation.jobs.study.result import Findings, Kind, Outcome, Projected
from validation.jobs.study.variants import Variant, lists_of_equal_cost, other_lists, sweep
from validation.jobs.study.wording import study_report
from validation.reporting import Report
from validation.running.series import notices_on_saved_work
from validation.views.missions import projected_figure

BASELINE = "baseline"
_HOW_MANY = fields.number("a number of items from 1 to 100", lambda n: 1 <= n <= 100, whole=True)


@dataclass(frozen=True, eq=False)
class Study(Findings):
    __doc__ = Findings.__doc__

    def report(self) -> Report:
        return study_report(self)


def study(
    scenario: Scenario,
    *,
    vary: Mapping[str, Iterable[object]] | None = None,
    against: Mapping[str, Scenario] | None = None,
    against_methods: Iterable[str] = (),
    factors: Iterable[str] = (),
    levers: bool = False,
    worst: int | None = None,
    method: str = "twopt",
    progress: Callable[[str, int, int], None] | None = None,
    **settings: Any,
) -> Study:
    """Simulate variants of the scenario with common random numbers, and project each.

    `vary` gives the values of one or two settings, by their dotted names; "x2" is twice the
    scenario's own. `against` names the scenario with other stock lists, and `against_methods` adds
    those methods' lists of the same cost. `levers` halves the times and the rate of each of the
    `worst` items (5), and each site's shipping time. With none of these, the variants are the
    complicating `factors`, by default all that apply. The report puts `method` first.

    `settings` are those of `simlog.simulate`. Without a `precision`, each variant has a budget of
    work. Ctrl-C gives the variants that are finished.
    """
    method, factors, methods = known_method(method), [*factors], [*against_methods]
    asked = {
        "--vary": vary,
        "--against": against or methods,
        "--factor": factors,
        "--levers": levers,
    }
    if len(given := [flag for flag, value in asked.items() if value]) > 1:
        raise InputError(f"{' and '.join(given)} are different studies; give one at a time.")
    if worst is not None and not levers:
        raise InputError("--worst has no effect without --levers; add that, or drop it.")
    worst = fields.checked(_HOW_MANY, WORST_ITEMS if worst is None else worst, "--worst")
    runs = PairedRuns(scenario, **settings)
    check_settings(**vars(runs) | {"precision": runs.wanted_precision})
    runs.engine_of(scenario)

    kind: Kind = "sweep" if vary else "lists" if against or methods else "factors"
    skipped: dict[str, str] = {}
    show = progress or (lambda *_: None)
    if levers:
        kind = "levers"
        variants, skipped = lever_variants(scenario, _pilot(runs, show), worst)
    elif kind == "factors":
        variants, skipped = factor_variants(scenario, factors, runs.engine)
    elif vary:
        variants = sweep(scenario, vary)
    else:
        variants = other_lists(scenario, against or {}) + lists_of_equal_cost(scenario, methods)
    variants.insert(0, Variant(BASELINE, scenario))
    if len({each.label for each in variants}) < len(variants):
        raise InputError(f"against: a list is named '{BASELINE}', or like another; rename it.")
    runs.share_horizon(variants)

    run_notices = notices_on_saved_work(runs.checkpoint)
    done = _outcomes(variants, runs, method, show)
    return Study(
        kind,
        method,
        tuple(vary or ()),
        tuple(done[each] for each in variants if each in done),
        None if runs.replications else runs.wanted_precision,
        skipped,
        tuple(each.label for each in variants if each not in done),
        tuple(run_notices),
    )


def _pilot(runs: PairedRuns, show: Callable[[str, int, int], None]) -> simlog.Simulation:
    """The scenario on a seed that the study itself does not use."""

    def follow(run: simlog.Progress) -> None:
        show("Finding the worst items", run.replications, run.expected)

    return replace(runs, seed=runs.seed ^ 1, progress=follow).baseline(budgets=1)


def _outcomes(
    variants: list[Variant], runs: PairedRuns, method: str, show: Callable[[str, int, int], None]
) -> dict[Variant, Outcome]:
    """The baseline first and the slow engine's variants last, so that Ctrl-C leaves the most."""
    first, *others = variants
    methods = tuple(dict.fromkeys([*analytic.methods_for(first.scenario), method]))
    done: dict[Variant, Outcome] = {}
    current = first

    def follow(run: simlog.Progress) -> None:
        stage = f"{run.replications:,} of about {run.expected:,} replications"
        stage = "compiling, which happens once" if run.stage == "compiling" else stage
        show(
            f"{current.label} ({len(done) + 1} of {len(variants)}): {stage}",
            len(done),
            len(variants),
        )

    runs.progress = follow
    baseline = runs.baseline()
    try:
        for current in [first, *sorted(others, key=lambda v: runs.engine_of(v.scenario) != "fast")]:
            pair = Pair(baseline, baseline) if current is first else runs.pair(current, baseline)
            before = done[first].projected if done else {}
            projections = _projections(pair.variant, methods, first.scenario.goal_measure, before)
            done[current] = Outcome(current, pair, pair.availability(baseline), *projections)
    except KeyboardInterrupt:
        if not done:
            raise
    return done


def _projections(
    run: simlog.Simulation, methods: Iterable[str], measure: str, baseline: Mapping[str, Projected]
) -> tuple[dict[str, Projected], dict[str, str]]:
    """Over the same span as the run, if it has one."""
    scenario, projected, refusals = run.scenario, {}, {}
    years = None if scenario.mission else run.years
    for method in methods:
        try:
            adjusted = plain = analytic.evaluate(scenario, method, years=years)
            if adjusted.adjusted or adjusted.ignored:
                plain = analytic.evaluate(scenario, method, adjust=False)
            follows_time = adjusted.over_time is not None
            # The figure by rule is slow, and needed only beside a projection of the other kind.
            is_alike = method in baseline and baseline[method].follows_time == follows_time
            projected[method] = Projected(
                projected_figure(adjusted, measure),
                projected_figure(plain, measure),
                math.nan if is_alike else adjusted.rule_operational_availability,
                follows_time,
            )
        except InputError as refusal:
            refusals[method] = str(refusal)
    return projected, refusals
