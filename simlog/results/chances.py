"""How a mission ends, and the risk of a bad stretch, for the fleet and each site."""

from dataclasses import dataclass

import numpy as np

from scenarios.values.durations import Floats
from simlog.results.estimates import UNSEEN_EVENTS, Estimate, Observed, is_rare, quotient
from simlog.runs.experiment import Experiment
from simlog.runs.ledger import Ledger
from simlog.setup import memory
from simlog.setup.totals import GROUP_TOTALS


@dataclass(frozen=True)
class MissionResult:
    """The share of the systems that is up at the end, and the chances of the two goals.

    `enough_up_at_end` is None under infinite-source, which does not follow single systems.
    """

    availability_at_end: Estimate
    enough_up_at_end: Estimate | None
    no_shortage: Estimate

    def to_dict(self) -> dict[str, dict[str, float | None] | None]:
        return {name: each and each.to_dict() for name, each in vars(self).items()}


class Chances:
    """Each measure has a column for each site with systems, and a last one for the fleet."""

    def __init__(self, experiment: Experiment, ledger: Ledger, samples: int | None) -> None:
        self._experiment, self._ledger, self._samples = experiment, ledger, samples
        self._trials = experiment.length.trials_in(len(ledger.windows[:samples]))
        self.of_mission: tuple[str, ...] = ()
        if experiment.scenario.mission:
            counted = ["enough_up_at_end"] * experiment.layout.is_finite
            self.of_mission = ("availability_at_end", *counted, "no_shortage")
        self.names = (*self.of_mission, *["risk"] * bool(experiment.bad_stretch))

    def observed(self, name: str) -> Observed:
        if name == "availability_at_end":
            return self._availability_at_end()
        shares = self._outcome(name).clip(0, 1)
        experiment, network = self._experiment, self._experiment.scenario.network
        is_lone = np.array([*(network.copies[home] == 1 for home in network.homes), True])
        trials = float(self._trials)
        if name == "risk" and experiment.stretches and experiment.stretches.count > 1:
            is_lone[:], trials = False, trials * self._independent_stretches()
        is_binomial = is_lone & (experiment.length.set_size == experiment.length.pool)
        return Observed(shares, most=1.0, trials=trials, is_binomial=is_binomial)

    def _outcome(self, name: str) -> Floats:
        return np.array([each[name] for each in self._ledger.outcomes[: self._samples]])

    def _independent_stretches(self) -> float:
        """In one sample: those that lie so far apart that the one has forgotten the other."""
        experiment = self._experiment
        scenario, bad, stretches = experiment.scenario, experiment.bad_stretch, experiment.stretches
        if not (bad and stretches) or experiment.length.changes:
            return 1.0
        if experiment.length.full_set_size > 1:  # the draw of the rates is never forgotten
            return 1.0
        apart = (
            bad.days + experiment.longest_path + memory.settling_time(scenario, experiment.paths)
        )
        return float(np.clip(experiment.sample_days / apart, 1, stretches.count))

    def _availability_at_end(self) -> Observed:
        experiment = self._experiment
        by_group = np.bincount(experiment.layout.group_of_system, experiment.last_stage.deployed)
        deployed, up = self._with_fleet(by_group.astype(float)), self._outcome("up_at_end")
        if not experiment.layout.is_finite:
            up = self._case_a(up)
        shares = quotient(up, deployed)
        unseen, count = UNSEEN_EVENTS / self._trials, len(shares)
        below, above = (
            unseen * is_rare(np.count_nonzero(side > 1e-9, axis=0), count)
            for side in (1 - shares, shares)
        )
        return Observed(shares, below, above, 1.0)

    def _case_a(self, free: Floats) -> Floats:
        """Of the systems `free` of inspection, 1/(1 + x) are up. Samples get its tangent."""
        at, edges = GROUP_TOTALS.index("fitting"), self._experiment.window_edges
        windows = self._ledger.windows[: self._samples]
        fitting = self._with_fleet(np.array([each[at, -1] for each in windows]))
        missing = (self._outcome("owed_at_end") + fitting / (edges[-1] - edges[-2]))[:, :-1]
        free = free[:, :-1]
        share = quotient(free.mean(axis=0), (free + missing).mean(axis=0), 1.0)
        up = free * share * (2 - share) - missing * share**2
        return np.column_stack([up, up.sum(axis=1)])

    def _with_fleet(self, by_group: Floats) -> Floats:
        network = self._experiment.scenario.network
        sites = np.array([group.site for group in network.groups])[:, np.newaxis]
        belongs = np.column_stack([sites == np.array(network.homes), np.ones(len(sites))])
        return np.asarray(by_group @ belongs)
