"""Signs that a log is not of the fleet that the scenario describes."""

from collections.abc import Iterator

import numpy as np

from scenarios.fleet.records.observed import NOT_GIVEN
from scenarios.fleet.structure import Structure
from scenarios.tables.log.cells import Mask
from scenarios.tables.log.keys import LogSource
from scenarios.tables.log.rows import Log
from scenarios.tables.log.tails import removals_by_group
from scenarios.values.durations import Floats
from scenarios.values.errors import Doubt, listing

_UNLIKELY = 1e-3  # for a whole list
_FAR = 1.5  # a smaller factor is no sign of a slip, however sure


def is_unlike(
    seen: Floats, expected: Floats, ratios: Floats | float = 1.0, cv: Floats | float = 0.0
) -> Mask:
    """The counts that are far from their means, and that chance does not explain."""
    from scipy import special

    mean = np.maximum(expected, 1e-9)
    excess = np.maximum(ratios - 1 + np.square(cv) * mean, 1e-6)
    # The two tails of a negative binomial.
    at_most = special.betainc(mean / excess, seen + 1, 1 / (1 + excess))
    at_least = special.betainc(np.maximum(seen, 1e-300), mean / excess, excess / (1 + excess))
    is_far = (seen > _FAR * mean) | (seen < mean / _FAR)
    return np.asarray(is_far & (np.minimum(at_most, at_least) < _UNLIKELY / len(seen)))


def unbounded(how: LogSource, log: Log) -> Iterator[str]:
    if missing := [
        key for key, given in (("'from'", how.since), ("'until'", how.until)) if not given
    ]:
        yield Doubt(
            f"{log.source}: [log] has no {' or '.join(missing)}, so the log is taken to run from "
            f"{log.start} until {log.last}. If it covers more, the rates are too high; give both."
        )


def fleet_doubts(fleet: Structure, log: Log) -> Iterator[str]:
    rows, network = log.rows, fleet.network
    systems, tails = network.system_count, len(rows.tails)
    named = np.count_nonzero(rows.system != NOT_GIVEN)
    # A tail number may be used once at each site, as in `1`, `2`, `3`.
    places = (rows.system.astype(np.int64) * (len(network.sites) + 1) + rows.site + 1) << 27
    distinct = len(np.unique((places + rows.copy + 1)[rows.system != NOT_GIVEN]))
    if tails > systems:
        yield Doubt(
            f"{log.source}: it names {tails:,} systems, but the scenario has {systems:,}. If all "
            "of them ran at once, the rates are too high; give the sites the fleet of the log."
        )
    elif named > max(10 * distinct, 3 * systems) and distinct < systems / _FAR:
        yield Doubt(
            f"{log.source}: it names only {distinct:,} systems, but the scenario has {systems:,}. "
            "If it covers only those, the rates are too low; give the sites the fleet of the log."
        )
    placed = rows.where(rows.site != NOT_GIVEN)
    if len(network.homes) < 2 or not len(placed.day):
        return
    # By jobs and not by units, which come in bursts.
    rates = removals_by_group(fleet)
    jobs = np.bincount(placed.item, minlength=len(rates))
    by_group = (jobs / np.maximum(rates.sum(axis=1), 1e-300)) @ rates
    homes, size = [*network.homes], len(network.sites)
    expected = np.bincount([group.site for group in network.groups], by_group, size)[homes]
    seen = np.bincount(placed.site[rates.sum(axis=1)[placed.item] > 0], minlength=size)[homes]
    if odd := [
        f"'{network.names[homes[at]]}' has {seen[at]:,} rows, where its systems and hours would "
        f"give {expected[at]:,.0f}"
        for at in np.flatnonzero(is_unlike(seen.astype(float), expected.astype(float)))
    ]:
        yield Doubt(
            f"{log.source}: {listing(odd)}. An item gets one rate for all sites. Check that the "
            "log covers each site; if they do differ, give their operating_factor or [[overrides]]."
        )
