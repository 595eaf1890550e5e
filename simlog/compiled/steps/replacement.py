"""From a failure to a working unit in its slot: travel, ask the shelf, wait, install, return.

A stage's function gives the job that goes on at once, or END if all must wait.
"""

from simlog.compiled.calendar import draw, log, schedule
from simlog.compiled.compiling import inlined
from simlog.compiled.jobs import close_job, open_job, wake
from simlog.compiled.records import (
    ASKING,
    END,
    FITTED,
    INSTALLING,
    NEXT_STAGE,
    NONE,
    ONLY_WAITING,
    OPENING,
    PART_AT_HAND,
    REPAIR,
    RETURNING,
    SETTING_OUT,
    WORKING,
    Extras,
    Record,
    State,
)
from simlog.compiled.steps import shop
from simlog.compiled.steps.availability import put_in, take_out
from simlog.compiled.steps.supply import issue, replenish, restock, wait
from simlog.setup import draws, events


@inlined
def fail(state: State, extras: Extras | None, system: int, item: int, route: int, key: int) -> None:
    """A plain item takes no time to fit and its repair waits for nothing, so it has no stages."""
    if not state.items[item].is_plain:
        start(state, extras, system, item, route, key)
        return
    place = state.systems[system].place
    state.run.failures += 1
    state.uses[item, state.systems[system].group].requests += 1
    shop.count_fate(state, item, state.routes[route])
    restocked = replenish(state, extras, item, place, route, key)
    if not issue(state, extras, item, place, key):
        job = open_job(state, ONLY_WAITING, item, place, route, key)
        state.jobs[job].system = system
        wait(state, extras, job)
    restock(state, item, restocked, route, key)


@inlined
def start(state: State, extras: Extras | None, system: int, item: int, route: int, key: int) -> int:
    place = state.systems[system].place
    state.run.failures += 1
    log(state.run, extras, events.FAILURE, item, place, system)
    take_out(state, extras, system, item, key)
    job = open_job(state, ASKING if extras is None else SETTING_OUT, item, place, route, key)
    state.jobs[job].system = system
    wake(state, job)
    return job


@inlined
def carry_on(state: State, extras: Extras | None, job: int) -> None:
    while job != END:
        stage = state.jobs[job].stage
        if stage == ASKING:
            job = _ask(state, extras, job)
        elif stage == INSTALLING:
            job = _install(state, extras, job)
        elif stage == FITTED:
            put_in(state, extras, state.jobs[job])
            close_job(state, job)
            job = END
        elif stage == WORKING:
            job = shop.work(state, job)
        elif extras is not None:
            if stage == OPENING:
                job = shop.open_up(state, extras, job)
            elif stage == PART_AT_HAND:
                job = shop.fit_part(state, job)
            else:
                job = _travel(state, job)


@inlined
def _ask(state: State, extras: Extras | None, number: int) -> int:
    job = state.jobs[number]
    route = state.routes[job.route]
    job.stage, job.since = PART_AT_HAND, state.run.now
    if job.system != NONE:
        job.stage = INSTALLING
        state.uses[job.item, state.systems[job.system].group].requests += 1
    if extras is None:  # no emergency can change the fate, and counting early fetches the tallies
        shop.count_fate(state, job.item, route)
    restocked = replenish(state, extras, job.item, job.place, job.route, job.key)
    is_filled = issue(state, extras, job.item, job.place, job.key)
    if not is_filled:
        wait(state, extras, number)
    if extras is not None:
        if restocked == NONE:
            state.tallies[job.item, route.removed].removals += 1
            return number if is_filled else END
        shop.count_fate(state, job.item, route)
    if route.fate == REPAIR:
        shop.start_repair(state, extras, job, restocked)
    else:
        restock(state, job.item, restocked, job.route, job.key)
    return number if is_filled else END


@inlined
def _install(state: State, extras: Extras | None, number: int) -> int:
    job = state.jobs[number]
    item, group = state.items[job.item], state.systems[job.system].group
    time = state.uses[job.item, group].install_time
    if extras is not None and job.is_preventive:
        time = extras.preventive_install_times[job.item, group].number
    days, lane = draw(state, time, job.key, draws.INSTALL), state.times[time].lane
    if item.removal_share:
        days, lane = days - min(state.run.now - job.since, days * item.removal_share), NONE
    job.stage = FITTED if extras is None else RETURNING
    return _spend(state, job, number, days, lane)


@inlined
def _travel(state: State, number: int) -> int:
    """Between the system's own place and the one where the unit is removed."""
    job = state.jobs[number]
    purpose = draws.TRIP_OUT if job.stage == SETTING_OUT else draws.TRIP_BACK
    job.stage = ASKING if job.stage == SETTING_OUT else FITTED
    job.place, days = state.systems[job.system].place, 0.0
    while state.places[job.place].site != state.routes[job.route].removed:
        leg = state.places[job.place]
        days += draw(state, leg.trip_time, job.key, purpose + leg.site * draws.BRANCHES)
        job.place = leg.parent
    return _spend(state, job, number, days, NONE)


@inlined
def _spend(state: State, job: Record, number: int, days: float, lane: int) -> int:
    if not days:
        return number
    state.uses[job.item, state.systems[job.system].group].fitting += days
    schedule(state, days, lane, NEXT_STAGE, job.item, number)
    return END
