"""A repair needs the parts that failed inside the unit, or those that its overhaul replaces.

A repair's `progress` counts the parts that it has seen to.
"""

from itertools import accumulate

import numpy as np

from scenarios.fleet.overhauls import kits
from simlog.compiled import hooks
from simlog.compiled.calendar import draw, schedule
from simlog.compiled.compiling import called
from simlog.compiled.jobs import close_job, open_job
from simlog.compiled.module import Module
from simlog.compiled.records import (
    ASKING,
    END,
    GATHERING,
    NEXT_STAGE,
    NONE,
    OPENING,
    Record,
    State,
    record,
)
from simlog.compiled.steps.shop import pick_route
from simlog.compiled.steps.stock import tally_of
from simlog.setup import draws
from simlog.setup.draws import branch, uniform
from simlog.setup.samplers import rounded_at_random

# By item. Where its shops find different parts, each site has its own list of them, `stride`
# apart. `install_time` is its own, in an assembly.
BREAKDOWN = record(numbers="first_part parts stride first_of_kit kit install_time")
PART = record("reached", numbers="item")
KIT_PART = record("chance", numbers="item")


class Indentures(Module):
    factors = ("indentures",)
    tables = {"breakdowns": (BREAKDOWN, 1), "parts": (PART, 1), "kits": (KIT_PART, 1)}

    def prepare(self) -> None:
        core, scenario, breakdown = self.core, self.scenario, self.scenario.breakdown
        rows, parts, overhauled = [], list[tuple[float, int]](), list[tuple[float, int]]()
        for at, (item, kit) in enumerate(zip(scenario.items, kits(scenario), strict=True)):
            count, by_site = len(breakdown.parts[at]), at in breakdown.by_echelon
            time = core.time(item.install_time)
            rows.append((len(parts), count, count * by_site, len(overhauled), len(kit), time))
            overhauled += [(chance, part) for part, chance in kit]
            for site in scenario.sites if by_site else scenario.sites[:1]:
                here = breakdown.parts_at(at, site)
                reached = accumulate(chance for _, chance in here)
                parts += zip(reached, (part for part, _ in here), strict=True)
        core.tallies["shop_route"] = core.add_routes(scenario.shop_route_table)
        breakdowns = self.starts["breakdowns"] = np.array(rows, BREAKDOWN)
        self.starts |= {"parts": np.array(parts, PART), "kits": np.array(overhauled, KIT_PART)}
        self.staged = breakdowns["parts"] > 0


@Indentures.answers(hooks.before_repairing)
def _open_up(state: State, number: int) -> int:
    """Ask for the next part to replace, if there is one."""
    job = state.jobs[number]
    if job.stage != OPENING:
        return NONE
    parts_key = branch(job.key, draws.PARTS)
    if job.is_preventive:
        part = _next_of_kit(state, job, parts_key)
    else:
        part = _next_failed(state, job, parts_key)
    if part == NONE:
        job.stage, job.progress = GATHERING, 0
        return NONE
    key = branch(parts_key, job.progress)
    route = pick_route(state, tally_of(state, part, job.place).shop_route, key)
    request = open_job(state, ASKING, part, job.place, route, key)
    state.jobs[request].parent, state.jobs[request].is_preventive = number, job.is_preventive
    return request


@called
def _next_failed(state: State, job: Record, parts_key: int) -> int:
    own, parts = state.breakdowns[job.item], state.parts
    found = own.first_part + own.stride * state.places[job.place].site
    last = found + own.parts - 1
    if not own.parts or job.progress >= rounded_at_random(parts[last].reached, parts_key):
        return NONE
    job.progress += 1
    chance = uniform(branch(parts_key, job.progress)) * parts[last].reached
    while found < last and parts[found].reached <= chance:
        found += 1
    return int(parts[found].item)


@called
def _next_of_kit(state: State, job: Record, parts_key: int) -> int:
    own = state.breakdowns[job.item]
    while job.progress < own.kit:
        part = state.kits[own.first_of_kit + job.progress]
        job.progress += 1
        if uniform(branch(parts_key, job.progress)) < part.chance:
            return int(part.item)
    return NONE


@Indentures.answers(hooks.before_installing)
def _fit_part(state: State, number: int) -> int:
    job = state.jobs[number]
    if job.system != NONE:
        return NONE
    assembly: int = job.parent
    tally = state.shop_tallies[state.jobs[assembly].item, state.places[job.place].site]
    tally.awaiting_parts += state.run.now - job.since
    days = draw(state, state.breakdowns[job.item].install_time, job.key, draws.INSTALL)
    close_job(state, number)
    if not days:
        return assembly
    schedule(state, days, NEXT_STAGE, NONE, assembly)
    return END
