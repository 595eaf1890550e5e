"""Every target on one scale, so that the search treats them all alike.

A *score* is at most 1, and more is better: an availability or a fill rate as it is, and a wait
scaled so that its target scores 0.9. A *loss* is a score on the scale on which the items' parts of
it add up.
"""

from collections.abc import Sequence
from typing import Final

import numpy as np

import analytic
from scenarios import Scenario, Target
from scenarios.fleet.factors import Trait, factors_with
from scenarios.values.durations import DAYS_PER_YEAR, Floats
from simlog import Simulation
from validation.running.verdict import Verdict, judge

AVAILABILITY: Final = "operational_availability"
FILL_RATE, WAIT = "fill_rate", "wait_days"

_NOT_IN_SERIES = factors_with(Trait.NOT_IN_SERIES)
_LOSS_AT_THE_TARGET_WAIT = 0.1


def loss_of(scenario: Scenario, availability: float) -> float:
    """Unavailability on the scale on which the items' parts of it add up, by the demand rule.

    The chance that is a mission's goal is taken as a product over the items.
    """
    availability = min(max(availability, 1e-9), 1 - 1e-15)
    if scenario.model.demand == "continue-when-down" or scenario.goal_measure != AVAILABILITY:
        return float(-np.log(availability))
    return 1 - availability if scenario.model.demand == "programme" else 1 / availability - 1


def is_for_the_fleet(target: Target) -> bool:
    """Whether it is the fleet's `target`: its availability, or a mission's goal."""
    return target.site is None and target.measure not in (FILL_RATE, WAIT)


def coarseness(scenario: Scenario) -> float:
    """A run tells a chance by a yes or a no, so its precisions and margins are this much wider."""
    return 1.0 if scenario.goal_measure == AVAILABILITY else 10.0


