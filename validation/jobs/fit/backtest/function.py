"""`back_test`: the later records, predicted from the earlier ones and replayed."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count

import numpy as np
import pandas as pd

from scenarios import Scenario
from scenarios.estimation.fitting import fitted
from scenarios.estimation.predictive import RANGE
from scenarios.fleet.records.observed import Observed
from scenarios.tables.log.failures import failures_of
from scenarios.values.durations import Floats
from scenarios.values.errors import listing, roll
from scenarios.values.fields import refusal
from simlog import Estimate, Progress
from simlog.results.histories import Histories, Stretch
from simlog.runs.workers import all_cores
from simlog.simulating import check_settings
from validation.jobs.fit.backtest.demand import burst_notices, judged
from validation.jobs.fit.backtest.happened import rows_since, unrecorded
from validation.jobs.fit.backtest.result import MEASURES, BackTest
from validation.jobs.fit.backtest.split import Split, split

# The failures to spend on the prediction by engine, and on the replays; and the bounds on the runs.
_PREDICTED_FAILURES, _RUNS = {"fast": 3e7, "simpy": 1e6}, (39, 399)
_REPLAYED_FAILURES, _REPLAYS = 2e5, (3, 20)
_FAILURES_IN_AN_ITEM = 20  # what it takes to set one up
_FEWEST_RUNS = 19
_SHORTFALL = 0.02


def back_test(
    scenario: Scenario,
    records: Observed,
    test_from: str,
    engine: str,
    seed: int,
    replications: int | None,
    jobs: int | None,
    progress: Callable[[Progress], object] | None,
) -> BackTest:
    """Both sides have the scenario's stock, and the same run-in from full shelves.

    In the replay that is the end of the earlier records, so the pipelines are as those left them.
    """
    check_settings(
        seed=seed,
        replications=replications,
        jobs=jobs,
        precision=1,
        **dict.fromkeys(("max_replications", "years", "warmup_years", "checkpoint")),
    )
    cut = split(scenario, records, test_from)
    model = _as_planned(fitted(cut.earlier))
    stretch = Stretch(model, cut.edges, cut.day, engine)
    effort = stretch.failures + _FAILURES_IN_AN_ITEM * len(model.items)
    runs = int(replications or np.clip(_PREDICTED_FAILURES[stretch.engine] / effort, *_RUNS))
    replays = int(np.clip(min(_REPLAYED_FAILURES / effort, runs / 6), *_REPLAYS))
    if runs < _FEWEST_RUNS:
        remedy = f"a {RANGE:.0%} range takes at least {_FEWEST_RUNS} runs; give that many or more"
        raise refusal("--replications", runs, remedy)
    finished = count(1)

    def done() -> None:
        if progress:
            progress(Progress("running", next(finished), runs + replays))

    predicted = stretch.run(runs, seed, int(jobs or all_cores()), done=done)
    each, notices = [], {}
    for generator in np.random.default_rng(seed).spawn(replays):
        rows = rows_since(cut.day - stretch.run_in, cut.records, scenario, generator)
        failures = failures_of(rows, model, records.source, generator)
        each.append(stretch.run(1, int(generator.integers(10**18)), replay=failures, done=done))
        notices = dict.fromkeys(failures.notices if records.rows else ())
    replayed = Histories(*map(np.concatenate, zip(*each, strict=True)))
    items, score, poisson = judged(model, cut)
    return BackTest(
        cut.earlier,
        cut.name,
        float(cut.edges[-1]),
        {name: Estimate(*map(float, _range(getattr(predicted, name)))) for name in MEASURES},
        {name: Estimate(*map(float, _extremes(getattr(replayed, name)))) for name in MEASURES},
        _periods(cut, predicted, replayed),
        items,
        score,
        poisson,
        stretch.engine,
        seed,
        runs,
        replays,
        stretch.run_in,
        (*map(str, notices), *_notices(scenario, model, cut, stretch, predicted, replayed)),
    )


def _as_planned(scenario: Scenario) -> Scenario:
    """The fleet that the fit takes the records to be of: all of it, running as planned."""
    scenario = replace(scenario, mission=None, usage=(), deployment=())
    return scenario.with_model(start="equilibrium") if scenario.model.start == "new" else scenario


def _range(runs: Floats) -> tuple[Floats, Floats, Floats]:
    """One more run falls between these ends with the chance `RANGE`, however few there are."""
    low, high = np.quantile(runs, [(1 - RANGE) / 2, (1 + RANGE) / 2], axis=0, method="weibull")
    return runs.mean(axis=0), low, high


def _extremes(runs: Floats) -> tuple[Floats, Floats, Floats]:
    low, high = runs.min(axis=0), runs.max(axis=0)
    return np.clip(runs.mean(axis=0), low, high), low, high


def _periods(cut: Split, predicted: Histories, replayed: Histories) -> pd.DataFrame:
    columns = {"period": cut.labels, "from_day": cut.edges[:-1], "until_day": cut.edges[1:]}
    sides = {"predicted": _range(predicted.by_period), "replayed": _extremes(replayed.by_period)}
    for side, figures in sides.items():
        columns |= {side + end: x for end, x in zip(("", "_low", "_high"), figures, strict=True)}
    return pd.DataFrame(columns)


def _notices(
    scenario: Scenario,
    model: Scenario,
    cut: Split,
    stretch: Stretch,
    predicted: Histories,
    replayed: Histories,
) -> Iterator[str]:
    records = cut.records
    if records.rows is None:
        yield (
            f"{records.source}: a history has only each period's count. For the replay, its days, "
            "its systems and its split into jobs are drawn from the seed."
        )
        gaps = np.flatnonzero(np.isnan(records.counts).any(axis=1))
        names = [scenario.item_names[at] for at in unrecorded(records, scenario)]
        if names := [*dict.fromkeys([*names, *(records.items[at] for at in gaps)])]:
            yield (
                f"{records.source}: the replay draws stand-in demand at the item's rate where the "
                f"history has no record, for {roll(names)}."
            )
    yield from burst_notices(model, cut)
    settings = {
        "[mission]": scenario.mission,
        "[[usage]]": scenario.usage,
        "[[deployment]]": scenario.deployment,
        'start = "new"': scenario.model.start == "new",
    }
    if unused := [name for name, is_given in settings.items() if is_given]:
        yield (
            f"The back-test leaves out {listing(unused, 4)}: it takes the records to be of the "
            "whole fleet, at its planned programme."
        )
    if (longest := float(stretch.paths.max())) > cut.day:
        yield (
            f"The earlier records cover {cut.day:,.0f} days, but the longest resupply takes "
            f"{longest:,.0f}. Both sides start with emptier pipelines than the fleet had."
        )
    planned = model.workload.removals.sum(axis=1) @ [not x.assemblies for x in model.items]
    error = predicted.removals.std() / np.sqrt(len(predicted.removals))
    missing = planned * cut.edges[-1] - predicted.removals.mean()
    if missing > max(_SHORTFALL * planned * cut.edges[-1], 3 * error):
        yield (
            f"The prediction has {missing / planned / cut.edges[-1]:.0%} fewer removals than the "
            "fitted rates give, since units that are missing or idle do not fail. The replay has "
            "every removal on record."
        )
    if lost := replayed.lost.mean():
        yield f"{lost:,.0f} removals on record found no system in the replay, and did not happen."
