"""The removals that a run made, against those that its input gives, and why they are fewer."""

from collections.abc import Iterator
from functools import reduce
from typing import Any

import numpy as np

from scenarios.fleet.overhauls import removals_by_group
from scenarios.values.durations import DAYS_PER_YEAR, Floats
from scenarios.values.errors import listing
from simlog.results.estimates import quotient
from simlog.runs.experiment import Experiment
from simlog.runs.ledger import Ledger
from simlog.setup.timeline import change_days, stage_from
from simlog.setup.totals import GROUP_TOTALS

_WORTH_SAYING = 0.02
_PROGRAMME_NOT_MET = "the programme was not flown in full: too few systems were up to run its hours"
_ALL = slice(None)
_SUMS = ("requests", "induced", "owed", "fitting", "blame")


class Shortfall:
    """Arrays are by item and group, for a mean sample. Only an item's own removals count."""

    def __init__(self, experiment: Experiment, ledger: Ledger) -> None:
        self._experiment, self._scenario = experiment, experiment.scenario
        layout, samples = experiment.layout, len(ledger.windows)
        sums = {name: ledger.sums[name] / samples for name in _SUMS}
        totals = dict(zip(GROUP_TOTALS, np.mean(ledger.windows, axis=0).sum(axis=1), strict=True))
        rates = np.add(*removals_by_group(self._scenario))
        running = layout.operating_factors * _running_days(experiment)
        self._given = rates * running
        self._made = sums["requests"] - sums["induced"]
        # For each cause: the share of the given removals that it can account for.
        self._causes = dict(self._idleness(sums, totals))
        ages = self._scenario.by_item_and_group(lambda item: item.has_clock)
        if self._scenario.model.start == "new":
            self._causes["the fleet starts new, and young units last"] = ages
        renewed = "a unit that is removed along with another starts a new life"
        self._causes[renewed] = ages * quotient(sums["induced"], self._given, 0.0)

    def _idleness(
        self, sums: dict[str, Floats], totals: dict[str, Floats]
    ) -> Iterator[tuple[str, Floats]]:
        layout, exposure = self._experiment.layout, self._experiment.exposure.sum(axis=0)
        installed = self._scenario.by_item_and_group(lambda item: item.quantity) * exposure
        missing = quotient(sums["owed"] + sums["fitting"], installed, 0.0)
        empty = "a unit cannot fail while its system waits for it or has it fitted"
        if self._scenario.model.demand == "programme":
            unflown = 1 - quotient(totals["hours_run"], totals["hours_planned"])
            # Where no hours are planned, the systems that are up run at their own pace.
            unflown = np.where(np.isnan(unflown), quotient(totals["down"], exposure, 0.0), unflown)
            yield _PROGRAMME_NOT_MET, unflown
            # Only a system with units to spare runs with one missing.
            yield empty, missing * self._scenario.by_item_and_group(lambda item: item.is_redundant)
            return
        inspected = quotient(totals["inspection"], exposure, 0.0)
        yield "systems do not run during inspections", inspected
        if not layout.is_finite:
            return
        yield empty, missing
        down = quotient(sums["blame"].sum(axis=0), exposure, 0.0)
        if self._scenario.model.demand == "stop-when-down":
            yield "systems that are down do not run (demand is stop-when-down)", down
        elif "float" in self._scenario.factors:
            yield "a system does not run on its way from the float", down

    def notices(self) -> Iterator[str]:
        """Of the fleet. Or else of the items and sites that fall short by more than chance."""
        if self._made.sum() < (1 - _WORTH_SAYING) * self._given.sum():
            yield self._in_words("", _ALL, _ALL)
            return
        names, network = np.array(self._scenario.item_names), self._scenario.network
        if (items := self._short(np.arange(len(names))[:, np.newaxis])).size:
            yield self._in_words(f" of {listing(names[items].tolist())}", items, _ALL)
        homes = np.array([group.site for group in network.groups])
        if (sites := self._short(homes)).size:
            where = f" at {listing([network.names[site] for site in sites])}"
            yield self._in_words(where, _ALL, np.isin(homes, sites))

    def _short(self, classes: Any) -> Any:
        """Of the `classes` that the cells belong to: those that are short, and for a cause."""
        classes = np.broadcast_to(classes, self._given.shape).ravel()
        by_cell = self._given * reduce(np.maximum, self._causes.values())
        given, made, explained = (
            np.bincount(classes, each.ravel()) for each in (self._given, self._made, by_cell)
        )
        short = np.flatnonzero(np.minimum(given - made, explained) > _WORTH_SAYING * given)
        return short[np.argsort((made - given)[short], kind="stable")]

    def _in_words(self, which: str, items: Any, groups: Any) -> str:
        given, made = (float(x[items][:, groups].sum()) for x in (self._given, self._made))
        explained = {
            cause: float((share * self._given)[items][:, groups].sum()) / (given - made)
            for cause, share in self._causes.items()
        }
        causes = [cause for cause, share in explained.items() if share > 0.1]
        if sum(explained.values()) < 0.5:
            is_drawn = "uncertain-rates" in self._scenario.factors
            causes.append(
                f"so few {'draws of the rates' if is_drawn else 'removals'} vary by chance"
            )
        yearly = DAYS_PER_YEAR / self._experiment.sample_days
        return (
            f"The simulation made {1 - made / given:.1%} fewer removals{which} than the input "
            f"gives, {_figure(made * yearly)} a year against {_figure(given * yearly)}, because "
            f"{', and '.join(causes)}."
        )


def _running_days(experiment: Experiment) -> Floats:
    """By group: the system-days of a sample, each weighted by the usage that is planned for it."""
    layout, end = experiment.layout, experiment.sample_days
    starts = [0.0, *(day for day in change_days(experiment.scenario) if 0 < day < end)]
    paces = [np.bincount(layout.group_of_system, stage_from(layout, day).pace) for day in starts]
    return np.asarray(np.diff([*starts, end]) @ np.array(paces))


def _figure(number: float) -> str:
    return f"{number:,.0f}" if number >= 1000 else f"{number:.4g}"
