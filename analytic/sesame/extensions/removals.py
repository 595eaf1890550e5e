"""Removals that are not an item's own failures: planned, and dependent (Kaplan 1980, §7.4)."""

from analytic.running.rates import Rates, rates_with_planned
from scenarios import Scenario


def adjusted_rates(scenario: Scenario) -> Rates:
    rates = rates_with_planned(scenario)
    for each in scenario.dependencies:
        other = scenario.positions[each.other]
        is_fitted = [items[other] is not None for items in scenario.fitted_by_group]
        induced = each.chance * rates.causing[scenario.positions[each.item]] * is_fitted
        rates.failure[other] += induced
        rates.removal[other] += induced
        rates.good[other] += 0 if each.failed else induced
    return rates
