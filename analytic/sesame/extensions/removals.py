"""Removals that are not an item's own failures: preventive, and dependent (Kaplan 1980, §7.4)."""

import numpy as np

from analytic.arrays import Floats
from analytic.flows import Rates, rates_of
from scenarios import Item, Scenario

_STEPS = 4096


def adjusted_rates(scenario: Scenario) -> Rates:
    rates = rates_of(scenario)
    for position, item in enumerate(scenario.items):
        if item.replace_at_age is not None:
            for column, group in enumerate(scenario.network.groups):
                fitted = scenario.fitted[group.equipment][position]
                if fitted and fitted.operating_fraction:
                    at = position, column
                    factor = scenario.sites[group.site].operating_factor
                    rates.causing[at] = _replace_at_age(fitted, factor, rates, at)
    for each in scenario.dependencies:
        other = scenario.positions[each.other]
        groups = scenario.network.groups
        is_fitted = [scenario.fitted[group.equipment][other] is not None for group in groups]
        induced = each.chance * rates.causing[scenario.positions[each.item]] * is_fitted
        rates.failure[other] += induced
        rates.removal[other] += induced
        rates.good[other] += 0 if each.failed else induced
    return rates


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
    # Chances crowd toward 1, where a long-tailed life has much of its mean.
    roots = (np.arange(_STEPS) + 0.5) / _STEPS
    lives = item.time_to_failure.quantile(1 - roots**2)
    return float(np.average(np.minimum(lives, _age_limit(item)), weights=roots))


def _age_limit(item: Item) -> float:
    return item.replace_at_age / item.operating_fraction if item.replace_at_age else np.inf


def _replace_at_age(
    item: Item, operating_factor: float, rates: Rates, at: tuple[int, int]
) -> float:
    """Set the rates by the renewal-reward theorem, and return that of true failures."""
    rate = item.running_units * operating_factor / mean_stay(item)
    failed = float(chance_removed_by(item, np.nextafter([_age_limit(item)], 0))[0])
    units_used = rates.removal[at] / rates.failure[at] if rates.failure[at] else 1.0
    rates.failure[at], rates.removal[at] = rate, rate * units_used
    if item.preventive_install_time is not None:
        planned = item.preventive_install_time.expected
        rates.fitting_days[at] = failed * rates.fitting_days[at] + (1 - failed) * planned
    return rate * failed
