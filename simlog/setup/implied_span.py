"""The days over which a run with no steady state is judged. No lead time has a say in them."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from scenarios import Failure, Scenario
from scenarios.tables.log.failures import FailureList
from scenarios.values.durations import DAYS_PER_YEAR
from simlog.setup.memory import most_at_any_site
from simlog.setup.timeline import change_days

Basis = Literal["given", "programme", "new-fleet", "log", "mission"]

_NEW_FLEET_DAYS = 10 * DAYS_PER_YEAR
# A log's first failure is too late for it to have begun on day 0 if the wait has this chance, or
# lasts so many years and so many of its mean gaps.
_UNLIKELY_WAIT, _LONG_WAIT = 0.001, 10


class Implied(NamedTuple):
    basis: Basis
    first_day: float
    days: float


def implied_span(scenario: Scenario, replay: Sequence[Failure] | None) -> Implied | None:
    """None for a steady state."""
    if scenario.mission:
        return Implied("mission", 0.0, scenario.mission.length)
    if replay:
        return _log_span(scenario, replay)
    days = _programme_days(scenario)
    if scenario.model.start == "new" and days < _NEW_FLEET_DAYS:
        return Implied("new-fleet", 0.0, _NEW_FLEET_DAYS)
    return Implied("programme", 0.0, days) if days else None


def _programme_days(scenario: Scenario) -> float:
    """The last stage has no end, so it gets as long as the one before it.

    That takes in the aftermath of a surge. A change that is there to stay gets at least a year.
    """
    changes = change_days(scenario)
    if not changes:
        return 0.0
    before, last = [0.0, *changes][-2:]
    final = np.ones(len(scenario.sites))
    for change in sorted(scenario.usage, key=lambda each: each.day):
        sites = [scenario.network.find(name, "usage") for name in change.sites]
        final[sites or slice(None)] = change.factor
    is_lasting = scenario.deploys_in_time or (final[list(scenario.network.homes)] != 1).any()
    return last + max(last - before, DAYS_PER_YEAR if is_lasting or not last else 0.0)


def _log_span(scenario: Scenario, replay: Sequence[Failure]) -> Implied:
    """Until the last failure could be put right from the shelf, in whole days.

    A log that stops less than a mean gap short of a whole year is taken to cover that year.
    """
    if isinstance(replay, FailureList) and replay.days:  # [log] gives its period
        return Implied("log", 0.0, replay.days)
    times = sorted({failure.time for failure in replay})
    first, gaps = times[0], len(times) - 1
    gap = (times[-1] - first) / gaps if gaps else min(first, DAYS_PER_YEAR)
    is_unlikely = gaps and (1 + first / gap / gaps) ** -gaps < _UNLIKELY_WAIT
    is_late = is_unlikely or first > _LONG_WAIT * max(gap, DAYS_PER_YEAR)
    # The dates of a deployment tie the log to day 0.
    start = math.floor(first - gap) if is_late and not scenario.deploys_in_time else 0
    fitting = most_at_any_site(scenario, lambda item: item.install_time.expected)
    fitted = max(each.time + fitting[each.item] for each in replay)
    days = max(math.ceil(fitted), math.floor(times[-1]) + 1) - start
    to_new_year = -days % DAYS_PER_YEAR
    return Implied("log", float(start), float(days + to_new_year * (to_new_year < gap)))