class Gauge:
    """Its arrays have an entry for each of the `targets`."""

    def __init__(self, scenario: Scenario, targets: Sequence[Target]) -> None:
        self.scenario, self.targets = scenario, tuple(targets)
        self.is_wait = np.array([each.measure == WAIT for each in targets])
        self.is_per_request = np.array([each.measure in (FILL_RATE, WAIT) for each in targets])
        self.is_for_the_fleet = np.array([*map(is_for_the_fleet, targets)])
        self._days = np.array([each.value or 1.0 for each in targets]) / _LOSS_AT_THE_TARGET_WAIT
        self.wanted = self.scores([each.value for each in targets])
        sites = range(len(scenario.sites))
        # By target and site: whether it counts the site's systems.
        self._scope = np.array([[each.site in (None, at) for at in sites] for each in targets])
        self._systems = np.array([scenario.network.systems[at] for at in sites], dtype=float)

    @property
    def is_one_availability(self) -> bool:
        """The one case in which a single penalty orders all the lists of `optimize`."""
        return bool(self.is_for_the_fleet.all())

    def verdict(self, simulation: Simulation) -> Verdict | None:
        return judge(simulation, self.targets).verdict

    def scores(self, figures: Sequence[float]) -> Floats:
        scores = np.where(self.is_wait, 1 - np.array(figures) / self._days, figures)
        return np.asarray(np.nan_to_num(scores, nan=1.0))  # where nothing was asked for

    def as_targets(self, scores: Floats) -> tuple[Target, ...]:
        waits, shares = np.maximum(1 - scores, 1e-9) * self._days, np.clip(scores, 1e-9, 1 - 1e-9)
        figures = np.where(self.is_wait, waits, shares).tolist()
        pairs = zip(self.targets, figures, strict=True)
        return tuple(Target(each.site, each.measure, figure) for each, figure in pairs)

    def simulated(self, simulation: Simulation) -> tuple[Floats, Floats]:
        """The scores, and how far their intervals reach below them, which decides a pass."""
        found = [simulation.estimate(each.measure, each.site) for each in self.targets]
        scores = self.scores([each.mean for each in found])
        ends = np.where(self.is_wait, [e.high for e in found], [e.low for e in found])
        return scores, scores - self.scores(ends.tolist())

    def projected(self, projection: analytic.Projection) -> Floats:
        sites, names = projection.sites.set_index("site"), self.scenario.network.names
        return self.scores(
            [
                getattr(projection, measure) if site is None else sites[measure][names[site]]
                for site, measure in ((each.site, each.measure) for each in self.targets)
            ]
        )

    def losses(self, scores: Floats) -> Floats:
        return np.array(
            [
                1 - score if each.measure in (FILL_RATE, WAIT) else loss_of(self.scenario, score)
                for each, score in zip(self.targets, scores.tolist(), strict=True)
            ]
        )

    def losses_by_item(self, simulation: Simulation) -> Floats:
        """By item and target. They need only be near, as whole lists are simulated too."""
        scenario, columns = self.scenario, []
        asked, unfilled, owed = self._requests(simulation)
        is_finite = scenario.model.demand != "infinite-source"
        for target, scope, days in zip(self.targets, self._scope, self._days, strict=True):
            requests = asked[:, scope].sum() or 1.0
            if target.measure == FILL_RATE:
                columns.append(unfilled[:, scope].sum(axis=1) / requests)
            elif target.measure == WAIT:
                columns.append(owed[:, scope].sum(axis=1) / requests / days)
            elif target.measure != AVAILABILITY:
                # A chance is shared out by the shortages, or for `no_shortage` by their number.
                causes = (unfilled if target.measure == "no_shortage" else owed)[:, scope].sum(1)
                columns.append(causes / (causes.sum() or 1.0) * self._loss(simulation, target))
            elif target.site is not None:
                columns.append(owed[:, target.site] / self._systems[target.site])
            elif is_finite and _NOT_IN_SERIES.intersection(scenario.factors):
                loss = loss_of(scenario, simulation.operational_availability.mean)
                columns.append(simulation.items["downtime_share"].to_numpy() * loss)
            else:
                columns.append(simulation.items["backorders"].to_numpy() / self._systems.sum())
        return np.column_stack(columns)

    def requests_by_target(self, simulation: Simulation) -> Floats:
        return np.asarray(self._scope @ self._requests(simulation)[0].sum(axis=0))

    def _loss(self, simulation: Simulation, target: Target) -> float:
        return loss_of(self.scenario, simulation.estimate(target.measure, target.site).mean)

    def worth_by_site(self, simulation: Simulation, worth: Floats) -> Floats:
        """The price of a unit of the fleet's loss, by the site whose shelf causes it.

        `worth` is that of each target's loss, which is taken to move in step with its backorders.
        """
        network, systems = self.scenario.network, self._systems
        owed = self._scope @ self._requests(simulation)[2].sum(axis=0) / systems.sum()
        slopes = self.losses_by_item(simulation).sum(axis=0) / np.maximum(owed, 1e-12)
        priced = np.where(self.is_for_the_fleet, 0.0, worth * slopes) @ self._scope * systems
        below = systems.copy()
        for site in network.top_down[:0:-1]:
            priced[network.parents[site]] += priced[site]
            below[network.parents[site]] += below[site]
        return np.asarray(worth @ self.is_for_the_fleet + priced / np.maximum(below, 1))

    def _requests(self, simulation: Simulation) -> tuple[Floats, Floats, Floats]:
        """By item and site: the systems' requests a day, those not filled, and those waiting."""
        scenario = self.scenario
        removals, filled, wait = (
            np.nan_to_num(simulation.item_sites[name].to_numpy()).reshape(scenario.levels.shape)
            for name in ("removals_per_year", FILL_RATE, WAIT)
        )
        counted = np.outer([item.is_lru for item in scenario.items], self._systems > 0)
        asked = removals * counted * scenario.network.copies / DAYS_PER_YEAR
        return asked, asked * (1 - filled), asked * wait
