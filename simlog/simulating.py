"""`simulate`: replications until the precision is reached."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Any, Literal

from scenarios import Failure, InputError, Scenario
from scenarios.tables.log.failures import FailureList
from scenarios.values import fields
from scenarios.values.limits import give_back_memory
from simlog.results.doubts import remarks_on_run
from simlog.results.notices import as_simulated, notices_on_run, notices_on_scenario
from simlog.results.simulation import Simulation
from simlog.results.stopping import StoppingRule, usual_precision
from simlog.results.table_figures import Findings
from simlog.runs.checkpoint import Checkpoint
from simlog.runs.experiment import Control, Experiment, Replication
from simlog.runs.footprint import footprint, workers_that_fit
from simlog.runs.workers import Runner, all_cores, workers_for
from simlog.setup.bad_stretch import bad_stretch
from simlog.setup.engine_choice import choose_engine
from simlog.setup.events import Event
from simlog.setup.memory import resupply_paths
from simlog.setup.run_length import MOST_REPLICATIONS, MOST_YEARS, Asked, run_length

if TYPE_CHECKING:
    from simlog.model import Policy

_MANY_PAIRS = 500_000  # of an item and a site


@dataclass(frozen=True)
class Progress:
    """`expected` is the number of replications as now foreseen. `half_width` is in points.

    While `validate` is projecting a large fleet, the two counts are of its methods.
    """

    stage: Literal["compiling", "projecting", "running"]
    replications: int = 0
    expected: int = 0
    half_width: float | None = None


def simulate(
    scenario: Scenario,
    *,
    engine: str = "auto",
    seed: int = 1,
    replications: int | None = None,
    years: float | None = None,
    warmup_years: float | None = None,
    precision: float | None = None,
    max_replications: int | None = None,
    jobs: int | None = None,
    replay: Sequence[Failure] | None = None,
    event_log: Callable[[Event], object] | None = None,
    progress: Callable[[Progress], object] | None = None,
    policies: Sequence[type["Policy"]] = (),
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    control: Control | None = None,
    rough_precision: float | None = None,
    window: float | str | None = None,
    below: float | str | None = None,
    rough_past: float = 0,
) -> Simulation:
    """Simulate the scenario until operational availability is known to ±`precision` points.

    The default is 0.1. For a mission whose goal is a chance, it is that chance's, and 0.5.
    It goes on for a while if a target for a site, a fill rate or a wait is too close to call.
    With a `rough_precision`, it stops at that if every target of the scenario is then clear, and
    if `precision` would take more failures than `rough_past`.
    The result depends on the seed, but not on `jobs` or a Dask `scheduler`. `event_log` is called
    with each event of the first replication. `policies` are subclasses of the seams in
    `simlog.model`. The `checkpoint` file keeps the finished replications, and a later call goes on
    from it. Ctrl-C gives the replications that are finished, if there are any. A `control` is
    simulated alongside, and what its result misses by chance is taken out of the fleet's figures.
    With a `window` in days and a share `below`, the result has the `risk` of so bad a stretch.
    """
    check_settings(**locals())
    if isinstance(replay, FailureList):
        scenario = replay.noted_in(scenario)
    precision, bad = precision or usual_precision(scenario), bad_stretch(scenario, window, below)
    simulated = as_simulated(scenario)
    engine, reason = choose_engine(simulated, engine, bool(policies))
    workers_that_fit(footprint(simulated, engine))
    paths = resupply_paths(simulated)
    listed = replay if replay is None or isinstance(replay, tuple) else tuple(replay)
    replications, max_replications = (n and int(n) for n in (replications, max_replications))
    asked = Asked(years, warmup_years, replications, max_replications, control is not None)
    asked = asked._replace(window_days=bad.days if bad else 0.0)
    length = run_length(simulated, paths, engine, listed, asked)
    if control:
        choose_engine(control.scenario, engine, has_policies=False)
        if length.changes or listed or length.is_warmup_short:
            raise InputError(
                "control variates need a steady state, so no mission, replay, change over time, "
                "new fleet or short warm-up; drop them."
            )
    jobs = int(jobs or all_cores())
    if scheduler is None:
        jobs = workers_that_fit(footprint(simulated, engine, length.failures, paths), jobs)
    experiment = Experiment(
        simulated, engine, int(seed), length, listed, tuple(policies), control, bad
    )
    rule = StoppingRule(experiment, precision, rough_precision, rough_past)
    series = _Series(experiment, rule, progress, checkpoint)
    try:
        series.complete(jobs, scheduler, event_log)
        interrupted = False
    except KeyboardInterrupt:
        if not series.ledger.replications:
            raise
        interrupted = True
    series.checkpoint.save(series.ledger)

    ledger, precision = series.ledger, rule.reported_precision
    findings = Findings(experiment, ledger, paths)
    notices = [*notices_on_scenario(scenario), *notices_on_run(experiment, ledger)]
    remarks = dict(remarks_on_run(experiment, findings.fleet))
    notices += [*remarks, *series.checkpoint.notices]
    half_width = 100 * findings.figures.at(scenario.goal_measure, None).estimate().half_width
    if not (replications or replay or interrupted) and precision < half_width < math.inf:
        longer = "" if length.changes else " or --years"  # a longer span is another question
        notices.append(
            f"The run stopped at its cap of {length.most:,} replications, at ±{half_width:.3g} "
            f"points and not ±{precision:g}; raise --max-replications{longer}."
        )
    return Simulation(
        scenario,
        engine,
        reason,
        int(seed),
        length.replications_in(ledger.replications),
        length.years,
        length.warmup_years,
        precision,
        ledger.failures,
        ledger.seconds,
        interrupted,
        tuple(notices),
        tuple(text for text, is_doubt in remarks.items() if is_doubt),
        _findings=findings,
    )


class _Series:
    """The replications so far. It looks at the precision only at counts that the results fix.

    It counts in sets of replications, which have one each unless the rates are uncertain.
    """

    def __init__(
        self,
        experiment: Experiment,
        rule: StoppingRule,
        progress: Callable[[Progress], object] | None,
        checkpoint: str | Path | None,
    ) -> None:
        self._experiment, self._rule = experiment, rule
        self._tell = progress or (lambda _: None)
        self.checkpoint = Checkpoint(checkpoint, experiment, rule.precision)
        self.ledger = self.checkpoint.load()

    def complete(
        self, jobs: int, scheduler: str | None, event_log: Callable[[Event], object] | None
    ) -> None:
        experiment, length = self._experiment, self._experiment.length
        if scheduler is None or event_log:
            experiment.get_ready(partial(self._tell, Progress("compiling")), bool(event_log))
        if experiment.scenario.levels.size > _MANY_PAIRS:
            give_back_memory()
        with workers_for(experiment, jobs, scheduler) as run:
            goal = length.fewest // length.set_size
            expected, half_width = goal, None
            while True:
                self._report(expected, half_width)
                started = perf_counter()
                for replication in self._missing(run, goal, event_log):
                    self.ledger = self.ledger.plus(replication, perf_counter() - started)
                    started = perf_counter()
                    self.checkpoint.save_if_due(self.ledger)
                    self._report(expected, half_width)
                half_width, too_wide, limit = self._rule.look(self.ledger, goal)
                if too_wide <= 1 or goal >= limit:
                    return
                expected = math.ceil(min(goal * too_wide**2, limit))
                goal = min(max(expected, goal + 2, goal * 21 // 20), 4 * goal, limit)
                expected = max(expected, goal)

    def _report(self, expected: int, half_width: float | None) -> None:
        counts = map(self._experiment.length.replications_in, (self.ledger.replications, expected))
        self._tell(Progress("running", next(counts), next(counts), half_width))

    def _missing(
        self, run: Runner, goal: int, event_log: Callable[[Event], object] | None
    ) -> Iterator[Replication]:
        done = self.ledger.replications
        if event_log and not done:
            yield self._experiment.run(0, event_log)
            done = 1
        yield from run(range(done, goal))


def _whole(least: int, most: int) -> Callable[[object], Any]:
    wanted = f"a whole number from {least} to {most:,}"
    return fields.number(wanted, lambda n: least <= n <= most, whole=True)


_HALF_WIDTH = fields.number("a half-width in points, such as 0.1", lambda n: 1e-9 <= n <= 100)
_CHECKS = {
    "seed": _whole(0, 10**18),
    "replications": _whole(1, MOST_REPLICATIONS),
    "max_replications": _whole(2, MOST_REPLICATIONS),
    "jobs": _whole(1, 10_000),
    "years": fields.number(
        f"a number of years from 0.000001 to {MOST_YEARS:,}", lambda n: 1e-6 <= n <= MOST_YEARS
    ),
    "warmup_years": fields.number(
        f"a number of years from 0 to {MOST_YEARS:,}", lambda n: 0 <= n <= MOST_YEARS
    ),
    "precision": _HALF_WIDTH,
    "rough_precision": _HALF_WIDTH,
    "rough_past": fields.amount,
}


def check_settings(**given: Any) -> None:
    """Refuse bad arguments of `simulate`, for it and for those that plan many runs."""
    settings = (
        dict.fromkeys(("replay", "event_log", "policies", "rough_precision", "rough_past")) | given
    )
    for name, check in _CHECKS.items():
        if settings[name] is not None or name == "seed":
            fields.checked(check, settings[name], f"--{name.replace('_', '-')}")
    if settings["replications"] and settings["max_replications"]:
        raise InputError("--replications runs exactly that many; drop it or --max-replications.")
    if settings["replay"] is not None and not settings["replay"]:
        raise InputError("replay: the list of failures is empty; add one, or leave the list out.")
    if settings["event_log"] and settings["checkpoint"]:
        raise InputError("a resumed run would leave events out of its log; drop the checkpoint.")
    if settings["policies"]:
        from simlog.model.engine import SEAMS

        for policy in settings["policies"]:
            if not (isinstance(policy, type) and issubclass(policy, SEAMS)):
                seams = ", ".join(seam.__name__ for seam in SEAMS)
                raise InputError(f"policies: {policy!r} is not a subclass of one of {seams}.")
