"""A level-of-repair design in the SimPy model, with what an ordinary scenario cannot say.

Each repair is one of the design's jobs. It draws the module that failed, waits if there is none,
and queues for each peculiar resource that this job needs.
"""

from bisect import bisect_right
from dataclasses import replace
from itertools import accumulate
from typing import Any

import simpy

import simlog
from scenarios import InputError
from scenarios.lora import Design, Job
from scenarios.lora.design import Needs
from simlog.model import Availability, Place, Policy, Process, Removal, Replacement, Request, Shop
from simlog.model.failures import pick_route
from simlog.setup import draws
from simlog.setup.samplers import rounded_at_random

_WHY_SIMPY = "the fast engine does not cover this design's jobs and queues"


def simulate_design(design: Design, **settings: Any) -> simlog.Simulation:
    """`settings` are those of `simlog.simulate`."""
    if not (design.benches or design.approximations):
        return simlog.simulate(design.scenario, **settings)
    if settings.get("engine") == "fast":
        raise InputError(f"--engine: {_WHY_SIMPY}; use auto or simpy.")
    simulation = simlog.simulate(design.without_benches, policies=policies_of(design), **settings)
    return replace(simulation, engine_reason=_WHY_SIMPY)


def policies_of(design: Design) -> list[type[Policy]]:
    layers = (DesignShop, DesignFitting, QueueMeasures)
    return [type(layer.__name__, (layer,), {"design": design}) for layer in layers]


def queue_measure(resource: str, site: str) -> str:
    """The name, in `Simulation.measures`, of a job's mean wait for this resource."""
    return f"{resource}_at_{site}_queue_days"


class DesignShop(Shop):
    """It takes the place of the scenario's own indentures."""

    design: Design

    def prepare(self) -> None:
        super().prepare()
        self.resources = {
            (name, place): simpy.Resource(self.env, count)
            for (name, site), count in self.design.benches.items()
            for place in self.world.places
            if place.site == site
        }
        self.turns = dict.fromkeys(self.design.benches, 0)
        self.waited = dict.fromkeys(self.design.benches, 0.0)

    def repair(self, place: Place, removal: Removal) -> Process:
        key = draws.branch(removal.key, draws.PARTS)
        jobs = self.design.jobs[removal.item, place.site]
        job = jobs[_pick([each.share for each in jobs], key)]
        yield from self.replace_parts(place, removal, job, draws.branch(key, 1))
        yield from self.use(place, removal.item, job.needs)
        yield from self.work(place, [removal], _besides(job.days, job.needs))

    def replace_parts(self, place: Place, assembly: Removal, job: Job, key: int) -> Process:
        weights = [used for _, used in job.parts]
        for number in range(rounded_at_random(sum(weights), key)):
            own = draws.branch(key, number + 1)
            part, asked = job.parts[_pick(weights, own)][0], self.env.now
            route = pick_route(self.design.shop_routes[part, place.site], own)
            request = Request(place.shelves[part], Removal(part, place, None, route, own))
            yield from self.world.issue.obtain(request)
            place.shelves[assembly.item].tally.awaiting_parts += self.env.now - asked

    def use(self, place: Place, item: int, needs: Needs) -> Process:
        """Queue for each resource in turn, and tie it up."""
        for name, days in needs:
            asked = self.env.now
            with self.resources[name, place].request() as turn:
                yield turn
                self.turns[name, place.site] += 1
                self.waited[name, place.site] += self.env.now - asked
                place.shelves[item].tally.queueing += self.env.now - asked
                yield self.env.timeout(days)


class DesignFitting(Replacement):
    """Fitting a component competes with the shop for the same equipment and people."""

    design: Design

    def install_days(self, request: Request) -> float:
        return max(super().install_days(request), sum(days for _, days in self.needs(request)))

    def install(self, request: Request, days: float) -> Process:
        shop, needs, began = self.world.shop, self.needs(request), self.env.now
        assert isinstance(shop, DesignShop)
        assert request.system
        yield from shop.use(request.shelf.place, request.shelf.item, needs)
        use = request.shelf.item, request.system.group
        self.world.availability.fitting[use] += self.env.now - began
        yield from super().install(request, _besides(days, needs))

    def needs(self, request: Request) -> Needs:
        shelf = request.shelf
        return self.design.installation_needs.get((shelf.item, shelf.place.site), ())


class QueueMeasures(Availability):
    def ratios(self) -> dict[str, tuple[float, float]]:
        shop, sites = self.world.shop, self.scenario.network.names
        assert isinstance(shop, DesignShop)
        return super().ratios() | {
            queue_measure(name, sites[site]): (shop.waited[name, site], turns)
            for (name, site), turns in shop.turns.items()
        }


def _pick(weights: list[float], key: int) -> int:
    reached = list(accumulate(weights))
    return bisect_right(reached, draws.uniform(key) * reached[-1], hi=len(reached) - 1)


def _besides(days: float, needs: Needs) -> float:
    """Time on a resource is part of the job's own time, so only the queueing adds to it."""
    return max(0.0, days - sum(each for _, each in needs))
