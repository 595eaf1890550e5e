"""One replication from start to end, on either engine."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from threading import Event as Signal
from threading import Lock
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from scenarios import Failure, Scenario
from scenarios.values.durations import DAYS_PER_YEAR, Floats
from simlog.runs.course import Course, Reading
from simlog.runs.outcomes import MissionEnd, Stretches
from simlog.runs.samples import Replication as Replication
from simlog.runs.samples import Sample, mean_from_start, sample_since, weighted_mean
from simlog.setup import draws, memory, rates
from simlog.setup.bad_stretch import BadStretch
from simlog.setup.conditions import Conditions
from simlog.setup.draws import MissionStreams, Streams
from simlog.setup.events import Event, EventLog
from simlog.setup.layout import Layout
from simlog.setup.prices import Prices, prices_of
from simlog.setup.run_length import RunLength
from simlog.setup.timeline import Stage, change_days, peak_paces, stage_from
from simlog.setup.totals import Engine

if TYPE_CHECKING:
    from simlog.compiled.engine import CompiledEngine
    from simlog.compiled.tables import Tables
    from simlog.model import Policy

_STEADY_WINDOWS, _CHANGING_WINDOWS = 4, 60
# A mission of about so many days is read day by day.
_DAILY = range(10, 367)
# A second copy of a large fleet's totals is the peak of its memory, so threads take turns.
_SECOND_TOTALS = Lock()


class Control(NamedTuple):
    """A scenario that fails much as the simulated one does, and its exact mean backorders."""

    scenario: Scenario
    backorders: float


class _Turn(NamedTuple):
    """One replication of a set."""

    number: int
    chances: Floats | None
    sink: Callable[[Event], object] | None


@dataclass(frozen=True)
class Experiment:
    """All that a replication depends on, other than its number."""

    scenario: Scenario
    engine: str
    seed: int
    length: RunLength
    replay: tuple[Failure, ...] | None = None
    policies: tuple[type["Policy"], ...] = ()
    control: Control | None = None
    bad_stretch: BadStretch | None = None

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.scenario)

    @cached_property
    def paths(self) -> Floats:
        return memory.resupply_paths(self.scenario)

    @cached_property
    def longest_path(self) -> float:
        return memory.longest_path(self.scenario, self.paths, self.replay)

    @cached_property
    def bad_spells(self) -> tuple[Floats, Floats]:
        """For each item that matters: the most bad spells a day, and the unit-days of one."""
        return self._bad_spells(of_systems=False)

    @cached_property
    def down_spells(self) -> tuple[Floats, Floats]:
        """The same, with the system-days that one may cost."""
        return self._bad_spells(of_systems=True)

    def _bad_spells(self, of_systems: bool) -> tuple[Floats, Floats]:
        scenario = self.scenario
        if self.replay:
            return np.array([np.inf]), np.array([self.longest_path])
        matters = ~memory.negligible(scenario, self.paths)
        ages = scenario.by_item_and_group(lambda item: item.has_clock).any(axis=1)
        is_steady = ~ages & np.array([not item.rate_uncertainty for item in scenario.items])
        peak = max([1.0, *(usage.factor for usage in scenario.usage)])
        often = np.where(is_steady, peak * scenario.workload.removals.sum(axis=1), np.inf)
        days = memory.shortage_days(scenario, self.paths, of_systems)
        # Only the part of a spell that falls within a sample counts.
        days = days * self.sample_days / np.maximum(self.paths, self.sample_days)
        return often[matters], days[matters]

    @cached_property
    def _stakes(self) -> Floats:
        return rates.stakes(self.scenario, self.paths)

    @property
    def first_day(self) -> float:
        """The date on which measuring starts. A log has dates of its own."""
        return self.length.warmup_years * DAYS_PER_YEAR if self.replay else 0.0

    @property
    def sample_days(self) -> float:
        if self.scenario.mission:
            return self.scenario.mission.length
        return self.length.years * DAYS_PER_YEAR / self.length.batches

    @cached_property
    def window_edges(self) -> Floats:
        """In days from the start of a sample."""
        windows = _CHANGING_WINDOWS if self.length.changes else _STEADY_WINDOWS
        if self.scenario.mission and (days := math.ceil(self.sample_days)) in _DAILY:
            windows = days
        return np.linspace(0, self.sample_days, windows + 1)

    @cached_property
    def exposure(self) -> Floats:
        """The system-days that are deployed, by window and group."""
        layout, edges = self.layout, self.window_edges
        exposure = np.zeros((len(edges) - 1, len(layout.groups)))
        stages = self._stages or [stage_from(layout, -np.inf)]
        for stage, end in zip(stages, [*(each.day for each in stages[1:]), np.inf], strict=True):
            deployed = np.bincount(layout.group_of_system, stage.deployed)
            exposure += np.outer(np.diff(np.clip(edges, stage.day, end)), deployed)
        return exposure

    @cached_property
    def _stages(self) -> list[Stage]:
        days = change_days(self.scenario)
        return [stage_from(self.layout, day) for day in [-np.inf, *days]] if days else []

    @cached_property
    def last_stage(self) -> Stage:
        return stage_from(self.layout, math.nextafter(self.sample_days, 0))

    @cached_property
    def prices(self) -> Prices:
        return prices_of(self.scenario)

    @cached_property
    def stretches(self) -> Stretches | None:
        if self.bad_stretch is None:
            return None
        stages = self._stages or [stage_from(self.layout, -np.inf)]
        return Stretches(self.layout, self.bad_stretch, self.sample_days, stages)

    @cached_property
    def _mission_end(self) -> MissionEnd | None:
        return MissionEnd(self.layout, self.last_stage) if self.scenario.mission else None

    @cached_property
    def _course(self) -> Course:
        marks = self.stretches.marks if self.stretches else np.zeros(0)
        reads_end, is_finite = bool(self.scenario.mission), self.layout.is_finite
        return Course(self.window_edges, self._stages[1:], marks, reads_end, is_finite)

    @cached_property
    def _twin(self) -> "Experiment | None":
        return self.control and Experiment(
            self.control.scenario, self.engine, self.seed, self.length
        )

    @cached_property
    def _peaks(self) -> Floats:
        return peak_paces(self.layout)

    @cached_property
    def _tables(self) -> "Tables":
        from simlog.compiled.tables import Tables

        return Tables(self.layout)

    def get_ready(self, announce_compiling: Callable[[], object], is_logged: bool = False) -> None:
        """Do beforehand what all replications share, so that it is neither timed nor repeated."""
        conditions = self._conditions(0)
        if self._twin:
            self._twin.get_ready(announce_compiling)
        if self.engine == "fast":
            # A kernel that can log serves the other replications too.
            for log in [EventLog(self.layout, id)] * is_logged + [None]:
                self._compiled(conditions, log, None).load_kernel(announce_compiling)

    def run(
        self, number: int, sink: Callable[[Event], object] | None = None, stop: Signal | None = None
    ) -> Replication:
        """The set of replications with this number: one, but for missions and uncertain rates."""
        numbers = range(*map(self.length.replications_in, (number, number + 1)))
        weights, chances, logged = self._draws(numbers)
        turns = [
            _Turn(each, own, sink if each == logged else None)
            for each, own in zip(numbers, chances, strict=True)
        ]
        if self.scenario.mission:
            run, readings = mean_from_start(self._missions(turns, stop), weights)
            self._judge(run.samples[0], readings, weights)
        elif len(turns) == 1:
            run = self._replicate(*turns[0], stop)
        else:
            run = weighted_mean((self._replicate(*turn, stop) for turn in turns), weights)
        for sample in run.samples:
            sample.counts.update(self.prices.spent(sample.by_item))
        return run

    def _draws(self, numbers: range) -> tuple[Floats, Sequence[Floats | None], int]:
        """For each replication its weight and its rates' quantiles; and the one that is logged."""
        if self.length.set_size == self.length.pool:
            return np.full(len(numbers), 1 / len(numbers)), [None] * len(numbers), numbers[0]
        generator = Streams(self.seed, numbers[0]).generator(draws.RATES)
        sizes = map(len, np.array_split(numbers, self.length.pool))
        drawn = [rates.stratified(self._stakes, size, generator) for size in sizes]
        weights, chances = map(np.concatenate, zip(*drawn, strict=True))
        weights /= self.length.pool
        # The log gets a stratum by its weight, so that it shows a fair draw of the rates.
        return weights, [*chances], numbers[generator.choice(len(numbers), p=weights)]

    def _missions(self, turns: list[_Turn], stop: Signal | None) -> Iterator[Reading]:
        """They are short and many, so one compiled engine serves them all."""
        conditions, compiled = self._conditions(*turns[0][:2]), None
        for number, chances, sink in turns:
            conditions = conditions.again(MissionStreams(self.seed, number), chances)
            log = None if sink is None else EventLog(self.layout, sink)
            if log or self.engine != "fast":
                engine = self._engine(conditions, log, stop)
            elif compiled:
                compiled.restart(conditions)
                engine = compiled
            else:
                engine = compiled = self._compiled(conditions, None, stop)
            if self._stages:
                engine.enter(self._stages[0])
            yield self._course.read(engine, 0.0)
            if log:
                log.flush()

    def _replicate(
        self,
        number: int,
        chances: Floats | None,
        sink: Callable[[Event], object] | None,
        stop: Signal | None,
    ) -> Replication:
        log = None if sink is None else EventLog(self.layout, sink)
        engine = self._engine(self._conditions(number, chances), log, stop)
        day = self.length.warmup_years * DAYS_PER_YEAR
        if self._stages:
            engine.enter(self._stages[0])
        engine.run_until(day)
        totals, samples = engine.fleet_totals(), []
        for _ in range(self.length.batches):
            by_item = engine.item_totals()
            reading = self._course.read(engine, day, reads_items=False)
            with _SECOND_TOTALS:
                reading.by_item.update(engine.item_totals())
                samples.append(sample_since(totals, by_item, reading))
            self._judge(samples[-1], [reading], np.ones(1))
            totals, day = reading.fleet, day + self.sample_days
        if log:
            if self.length.basis == "log":  # what the last failures set off is logged, not measured
                engine.run_until(day + self.longest_path + 1)
            log.flush()
        failures, lost = (int(totals.counts.get(name, 0)) for name in ("failures", "lost"))
        if self._twin and self.control:
            twin = self._twin._replicate(number, None, None, stop)
            failures += twin.failures
            for own, other in zip(samples, twin.samples, strict=True):
                owed = float(other.by_item["owed"].sum()) / self.sample_days
                own.counts["control"] = owed - self.control.backorders
        return Replication(samples, failures, lost)

    def _judge(self, sample: Sample, readings: list[Reading], weights: Floats) -> None:
        if self._mission_end:
            sample.outcomes.update(self._mission_end.judge(readings, weights))
        if self.stretches:
            risk, spread = self.stretches.judge(readings, weights)
            sample.outcomes["risk"], sample.by_item["spread"] = risk, spread

    def _conditions(self, number: int, chances: Floats | None = None) -> Conditions:
        return Conditions(
            self.layout, self._peaks, Streams(self.seed, number), self.replay, chances
        )

    def _engine(self, conditions: Conditions, log: EventLog | None, stop: Signal | None) -> Engine:
        if self.engine == "fast":
            return self._compiled(conditions, log, stop)
        from simlog.model.engine import SimPyEngine

        return SimPyEngine(conditions, log, self.policies)

    def _compiled(
        self, conditions: Conditions, log: EventLog | None, stop: Signal | None
    ) -> "CompiledEngine":
        from simlog.compiled.engine import CompiledEngine

        return CompiledEngine(self._tables, conditions, log, stop)
