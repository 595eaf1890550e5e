"""From a failure to a working unit in its slot: ask the shelf, wait, install.

A stage's function gives the job that goes on at once, or END if all must wait.
"""

from simlog.compiled import hooks
from simlog.compiled.calendar import draw, schedule
from simlog.compiled.compiling import inlined
from simlog.compiled.jobs import close_job, open_job, wake
from simlog.compiled.records import (
    ASKING,
    DIAGNOSING,
    END,
    FITTED,
    INSTALLING,
    NEXT_STAGE,
    NONE,
    ONLY_WAITING,
    REPAIR,
    RETEST,
    RETURNING,
    WASHOUT,
    WORKING,
    State,
)
from simlog.compiled.steps import shop
from simlog.compiled.steps.availability import put_in, take_out
from simlog.compiled.steps.supply import issue, replenish, restock, wait
from simlog.setup import draws, events


@inlined
def fail(state: State, system: int, item: int, route: int, key: int) -> None:
    """A plain item takes no time to fit and its repair waits for nothing, so it has no stages."""
    if not state.items[item].is_plain:
        hooks.failed(state, remove(state, system, item, route, key))
        return
    place = state.systems[system].place
    state.run.failures += 1
    hooks.system_changed(state, system)  # if only for no time
    state.uses[item, state.systems[system].group].requests += 1
    shop.count_fate(state, item, state.routes[route])
    restocked = replenish(state, item, place, route, key)
    if not issue(state, item, place, key):
        job = open_job(state, ONLY_WAITING, item, place, route, key)
        state.jobs[job].system = system
        wait(state, job)
    if state.routes[route].fate != WASHOUT:
        restock(state, item, restocked, route, key)


@inlined
def remove(state: State, system: int, item: int, route: int, key: int) -> int:
    """Take a failed unit out. Gives the job that will replace it."""
    place = state.systems[system].place
    state.run.failures += 1
    hooks.log(state, events.FAILURE, item, place, system)
    take_out(state, system, item, key, END)
    job = open_job(state, DIAGNOSING, item, place, route, key)
    state.jobs[job].system = system
    wake(state, job)
    return job


@inlined
def carry_on(state: State, job: int) -> None:
    while job != END:
        stage = state.jobs[job].stage
        if stage <= ASKING:
            other = hooks.before_asking(state, job)
            job = _ask(state, job) if other == NONE else other
        elif stage == INSTALLING:
            other = hooks.before_installing(state, job)
            job = _install(state, job) if other == NONE else other
        elif stage <= FITTED:
            other = NONE if stage == FITTED else hooks.after_installing(state, job)
            job = _finish(state, job) if other == NONE else other
        elif stage <= WORKING:
            other = hooks.before_repairing(state, job)
            job = shop.work(state, job) if other == NONE else other
        else:
            job = max(END, hooks.carry_on(state, job))


@inlined
def _ask(state: State, number: int) -> int:
    job = state.jobs[number]
    route = state.routes[job.route]
    job.stage, job.since = INSTALLING, state.run.now
    if job.system != NONE:
        state.uses[job.item, state.systems[job.system].group].requests += 1
    restocked = replenish(state, job.item, job.place, job.route, job.key)
    is_filled = issue(state, job.item, job.place, job.key)
    if not is_filled:
        wait(state, number)
    if restocked == NONE:
        state.tallies[job.item, route.removed].removals += 1
    else:
        shop.count_fate(state, job.item, route)
        if route.fate == REPAIR:
            shop.start_repair(state, job, restocked)
        elif route.fate == RETEST:
            restock(state, job.item, restocked, job.route, job.key)
    return number if is_filled else END


@inlined
def _install(state: State, number: int) -> int:
    job = state.jobs[number]
    use = state.uses[job.item, state.systems[job.system].group]
    time = hooks.install_time(state, use.install_time, number)
    whole = draw(state, time, job.key, draws.INSTALL)
    days = whole - min(state.run.now - job.since, whole * state.items[job.item].removal_share)
    job.stage = RETURNING
    days = hooks.install_days(state, days, number)
    return spend(state, number, days)


@inlined
def spend(state: State, number: int, days: float) -> int:
    """Time on a system that is not a wait for a part."""
    if not days:
        return number
    job = state.jobs[number]
    group = state.systems[job.system].group
    state.uses[job.item, group].fitting += days
    state.groups[group].fitting += days
    schedule(state, days, NEXT_STAGE, job.item, number)
    return END


@inlined
def _finish(state: State, number: int) -> int:
    put_in(state, number)
    close_job(state, number)
    return int(state.jobs[number].parent)
