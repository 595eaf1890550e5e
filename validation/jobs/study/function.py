"""`study`: what a setting, a factor or another stock list does to availability."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import analytic
import simlog
from analytic.methods import known_method
from scenarios import InputError, Scenario
from simlog.simulating import check_settings
from validation.jobs.study.factors import factor_variants
from validation.jobs.study.pairing import Pair, PairedRuns
from validation.jobs.study.result import Findings, Kind, Outcome
from validation.jobs.study.variants import Variant, lists_of_equal_cost, other_lists, sweep
from validation.jobs.study.wording import study_report
from validation.reporting import Report
from validation.running.series import notices_on_saved_work

BASELINE = "baseline"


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
    method: str = "twopt",
    progress: Callable[[str, int, int], None] | None = None,
    **settings: Any,
) -> Study:
    """Simulate variants of the scenario with common random numbers, and project each.

    `vary` gives the values of one or two settings, by their dotted names; "x2" is twice the
    scenario's own. `against` names the scenario with other stock lists, and `against_methods` adds
    those methods' lists of the same cost. With none of these, the variants are the complicating
    `factors`, by default all that apply. `method` is the one that the report puts first.

    `settings` are those of `simlog.simulate`. Without a `precision`, each variant has a budget of
    work. Ctrl-C gives the variants that are finished.
    """
    method, factors, methods = known_method(method), [*factors], [*against_methods]
    asked = {"--vary": vary, "--against": against or methods, "--factor": factors}
    if len(given := [flag for flag, value in asked.items() if value]) > 1:
        raise InputError(f"{' and '.join(given)} are different studies; give one at a time.")
    runs = PairedRuns(scenario, **settings)
    check_settings(**vars(runs) | {"precision": runs.wanted_precision})
    runs.engine_of(scenario)

    kind: Kind = "sweep" if vary else "lists" if against or methods else "factors"
    skipped: dict[str, str] = {}
    if kind == "factors":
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
    done = _outcomes(variants, runs, method, progress or (lambda *_: None))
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
            projections = _projections(current.scenario, methods)
            done[current] = Outcome(current, pair, pair.availability(baseline), *projections)
    except KeyboardInterrupt:
        if not done:
            raise
    return done


def _projections(
    scenario: Scenario, methods: Iterable[str]
) -> tuple[dict[str, tuple[float, float]], dict[str, str]]:
    projected, refusals = {}, {}
    for method in methods:
        try:
            adjusted = plain = analytic.evaluate(scenario, method)
            if adjusted.adjusted or adjusted.ignored:
                plain = analytic.evaluate(scenario, method, adjust=False)
            projected[method] = adjusted.operational_availability, plain.operational_availability
        except InputError as refusal:
            refusals[method] = str(refusal)
    return projected, refusals
