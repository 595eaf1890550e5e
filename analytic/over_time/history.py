"""What becomes of one stock list over time."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Floats, Integers, Records, ratio
from analytic.over_time.course import Course
from analytic.over_time.ending import Ending
from analytic.over_time.following import follow
from analytic.over_time.pacing import Upkeep, operational, stopped
from analytic.over_time.state import NOTHING, SLOT, SYSTEM, Followed
from analytic.over_time.streams import Streams
from analytic.running.flows import group_sizes
from analytic.running.settling import Steps
from analytic.targets.requirements import (
    AVAILABILITY,
    ENOUGH_UP,
    FILL_RATE,
    NO_SHORTAGE,
    WAIT,
    Requirement,
)
from scenarios import Scenario

AT_END = "availability_at_end"
_MOST_ROUNDS, _SETTLED = 40, 3e-5
# Chances of hits that are kept, over all items and groups; and moments in one call of the kernel.
_MOST_HITS, _MOST_MOMENTS = 1e7, 1e6
_TINY = 1e-12

# Of lines of stock for some items: by line and requirement.
Losses = Callable[[Integers, Integers], Floats]


class Plan(NamedTuple):
    """All that no stock level changes."""

    scenario: Scenario
    course: Course
    streams: Streams
    upkeep: Upkeep
    is_vital: Floats  # a column by item
    by_variance: bool

    @property
    def most_hits(self) -> int:
        """Of one item on a team: enough to leave none of it up."""
        if not self.scenario.mission:
            return 0
        systems = max(group.systems for group in self.scenario.network.groups)
        wanted = systems * (math.log(systems) + 12)
        return int(max(8, min(wanted, _MOST_HITS / self.streams.rates.size)))

    def followed(self, pacing: Records, stops: int, items: Integers, lines: Integers) -> Followed:
        return follow(self.streams, pacing, stops, self.by_variance, (items, lines), self.most_hits)


class _Slowed(NamedTuple):
    """With the demand that the rule leaves. Arrays are by group and step."""

    followed: Followed
    pacing: Records
    supply: Floats
    run: Floats
    real: Floats | float


class History:
    """Each figure is worked out when it is first asked for."""

    def __init__(self, plan: Plan, stock: Integers) -> None:
        self.plan, self.scenario, self._stock = plan, plan.scenario, stock.copy()
        self._items, self._sizes = np.arange(len(stock)), group_sizes(plan.scenario)

    @cached_property
    def unslowed(self) -> Followed:
        """If no hole slowed the demand, as none does before the first shortage."""
        return self.plan.followed(self.plan.upkeep.pacing, NOTHING, self._items, self._stock)

    @cached_property
    def slowed(self) -> _Slowed:
        plan, pacing, stops = self.plan, self.plan.upkeep.pacing.copy(), self.plan.upkeep.stops
        is_vital, steps = plan.is_vital[:, 0] > 0, Steps(np.ones(pacing.shape[1]))
        if stops == NOTHING:
            lacking = self.unslowed.moments["down"][is_vital].sum(axis=0)
            return _Slowed(self.unslowed, pacing, 1 / (1 + lacking), pacing["run"], 1.0)
        for _ in range(_MOST_ROUNDS):
            followed = plan.followed(pacing, stops, self._items, self._stock)
            if stops == SLOT:
                supply = np.prod(1 - followed.moments["down"][is_vital], axis=0)
                return _Slowed(followed, pacing, supply, supply, 1.0)
            supply, run, bias, of_vital = stopped(followed.moments[is_vital], pacing)
            wanted = (run + np.column_stack([run[:, 0], run[:, :-1]])) / 2
            if np.abs((wanted - pacing["run"]) * (1 - bias)).max() <= _SETTLED:
                break
            pacing["run"], pacing["bias"] = steps.toward(pacing["run"].copy(), wanted), bias
        real = np.ones(followed.moments.shape)
        real[is_vital] = of_vital
        return _Slowed(followed, pacing, supply, run, real)

    @cached_property
    def curves(self) -> Floats:
        """The share of systems up, by group and step."""
        _, _, supply, run, _ = self.slowed
        return operational(self.plan.upkeep, supply, run, self.plan.course.step)

    def mean_of(self, curves: Floats) -> Floats:
        """Over the span. Under `infinite-source`, it is Case A of the mean backorders."""
        if self.plan.upkeep.stops == NOTHING:
            return np.asarray(1 / (1 / curves @ self.plan.course.weights))
        return np.asarray(curves @ self.plan.course.weights)

    @cached_property
    def operational_availability(self) -> Floats:
        """By group."""
        return self.mean_of(self.curves)

    @cached_property
    def owed(self) -> Floats:
        """To one system, by item, group and step."""
        return np.asarray(self.slowed.followed.moments["owed"] * self.slowed.real)

    @cached_property
    def _ending(self) -> Ending:
        followed, pacing, supply, *_ = self.slowed
        hits = followed.hits[self.plan.is_vital[:, 0] > 0]
        return Ending(self.scenario, hits, pacing[:, -1], supply[:, -1], self.curves[:, -1])

    def of(self, site: int | None, measure: str) -> float:
        """At one copy of a site, or for the fleet. Where nothing is asked for, nothing waits."""
        covered = Requirement(measure, 0.0, site).covers(self.scenario)
        systems = self._sizes * covered
        if measure == NO_SHORTAGE:
            found = self.unslowed
            return float(
                np.prod(found.clear if site is None else found.groups["clear"][:, covered])
            )
        if measure == ENOUGH_UP:
            return self._ending.chance(site)
        if measure in (AVAILABILITY, AT_END):
            up = self.curves[:, -1] if measure == AT_END else self.operational_availability
            return float(np.average(up, weights=systems))
        groups = self.slowed.followed.groups
        requests = float(groups["asked"].sum(axis=0) @ systems) or 1.0
        if measure == WAIT:
            return float(self.owed.sum(axis=0) @ self.plan.course.weights @ systems) / requests
        return max(0.0, 1 - float(groups["unfilled"].sum(axis=0) @ systems) / requests)

    def losses(self, wanted: tuple[Requirement, ...]) -> Losses:
        """What an item's stock adds to each figure's `badness`, with the rest as in this list."""
        plan, measures = self.plan, [self._loss(each) for each in wanted]
        is_clear = [each.measure == NO_SHORTAGE for each in wanted]
        at_once = max(1, int(_MOST_MOMENTS / plan.upkeep.pacing.size))

        def of_some(items: Integers, lines: Integers) -> Floats:
            found = {}
            if any(is_clear):
                found[True] = plan.followed(plan.upkeep.pacing, NOTHING, items, lines)
            if not all(is_clear):
                found[False] = plan.followed(self.slowed.pacing, plan.upkeep.stops, items, lines)
            pairs = zip(measures, is_clear, strict=True)
            return np.column_stack([loss(items, found[kind]) for loss, kind in pairs])

        def of_lines(items: Integers, lines: Integers) -> Floats:
            spans = (slice(at, at + at_once) for at in range(0, len(items), at_once))
            return np.vstack(
                [np.zeros((0, len(wanted))), *(of_some(items[x], lines[x]) for x in spans)]
            )

        return of_lines

    def _loss(self, wanted: Requirement) -> Callable[[Integers, Followed], Floats]:
        covered, weights = wanted.covers(self.scenario), self.plan.course.weights
        systems, is_vital = self._sizes * covered, self.plan.is_vital[:, 0]
        if wanted.measure == NO_SHORTAGE:
            if wanted.site is None:
                return lambda _, found: _surprise(found.clear)
            return lambda _, found: _surprise(found.groups["clear"]) @ covered
        if wanted.measure == ENOUGH_UP:
            # Each hit is taken to lower the chance by the same factor as the next one would.
            now, groups = max(self._ending.chance(wanted.site), 1e-300), range(len(systems))
            factors = np.array([self._ending.chance(wanted.site, at) for at in groups]) / now
            factors = np.minimum(factors if now > _TINY else 0.5 + 0 * factors, 1 - 1e-7)
            powers = factors[:, None] ** np.arange(self.plan.most_hits)
            teams = (
                covered
                if wanted.site is not None
                else systems / self.plan.upkeep.pacing["systems"][:, 0]
            )
            return lambda items, found: (
                _surprise((found.hits * powers).sum(axis=2)) @ teams * is_vital[items]
            )
        if wanted.measure == AVAILABILITY:
            stops = self.plan.upkeep.stops
            worth = systems[:, None] * weights * np.maximum(self.curves, 0.02)
            worth /= worth.sum()

            def down(items: Integers, found: Followed) -> Floats:
                lacking = found.moments["down"]
                lost = _surprise(1 - lacking) if stops != NOTHING else lacking * self.curves
                if stops == SYSTEM:
                    lost = lost / np.maximum(self._seen, 0.05)
                return np.asarray((lost * worth).sum(axis=(1, 2)) * is_vital[items])

            return down
        requests = float(self.slowed.followed.groups["asked"].sum(axis=0) @ systems) or 1.0
        if wanted.measure == FILL_RATE:
            return lambda _, found: found.groups["unfilled"] @ systems / requests
        return lambda _, found: found.moments["owed"] @ weights @ systems / requests

    @cached_property
    def _seen(self) -> Floats:
        """By group and step: the pace of an item that is seldom short, over that of a system up."""
        pacing = self.slowed.pacing
        seen = 1 - (1 - pacing["bias"]) * (1 - pacing["run"])
        return ratio(seen * self.slowed.supply, self.slowed.run, 1.0)


def badness(measure: str, figure: float) -> float:
    """A figure on the scale where the items' losses add up."""
    if measure in (WAIT, FILL_RATE):
        return figure if measure == WAIT else 1 - figure
    return -math.log(max(figure, 1e-300))


def _surprise(chances: Floats) -> Floats:
    return np.asarray(-np.log(np.clip(chances, _TINY, 1)))
