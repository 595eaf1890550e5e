"""A scenario with all that its records say about its items."""

from dataclasses import replace

import numpy as np

from scenarios.estimation.rates import estimate
from scenarios.estimation.tallies import tally
from scenarios.fleet.records.items import Item
from scenarios.fleet.records.observed import Observed
from scenarios.fleet.scenario import Scenario
from scenarios.values.durations import DAYS_PER_YEAR, Floats

_SITE_SHAPE = 0.5  # so a site with no demand gets at most half a removal, as by Jeffreys's prior


def fitted(scenario: Scenario) -> Scenario:
    """The scenario with a history's rates pooled across items, and their uncertainty.

    As it is read, a history gives plain means. A log is fitted as it is read, so stays as it is.
    """
    records = scenario.records
    if records is None or records.rows is not None:
        return scenario
    names, counts, exposure = tally(records)
    known = records.fitted & scenario.positions.keys()
    lines = [at for at, name in enumerate(names) if name in known and exposure[at].any()]
    if not lines:
        return scenario
    counts, exposure = counts[lines], exposure[lines]
    found = estimate(counts, exposure)
    means = counts.sum(axis=1) / exposure.sum(axis=1)
    quiet_years, quiet_lines = (each[lines] for each in _without_demand(records, names))
    # The mean of a gamma posterior, from a wide prior whose mean is the whole fleet's rate.
    events = found.rate * quiet_years / np.maximum(quiet_lines, 1) / found.variance_to_mean
    quiet = np.where(means > 0, found.rate * _SITE_SHAPE / (_SITE_SHAPE + events), found.rate)
    rest = found.rate - quiet * quiet_years / exposure.sum(axis=1)
    factors = np.divide(rest, means, out=np.zeros(len(means)), where=means > 0)
    items = list(scenario.items)
    for line, *figures in zip(lines, factors, quiet, found.cv, strict=True):
        at = scenario.positions[names[line]]
        items[at] = _with_estimate(items[at], *map(float, figures))
    # Its rates are no longer the means of these records, so a second fit must leave them alone.
    return replace(scenario, items=tuple(items), records=replace(records, fitted=frozenset()))


def _without_demand(records: Observed, names: tuple[str, ...]) -> tuple[Floats, Floats]:
    """By item: the unit-years of its lines that had no demand, and their number."""
    years = records.units * (~np.isnan(records.counts) @ np.diff(records.edges)) / DAYS_PER_YEAR
    is_quiet = (np.nansum(records.counts, axis=1) == 0) & (years > 0)
    positions = {name: at for at, name in enumerate(names)}
    items = [positions[name] for name in records.items]
    return np.asarray(np.bincount(items, years * is_quiet)), np.asarray(
        np.bincount(items, is_quiet)
    )


def _with_estimate(item: Item, factor: float, quiet: float, cv: float) -> Item:
    """Sites and types of system keep their proportions. One with no demand gets `quiet`."""

    def moved(own: float) -> float:
        return own * factor if own else quiet

    def edit(each: Item) -> Item:
        return each.but(
            failures_per_year=moved(each.failures_per_year),
            fittings=tuple(
                fitting.but(failures_per_year=moved(fitting.failures_per_year))
                for fitting in each.fittings
            ),
            rate_uncertainty=each.rate_uncertainty or float(f"{cv:.3g}"),
        )

    return item.everywhere(edit)
