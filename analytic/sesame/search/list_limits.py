"""A second multiplier, for a site that can carry only so many lines or so much weight (§7.8).

The multiplier is a charge on each line, or on each unit of weight. The stock that it leaves becomes
an upper bound, within which the first multiplier is searched for again.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Flags, Floats, Integers
from analytic.optimum import Goal, Judge
from analytic.sesame.objective import Objective
from analytic.sesame.search.goals import Found, is_reachable
from analytic.sesame.search.iteration import badness, iterated_search
from analytic.sesame.search.penalties import HIGHEST_PENALTY
from scenarios import InputError, Scenario
from scenarios.values.errors import listing

_MOST_ROUNDS = 6
_HALVINGS = 14
_RANGE = 1e12  # of the multiplier
_ROUNDING = 1e-12


class _Limit(NamedTuple):
    key: str
    most: Floats  # by site
    weights: Floats | None  # by item, or None if lines are counted

    def used(self, stock: Integers) -> Floats:
        return np.asarray((stock > 0).sum(axis=0) if self.weights is None else self.weights @ stock)

    def is_passed(self, stock: Integers) -> Flags:
        return self.used(stock) > self.most * (1 + _ROUNDING)


def search_within_limits(objective: Objective, judge: Judge, goal: Goal) -> Found:
    scenario = objective.model.scenario
    limits = _limits_of(scenario)
    check_lower_bounds(scenario, objective.minimum)
    found = iterated_search(objective, judge, goal)
    binding = _sites_past(limits, found.stock)
    if not binding.any():
        return found
    penalty, results = found.penalty, list[Found]()
    highest = HIGHEST_PENALTY * objective.price_range[1]
    while len(results) < _MOST_ROUNDS:
        bounded = objective.near(found.stock)
        for limit in limits:
            bounded = _bounded(bounded, penalty, limit, binding, found.stock)
        bounded = replace(objective, maximum=bounded.maximum)
        if not is_reachable(bounded, judge, goal) and penalty < highest:
            if results:
                break
            penalty = max(4 * penalty, penalty**1.1, 1.0)
            continue
        found = iterated_search(bounded, judge, goal)
        if (others := _sites_past(limits, found.stock)).any():
            binding |= others
            continue
        results.append(found)
        if math.isclose(found.penalty, penalty, rel_tol=0.02):
            break
        penalty = math.sqrt(found.penalty * penalty)
    best = min(results, key=lambda each: badness(objective, judge, goal, each.stock))
    names = listing([site.name for site, at in zip(scenario.sites, binding, strict=True) if at])
    notice = (
        f"The list is held within the max_lines or max_weight of {names} by a second multiplier; "
        "optimality is not proven."
    )
    return Found(best.stock, best.penalty, None, (*best.notices, notice), is_proven=False)


def _limits_of(scenario: Scenario) -> list[_Limit]:
    weights = np.array([item.weight for item in scenario.items])
    return [
        _Limit(key, np.array([np.inf if each is None else each for each in most], float), measure)
        for key, measure in (("max_lines", None), ("max_weight", weights))
        for most in [[getattr(site, key) for site in scenario.sites]]
    ]


def _sites_past(limits: list[_Limit], stock: Integers) -> Flags:
    return np.asarray(np.any([limit.is_passed(stock) for limit in limits], axis=0))


def check_lower_bounds(scenario: Scenario, minimum: Integers) -> None:
    for limit in _limits_of(scenario):
        for site in np.flatnonzero(limit.is_passed(minimum)):
            raise InputError(
                f"site '{scenario.sites[site].name}', key '{limit.key}': {limit.most[site]:g} is "
                f"less than the {limit.used(minimum)[site]:g} that the lower bounds on its stock "
                "take; raise it, or lower those."
            )


def _bounded(
    objective: Objective, penalty: float, limit: _Limit, binding: Flags, wanted: Integers
) -> Objective:
    """With upper bounds that keep the `binding` sites within the limit.

    Room that the multiplier leaves goes to what it barred last, and then to the stock `wanted`.
    """
    sites = np.flatnonzero(binding & np.isfinite(limit.most))
    if not len(sites):
        return objective
    kept, barred = _by_multipliers(objective, penalty, limit, sites)
    maximum = objective.maximum.copy()
    for site in sites.tolist():
        for levels in [*reversed(barred), wanted]:
            _fill(kept, np.minimum(levels[:, site], maximum[:, site]), limit, site)
        if limit.weights is None:
            maximum[kept[:, site] == 0, site] = 0
        else:
            maximum[limit.weights > 0, site] = kept[limit.weights > 0, site]
    return replace(objective, maximum=maximum)


def _by_multipliers(
    objective: Objective, penalty: float, limit: _Limit, sites: Integers
) -> tuple[Integers, list[Integers]]:
    """Halve the range of each site's multiplier, all at once. Return the levels that are just
    within the limit, and those of ever higher multipliers that were past it."""
    model, plain = objective.model, objective.costs(penalty, objective.all_items, surcharge=True)
    stock = objective.cheapest(objective.all_items, plain)
    is_past = limit.is_passed(stock)
    kept, barred = np.where(is_past, objective.minimum, stock), [stock.copy()]
    sites = sites[is_past[sites]]
    field, sizes = "line", np.ones(len(stock))
    if limit.weights is not None:
        field, sizes = "unit", limit.weights
    # No line is worth more than all that its item's backorders can cost.
    owed = model.evaluation(objective.minimum).backorders.sum(axis=1) + 1
    worth = (plain["harm"][:, 0] + objective.shop_costs.sum(axis=1)) * owed
    counts = (sizes > 0) & model.flows.demand.any(axis=1)
    high = np.full(len(sites), 1e3 * np.max(worth[counts] / sizes[counts], initial=1.0))
    low = high / (1e3 * _RANGE)
    for _ in range(_HALVINGS):
        middle = np.sqrt(low * high)
        items = np.flatnonzero((kept[:, sites] != barred[-1][:, sites]).any(axis=1))
        costs = plain[items]
        costs[field][:, sites] += np.outer(sizes[items], middle * model.copies[sites])
        stock[items] = objective.cheapest(items, costs)
        is_past = limit.is_passed(stock)
        kept = np.where(is_past, kept, stock)
        barred.append(np.where(is_past, stock, barred[-1]))
        low, high = np.where(is_past[sites], middle, low), np.where(is_past[sites], high, middle)
    return kept, barred


def _fill(kept: Integers, levels: Integers, limit: _Limit, site: int) -> None:
    """Raise the site's stock in `kept` toward `levels`, as far as there is room."""
    room = limit.most[site] - limit.used(kept)[site]
    if limit.weights is None:
        kept[np.flatnonzero((levels > 0) & (kept[:, site] == 0))[: int(room)], site] = 1
        return
    room += limit.most[site] * _ROUNDING / 2
    for item in np.flatnonzero((levels > kept[:, site]) & (limit.weights > 0)):
        fitting = max(0, math.floor(room / limit.weights[item]))
        units = min(levels[item] - kept[item, site], fitting)
        kept[item, site] += units
        room -= units * limit.weights[item]
