"""The days over which a run with no steady state is judged. No lead time has a say in them."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

from scenarios import Failure, Scenario
from scenarios.fleet.spans import NEW_FLEET_DAYS, programme_days
from scenarios.tables.log.failures import FailureList
from scenarios.values.durations import DAYS_PER_YEAR
from simlog.setup.memory import most_at_any_site

Basis = Literal["given", "programme", "new-fleet", "log", "mission"]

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
    days = programme_days(scenario)
    if scenario.model.start == "new" and days < NEW_FLEET_DAYS:
        return Implied("new-fleet", 0.0, NEW_FLEET_DAYS)
    return Implied("programme", 0.0, days) if days else None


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
