"""The measures that the fleet and each of its sites have."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenarios import InputError
from scenarios.values.durations import DAYS_PER_YEAR, Floats
from simlog.results.chances import Chances
from simlog.results.estimates import UNSEEN_EVENTS, Observed, is_rare, pooled_ratio, quotient
from simlog.results.fleet_figures import HEADLINES, Fleet, by_class
from simlog.runs.experiment import Experiment
from simlog.runs.ledger import Ledger

SERVICE = ("fill_rate", "wait_days", "removals_per_year")
# Shares of system time, which add up to 1 with operational availability.
DOWNTIME = ("down_for_parts", "down_for_fitting", "down_for_inspection")

Classes = Sequence[int] | None


class Figures:
    """From the first so many `samples`. `classes` are by group, and None is the whole fleet."""

    def __init__(self, experiment: Experiment, ledger: Ledger, samples: int | None = None) -> None:
        self._experiment, self._network = experiment, experiment.scenario.network
        self.fleet = Fleet(experiment, ledger, experiment.longest_path, samples)
        has_programme = experiment.scenario.model.demand == "programme"
        self.chances = Chances(experiment, ledger, samples)
        self.usual = (*HEADLINES, *SERVICE, *["programme_met"] * has_programme, *DOWNTIME)
        self.names = (*self.usual, *self.chances.names)
        self._asked, self._short = np.moveaxis(np.array(ledger.asked[:samples]), 1, 0)
        self._row = {home: at for at, home in enumerate(self._network.homes)}
        self._by_site: dict[str, Observed] = {}

    def at(self, name: str, site: int | None) -> Observed:
        if site is None:
            return self._observed(name, None)
        if site not in self._row:
            shown = dict(enumerate(self._network.names)).get(site, site)
            raise InputError(f"site '{shown}' has no systems to measure; choose one that has.")
        return self.by_site(name).column(self._row[site])

    def by_site(self, name: str) -> Observed:
        """Side by side, for the sites that have systems."""
        if name not in self._by_site:
            classes = [self._row[group.site] for group in self._network.groups]
            self._by_site[name] = self._observed(name, classes)
        return self._by_site[name]

    def _observed(self, name: str, classes: Classes) -> Observed:
        if name in HEADLINES:
            return self.fleet.observed(name, classes)
        if name in self.chances.names:
            return self.chances.observed(name).column(-1 if classes is None else slice(-1))
        if name in DOWNTIME:
            return self._downtime(name, classes)
        measure = {
            "programme_met": self._programme_met,
            "fill_rate": self._fill_rate,
            "wait_days": self._wait,
            "removals_per_year": self._removals,
        }[name]
        return measure(classes)

    def _rare(self, events: NDArray[Any]) -> Floats:
        return is_rare(np.count_nonzero(events, axis=0), len(events))

    def _allowances(self, unseen: Floats, events: NDArray[Any]) -> tuple[Floats, Floats]:
        """What is unseen widens the interval if events are rare, and else lurks among them."""
        rare = self._rare(events)
        return unseen * rare, unseen * (1 - rare) * (not self._experiment.replay)

    def _fill_rate(self, classes: Classes) -> Observed:
        """A bad spell has as many shortages as its unit-days make whole resupply paths."""
        asked, short = by_class(self._asked, classes), by_class(self._short, classes)
        days, path = self._experiment.sample_days, self._experiment.longest_path
        trials = self.fleet.trials
        in_spells = quotient(self.fleet.unseen_days(days) * trials, min(path, days), 0.0)
        requests = asked.sum(axis=0) * (trials / len(asked))
        unseen = quotient(np.maximum(in_spells, UNSEEN_EVENTS), requests)
        below, lurking = self._allowances(unseen, short)
        above = quotient(UNSEEN_EVENTS, requests) * self._rare(asked - short > 1e-9)
        return Observed(1 - pooled_ratio(short, asked), below, above, 1.0, lurking=-lurking)

    def _wait(self, classes: Classes) -> Observed:
        """By Little's law: the unit-days owed, over the requests."""
        asked, owed = by_class(self._asked, classes), by_class(self.fleet.total("owed"), classes)
        unseen = quotient(self.fleet.unseen_days(self._experiment.sample_days), asked.mean(axis=0))
        above, lurking = self._allowances(unseen, owed)
        return Observed(pooled_ratio(owed, asked), 0.0, above, lurking=lurking)

    def _removals(self, classes: Classes) -> Observed:
        yearly = DAYS_PER_YEAR / self._experiment.sample_days
        asked = by_class(self._asked, classes)
        unseen = UNSEEN_EVENTS * yearly / self.fleet.trials * self._rare(asked)
        return Observed(asked * yearly, 0.0, unseen)

    def _programme_met(self, classes: Classes) -> Observed:
        """An unseen spell loses no more of the programme than of availability."""
        run, planned = (
            by_class(self.fleet.total(name), classes) for name in ("hours_run", "hours_planned")
        )
        unseen = self.fleet.unseen_days(self._experiment.sample_days)
        share = quotient(unseen, by_class(self.fleet.exposure.sum(axis=0), classes))
        below, lurking = self._allowances(share, run < planned * (1 - 1e-9))
        return Observed(pooled_ratio(run, planned), below, 0.0, 1.0, lurking=-lurking)

    def _downtime(self, name: str, classes: Classes) -> Observed:
        fleet = self.fleet
        if name == "down_for_parts":
            up = fleet.observed("supply_availability", classes)
            return Observed(1 - up.samples, 0.0, up.unseen_below, 1.0, up.inflation, -up.lurking)
        days = fleet.total("inspection")
        if name == "down_for_fitting":
            down, short = (fleet.days[each].sum(axis=1) for each in HEADLINES[:2])
            days = np.where(np.isclose(down, short + days, 1e-9, 0), 0.0, down - short - days)
        shares = quotient(by_class(days, classes), by_class(fleet.exposure.sum(axis=0), classes))
        observed = Observed(shares, most=1.0)
        return observed.controlled(fleet.controls) if classes is None else observed
