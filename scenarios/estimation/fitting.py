"""A scenario with all that its records say about its items."""

from dataclasses import replace

from scenarios.estimation.rates import estimate
from scenarios.estimation.tallies import tally
from scenarios.fleet.records.items import Item
from scenarios.fleet.scenario import Scenario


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
    items = list(scenario.items)
    for line, *figures in zip(lines, means.tolist(), found.rate, found.cv, strict=True):
        at = scenario.positions[names[line]]
        items[at] = _with_estimate(items[at], *map(float, figures))
    # Its rates are no longer the means of these records, so a second fit must leave them alone.
    return replace(scenario, items=tuple(items), records=replace(records, fitted=frozenset()))


def _with_estimate(item: Item, mean: float, rate: float, cv: float) -> Item:
    """Sites and types of system keep the proportions of their own histories."""

    def moved(own: float) -> float:
        return own * rate / mean if mean else rate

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
