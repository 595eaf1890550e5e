"""Runs of a baseline and its variants that share their random numbers, within a budget of work."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import simlog
from scenarios import InputError, Scenario
from simlog import Estimate, Simulation
from simlog.results.estimates import student
from simlog.results.notices import as_simulated
from simlog.results.stopping import usual_precision
from simlog.setup.engine_choice import choose_engine
from simlog.setup.memory import resupply_paths
from simlog.setup.run_length import FAILURES_IN_A_START, Asked, RunLength, run_length
from validation.jobs.study.variants import Variant
from validation.running.series import checkpoint_of

# By engine: the failures that one variant may take, unless a precision or a count is asked for.
BUDGETS = {"fast": 3e6, "simpy": 2.5e5}
# Every figure rests on the baseline, so it may take this many budgets.
_BASELINE_BUDGETS = 3
_FEWEST, _MOST = 6, 1000
_WORTH_A_NEW_RUN = 1.25
# A replication is cut to this share of its usual warm-up, which still fills every pipeline.
_LEAST_WARMUP = 0.4
_AVAILABILITY = "operational_availability"


class Length(NamedTuple):
    """A mission has a length of its own."""

    warmup_years: float | None
    years: float | None
    most: int  # replications


class Pair(NamedTuple):
    """A variant's run, and the baseline's over the same replications and years."""

    variant: Simulation
    partner: Simulation

    def difference(self, measure: str | None = None) -> Estimate:
        """By default in availability, or in the goal of the baseline's mission."""
        if self.variant is self.partner:
            return Estimate(0.0, 0.0, 0.0)
        return simlog.difference(
            self.variant, self.partner, measure or self.partner.scenario.goal_measure
        )

    def availability(self, baseline: Simulation) -> Estimate:
        """The variant's own; or, where that is less sharp, the baseline's plus the difference."""
        if baseline.mission:
            return self.variant.estimate(baseline.scenario.goal_measure)
        own, count = self.variant.operational_availability, len(self.variant.samples)
        shared = min(count, len(baseline.samples))
        if self.partner is baseline or shared < 2 or count != len(self.partner.samples):
            return own
        level = baseline.samples[_AVAILABILITY].to_numpy()
        change = (self.variant.samples - self.partner.samples)[_AVAILABILITY].to_numpy()
        # Only replications with the same number share random numbers.
        covariance = np.cov(level[:shared], change[:shared])[0, 1] / max(count, len(level))
        variance = level.var(ddof=1) / len(level) + change.var(ddof=1) / count + 2 * covariance
        mean = float(level.mean() + change.mean())
        half_width = student(shared) * math.sqrt(max(variance, level.var(ddof=1) / len(level) / 2))
        if not 0 < half_width < own.half_width or not half_width <= mean <= 1 - half_width:
            return own
        return Estimate(mean, mean - half_width, mean + half_width)


