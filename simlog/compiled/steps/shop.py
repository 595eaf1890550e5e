"""The failed unit's way back: its route and its repair."""

from simlog.compiled import hooks
from simlog.compiled.calendar import draw, schedule
from simlog.compiled.compiling import inlined
from simlog.compiled.jobs import close_job, open_job, wake
from simlog.compiled.records import (
    ARRIVAL,
    END,
    OPENING,
    REPAIR,
    REPAIR_END,
    WASHOUT,
    Record,
    State,
)
from simlog.compiled.steps.stock import place_above
from simlog.setup import draws
from simlog.setup.draws import branch, uniform


@inlined
def pick_route(state: State, first: int, key: int) -> int:
    route, chance = first, uniform(branch(key, draws.ROUTE))
    while not state.routes[route].is_last and chance >= state.routes[route].reached:
        route += 1
    return route


@inlined
def count_fate(state: State, item: int, route: Record) -> None:
    state.tallies[item, route.removed].removals += 1
    state.tallies[item, route.repaired].repairs += route.fate == REPAIR
    if route.fate == WASHOUT:
        state.shop_tallies[item, route.repaired].washouts += 1


@inlined
def start_repair(state: State, job: Record, restocked: int) -> None:
    """A repair's `customer` is the place that gets the unit."""
    shop = place_above(state, restocked, state.routes[job.route].repaired)
    repair = open_job(state, OPENING, job.item, shop, job.route, job.key)
    state.jobs[repair].customer, state.jobs[repair].is_preventive = restocked, job.is_preventive
    wake(state, repair)


@inlined
def work(state: State, number: int) -> int:
    job = state.jobs[number]
    whole = draw(state, state.routes[job.route].time, job.key, draws.RESUPPLY)
    days = hooks.repair_days(state, whole, number)
    if state.run.follows_repairs:
        schedule(state, days, REPAIR_END, job.item, number)
    else:
        schedule(state, days, ARRIVAL, job.item, job.customer)
        close_job(state, number)
    return END
