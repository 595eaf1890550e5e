"""One replication from start to end, on either engine."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from threading import Event as Signal
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from scenarios import Failure, Scenario
from scenarios.values.durations import DAYS_PER_YEAR, Floats
from simlog.setup import draws, memory, rates
from simlog.setup.conditions import Conditions
from simlog.setup.draws import Streams
from simlog.setup.events import Event, EventLog
from simlog.setup.layout import Layout
from simlog.setup.run_length import RunLength
from simlog.setup.timeline import Stage, change_days, peak_paces, stage_from
from simlog.setup.totals import GROUP_TOTALS, Engine, FleetTotals

if TYPE_CHECKING:
    from simlog.compiled.engine import CompiledEngine
    from simlog.compiled.tables import Tables
    from simlog.model import Policy

_STEADY_WINDOWS, _CHANGING_WINDOWS = 4, 60


class Control(NamedTuple):
    """A scenario that fails much as the simulated one does, and its exact mean backorders."""

    scenario: Scenario
    backorders: float


class Sample(NamedTuple):
    """What was counted in one measured stretch.

    `windows` is by `GROUP_TOTALS`, window and group. `counts` has a factor's events, and its
    ratios' numerators and denominators.
    """

    windows: Floats
    counts: dict[str, float]
    by_item: dict[str, Floats]


class Replication(NamedTuple):
    """Or a set of them, as one sample. `failures` and `lost` include the warm-up."""

    samples: list[Sample]
    failures: int
    lost: int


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
        scenario = self.scenario
        if self.replay:
            return np.array([np.inf]), np.array([self.longest_path])
        matters = ~memory.negligible(scenario, self.paths)
        ages = self.layout.by_item_and_group(lambda item: item.has_clock).any(axis=1)
        is_steady = ~ages & np.array([not item.rate_uncertainty for item in scenario.items])
        peak = max([1.0, *(usage.factor for usage in scenario.usage)])
        often = np.where(is_steady, peak * scenario.workload.removals.sum(axis=1), np.inf)
        days = memory.shortage_days(scenario, self.paths)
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
        return self.length.years * DAYS_PER_YEAR / self.length.batches

    @cached_property
    def window_edges(self) -> Floats:
        """In days from the start of a sample."""
        windows = _CHANGING_WINDOWS if self.length.changes else _STEADY_WINDOWS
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
            for log in [None, EventLog(self.layout, id)][: 1 + is_logged]:
                self._compiled(conditions, log, None).load_kernel(announce_compiling)

    def run(
        self, number: int, sink: Callable[[Event], object] | None = None, stop: Signal | None = None
    ) -> Replication:
        """The set of replications with this number. Only uncertain rates make it more than one."""
        numbers = range(*map(self.length.replications_in, (number, number + 1)))
        if self.length.set_size == 1:
            return self._replicate(number, None, sink, stop)
        generator = Streams(self.seed, numbers[0]).generator(draws.RATES)
        weights, chances = rates.stratified(self._stakes, len(numbers), generator)
        # The log gets a stratum by its weight, so that it shows a fair draw of the rates.
        logged = numbers[generator.choice(len(numbers), p=weights)]
        runs = (
            self._replicate(each, own, sink if each == logged else None, stop)
            for each, own in zip(numbers, chances, strict=True)
        )
        return _weighted_mean(runs, weights)

    def _replicate(
        self,
        number: int,
        chances: Floats | None,
        sink: Callable[[Event], object] | None,
        stop: Signal | None,
    ) -> Replication:
        log = None if sink is None else EventLog(self.layout, sink)
        engine = self._engine(self._conditions(number, chances), log, stop)
        start, stages = self.length.warmup_years * DAYS_PER_YEAR, list(self._stages)
        if stages:
            engine.enter(stages.pop(0))
        engine.run_until(start)
        readings, by_item, samples = [engine.fleet_totals()], engine.item_totals(), []
        for batch in range(self.length.batches):
            del readings[:-1]
            for edge in self.window_edges[1:] + batch * self.sample_days:
                while stages and stages[0].day < edge:
                    engine.run_until(start + stages[0].day)
                    engine.fleet_totals()  # settles the books under the old stage
                    engine.enter(stages.pop(0))
                engine.run_until(start + float(edge))
                readings.append(engine.fleet_totals())
            before, by_item = by_item, engine.item_totals()
            samples.append(_sample(readings, before, by_item))
        if log:
            if self.length.basis == "log":  # what the last failures set off is logged, not measured
                engine.run_until(start + self.sample_days + self.longest_path + 1)
            log.flush()
        failures, lost = (int(readings[-1].counts.get(name, 0)) for name in ("failures", "lost"))
        if self._twin and self.control:
            twin = self._twin._replicate(number, None, None, stop)
            failures += twin.failures
            for own, other in zip(samples, twin.samples, strict=True):
                owed = float(other.by_item["owed"].sum()) / self.sample_days
                own.counts["control"] = owed - self.control.backorders
        return Replication(samples, failures, lost)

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


def _weighted_mean(runs: Iterable[Replication], weights: Floats) -> Replication:
    windows: Floats = np.zeros(())
    counts: dict[str, float] = {}
    by_item: dict[str, Floats] = {}
    failures, lost = 0, 0.0
    for run, weight in zip(runs, weights.tolist(), strict=True):
        (sample,) = run.samples
        windows = windows + weight * sample.windows
        for name, count in sample.counts.items():
            counts[name] = counts.get(name, 0.0) + weight * count
        by_item = {n: by_item.get(n, 0.0) + weight * x for n, x in sample.by_item.items()}
        failures, lost = failures + run.failures, lost + weight * run.lost / (run.failures or 1)
    return Replication([Sample(windows, counts, by_item)], failures, round(lost * failures))


def _sample(
    readings: list[FleetTotals], before: dict[str, Floats], after: dict[str, Floats]
) -> Sample:
    first, last = readings[0], readings[-1]
    totals = np.array([[each.by_group[name] for each in readings] for name in GROUP_TOTALS])
    counts = {name: total - first.counts.get(name, 0.0) for name, total in last.counts.items()}
    for name, (numerator, denominator) in last.ratios.items():
        counts[f"numerator {name}"] = numerator - first.ratios[name][0]
        counts[f"denominator {name}"] = denominator - first.ratios[name][1]
    by_item = {name: _increase(before[name], after[name]) for name in after}
    return Sample(_increase(totals[:, :-1], totals[:, 1:]), counts, by_item)


def _increase(before: Floats, after: Floats) -> Floats:
    """Two readings of one total can differ by rounding alone, which must not count as an event."""
    increase = after - before
    return np.where(increase > 1e-13 * np.abs(after), increase, 0.0)
