"""Stock lists tried on one set of random numbers, so that their differences are nearly exact."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from time import monotonic
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import simlog
from scenarios import Network, Scenario
from scenarios.fleet.records.settings import TARGET_KEYS
from scenarios.values.durations import Floats
from validation.jobs.tune.gauge import Gauge, is_for_the_fleet
from validation.running.series import simulate_among_many

Levels = NDArray[np.int64]

# Where no list reaches the aim, one this near to the best is as good.
_NEAR_THE_BEST = 0.001


class OutOfTime(Exception):
    pass


class Trial(NamedTuple):
    """`scores` and `errors` are by target, as a `Gauge` gives them.

    `penalty` is that of a list which came straight from the formulas.
    """

    simulation: simlog.Simulation
    cost: float
    scores: Floats
    errors: Floats
    penalty: float | None = None

    @property
    def levels(self) -> Levels:
        return self.simulation.scenario.levels

    @property
    def availability(self) -> float:
        """Or a mission's goal."""
        return self.simulation.goal.mean

    @property
    def error(self) -> float:
        """How far the interval reaches below the mean, which is the side that decides a pass."""
        return self.availability - self.simulation.goal.low


class Goal(NamedTuple):
    """Either the scores to aim for, which are the targets plus their margins, or a budget."""

    aims: Floats | None = None
    budget: float | None = None

    def surplus(self, trial: Trial) -> float:
        """Over the aim at which it does worst; or, with a budget, its availability."""
        return trial.availability if self.aims is None else float((trial.scores - self.aims).min())

    def is_met_by(self, trial: Trial) -> bool:
        return self.surplus(trial) >= 0

    def best(self, trials: Iterable[Trial]) -> Trial:
        # A list that spends the whole budget may pass it by the rounding of its sum.
        affordable = math.inf if self.budget is None else self.budget * (1 + 1e-12)
        trials = [each for each in trials if each.cost <= affordable]
        most = max(map(self.surplus, trials))
        enough = most if self.aims is None else 0.0
        if most < enough:
            enough = most - _NEAR_THE_BEST
        reaching = (each for each in trials if self.surplus(each) >= enough)
        return min(reaching, key=lambda each: (each.cost, -self.surplus(each)))


@dataclass
class Clock:
    """Tells of progress, and ends a stage of the search when its share of the time is used."""

    time_limit: float | None
    tell: Callable[[str], object]
    stage: str = ""
    simulations: int = 0
    failures: int = 0
    was_cut_short: bool = False
    _deadline: float = math.inf
    _start: float = field(default_factory=monotonic)

    @property
    def seconds(self) -> float:
        return monotonic() - self._start

    @contextmanager
    def during(self, stage: str, share: float = 1.0) -> Iterator[None]:
        """The block is left once it has used this share of the time that remains."""
        outer, now = (self.stage, self._deadline), self.seconds
        self.stage = stage
        if self.time_limit is not None:
            self._deadline = now + share * (self.time_limit - now)
        with suppress(OutOfTime):
            yield
        self.stage, self._deadline = outer

    @contextmanager
    def within(self, share: float) -> Iterator[None]:
        """For the block, the time limit is this share of the time that remains."""
        outer, now = self.time_limit, self.seconds
        if outer is not None:
            self.time_limit = min(now + share * (outer - now), outer)
        yield
        self.time_limit = outer

    def is_late(self) -> bool:
        is_late = self.seconds > min(self._deadline, self.time_limit or math.inf)
        self.was_cut_short |= is_late
        return is_late

    def stop_if_late(self) -> None:
        if self.is_late():
            raise OutOfTime

    def follow(self, progress: simlog.Progress) -> None:
        if progress.stage == "compiling":
            self.tell("Compiling the fast engine")
            return
        self.tell(f"{self.stage}: list {self.simulations + 1}")
        if progress.replications < progress.expected:
            self.stop_if_late()


class Trials:
    """The first trial's run, whose length may follow from a precision, is repeated for the rest."""

    def __init__(self, gauge: Gauge, clock: Clock, **settings: Any) -> None:
        self.gauge, self.settings, self.clock = gauge, settings, clock
        # Its lists are all near their targets, which would prolong the runs.
        self.scenario = _without_targets(gauge.scenario)
        self._by_levels: dict[bytes, Trial] = {}

    @property
    def all(self) -> list[Trial]:
        return list(self._by_levels.values())

    def has(self, levels: Levels) -> bool:
        return levels.tobytes() in self._by_levels

    def of(self, levels: Levels, penalty: float | None = None) -> Trial:
        stocked = self.scenario.with_stock(levels)
        # Without what a site's limits leave out, which must not be stock that has to be held.
        least = np.minimum(self.scenario.minimum_levels, levels)
        is_short = (stocked.levels < least).any(axis=0)
        stocked = stocked.with_stock(np.where(is_short, least, stocked.levels))
        stocked = stocked.with_stock(stocked.levels) if is_short.any() else stocked
        key = stocked.levels.tobytes()
        if key not in self._by_levels:
            simulation = self._simulate(stocked)
            self._by_levels[key] = Trial(
                simulation, stocked.cost, *self.gauge.simulated(simulation)
            )
        if penalty is not None:
            self._by_levels[key] = self._by_levels[key]._replace(penalty=penalty)
        return self._by_levels[key]

    def _simulate(self, stocked: Scenario) -> simlog.Simulation:
        self.clock.stop_if_late()
        simulation = simulate_among_many(stocked, progress=self.clock.follow, **self.settings)
        if simulation.interrupted:
            raise KeyboardInterrupt
        self.clock.simulations += 1
        self.clock.failures += simulation.failures
        self.settings |= {
            "replications": simulation.replications,
            "max_replications": None,
            "years": simulation.years,
            "warmup_years": simulation.warmup_years,
        }
        return simulation


def _without_targets(scenario: Scenario) -> Scenario:
    if all(map(is_for_the_fleet, scenario.targets)):
        return scenario
    none: dict[str, Any] = dict.fromkeys(TARGET_KEYS)
    sites = tuple(site.but(**none) for site in scenario.sites)
    return replace(scenario, network=Network(sites), **none)
