"""From each item's holes to the systems that are up, under each demand rule."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from analytic.numerics.arrays import Floats, Records, ratio, records
from analytic.over_time.course import Course
from analytic.over_time.state import NOTHING, PACING, SLOT, SYSTEM
from analytic.running.flows import Flows
from analytic.running.inspections import inspecting_of
from analytic.running.rules import PROGRAMME
from scenarios import Scenario

_STOPS = {"infinite-source": NOTHING, "continue-when-down": SLOT}
_LARGE_TEAM = 2_000  # A larger one keeps pace no better.
_LOADS = np.geomspace(1e-6, 1e4, 400)


class Upkeep(NamedTuple):
    """The time down that no stock can save. Arrays are by group of systems and step."""

    stops: int  # what a hole stops
    free: Floats  # the share of systems outside inspections by the calendar
    inspected: Floats  # by hours, for each system that runs as planned
    fitting: Floats  # likewise
    fitted: Floats  # the chance that no slot is being fitted, if each goes its own way
    jobs: Floats  # a day, likewise
    rates: Floats  # by item and group: of removals, less any while the slot is being fitted
    pacing: Records  # while no part is lacking


def upkeep_of(scenario: Scenario, flows: Flows, course: Course, is_vital: Floats) -> Upkeep:
    """`is_vital` is a column by item: whether a system is down without it."""
    stops, usage = _STOPS.get(scenario.model.demand, SYSTEM), course.usage
    free, calendar_days, by_hours, hours_days = (each[:, None] for each in inspecting_of(scenario))
    begun = np.minimum(ratio(course.days, calendar_days, 1.0), 1) if scenario.mission else 1.0
    free, inspected = 1 - (1 - free) * begun * np.ones(usage.shape), np.zeros(usage.shape)
    for days in np.unique(hours_days[hours_days > 0]):
        inspected += (hours_days == days) * by_hours * course.run_in_last(days) / days
    jobs, slots = flows.failure_rate * flows.stops * is_vital, np.maximum(flows.running_units, 1)
    fitting, logs = np.zeros((2, *usage.shape))
    for days in np.unique(flows.fitting_days[flows.fitting_days > 0]):
        items = np.flatnonzero((flows.fitting_days == days).any(axis=1))
        odds = (jobs * (flows.fitting_days == days))[items, :, None] * course.run_in_last(days)
        fitting += odds.sum(axis=0)
        logs += (slots[items, :, None] * np.log1p(odds / slots[items, :, None])).sum(axis=0)
    rates, fastest = flows.removal_rate, free / (1 + inspected + fitting * (stops == SYSTEM))
    if stops == SLOT:
        rates = rates / (1 + jobs * flows.fitting_days / slots)
    groups = scenario.network.groups
    if scenario.model.demand == PROGRAMME:
        most = np.array([[scenario.sites[group.site].most_pace] for group in groups])
        fastest = fastest * ratio(most, usage, 1.0)
    pacing = records(
        PACING,
        usage.shape,
        systems=[[group.systems] for group in groups],
        planned=usage * np.minimum(fastest, 1),
        fastest=np.maximum(fastest, 1).round(2),
        run=1,
        bias=1,
    )
    pace = ratio(pacing["planned"], usage, 1.0)
    jobs_a_day = jobs.sum(axis=0)[:, None] * pacing["planned"]
    return Upkeep(
        stops, free, inspected * pace, fitting * pace, np.exp(-logs), jobs_a_day, rates, pacing
    )


class Stopped(NamedTuple):
    """By group and step, where only a system that is up can fail."""

    supply: Floats  # the share of systems that lack no part
    run: Floats  # the share of the planned pace, at the step's end
    bias: Floats
    real: Floats  # by item too: its waits, over those that it would have at its own pace


def stopped(moments: Records, pacing: Records) -> Stopped:
    """Each item's waits begin at the pace of the whole team, and end as the item's own do."""
    down = np.moveaxis(moments["down"], -1, 0)
    before = np.concatenate([0 * down[:1], down[:-1]])
    opened = np.maximum(np.moveaxis(moments["opened"], -1, 0), down - before)
    kept = ratio(down, before + opened)
    begun = kept * opened * np.moveaxis(ratio(moments["pressure"], moments["opened"], 1.0), -1, 0)
    totals, real = begun.sum(axis=1), np.zeros(down.shape)
    supply, run = np.ones((2, *totals.shape))
    bias = np.ones(totals.shape) / pacing["systems"].T
    is_programme = (pacing["fastest"] > 1).T
    for step in range(len(down)):
        if step:
            real[step] = kept[step] * real[step - 1] + begun[step] * run[step - 1] / 2
        late = 0.5 if step else 1.0  # the weight of the step's end
        left, load = np.maximum(1 - real[step].sum(axis=0), 0), late * totals[step]
        supply[step] = run[step] = left / (1 + load)
        for group in np.flatnonzero(is_programme[step]):
            at = pacing[group, step]
            up, paces, biases = _programme(
                min(int(at["systems"]), _LARGE_TEAM), float(at["fastest"])
            )
            reached = up + load[group] * paces
            for found, values in ((supply, up), (run, paces), (bias, biases)):
                found[step, group] = np.interp(left[group], reached, values)
        real[step] += late * begun[step] * run[step]
    return Stopped(supply.T, run.T, bias.T, np.moveaxis(ratio(real, down, 1.0), 0, -1))


def paces_by_down(systems: int, fastest: float) -> Floats:
    return np.minimum(1, np.arange(systems, -1, -1) * fastest / systems)


@lru_cache(maxsize=512)
def _programme(systems: int, fastest: float) -> tuple[Floats, Floats, Floats]:
    """By rising share of systems up: that share, the pace, and the bias of `PACING`.

    The number down has the shape of the birth-death process of `rules.pace_of_programme`.
    """
    down, paces = np.arange(systems + 1), paces_by_down(systems, fastest)
    births = np.append(0.0, np.cumsum(np.log(paces[:-1]))) - special.gammaln(down + 1)
    chances = special.softmax(np.outer(np.log(_LOADS[::-1] * systems), down) + births, axis=1)
    run, lost = chances @ paces, chances @ (1 - paces)
    bias = np.clip(ratio(chances @ paces**2 / run - run, lost * (lost > 1e-9), 1.0), 0, 1)
    up = 1 - chances @ down / systems
    return np.r_[0, up, 1], np.r_[0, run, 1], np.r_[bias[0], bias, bias[-1]]


def operational(upkeep: Upkeep, supply: Floats, run: Floats, step_days: float) -> Floats:
    """The share of systems up. A part that does not come is not fitted either."""
    if upkeep.stops == NOTHING:
        return np.asarray((upkeep.free - upkeep.inspected) / (1 / supply + upkeep.fitting))
    lost = -np.diff(supply, prepend=supply[:, :1]) / step_days
    filled = np.clip(1 - ratio(lost, upkeep.jobs * run), 0, 2)
    if upkeep.stops == SLOT:
        return np.asarray(supply * (upkeep.free - upkeep.inspected) * upkeep.fitted**filled)
    return np.maximum(upkeep.free * supply - (upkeep.fitting * filled + upkeep.inspected) * run, 0)
