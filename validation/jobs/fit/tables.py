"""The fitted items, and those whose demand has changed."""

import numpy as np
import pandas as pd

from scenarios import Scenario
from scenarios.estimation.changes import changes
from scenarios.estimation.predictive import uncertainty_of
from scenarios.estimation.rates import LEVEL, interval
from scenarios.estimation.tallies import Tally
from scenarios.fleet.records.observed import Observed
from scenarios.tables.log.exposure import mean_pace
from scenarios.values.durations import Floats
from scenarios.values.grammar import spell_life


def change_table(records: Observed, seen: Tally) -> pd.DataFrame:
    """The largest changes in removals first. `before` and `after` are failures a year."""
    found = changes(seen.counts, seen.exposure)
    years = seen.exposure.sum(axis=1)
    order = sorted(found, key=lambda at: -abs(found[at].after - found[at].before) * years[at])
    rows = [
        (seen.items[at], kind, None if period is None else records.labels[period], before, after)
        for at in order
        for kind, before, after, period in [found[at]]
    ]
    return pd.DataFrame(rows, columns=["item", "change", "from", "before", "after"])


def item_table(
    scenario: Scenario, records: Observed, seen: Tally, changed: pd.DataFrame
) -> pd.DataFrame:
    """In the order of the parts list. An item that the records do not cover has no `removals`."""
    names, items = pd.Index(scenario.item_names), scenario.items
    removals, years = (
        pd.Series(each.sum(axis=1), seen.items).reindex(names).to_numpy()
        for each in (seen.counts, seen.exposure)
    )
    rates = _calendar_rates(scenario)
    tails = np.array([1 - LEVEL, 1 + LEVEL]) / 2
    ends = np.array(
        [i.rate_uncertainty.quantile(tails) if i.rate_uncertainty else (1, 1) for i in items]
    )
    low, high = rates * ends.T
    # A part inside an assembly cannot carry a rate_uncertainty, so its count gives its interval.
    is_fitted = names.isin(records.fitted)
    is_bare = is_fitted & (low == high) & (years > 0)
    ratios = np.array([item.variance_to_mean for item in items])
    events = (removals / ratios)[is_bare]
    low[is_bare], high[is_bare] = interval(rates[is_bare], (events + 0.5) ** -0.5)
    is_whole = np.all(np.nan_to_num(removals) % 1 == 0)
    return pd.DataFrame(
        {
            "item": names,
            "removals": pd.array(removals, "Int64") if is_whole else removals,
            "unit_years": years,
            "failures_per_year": rates,
            "low": low,
            "high": high,
            "variance_to_mean": ratios,
            "rate_uncertainty": [*map(uncertainty_of, items)],
            "life": [spell_life(item.life) if item.ages else None for item in items],
            "change": changed.set_index("item")["change"].reindex(names).to_numpy(),
            "rate_from": np.where(is_fitted, "records", "parts list"),
        }
    )


def _calendar_rates(scenario: Scenario) -> Floats:
    """Each item's failures a year for one unit at the planned programme, over the whole fleet."""
    network = scenario.network
    failing, units = np.zeros((2, len(scenario.items)))
    for group, items in zip(network.groups, scenario.fitted_by_group, strict=True):
        running = group.total * network.sites[group.site].operating_factor
        own = np.array(
            [item.running_units * item.operating_fraction if item else 0 for item in items]
        )
        units += running * own
        failing += running * own * [item.failures_per_year if item else 0 for item in items]
    # A part inside an assembly is fitted to no system itself.
    paces = {each: mean_pace(scenario, each) for each in {x.counter for x in scenario.items}}
    general = np.array([item.failures_per_year * paces[item.counter] for item in scenario.items])
    return np.asarray(np.divide(failing, units, out=general, where=units > 0))
