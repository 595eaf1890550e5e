"""What it takes for a list to hold: a margin in the search, and then a pass on fresh seeds."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

import simlog
from scenarios.values.durations import Floats
from validation.jobs.tune.gauge import Gauge, coarseness
from validation.jobs.tune.trials import Clock, Goal, Levels, Trial
from validation.running.series import simulate_among_many

# A list may pass its aim by this share of the margin.
_NEAR_IN_MARGINS = 0.2
_WIDEST_MARGIN = 0.003 / (1 + _NEAR_IN_MARGINS)
# For other targets than the fleet's availability.
_WIDEST_IN_ERRORS = 5
_MOST_OF_THE_LOSS = 0.25  # that a target allows
_MOST_CONFIRMATIONS = 3


class Confirmation(NamedTuple):
    """`number` counts this list and those that fell short before it."""

    simulation: simlog.Simulation
    number: int


class Standard:
    """The one standard for the plain alternative and the tuned list.

    A failed confirmation only widens the margin, so the tuned list, which is second, has it no
    easier.
    """

    def __init__(
        self, gauge: Gauge, budget: float | None, clock: Clock, seed: int, settings: dict[str, Any]
    ) -> None:
        self._gauge, self._budget = gauge, budget
        self._clock, self._seed, self._settings = clock, seed, settings
        self._confirmed: set[bytes] = set()
        self.margin = np.zeros(len(gauge.targets))
        self._usual_widest = _WIDEST_MARGIN * coarseness(gauge.scenario)
        self._widest = self.margin + self._usual_widest
        self._set_margin(self.margin + settings["precision"] / 100, 1.0)

    @property
    def goal(self) -> Goal:
        return Goal(self.aims) if self._budget is None else Goal(None, self._budget)

    @property
    def aims(self) -> Floats:
        return np.asarray(np.minimum(self._gauge.wanted + self.margin, 1.0))

    @property
    def near(self) -> Floats:
        return self.margin * _NEAR_IN_MARGINS

    def allow_for(self, trial: Trial) -> None:
        """Set the margins for a search whose intervals are as wide as this trial's.

        The precision is that of the fleet's availability. A target that is measured less closely,
        such as a small site's, needs a margin that is wider in proportion.
        """
        gauge, precision = self._gauge, self._settings["precision"] / 100
        wider = np.maximum(_WIDEST_IN_ERRORS * trial.errors, self._usual_widest)
        others = np.minimum(wider, (1 - gauge.wanted) * _MOST_OF_THE_LOSS)
        self._widest = np.where(gauge.is_for_the_fleet, self._usual_widest, others)
        self._set_margin(trial.errors, precision / max(trial.error, precision))

    def _set_margin(self, errors: Floats, narrowing: float) -> None:
        """It is the confirmation's own error, plus that of the difference between the two runs."""
        if self._budget is None:
            self.margin = np.fmin(errors * (narrowing + np.hypot(1, narrowing)), self._widest)

    def confirmations(self, find: Callable[[], Trial | None]) -> Iterator[Confirmation]:
        """Confirm what `find` gives for the goal. If it fails, widen the margin and ask again."""
        for number in range(1, _MOST_CONFIRMATIONS + 1):
            trial = find()
            if trial is None or self.has_confirmed(trial.levels):
                return
            confirmation = self.confirm(trial.levels, number)
            yield confirmation
            if not self._widens(trial, confirmation.simulation):
                return

    def has_confirmed(self, levels: Levels) -> bool:
        """No list gets a second chance."""
        return levels.tobytes() in self._confirmed

    def _widens(self, trial: Trial, confirmed: simlog.Simulation) -> bool:
        gauge = self._gauge
        if self._budget is not None or gauge.verdict(confirmed) == "meets" or self._clock.is_late():
            return False
        if confirmed.doubts:  # more stock would not remove them
            return False
        if not self.goal.is_met_by(trial):  # tried without the margin, so one with it may follow
            return True
        shortfall = gauge.wanted - np.subtract(*gauge.simulated(confirmed))
        had = trial.scores - gauge.wanted
        wider = np.minimum(had + shortfall + self.margin / 4, self._widest)
        widens = (shortfall > 0) & (wider > had)
        self.margin = np.where(widens, wider, self.margin)
        return bool(widens.any())

    def confirm(self, levels: Levels, number: int = 1) -> Confirmation:
        """At the time limit it stops with the replications that it has, once they are two."""
        clock, is_late = self._clock, False

        def follow(progress: simlog.Progress) -> None:
            nonlocal is_late
            clock.tell(f"{clock.stage}: {progress.replications} replications")
            if 2 <= progress.replications < progress.expected and clock.is_late():
                is_late = True
                raise KeyboardInterrupt

        settings: dict[str, Any] = self._settings | {"seed": self._seed + number}
        with clock.during("Confirming"):
            stocked = self._gauge.scenario.with_stock(levels)
            simulation = simulate_among_many(stocked, progress=follow, **settings)
        if simulation.interrupted and not is_late:
            raise KeyboardInterrupt
        clock.failures += simulation.failures
        self._confirmed.add(levels.tobytes())
        return Confirmation(simulation, number)
