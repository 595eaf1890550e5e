"""The failed unit's way back: its parts, its channel and its repair.

A stage's function gives the job that goes on at once, or END if all must wait.
"""

from simlog.compiled.calendar import draw, schedule
from simlog.compiled.compiling import inlined
from simlog.compiled.jobs import close_job, joined, open_job, wake, without
from simlog.compiled.records import (
    ASKING,
    END,
    NEXT_STAGE,
    NONE,
    OPENING,
    REPAIR,
    REPAIR_END,
    WASHOUT,
    WORKING,
    Extras,
    Record,
    State,
)
from simlog.compiled.steps.stock import tally_of
from simlog.setup import draws
from simlog.setup.draws import branch, uniform
from simlog.setup.samplers import rounded_at_random


@inlined
def pick_route(state: State, first: int, key: int) -> int:
    route, chance = first, uniform(branch(key, draws.ROUTE))
    while not state.routes[route].is_last and chance >= state.routes[route].reached:
        route += 1
    return route


@inlined
def place_above(state: State, place: int, site: int) -> int:
    while state.places[place].site != site:
        place = state.places[place].parent
    return place


@inlined
def count_fate(state: State, item: int, route: Record) -> None:
    state.tallies[item, route.removed].removals += 1
    state.tallies[item, route.repaired].repairs += route.fate == REPAIR
    if route.fate == WASHOUT:
        state.shop_tallies[item, route.repaired].washouts += 1


@inlined
def start_repair(state: State, extras: Extras | None, job: Record, restocked: int) -> None:
    """A repair's `customer` is the place that gets the unit."""
    shop = place_above(state, restocked, state.routes[job.route].repaired)
    stage = WORKING if extras is None else OPENING
    repair = open_job(state, stage, job.item, shop, job.route, job.key)
    state.jobs[repair].customer, state.jobs[repair].is_preventive = restocked, job.is_preventive
    wake(state, repair)


@inlined
def open_up(state: State, extras: Extras, number: int) -> int:
    """Find the next part to replace. With none left, ask for a channel."""
    job = state.jobs[number]
    parts_key = branch(job.key, draws.PARTS)
    if job.is_preventive:
        part = _next_of_kit(state, extras, job, parts_key)
    else:
        part = _next_failed(state, extras, job, parts_key)
    if part != NONE:
        key = branch(parts_key, job.parts_fitted)
        route = pick_route(state, tally_of(state, part, job.place).shop_route, key)
        request = open_job(state, ASKING, part, job.place, route, key)
        state.jobs[request].assembly, state.jobs[request].is_preventive = number, job.is_preventive
        return request
    shop = state.places[job.place]
    job.stage, job.since = WORKING, state.run.now
    if shop.channels == 0:
        shop.queue = joined(state.jobs, shop.queue, number)
        return END
    if shop.channels != NONE:
        shop.channels -= 1
        shop.busy_offset -= state.run.now
    return number


@inlined
def _next_failed(state: State, extras: Extras, job: Record, parts_key: int) -> int:
    item = state.items[job.item]
    found = item.first_part + item.parts_stride * state.places[job.place].site
    last = found + item.parts - 1
    if not item.parts or job.parts_fitted >= rounded_at_random(
        extras.parts[last].reached, parts_key
    ):
        return NONE
    job.parts_fitted += 1
    chance = uniform(branch(parts_key, job.parts_fitted)) * extras.parts[last].reached
    while found < last and extras.parts[found].reached <= chance:
        found += 1
    return int(extras.parts[found].item)


@inlined
def _next_of_kit(state: State, extras: Extras, job: Record, parts_key: int) -> int:
    """Here `parts_fitted` also counts those that are left in."""
    item = state.items[job.item]
    while job.parts_fitted < item.kit:
        part = extras.kits[item.first_of_kit + job.parts_fitted]
        job.parts_fitted += 1
        if uniform(branch(parts_key, job.parts_fitted)) < part.chance:
            return int(part.item)
    return NONE


@inlined
def fit_part(state: State, number: int) -> int:
    job = state.jobs[number]
    assembly: int = job.assembly
    waited = state.run.now - job.since
    state.shop_tallies[
        state.jobs[assembly].item, state.places[job.place].site
    ].awaiting_parts += waited
    days = draw(state, state.items[job.item].install_time, job.key, draws.INSTALL)
    close_job(state, number)
    if not days:
        return assembly
    schedule(state, days, NONE, NEXT_STAGE, NONE, assembly)
    return END


@inlined
def work(state: State, number: int) -> int:
    job = state.jobs[number]
    time = state.routes[job.route].time
    state.shop_tallies[job.item, state.places[job.place].site].queueing += state.run.now - job.since
    days = draw(state, time, job.key, draws.RESUPPLY)
    schedule(state, days, state.times[time].lane, REPAIR_END, job.item, number)
    return END


@inlined
def end_repair(state: State, number: int) -> None:
    shop = state.places[state.jobs[number].place]
    close_job(state, number)
    if shop.queue != END:
        oldest = state.jobs[shop.queue].next
        shop.queue = without(state.jobs, shop.queue, oldest)
        wake(state, oldest)
    elif shop.channels != NONE:
        shop.channels += 1
        shop.busy_offset += state.run.now
