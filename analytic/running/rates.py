"""How often each system has each item removed."""

from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Floats
from scenarios import Scenario
from scenarios.fleet.overhauls import removals_of


class Rates(NamedTuple):
    """By the day, for each item on one system of each group."""

    failure: Floats  # EMF
    removal: Floats  # with the units that fail while they are installed
    fitting_days: Floats  # per failure
    causing: Floats  # of the failures that can cause other removals
    good: Floats  # of the removals in error that another item's failure causes
    planned: Floats  # of the removals at an age limit, in which nothing has failed
    running_units: Floats  # on the system, and able to fail

    def times(self, pace: Floats) -> "Rates":
        rates = ("failure", "removal", "causing", "good", "planned")
        return self._replace(**{name: getattr(self, name) * pace for name in rates})


class Pace(NamedTuple):
    """The shares of the planned demand that arise, and that reach the network."""

    systems: Floats  # by group: of the planned hours, those that are run
    items: Floats  # by item and group: of the removals that so many hours would bring
    # By item and site: of the requests to a shelf, those that are not met from outside. With None,
    # emergency supply is left out.
    filled: Floats | None = None


def rates_of(scenario: Scenario) -> Rates:
    """From each item's own failures, at the planned programme."""
    known: dict[int, Floats] = {}  # Groups with the same data share one tuple.
    for items in scenario.fitted_by_group:
        if id(items) in known:
            continue
        rows = known[id(items)] = np.zeros((len(items), 4))
        for position, item in enumerate(items):
            if item:
                fitting = 1.0, item.install_time.expected
                if scenario.model.failures_during_installation:
                    fitting = item.installation_with_failures()
                rows[position] = item.removals_per_day, *fitting, item.running_units
    by_group = [known[id(items)].T for items in scenario.fitted_by_group]
    rate, used, days, units = np.stack(by_group, axis=-1)
    rate = rate * [scenario.sites[group.site].operating_factor for group in scenario.network.groups]
    return Rates(rate, rate * used, days, rate.copy(), 0 * rate, 0 * rate, units)


def rates_with_planned(scenario: Scenario) -> Rates:
    """Units that are replaced at an age get the rates of the renewal-reward theorem."""
    rates = rates_of(scenario)
    for column, group in enumerate(scenario.network.groups):
        running = scenario.sites[group.site].operating_factor
        for position, item in enumerate(scenario.fitted_by_group[column]):
            if not (item and item.replace_at_age and item.operating_fraction):
                continue
            at, (failed, planned) = (position, column), removals_of(item)
            used = rates.removal[at] / rates.failure[at] if rates.failure[at] else 1.0
            rates.causing[at], rates.planned[at] = failed * running, planned * running
            rates.failure[at] = (failed + planned) * running
            rates.removal[at] = rates.failure[at] * used
            if item.preventive_install_time is not None:
                saved = rates.fitting_days[at] - item.preventive_install_time.expected
                rates.fitting_days[at] -= saved * planned / (failed + planned)
    return rates
