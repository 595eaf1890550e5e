"""The fitted items, and those whose records call for a second look."""

import numpy as np
import pandas as pd
from scipy import special

from scenarios import Scenario
from scenarios.estimation.changes import changes
from scenarios.estimation.fitting import calendar_rates
from scenarios.estimation.predictive import later_demand, uncertainty_of
from scenarios.estimation.rates import LEVEL
from scenarios.estimation.tallies import Tally
from scenarios.fleet.records.observed import Observed
from scenarios.values.errors import roll
from scenarios.values.grammar import spell_life

_FALSE_ALARM = 0.01  # the chance that any sound rate of a list is said to be at odds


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
    rates = np.array(calendar_rates(scenario))
    tails = np.array([1 - LEVEL, 1 + LEVEL]) / 2
    ends = np.array(
        [i.rate_uncertainty.quantile(tails) if i.rate_uncertainty else (1, 1) for i in items]
    )
    low, high = rates * ends.T
    # A part inside an assembly cannot carry a rate_uncertainty, so its count gives its interval.
    is_fitted = names.isin(records.fitted)
    is_bare = is_fitted & (low == high) & (years > 0)
    shapes = removals[is_bare] + 0.5
    low[is_bare], high[is_bare] = (
        special.gammaincinv(shapes, tails[:, None])
        * rates[is_bare]
        / np.maximum(removals[is_bare], 0.5)
    )
    is_whole = np.all(np.nan_to_num(removals) % 1 == 0)
    return pd.DataFrame(
        {
            "item": names,
            "removals": pd.array(removals, "Int64") if is_whole else removals,
            "unit_years": years,
            "failures_per_year": rates,
            "low": low,
            "high": high,
            "variance_to_mean": [item.variance_to_mean for item in items],
            "rate_uncertainty": [*map(uncertainty_of, items)],
            "life": [spell_life(item.life) if item.ages else None for item in items],
            "change": changed.set_index("item")["change"].reindex(names).to_numpy(),
            "rate_from": np.where(is_fitted, "records", "parts list"),
        }
    )


def odds_notices(items: pd.DataFrame, records: Observed) -> list[str]:
    """On rates that were given as certain, but that the records all but rule out."""
    given = items[(items["rate_from"] != "records") & (items["unit_years"] > 0)]
    if given.empty:
        return []
    removals = given["removals"].to_numpy(float)
    expected = (given["failures_per_year"] * given["unit_years"]).to_numpy()
    demand = later_demand(
        expected, given["variance_to_mean"].to_numpy(), given["rate_uncertainty"].to_numpy()
    )
    chances = 2 * np.minimum(demand.cdf(removals), demand.sf(removals - 1))
    odd = [
        f"{given['item'].iloc[at]} ({removals[at]:,.0f} removed, {expected[at]:,.1f} expected)"
        for at in np.flatnonzero(chances < _FALSE_ALARM / len(given)).tolist()
    ]
    return [
        f"{records.source}: the records are at odds with the parts list's own rate, which is "
        f"kept, for {roll(odd)}. Clear the rate, or give it a rate_uncertainty, to let them count."
    ] * bool(odd)
