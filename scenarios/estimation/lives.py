"""Weibull lives from the times between a system's removals of one item."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.fleet.records.items import Item
from scenarios.fleet.records.observed import NOT_GIVEN, LogRows
from scenarios.fleet.scenario import Scenario
from scenarios.values.durations import Floats, Weibull
from scenarios.values.errors import InputError, roll

FEWEST_LIVES = 20
_FALSE_CHANCE = 0.01  # that any item of the list gets a life by chance
_LEAST_DEPARTURE = 1.25  # of the shape from 1, as a factor
_SHAPES = (0.3, 20.0)
_SAME_DAY = 0.5  # the life of a unit that came off on the day it went on
_IN_A_STRETCH, _MOST_STRETCHES = 12, 48  # removals, over which the rate is taken as steady
_MOST_SAME_DAY = 0.1  # of the lives; more than that is a burst, or a record made twice


class Life(NamedTuple):
    """`evidence` is twice the log of the likelihood, over that of an exponential life."""

    shape: float
    evidence: float


def weibull_life(ages: Floats, failed: NDArray[np.bool_], groups: NDArray[np.intp]) -> Life:
    """The most likely shape, where the units that have not `failed` were still running.

    Each of the `groups` has its own scale, which is solved for. That leaves one unknown, so this
    takes a fiftieth of the time of `scipy.stats.weibull_min.fit`, whose result it gives.
    """
    from scipy import optimize, special

    logs = np.log(ages / ages.max())
    failures = np.bincount(groups, failed)

    def misfit(shape: float) -> float:
        wear = np.bincount(groups, np.exp(shape * logs))
        fit = failures.sum() * math.log(shape) + shape * logs[failed].sum()
        return float(special.xlogy(failures, wear).sum() - fit)

    best = optimize.minimize_scalar(misfit, bounds=_SHAPES, method="bounded")
    return Life(float(best.x), 2 * (misfit(1.0) - float(best.fun)))


def with_lives(scenario: Scenario) -> Scenario:
    """The scenario with a Weibull `life` wherever its log clearly shows one. Rates are kept."""
    records = scenario.records
    if records is None or not (shapes := _clear_shapes(scenario)):
        return scenario
    names = roll([f"{scenario.item_names[at]} (shape {shape:g})" for at, shape in shapes.items()])
    found = f"{records.source}: a Weibull life fits clearly better than random failures for {names}"
    items = tuple(
        item.but(life=Weibull(1.0, shapes[at]), variance_to_mean=1.0) if at in shapes else item
        for at, item in enumerate(scenario.items)
    )
    notices = scenario.reading_notices
    try:
        return replace(scenario, items=items, reading_notices=(*notices, f"{found}, and is used."))
    except InputError as error:
        unused = f"{found}, but is not used: {error.problems[0]}"
        return replace(scenario, reading_notices=(*notices, unused))


def _clear_shapes(scenario: Scenario) -> dict[int, float]:
    from scipy import special

    records = scenario.records
    # A parts list that has the column has the last word on it.
    if records is None or records.rows is None or "life" in scenario.origin.headers:
        return {}
    rows = records.rows
    order = np.lexsort((rows.day, rows.system, rows.item))
    edges = np.searchsorted(rows.item[order], np.arange(len(scenario.items) + 1))
    tried: dict[int, Life] = {}
    for at in np.flatnonzero(np.diff(edges) > FEWEST_LIVES).tolist():
        own = rows.where(order[edges[at] : edges[at + 1]])
        is_open = scenario.item_names[at] in records.fitted and _can_age(scenario, at)
        if is_open and (life := _life(own, records.days, _paces(scenario, at))):
            tried[at] = life
    needed = special.chdtri(1, _FALSE_CHANCE / max(len(tried), 1))
    return {
        at: round(life.shape, 2)
        for at, life in tried.items()
        if life.evidence > needed and not 1 / _LEAST_DEPARTURE < life.shape < _LEAST_DEPARTURE
    }


def _can_age(scenario: Scenario, at: int) -> bool:
    """With several units on a system, a log does not say which came off, nor so its age."""

    def is_plain(item: Item) -> bool:
        has_bursts = item.variance_to_mean > 1 and "variance_to_mean" in scenario.origin.headers
        return item.quantity == 1 and not (item.has_clock or item.false_removal_rate or has_bursts)

    versions = [items[at] for items in scenario.fitted_by_group]
    item = scenario.items[at]
    return item.is_lru and not item.assemblies and all(map(is_plain, filter(None, versions)))


def _paces(scenario: Scenario, at: int) -> Floats:
    """By site, how fast the item ages there. The last is for a row that names no site."""
    network = scenario.network
    failing, systems = np.zeros((2, len(network.sites) + 1))
    for group, items in zip(network.groups, scenario.fitted_by_group, strict=True):
        if item := items[at]:
            pace = item.failures_per_day * network.sites[group.site].operating_factor
            failing[[group.site, NOT_GIVEN]] += group.total * pace
            systems[[group.site, NOT_GIVEN]] += group.total
    usual = np.full(len(systems), failing[NOT_GIVEN] / max(systems[NOT_GIVEN], 1) or 1.0)
    return np.asarray(np.divide(failing, systems, out=usual, where=failing > 0))


def _life(rows: LogRows, end: float, paces: Floats) -> Life | None:
    """From one item's rows, by system and day.

    Each removal starts a life, which the system's next one or the `end` of the log closes. The
    unit that was there before the first has an unknown age, and is left out.
    """
    # A removal that is not placed would make one life of two.
    if (rows.system == NOT_GIVEN).any() or (rows.quantity > 1).any():
        return None
    failed = np.append(rows.system[1:] == rows.system[:-1], False)
    ends = np.where(failed, np.roll(rows.day, -1), end)
    days = ends - rows.day
    if failed.sum() < FEWEST_LIVES or np.mean(days[failed] < _SAME_DAY) > _MOST_SAME_DAY:
        return None
    ages = np.maximum(days, _SAME_DAY) * paces[rows.site]
    life = weibull_life(ages, failed, np.zeros(len(ages), np.intp))
    if life.shape > 1:
        return life
    # Systems that differ look like early failures, and so do busy and quiet times. So these must
    # show within each system too, and by a clock on which the fleet's removals come evenly.
    even = np.diff(_evened(np.array([rows.day, ends]), end), axis=0)[0]
    systems = np.unique(rows.system, return_inverse=True)[1]
    within = weibull_life(np.maximum(even, _SAME_DAY) * paces[rows.site], failed, systems)
    return Life(life.shape, min(life.evidence, within.evidence) if within.shape < 1 else 0.0)


def _evened(lives: Floats, end: float) -> Floats:
    """The first and last days of `lives`, with time stretched where many begin."""
    stretches = int(np.clip(lives.shape[1] // _IN_A_STRETCH, 2, _MOST_STRETCHES))
    shares = np.linspace(0, 1, stretches + 1)
    edges = [0, *np.quantile(lives[0], shares[1:-1]), end]
    return np.asarray(np.interp(lives, edges, shares * end))
