"""Orders, issues, shipments and receipts."""

from simlog.compiled.calendar import draw, log, schedule
from simlog.compiled.compiling import called, inlined
from simlog.compiled.jobs import close_job, following, joined, open_job, wake, without
from simlog.compiled.records import (
    ARRIVAL,
    ASKING,
    END,
    NONE,
    ONLY_WAITING,
    WASHOUT,
    WHOLESALE_ISSUE,
    Extras,
    State,
)
from simlog.compiled.steps import emergency, lateral
from simlog.compiled.steps.availability import hole_of, owe
from simlog.compiled.steps.cannibalization import distance_from_up, need_of
from simlog.compiled.steps.stock import on_hand, take_off, tally_of
from simlog.setup import draws, events
from simlog.setup.draws import branch, uniform


@inlined
def replenish(
    state: State, extras: Extras | None, item: int, place: int, route: int, key: int
) -> int:
    """Each shelf orders from its supplier, up to the one that is restocked. Gives that place.

    Gives NONE if a request on the way is an emergency, which orders nothing.
    """
    if extras is not None and emergency.is_emergency(state, extras, item, place):
        return NONE
    while state.places[place].site != state.routes[route].restocked:
        log(state.run, extras, events.ORDER, item, place, NONE)
        supplier = state.places[place].supplier
        if issue(state, extras, item, supplier, key):
            _ship(state, extras, item, place, key)
        else:
            job = open_job(state, ASKING, item, supplier, route, key)
            state.jobs[job].customer = place
            is_emergency = wait(state, extras, job)
            if extras is not None and is_emergency:
                return NONE
        place = supplier
    if extras is not None and state.routes[route].fate == WASHOUT and not state.run.has_wholesale:
        log(state.run, extras, events.ORDER, item, place, NONE)
    return place


@inlined
def restock(state: State, item: int, place: int, route: int, key: int) -> None:
    """The unit arrives after the route's time."""
    time = state.routes[route].time
    days = draw(state, time, key, draws.RESUPPLY)
    schedule(state, days, state.times[time].lane, ARRIVAL, item, place)


@inlined
def _is_wholesale(state: State, place: int) -> bool:
    return bool(state.run.has_wholesale and state.places[place].parent == NONE)


@inlined
def issue(state: State, extras: Extras | None, item: int, place: int, key: int) -> bool:
    """Whether a request is filled at once."""
    tally_of(state, item, place).demands += 1
    if extras is not None and _is_wholesale(state, place):
        if uniform(branch(key, draws.WHOLESALE)) >= state.items[item].fill_rate:
            return False
    elif on_hand(state, item, place):
        take_off(state, item, place, 1)
    else:
        return False
    log(state.run, extras, events.ISSUE, item, place, NONE)
    return True


@inlined
def _ship(state: State, extras: Extras | None, item: int, customer: int, key: int) -> None:
    leg = state.places[customer]
    state.shop_tallies[item, leg.site].shipments += 1
    supplier, lane = leg.supplier, state.times[leg.ship_time].lane
    days = draw(state, leg.ship_time, key, draws.SHIPMENT + leg.site * draws.BRANCHES)
    if extras is not None:
        while leg.parent != supplier:
            leg, lane = state.places[leg.parent], NONE
            days += draw(state, leg.ship_time, key, draws.SHIPMENT + leg.site * draws.BRANCHES)
    schedule(state, days, lane, ARRIVAL, item, customer)


@inlined
def wait(state: State, extras: Extras | None, number: int) -> bool:
    """Gives whether the request is an emergency."""
    run, job = state.run, state.jobs[number]
    item, place = job.item, job.place
    tally = tally_of(state, item, place)
    tally.unfilled += 1
    tally.backorders += 1
    tally.backorders_offset -= run.now
    log(run, extras, events.BACKORDER, item, place, NONE)
    if job.system != NONE:
        state.uses[item, state.systems[job.system].group].shortages += 1
        state.systems[job.system].shortages += 1
        owe(state, extras, job.system, item, 1, int(job.stage == ONLY_WAITING))
    if extras is not None and _is_wholesale(state, place):
        key = branch(job.key, draws.WHOLESALE)
        days = draw(state, state.items[item].delay, key, draws.RESUPPLY)
        schedule(state, days, NONE, WHOLESALE_ISSUE, item, number)
        return False
    if extras is not None and emergency.is_emergency(state, extras, item, place):
        emergency.send_for(state, extras, number)
        return True
    shelf = state.shelves[item, place]
    shelf.waiting = joined(state.jobs, shelf.waiting, number)
    if extras is not None and state.places[place].lenders:
        lateral.ran_short(state, extras, item, place)
    return False


@inlined
def receive(state: State, extras: Extras | None, item: int, place: int) -> None:
    if extras is not None and _is_wholesale(state, place):
        return
    log(state.run, extras, events.RECEIVE, item, place, NONE)
    shelf = state.shelves[item, place]
    if shelf.waiting == END:
        take_off(state, item, place, -1)
        if extras is not None and state.places[place].lenders:
            lateral.has_spare(state, extras, item, place)
        return
    job = state.jobs[shelf.waiting].next
    if extras is not None:
        if state.jobs[job].system != NONE and (state.run.is_smart or state.run.cannibalizes):
            job = _neediest(state, shelf.waiting)
        if state.places[place].lenders:
            extras.loans[item, place].uncovered -= 1
    shelf.waiting = without(state.jobs, shelf.waiting, job)
    end_wait(state, extras, job)


@inlined
def end_wait(state: State, extras: Extras | None, number: int) -> None:
    job = state.jobs[number]
    tally = tally_of(state, job.item, job.place)
    tally.backorders -= 1
    tally.backorders_offset += state.run.now
    if job.system != NONE:
        owe(state, extras, job.system, job.item, -1, -int(job.stage == ONLY_WAITING))
    log(state.run, extras, events.ISSUE, job.item, job.place, NONE)
    if job.customer != NONE:
        _ship(state, extras, job.item, job.customer, job.key)
        close_job(state, number)
    elif job.stage == ONLY_WAITING:
        close_job(state, number)
    else:
        wake(state, number)


@called
def _neediest(state: State, newest: int) -> int:
    """Of the systems: under `smart` the most owed, under cannibalization the nearest to up."""
    jobs = state.jobs
    usual = at = int(jobs[newest].next)
    item, most = jobs[at].item, 0
    while state.run.is_smart and at != END:
        if jobs[at].system != NONE:
            owed = hole_of(state.holes, state.systems[jobs[at].system], item).owed
            if owed > most:
                usual, most = at, owed
        at = following(jobs, newest, at)
    best, least, at = usual, 2**62, jobs[newest].next
    while state.run.cannibalizes and at != END:
        if jobs[at].system != NONE:
            system = state.systems[jobs[at].system]
            if need_of(state, system, hole_of(state.holes, system, item)):
                rank = 2 * distance_from_up(state, system) + (at != usual)
                if rank < least:
                    best, least = at, rank
        at = following(jobs, newest, at)
    return best
