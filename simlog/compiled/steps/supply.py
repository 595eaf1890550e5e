"""Orders, issues, shipments and receipts."""

from scenarios.machine_code import prefetch
from simlog.compiled import hooks
from simlog.compiled.calendar import draw, schedule
from simlog.compiled.compiling import inlined
from simlog.compiled.jobs import close_job, joined, oldest, open_job, wake, without
from simlog.compiled.records import (
    ARRIVAL,
    ASKING,
    DELIVERY,
    END,
    NONE,
    ONLY_WAITING,
    WASHOUT,
    State,
)
from simlog.compiled.steps.availability import owe
from simlog.compiled.steps.stock import on_hand, place_above, take_off, tally_of
from simlog.setup import draws, events


@inlined
def replenish(state: State, item: int, place: int, route: int, key: int) -> int:
    """Each shelf orders from its supplier, up to the one that is restocked. Gives that place.

    Gives NONE if a request on the way is an emergency, which orders nothing.
    """
    if hooks.is_emergency(state, item, place):
        return NONE
    if hooks.holds_order(state, item, place, route, key):
        return place_above(state, place, state.routes[route].restocked)
    while state.places[place].site != state.routes[route].restocked:
        hooks.log(state, events.ORDER, item, place, NONE)
        source = hooks.source(state, state.places[place].supplier, item, place, route)
        if order(state, item, source, place, route, key):
            return NONE
        place = source
    if state.routes[route].fate == WASHOUT and not hooks.is_given(state, place):
        hooks.log(state, events.ORDER, item, place, NONE)
        restock(state, item, place, route, key)
    return place


@inlined
def order(state: State, item: int, source: int, customer: int, route: int, key: int) -> bool:
    """Gives whether it is an emergency."""
    if issue(state, item, source, key):
        _ship(state, item, source, customer, key)
        return False
    job = open_job(state, ASKING, item, source, route, key)
    state.jobs[job].customer = customer
    return wait(state, job)


@inlined
def restock(state: State, item: int, place: int, route: int, key: int) -> None:
    """The unit arrives after the route's time."""
    time = state.routes[route].time
    days = draw(state, time, key, draws.RESUPPLY)
    schedule(state, days, ARRIVAL, item, place)


@inlined
def issue(state: State, item: int, place: int, key: int) -> bool:
    """Whether a request is filled at once."""
    tally_of(state, item, place).demands += 1
    if hooks.is_given(state, place):
        if not hooks.is_filled_there(state, item, key):
            return False
    elif on_hand(state, item, place):
        take_off(state, item, place, 1)
    else:
        return False
    hooks.log(state, events.ISSUE, item, place, NONE)
    return True


@inlined
def _ship(state: State, item: int, source: int, customer: int, key: int) -> None:
    """A shipment passes through the sites that do not supply, and takes their times too."""
    leg, direct = state.places[customer], hooks.direct_time(state, source, customer)
    time = leg.ship_time if direct == NONE else direct
    days = draw(state, time, key, draws.SHIPMENT + leg.site * draws.BRANCHES)
    state.tallies[item, leg.site].shipments += 1
    while direct == NONE and leg.parent != source:
        leg = state.places[leg.parent]
        days += draw(state, leg.ship_time, key, draws.SHIPMENT + leg.site * draws.BRANCHES)
    if not hooks.sends(state, item, customer, key, days):
        schedule(state, days, DELIVERY, item, customer)
    hooks.en_route_changed(state, item, customer, 1)


@inlined
def wait(state: State, number: int) -> bool:
    """Gives whether the request is an emergency."""
    job = state.jobs[number]
    item, place = job.item, job.place
    tally = tally_of(state, item, place)
    state.shop_tallies[item, state.places[place].site].unfilled += 1
    tally.backorders += 1
    tally.backorders_offset -= state.run.now
    hooks.log(state, events.BACKORDER, item, place, NONE)
    if job.system != NONE:
        system = state.systems[job.system]
        state.uses[item, system.group].shortages += 1
        state.places[system.place].shortages += 1
        hooks.owing_changed(state, number, 1)
        owe(state, job.system, item, 1, int(job.stage == ONLY_WAITING))
    if hooks.waits_outside(state, number):
        return not hooks.is_given(state, place)
    shelf = state.shelves[item, place]
    shelf.waiting = joined(state.jobs, shelf.waiting, number)
    hooks.queue_changed(state, item, place, 1)
    hooks.ran_short(state, number)
    return False


@inlined
def receive(state: State, item: int, place: int) -> None:
    if hooks.is_given(state, place):
        return
    hooks.log(state, events.RECEIVE, item, place, NONE)
    shelf = state.shelves[item, place]
    if shelf.waiting == END:
        take_off(state, item, place, -1)
        hooks.has_spare(state, item, place)
        return
    job = hooks.choose(state, oldest(state.jobs, shelf.waiting), shelf.waiting)
    shelf.waiting = without(state.jobs, shelf.waiting, job)
    if state.run.is_large:  # The units of a burst arrive together.
        prefetch(state.jobs, oldest(state.jobs, shelf.waiting))
    hooks.queue_changed(state, item, place, -1)
    end_wait(state, job)


@inlined
def end_wait(state: State, number: int) -> None:
    job = state.jobs[number]
    tally = tally_of(state, job.item, job.place)
    tally.backorders -= 1
    tally.backorders_offset += state.run.now
    if job.system != NONE:
        hooks.owing_changed(state, number, -1)
        owe(state, job.system, job.item, -1, -int(job.stage == ONLY_WAITING))
    hooks.log(state, events.ISSUE, job.item, job.place, NONE)
    if job.customer != NONE:
        _ship(state, job.item, job.place, job.customer, job.key)
        close_job(state, number)
    elif job.stage == ONLY_WAITING:
        close_job(state, number)
    else:
        wake(state, number)
