"""A log gives a rate to each item without one, and updates each rate that is uncertain."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from scenarios.estimation.predictive import uncertainty_of
from scenarios.estimation.rates import estimate
from scenarios.fleet.records.items import Item
from scenarios.fleet.records.observed import Observed
from scenarios.fleet.structure import Structure
from scenarios.tables.log import exposure
from scenarios.tables.log.assemblies import Nesting
from scenarios.tables.log.cells import Mask
from scenarios.tables.log.doubts import fleet_doubts, is_unlike
from scenarios.tables.log.period import periods
from scenarios.tables.log.rows import Log
from scenarios.values.durations import DAYS_PER_YEAR, Floats
from scenarios.values.errors import Doubt, InputError, roll


class LogFit:
    """`fleet` has the stand-in rates of the `unrated` items. The `bursty` have their own ratio."""

    def __init__(
        self, fleet: Structure, log: Log, unrated: frozenset[str], bursty: frozenset[str]
    ) -> None:
        self.fleet, self.log, items = fleet, log, fleet.items
        self.edges, self.labels = periods(log.start, log.days)
        self.counts = np.zeros((len(items), len(self.labels)))
        period = np.searchsorted(self.edges, log.rows.day, side="right") - 1
        np.add.at(self.counts, (log.rows.item, period), log.rows.quantity)
        self.seen = self.counts.sum(axis=1) * DAYS_PER_YEAR / log.days
        self.is_unrated = np.array([item.item in unrated for item in items])
        self.prior_cv = np.array([uncertainty_of(x) * bool(x.failures_per_year) for x in items])
        self.is_free = self.is_unrated | (self.prior_cv > 0)
        self.has_ratio = np.array([x.item in bursty or x.has_clock for x in items])
        self.ratios = np.array([item.variance_to_mean for item in items])
        self.nesting = Nesting(fleet, self.is_free)
        self.factors, self.units = self.nesting.least.copy(), exposure.running_units(fleet)
        self.cv, self.expected, self.besides = np.zeros((3, len(items)))
        self.is_fitted, self.is_bound = np.zeros((2, len(items)), bool)
        self._refuse_unseen_parts()
        for level in range(1, self.nesting.levels.max() + 1):
            self._fit(level)

    def _refuse_unseen_parts(self) -> None:
        is_inside = np.array([not item.is_lru for item in self.fleet.items])
        if (unseen := is_inside & self.is_unrated).any() and not self.seen[is_inside].any():
            raise InputError(
                f"{self.log.source}: it has no removal of any part inside an assembly, so it "
                f"seems not to cover the shops. Give a rate to {self._names(unseen)}."
            )

    def _fit(self, level: int) -> None:
        """Assemblies come first, since their repairs are the exposure of their parts."""
        levels = self.nesting.levels
        here = levels == level
        free, fleet = here & self.is_free, self.fleet
        if level == 1:
            fleet = replace(fleet, dependencies=())
        idle = np.where(levels < level, self.factors, 0.0)
        probes = np.where(free, self.nesting.probes(self.factors), 1.0)
        base = exposure.yearly_removals(fleet, idle)
        made = exposure.yearly_removals(fleet, np.where(here, probes, idle))
        slope = np.divide(made - base, probes, out=np.zeros(len(base)), where=here & (probes > 0))
        base += self._damaged(made) if level == 1 else 0
        self.besides[here], self.expected[here] = base[here], (base + slope)[here]
        for at in np.flatnonzero(here & (levels > 1) & (self.nesting.rates > 0)).tolist():
            pace = exposure.mean_pace(fleet, fleet.items[at].counter)
            self.units[at] = pace and slope[at] / self.nesting.rates[at] / pace
        is_curved = np.array([*map(self._is_curved, fleet.items)]) & (self.units > 0)
        runs = free & (self.units > 0) & ((slope > 0) | is_curved)
        if (impossible := free & ~runs & (self.seen > 0) & (base == 0)).any():
            raise InputError(
                f"{self.log.source}: it has removals of {self._names(impossible)}, but in the "
                "scenario such a unit never runs, or its assembly is never repaired; check its "
                "operating_fraction and equipment, the sites' hours, and the repair shares."
            )
        self.factors[free & ~runs & ~self.is_unrated] = 1.0
        if runs.any():
            more = self._posterior(runs, slope) * self.units
            self.factors[runs & ~is_curved] = more[runs & ~is_curved] / slope[runs & ~is_curved]
            for at in np.flatnonzero(runs & is_curved).tolist():
                guess = more[at] / self.units[at] / self.nesting.rates[at]
                self.factors[at] = exposure.factor_for(fleet, at, more[at], guess)
        allowed = self.nesting.within_assemblies(self.factors, free)
        self.is_bound |= ~np.isclose(allowed, self.factors, rtol=0.02, atol=0)
        self.factors, self.is_fitted = allowed, self.is_fitted | runs

    def _is_curved(self, item: Item) -> bool:
        versions = (item, *(own for _, own in item.at_sites))
        ages = any(each.replace_at_age for each in versions) or any(
            override.covers(item) and "replace_at_age" in dict(override.columns)
            for override in self.fleet.overrides
        )
        return not item.assemblies and (ages or self.fleet.model.failures_during_installation)

    def _damaged(self, made: Floats) -> Floats:
        """The removals a year that other items' failures bring about."""
        damaged, positions = np.zeros(len(made)), self.fleet.positions
        causes = np.where(self.is_free, self.seen, made)
        for each in self.fleet.dependencies:
            damaged[positions[each.other]] += each.chance * causes[positions[each.item]]
        return damaged

    def _posterior(self, runs: Mask, slope: Floats) -> Floats:
        """Failures a year of one unit, from the removals that the item's own rate must explain."""
        own = np.maximum(self.seen - self.besides, 0)
        shares = np.divide(own, self.seen, out=np.ones(len(own)), where=self.seen > 0)
        units = self.units[runs]
        found = estimate(
            self.counts[runs] * shares[runs, np.newaxis],
            np.outer(units, np.diff(self.edges) / DAYS_PER_YEAR),
            np.where(self.is_unrated[runs], np.nan, slope[runs] / units),
            np.where(self.is_unrated, np.nan, self.prior_cv)[runs],
            np.where(self.has_ratio, self.ratios, np.nan)[runs],
        )
        rates = np.zeros(len(runs))
        rates[runs], self.cv[runs], self.ratios[runs] = found.rate, found.cv, found.variance_to_mean
        return rates

    def items(self) -> Iterator[Item]:
        for at, item in enumerate(exposure.scaled(self.fleet, self.factors).items):
            changes: dict[str, object] = {}
            if self.is_fitted[at] and item.is_lru:
                digits = 3 if self.is_unrated[at] else 6  # a plain number, when it is saved
                changes["rate_uncertainty"] = float(f"{self.cv[at]:.{digits}g}")
            if self.is_fitted[at] and not self.has_ratio[at]:
                changes["variance_to_mean"] = float(self.ratios[at])
            if self.is_fitted[at] and item.variance_to_mean == 1:
                changes["bursts"] = item.bursts or "one-job"
            yield item.but(**changes) if changes else item

    def observed(self) -> Observed:
        log, names = self.log, self.fleet.item_names
        return Observed(
            log.source,
            names,
            ("",) * len(names),
            self.counts,
            self.units,
            self.edges,
            self.labels,
            log.start,
            log.rows,
            frozenset(name for name, fitted in zip(names, self.is_fitted, strict=True) if fitted),
        )

    def notices(self) -> Iterator[str]:
        log, fitted, unrated = self.log, self.is_fitted, self.is_unrated
        yield (
            f"{log.source}: {log.rows.quantity.sum():,} removals from {log.start} until {log.last} "
            f"are taken as the demand of {self.fleet.network.system_count:,} systems. Of the "
            f"{len(fitted):,} items' rates, they give {np.sum(fitted & unrated):,} and update "
            f"{np.sum(fitted & ~unrated):,}."
        )
        for which, what in (
            (
                fitted & unrated & (self.seen == 0),
                "it has no removal, so the rate is borrowed from the other items, for",
            ),
            (~self.is_free, "the row's own rate is used, since it has no rate_uncertainty, for"),
            (
                fitted & (self.besides > 0),
                "it is taken to include the removals that come of ages, overrides, overhauls or "
                "damage, for",
            ),
            (unrated & ~fitted, "no unit runs on a rate of its own, so that is 0, for"),
            (
                fitted & unrated & (self.prior_cv > 0),
                "there is no rate for the row's rate_uncertainty, so the log's replaces it, for",
            ),
        ):
            if which.any():
                yield f"{log.source}: {what} {self._names(which)}."
        years = log.days / DAYS_PER_YEAR
        unlike = is_unlike(self.seen * years, self.expected * years, self.ratios, self.prior_cv)
        too_few = is_unlike(self.seen * years, self.besides * years, self.ratios) & (
            self.seen < self.besides
        )
        for which, what, remedy in (
            (
                unlike & ~unrated,
                "its removals are far from what the row's own rate gives",
                "Check the rate's unit; or clear the rate, or give a wide rate_uncertainty, and "
                "the log decides",
            ),
            (
                fitted & too_few,
                "it has fewer removals than the scenario makes without any failure",
                "If the log leaves out planned removals, give the rate in the parts list",
            ),
            (
                self.is_bound,
                "its removals cannot be matched, since an assembly's rate includes its parts'",
                "Check their rates, and the assembly's repair shares",
            ),
        ):
            if which.any():
                yield Doubt(f"{log.source}: {what}, for {self._names(which)}. {remedy}.")
        yield from fleet_doubts(exposure.scaled(self.fleet, self.factors), log)

    def _names(self, which: Mask) -> str:
        return roll([self.fleet.item_names[at] for at in np.flatnonzero(which)])
