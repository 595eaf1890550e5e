"""Bursts that are one job: many units for one system, which is down until it has them all."""

from dataclasses import replace

import numpy as np

from analytic.numerics.arrays import Flags, Floats, ratio
from analytic.numerics.bursts import MOST_BURSTS
from analytic.running.flows import Flows, longest_pipelines
from analytic.sesame.shelves import FULL_BURSTS, Demands
from analytic.sesame.tables import Tables
from scenarios import Duration, Item, Scenario
from scenarios.values.durations import Constant

_CHANCES = np.linspace(0, 1, 201)
# Jobs of this many times an item's quantity leave little for redundancy or cannibalization to do.
_OVERWHELMING = 1.5
# Past this sum of the items' variances over means, a sweep of their levels takes too long. The
# optimizer then climbs, down to steps of this share of each item's ratio.
_MOST_SWEPT, _FINEST_STEP = 3_000, 1 / 6


def mean_sizes(dispersion: Floats) -> Floats:
    """Of bursts whose variance over mean, less 1, is this."""
    return ratio(dispersion, np.log1p(dispersion), 1.0)


def is_one_job(scenario: Scenario, item: Item) -> bool:
    return item.variance_to_mean > 1 and item.is_lru and scenario.bursts_are_one_job(item)


def overwhelms(scenario: Scenario, item: Item, quantity: int) -> bool:
    """Whether the item's jobs mostly need more units than a system has."""
    if not is_one_job(scenario, item):
        return False
    return bool(mean_sizes(np.array(item.variance_to_mean - 1)) >= _OVERWHELMING * quantity)


def with_jobs(scenario: Scenario, flows: Flows) -> Flows:
    """With a stop and a time of fitting for each job. An item with a table keeps its units."""
    stops, fitting_days = flows.stops.copy(), flows.fitting_days.copy()
    dispersions = np.array([item.variance_to_mean - 1 for item in scenario.items])
    is_counted = np.array([is_one_job(scenario, item) for item in scenario.items])
    is_counted &= ~flows.is_tabled.any(axis=1)
    stops[is_counted, 0] = 1 / mean_sizes(dispersions[is_counted])
    varied = {x.item for x in scenario.fitted_versions if not isinstance(x.install_time, Constant)}
    positions = [at for name in varied if is_counted[at := scenario.positions[name]]]
    for column, fitted in enumerate(scenario.fitted_by_group):
        for position in positions:
            if (item := fitted[position]) and not isinstance(item.install_time, Constant):
                fitting_days[position, column] += _longer(item.install_time, dispersions[position])
    return replace(flows, stops=stops, fitting_days=fitting_days)


def _longer(time: Duration, dispersion: float) -> float:
    """How much the last of a job's units, fitted side by side, outlasts the mean one."""
    # Steps that shorten toward the longest times, where the largest jobs end.
    chances = 1 - (1 - _CHANCES) ** 4
    weights = np.diff(1 - np.log1p(dispersion * (1 - chances)) / np.log1p(dispersion))
    days = time.quantile((chances[1:] + chances[:-1]) / 2)
    return float(days @ (weights - np.diff(chances)))


def mark_bursts(
    scenario: Scenario, flows: Flows, demands: Demands, tables: Tables, by_moments: bool
) -> None:
    """Tell the kernels which items count jobs, and which need only two moments of a pipeline.

    A method goes `by_moments` if its pipelines of bursts are negative binomial.
    """
    inflows, counts = demands.inflows, np.diff(demands.rows)
    inflows["is_one_job"] = (flows.stops < 1).repeat(counts, axis=0)
    if not by_moments:
        return
    ordered, own = inflows["order_dispersion"], inflows["dispersion"]
    waits = inflows["supplier_share"] > 0
    least = np.minimum(np.where(waits, ordered, np.inf), np.where(own > 0, own, ordered))
    longest = longest_pipelines(scenario, flows).repeat(counts, axis=0) * inflows["rate_factor"]
    is_plain: Flags = (
        (~waits | (ordered >= FULL_BURSTS))
        & (longest <= MOST_BURSTS * mean_sizes(least))
        & (inflows["listed_end"] == inflows["listed_start"])
        & (inflows["end_stream"] == 0)
        & np.isnan(inflows["bypassing"])
    )
    by_row = is_plain.all(axis=1) & (inflows["demand_dispersion"] > 0).any(axis=1)
    by_item = np.logical_and.reduceat(by_row, demands.rows[:-1])
    by_item &= np.diff(tables.at[:: len(scenario.sites)]) == 0
    inflows["by_moments"] = by_item.repeat(counts)[:, None]
    ratios = np.array([item.variance_to_mean for item in scenario.items]) * by_item
    if ratios.sum() > _MOST_SWEPT:
        inflows["climbing_step"] = (_FINEST_STEP * ratios).repeat(counts)[:, None]