@dataclass
class PairedRuns:
    """The settings are those of `simlog.simulate`. `precision` is also that of each difference."""

    scenario: Scenario
    engine: str = "auto"
    seed: int = 1
    replications: int | None = None
    years: float | None = None
    warmup_years: float | None = None
    precision: float | None = None
    max_replications: int | None = None
    jobs: int | None = None
    scheduler: str | None = None
    checkpoint: Path | None = None
    progress: Callable[[simlog.Progress], object] | None = None
    _done: dict[object, Simulation] = field(default_factory=dict, init=False, repr=False)

    @property
    def wanted_precision(self) -> float:
        return usual_precision(self.scenario) if self.precision is None else self.precision

    def engine_of(self, scenario: Scenario) -> str:
        return choose_engine(as_simulated(scenario), self.engine, has_policies=False)[0]

    def share_horizon(self, variants: list[Variant]) -> None:
        """Means over a run that changes with time can be compared only over one horizon."""
        for each in variants:
            if bool(each.scenario.mission) != bool(self.scenario.mission):
                raise InputError(
                    f"{each.label}: a mission cannot be compared with the long run; add a "
                    "[mission] to the scenario, and then vary its keys."
                )
        if self.scenario.mission:
            return
        scenarios = [self.scenario, *(each.scenario for each in variants if each.years is None)]
        lengths = [self._usual(each, self.engine_of(each), self.years) for each in scenarios]
        self.years = max((each.years for each in lengths if each.changes), default=self.years)

    def baseline(self, budgets: int = _BASELINE_BUDGETS) -> Simulation:
        length = self._length(Variant("", self.scenario))
        if not (self.precision or self.replications or self.max_replications):
            length = length._replace(most=budgets * length.most)
        result = self._simulate(self.scenario, length, self.replications)
        self._done[self.scenario.digest, *length[:2], result.replications] = result
        return result

    def pair(self, variant: Variant, baseline: Simulation) -> Pair:
        """As many replications as the baseline has, and then more if the precision needs them."""
        length = self._length(variant)
        count = min(baseline.replications, length.most)
        while True:
            pair = Pair(*(self._run(s, length, count) for s in (variant.scenario, self.scenario)))
            excess = 100 * pair.difference().half_width / self.wanted_precision
            # A longer run starts afresh, so it must be worth while, and aims past the need.
            if excess <= 1 or _WORTH_A_NEW_RUN * count > length.most:
                return pair
            count = math.ceil(min(1.5 * count * excess**2, length.most))
            count = _whole_pools(count) if self.scenario.mission and count < length.most else count

    def _run(self, scenario: Scenario, length: Length, count: int) -> Simulation:
        key = scenario.digest, *length[:2], count
        if key not in self._done:
            self._done[key] = self._simulate(scenario, length, count)
        return self._done[key]

    def _simulate(self, scenario: Scenario, length: Length, count: int | None) -> Simulation:
        settings: dict[str, Any] = {
            "engine": self.engine,
            "seed": self.seed,
            "years": length.years,
            "warmup_years": length.warmup_years,
            "precision": self.wanted_precision,
            "replications": count,
            "max_replications": None if count else length.most,
        }
        result = simlog.simulate(
            scenario,
            **settings,
            jobs=self.jobs,
            scheduler=self.scheduler,
            progress=self.progress,
            checkpoint=checkpoint_of(self.checkpoint, scenario.provenance(), settings),
        )
        if result.interrupted:
            raise KeyboardInterrupt
        return result

    def _usual(self, scenario: Scenario, engine: str, years: float | None) -> RunLength:
        simulated = as_simulated(scenario)
        paths = resupply_paths(simulated)
        return run_length(
            simulated,
            paths,
            engine,
            None,
            Asked(years, self.warmup_years, None, None, is_controlled=False),
        )

    def _length(self, variant: Variant) -> Length:
        """What suits both the variant and the baseline, on the slower of their engines."""
        both, years = (variant.scenario, self.scenario), variant.years or self.years
        engine = min(map(self.engine_of, both), key=BUDGETS.__getitem__)
        usual = [self._usual(each, engine, years) for each in both]
        if self.scenario.mission:
            affordable = BUDGETS[engine] / (max(u.failures for u in usual) + FAILURES_IN_A_START)
            most = usual[0].most if self.precision else max(_FEWEST, _whole_pools(affordable))
            return Length(
                self.warmup_years, years, self.replications or self.max_replications or most
            )
        rate = max(each.failures / (each.warmup_years + each.years) for each in usual) or 1.0
        warmup, length = max(u.warmup_years for u in usual), max(u.years for u in usual)
        if any("uncertain-rates" in each.factors for each in both):
            length = min(u.years for u in usual)  # each replication is one draw of the rates
        most = usual[0].most
        if self.precision is None:
            allowed = BUDGETS[engine] / _FEWEST / rate
            if (warmup + length > allowed or warmup >= length) and self.warmup_years is None:
                warmup = _two_figures(_LEAST_WARMUP * warmup)
            if warmup + length > allowed and years is None:
                length = _two_figures(min(length, max(allowed - warmup, warmup)))
            most = min(most, _MOST, max(_FEWEST, int(BUDGETS[engine] / rate / (warmup + length))))
        return Length(warmup, length, self.replications or self.max_replications or most)


def _whole_pools(missions: float) -> int:
    return int(_two_figures(missions))


def _two_figures(years: float) -> float:
    return float(f"{years:.2g}")
