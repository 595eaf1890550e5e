"""Runs over given periods, each kept apart: what one such stretch of time can look like."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scenarios import Failure, Scenario
from scenarios.values.durations import DAYS_PER_YEAR, Floats
from simlog.results.estimates import quotient
from simlog.results.fleet_figures import Fleet
from simlog.results.notices import as_simulated
from simlog.runs.experiment import Experiment
from simlog.runs.ledger import Ledger
from simlog.runs.workers import workers_for
from simlog.setup.engine_choice import choose_engine
from simlog.setup.memory import resupply_paths
from simlog.setup.run_length import Asked, run_length


class Histories(NamedTuple):
    """Each is by run. `by_period` is operational availability, by run and period."""

    removals: Floats
    fill_rate: Floats
    backorders: Floats
    operational_availability: Floats
    by_period: Floats
    lost: Floats  # listed failures that found no running unit


@dataclass(frozen=True)
class _OverPeriods(Experiment):
    edges: tuple[float, ...] = ()

    @cached_property
    def window_edges(self) -> Floats:
        return np.array(self.edges)


class Stretch:
    """The periods between `edges`, after a run-in that starts from full shelves.

    That lasts the usual warm-up, but at most `days_before`. A replay's day 0 is its start.
    """

    def __init__(self, scenario: Scenario, edges: Floats, days_before: float, engine: str) -> None:
        self.scenario, self.edges = as_simulated(scenario), edges
        self.engine, _ = choose_engine(self.scenario, engine, has_policies=False)
        self.paths = resupply_paths(self.scenario)
        self.years = float(edges[-1]) / DAYS_PER_YEAR
        asked = Asked(self.years, None, 2, None, False)
        usual = run_length(self.scenario, self.paths, self.engine, None, asked)
        self.run_in = min(usual.warmup_years * DAYS_PER_YEAR, days_before)
        share = (self.run_in / DAYS_PER_YEAR + self.years) / (usual.warmup_years + self.years)
        self.failures = usual.failures * share  # expected in one run

    @cached_property
    def _whole(self) -> Scenario:
        """In this, what did happen is not lost because the model has that system down."""
        return self.scenario.with_model(bursts="one-job")

    def run(
        self,
        count: int,
        seed: int,
        jobs: int = 1,
        replay: Sequence[Failure] | None = None,
        done: Callable[[], object] = lambda: None,
    ) -> Histories:
        """Uncertain rates are drawn afresh for each run, so that all runs are equally likely."""
        listed = None if replay is None else tuple(replay)
        scenario = self._whole if listed else self.scenario
        asked = Asked(self.years, self.run_in / DAYS_PER_YEAR, count, None, False)
        length = run_length(scenario, self.paths, self.engine, listed, asked)
        length = replace(length, basis="given", batches=1, set_size=1, full_set_size=1)
        edges = tuple(self.edges.tolist())
        experiment = _OverPeriods(scenario, self.engine, seed, length, listed, edges=edges)
        if count > 1:
            experiment.get_ready(lambda: None)
        ledger, lost = Ledger(), []
        with workers_for(experiment, jobs, None) as run:
            for replication in run(range(count)):
                ledger = ledger.plus(replication, 0.0)
                lost.append(replication.lost)
                done()
        fleet = Fleet(experiment, ledger, experiment.longest_path)
        down, exposure = fleet.days["operational_availability"].sum(axis=2), fleet.exposure.sum(1)
        requests, shortages = np.array(ledger.asked).sum(axis=2).T
        return Histories(
            requests,
            1 - quotient(shortages, requests, 0.0),
            fleet.days["backorders"].sum(axis=(1, 2)) / edges[-1],
            np.clip(1 - down.sum(axis=1) / exposure.sum(), 0, 1),
            np.clip(1 - down / exposure, 0, 1),
            np.array(lost, float),
        )
