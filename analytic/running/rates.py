"""How often each system has each item removed."""

from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Floats
from scenarios import Scenario
from scenarios.fleet.overhauls import installations, removals_of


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
        rates = {n: getattr(self, n) for n in ("failure", "removal", "causing", "good", "planned")}
        return self._replace(**{name: x * pace for name, x in rates.items() if x.any()})


class Pace(NamedTuple):
    """The shares of the planned demand that arise, and that reach the network."""

    systems: Floats  # by group: of the planned hours, those that are run
    items: Floats  # by item and group: of the removals that so many hours would bring
    # By item and site: of the requests to a shelf, those that are not met from outside. With None,
    # emergency supply is left out.
    filled: Floats | None = None


def rates_of(scenario: Scenario) -> Rates:
    """From each item's own failures, at the planned programme."""
    rate = scenario.by_item_and_group(lambda item: item.removals_per_day, is_rate=True)
    rate *= [scenario.sites[group.site].operating_factor for group in scenario.network.groups]
    used, days = installations(scenario)
    units = scenario.by_item_and_group(lambda item: item.running_units)
    good, planned = np.zeros((2, *rate.shape))
    return Rates(rate, rate * used, days, rate.copy(), good, planned, units)


def rates_with_planned(scenario: Scenario) -> Rates:
    """Units that are replaced at an age get the rates of the renewal-reward theorem."""
    rates = rates_of(scenario)
    aged = {scenario.positions[x.item] for x in scenario.fitted_versions if x.replace_at_age}
    for column, group in enumerate(scenario.network.groups):
        running = scenario.sites[group.site].operating_factor
        for position in aged:
            item = scenario.fitted_by_group[column][position]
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
