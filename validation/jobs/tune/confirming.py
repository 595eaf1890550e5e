"""What it takes for a list to hold: a margin in the search, and then a pass on fresh seeds."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import simlog
from scenarios import Scenario
from validation.jobs.tune.trials import Clock, Goal, Levels, Trial
from validation.running.series import simulate_among_many
from validation.running.verdict import verdict_on

# A list may pass its aim by this share of the margin.
_NEAR_IN_MARGINS = 0.2
_WIDEST_MARGIN = 0.003 / (1 + _NEAR_IN_MARGINS)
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
        self, scenario: Scenario, goal: Goal, clock: Clock, seed: int, settings: dict[str, Any]
    ) -> None:
        self._scenario, self._clock, self._seed, self._settings = scenario, clock, seed, settings
        self._target, self._budget = goal
        self._confirmed: set[bytes] = set()
        self.margin = 0.0
        self.allow_for(settings["precision"] / 100)

    @property
    def goal(self) -> Goal:
        if self._target is None:
            return Goal(None, self._budget)
        return Goal(min(self._target + self.margin, 1.0))

    @property
    def near(self) -> float:
        return self.margin * _NEAR_IN_MARGINS

    def allow_for(self, error: float) -> None:
        """Set the margin for a search whose intervals reach `error` below their means.

        It is the confirmation's own error, plus that of the difference between the two runs.
        """
        if self._target is not None:
            confirming = min(error, self._settings["precision"] / 100)
            self.margin = min(confirming + math.hypot(error, confirming), _WIDEST_MARGIN)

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
        aim, target = self.goal.aim, self._target or 0.0
        if aim is None or verdict_on(confirmed, target) == "meets" or self._clock.is_late():
            return False
        if confirmed.doubts:  # more stock would not remove them
            return False
        if trial.availability < aim:  # tried without the margin, so one that has it may follow
            return True
        shortfall = target - confirmed.operational_availability.low
        margin = min(trial.availability - target + shortfall + self.margin / 4, _WIDEST_MARGIN)
        if target + margin <= trial.availability:
            return False
        self.margin = margin
        return True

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
        with clock.during("Confirming on fresh seeds"):
            stocked = self._scenario.with_stock(levels)
            simulation = simulate_among_many(stocked, progress=follow, **settings)
        if simulation.interrupted and not is_late:
            raise KeyboardInterrupt
        clock.failures += simulation.failures
        self._confirmed.add(levels.tobytes())
        return Confirmation(simulation, number)
