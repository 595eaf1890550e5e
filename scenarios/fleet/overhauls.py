"""Planned removals: how often units are replaced by age, and which parts an overhaul renews."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from scenarios.fleet.records.items import Item
from scenarios.fleet.structure import Structure
from scenarios.values.durations import Duration, Floats

_STEPS = 4096

Kit = tuple[tuple[int, float], ...]


class Removals(NamedTuple):
    """A day, from one whole system that always runs. False removals count as `failed`."""

    failed: float
    planned: float


def removals_of(item: Item) -> Removals:
    """By the renewal-reward theorem, if units are replaced at an age."""
    limit = _age_limit(item)
    if limit == np.inf:
        return Removals(item.removals_per_day, 0.0)
    rate = item.running_units / mean_stay(item)
    fails = float(item.time_to_failure.cdf(np.array([limit]))[0]) if item.failures_per_day else 0.0
    return Removals(rate * fails, rate * (1 - fails))


def removals_by_group(scenario: Structure) -> tuple[Floats, Floats]:
    """The two parts of `removals_of`, by item and group of systems."""
    failed = scenario.by_item_and_group(lambda item: removals_of(item).failed, is_rate=True)
    if not any(item.replace_at_age for item in scenario.fitted_versions):
        return failed, np.zeros(failed.shape)
    return failed, scenario.by_item_and_group(lambda item: removals_of(item).planned, is_rate=True)


def installations(scenario: Structure) -> tuple[Floats, Floats]:
    """By item and group of systems: the units used, and the days spent, to replace one."""
    if not scenario.model.failures_during_installation:
        days = scenario.by_item_and_group(lambda item: item.install_time.expected)
        return np.broadcast_to(1.0, days.shape), days
    known = {
        key: [item.installation_with_failures() if item else (1.0, 0.0) for item in items]
        for key, items in {id(each): each for each in scenario.fitted_by_group}.items()
    }
    used, days = np.array([known[id(items)] for items in scenario.fitted_by_group]).T
    return np.ascontiguousarray(used), np.ascontiguousarray(days)


def chance_removed_by(item: Item, days: Floats) -> Floats:
    """The distribution of the days that a unit stays on a running system."""
    failed = item.time_to_failure.cdf(days) if item.failures_per_day else np.zeros_like(days)
    return np.where(days >= _age_limit(item), 1.0, failed)


def mean_stay(item: Item) -> float:
    """The mean of that distribution."""
    if item.replace_at_age is None:
        return 1 / item.failures_per_day
    if not item.failures_per_day:
        return _age_limit(item)
    return _mean_up_to(item.time_to_failure, _age_limit(item))


def kits(scenario: Structure) -> tuple[Kit, ...]:
    """By assembly: each part that its overhaul may replace, and the chance that it does.

    They are fitted in turn, by name, so that the order of the parts list has no effect.
    """
    items = scenario.items
    return tuple(
        tuple(
            (part, items[part].replaced_at_overhaul)
            for part in sorted((part for part, _ in own), key=scenario.item_names.__getitem__)
            if items[part].replaced_at_overhaul
        )
        if own
        else ()
        for own in scenario.breakdown.parts
    )


def _age_limit(item: Item) -> float:
    """In days that the system runs."""
    if item.replace_at_age and item.operating_fraction:
        return item.replace_at_age / item.operating_fraction
    return np.inf


@lru_cache(maxsize=4096)
def _mean_up_to(life: Duration, limit: float) -> float:
    # Chances crowd toward 1, where a long-tailed life has much of its mean.
    roots = (np.arange(_STEPS) + 0.5) / _STEPS
    return float(np.average(np.minimum(life.quantile(1 - roots**2), limit), weights=roots))
